"""Read a user's files into sites, references and candidate vectors.

A file's bytes become a `Grid` of cells, then a `Sheet` (a table under its headings), and then the
data that the table holds. `inputs` is the entry point.
"""
