#!/usr/bin/env bash
# Lints and type-checks the Python package, and installs it with pip as a user would.
set -euo pipefail
# Debian's packages belong to its own interpreter, which may not be the first on the path.
python=/usr/bin/python3
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

git ls-files -z '*.py' | xargs -0 "$python" -m flake8 --max-line-length 100
"$python" -m mypy --config-file python/pyproject.toml --cache-dir "$work/mypy" python/driftless python/bundling.py
MYPYPATH=python "$python" -m mypy --strict --ignore-missing-imports --cache-dir "$work/mypy" setup.py benchmarks/python_speed.py

# The longer trials; ./run test has run the two that are left out.
DRIFTLESS=$PWD/build/driftless PYTHONPATH=$PWD/python "$python" -B -m pytest -q -p no:cacheprovider \
  python/tests examples/code/test_scipy_solvers.py --ignore python/tests/test_verify.py --ignore python/tests/test_commands.py

# pip builds in the source folder, so it gets a copy.
cp -r python "$work/source"
"$python" -m pip install --quiet --no-index --no-deps --no-build-isolation --root-user-action ignore \
  --target "$work/site" "$work/source"
PATH=$PWD/build:$PATH PYTHONPATH=$work/site "$python" -c \
  'import driftless; driftless.verify(lambda f, t, x, h: x + h * f(t, x), order=1, check=True)'
