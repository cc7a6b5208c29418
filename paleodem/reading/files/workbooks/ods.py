"""LibreOffice's .ods and .fods (OpenDocument 1.3, part 3, section 9)."""

import re
from typing import IO
from xml.etree.ElementTree import Element, iterparse

from paleodem.reading.files.workbooks.content import (
    LAST_COLUMN,
    MAX_CELLS,
    Content,
    TooManyCells,
    Wanted,
    written,
)
from paleodem.reading.files.workbooks.formats import share
from paleodem.reading.words.cells import SPREADSHEET_ERROR, ErrorCell, formatted

_TABLE, _OFFICE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("table", "office", "text", "style")
)
_CELL, _PARAGRAPH = f"{_TABLE}table-cell", f"{_TEXT}p"
_SPACES = {f"{_TEXT}{name}" for name in ("s", "tab", "line-break")}


def read(stream: IO[bytes] | IO[str], wanted: Wanted) -> list[Content]:
    """Return the sheets of an OpenDocument file, with cells in those that `wanted` accepts."""
    hidden_styles, sheets = set(), []
    filler = None
    with stream:
        for event, element in iterparse(stream, ("start", "end")):
            if event == "start":
                if element.tag == f"{_TABLE}table":
                    hidden = element.get(f"{_TABLE}style-name") in hidden_styles
                    sheets.append(Content(element.get(f"{_TABLE}name", ""), hidden))
                    filler = _Filler(sheets[-1]) if wanted(sheets[-1]) else None
            elif element.tag == f"{_TABLE}table-row":
                if filler:
                    filler.add_row(element)
                element.clear()
            elif element.tag == f"{_TABLE}table-column" and filler:
                filler.add_column(element)
            elif element.tag == f"{_STYLE}style" and any(
                part.get(f"{_TABLE}display") == "false" for part in element
            ):
                hidden_styles.add(element.get(f"{_STYLE}name"))
    return sheets


class _Filler:
    """A writer of OpenDocument's rows and columns into a sheet, which keeps their position.

    Rows, columns and cells come in runs: one element may stand for a million empty ones.
    """

    def __init__(self, sheet: Content) -> None:
        self._sheet = sheet
        self._row = self._column = 1
        self._count = 0

    def add_column(self, element: Element) -> None:
        end = self._column + _size(element, "columns-repeated")
        if _is_hidden(element):
            self._sheet.hidden_columns.update(range(self._column, min(end, LAST_COLUMN)))
        self._column = end

    def add_row(self, element: Element) -> None:
        rows = range(self._row, self._row + _size(element, "rows-repeated"))
        cells: dict[int, str] = {}
        column = 1
        for cell in element:
            columns = range(column, column + _size(cell, "columns-repeated"))
            if cell.tag == _CELL and (value := _value(cell)):
                if (count := self._count + len(rows) * len(columns)) > MAX_CELLS:
                    raise TooManyCells
                self._count = count
                cells |= dict.fromkeys(columns, value)
                height, width = _size(cell, "rows-spanned"), _size(cell, "columns-spanned")
                if height * width > 1:
                    self._sheet.merged += [
                        (range(row, row + height), range(column, column + width)) for row in rows
                    ]
            column = columns.stop
        if cells:
            for row in rows:
                self._sheet.cells[row] = dict(cells)
            if _is_hidden(element):
                self._sheet.hidden_rows.update(rows)
        self._row = rows.stop


def _size(element: Element, name: str) -> int:
    return int(element.get(f"{_TABLE}number-{name}", 1))


def _is_hidden(element: Element) -> bool:
    return element.get(f"{_TABLE}visibility", "visible") != "visible"


def _value(cell: Element) -> str:
    kind, formula = cell.get(f"{_OFFICE}value-type"), cell.get(f"{_TABLE}formula")
    if formula is not None:
        if re.fullmatch(SPREADSHEET_ERROR, displayed := _displayed(cell)):
            return ErrorCell(displayed)
        if kind is None and cell.find(_PARAGRAPH) is None:
            return ErrorCell("=" + formula.partition("=")[2])
    if kind in ("float", "currency", "percentage"):
        number = float(cell.attrib[f"{_OFFICE}value"])
        before, *rest = re.split(r"\d+", _displayed(cell))
        with_words = formatted(written(number), before, rest[-1]) if rest else written(number)
        return share(number) if kind == "percentage" else with_words
    if kind == "date":
        return cell.attrib[f"{_OFFICE}date-value"].removesuffix("T00:00:00").replace("T", " ")
    if kind == "boolean":
        return str(cell.get(f"{_OFFICE}boolean-value") == "true")
    if not (text := written(cell.get(f"{_OFFICE}string-value", ""))):
        return _displayed(cell)
    before, is_displayed, after = _displayed(cell).partition(text)
    return formatted(text, before, after) if is_displayed else text


def _displayed(cell: Element) -> str:
    """Return the text that a cell displays, without that of its comment."""
    return written(" ".join(_text(part) for part in cell if part.tag == _PARAGRAPH))


def _text(element: Element) -> str:
    inner = "".join(_text(child) + (child.tail or "") for child in element)
    return " " if element.tag in _SPACES else (element.text or "") + inner
