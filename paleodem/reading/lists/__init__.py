"""The steps that draft the codebook of a list of individuals. `steps` runs them in order."""
