"""Draft a file's codebook: rows first, then columns, then values. Every guess is made here."""
