"""Run the lesson's own examples, so that the page shows what they really print."""

import contextlib
import io
from typing import Any, NamedTuple

IMPORTS = "import legacy_methods\nimport paleodem"


class Outcome(NamedTuple):
    """The result of running an example: the text that it printed, and its variables by name."""

    printed: str
    variables: dict[str, Any]


def run(code: str) -> Outcome:
    """Run one of the lesson's Python examples, after the usual imports, and return its outcome."""
    variables: dict[str, Any] = {}
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        exec(f"{IMPORTS}\n{code}", variables)
    return Outcome(printed.getvalue().rstrip(), variables)
