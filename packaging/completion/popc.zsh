#compdef popc
local -a found
found=(${(f)"$(popc complete-line "${words[1,CURRENT]}" 2>/dev/null)"})
if (( $#found )); then
  compadd -S '' -- ${(M)found:#*[=/]}
  compadd -- ${found:#*[=/]}
else
  _files
fi
