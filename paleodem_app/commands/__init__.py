"""One module for each subcommand, with SUMMARY, EXAMPLE, add_options and run."""
