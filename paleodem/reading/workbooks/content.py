"""What a sheet holds, whatever the format of its workbook."""

import datetime
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeAlias

from paleodem.reading import text

MAX_CELLS = 10**7
LAST_COLUMN = 16_384


class TooManyCells(Exception):
    pass


@dataclass
class Content:
    """Only the cells that hold something, by row then column. Both are counted from 1."""

    name: str
    hidden: bool
    cells: dict[int, dict[int, str]] = field(default_factory=dict)
    merged: list[tuple[range, range]] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    shows_errors: bool = True


Wanted: TypeAlias = Callable[[Content], bool]


def written(value: object) -> str:
    if isinstance(value, float):
        # Never three decimals exactly, which could be taken for thousands.
        return re.sub(r"(\.\d{3})$", r"\g<1>0", f"{value:.15g}")
    return " ".join(text.cleaned(str(value)).split())


def number_kind(code: str) -> str:
    """What a number format shows: "date", "percent" or "number"."""
    bare = re.sub(r'"[^"]*"|\[[^]]*\]|[\\_*].|general|standard', "", code.lower())
    return "date" if re.search("[dmyhs]", bare) else "percent" if "%" in bare else "number"


def shown(number: float, kind: str, from_1904: bool = False) -> str:
    """A stored number, as its format has the user see it."""
    if kind == "percent":
        return f"{written(100 * number)}%"
    if kind != "date" or not 0 <= number < 2_900_000:
        return written(number)
    # Spreadsheets count a 29 February 1900.
    start = (1904, 1, 1) if from_1904 else (1899, 12, 30 + (number < 60))
    moment = datetime.datetime(*start) + datetime.timedelta(seconds=round(86_400 * number))
    return str(moment).removesuffix(" 00:00:00")


def letters(column: int) -> str:
    rest, last = divmod(column - 1, 26)
    return (letters(rest) if rest else "") + chr(ord("A") + last)
