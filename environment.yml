# A build without root: micromamba create -y -f environment.yml && micromamba activate driftless
name: driftless
channels:
  - conda-forge
  - nodefaults
dependencies:
  - gxx=14
  - gcc=14
  - cmake>=3.25
  - ninja
  - ccache
  - pkg-config
  - libboost-devel
  - gmp
  - mpfr
  - eigen
  - cli11
  - tomlplusplus
  - nlohmann_json
  - fmt
  - tbb-devel
  - nlopt
  - suitesparse
  - libflint
  - libiconv
  - gnuplot
  # The tests
  - gtest
  - gmock
  - libxml2
  - pytest
  # The Python package and its wheel
  - python
  - numpy
  - scipy
  - sympy
  - pip
  - setuptools
  - wheel
  - patchelf
