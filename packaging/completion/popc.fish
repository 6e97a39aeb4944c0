function __popc_words
    popc complete-line (commandline --current-process --cut-at-cursor | string collect) 2>/dev/null | string match -r '.+'
end
complete --command popc --condition '__popc_words >/dev/null' --no-files --arguments '(__popc_words)'
