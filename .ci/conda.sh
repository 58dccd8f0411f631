#!/usr/bin/env bash
# Builds the last commit from nothing in the environment of environment.yml, tests it, and tries its
# wheel. It needs micromamba, and neither root nor apt. CI does not run it.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
work=${1:-$(mktemp -d)}
[[ -n ${1:-} ]] || trap 'rm -rf "$work"' EXIT

git clone --quiet "$root" "$work/driftless"
cd "$work/driftless"
micromamba create --quiet --yes --prefix "$work/environment" --file environment.yml
within() { micromamba run --prefix "$work/environment" "$@"; }
within ./run verify | tail -n 1
within ./run test | tail -n 15
within .ci/wheel.sh
