"""Read a reference from a table of counts, with its age classes in rows or in columns."""

import numpy as np

from paleodem.core import labels
from paleodem.core.errors import DataWarning, InputError
from paleodem.core.language import Message
from paleodem.data.ages import class_order
from paleodem.data.counts import numbered
from paleodem.data.reference import Reference
from paleodem.reading.files.grid import NoSuchTable
from paleodem.reading.files.sheet import Sheet, no_data
from paleodem.reading.tables.count_tables import COLUMNS, ROWS, Counts, label_column
from paleodem.reading.words import cells, headings

_OLDEST_CLASS = 110


def from_table(sheet: Sheet, ages_given: bool = False) -> Reference:
    """Return the reference in a table of counts, whether its ages are in rows or in columns.

    With `ages_given`, the user gives the class limits, so headings 0, 1, 2... are not read as ages.
    """
    label = label_column(sheet)
    if len(sheet.rows) < 2 and not any(map(cells.is_number, sheet.rows[0].cells)):
        raise no_data(sheet.where)
    if sum(_may_count(sheet, index) for index in range(sheet.width) if index != label) < 2:
        raise NoSuchTable(
            Message(
                "{where} is neither a table of counts by stage and age class, nor a list of "
                "individuals with their ages. Its columns are: {names}.",
                where=sheet.where,
                names=sheet.listed(range(sheet.width)),
            )
        )
    table = Counts(sheet, label)
    _drop_unlabelled_totals(table, sheet.where)
    if table.columns is None:
        _refuse_hidden_labels(table, sheet)
    values, stages, classes = table.values, table.rows, table.columns
    if ages_in_rows := _ages_are_in_rows(table, sheet.where):
        values, stages, classes = values.T, classes, stages
    order, ages = (
        class_order(classes, sheet.where) if classes else (list(range(values.shape[1])), None)
    )
    if not ages_given and _counts_from_zero(classes) and stages and not _counts_from_zero(stages):
        # Unless both sides are numbered so, as pandas does, these are ages.
        ages = [float(age) for age in range(len(order))]
    if stages and tuple(name.removeprefix("V") for name in stages) == numbered(len(stages)):
        stages = None
    account = table.account("age" if ages_in_rows else "score")
    return Reference(
        values[:, order],
        ages=ages,
        stages=stages,
        name=sheet.origin.name,
        warnings=account.warnings,
    ).read_as(account)


def _may_count(sheet: Sheet, index: int) -> bool:
    shares = any(map(cells.is_share, sheet.tally(index)))
    return sheet.is_numeric(index) or shares or bool(labels.bounds(sheet.headings[index]))


def _counts_from_zero(names: list[str] | None) -> bool:
    return bool(names) and names == [str(rank) for rank in range(len(names or ()))]


def _drop_unlabelled_totals(table: Counts, where: Message) -> None:
    for axis, names in ((ROWS, table.rows), (COLUMNS, table.columns)):
        lines = np.moveaxis(table.values, axis, 0)
        unnamed = names is None or not labels.bounds(names[-1])
        # With so few numbers, or such small ones, it could be chance.
        if (
            unnamed
            and min(lines.shape) >= 3
            and lines[-1].sum() >= 30
            and np.allclose(lines[:-1].sum(axis=0), lines[-1])
        ):
            table.drop_last(axis)
            table.warnings.append(
                DataWarning(
                    "{where}: the last row or column is the sum of the others, so it was taken for "
                    "a total.",
                    where=where,
                )
            )
    table.refuse_gaps_in(table.rows)
    table.refuse_gaps_in(table.columns)


def _refuse_hidden_labels(table: Counts, sheet: Sheet) -> None:
    """Refuse a table without headings whose first row or column could be labels, not counts."""
    first_row, first_column = table.values[0], table.values[:, 0]
    steps = set(np.diff(first_row)[1:])
    like_ages = (
        len(first_row) >= 4
        and first_row[1] > first_row[0] >= 15
        and steps in ({5}, {10})
        and first_row[-1] % 5 == 0
    )
    like_stages = (
        table.rows is None
        and len(first_column) >= 4
        and np.array_equal(first_column, np.arange(len(first_column)) + 1)
    )
    if like_ages or like_stages:
        raise InputError(
            "{where}: the first row or column could be labels or counts. Start the file with a "
            'row of headings, such as "stage 20-29 30-39 40+".',
            where=sheet.at(sheet.rows[0]),
        )


def _ages_are_in_rows(table: Counts, where: Message) -> bool:
    """Return whether the rows of a table of counts are age classes, rather than stages.

    Stages can be ranges too (0-4, 5-7), so it is decided by the size of the numbers in the labels,
    and by the heading above the row labels.
    """
    in_rows, in_columns = _are_adult_ages(table.rows), _are_adult_ages(table.columns)
    corner = headings.corner_subjects(table.corner)
    if in_columns and not in_rows:
        return False
    if in_rows and not in_columns:
        # Under a corner such as "length", numbered columns are the ages, whatever the rows.
        could_be_ages = all(
            cells.is_number(name) or labels.bounds(name) for name in table.columns or []
        )
        return not corner or "age" in corner or not could_be_ages or _are_in_years(table.rows)
    rows_are_numbers = table.rows is not None and all(
        labels.bounds(name) or cells.is_number(name) for name in table.rows
    )
    if in_rows and not corner:
        raise InputError(
            '{where}: both the rows and the columns look like age classes. Write "stage" or "age" '
            "in the corner, to say what the rows are.",
            where=where,
        )
    return corner[:1] == ["age"] and rows_are_numbers


def _are_adult_ages(names: list[str] | None) -> bool:
    ends = [labels.bounds(name) for name in names or [] if not labels.is_open_below(name)]
    starts = sorted(pair[0] for pair in ends if pair)
    if len(starts) < max(1, len(ends)) or starts[-1] > _OLDEST_CLASS:
        return False
    return starts[0] >= 12 or starts[-1] >= 45 or _are_in_years(names)


def _are_in_years(names: list[str] | None) -> bool:
    return any({"ans", "year"} & set(headings.words(name)) for name in names or [])
