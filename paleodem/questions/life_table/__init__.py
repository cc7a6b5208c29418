"""How long did the adults live? Their life table, and mortality laws fitted to it."""
