"""Generated candidate sets. Data only: README.md says how each was made."""
