"""Age classes: their lower limits and their labels. A class includes its lower limit."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from paleodem.core import checks, labels
from paleodem.core.arrays import Floats, frozen, middles_of
from paleodem.core.errors import InputError
from paleodem.core.language import Message, setting

# Where the last class starts at an adult age, it runs to the end of human life.
_ADULT, _END_OF_LIFE = 18, 105
_CELLS_IN_A_LIFE = 42
USUAL_YOUNG_LIMITS, USUAL_ADULT_LIMITS = frozen([0, 1, 5, 10, 15]), frozen(range(20, 81, 10))
# A child changes faster.
_YOUNG_EDGES = np.concatenate([np.arange(0, 1, 0.25), np.arange(1, 3, 0.5), np.arange(3, 16)])


@dataclass(frozen=True, eq=False)
class AgeClasses:
    """A series of age classes, with their labels and, where known, their lower limits `ages`.

    The last class closes at `end`, if at all. If it is `lifelong`, it runs to the end of human
    life, however young it starts.
    """

    labels: tuple[str, ...]
    ages: Floats | None = None
    end: float | None = None
    lifelong: bool = False

    @classmethod
    def of(cls, ages: Floats, end: float | None = None, lifelong: bool = False) -> "AgeClasses":
        """Return the classes that start at these ages, labelled by their limits."""
        names = class_labels(ages if end is None else np.append(ages, end))
        return cls(names[: len(ages)], frozen(ages), end, lifelong)

    def __len__(self) -> int:
        return len(self.labels)

    def limits(self) -> Floats:
        """Return the lower limit of each class, or raise an `InputError` if they are unknown."""
        if self.ages is None:
            raise InputError("`reference` does not carry the limits of its classes. Give `ages`.")
        return self.ages

    def cells(self, before: ArrayLike = ()) -> "Cells":
        """Return the narrow cells of age of these classes, and of any that start at `before`."""
        limits = np.append(before, self.limits())
        lifelong = self.lifelong and limits[-1] < _ADULT
        return Cells(limits, _END_OF_LIFE if lifelong else self.end)


class Cells:
    """The narrow bands of age into which classes are cut, on which likelihoods are computed.

    They are alike for any classes, but for a cut at each limit. `in_class` is 1 where a cell lies
    in a class, as (class, cell).
    """

    def __init__(self, limits: Floats, end: float | None = None) -> None:
        if end is None and limits[-1] >= _ADULT:
            end = max(_END_OF_LIFE, limits[-1] + 10)
        end = end or limits[-1] + 2 * (limits[-1] - limits[-2])
        regular = np.linspace(0, end, _CELLS_IN_A_LIFE + 1)
        young = _YOUNG_EDGES[np.diff(_YOUNG_EDGES, prepend=0) < regular[1]]
        regular = np.append(young, regular[regular > young[-1]])
        apart = np.abs(regular - limits[:, None]).min(axis=0) > 0.1 * np.diff(regular, prepend=0)
        self.edges: Floats = np.union1d([*limits, end], regular[apart & (regular > limits[0])])
        self.widths = np.diff(self.edges)
        self.middles = middles_of(self.edges)
        # A row a class, a column a cell.
        self.in_class: Floats = np.eye(len(limits))[:, np.searchsorted(limits, self.middles) - 1]


def checked_limits(ages: object) -> Floats:
    """Return the user's `ages` as increasing lower limits of classes, or raise an `InputError`."""
    limits = checks.numbers(ages, setting("ages"))
    if limits[0] < 0:
        raise InputError("`ages`: the age {age:g} is negative.", age=limits[0])
    for lower, upper in pairwise(limits):
        if upper <= lower:
            raise InputError(
                "`ages`: the limits must increase, but {upper:g} follows {lower:g}. "
                "Give the lower limit of each class, youngest first.",
                lower=lower,
                upper=upper,
            )
    if not 2 <= len(limits) <= checks.MAX_CLASSES:
        raise InputError(
            "`ages`: give from 2 to {limit} classes, not {classes}.",
            classes=len(limits),
            limit=checks.MAX_CLASSES,
        )
    return limits


def class_labels(limits: Floats) -> tuple[str, ...]:
    """Return each class's label: completed years (20-29), or an interval for fractional limits."""
    if all(limit.is_integer() for limit in limits):
        closed = [
            f"{lower:g}" if upper == lower + 1 else f"{lower:g}-{upper - 1:g}"
            for lower, upper in pairwise(limits)
        ]
    else:
        closed = [f"[{lower:g},{upper:g})" for lower, upper in pairwise(limits)]
    return (*closed, f"{limits[-1]:g}+")


def class_order(names: Sequence[str], where: Message) -> tuple[list[int], list[float] | None]:
    """Return the order of labelled age classes, youngest first, and the limits that they give.

    The limits are None if the labels do not tell them. Classes that overlap or leave a gap are
    refused.
    """
    as_written = list(range(len(names)))
    ends = [labels.bounds(name) for name in names]
    if not any(ends):
        # Bare numbers are lower limits, unless they only count the columns.
        starts = [labels.value(name) for name in names]
        ordered = sorted(start for start in starts if start is not None)
        counts_columns = ordered in (as_written, [place + 1 for place in as_written])
        are_limits = len(ordered) == len(names) and not counts_columns
        return labels.natural_order(names) or as_written, ordered if are_limits else None
    spans = []
    for name, pair in zip(names, ends, strict=True):
        start = -math.inf if labels.is_open_below(name) else labels.value(name)
        if pair is None and start is None:
            raise InputError(
                '{where}: "{name}" is not an age class like the others. Correct it, or remove it.',
                where=where,
                name=checks.shown(name),
            )
        spans.append(pair or (start or 0.0, math.nan))
    order = sorted(as_written, key=lambda place: spans[place][0])
    for first, second in pairwise(order):
        # 20-29 and 20-30 both precede 30.
        if abs(spans[second][0] - spans[first][1] - 0.5) > 0.5:
            raise InputError(
                '{where}: the classes "{first}" and "{second}" overlap or leave a gap.',
                where=where,
                first=checks.shown(names[first]),
                second=checks.shown(names[second]),
            )
    limits = [spans[place][0] for place in order]
    return order, limits if math.isfinite(limits[0]) else None
