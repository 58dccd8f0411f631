#!/usr/bin/env bash
# A folder may include only from itself and from those before it. The reference solver is the judge
# of the methods, so it includes nothing of theirs.
set -euo pipefail
layers=(files numerics series problems methods reference convergence conjugacy learning studies reports)
status=0
for i in "${!layers[@]}"; do
  forbidden=("${layers[@]:i+1}")
  if [[ ${layers[i]} == reference ]]; then forbidden+=(methods); fi
  for other in "${forbidden[@]}" cli; do
    if grep -rnE "#include +[<\"](driftless/|\.\./)+$other/" "${layers[i]}"; then
      echo "error: ${layers[i]}/ must not include from $other/"
      status=1
    fi
  done
done
exit "$status"
