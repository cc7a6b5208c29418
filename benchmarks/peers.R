# The two peers of sampler.py. Reads the reference, the site and the prior from files in a folder,
# and prints for each seed: the seconds taken, then each class's effective sample size.
# Usage: Rscript peers.R prior|jags FOLDER SEEDS

arguments <- commandArgs(trailingOnly = TRUE)
read_input <- function(name) unname(as.matrix(read.table(file.path(arguments[2], name))))
shapes <- read_input("reference.txt") + 1
site <- drop(read_input("site.txt"))
prior <- drop(read_input("prior.txt"))
classes <- length(prior)

dirichlet <- function(draws, parameters) {
  gammas <- vapply(parameters, function(shape) rgamma(draws, shape), numeric(draws))
  gammas / rowSums(gammas)
}

# Handbook, section 13.2.1, with no loop over the draws. The error is the delta method's.
weigh_the_prior <- function(seed, draws = 100000) {
  set.seed(seed)
  seconds <- system.time({
    p <- dirichlet(draws, prior)
    stages <- 0
    for (j in seq_len(classes)) stages <- stages + p[, j] * dirichlet(draws, shapes[, j])
    log_weights <- drop(log(stages) %*% site)
    weights <- exp(log_weights - max(log_weights))
    weights <- weights / sum(weights)
    means <- drop(weights %*% p)
  })[["elapsed"]]
  squares <- sweep(p, 2, means)^2
  c(seconds, drop(weights %*% squares) / drop(weights^2 %*% squares))
}

jags_model <- "model {
  p ~ ddirch(prior)
  for (j in 1:classes) { P[1:stages, j] ~ ddirch(shapes[, j]) }
  site ~ dmulti(P %*% p, total)
}"

run_jags <- function(seed, draws = 30000) {
  suppressMessages(library(rjags))
  data <- list(
    prior = prior, shapes = shapes, site = site,
    total = sum(site), classes = classes, stages = length(site)
  )
  start <- list(.RNG.name = "base::Mersenne-Twister", .RNG.seed = seed)
  seconds <- system.time({
    model <- jags.model(textConnection(jags_model), data, start, n.adapt = 1000, quiet = TRUE)
    chain <- coda.samples(model, "p", draws, progress.bar = "none")
  })[["elapsed"]]
  c(seconds, coda::effectiveSize(chain))
}

peer <- if (arguments[1] == "jags") run_jags else weigh_the_prior
for (seed in seq_len(as.integer(arguments[3]))) cat(peer(seed), "\n")
