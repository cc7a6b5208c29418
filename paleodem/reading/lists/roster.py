"""The state of a list of individuals while it is read, with the cause of each row left out."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import compress, pairwise

from paleodem.core import checks, labels
from paleodem.core.errors import DataWarning, InputError
from paleodem.core.language import Message, setting
from paleodem.data.account import INDIVIDUALS, Account
from paleodem.reading.files.grid import Row
from paleodem.reading.files.sheet import Sheet
from paleodem.reading.options import NONE, Condition, ReadOptions, entry, spelling
from paleodem.reading.words import cells, headings


class Roster:
    """A list of individuals while it is read: its rows in use, and the role of each column.

    `rows` are the rows not yet left out, and `roles` gives the column indices of each role.
    `warnings` and `choices` gather what the user is to be told.
    """

    def __init__(self, sheet: Sheet, options: ReadOptions) -> None:
        self.options = options
        self.roles: dict[str, list[int]] = {}
        self.warnings: list[DataWarning] = []
        self.choices: list[Message] = []
        self._left_out: dict[str, list[int]] = {}
        self._applied: set[str] = set()
        self.sheet = self._merged(self._without_codes(sheet))
        self.rows = self.sheet.rows
        self.leave_out("note", self._is_between_parts)
        self._conditions = list(self._usable_conditions())
        self.roles["select"] = list(dict.fromkeys(index for index, _, _ in self._conditions))
        for role in ("id", "count", "side"):
            if (named := self.named(f"{role}_column")) is not None:
                self.roles[role] = named
        if options.missing:
            self.apply("missing")
            self.choices.append(
                Message("Missing codes: {codes}.", codes=", ".join(options.missing))
            )

    def apply(self, option: str) -> None:
        """Record that a reading option served in this file."""
        self._applied.add(self.options.source_of(option))

    def apply_entry(self, option: str, item: str) -> None:
        """Record that one item of a reading option served in this file."""
        self._applied.add(entry(option, item))

    def _without_codes(self, sheet: Sheet) -> Sheet:
        """Return the table with the missing codes given for one column emptied in that column."""
        gone: set[tuple[int, str]] = set()
        for heading, codes in self.options.codes_by_column.items():
            if heading and (index := sheet.find(heading)) is not None:
                self.apply_entry("missing", heading)
                spelt = set(map(spelling, codes))
                gone |= {(index, cell) for cell in sheet.tally(index) if spelling(cell) in spelt}
        return sheet.emptied(gone)

    def _merged(self, sheet: Sheet) -> Sheet:
        """Return the table with each set of `merge_values` rewritten as its first value."""
        changes: dict[tuple[int, str], str] = {}
        for one in self.options.merge_values or ():
            if "merge_values" in self.options.optional and sheet.find(one.heading) is None:
                continue
            index = sheet.index_of(one.heading, setting("merge_values"))
            values = [
                value.strip() for value in one.values[0].split("|" if "|" in one.values[0] else "+")
            ]
            present = {spelling(cell): cell for cell in reversed(sheet.tally(index))}
            if not values[1:]:
                raise InputError("`merge_values`: name two values or more, as in sex=F+F?.")
            for value in values if "merge_values" not in self.options.optional else ():
                if spelling(value) not in present:
                    checks.choice(value, setting("merge_values"), list(present.values())[:30])
            spelt, first = set(map(spelling, values)), present.get(spelling(values[0]), values[0])
            changes |= {(index, c): first for c in set(sheet.column(index)) if spelling(c) in spelt}
            self.apply("merge_values")
            self.choices.append(Message("Counted as one: {text}.", text=_written(one)))
        return sheet.rewritten(changes)

    def named(self, option: str) -> list[int] | None:
        """Return the indices of the columns that a reading option names.

        None is returned if the option is not given, or is meant for another file.
        """
        if (name := getattr(self.options, option)) is None:
            return None
        if self.sheet.find(name) is not None:
            names = [name]
        elif labels.folded(name) in NONE and option in ("id_column", "count_column", "side_column"):
            names = []
        else:
            names = [part.strip() for part in name.split(",")] if option == "id_column" else [name]
        if option in self.options.optional and None in map(self.sheet.find, names):
            return None
        self.apply(option)
        return [self.sheet.index_of(one, setting(self.options.source_of(option))) for one in names]

    def free(self, indices: Iterable[int]) -> list[int]:
        """Return the columns among `indices` that have no role yet, other than selecting rows."""
        taken = {i for role, some in self.roles.items() if role != "select" for i in some}
        return [index for index in indices if index not in taken]

    def ids(self) -> list[int]:
        """Return the columns that together name an individual, as "Tombe" and "Individu" do."""
        if "id" in self.roles:
            return self.roles["id"]
        sheet = self.sheet
        return [
            index
            for index in self.free(sheet.columns_headed(headings.is_id))
            if sheet.tally(index)
            and (not self.may_count(index) or (index == 0 and self.is_numbering(index)))
        ]

    def may_count(self, index: int) -> bool:
        """Return whether a column holds numbers under a heading of counts."""
        return headings.is_count(self.sheet.headings[index]) and self.sheet.is_numeric(index)

    def kinds(self, columns: Sequence[int]) -> int:
        """Return the number of distinct combinations of values in these columns."""
        return len({tuple(row.cells[index] for index in columns) for row in self.rows})

    def is_numbering(self, index: int) -> bool:
        """Return whether a column mostly holds whole numbers, which increase down the rows."""
        column = [row.cells[index] for row in self.rows]
        numbers = [int(cell) for cell in column if cell.isascii() and cell.isdecimal()]
        return 2 * len(numbers) > len(column) and all(a < b for a, b in pairwise(numbers))

    def value(self, row: Row, index: int) -> str:
        """Return a cell that is about to be used; refuse it if it is a spreadsheet's error."""
        cell = row.cells[index]
        if isinstance(cell, cells.ErrorCell) and not self.options.is_code(cell):
            cells.refuse_error(cell, self.sheet.at(row, index))
        return cell

    def leave_out(self, cause: str, applies: Callable[[Row], object]) -> int:
        """Drop the rows that pass the test `applies`, record the cause, and return how many."""
        marks = [bool(applies(row)) for row in self.rows]
        gone = [row.number for row in compress(self.rows, marks)]
        self.rows = [row for row, mark in zip(self.rows, marks, strict=True) if not mark]
        self._left_out.setdefault(cause, []).extend(gone)
        return len(gone)

    def leave_out_these(self, cause: str, rows: Iterable[Row]) -> int:
        """Drop these rows, record the cause, and return how many were still in use."""
        numbers = {row.number for row in rows}
        return self.leave_out(cause, lambda row: row.number in numbers) if numbers else 0

    def warn(self, warning: DataWarning) -> None:
        """Add a warning to those that the user will be shown."""
        self.warnings.append(warning)

    def account(self) -> Account:
        """Return the `Account` that tells the user how this list was read."""
        counts = {cause: len(lines) for cause, lines in self._left_out.items()}
        return replace(
            self.sheet.account(INDIVIDUALS, self.roles, self.rows, counts, self.warnings),
            choices=tuple(self.choices),
            selection=tuple(_written(condition) for _, condition, _ in self._conditions),
            applied=frozenset(self._applied),
            lines_left_out=self._left_out,
        )

    def _is_between_parts(self, row: Row) -> bool:
        """Return whether a row repeats the headings, or is a banner merged across the table."""
        if len(row.cells) < 2:
            return False
        banner = all(isinstance(cell, cells.MergedCell) for cell in row.cells[1:])
        return row.cells == self.sheet.headings or (banner and cells.is_own(row.cells[0]))

    def _usable_conditions(self) -> Iterable[tuple[int, Condition, set[str]]]:
        option = setting(self.options.source_of("select"))
        optional = "select" in self.options.optional
        if self.options.select == ():
            self.apply("select")
        for condition in self.options.select or ():
            if optional and self.sheet.find(condition.heading) is None:
                self._pass_over(condition)
                continue
            index = self.sheet.index_of(condition.heading, option)
            present = {spelling(cell): cell for cell in dict.fromkeys(self.sheet.column(index))}
            wanted = _alternatives(condition.values, present)
            absent = [value for key, value in wanted.items() if key not in present]
            if len(absent) == len(wanted) and optional:
                self._pass_over(condition)
                continue
            if len(absent) == len(wanted):
                checks.choice(absent[0], self._column(index), list(present.values())[:30])
            if absent:
                self.warn(
                    DataWarning(
                        "{where}: no row has the value {values}.",
                        where=self._column(index),
                        values=", ".join(absent),
                    )
                )
            self.apply("select")
            yield index, condition, set(wanted)

    def _column(self, index: int) -> Message:
        name = self.sheet.names[index]
        return Message('{where}, column "{name}"', where=self.sheet.where, name=name)

    def _pass_over(self, condition: Condition) -> None:
        self.choices.append(
            Message("The selection {text} does not apply to it.", text=_written(condition))
        )

    def select(self) -> None:
        """Drop the rows that fail the conditions of `select`; refuse if none is left."""
        for index, condition, wanted in self._conditions:
            values = Counter(self.value(row, index) for row in self.rows)
            dropped = {cell for cell in values if (spelling(cell) in wanted) == condition.excluded}
            self.leave_out_these(
                "not_selected", (row for row in self.rows if row.cells[index] in dropped)
            )
            self.choices.append(Message("Selection: {text}.", text=_written(condition)))
            near = [cell for cell in dropped if cell and spelling(cells.certain(cell)) in wanted]
            # So many blanks may be merged cells that were saved as text.
            near += [""] * ("" in dropped and 3 * values[""] >= values.total())
            if near and not condition.excluded:
                self.warn(
                    DataWarning(
                        "{where}: rows left out because this cell is empty or doubtful ({values}): "
                        "{count}. To keep them, add their value to {option}.",
                        where=self._column(index),
                        values=", ".join(f'"{cell}"' for cell in sorted(near)),
                        count=sum(values[cell] for cell in near),
                        option=setting(self.options.source_of("select")),
                    )
                )
        if not self.rows:
            raise InputError(
                "{where}: no row is left after the selection. Widen {option}.",
                where=self.sheet.where,
                option=self.options.flag("select"),
            )


def _alternatives(values: Sequence[str], present: dict[str, str]) -> dict[str, str]:
    """Return the values that a condition accepts, by their normalised spelling.

    "F|F?" is two values, unless the column holds it as one.
    """
    parts = (
        [value] if spelling(value) in present else re.split(r"\|" if "|" in value else ",", value)
        for value in values
    )
    return {spelling(part.strip()): part.strip() for some in parts for part in some}


def _written(condition: Condition) -> str:
    sign = "!=" if condition.excluded else "="
    return f"{condition.heading}{sign}{'|'.join(condition.values)}"
