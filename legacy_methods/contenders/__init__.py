"""The methods as `compare`, `bootstrap`, `simulate` and `validate` run them, and their naming."""
