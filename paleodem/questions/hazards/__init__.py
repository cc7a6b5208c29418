"""Who died sooner? The hazard ratios of the other columns of a list of skeletons."""
