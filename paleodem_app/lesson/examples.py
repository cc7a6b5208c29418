"""Run the lesson's own examples, so that the page shows what they really print.

An example is executed, so it is made of our own text and of numbers, and never of a user's label.
"""

import contextlib
import io
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from paleodem.reading import bundled
from paleodem_app.lesson.cemetery import Cemetery

IMPORTS = "import numpy as np\nimport legacy_methods\nimport paleodem"


class Example(NamedTuple):
    """An example in Python that was run: its code, what it printed, and its variables by name."""

    code: str
    printed: str
    variables: dict[str, Any]


def literal(numbers: ArrayLike) -> str:
    """Return a vector of numbers as a list in Python."""
    return f"[{', '.join(f'{number:.12g}' for number in np.asarray(numbers, float))}]"


def run(cemetery: Cemetery, code: str) -> Example:
    """Run an example, after the usual imports and the lines that define `site` and `table`."""
    code = f"site = np.array({literal(cemetery.counts)})\ntable = {_table(cemetery)}\n{code}"
    variables: dict[str, Any] = {}
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        exec(f"{IMPORTS}\n{code}", variables)
    return Example(code, printed.getvalue().rstrip(), variables)


def _table(cemetery: Cemetery) -> str:
    """Return the Python that gives a cemetery's reference table, by its name if it is bundled."""
    for name, known in bundled.references().items():
        if np.array_equal(known.reference.counts, cemetery.table):
            return f'paleodem.read_reference("{name}").counts'
    rows = "".join(f"    {literal(row)},\n" for row in cemetery.table)
    return f"np.array([\n{rows}])"
