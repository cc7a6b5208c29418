"""What a person runs: the `paleodem` command and the scripts. No name here is public."""

__all__: list[str] = []
