"""From flags and settings to a typed request."""
