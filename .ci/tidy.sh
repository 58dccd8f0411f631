#!/usr/bin/env bash
# Runs clang-tidy on every source that the build compiles, or on those named. A file is skipped if
# it passed before with the same text, headers and settings.
set -euo pipefail
export cache=${XDG_CACHE_HOME:-$HOME/.cache}/driftless-tidy
mkdir -p "$cache"
# Each source is linted alone, which also shows that it includes what it needs.
cmake -S . -B build/lint -G Ninja -DDRIFTLESS_UNITY=OFF --log-level=ERROR >/dev/null
# Clang does not know this option of GCC.
sed -i 's/ -fvect-cost-model=dynamic//' build/lint/compile_commands.json

tidy_file() {
  local inputs key options=()
  # The C header is linted as C, through the C examples.
  if [[ $1 == *.c ]]; then options=(--header-filter='/c/driftless\.h$'); fi
  inputs=$(g++ -std=gnu++20 -MM -MG -Ibuild/include -Itests -Ic "$1" | tr ' ' '\n' | grep -E '\.[ch]pp$|\.c$|^c/')
  # shellcheck disable=SC2086  # the inputs are a list of paths
  key=$({ clang-tidy-22 --version; cat .clang-tidy tests/.clang-tidy $inputs; } | sha256sum | cut -c1-32)
  if [[ -e $cache/$key ]]; then return; fi
  # quadmath.h is among gcc's own headers. Compiler warnings are the build's business.
  clang-tidy-22 -p build/lint --quiet --config-file="$([[ $1 == tests/* ]] && echo tests/).clang-tidy" \
    --extra-arg=-w --extra-arg="-idirafter$(g++ -print-file-name=include)" "${options[@]}" "$1" 2>&1 |
    sed '/warnings\? generated/d' && touch "$cache/$key"
}
export -f tidy_file

# The steppers are templates; double and the first MPFR type take every branch in them.
sources() {
  echo build/lint/generated/scalar_2.cpp
  echo build/lint/generated/scalar_0.cpp
  git ls-files '*.cpp' '*.c'
}
if (($# > 0)); then printf '%s\n' "$@"; else sources; fi |
  xargs -P "$(nproc)" -I{} bash -o pipefail -c 'tidy_file {}'
