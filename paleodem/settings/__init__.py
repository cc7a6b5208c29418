"""The one table of settings, from which the flags, the page and the request are all made."""
