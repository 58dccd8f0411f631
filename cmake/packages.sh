# shellcheck shell=bash disable=SC2034
# The Debian packages that the project needs, and how to get them. Sourced by ./run and .ci/run.

build_packages=(
  g++ cmake ninja-build ccache pkg-config gnuplot-nox
  libboost-dev libboost-iostreams-dev libboost-filesystem-dev libgmp-dev libmpfr-dev libeigen3-dev
  libgnuplot-iostream-dev libcli11-dev libtomlplusplus-dev nlohmann-json3-dev libfmt-dev libtbb-dev
  libnlopt-dev libsuitesparse-dev libflint-dev libasmjit-dev
)
test_packages=(libgtest-dev libgmock-dev libxml2-utils)
benchmark_packages=(libbenchmark-dev libsundials-dev)
# Only CI installs the rest. Without them, the examples that verify other libraries are left out, and
# so are the tests under mpirun, in a browser and with LaTeX.
example_packages=(libgsl-dev libsundials-dev gfortran python3-scipy python3-pytest)
gate_packages=(openmpi-bin chromium chromium-driver python3-selenium texlive-latex-recommended poppler-utils)
python_packages=(python3-flake8 python3-mypy python3-pip python3-setuptools python3-wheel)

name_requirements() {
  cat <<'TEXT'
driftless needs a C++20 compiler, CMake 3.25, pkg-config and gnuplot, and the development files of
Boost 1.74 (multiprecision, iostreams, filesystem), GMP with its C++ classes, MPFR, Eigen 3,
gnuplot-iostream, CLI11, toml++, nlohmann-json, fmt, oneTBB, NLopt, FLINT and KLU from SuiteSparse. With AsmJit,
long runs in double are quicker. The tests need GoogleTest with GoogleMock, and the benchmarks need Google
Benchmark. Install them with this system's package manager, then run this again.
TEXT
}

install_packages() {
  if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
    if command -v cmake >/dev/null; then return; fi
    name_requirements
    exit 2
  fi
  local installed package missing=() apt=(env DEBIAN_FRONTEND=noninteractive apt-get -o DPkg::Lock::Timeout=300 -qq)
  installed=$(dpkg-query -W -f '${Package} ${db:Status-Status}\n' "$@" 2>/dev/null || true)
  for package in "$@"; do
    # Any of Debian's gnuplot packages will do.
    if [[ $package == gnuplot-nox ]] && command -v gnuplot >/dev/null; then continue; fi
    grep -qxF "$package installed" <<<"$installed" || missing+=("$package")
  done
  if ((${#missing[@]} == 0)); then return; fi
  if ((EUID != 0)); then apt=(sudo "${apt[@]}"); fi
  echo "Installing ${missing[*]}"
  "${apt[@]}" update || true
  if ! "${apt[@]}" install -y --no-install-recommends "${missing[@]}"; then
    echo "That failed. As root, run: apt-get install ${missing[*]}"
    exit 2
  fi
}
