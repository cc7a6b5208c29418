"""Coarser age classes, for the older methods that need no more classes than stages."""

from collections.abc import Iterable, Iterator
from functools import cache
from itertools import islice

import numpy as np

from legacy_methods.catalogue import Family
from legacy_methods.contenders.base import Contender
from legacy_methods.solvers.tables import column_shares, rank
from paleodem.core import checks
from paleodem.core.arrays import Floats
from paleodem.core.errors import InputError, Remedy
from paleodem.core.language import Message, joined
from paleodem.data.ages import AgeClasses
from paleodem.inference.problem import Problem

# These solve one equation for each stage, with one unknown for each class.
_LIMITED_FAMILIES = (Family.BEST_FIT, Family.STOPPED_EARLY)
_MOST_OFFERS = 3
# With fewer classes, the methods that fit a mortality law would be left out in their turn.
_FEWEST_FOR_A_LAW = 3


def too_many_classes(problem: Problem, contenders: Iterable[Contender]) -> InputError | None:
    """Return the error to show if some contenders lack stages for so many classes, or None.

    The error is not raised, since the other methods can run. It offers up to three coarser sets of
    `ages`, the finest first; none if the classes have no limits, or if no merging would serve.
    """
    table = problem.evidence.as_table()
    stages, classes = int(np.count_nonzero(table.counts.sum(axis=1))), len(table.classes)
    limited = [method.title for method in contenders if method.family in _LIMITED_FAMILIES]
    # Without stages there is no table for these methods, whatever its classes.
    if stages < 2 or classes <= stages or not limited:
        return None
    remedies = [] if table.ages is None else _remedies(table.counts, table.ages, stages)
    advice = (
        Message(
            "Add up neighbouring columns of the reference, to keep {most} at most.", most=stages
        )
        if table.ages is None
        else Message("Merge classes with `ages`, to keep {most} at most.", most=stages)
    )
    return InputError(
        "The reference has individuals in {stages} stages, for {classes} age classes. These older "
        "methods cannot work with more classes than stages, and would be left out: {methods}. "
        "{advice}",
        stages=stages,
        classes=classes,
        methods=joined(limited, ", "),
        advice=advice,
    ).offering(*islice(remedies, _MOST_OFFERS))


def _remedies(counts: Floats, limits: Floats, stages: int) -> Iterator[Remedy]:
    """Yield a remedy for each number of classes that the stages can tell apart, from the most."""
    for size in range(stages, min(stages, _FEWEST_FOR_A_LAW) - 1, -1):
        starts = _balanced_starts(counts.sum(axis=0), size)
        if rank(column_shares(np.add.reduceat(counts, starts, axis=1))) < size:
            continue
        labels = ", ".join(AgeClasses.of(limits[starts]).labels)
        label = Message("Use {size} classes: {labels}", size=size, labels=labels)
        if size < stages:
            # Only a square table has an inverse.
            label = Message("{label} (without the inverse method)", label=label)
        yield Remedy(label, "ages", checks.listed(limits[starts]))


def _balanced_starts(totals: Floats, size: int) -> list[int]:
    """Return the first column of each of `size` runs of columns, whose totals are the most even.

    They are those whose squared totals have the least sum.
    """
    below = np.append(0, totals.cumsum())

    @cache
    def best(first: int, runs: int) -> tuple[float, list[int]]:
        """Return the least sum of squares of the columns from `first` on, and where runs start."""
        if runs == 1:
            return (below[-1] - below[first]) ** 2, [first]
        rests = (best(second, runs - 1) for second in range(first + 1, len(totals) - runs + 2))
        return min(
            ((below[starts[0]] - below[first]) ** 2 + squares, [first, *starts])
            for squares, starts in rests
        )

    return best(0, size)[1]
