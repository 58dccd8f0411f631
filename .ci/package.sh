#!/usr/bin/env bash
# Uses driftless from outside the checkout: from its .deb, and through FetchContent of the last
# commit. The second build has no float128, no gnuplot-iostream and no call that only Linux has.
set -euo pipefail
root=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cp -r tests/package "$work/consumer"
cd "$work"

try_consumer() {
  cmake -S consumer -B "$1" -G Ninja --log-level=WARNING "${@:2}"
  cmake --build "$1" --parallel "$(nproc)" | tail -n 30 | { grep -v '^\[' || true; }
  ctest --test-dir "$1" --output-on-failure
}

cpack --config "$root/build/CPackConfig.cmake" -B deb
dpkg-deb --extract deb/driftless_*.deb installed
dpkg-deb --field deb/driftless_*.deb Depends | grep -q libmpfr6
installed/usr/bin/driftless verify avf --quick
test -s installed/usr/share/man/man1/driftless.1
test -s installed/usr/share/bash-completion/completions/driftless
PATH=$work/installed/usr/bin:$PATH PYTHONPATH=installed/usr/lib/python3/dist-packages /usr/bin/python3 -c \
  'import driftless; driftless.verify(lambda f, t, x, h: x + h * f(t, x), order=1, check=True)'
try_consumer from-package -DCMAKE_PREFIX_PATH="$work/installed/usr"

try_consumer from-git -DDRIFTLESS_URL="file://$root" -DDRIFTLESS_COMMIT="$(git -C "$root" rev-parse HEAD)" \
  -DDRIFTLESS_POSIX_ONLY=ON -DDRIFTLESS_GNUPLOT_IOSTREAM=OFF -DDRIFTLESS_QUAD=OFF -DDRIFTLESS_DIGITS=100
if find from-git -name 'driftless_tests*' -o -name 'driftless_benchmarks*' | grep .; then
  echo "error: a consumer builds our tests or benchmarks"
  exit 1
fi
