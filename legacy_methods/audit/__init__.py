"""The checks that a reference table is coherent (Caussinus et al., section 3)."""
