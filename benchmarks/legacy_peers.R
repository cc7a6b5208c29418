# The two peers of legacy.py. Prints the median seconds for one fit, then what the fit reached.
# Usage: Rscript legacy_peers.R gnm|gradient|plain REFERENCE_FILE [SITE_COUNTS...]

arguments <- commandArgs(trailingOnly = TRUE)
counts <- as.matrix(read.table(arguments[2]))
site <- as.numeric(arguments[-(1:2)])

# RC(1); returns G2. It leaves out the standard errors, which paleodem's time includes.
cells <- as.data.frame(as.table(counts))
with_gnm <- function() {
  deviance(gnm(Freq ~ Var1 + Var2 + Mult(Var1, Var2), family = poisson, data = cells, verbose = FALSE))
}

# ML1 as in the handbook, with the exact gradient or without (Nelder-Mead); returns the log-likelihood.
with_constr_optim <- function() {
  f <- sweep(counts, 2, colSums(counts), "/")
  free <- ncol(f) - 1
  stages <- function(p) drop(f %*% c(p, 1 - sum(p)))
  slope <- function(p) {
    by_class <- drop((site / stages(p)) %*% f)
    by_class[free + 1] - by_class[-(free + 1)]
  }
  -constrOptim(
    rep(1 / (free + 1), free), function(p) -sum(site * log(stages(p))),
    if (arguments[1] == "gradient") slope else NULL,
    ui = rbind(diag(free), -1), ci = c(rep(0, free), -1)
  )$value
}

if (arguments[1] == "gnm") suppressMessages(library(gnm))
peer <- if (arguments[1] == "gnm") with_gnm else with_constr_optim
set.seed(1)
reached <- peer()
seconds <- replicate(5, system.time(for (repeat_number in 1:20) peer())[["elapsed"]] / 20)
cat(format(c(median(seconds), reached), digits = 12), "\n")
