"""A reference from a table of counts, with its labels, totals and orientation."""

from dataclasses import dataclass, field

import numpy as np

from paleodem import labels
from paleodem.ages import class_order
from paleodem.arrays import Floats
from paleodem.errors import DataWarning, InputError
from paleodem.language import Message
from paleodem.reading import cells
from paleodem.reading.sheet import Sheet, no_data
from paleodem.tables import Reference, numbered, stage_names


@dataclass
class Counts:
    """A table without its totals. A side that has no labels has None."""

    values: Floats
    rows: list[str] | None
    columns: list[str] | None
    corner: str
    warnings: list[DataWarning] = field(default_factory=list)


def from_table(sheet: Sheet) -> Reference:
    table = counts(sheet)
    _drop_unlabelled_totals(table, sheet)
    if table.columns is None:
        _refuse_hidden_labels(table, sheet)
    values, stages, classes = table.values, table.rows, table.columns
    if _ages_are_in_rows(table, sheet.where):
        values, stages, classes = values.T, classes, stages
    order, ages = (
        class_order(classes, sheet.where) if classes else (list(range(values.shape[1])), None)
    )
    if stages and tuple(name.removeprefix("V") for name in stages) == numbered(len(stages)):
        stages = None
    return Reference(
        values[:, order], ages=ages, stages=stages, name=sheet.name, warnings=table.warnings
    )


def counts(sheet: Sheet) -> Counts:
    label = _label_column(sheet)
    names = [""] * len(sheet.rows) if label is None else sheet.column(label)
    cells.refuse_dates(zip(names, (row.where for row in sheet.rows), strict=True))
    if sheet.heading:
        cells.refuse_dates((name, sheet.heading.where) for name in sheet.headings)
    used = [index for index in range(sheet.width) if index != label and _holds_counts(sheet, index)]
    columns = [index for index in used if not cells.is_total(sheet.headings[index])]
    rows = [row for row, name in zip(sheet.rows, names, strict=True) if not cells.is_total(name)]
    if not rows or not columns:
        raise no_data(sheet.where)
    values = [
        [sheet.numbers.count(row.cells[index], row.where) for index in columns] for row in rows
    ]
    for row, parts in zip(rows, values, strict=True):
        for index in set(used) - set(columns):
            sheet.numbers.check_total(row.cells[index], parts, row.where)
    for row, name in zip(sheet.rows, names, strict=True):
        if cells.is_total(name):
            for index, totalled in zip(columns, zip(*values, strict=True), strict=True):
                sheet.numbers.check_total(row.cells[index], list(totalled), row.where)
    row_labels = [name for name in names if not cells.is_total(name)]
    headings = [sheet.headings[index] for index in columns]
    corner = "" if label is None else sheet.headings[label]
    return Counts(
        np.array(values),
        row_labels if any(row_labels) else None,
        headings if any(headings) else None,
        corner,
    )


def _label_column(sheet: Sheet) -> int | None:
    filled = [index for index in range(sheet.width) if any(sheet.column(index))]
    named = [i for i in sheet.about(cells.STAGE | cells.SCORE | cells.AGE) if i in filled]
    wordy = [
        index
        for index in filled
        if not sheet.is_numeric(index) and not labels.bounds(sheet.headings[index])
    ]
    ordered = [
        i
        for i in wordy
        if labels.natural_order([c for c in sheet.column(i) if c and not cells.is_total(c)])
    ]
    if named or ordered:
        return (named or ordered)[0]
    first, *others = sheet.headings
    if others and sheet.heading and not labels.is_open_below(first):
        # Numbers are labels under an empty corner, or one that differs from the other headings.
        odd_one = (
            not labels.bounds(first)
            and not cells.is_total(first)
            and not any(map(str.isdigit, first))
            and bool(labels.bounds(others[0]))
        )
        if (not first and any(others)) or (odd_one and 0 in filled):
            return 0
    if (
        not sheet.heading
        and all(row.starts_quoted for row in sheet.rows)
        and sheet.column(0) == list(numbered(len(sheet.rows)))
    ):
        return 0
    return wordy[0] if wordy else None


def _holds_counts(sheet: Sheet, index: int) -> bool:
    """Any column but one of remarks."""
    heading = sheet.headings[index]
    if labels.bounds(heading) or labels.value(heading) is not None:
        return True
    is_remarks = not any(cells.is_number(cell) for cell in sheet.column(index)) and not all(
        map(cells.is_missing, sheet.column(index))
    )
    unused = not any(sheet.column(index)) and not any(map(str.isdigit, heading))
    return not (is_remarks or unused or "%" in heading)


def _drop_unlabelled_totals(table: Counts, sheet: Sheet) -> None:
    doubt = DataWarning(
        "{where}: the last row or column is the sum of the others, so it was taken for a total.",
        where=sheet.where,
    )
    for axis, names in enumerate((table.rows, table.columns)):
        lines = np.moveaxis(table.values, axis, 0)
        unnamed = names is None or not labels.bounds(names[-1])
        # With so few numbers, or such small ones, it could be chance.
        if (
            unnamed
            and min(lines.shape) >= 3
            and lines[-1].sum() >= 30
            and np.allclose(lines[:-1].sum(axis=0), lines[-1])
        ):
            table.values, table.warnings = np.delete(table.values, -1, axis), [doubt]
            if names:
                names.pop()
    for names in (table.rows, table.columns):
        if names and not all(names):
            raise InputError(
                "{where}: some rows or columns have a label and others do not. Label them all.",
                where=sheet.where,
            )


def _refuse_hidden_labels(table: Counts, sheet: Sheet) -> None:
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
            where=sheet.rows[0].where,
        )


def _ages_are_in_rows(table: Counts, where: Message) -> bool:
    """Stages can be ranges too (0-4, 5-7), so the corner or the size of the numbers must tell."""
    in_rows, in_columns = _are_adult_ages(table.rows), _are_adult_ages(table.columns)
    corner = [
        word for word in cells.words(table.corner) if word in cells.STAGE | cells.SCORE | cells.AGE
    ]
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
    if len(starts) < max(1, len(ends)):
        return False
    return starts[0] >= 12 or starts[-1] >= 45 or _are_in_years(names)


def _are_in_years(names: list[str] | None) -> bool:
    return any({"ans", "year"} & set(cells.words(name)) for name in names or [])


def as_text(reference: Reference) -> str:
    """A table that R's read.table, and paleodem, read back."""

    def quoted(label: str) -> str:
        return '"' + label.replace("\\", "/").replace('"', '\\"') + '"'

    classes = (
        reference.classes
        if reference.ages is not None
        else [f"V{name}" for name in reference.classes]
    )
    lines = [" ".join(map(quoted, classes))]
    for stage, row in zip(stage_names(reference), reference.counts, strict=True):
        lines.append(" ".join([quoted(stage), *(f"{count:.10g}" for count in row)]))
    return "\n".join(lines) + "\n"
