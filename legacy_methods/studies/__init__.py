"""Studies of the methods' accuracy where the truth is known: simulated, or on known ages."""
