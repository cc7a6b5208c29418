"""The table in a file: a rectangle of cells under its headings."""

import operator
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain

from paleodem.core import checks, labels
from paleodem.core.errors import DataWarning, InputError
from paleodem.core.language import Advice, Message
from paleodem.data.account import Account
from paleodem.data.counts import check_row_length
from paleodem.reading.files import layout
from paleodem.reading.files.grid import Grid, NoSuchTable, Origin, Row, blank
from paleodem.reading.files.splitting import BLANK
from paleodem.reading.words import cells, headings


class _Columns:
    """The cache of the columns of some rows of equal length, shared by the sheets of those rows."""

    def __init__(self, rows: Sequence[Row] = ()) -> None:
        self.rows = rows
        self.tallies: dict[int, Counter[str]] = {}

    @cached_property
    def cells(self) -> list[str]:
        """All the cells, row after row, so that a column is one slice."""
        all_cells: list[str] = []
        width = len(self.rows[0].cells)
        for row in self.rows:
            assert len(row.cells) == width
            all_cells += row.cells
        return all_cells


@dataclass(frozen=True)
class Sheet:
    """The table found in a file: rows of equal length, under their headings if it has any.

    Row labels, if any, are a column like the others. `numbers` reads cells with the file's decimal
    mark. `notes` counts the rows left out as notes, and `units` is the row of units below the
    headings, if any. In a workbook, `letters` gives each column's letters, such as "AB".
    `set_aside` holds the titles and the notes, in the file's order and with the cells that it gave.
    """

    origin: Origin
    heading: Row | None
    rows: list[Row]
    numbers: cells.Numbers
    notes: int = 0
    units: Row | None = None
    letters: Sequence[str] = ()
    hidden_letters: frozenset[str] = frozenset()
    set_aside: Sequence[Row] = ()
    _columns: _Columns = field(default_factory=_Columns, repr=False, compare=False)

    def __post_init__(self) -> None:
        if self._columns.rows is not self.rows:
            object.__setattr__(self, "_columns", _Columns(self.rows))

    @property
    def where(self) -> Message:
        """The setting and the file's path, as the opening words of an error or a warning."""
        return self.origin.where

    @property
    def width(self) -> int:
        """The number of columns."""
        return len(self.rows[0].cells)

    @cached_property
    def headings(self) -> list[str]:
        """The heading of each column, or empty texts if the table has none."""
        return self.heading.cells if self.heading else [""] * self.width

    @cached_property
    def names(self) -> list[str]:
        """The name of each column in messages: its heading, made unique if need be.

        An empty or repeated heading is followed by the column's number, from 1, as in "Stage (3)".
        """
        uses = Counter(map(labels.folded, self.headings))
        names: list[str] = []
        for rank, heading in enumerate(self.headings, 1):
            name = heading
            while not name or uses[labels.folded(name)] > (name == heading):
                name = f"{name} ({rank})".strip()
            names.append(name)
        return names

    def listed(self, indices: Iterable[int]) -> str:
        """Return the names of these columns as one text, for a message."""
        return ", ".join(checks.shown(self.names[index]) for index in list(indices)[:100])

    def at(self, row: Row, index: int | None = None) -> Message:
        """Return the place of a row, or in a workbook of its cell `index`, for a message."""
        if index is None or not self.letters:
            return self.origin.line(row)
        return Message(
            "{where}, cell {letter}{rank}, line {rank}",
            where=self.where,
            letter=self.letters[index],
            rank=row.number,
        )

    def column(self, index: int) -> list[str]:
        """Return the cells of a column, from top to bottom."""
        return self._columns.cells[range(self.width)[index] :: self.width]

    def tally(self, index: int) -> Counter[str]:
        """Return how often each value comes in a column, empty cells aside."""
        tallies = self._columns.tallies
        if index not in tallies:
            tallies[index] = Counter(self.column(index))
            del tallies[index][""]
        return tallies[index]

    def is_numeric(self, index: int) -> bool:
        """Return whether at least half of a column's filled cells are numbers.

        Half is enough, so that one bad cell is reported and does not hide the column.
        """
        tally = self.tally(index)
        numbers = sum(uses for cell, uses in tally.items() if cells.is_number(cell))
        return 2 * numbers >= tally.total() > 0

    def is_distinct(self, index: int) -> bool:
        """Return whether a column has values, and none of them twice."""
        return len(self.tally(index)) == self.tally(index).total() > 0

    def columns_headed(self, announces: Callable[[str], object]) -> list[int]:
        """Return the indices of the columns whose heading passes the test `announces`."""
        return [index for index, name in enumerate(self.headings) if announces(name)]

    def find(self, name: object) -> int | None:
        """Return the index of the column of this name, ignoring case and accents, or None."""
        exact = [index for index in range(self.width) if self.names[index] == str(name)]
        alike = [
            index
            for index in range(self.width)
            if labels.folded(self.names[index]) == labels.folded(str(name))
        ]
        return next(iter(exact + alike), None)

    def index_of(self, name: object, option: Message) -> int:
        """Return the index of the column that the setting `option` names, or refuse the name."""
        if (index := self.find(name)) is not None:
            return index
        repeated = labels.folded(str(name)) in map(labels.folded, self.headings)
        raise (InputError if repeated else NoSuchTable)(
            Message(
                '{where}: there is no single column "{name}" for {option}. The columns are: '
                "{names}.",
                where=self.where,
                name=checks.shown(name),
                option=option,
                names=self.listed(range(self.width)),
            )
        )

    def with_columns(self, indices: Sequence[int]) -> "Sheet":
        """Return this table with only these columns, in this order."""

        def narrowed(row: Row) -> Row:
            return replace(row, cells=[row.cells[index] for index in indices])

        if list(indices) == list(range(self.width)):
            return self
        return replace(
            self,
            heading=self.heading and narrowed(self.heading),
            units=self.units and narrowed(self.units),
            rows=list(map(narrowed, self.rows)),
            letters=self.letters and [self.letters[index] for index in indices],
        )

    def with_rows(self, rows: list[Row]) -> "Sheet":
        """Return this table with these rows in place of its own; refuse if there are none."""
        if not rows:
            raise no_data(self.where)
        # With the same rows, the tallies need not be counted again.
        if len(rows) == len(self.rows) and all(map(operator.is_, rows, self.rows)):
            return self
        return replace(self, rows=rows)

    def account(
        self,
        content: str,
        columns: Mapping[str, Sequence[int]],
        used: Sequence[Row],
        left_out: Mapping[str, int],
        warnings: Iterable[DataWarning] = (),
    ) -> Account:
        """Return the `Account` that tells the user how this table was read.

        `content` is the kind of table, such as COUNTS. `columns` gives the column indices of each
        role, `used` the rows that were used, and `left_out` the number of rows dropped for each
        cause. Warnings are added of what the user may not have seen: hidden rows and columns, and
        stray cells.
        """
        all_warnings = [*self.origin.warnings, *warnings]
        if hidden := sum(row.hidden for row in used):
            all_warnings.append(
                DataWarning(
                    "{where}: rows hidden by a filter, or by hand, were counted too: {count}. "
                    "{advice}",
                    advice=Advice(
                        "To leave some out, use `select`.",
                        "To leave some out, delete them from the file, or mark a value that only "
                        "they have as “left out” in the codebook.",
                    ),
                    where=self.where,
                    count=hidden,
                )
            )
        indices = {index for role in columns.values() for index in role if self.letters}
        if unseen := sorted(i for i in indices if self.letters[i] in self.hidden_letters):
            all_warnings.append(
                DataWarning(
                    "{where}: these columns are hidden, and were read: {names}.",
                    where=self.where,
                    names=self.listed(unseen),
                )
            )
        return Account(
            file=str(self.origin.file) if self.origin.file else None,
            sheet=self.origin.sheet,
            content=content,
            columns={
                role: [self.names[i] for i in places] for role, places in columns.items() if places
            },
            rows_read=len(self.rows) + self.notes,
            rows_used=len(used),
            left_out=Counter(left_out) + Counter(note=self.notes),
            headings=self.headings,
            other_sheets=self.origin.other_sheets,
            warnings=tuple(all_warnings),
            code_page=self.origin.code_page,
        )


def no_data(where: Message) -> InputError:
    """Return the error for a table that has no row of data."""
    return NoSuchTable(Message("{where}: no rows of data were found.", where=where))


def find_table(
    grid: Grid, is_known: Callable[[str], bool] = headings.has_role, ragged: bool = False
) -> Sheet:
    """Return the table that a grid holds, below its titles and above its notes.

    `is_known` tests whether a cell is an expected heading. With `ragged`, rows of unequal length
    are never refused. Short rows are padded with empty cells.
    """
    notes = list(filter(layout.lists_scores, grid.rows)) if grid.may_hold_bars else []
    if notes:
        rows = [row for row in grid.rows if not layout.lists_scores(row)]
        if len(rows) <= 1:
            raise blank(grid.origin.where)
        grid = replace(grid, rows=rows)
    judge = layout.Layout(grid, is_known)
    if judge.ends_at_headings():
        raise blank(grid.origin.where)
    heading, top, start = judge.heading()
    titles, body, units = grid.rows[:top], grid.rows[start:], None
    if heading and body and layout.is_units(body[0]):
        units, body = body[0], body[1:]
    if heading and not body:
        raise blank(grid.origin.where)
    while body and judge.is_note(body[-1]):
        notes.append(body.pop())
    if not body:
        raise no_data(grid.origin.where)
    comments = {n: line for n, line in grid.comments.items() if n > (heading or body[0]).number}
    origin = grid.origin
    cuts = judge.length - 1 if grid.separator != BLANK else 0
    if like_rows := [
        str(n) for n, line in comments.items() if line.count(grid.separator) == cuts > 0
    ]:
        warning = DataWarning(
            '{where}: lines that start with "# " were taken for comments, and left out: {lines}.',
            where=origin.where,
            lines=checks.shown(", ".join(like_rows)),
        )
        origin = replace(origin, warnings=(*origin.warnings, warning))
    sheet = Sheet(
        origin,
        heading,
        body,
        cells.Numbers((), grid.separator),
        len(notes) + len(comments),
        units,
        grid.letters,
        grid.hidden_letters,
        set_aside=sorted([*titles, *notes], key=lambda row: row.number),
    )
    sheet = _squared(sheet, grid.separator, ragged)
    values = chain.from_iterable(map(sheet.tally, range(sheet.width)))
    return replace(sheet, numbers=cells.Numbers(values, grid.separator))


def _aligned(heading: Row, rows: list[Row], length: int, by_blanks: bool) -> Row:
    """Return the row of headings, mended to have one cell for each of the `length` columns.

    An empty first heading is added if it is missing. In a file split at blanks, a first heading of
    several words is joined again.
    """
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
    """Return a table with its rows padded to one length, and without its empty columns."""
    lengths = Counter(len(row.cells) for row in sheet.rows)
    usual = lengths.most_common(1)[0][0]
    heading = sheet.heading and _aligned(sheet.heading, sheet.rows, usual, separator == BLANK)
    expected = len(heading.cells) if heading else usual
    if not ragged and set(lengths) != {expected}:
        for row in sheet.rows:
            # Between separators, empty cells at the end of a row may be left out.
            if len(row.cells) != expected and (separator == BLANK or any(row.cells[expected:])):
                check_row_length(len(row.cells), expected, sheet.at(row))
    width = max(*lengths, expected, len(sheet.units.cells) if sheet.units else 0)
    if width * len(sheet.rows) > 2 * checks.MAX_INDIVIDUALS:
        raise no_data(sheet.where)

    def padded(row: Row) -> Row:
        lacking = width - len(row.cells)
        return replace(row, cells=row.cells + [""] * lacking) if lacking else row

    full = replace(
        sheet,
        heading=heading and padded(heading),
        units=sheet.units and padded(sheet.units),
        rows=sheet.rows if set(lengths) == {width} else list(map(padded, sheet.rows)),
    )
    used = [
        index
        for index in range(width)
        if cells.is_own(full.headings[index]) or any(row.cells[index] for row in full.rows)
    ]
    return full.with_columns(used)
