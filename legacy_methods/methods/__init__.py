"""The older methods, one a file, each beside its formula and its section of the handbook."""
