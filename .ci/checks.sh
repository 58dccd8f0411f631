#!/usr/bin/env bash
# The slow checks, which CI leaves out: .ci/checks.sh asan | tsan | fuzz [SECONDS]
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
source cmake/packages.sh
install_packages "${build_packages[@]}" "${test_packages[@]}"
if [[ $1 == fuzz ]]; then install_packages clang-22 libclang-rt-22-dev; fi
cmake --preset "$1" --log-level=WARNING

case $1 in
  asan)
    cmake --build build-asan --parallel "$(nproc)"
    ctest --test-dir build-asan --output-on-failure --parallel "$(nproc)"
    ;;
  tsan)
    cmake --build build-tsan --parallel "$(nproc)"
    export TSAN_OPTIONS="halt_on_error=1 suppressions=$PWD/.ci/tsan-suppressions.txt"
    build-tsan/driftless verify --quick --jobs 2 --fresh --out build-tsan/report \
      avf rk4 gauss:s=3 dg2:gradient={avf,itoh-abe,gonzalez} suzuki projection multiplier heun
    ;;
  fuzz)
    cmake --build build-fuzz --parallel "$(nproc)" --target fuzzers
    cd build-fuzz
    mkdir -p corpus/{formula,problem,method,protocol,study}
    cp ../problems/catalogue/*.toml ../tests/format-1/*problem*.toml corpus/problem
    cp ../methods/catalogue/*.toml ../tests/format-1/*method*.toml ../tests/cases/*typo.toml corpus/method
    printf '%s\n' 'family = runge-kutta' 'A = np.array([[0 0]; [1//2 0.0_dp]]) % c' 'const double b[] = {0, 1L};' >corpus/method/pasted
    printf '%s\n' 'f 0 1 2D0' 'jacobian 0 1 2' 'a log' 'energy 0 1 inf' 'done 1e-3 0x1p2' >corpus/protocol/seed
    cp ../tests/format-1/{study.toml,results.json} corpus/study
    echo '-x^2 + sqrt(1.5e-3*y)/(2 - cos(pi*t))**2.' >corpus/formula/seed
    printf '%s\n' formula problem method protocol study | xargs -P "$(nproc)" -I{} sh -c \
      "tests/fuzz/fuzz_{} corpus/{} -max_total_time=${2:-600} -timeout=25 -max_len=4096 -artifact_prefix={}- 2>{}.log ||
       { tail -n 40 {}.log; exit 1; }"
    grep -H '^Done' ./*.log
    ;;
esac
