"""Read a reference from a table of counts, with its age classes in rows or in columns."""

import numpy as np

from paleodem.core import labels
from paleodem.core.language import Message
from paleodem.data.ages import class_order
from paleodem.data.codebook import Entry, doubtful, question
from paleodem.data.counts import numbered
from paleodem.data.meanings import INDIVIDUAL, NOTE, TOTAL
from paleodem.data.reference import Reference
from paleodem.reading.files.grid import NoSuchTable
from paleodem.reading.files.sheet import Sheet, no_data
from paleodem.reading.options import AS_FOUND, ReadOptions
from paleodem.reading.tables.count_tables import (
    AS_COUNTS,
    AS_TOTAL,
    COLUMNS,
    ROWS,
    Counts,
    label_column,
)
from paleodem.reading.words import cells, headings

_OLDEST_CLASS = 110


def from_table(
    sheet: Sheet, ages_given: bool = False, options: ReadOptions = AS_FOUND
) -> Reference:
    """Return the reference in a table of counts, whether its ages are in rows or in columns.

    With `ages_given`, the user gives the class limits, so headings 0, 1, 2... are not read as ages.
    """
    table = Counts(sheet, options)
    table.find_label(label_column(sheet), "score", "age")
    if len(sheet.rows) < 2 and not any(map(cells.is_number, sheet.rows[0].cells)):
        raise no_data(sheet.where)
    if sum(_may_count(sheet, index) for index in table.lines[COLUMNS]) < 2:
        raise NoSuchTable(
            Message(
                "{where} is neither a table of counts by stage and age class, nor a list of "
                "individuals with their ages. Its columns are: {names}.",
                where=sheet.where,
                names=sheet.listed(range(sheet.width)),
            )
        )
    table.leave_out_notes()
    table.leave_out_totals()
    _leave_out_unlabelled_totals(table)
    if table.names(COLUMNS) is None:
        _query_hidden_labels(table)
    table.settle()
    role = _role_of_rows(table)
    account = table.finish(role)
    if error := table.bad_labels(ROWS) or table.bad_labels(COLUMNS):
        raise error
    by_stage, by_age = (COLUMNS, ROWS) if role.meaning == "age" else (ROWS, COLUMNS)
    values, stages, classes = table.values(by_stage), table.names(by_stage), table.names(by_age)
    order, ages = (
        class_order(classes, sheet.where) if classes else (list(range(values.shape[1])), None)
    )
    if not ages_given and _counts_from_zero(classes) and stages and not _counts_from_zero(stages):
        # Unless both sides are numbered so, as pandas does, these are ages.
        ages = [float(age) for age in range(len(order))]
    if stages and tuple(name.removeprefix("V") for name in stages) == numbered(len(stages)):
        stages = None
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


def _leave_out_unlabelled_totals(table: Counts) -> None:
    warning = Message(
        "{where}: the last row or column is the sum of the others, so it was taken for a total.",
        where=table.sheet.where,
    )
    for axis in (ROWS, COLUMNS):
        names, lines = table.names(axis), table.values(axis)
        unnamed = names is None or not labels.bounds(names[-1])
        # With so few numbers, or such small ones, it could be chance.
        is_large = min(lines.shape) >= 3 and lines[-1].sum() >= 30
        if unnamed and is_large and table.ends_with_sum(axis):
            entry = doubtful(AS_TOTAL[axis], warning, AS_COUNTS[axis])
            table.leave_out(axis, table.lines[axis][-1], TOTAL, entry)


def _query_hidden_labels(table: Counts) -> None:
    """Ask about a table without headings whose first row or column could be labels, not counts."""
    first_row, first_column = table.values(ROWS)[0], table.values(COLUMNS)[0]
    steps = set(np.diff(first_row)[1:])
    like_ages = (
        len(first_row) >= 4
        and first_row[1] > first_row[0] >= 15
        and steps in ({5}, {10})
        and first_row[-1] % 5 == 0
    )
    like_stages = (
        table.names(ROWS) is None
        and len(first_column) >= 4
        and np.array_equal(first_column, np.arange(len(first_column)) + 1)
    )
    asked = Message(
        "{where}: the first row or column could be labels or counts. Start the file with a "
        'row of headings, such as "stage 20-29 30-39 40+".',
        where=table.sheet.at(table.sheet.rows[0]),
    )
    if like_ages:
        table.leave_out(ROWS, table.lines[ROWS][0], NOTE, question(asked, NOTE, INDIVIDUAL))
    if like_stages:
        entry = question(asked, "score", "count")
        table.leave_out(COLUMNS, table.lines[COLUMNS][0], "row_numbers", entry)


def _role_of_rows(table: Counts) -> Entry:
    """Return the role of a table's row labels: "age" for age classes, or "score" for stages.

    Stages can be ranges too (0-4, 5-7), so it is decided by the size of the numbers in the labels,
    and by the heading above the row labels.
    """
    for role in ("score", "age"):
        if table.label in table.given(role):
            return Entry(role)
    rows, columns = table.names(ROWS), table.names(COLUMNS)
    in_rows, in_columns = _are_adult_ages(rows), _are_adult_ages(columns)
    corner = headings.corner_subjects(table.corner)
    if in_rows and in_columns and not corner:
        asked = Message(
            '{where}: both the rows and the columns look like age classes. Write "stage" or "age" '
            "in the corner, to say what the rows are.",
            where=table.sheet.where,
        )
        return question(asked, "score", "age")
    if in_rows == in_columns:
        are_ages = corner[:1] == ["age"] and rows is not None and _are_numbers(rows)
    else:
        # Under a corner such as "length", numbered columns are the ages, whatever the rows.
        ages_across = corner and "age" not in corner and _are_numbers(columns or [])
        are_ages = in_rows and (not ages_across or _are_in_years(rows))
    return Entry("age" if are_ages else "score")


def _are_numbers(names: list[str]) -> bool:
    return all(cells.is_number(name) or labels.bounds(name) for name in names)


def _are_adult_ages(names: list[str] | None) -> bool:
    ends = [labels.bounds(name) for name in names or [] if not labels.is_open_below(name)]
    starts = sorted(pair[0] for pair in ends if pair)
    if len(starts) < max(1, len(ends)) or starts[-1] > _OLDEST_CLASS:
        return False
    return starts[0] >= 12 or starts[-1] >= 45 or _are_in_years(names)


def _are_in_years(names: list[str] | None) -> bool:
    return any({"ans", "year"} & set(headings.words(name)) for name in names or [])
