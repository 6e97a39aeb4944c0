# Solves one model by the method of lines in deSolve, with the compiled rates of rates.cpp.
# usage: Rscript desolve_lines.R LIBRARY MODEL CELLS INTEGRATOR UNTIL ROWS
# Prints the seconds of the quickest solve, then a line of totals and a line of births.
arguments <- commandArgs(trailingOnly = TRUE)
dyn.load(arguments[1])
model <- arguments[2]
cells <- as.integer(arguments[3])
times <- seq(0, as.numeric(arguments[5]), length.out = as.integer(arguments[6]))

by_size <- model == "size_nonlinear"
h <- (if (by_size) 1 else 5) / cells
x <- (seq_len(cells) - 0.5) * h
if (by_size) {
  initial <- function(x) (1 - x)^2 / (1 + x)^4 + (1 - x) / (1 + x)^3
  weight <- ifelse(x <= 1 / 3, 1, ifelse(x <= 2 / 3, (2 - 3 * x)^3 * (54 * x^2 - 27 * x + 4), 0))
  tables <- c(x^2 * (1 - x)^2, weight, 1 - (x + h / 2)^2)
} else {
  initial <- function(x) exp(-x) / (if (model == "incompatible") 1 else 2 - exp(-5))
  tables <- c(x * exp(-x), rep(1, 2 * cells))
}
means <- (initial(x - h / 2) + 4 * initial(x) + initial(x + h / 2)) / 6

seconds <- c()
while (length(seconds) < 3 && sum(seconds) < 1) {
  start <- Sys.time()
  solved <- deSolve::ode(means, times, func = if (by_size) "bySize" else "byAge", parms = NULL, dllname = "rates",
                         initfunc = NULL, nout = 2, rpar = tables, method = arguments[4], rtol = 1e-7, atol = 1e-7,
                         maxsteps = 1e6)
  seconds <- c(seconds, as.numeric(Sys.time() - start, units = "secs"))
}
cat(min(seconds), "\n")
for (column in cells + 2:3) cat(sprintf("%.17g", solved[, column]), "\n")
