# shellcheck shell=bash
# Bash completion for driftless. Commands, flags and names come from the program itself.
_driftless() {
  local word=${COMP_WORDS[COMP_CWORD]} before=${COMP_WORDS[COMP_CWORD - 1]} command=${COMP_WORDS[1]} choices=
  if ((COMP_CWORD == 1)); then
    choices="--help --version $("$1" --help | sed -n '/^S[Uu][Bb][A-Za-z]*:/,/^$/s/^  \([a-z]\+\) .*/\1/p')"
  elif [[ $word == -* ]]; then
    choices=$("$1" "$command" --help 2>/dev/null | sed -n 's/^ \{2,10\}\(-h, *\)\?\(--[a-z-]*\).*/\2/p')
  elif [[ $before == --precision ]]; then
    choices="double quad 50 100 300"
  elif [[ $before == --out || $before == --baseline || $before == --trajectory ]]; then
    return
  else
    local topic=methods
    case $command:$COMP_CWORD:$before in
      list:*) topic='' choices="methods problems papers" ;;
      study:* | merge:* | train:3:*) return ;;
      reproduce:*) topic=papers ;;
      reference:* | run:3:* | order:3:* | drift:3:* | modified:3:* | *:--problem) topic=problems ;;
    esac
    if [[ -n $topic ]]; then choices=$("$1" list "$topic" | sed -n 's/^  \([^ ]*\).*/\1/p'); fi
  fi
  mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}
complete -o default -F _driftless driftless
