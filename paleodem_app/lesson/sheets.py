"""Sheets of a workbook, written as tables one under another, whose formulas name each other."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from paleodem.core.language import Language, Message
from paleodem.display.table import Text

# A paragraph spans this many columns, which hold about this many characters.
_PARAGRAPH_COLUMNS, _PARAGRAPH_CHARACTERS = 7, 95
_COLUMN_CHARACTERS = 14
_LINE_POINTS = 15
_INPUT_STYLE = {"bg_color": "#fff4c2", "border": 1, "border_color": "#bbbbbb"}
_HEADING_STYLE = {"bold": True, "align": "right", "text_wrap": True, "bottom": 1}


@dataclass(frozen=True)
class Area:
    """A rectangle of cells on `sheet`. `area[i, j]` is an area too, and `str` gives its address."""

    sheet: str
    rows: range
    columns: range

    def __getitem__(self, place: tuple[int | slice, int | slice]) -> "Area":
        rows, columns = (
            whole[part] if isinstance(part, slice) else range(whole[part], whole[part] + 1)
            for whole, part in zip((self.rows, self.columns), place, strict=True)
        )
        return replace(self, rows=rows, columns=columns)

    @property
    def corners(self) -> tuple[int, int, int, int]:
        """The first row and column, then the last row and column."""
        return self.rows[0], self.columns[0], self.rows[-1], self.columns[-1]

    def __str__(self) -> str:
        """Return its address in a formula, such as 'Data'!$B$4:$G$9."""
        from xlsxwriter.utility import xl_range_abs

        return f"'{self.sheet}'!{xl_range_abs(*self.corners)}"


class Sheet:
    """A sheet that is written from the top down. Text is always text, and never a formula."""

    def __init__(self, book: Any, name: Message, language: Language) -> None:
        self.name, self._book, self.language = language(name), book, language
        self.worksheet = book.add_worksheet(self.name)
        self.worksheet.set_column(0, 0, 20)
        self.worksheet.set_column(1, 400, _COLUMN_CHARACTERS + 1)
        self.worksheet.fit_to_pages(1, 0)
        self._next_row = 0

    def _write(self, row: int, column: int, text: Text, style: dict[str, object]) -> None:
        plain = self.language(text).encode("utf-8", "replace").decode()
        self.worksheet.write_string(row, column, plain, self._book.add_format(style))

    def paragraph(self, text: Message) -> None:
        """Write a paragraph, across the first columns."""
        row, style = self._next_row, {"text_wrap": True, "valign": "top"}
        self.worksheet.merge_range(row, 0, row, _PARAGRAPH_COLUMNS - 1, "")
        self._write(row, 0, text, style)
        lines = math.ceil(len(self.language(text)) / _PARAGRAPH_CHARACTERS)
        self.worksheet.set_row(row, _LINE_POINTS * (lines + 0.5))
        self._next_row += 1

    def skip(self, rows: int) -> None:
        """Leave some rows empty."""
        self._next_row += rows

    def table(self, title: Message, rows: Sequence[Text], columns: Sequence[Text]) -> Area:
        """Write a table's title and the labels of its rows and columns; return its empty cells."""
        top = self._next_row + 3
        self._write(top - 2, 0, title, {"bold": True, "font_color": "#1f63b5"})
        for place, label in enumerate(columns, 1):
            self._write(top - 1, place, label, _HEADING_STYLE)
        # LibreOffice does not make a row taller by itself.
        lines = max(math.ceil(len(self.language(label)) / _COLUMN_CHARACTERS) for label in columns)
        self.worksheet.set_row(top - 1, _LINE_POINTS * max(1, lines))
        for place, label in enumerate(rows, top):
            self._write(place, 0, label, {"bold": True})
        self._next_row = top + len(rows)
        return Area(self.name, range(top, self._next_row), range(1, 1 + len(columns)))

    def inputs(self, area: Area, values: ArrayLike | None = None) -> None:
        """Mark cells as the reader's to fill, with these numbers in them or else empty."""
        # Counts show as they were typed, and a student's own results with four decimals.
        number_format = "0.0000" if values is None else "General"
        style = self._book.add_format({**_INPUT_STYLE, "num_format": number_format})
        shape = len(area.rows), len(area.columns)
        for i, j in np.ndindex(shape):
            value = None if values is None else float(np.reshape(values, shape)[i, j])
            self.worksheet.write(area.rows[i], area.columns[j], value, style)
        refusal = self.language(Message("Type a number that is not negative."))
        rule = {"validate": "decimal", "criteria": ">=", "value": 0, "error_message": refusal}
        self.worksheet.data_validation(*area.corners, rule)

    def highlight(self, area: Area, value: str, colour: str) -> None:
        """Colour the cells of an area while they equal `value`, written as in a formula."""
        style = self._book.add_format({"bg_color": colour})
        rule = {"type": "cell", "criteria": "==", "value": value, "format": style}
        self.worksheet.conditional_format(*area.corners, rule)

    def formulas(
        self, area: Area, formula: Callable[[int, int], str], values: ArrayLike, decimals: int = 3
    ) -> None:
        """Write `formula(i, j)` in each cell, with the `values` that it gives today.

        Those values are what a viewer shows if it does not calculate.
        """
        style = self._book.add_format({"num_format": f"0.{'0' * decimals}", "align": "right"})
        cached = np.reshape(values, (len(area.rows), len(area.columns)))
        for (i, j), value in np.ndenumerate(cached):
            # On its own sheet, a cell is easier to read without the sheet's name.
            text = formula(i, j).replace(f"'{self.name}'!", "")
            self.worksheet.write_formula(area.rows[i], area.columns[j], text, style, value.item())
