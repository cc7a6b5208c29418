"""The command line's flags: how they are declared, parsed and made into a request."""
