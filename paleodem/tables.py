"""The two inputs of every method, checked once and immutable: a reference and a site."""

from collections import Counter
from collections.abc import Iterable
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from paleodem import checks
from paleodem.account import Account
from paleodem.ages import checked_limits, class_labels
from paleodem.arrays import Floats, frozen
from paleodem.errors import DataWarning, InputError
from paleodem.language import Message, setting


class _Read:
    """What may come from a file."""

    account: Account | None = None

    def read_as(self, account: Account | None) -> Self:
        read = copy(self)
        vars(read).update(account=account)
        return read


@dataclass(frozen=True, init=False, eq=False)
class Reference(_Read):
    """Individuals of known age, counted by stage (rows) and age class (columns).

    Parameters
    ----------
    counts
        The table. Counts may be fractional.
    ages
        Lower limit of each class, included in it. The last class is open.
    stages
        Label of each row.
    name
        What results call the table.
    warnings
        What was noticed while reading it.
    """

    counts: Floats
    ages: Floats | None
    stages: tuple[str, ...] | None
    name: str
    warnings: tuple[DataWarning, ...]

    def __init__(
        self,
        counts: ArrayLike,
        *,
        ages: ArrayLike | None = None,
        stages: Iterable[object] | None = None,
        name: str = "",
        warnings: Iterable[DataWarning] = (),
    ) -> None:
        table = _checked_table(counts)
        limits = None if ages is None else checked_limits(ages)
        if limits is not None and len(limits) != table.shape[1]:
            raise InputError(
                "`ages` gives {given} classes but `reference` has {columns} columns. "
                "Give the lower limit of each column, and no upper limit for the last.",
                given=len(limits),
                columns=table.shape[1],
            )
        labels = checked_stages(stages, len(table), setting("reference"))
        vars(self).update(
            counts=table, ages=limits, stages=labels, name=name, warnings=tuple(warnings)
        )

    @cached_property
    def classes(self) -> tuple[str, ...]:
        """Labels of the age classes; their numbers where the limits are unknown."""
        return numbered(self.counts.shape[1]) if self.ages is None else class_labels(self.ages)


@dataclass(frozen=True, init=False, eq=False)
class Site(_Read):
    """Skeletons of unknown age, counted by stage.

    Parameters
    ----------
    counts
        One count a stage. Counts may be fractional or zero.
    stages
        Label of each count. If the reference has labels too, they decide the order.
    name
        What results call the site.
    warnings
        What was noticed while reading it.
    """

    counts: Floats
    stages: tuple[str, ...] | None
    name: str
    warnings: tuple[DataWarning, ...]

    def __init__(
        self,
        counts: ArrayLike,
        *,
        stages: Iterable[object] | None = None,
        name: str = "",
        warnings: Iterable[DataWarning] = (),
    ) -> None:
        where = setting("site")
        vector = checks.counts(counts, where)
        _check_stage_count(len(vector), where, least=1)
        _check_total(vector, where)
        labels = checked_stages(stages, len(vector), where)
        vars(self).update(counts=vector, stages=labels, name=name, warnings=tuple(warnings))


def stage_labels(site: Site, reference: Reference) -> tuple[str, ...]:
    return reference.stages or site.stages or numbered(len(site.counts))


def stage_names(reference: Reference) -> tuple[str, ...]:
    return reference.stages or numbered(len(reference.counts))


def numbered(count: int) -> tuple[str, ...]:
    return tuple(str(rank) for rank in range(1, count + 1))


def _checked_table(counts: object) -> Floats:
    where = setting("reference")
    rows = checks.items(counts, where)
    _check_stage_count(len(rows), where, least=2)
    table: list[Floats] = []
    for index, row in enumerate(rows):
        place = checks.row(where, index)
        cells = checks.counts(row, place)
        if table:
            check_row_length(len(cells), len(table[0]), place)
        elif not 2 <= len(cells) <= checks.MAX_CLASSES:
            raise InputError(
                "`reference`: the table must have from 2 to {limit} age classes (columns), "
                "not {classes}.",
                classes=len(cells),
                limit=checks.MAX_CLASSES,
            )
        table.append(cells)
    result = frozen(table)
    _check_total(result, where)
    return result


def check_row_length(length: int, expected: int, where: Message) -> None:
    if length != expected:
        raise InputError(
            "{where}: {length} values, where other rows have {expected}. "
            "Fill every cell, with 0 where nobody was counted.",
            where=where,
            length=length,
            expected=expected,
        )


def _check_stage_count(stages: int, where: Message, least: int) -> None:
    if not least <= stages <= checks.MAX_STAGES:
        raise InputError(
            "{where}: give from 2 to {limit} stages, not {stages}.",
            where=where,
            stages=stages,
            limit=checks.MAX_STAGES,
        )


def _check_total(counts: Floats, where: Message) -> None:
    with np.errstate(over="ignore"):
        total = counts.sum()
    if total == 0:
        raise InputError(
            "{where} is empty: every count is 0. At least one individual is needed.", where=where
        )
    if total > checks.MAX_INDIVIDUALS:
        raise InputError(
            "{where}: {total:.10g} individuals, more than the limit of {limit}. Check the counts.",
            where=where,
            total=total,
            limit=checks.MAX_INDIVIDUALS,
        )


def checked_stages(
    stages: Iterable[object] | None, expected: int, where: Message
) -> tuple[str, ...] | None:
    if stages is None:
        return None
    labels = tuple(str(stage).strip() for stage in stages)
    if len(labels) != expected:
        raise InputError(
            "{where}: {labels} stage labels for {stages} stages. Give one for each.",
            where=where,
            labels=len(labels),
            stages=expected,
        )
    label, uses = Counter(labels).most_common(1)[0]
    if uses > 1:
        raise InputError(
            '{where}: the stage "{label}" appears more than once. Add up its counts.',
            where=where,
            label=checks.shown(label),
        )
    return labels
