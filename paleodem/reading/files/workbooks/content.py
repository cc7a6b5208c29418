"""What a sheet holds, whatever the format of its workbook."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeAlias

from paleodem.reading.files import text

MAX_CELLS = 10**7
LAST_COLUMN = 16_384


class TooManyCells(Exception):
    """The signal that a workbook is too large to be read."""

    pass


@dataclass
class Content:
    """A sheet of a workbook: its filled cells as texts, by row then column, both from 1.

    `merged` gives the rows and the columns of each merged cell. `shows_errors` is false for a
    format whose error cells read as empty.
    """

    name: str
    hidden: bool
    cells: dict[int, dict[int, str]] = field(default_factory=dict)
    merged: list[tuple[range, range]] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    shows_errors: bool = True


Wanted: TypeAlias = Callable[[Content], bool]


def written(value: object) -> str:
    """Return a value of a workbook or a DataFrame as the text of a cell.

    Runs of blanks become one space. A float has up to 15 significant digits, and never exactly
    three decimals, which could be read as thousands.
    """
    if isinstance(value, float):
        # Never three decimals exactly, which could be taken for thousands.
        return re.sub(r"(\.\d{3})$", r"\g<1>0", f"{value:.15g}")
    return " ".join(text.cleaned(str(value)).split())


def letters(column: int) -> str:
    """Return the letters of a spreadsheet's column: "A" for 1, "AA" for 27."""
    rest, last = divmod(column - 1, 26)
    return (letters(rest) if rest else "") + chr(ord("A") + last)
