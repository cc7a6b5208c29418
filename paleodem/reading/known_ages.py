"""A reference from one row for each individual of known age."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from paleodem import checks, labels
from paleodem.ages import class_order
from paleodem.arrays import Floats
from paleodem.errors import DataWarning, InputError
from paleodem.reading import cells, records
from paleodem.reading.grid import Row
from paleodem.reading.sheet import Sheet
from paleodem.stages import Stages
from paleodem.tables import Reference


def lists_individuals(sheet: Sheet) -> bool:
    return any(
        set(sheet.about(cells.STAGE | cells.SCORE)) - {age} for age in sheet.about(cells.AGE)
    )


def from_individuals(
    sheet: Sheet,
    ages: Floats | None,
    groups: Sequence[str] | None,
    column: str | None = None,
    age_column: str | None = None,
    select: Mapping[str, object] | None = None,
) -> Reference:
    sheet = records.selected(sheet, select)
    age = column_of_ages(sheet) if age_column is None else sheet.index_of(age_column, "age_column")
    score, doubts = (
        _score_column(sheet, age) if column is None else (sheet.index_of(column, "column"), [])
    )
    count = records.count_column(sheet, [age, score])
    sheet = records.without_totals(sheet, count)
    limits = _limits(sheet, age) if ages is None else ages
    stages = Stages(groups or _observed_stages(sheet, score))
    table = np.zeros((len(stages.names), len(limits)))
    unscored = unaged = too_young = 0.0
    for (row, share), weight in zip(
        records.scored(sheet, score, stages), records.weights(sheet, count), strict=True
    ):
        if share is None:
            unscored += weight
        elif (place := class_of(sheet, row, age, limits)) is None:
            unaged += weight
        else:
            too_young += weight * (place < 0)
            table[:, place] += weight * share * (place >= 0)
    doubts += records.no_score(sheet, unscored)
    if unaged:
        doubts.append(
            DataWarning(
                "{where}: {count:g} rows have no age and were left out.",
                where=sheet.where,
                count=unaged,
            )
        )
    if too_young:
        doubts.append(
            DataWarning(
                "{where}: {count:g} individuals are younger than {age:g} and were left out.",
                where=sheet.where,
                count=too_young,
                age=limits[0],
            )
        )
    return Reference(table, ages=limits, stages=stages.names, name=sheet.name, warnings=doubts)


def class_of(sheet: Sheet, row: Row, age: int, limits: Floats) -> int | None:
    """None without an age; -1 below the first limit. A limit belongs to the class it starts."""
    if cells.is_missing(cell := row.cells[age]):
        return None
    low, high = (
        labels.bounds(cell)
        or (sheet.numbers.value(re.sub(r" ?(ans|years)$", "", cell), row.where),) * 2
    )
    checks.number_between(low, row.where, 0, 150)
    place = int(np.searchsorted(limits, low, side="right")) - 1
    if place + 1 < len(limits) and high > limits[place + 1]:
        raise InputError(
            '{where}: the age "{age}" spans several classes.', where=row.where, age=cell
        )
    return place


def column_of_ages(sheet: Sheet) -> int:
    found = sheet.about(cells.AGE)
    if len(found) != 1:
        raise records.which_column(sheet, "age-column", found)
    return found[0]


def _score_column(sheet: Sheet, age: int) -> tuple[int, list[DataWarning]]:
    """Stages are preferred to the raw scores that they were made from."""
    stages, scores = (
        [i for i in sheet.about(subject) if i != age] for subject in (cells.STAGE, cells.SCORE)
    )
    if len(stages or scores) != 1:
        raise records.which_column(sheet, "column", stages or scores)
    (found,) = stages or scores
    return found, [records.chosen_column(sheet, found)] if set(scores) - {found} else []


def _limits(sheet: Sheet, age: int) -> Floats:
    classes = list(dict.fromkeys(cell for cell in sheet.column(age) if not cells.is_missing(cell)))
    limits = (
        class_order(classes, sheet.where)[1]
        if classes and all(map(labels.bounds, classes))
        else None
    )
    if limits is None:
        raise InputError(
            "{where} lists individuals. Give `ages`, the lower limits of the classes to count "
            "them in.",
            where=sheet.where,
        )
    return np.array(limits)


def _observed_stages(sheet: Sheet, score: int) -> list[str]:
    found = {
        labels.key(cell): labels.key(cell) if cells.is_number(cell) else cell
        for cell in reversed(sheet.column(score))
        if not cells.is_missing(cell)
    }
    checks.items(found.values(), sheet.where, 10 * checks.MAX_STAGES)
    whole = [
        name
        for name in found.values()
        if not re.search(r"[/-]|[.,]5$| ou | or ", labels.folded(name))
    ]
    # "III/IV" is no stage of its own, but "0-4" can be.
    simple = Stages([whole[place] for place in labels.natural_order(whole) or range(len(whole))])
    names = [name for name in found.values() if name in whole or not simple.find(name)]
    cells.refuse_dates((name, sheet.where) for name in names)
    order = labels.natural_order(names)
    if order is None or any("/" in name for name in names):
        raise InputError(
            "{where}: the order of the stages ({names}) is not evident. List them, in order, with "
            "`stages`.",
            where=sheet.where,
            names=checks.shown(", ".join(names)),
        )
    return [names[place] for place in order]
