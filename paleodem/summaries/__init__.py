"""The chance of each stage at each age, from the few figures that a paper prints."""
