autocmd BufRead,BufNewFile *.pop setfiletype pop
