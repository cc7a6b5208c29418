"""One file for each method, beside its formula. Sections are those of the handbook."""
