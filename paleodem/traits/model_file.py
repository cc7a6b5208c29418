"""The JSON file of a model of traits."""

import json
from collections.abc import Mapping
from pathlib import Path

from paleodem.core.errors import InputError
from paleodem.core.version import VERSION

FORMAT = 1
KIND = "paleodem trait model"


def content(entries: Mapping[str, object]) -> bytes:
    """Return the JSON of a saved model of traits, one key a line: its format, then `entries`."""
    parts = {"format": FORMAT, "kind": KIND, "paleodem": VERSION, **entries}
    lines = (f'"{key}": {json.dumps(item, separators=(",", ":"))}' for key, item in parts.items())
    return ("{\n" + ",\n".join(lines) + "\n}\n").encode()


def checked_path(path: Path) -> Path:
    """Return the path at which to save a model of traits, or refuse it unless it ends in .json.

    So a slip of the hand cannot replace a file of data.
    """
    if path.suffix.lower() != ".json":
        raise InputError(
            '"{path}": to save a model of traits, give a name that ends in .json.', path=path
        )
    return path
