"""Interpret the text of a single cell or heading: numbers, ages, sexes, the role of a column."""
