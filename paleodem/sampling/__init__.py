"""Monte Carlo algorithms. They work on arrays, and meet priors and likelihoods in `model`."""
