"""Rows of cells, from a text file, a sheet or a DataFrame, and where each came from."""

import csv
import re
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from pathlib import Path
from typing import Any

from paleodem.core import checks
from paleodem.core.errors import DataWarning, InputError
from paleodem.core.language import Advice, Message
from paleodem.reading.files import splitting, text, workbooks
from paleodem.reading.files.workbooks.content import MAX_CELLS, Content, letters, written
from paleodem.reading.words.cells import MergedCell

FRAME = "frame"
# So few cells, beyond so many empty rows or columns, are no part of the table.
_STRAY_CELLS, _STRAY_ROWS, _STRAY_COLUMNS = 3, 1000, 26


class NoSuchTable(InputError):
    """The error for a file or a sheet that holds no table of the kind wanted.

    A table of the right kind with a mistake in it raises a plain `InputError` instead. Only
    `NoSuchTable` lets the reader pass over a sheet of a workbook and try the next.
    """


def blank(where: Message) -> InputError:
    """Return the error for a sheet that has its headings, and was never filled in."""
    return NoSuchTable(
        Message(
            "{where}: this sheet is blank. It has headings, but no rows of data. Fill it in below "
            "them, save it, and give it again.",
            where=where,
        )
    )


@dataclass(slots=True)
class Row:
    """A row of cells, as texts, with its line number in the file or the sheet.

    `starts_quoted` is true if its first cell was in quotes, as R writes row names, and `hidden` if
    the workbook hides the row.
    """

    number: int
    cells: list[str]
    starts_quoted: bool = False
    hidden: bool = False


@dataclass(frozen=True)
class Origin:
    """The file and the sheet that a table comes from, as messages name them.

    `setting` is the setting under which the user gave it. A DataFrame has no `file`. With
    `sheet_matters`, the sheet's name is shown after the file's. `warnings` arose in reading it.
    """

    setting: Message
    file: Path | None = None
    sheet: str | None = None
    sheet_matters: bool = False
    warnings: tuple[DataWarning, ...] = ()
    other_sheets: tuple[str, ...] = ()
    # The file's encoding, if it is neither Unicode nor that of Windows.
    code_page: str | None = None

    @property
    def path(self) -> str:
        """The file's path, followed by "#sheet" if the sheet matters; empty for a DataFrame."""
        return f"{self.file}#{self.sheet}" if self.sheet_matters else str(self.file or "")

    @property
    def name(self) -> str:
        """The file's name without its folder, followed by "#sheet" if the sheet matters."""
        return Path(self.path).name

    def name_of(self, site: str) -> str:
        """Return the name of one of this file's sites, as "file: site", or the file's for ""."""
        return f"{self.name}: {site}" if site else self.name

    @property
    def where(self) -> Message:
        """The setting and the file's path, as the opening words of an error or a warning."""
        if self.file is None:
            return self.setting
        return Advice('{where}, "{path}"', '"{path}"', where=self.setting, path=self.path)

    def line(self, row: Row) -> Message:
        """Return the place of a row, for a message: the setting, the file and the line."""
        if self.file is None:
            return checks.row(self.setting, row.number - 1) if row.number else self.setting
        return Message("{where}, line {rank}", where=self.where, rank=row.number)


@dataclass(frozen=True)
class Grid:
    """The non-empty rows of a file, a sheet or a DataFrame, before any heading is looked for.

    `separator` is the character at which the lines of a text file were split. It is FRAME for a
    grid whose first row is sure to be its headings, such as a DataFrame's column names, and "" for
    any other DataFrame or a workbook.
    `comments` holds the comment lines, by line number. `may_hold_bars` is false if no cell has a
    "|", which spares a search of every row for the one that lists a sheet's scores.
    """

    origin: Origin
    rows: list[Row]
    separator: str = ""
    comments: dict[int, str] = field(default_factory=dict)
    # In a workbook, the letters of each column.
    letters: Sequence[str] = ()
    hidden_letters: frozenset[str] = frozenset()
    may_hold_bars: bool = True

    def __post_init__(self) -> None:
        if not self.rows:
            raise NoSuchTable(
                Message(
                    '{where}: the file "{path}" is empty.',
                    where=self.origin.setting,
                    path=self.origin.path,
                )
            )


def of_text(content: str, path: Path, where: Message, separator: str | None = None) -> Grid:
    """Return the grid of a text file's `content`, split into cells at a separator.

    The separator is that of a first line such as "sep=;", or else `separator`, or else is guessed.
    """
    lines = content.split("\n")
    if stated := re.fullmatch(r'"?sep=(.)"?\s*', lines[0]):
        separator, lines[0] = stated[1], ""
    if "`" in content:
        lines = ["" if line.lstrip().startswith("```") else line for line in lines]
    try:
        separator = separator or splitting.separator_of(lines)
        split, comments = splitting.split(lines, separator)
    except csv.Error as error:
        raise text.unreadable(path, where, error) from None
    rows = [Row(number, cells, quoted) for number, cells, quoted in split if any(cells)]
    return Grid(Origin(where, path), rows, separator, comments, may_hold_bars="|" in content)


def of_frame(frame: Any, where: Message) -> Grid:
    """Return the grid of a DataFrame, with its index as a first column if that holds labels."""
    if len(frame.columns) and not len(frame):
        raise blank(where)
    checks.items(range(len(frame)), where, checks.MAX_INDIVIDUALS)
    # An unnamed index of integers is only what is left of the row numbers.
    reordered = frame.shape[1] == 1 and set(frame.index) == set(range(1, len(frame) + 1))
    first = 0 if frame.index.name or frame.index.dtype.kind != "i" or reordered else 1
    rows = [
        Row(number, [written(cell) for cell in row[first:]])
        for number, row in enumerate(frame.itertuples(), 1)
    ]
    if list(frame.columns) == list(range(frame.shape[1])):
        return Grid(Origin(where), rows)
    heading = Row(0, [str(frame.index.name or ""), *map(str, frame.columns)][first:])
    return Grid(Origin(where), [heading, *rows], FRAME)


def of_sheet(content: Content, origin: Origin) -> Grid:
    """Return the grid of a workbook's sheet, without its empty rows and columns.

    A merged cell is repeated, as a `MergedCell`, in all the places that it covers.
    """
    cells = content.cells
    warnings = []
    if strays := list(_remove_strays(cells)):
        warnings.append(
            DataWarning(
                "{where}: these cells lie far from the table, and were not read: {cells}.",
                where=origin.where,
                cells=", ".join(strays),
            )
        )
    if not content.shows_errors:
        warnings.append(
            DataWarning(
                "{where}: in this format, error cells read as empty. Merged cells, hidden rows and "
                "units that a cell's format adds go unnoticed. Save the workbook as .xlsx.",
                where=origin.where,
            )
        )
    numbers, columns = sorted(cells), sorted({column for row in cells.values() for column in row})
    if len(numbers) * len(columns) > MAX_CELLS:
        raise workbooks.too_many_cells(origin.where)
    for down, across in content.merged:
        if value := cells.get(down[0], {}).get(across[0]):
            for number in _within(numbers, down):
                copies = dict.fromkeys(_within(columns, across), MergedCell(value))
                cells[number] |= copies | ({across[0]: value} if number == down[0] else {})
    rows = [
        Row(
            number,
            [cells[number].get(column, "") for column in columns],
            hidden=number in content.hidden_rows,
        )
        for number in numbers
    ]
    return Grid(
        replace(origin, warnings=tuple(warnings)),
        rows,
        letters=list(map(letters, columns)),
        hidden_letters=frozenset(map(letters, content.hidden_columns.intersection(columns))),
    )


def _within(places: list[int], span: range) -> list[int]:
    return places[bisect_left(places, span.start) : bisect_left(places, span.stop)]


def _remove_strays(cells: dict[int, dict[int, str]]) -> Iterator[str]:
    """Delete the few cells that lie far from the table, and yield their addresses, as "ZZ9"."""
    columns = sorted({column for row in cells.values() for column in row})
    for axis, (places, gap) in enumerate([(sorted(cells), _STRAY_ROWS), (columns, _STRAY_COLUMNS)]):
        last = places[-_STRAY_CELLS - 1 :]
        edge = next((after for before, after in pairwise(last) if after - before > gap), None)
        if edge is None:
            continue
        far = [(r, c) for r, row in cells.items() for c in row if (r, c)[axis] >= edge]
        if len(far) > _STRAY_CELLS:
            continue
        for number, column in far:
            del cells[number][column]
            if not cells[number]:
                del cells[number]
            yield f"{letters(column)}{number}"
