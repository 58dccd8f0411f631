#!/usr/bin/env bash
# A folder may include only from itself and from those before it. The reference solver is the judge
# of the methods, so it includes nothing of theirs.
set -euo pipefail
layers=(files numerics series problems reference methods convergence conjugacy verdicts tuning learning reports studies)
# This header only forwards to verdicts/, for programs that know it by this name.
released_name=conjugacy/series.hpp
status=0
for i in "${!layers[@]}"; do
  forbidden=("${layers[@]:i+1}")
  for other in "${forbidden[@]}" cli; do
    if grep -rnE "#include +[<\"](driftless/|\.\./)+$other/" "${layers[i]}" | grep -v "^$released_name:"; then
      echo "error: ${layers[i]}/ must not include from $other/"
      status=1
    fi
  done
done

# Tree theory knows no problem and no method. A family is named only in its own folder and in the
# learning code, and the list of them all is read only where methods are loaded and stepped.
forbid() {
  if grep -rnE --include='*.[ch]pp' "$1" "${@:3}"; then
    echo "error: $2"
    status=1
  fi
}
forbid '#include +<driftless/series/' "problems/ must not include from series/" problems
mapfile -t others < <(printf '%s\n' "${layers[@]}" cli | grep -vx learning)
for folder in methods/families/*/; do
  family=$(basename "$folder")
  forbid "#include +<driftless/$folder" "only $folder may include its headers" "${others[@]}" --exclude-dir="$family"
  if ! grep -qx "  $family" methods/families/list.cmake; then
    echo "error: $family is missing from methods/families/list.cmake"
    status=1
  fi
done
forbid '#include +<driftless/detail/(families|steppers)' "only the catalogue and make_stepper list the families" \
  "${layers[@]}" cli --exclude=catalogue.cpp --exclude=make_stepper.hpp

while read -r file; do
  if ! grep -qE "^  $(basename "$file" .cpp)(:|$)" verdicts/properties/list.cmake; then
    echo "error: $file is missing from verdicts/properties/list.cmake"
    status=1
  fi
done < <(git ls-files 'verdicts/properties/*.cpp')
forbid '\b(status_of|level_of)\(' "only verdicts/ turns evidence into a verdict" tuning learning studies cli

most_files=22
while read -r count folder; do
  if ((count > most_files)); then
    echo "error: $folder holds $count source files; sort them into folders of at most $most_files"
    status=1
  fi
done < <(git ls-files '*.[ch]pp' | xargs -n1 dirname | sort | uniq -c)
exit "$status"
