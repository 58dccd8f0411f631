#!/usr/bin/env bash
# Builds the wheel, and uses it as someone would who has neither root, the checkout nor gnuplot.
set -euo pipefail
source cmake/packages.sh
wheel=$(./run wheel)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cp "$wheel" python/tests/{solvers,steppers}.py "$work"
cd "$work"

user=(env -i "HOME=$work" "PATH=$work/venv/bin")
if ((EUID == 0)); then
  chown -R 65534 "$work"
  user=(setpriv --reuid 65534 --regid 65534 --clear-groups "${user[@]}")
fi
# NumPy comes from the interpreter's own packages, so that no index is needed.
"${user[@]}" "${environment:-/usr}/bin/python3" -m venv --system-site-packages venv
"${user[@]}" pip install --quiet --no-index --disable-pip-version-check driftless-*.whl

bundle=$(echo "$work"/venv/lib/python3*/site-packages/driftless/_bundle | cut -d' ' -f1)
if ldd "$bundle/bin/driftless" | grep -vE "=> $bundle/|vdso|ld-linux|\slib(c|m|dl|rt|pthread|stdc\+\+|gcc_s)\.so"; then
  echo "error: the program of the wheel needs those libraries of the system"
  exit 1
fi
grep -rqi 'lesser general public' "$bundle"/licenses/*mpfr*

"${user[@]}" driftless verify avf --quick >/dev/null 2>&1
grep -q 'gnuplot is not installed' report/index.html
test -s report/tables/checks.tex
"${user[@]}" python - <<'PYTHON'
import driftless, solvers, steppers
driftless.verify("gauss:s=2", check=True)
driftless.verify(steppers.heun, order=2, check=True)
driftless.verify_solver(solvers.bogacki_shampine(), order=3, check=True)
PYTHON
echo "$(basename "$wheel") works"
