"""One module for each subcommand, with SUMMARY, add_options and run."""
