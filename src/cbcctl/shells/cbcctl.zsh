#compdef cbcctl
# Completion for cbcctl, which names the candidates itself. It exits with 1 where a file belongs.
_cbcctl() {
  local found
  if found=$(${~words[1]} __complete "${(@)words[2,CURRENT]}"); then
    compadd -- ${(f)found}
  else
    _files
  fi
}
if [[ $funcstack[1] == _cbcctl ]]; then _cbcctl; else compdef _cbcctl cbcctl; fi
