"""Excel's .xlsx (ECMA-376, part 1, section 18)."""

import posixpath
import re
from collections.abc import Callable, Iterator
from functools import cache
from xml.etree.ElementTree import Element, fromstring, iterparse
from zipfile import ZipFile

from paleodem.reading.files.workbooks.content import (
    LAST_COLUMN,
    MAX_CELLS,
    Content,
    TooManyCells,
    Wanted,
    written,
)
from paleodem.reading.files.workbooks.formats import number_cell, text_cell
from paleodem.reading.words.cells import ErrorCell

_YES = ("1", "true")
_BUILT_IN_FORMATS = {
    **dict.fromkeys([9, 10], "0%"),
    **dict.fromkeys([*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59)], "d"),
}


def read(archive: ZipFile, wanted: Wanted) -> list[Content]:
    """Return the sheets of an .xlsx workbook, with cells in those that `wanted` accepts."""
    book = _Book(archive)
    sheets = []
    for entry in book.root.iterfind("{*}sheets/{*}sheet"):
        link = next(value for name, value in entry.items() if name.endswith("}id"))
        kind, part = book.links[link]
        if kind == "worksheet":
            sheets.append(
                Content(entry.get("name", ""), entry.get("state", "visible") != "visible")
            )
            if wanted(sheets[-1]):
                book.fill(sheets[-1], part)
    return sheets


class _Book:
    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        self._members = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
        main = dict(self._links("").values())["officeDocument"]
        self.root, self.links = self._parsed(main), self._links(main)
        parts = dict(self.links.values())
        self._from_1904 = self._has("workbookPr", "date1904")
        # Programs that cannot compute a formula store 0, and ask the spreadsheet to do it.
        self._awaits_computing = self._has("calcPr", "fullCalcOnLoad")
        self._strings = [
            _text(item)
            for name, item in self._elements(parts.get("sharedStrings", ""), "si")
            if name == "si"
        ]
        self._formats = self._number_formats(parts.get("styles", ""))
        self._number: Callable[[str, str], str] = cache(
            lambda stored, style: number_cell(
                float(stored), self._formats.get(style, ""), self._from_1904
            )
        )

    def _parsed(self, part: str) -> Element:
        return fromstring(self._archive.read(self._members[part.lower()]))

    def _has(self, tag: str, switch: str) -> bool:
        return any(item.get(switch) in _YES for item in self.root.iterfind("{*}" + tag))

    def _links(self, part: str) -> dict[str, tuple[str, str]]:
        """Return the kind and the path of each part of the archive that `part` links to, by id."""
        folder, name = posixpath.split(part)
        return {
            link.attrib["Id"]: (
                link.attrib["Type"].rpartition("/")[2],
                posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/"),
            )
            for link in self._parsed(posixpath.join(folder, "_rels", f"{name}.rels"))
        }

    def _elements(self, part: str, *names: str) -> Iterator[tuple[str, Element]]:
        """Yield (tag name, element) for the elements with these tags in the archive's file `part`.

        Each is emptied once used, so that a long sheet is never held as XML.
        """
        if part.lower() not in self._members:
            return
        with self._archive.open(self._members[part.lower()]) as stream:
            for _, element in iterparse(stream):
                if (name := _local(element.tag)) in names:
                    yield name, element
                    element.clear()

    def _number_formats(self, part: str) -> dict[str, str]:
        if part.lower() not in self._members:
            return {}
        styles = self._parsed(part)
        codes = _BUILT_IN_FORMATS | {
            int(item.attrib["numFmtId"]): item.get("formatCode", "")
            for item in styles.iterfind("{*}numFmts/{*}numFmt")
        }
        return {
            str(rank): codes.get(int(style.get("numFmtId", 0)), "")
            for rank, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
        }

    def fill(self, sheet: Content, part: str) -> None:
        row = count = 0
        for name, element in self._elements(part, "row", "col", "mergeCell"):
            hidden = element.get("hidden") in _YES
            if name == "row":
                row = int(element.get("r", row + 1))
                if cells := self._cells(element):
                    sheet.cells[row] = cells
                    if hidden:
                        sheet.hidden_rows.add(row)
                if (count := count + len(cells)) > MAX_CELLS:
                    raise TooManyCells
            elif name == "mergeCell":
                corners = re.findall(r"([A-Z]+)\$?(\d+)", element.attrib["ref"])
                (left, top), (right, bottom) = corners[0], corners[-1]
                rows = range(int(top), int(bottom) + 1)
                sheet.merged.append((rows, range(_column(left), _column(right) + 1)))
            elif hidden:
                last = min(int(element.attrib["max"]), LAST_COLUMN)
                sheet.hidden_columns.update(range(int(element.attrib["min"]), last + 1))

    def _cells(self, row: Element) -> dict[int, str]:
        cells, column = {}, 0
        for cell in row:
            address = cell.get("r")
            column = _column(address.rstrip("0123456789")) if address else column + 1
            if len(cell) and (value := self._value(cell)):
                cells[column] = value
        return cells

    def _value(self, cell: Element) -> str:
        kind, style = cell.get("t", "n"), cell.get("s", "0")
        stored = formula = None
        for child in cell:
            if (name := _local(child.tag)) == "v":
                stored = child.text or ""
            elif name == "f":
                formula = child.text or ""
            elif name == "is":
                return text_cell(_text(child), self._formats.get(style, ""))
        computed = stored is not None and (stored or kind == "str")
        if formula is not None and (not computed or (self._awaits_computing and stored == "0")):
            return ErrorCell(f"={formula}")
        if not stored:
            return ""
        if kind == "n":
            return self._number(stored, style)
        if kind == "s":
            return text_cell(self._strings[int(stored)], self._formats.get(style, ""))
        if kind == "b":
            return str(stored in _YES)
        return ErrorCell(stored) if kind == "e" else written(stored)


@cache
def _local(tag: str) -> str:
    """Return an XML tag without its namespace, in which strict and transitional files differ."""
    return tag.rpartition("}")[2]


@cache
def _column(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _text(item: Element) -> str:
    """Return the text of a string element, joining its runs and omitting its phonetic guide."""
    runs = ("".join(part.itertext()) for part in item if _local(part.tag) in ("t", "r"))
    return written(re.sub(r"_x(00[0-9A-F]{2})_", lambda code: chr(int(code[1], 16)), "".join(runs)))
