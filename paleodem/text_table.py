"""A titled table of results, and its two plain-text forms."""

import csv
import io
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from paleodem.language import Language, Message

Text: TypeAlias = Message | str


@dataclass(frozen=True)
class Number:
    value: float
    format: str

    def written(self, decimal: str) -> str:
        if not math.isfinite(self.value):
            return "NA" if math.isnan(self.value) else ("Inf" if self.value > 0 else "-Inf")
        return format(self.value, "z" + self.format).replace(".", decimal)


Cell: TypeAlias = Text | Number


@dataclass(frozen=True)
class Column:
    heading: Text
    cells: Sequence[Cell]


def numeric(heading: Text, values: Iterable[float], number_format: str) -> Column:
    return Column(heading, [Number(value, number_format) for value in values])


@dataclass(frozen=True)
class Table:
    title: Message
    columns: Sequence[Column]

    def rows(self, language: Language, decimal: str = ".", inert: bool = False) -> list[list[str]]:
        """The headings, then the rows. `inert` keeps a spreadsheet from running a label."""

        def written(cell: Cell) -> str:
            if isinstance(cell, Number):
                return cell.written(decimal)
            text = " ".join(language(cell).split())
            return f"'{text}" if inert and text.startswith(("=", "+", "-", "@", '"')) else text

        columns = ([column.heading, *column.cells] for column in self.columns)
        return [[written(cell) for cell in row] for row in zip(*columns, strict=True)]

    def aligned(self, language: Language, decimal: str = ".") -> str:
        """For the console."""
        rows = self.rows(language, decimal)
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        sides = [">" if isinstance(column.cells[0], Number) else "<" for column in self.columns]
        layout = "  ".join(f"{{:{side}{width}}}" for side, width in zip(sides, widths, strict=True))
        return "\n".join([language(self.title), *(layout.format(*row).rstrip() for row in rows)])

    def csv(self, language: Language) -> bytes:
        """As a spreadsheet in that language expects it. The byte-order mark is for Excel."""
        separator, decimal = (";", ",") if language.code == "fr" else (",", ".")
        text = io.StringIO()
        csv.writer(text, delimiter=separator).writerows(self.rows(language, decimal, inert=True))
        return text.getvalue().encode("utf-8-sig")

    def tabbed(self, language: Language, decimal: str = ".") -> str:
        """For a spreadsheet or R, under a title that R takes for a comment."""
        rows = ("\t".join(row) for row in self.rows(language, decimal, inert=True))
        return "\n".join([f"# {language(self.title)}", *rows])
