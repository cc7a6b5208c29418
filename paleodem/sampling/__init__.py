"""Monte Carlo algorithms on arrays. `model` says what they ask of a prior and of a likelihood."""
