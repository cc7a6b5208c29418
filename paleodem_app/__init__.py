"""What a person runs: the `paleodem` command and the scripts. No name here is public."""

from paleodem_app import ending

__all__: list[str] = []

# Before anything else, since importing the library takes a second, in which Ctrl-C may come.
ending.take_over_signals()
