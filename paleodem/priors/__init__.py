"""Prior distributions of the age structure."""
