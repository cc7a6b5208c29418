"""A reference: individuals of known age, counted by stage and age class."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from paleodem.core import checks
from paleodem.core.arrays import Floats, frozen
from paleodem.core.errors import DataWarning, InputError
from paleodem.core.language import setting
from paleodem.data.ages import AgeClasses, checked_limits
from paleodem.data.counts import (
    Named,
    Readable,
    check_row_length,
    check_stage_count,
    check_total,
    checked_stages,
    numbered,
)


@dataclass(frozen=True, init=False, eq=False)
class Reference(Readable):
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

    Attributes
    ----------
    classes
        The label of each age class. The parameters are attributes too, checked and read-only.

    References
    ----------
    Handbook of Palaeodemography (2013), section 13.2.1.

    Examples
    --------
    >>> paleodem.Reference([[9, 1], [1, 9]], ages=[20, 50]).classes
    ('20-49', '50+')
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
    def age_classes(self) -> AgeClasses:
        """The age classes of the table's columns."""
        unknown = AgeClasses(numbered(self.counts.shape[1]))
        return unknown if self.ages is None else AgeClasses.of(self.ages)

    @property
    def classes(self) -> tuple[str, ...]:
        """Labels of the age classes; their numbers where the limits are unknown."""
        return self.age_classes.labels

    def limits(self) -> Floats:
        """Return the lower limit of each class, or raise an `InputError` if they are unknown."""
        return self.age_classes.limits()


def one_row_table(counts: Floats, classes: AgeClasses, source: Named | None) -> Reference:
    """Return a one-row table of people by class, for results to show a reference without stages."""
    table, account = Reference.__new__(Reference), source and source.account
    vars(table).update(counts=frozen([counts]), ages=classes.ages, age_classes=classes, stages=None)
    vars(table).update(name=source.name if source else "", warnings=())
    vars(table).update({"account": account, "warnings": account.warnings} if account else {})
    return table


def stage_names(reference: Reference) -> tuple[str, ...]:
    """Return the labels of the reference's stages, or their numbers if it has none."""
    return reference.stages or numbered(len(reference.counts))


def regrouped(reference: Reference, ages: Floats | None) -> Reference:
    """Return the reference in the classes that start at `ages`, or unchanged if that is None.

    Columns that have no limits are given these. Columns that have some are added up.
    """
    if ages is None:
        return reference
    limits, counts, warnings = reference.ages, reference.counts, reference.warnings
    if limits is not None:
        check_coarser(limits, ages)
        counts = np.add.reduceat(counts, [0, *np.searchsorted(limits, ages[1:])], axis=1)
        if limits[0] != ages[0]:
            warning = DataWarning(
                "`ages` starts at {given:g}, but the first class of `reference` starts at {own:g}. "
                "Its counts are used as they are.",
                given=ages[0],
                own=limits[0],
            )
            warnings += (warning,)
    return Reference(
        counts, ages=ages, stages=reference.stages, name=reference.name, warnings=warnings
    ).read_as(reference.account)


def check_coarser(limits: Floats, ages: Floats) -> None:
    """Refuse `ages` unless their classes can be made by adding up those that start at `limits`."""
    if ages[1] <= limits[0] or not np.isin(ages[1:], limits).all() or ages[0] >= limits[1]:
        raise InputError(
            "`ages` ({given}) does not match the classes of `reference`, which start at "
            "{own}. Keep its first limit, and choose the others among these.",
            given=checks.listed(ages),
            own=checks.listed(limits),
        )


def _checked_table(counts: object) -> Floats:
    """Return a reference's counts as a read-only array (stage, class), or raise an `InputError`."""
    where = setting("reference")
    rows = checks.items(counts, where)
    check_stage_count(len(rows), where, least=2)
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
    check_total(result, where)
    return result
