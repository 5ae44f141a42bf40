# shellcheck shell=bash
# Completion for cbcctl, which names the candidates itself. It exits with 1 where a file belongs.
_cbcctl() {
  local words
  COMPREPLY=()
  if words=$("${1/#\~/$HOME}" __complete "${COMP_WORDS[@]:1:COMP_CWORD}"); then
    [[ -z $words ]] || mapfile -t COMPREPLY <<<"$words"
  else
    compopt -o default
  fi
}
complete -F _cbcctl cbcctl
