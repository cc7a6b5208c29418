"""The subcommands of `paleodem`, one a module.

Each has a SUMMARY and an EXAMPLE for its help, `add_options` to declare its flags, and `run`, which
takes the flags that were given, by name, and the user's language.
"""
