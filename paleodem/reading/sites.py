"""Sites from a file: counts by stage, or one row a skeleton."""

from collections.abc import Mapping

import numpy as np

from paleodem import checks, labels
from paleodem.arrays import Floats
from paleodem.errors import DataWarning, InputError
from paleodem.reading import cells, records
from paleodem.reading.reference import Counts, counts
from paleodem.reading.sheet import Sheet
from paleodem.stages import Stages, in_order_of
from paleodem.tables import Reference, Site, checked_stages


def from_sheet(
    sheet: Sheet,
    reference: Reference,
    column: str | None = None,
    group: str | None = None,
    select: Mapping[str, object] | None = None,
) -> dict[str, Site]:
    """By the name of their group, row or column; a lone site has the name ""."""
    stages = Stages.of(reference)
    if group is None and not select and _is_table_of_counts(sheet, stages, column):
        found = _from_counts(sheet, stages)
        if column is not None:
            name = checks.choice(
                next((n for n in found if labels.folded(n) == labels.folded(column)), column),
                sheet.where,
                found,
            )
            found = {name: found[name]}
        return {name: in_order_of(site, reference) for name, site in found.items()}
    return _from_records(records.selected(sheet, select), stages, column, group)


def _is_table_of_counts(sheet: Sheet, stages: Stages, column: str | None) -> bool:
    headed = sheet.about(cells.STAGE | cells.SCORE)
    if _stages_are_headings(sheet, stages):
        return True
    if len(sheet.rows) == 1 and not headed:
        return True
    if sheet.width == 1:
        numbers = sheet.is_numeric(0)
        return (
            numbers
            and not headed
            and (
                len(sheet.rows) <= 2 * len(stages.names)
                or bool(sheet.about(cells.COUNT - {"squelette", "skeleton"}))
            )
        )
    wordy = [
        i
        for i in range(sheet.width)
        if not sheet.is_numeric(i) and not cells.is_about(sheet.headings[i], cells.IDENTIFIER)
    ]
    label = (headed or wordy or [0])[0]
    names = [labels.key(name) for name in sheet.column(label) if name]
    if column is not None and labels.folded(column) == labels.folded(sheet.headings[label]):
        return False
    if (
        len(headed) > 1
        or sheet.about(cells.IDENTIFIER | (cells.AGE if headed else frozenset()))
        or len(sheet.rows) > len(stages.names) + 1
    ):
        return False
    has_numbers = any(sheet.is_numeric(i) for i in range(sheet.width) if i != label) or bool(
        sheet.about(cells.COUNT)
    )
    are_stages = sum(stages.named(name) is not None for name in names) >= max(1, len(names) - 1)
    raw_scores = stages.has_ranges and sheet.is_numeric(label) and bool(headed)
    return (
        has_numbers
        and not raw_scores
        and len(set(names)) == len(names)
        and (are_stages or len(names) >= len(stages.names))
    )


def _stages_are_headings(sheet: Sheet, stages: Stages) -> bool:
    ranges = sum(bool(labels.bounds(name)) for name in sheet.headings)
    return max(
        ranges, sum(stages.named(name) is not None for name in sheet.headings if name)
    ) >= max(2, min(len(stages.names), sheet.width) - 1) and not sheet.about(
        cells.COUNT - {"total"}
    )


def _from_counts(sheet: Sheet, stages: Stages) -> dict[str, Site]:
    table = counts(sheet)
    values, names, sites = table.values, table.rows, table.columns
    if _stages_are_headings(sheet, stages) or len(values) == 1:
        values, names, sites = values.T, sites, names
    elif names is None and values.shape[1] > 1:
        values, names, sites = _numbered_rows(table, sheet, stages)
    if names is not None and not all(names[:-1]):
        raise InputError(
            "{where}: some rows or columns have a label and others do not. Label them all.",
            where=sheet.where,
        )
    if names and all(name in (f"V{rank}", "") for rank, name in enumerate(names, 1)):
        names = None
    if (
        len(values) == len(stages.names) + 1
        and not (names and names[-1])
        and np.allclose(values[:-1].sum(axis=0), values[-1])
    ):
        values, names = values[:-1], names and names[:-1]
    if (
        names
        and stages.has_ranges
        and sheet.heading
        and not sheet.headings[0]
        and names == [str(n + 1) for n in range(len(names))]
    ):
        names = None  # R's row numbers.
    if values.shape[1] == 1:
        return {"": Site(values[:, 0], stages=names, name=sheet.name)}
    if not sites or len(set(sites)) < len(sites):
        raise _not_a_site(sheet)
    return {
        site: Site(counts, stages=names, name=f"{sheet.name}: {site}")
        for site, counts in zip(sites, values.T, strict=True)
    }


def _numbered_rows(
    table: Counts, sheet: Sheet, stages: Stages
) -> tuple[Floats, list[str] | None, list[str] | None]:
    """All numbers: the first column must number the stages, or each column be a named site."""
    first = [f"{value:g}" for value in table.values[:, 0]]
    if sorted(table.values[:, 0]) == list(range(1, len(stages.names) + 1)) or all(
        stages.named(name) is not None for name in first
    ):
        return table.values[:, 1:], first, table.columns and table.columns[1:]
    return table.values, None, table.columns


def _not_a_site(sheet: Sheet) -> InputError:
    return InputError(
        "{where} holds a table without headings. A site is one row or one column of counts, with "
        "or without stage labels, or a list of skeletons under headings.",
        where=sheet.where,
    )


def _from_records(
    sheet: Sheet, stages: Stages, column: str | None, group: str | None
) -> dict[str, Site]:
    grouping = None if group is None else sheet.index_of(group, "group")
    score, doubts = (
        _score_column(sheet, stages, grouping)
        if column is None
        else (sheet.index_of(column, "column"), [])
    )
    count = records.count_column(sheet, [score] if grouping is None else [score, grouping])
    sheet = records.without_totals(sheet, count)
    _refuse_stage_numbers(sheet, score, stages)
    if (
        sheet.width == 1
        and len(stages.names) > 3
        and sorted(sheet.column(0)) == sorted(stages.names)
    ):
        raise InputError(
            "{where} lists each stage once, without a count. Add the counts.", where=sheet.where
        )
    if count is not None and sheet.width == 2:
        # Nothing tells two rows of one stage apart, so one of them is a slip.
        checked_stages(sheet.column(score), len(sheet.rows), sheet.where)
    totals: dict[str, Floats] = {}
    spelling: dict[str, str] = {}
    missing = 0.0
    for (row, share), weight in zip(
        records.scored(sheet, score, stages), records.weights(sheet, count), strict=True
    ):
        name = "" if grouping is None else row.cells[grouping] or "NA"
        name = spelling.setdefault(labels.folded(name), name)
        if share is None:
            missing += weight
        else:
            totals[name] = totals.get(name, 0) + weight * share
    if not any(total.any() for total in totals.values()):
        raise InputError("{where}: no skeleton has a score.", where=sheet.where)
    doubts += records.no_score(sheet, missing)
    return {
        name: Site(
            total,
            stages=stages.names,
            name=f"{sheet.name}: {name}" if name else sheet.name,
            warnings=doubts,
        )
        for name, total in totals.items()
        if total.any()
    }


def _score_column(
    sheet: Sheet, stages: Stages, grouping: int | None
) -> tuple[int, list[DataWarning]]:
    def fits(index: int) -> bool:
        scores = [cell for cell in sheet.column(index) if not cells.is_missing(cell)]
        return 0 < 0.8 * len(scores) <= sum(bool(stages.find(score)) for score in scores)

    headed = [index for index in sheet.about(cells.STAGE | cells.SCORE) if index != grouping]
    if len(headed) == 1:
        return headed[0], []
    others = [
        index
        for index in range(sheet.width)
        if index != grouping
        and not cells.is_about(sheet.headings[index], cells.AGE | cells.COUNT | cells.IDENTIFIER)
        and not (
            sheet.width > 1
            and len(sheet.rows) > len(stages.names)
            and records.identifies(sheet, index)
        )
    ]
    if not sheet.heading and sum(map(sheet.is_numeric, range(sheet.width))) > 1:
        raise _not_a_site(sheet)
    fitting = [index for index in headed or others if fits(index)] or (
        others if sheet.width == 1 else []
    )
    # A coefficient and the stage that was made from it say the same.
    readings = {tuple(map(stages.find, sheet.column(index))) for index in fitting}
    if len(readings) != 1:
        raise records.which_column(sheet, "column", fitting or headed)
    return fitting[0], [records.chosen_column(sheet, fitting[0])]


def _refuse_stage_numbers(sheet: Sheet, score: int, stages: Stages) -> None:
    """Stage numbers 1 to 5 would all pass for coefficients of the first stages."""
    scores = {cell for cell in sheet.column(score) if not cells.is_missing(cell)}
    values = [labels.value(cell.partition("/")[0]) for cell in scores]
    small = all(value is not None and 1 <= value <= len(stages.names) for value in values)
    from_zero = any(
        (ends := labels.bounds(part)) and ends[0] == 0
        for name in stages.names
        for part in labels.parts(name)
    )
    if (
        values
        and small
        and from_zero
        and not cells.is_about(sheet.headings[score], frozenset({"coefficient", "coeff", "coef"}))
    ):
        raise InputError(
            "{where}: the scores could be stage numbers or raw coefficients. Write the stages as "
            'the reference does ({stages}), or head the column "coefficient".',
            where=sheet.where,
            stages=checks.shown(", ".join(stages.names)),
        )
