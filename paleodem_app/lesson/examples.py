"""Run the lesson's own examples, so that the page shows what they really print."""

import contextlib
import io
from typing import Any, NamedTuple

IMPORTS = "import legacy_methods\nimport paleodem"


class Outcome(NamedTuple):
    printed: str
    variables: dict[str, Any]


def run(code: str) -> Outcome:
    variables: dict[str, Any] = {}
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        exec(f"{IMPORTS}\n{code}", variables)
    return Outcome(printed.getvalue().rstrip(), variables)
