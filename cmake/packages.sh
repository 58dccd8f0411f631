# shellcheck shell=bash disable=SC2034
# The Debian packages that the project needs, and how to get them. Sourced by ./run and .ci/run.

build_packages=(
  g++ cmake ninja-build ccache pkg-config gnuplot-nox
  libboost-dev libboost-iostreams-dev libboost-filesystem-dev libgmp-dev libmpfr-dev libeigen3-dev
  libgnuplot-iostream-dev libcli11-dev libtomlplusplus-dev nlohmann-json3-dev libfmt-dev libtbb-dev
  libnlopt-dev libsuitesparse-dev libflint-dev libasmjit-dev
)
test_packages=(libgtest-dev libgmock-dev libxml2-utils)
wheel_packages=(python3-pip python3-setuptools python3-wheel patchelf)
benchmark_packages=(libbenchmark-dev libsundials-dev)
# Only CI installs the rest. Without them, the examples that verify other libraries are left out, and
# so are the tests under mpirun, in a browser and with LaTeX.
example_packages=(libgsl-dev libsundials-dev gfortran python3-scipy python3-sympy python3-pytest)
gate_packages=(openmpi-bin chromium chromium-driver python3-selenium texlive-latex-recommended poppler-utils)
python_packages=(python3-flake8 python3-mypy python3-venv "${wheel_packages[@]}")

# The active conda environment, if it is that of environment.yml.
environment=""
if [[ -f ${CONDA_PREFIX:-/nonexistent}/include/flint/flint.h && -x $CONDA_PREFIX/bin/g++ ]]; then
  environment=$CONDA_PREFIX
fi

name_environment() {
  echo "$1 This makes an environment that has all, with conda or mamba too:"
  echo "  micromamba create -y -f environment.yml && micromamba activate driftless"
}

can_become_root() {
  ((EUID == 0)) && return
  # On a cluster, sudo would ask for a password and then report the attempt.
  command -v sudo >/dev/null && { sudo -n true 2>/dev/null || id -nG | grep -qwE 'sudo|wheel|admin'; }
}

install_packages() {
  if [[ -n $environment ]]; then return; fi
  if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
    if command -v cmake >/dev/null; then return; fi
    name_environment "There is no CMake, and no apt to install the packages that driftless needs."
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
  if ! can_become_root; then
    name_environment "Packages such as ${missing[0]} are missing, and apt needs root."
    exit 2
  fi
  if ((EUID != 0)); then apt=(sudo "${apt[@]}"); fi
  echo "Installing ${missing[*]}"
  "${apt[@]}" update || true
  if ! "${apt[@]}" install -y --no-install-recommends "${missing[@]}"; then
    echo "That failed. As root, run: apt-get install ${missing[*]}"
    exit 2
  fi
}
