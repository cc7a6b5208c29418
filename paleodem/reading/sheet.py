"""Find the table among a file's rows: below its titles, above its notes, under its headings."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

from paleodem import checks, labels
from paleodem.errors import InputError
from paleodem.language import Message, setting
from paleodem.reading import cells
from paleodem.reading.grid import BLANK, Grid, Row
from paleodem.tables import check_row_length


@dataclass(frozen=True)
class Sheet:
    """A rectangle of cells. Row labels, if any, are a column like the others."""

    name: str
    where: Message
    heading: Row | None
    rows: list[Row]
    numbers: cells.Numbers

    @property
    def width(self) -> int:
        return len(self.rows[0].cells)

    @cached_property
    def headings(self) -> list[str]:
        return self.heading.cells if self.heading else [""] * self.width

    def column(self, index: int) -> list[str]:
        return [row.cells[index] for row in self.rows]

    def is_numeric(self, index: int) -> bool:
        """Mostly: one bad cell must be reported, not hide the column."""
        filled = [cell for cell in self.column(index) if cell]
        return 2 * sum(map(cells.is_number, filled)) >= len(filled) > 0

    def about(self, subject: frozenset[str]) -> list[int]:
        return [index for index, name in enumerate(self.headings) if cells.is_about(name, subject)]

    def index_of(self, heading: object, option: str) -> int:
        names = [labels.folded(name) for name in self.headings]
        if names.count(wanted := labels.folded(str(heading))) != 1:
            raise InputError(
                '{where}: there is no single column "{name}" for {option}. The columns are: '
                "{names}.",
                where=self.where,
                name=checks.shown(heading),
                option=setting(option),
                names=", ".join(map(checks.shown, self.headings[:30])),
            )
        return names.index(wanted)

    def with_columns(self, indices: Sequence[int]) -> "Sheet":
        def narrowed(row: Row) -> Row:
            return replace(row, cells=[row.cells[index] for index in indices])

        return replace(
            self,
            heading=self.heading and narrowed(self.heading),
            rows=list(map(narrowed, self.rows)),
        )

    def with_rows(self, rows: list[Row]) -> "Sheet":
        if not rows:
            raise no_data(self.where)
        return replace(self, rows=rows)


def no_data(where: Message) -> InputError:
    return InputError("{where}: no rows of data were found.", where=where)


def find_table(grid: Grid, ragged: bool = False) -> Sheet:
    """With `ragged`, rows may differ in length."""
    rows = grid.rows
    usual = Counter(_filled(row) for row in rows if any(map(_is_datum, row.cells)))
    if not usual:
        usual = Counter(map(_filled, rows))
    width = max(usual, key=lambda size: (usual[size], size))
    first = 0 if grid.separator == "frame" else _heading_index(rows, width)
    heading, body = (None, rows) if first is None else (rows[first], rows[first + 1 :])
    while body and (_is_units(body[0]) if heading else _is_prose(body[0], width)):
        body = body[1:]
    while (
        body
        and _is_prose(body[-1], width)
        and not (heading and _is_record(body[-1], heading, width))
    ):
        body = body[:-1]
    return _sheet(grid, heading, body, ragged)


def under_heading(grid: Grid, index: int) -> Sheet:
    """For a table whose heading is known. Only a lone sentence at the end is taken for a note."""
    body = grid.rows[index + 1 :]
    if body and _is_units(body[0]):
        body = body[1:]
    while body and _filled(body[-1]) == 1 and re.search(r"^\D+ \D", body[-1].cells[0]):
        body.pop()
    return _sheet(grid, grid.rows[index], body, ragged=False)


def _sheet(grid: Grid, heading: Row | None, body: list[Row], ragged: bool) -> Sheet:
    if not body:
        raise no_data(grid.where)
    numbers = cells.Numbers((cell for row in body for cell in row.cells), grid.separator)
    return _squared(Sheet(grid.name, grid.where, heading, body, numbers), grid.separator, ragged)


def _filled(row: Row) -> int:
    return sum(map(bool, row.cells))


def _is_datum(cell: str) -> bool:
    return cells.is_number(cell) or labels.value(cell) is not None


def _is_label(cell: str) -> bool:
    return (
        _is_datum(cell) or len(cell) == 1 or any(labels.bounds(part) for part in labels.parts(cell))
    )


def _heading_index(rows: list[Row], width: int) -> int | None:
    """Of the rows that could head the table, the one that reads most like headings."""
    if (
        len(rows) > 1
        and rows[0].starts_quoted
        and rows[1].starts_quoted
        and len(rows[0].cells) == len(rows[1].cells) - 1
    ):
        return 0  # As R's write.table writes it.
    best: tuple[int, int, int] | None = None
    for index, row in enumerate(rows[:60]):
        if index + 1 == len(rows) or _filled(row) < max(min(2, width), width - 1) or _is_units(row):
            continue
        telling = sum(
            cells.is_about(cell, cells.STAGE | cells.SCORE | cells.AGE | cells.COUNT)
            or bool(labels.bounds(cell))
            for cell in row.cells
        )
        if not _is_heading(row, rows[index + 1 :], width):
            # Details such as "Exported by;X" may precede the table; a full row of data may not.
            if width > 2 and _filled(row) >= width and not _is_prose(row, width):
                break
            continue
        rank = (
            int(telling > 0 and _filled(row) <= width + 1),
            int(_filled(row) <= width + 1),
            index,
        )
        best = max(best or rank, rank)
        if width <= 2 and rank[0] and any(map(_is_label, rows[index + 1].cells)):
            break
    if best is None or (width <= 2 and _hides_data(rows[: best[2]], width)):
        return None
    return best[2] if best[1] or best[0] or not _is_prose(rows[best[2]], width) else None


def _hides_data(above: list[Row], width: int) -> bool:
    return any(
        _filled(row) == width and all(map(_is_label, filter(None, row.cells))) for row in above
    )


def _is_heading(row: Row, below: list[Row], width: int) -> bool:
    filled = [cell for cell in row.cells if cell]
    if any(map(cells.is_number, filled)):
        return _is_numbered_heading(row, below[0])
    if 2 * sum(map(cells.is_missing, filled)) >= len(filled):
        return False
    if any(cells.is_about(cell, cells.STAGE | cells.SCORE | cells.AGE) for cell in filled):
        return True
    # Words above numbers head them. Above more words ("S1 III", "S2 IV") they are data.
    numbers_below = any(cells.is_number(cell) for later in below[:3] for cell in later.cells)
    return (
        numbers_below
        and (width > 2 or len(filled) > 1 or width == 1)
        and not (width == 1 and _is_label(filled[0]))
    ) or not any(map(_is_label, filled))


def _is_numbered_heading(row: Row, below: Row) -> bool:
    """Increasing numbers head a table only if its corner shows it: "stage;20;30;40"."""
    one_short = len(row.cells) == len(below.cells) - 1 and (
        below.starts_quoted or not cells.is_number(below.cells[0])
    )
    corner, *rest = ["", *row.cells] if one_short else row.cells
    rest = [cell for cell in rest if cell and not cells.is_total(cell)]
    values = [ends[0] if (ends := labels.bounds(cell)) else labels.value(cell) for cell in rest]
    known = [value for value in values if value is not None]
    marked = (not corner and bool(below.cells[0])) or cells.is_about(
        corner, cells.STAGE | cells.SCORE | cells.AGE | {"site", "periode", "period"}
    )
    return marked and 2 <= len(known) == len(values) and all(a < b for a, b in pairwise(known))


def _is_units(row: Row) -> bool:
    """A second row of headings, such as "(years);(n)"."""
    units = {"n", "%", "ans", "years", "cm", "mm", "kg", "text", "texte", "count", "unit", "units"}
    return len(row.cells) > 1 and all(
        cell.lower() in {"", "-", *units} or (cell[0] in "([" and not any(map(str.isdigit, cell)))
        for cell in row.cells
    )


def _is_prose(row: Row, width: int) -> bool:
    """A title or a note, rather than a row of data with something wrong in it."""
    filled = [cell for cell in row.cells if cell]
    if _is_label(filled[0]) and len(filled) == 1:
        return False
    wordy = [cell for cell in filled if not _is_label(cell) and not cells.is_missing(cell)]
    numbers = sum(map(cells.is_number, filled))
    if len(filled) == 1:
        return bool(wordy) and (width > 1 or " " in filled[0])
    return len(wordy) > max(1, numbers) and not _is_label(filled[0]) and len(filled) != width


def _is_record(row: Row, heading: Row, width: int) -> bool:
    """A skeleton of which little is known, such as "S021;F;"."""
    return (
        len(row.cells) == len(heading.cells)
        and all(" " not in cell for cell in row.cells)
        and width > 1
    )


def _aligned(heading: Row, rows: list[Row], length: int, by_blanks: bool) -> Row:
    names = heading.cells
    if len(names) == length - 1 and any(row.cells[-1] for row in rows):
        # R's write.table has no heading above the row names.
        return replace(heading, cells=["", *names])
    corner = len(names) - length + 1
    if (
        by_blanks
        and corner > 1
        and length > 1
        and labels.bounds(names[corner])
        and not any(map(labels.bounds, names[:corner]))
    ):
        return replace(heading, cells=[" ".join(names[:corner]), *names[corner:]])
    return heading


def _squared(sheet: Sheet, separator: str, ragged: bool) -> Sheet:
    lengths = Counter(len(row.cells) for row in sheet.rows)
    usual = lengths.most_common(1)[0][0]
    heading = sheet.heading and _aligned(sheet.heading, sheet.rows, usual, separator == BLANK)
    expected = len(heading.cells) if heading else usual
    for row in [] if ragged else sheet.rows:
        # Between separators, empty cells at the end of a row may be left out.
        if separator == BLANK or any(row.cells[expected:]):
            check_row_length(len(row.cells), expected, row.where)
    width = max(*lengths, len(heading.cells) if heading else 0)
    if width * len(sheet.rows) > 2 * checks.MAX_INDIVIDUALS:
        raise no_data(sheet.where)

    def padded(row: Row) -> Row:
        return replace(row, cells=row.cells + [""] * (width - len(row.cells)))

    full = replace(sheet, heading=heading and padded(heading), rows=list(map(padded, sheet.rows)))
    return full.with_columns([i for i in range(width) if full.headings[i] or any(full.column(i))])
