"""What files with one row a skeleton have in common."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from paleodem import checks, labels
from paleodem.arrays import Floats
from paleodem.errors import DataWarning, InputError
from paleodem.reading import cells
from paleodem.reading.grid import Row
from paleodem.reading.sheet import Sheet
from paleodem.stages import Stages


def selected(sheet: Sheet, select: Mapping[str, object] | None) -> Sheet:
    for heading, wanted in (select or {}).items():
        index = sheet.index_of(heading, "select")
        values = {labels.folded(cell): cell for cell in sheet.column(index)}
        if labels.folded(str(wanted)) not in values:
            checks.choice(str(wanted), sheet.where, list(values.values())[:30])
        sheet = sheet.with_rows(
            [
                row
                for row in sheet.rows
                if labels.folded(row.cells[index]) == labels.folded(str(wanted))
            ]
        )
    return sheet


def without_totals(sheet: Sheet, count: int | None) -> Sheet:
    totals = [
        row
        for row in sheet.rows
        if any(cells.is_total(cell) for cell in row.cells[:2] + row.cells[-1:] if len(cell) < 15)
    ]
    kept = sheet.with_rows(
        [row for row in sheet.rows if not any(row is total for total in totals[:1000])]
    )
    if count is not None and len(totals) == 1:
        sheet.numbers.check_total(
            totals[0].cells[count], weights(kept, count).tolist(), totals[0].where
        )
    return kept


def count_column(sheet: Sheet, taken: Sequence[int]) -> int | None:
    """A column of counts, unless it only numbers the rows."""
    for index in sheet.about(cells.COUNT):
        if (
            index in taken
            or cells.is_about(sheet.headings[index], cells.IDENTIFIER)
            or "%" in sheet.headings[index]
        ):
            continue
        others = [i for i in range(sheet.width) if i != index]
        repeats = len({tuple(row.cells[i] for i in taken) for row in sheet.rows}) < len(sheet.rows)
        plainly_counts = {"count", "effectif", "freq", "frequence", "frequency"} & set(
            cells.words(sheet.headings[index])
        )
        if plainly_counts or (
            sheet.is_numeric(index) and others and not (repeats and identifies(sheet, index))
        ):
            return index
    return None


def identifies(sheet: Sheet, index: int) -> bool:
    """Whether a column names the rows: by its heading, or as no value comes twice."""
    column = sheet.column(index)
    return cells.is_about(sheet.headings[index], cells.IDENTIFIER) or len(set(column)) == len(
        column
    )


def weights(sheet: Sheet, count: int | None) -> Floats:
    if count is None:
        return np.ones(len(sheet.rows))
    return np.array([sheet.numbers.count(row.cells[count], row.where) for row in sheet.rows])


def scored(sheet: Sheet, column: int, stages: Stages) -> Iterator[tuple[Row, Floats | None]]:
    """Each row with its share of each stage; None where it has no score."""
    cells.refuse_dates({row.cells[column]: row.where for row in reversed(sheet.rows)}.items())
    known: dict[str, Floats | None] = {}
    for row in sheet.rows:
        if (score := row.cells[column]) not in known:
            missing = cells.is_missing(score) and not stages.find(score)
            known[score] = None if missing else stages.share(score, row.where)
        yield row, known[score]


def no_score(sheet: Sheet, missing: float) -> list[DataWarning]:
    doubt = DataWarning(
        "{where}: {count:g} rows have no score and were left out.", where=sheet.where, count=missing
    )
    return [doubt] if missing else []


def chosen_column(sheet: Sheet, index: int) -> DataWarning:
    return DataWarning(
        '{where}: the scores were read from the column "{name}". `column` chooses another.',
        where=sheet.where,
        name=sheet.headings[index] or index + 1,
    )


def which_column(sheet: Sheet, what: str, indices: Sequence[int]) -> InputError:
    return InputError(
        "{where}: it is not clear which column to read. Name it with {option}, among: {names}.",
        where=sheet.where,
        option=f"--{what}",
        names=", ".join(
            checks.shown(sheet.headings[i]) or f"({i + 1})"
            for i in (indices or range(sheet.width))[:30]
        ),
    )
