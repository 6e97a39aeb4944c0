# popc names the words that fit. Where it names none, bash completes files.
_popc() {
  mapfile -t COMPREPLY < <(popc complete-line "${COMP_LINE:0:COMP_POINT}" 2>/dev/null)
  if [[ ${COMPREPLY[0]-} == *[=/] ]]; then compopt -o nospace 2>/dev/null; fi
  return 0
}
complete -o default -F _popc popc
