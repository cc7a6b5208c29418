"""A table of counts, with its labels and without its totals."""

from collections import Counter
from dataclasses import replace

import numpy as np

from paleodem.core import labels
from paleodem.core.errors import DataWarning, InputError
from paleodem.data.account import COUNTS, Account
from paleodem.data.counts import numbered
from paleodem.reading.files.grid import Row
from paleodem.reading.files.sheet import Sheet, no_data
from paleodem.reading.options import AS_FOUND, ReadOptions
from paleodem.reading.words import cells, headings

ROWS, COLUMNS = 0, 1


class Counts:
    """A table of counts read from a sheet, without its totals and its notes.

    `values` is (row, column). `label` is the index of the sheet's column of row labels, if any.
    `sites` is the axis, ROWS or COLUMNS, that lists sites, if any. Along it, a label such as
    "Somme" (French for "sum", and a place) names a site unless its counts are the sum of the
    others.
    """

    def __init__(
        self,
        sheet: Sheet,
        label: int | None,
        sites: int | None = None,
        options: ReadOptions = AS_FOUND,
    ) -> None:
        self._sheet, self._label = sheet, label
        self._left_out: Counter[str] = Counter()
        self.warnings: list[DataWarning] = []
        self._rows = self._without_notes()
        if label is not None:
            cells.refuse_dates((row.cells[label], sheet.at(row, label)) for row in self._rows)
        if sheet.heading:
            cells.refuse_dates((name, sheet.at(sheet.heading)) for name in sheet.headings)
        self._columns = count_columns(sheet.with_rows(self._rows), label)
        if not self._columns:
            raise no_data(sheet.where)
        self._remove_totals(sites)
        if sites == COLUMNS:
            self._remove_unscored(options)
        self.values = np.array([self._counts([row], self._columns) for row in self._rows])

    @property
    def rows(self) -> list[str] | None:
        """The label of each row, or None if no row has one."""
        names = list(map(self._name, self._rows))
        return names if any(names) else None

    @property
    def columns(self) -> list[str] | None:
        """The heading of each column of counts, or None if none has one."""
        names = [self._sheet.headings[index] for index in self._columns]
        return names if any(names) else None

    @property
    def corner(self) -> str:
        """The heading above the row labels; empty if there is none."""
        return "" if self._label is None else self._sheet.headings[self._label]

    def _name(self, row: Row) -> str:
        return "" if self._label is None else row.cells[self._label]

    def _counts(self, rows: list[Row], columns: list[int]) -> list[float]:
        sheet = self._sheet
        return [sheet.numbers.count(r.cells[i], sheet.at(r, i)) for r in rows for i in columns]

    def _without_notes(self) -> list[Row]:
        """Return the sheet's rows, without the notes at their end.

        A note is words beside the table, or a sentence where a label would be.
        """
        sheet, rows = self._sheet, list(self._sheet.rows)
        while len(rows) > 1 and sheet.width > 1:
            filled = {i: cell for i, cell in enumerate(rows[-1].cells) if cells.is_own(cell)}
            beside = sheet.heading and not any(sheet.headings[i] or i == 0 for i in filled)
            lone = len(filled) == 1 and self._label not in filled
            words = all(cells.kind(cell) == "word" for cell in filled.values())
            sentence = words and (lone or (" " in self._name(rows[-1]) and len(filled) > 1))
            if not (sentence or (beside and len(filled) == 1)):
                break
            rows.pop()
            self._left_out["note"] += 1
        return rows

    def _remove_totals(self, sites: int | None) -> None:
        """Drop the rows and the columns of totals, after checking that they add up."""
        sheet = self._sheet
        rows = [row for row in self._rows if not headings.may_be_total(self._name(row))]
        columns = [i for i in self._columns if not headings.may_be_total(sheet.headings[i])]
        rows, columns = rows or self._rows, columns or self._columns

        def is_total(name: str, axis: int, lines: list[tuple[Row, int, list[float]]]) -> bool:
            sums = [(row.cells[index], parts, sheet.at(row, index)) for row, index, parts in lines]
            if axis == sites and not labels.folded(name).startswith("tot"):
                return all(sheet.numbers.is_total(*total) for total in sums)
            for total in sums:
                sheet.numbers.check_total(*total)
            return True

        self._columns = [
            i
            for i in self._columns
            if i in columns
            or not is_total(
                sheet.headings[i], COLUMNS, [(row, i, self._counts([row], columns)) for row in rows]
            )
        ]
        before = len(self._rows)
        self._rows = [
            row
            for row in self._rows
            if row in rows
            or not is_total(
                self._name(row), ROWS, [(row, i, self._counts(rows, [i])) for i in columns]
            )
        ]
        self._left_out["summary"] += before - len(self._rows)

    def _remove_unscored(self, options: ReadOptions) -> None:
        unscored = [r for r in self._rows if self._name(r) and options.is_missing(self._name(r))]
        if unscored and len(unscored) < len(self._rows):
            self._rows = [row for row in self._rows if row not in unscored]
            self._left_out["no_score"] += len(unscored)
            self.warnings.append(
                DataWarning(
                    "{where}: the individuals counted under {labels} have no score, and were left "
                    "out.",
                    where=self._sheet.where,
                    labels=", ".join(map(self._name, unscored)),
                )
            )

    def drop_last(self, axis: int) -> None:
        """Drop the last row or column, by `axis`, as being a total that has no label."""
        self.values = np.delete(self.values, -1, axis)
        if axis == COLUMNS:
            self._columns.pop()
        else:
            self._rows.pop()
            self._left_out["summary"] += 1

    def refuse_gaps_in(self, names: list[str] | None) -> None:
        """Raise `InputError` if some of these row or column labels are empty."""
        if names and not all(names):
            raise InputError(
                "{where}: some rows or columns have a label and others do not. Label them all.",
                where=self._sheet.where,
            )

    def account(self, label_role: str, applied: frozenset[str] = frozenset()) -> Account:
        """Return the `Account` of this table, whose row labels have the role `label_role`.

        `applied` names the reading options that served.
        """
        roles = {label_role: [] if self._label is None else [self._label], "count": self._columns}
        account = self._sheet.account(
            COUNTS, roles if self._sheet.heading else {}, self._rows, self._left_out, self.warnings
        )
        return replace(account, applied=applied)


def label_column(sheet: Sheet) -> int | None:
    """Return the index of the column that labels the rows of a table of counts, or None."""
    filled = [index for index in range(sheet.width) if sheet.tally(index)]
    named = [
        index
        for index in sheet.columns_headed(headings.corner_subjects)
        if index in filled
        and (index == 0 or headings.scale(sheet.headings[index]) != headings.BONE)
    ]
    wordy = [
        index
        for index in filled
        if not sheet.is_numeric(index)
        and not labels.bounds(sheet.headings[index])
        and not any(map(cells.is_share, sheet.tally(index)))
        and not any(isinstance(cell, cells.ErrorCell) for cell in sheet.tally(index))
    ]
    ordered = [
        index
        for index in wordy
        if labels.natural_order([c for c in sheet.tally(index) if not headings.may_be_total(c)])
    ]
    if named or ordered:
        return (named or ordered)[0]
    first, *later_headings = sheet.headings
    if later_headings and sheet.heading and not labels.is_open_below(first):
        # Numbers are labels under an empty corner, or one that differs from the other headings.
        is_unlike_the_rest = (
            not labels.bounds(first)
            and not headings.is_total(first)
            and not any(map(str.isdigit, first))
            and bool(labels.bounds(later_headings[0]))
        )
        if (not first and any(later_headings)) or (is_unlike_the_rest and 0 in filled):
            return 0
    if (
        not sheet.heading
        and all(row.starts_quoted for row in sheet.rows)
        and sheet.column(0) == list(numbered(len(sheet.rows)))
    ):
        return 0
    return wordy[0] if wordy else None


def count_columns(sheet: Sheet, label: int | None) -> list[int]:
    """Return the indices of a table's columns of counts; refuse a table that has only shares.

    The column `label`, those of remarks, and those of shares beside counts are left out.
    """

    def holds_numbers(index: int) -> bool:
        name, tally = sheet.headings[index], sheet.tally(index)
        if labels.bounds(name) or labels.value(name) is not None:
            return True
        if not tally:
            return any(map(str.isdigit, name))
        return all(map(cells.is_missing, tally)) or any(
            cells.is_number(cell) or cells.is_share(cell) or isinstance(cell, cells.ErrorCell)
            for cell in tally
        )

    def holds_shares(index: int) -> bool:
        tally = sheet.tally(index)
        return headings.is_share(sheet.headings[index]) or (
            bool(tally) and all(map(cells.is_share, tally))
        )

    numeric = [index for index in range(sheet.width) if index != label and holds_numbers(index)]
    counted = [index for index in numeric if not holds_shares(index)]
    if numeric and not counted:
        raise InputError(
            "{where}: the table holds shares ({names}), not counts. The precision of an estimate "
            "depends on the number of individuals: give that.",
            where=sheet.where,
            names=sheet.listed(numeric),
        )
    return counted
