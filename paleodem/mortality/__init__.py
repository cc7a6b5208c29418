"""Mortality laws, and their fit to an estimate."""
