"""How the methods do where the truth is known: simulation, and validation on known ages."""
