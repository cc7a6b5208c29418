"""Apply a codebook to the ranges of age of a site: which skeletons are aged by them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from paleodem.core.arrays import Floats
from paleodem.core.errors import DataWarning
from paleodem.core.language import Message, Plural
from paleodem.data.age_ranges import ADULTHOOD, AgeRanges, are_of_the_young
from paleodem.data.meanings import SCORE_OR_AGE, Age
from paleodem.data.youths import END_OF_GROWTH
from paleodem.reading.individuals import Individuals
from paleodem.reading.words import cells

# Permanent teeth have hardly begun at this age, so a range that ends by it tells more.
_NEWBORN = 0.26
# A fair sample of so many adults would seldom lack the young, or the old.
_LEAST_TO_MISLEAD = 8
_NO_LONGER_YOUNG, _OLD = 40, 50


@dataclass(frozen=True)
class Aged:
    """Each skeleton's range of age, and whether it is aged by that range or by its scores.

    `lower` and `upper` are in years, one value a skeleton; they are NaN and infinity if it has no
    range, or only "adult". `by_range` is true where the range is used. `bounds` is (2, skeleton):
    the least and the greatest age that follow from the range's being a child's or an adult's, which
    hold even where the scores are used.
    """

    lower: Floats
    upper: Floats
    by_range: NDArray[np.bool_]
    bounds: Floats

    def ranges(self, weights: Floats) -> AgeRanges:
        """Return the counts by range of the skeletons that are aged by their range."""
        used = self.by_range & (weights > 0)
        others = float(weights @ ~self.by_range)
        return AgeRanges.counted(self.lower[used], self.upper[used], weights[used], others)


def read(
    people: Individuals, as_adults: NDArray[np.bool_], as_children: NDArray[np.bool_] | None = None
) -> Aged | None:
    """Return the skeletons' ranges of age, or None if the list has no such column or nobody.

    `as_adults` is true for each skeleton whose scores can age an adult, and `as_children` for each
    whose scores can age a child. Such scores prevail over a range, which most likely comes from
    them.
    """
    weights = people.weights()
    if not (people.columns("age", SCORE_OR_AGE) and weights.any()):
        return None
    ages = people.ages()
    ends = [(age.lower, age.upper) if isinstance(age, Age) else (np.nan, np.inf) for age in ages]
    lower, upper = np.array(ends).T
    young = are_of_the_young(lower, upper)
    as_children = np.zeros_like(as_adults) if as_children is None else as_children
    scored = as_adults | as_children
    by_range = ~np.isnan(lower) & ~np.where(young, as_children & (upper > _NEWBORN), as_adults)
    people.say(
        Message(
            "Aged by their range: {ranged:g}; by their scores: {scored:g}; adults of unknown age: "
            "{unknown:g}.",
            ranged=weights @ by_range,
            scored=weights @ (scored & ~by_range),
            unknown=weights @ (~scored & ~by_range),
        )
    )
    blank = np.array([age is None for age in ages])
    if count := float(weights @ (~scored & blank)):
        people.warn(
            DataWarning(
                Plural(
                    "{where}: {count:g} skeleton has neither a range nor a score, and was counted "
                    'as an adult. If it is a child, write its range, or "immature".',
                    "{where}: {count:g} skeletons have neither a range nor a score, and were "
                    'counted as adults. For a child, write its range, or "immature".',
                    count,
                    where=people.sheet.where,
                    count=count,
                )
            )
        )
    if weights @ (as_adults & ~by_range):
        rows = by_range & ~young & (weights > 0)
        _check_adult_ranges(people, AgeRanges.counted(lower[rows], upper[rows], weights[rows], 0))
    _check_groups(people, young)
    _check_selection(people, young)
    bounds = ADULTHOOD * ~(young | blank), np.where(young, np.maximum(upper, ADULTHOOD), np.inf)
    return Aged(lower, upper, by_range, np.array(bounds))


def _check_adult_ranges(people: Individuals, ranges: AgeRanges) -> None:
    """Warn if the ranges of the unscored adults, beside scored ones, leave out the old or young.

    Young adults alone need no warning, since the model allows for them.
    """
    count = ranges.counts.sum()
    if count < _LEAST_TO_MISLEAD or ranges.upper.max() <= END_OF_GROWTH:
        return
    # "30-50" ends on the 51st birthday.
    if ranges.upper.max() <= _OLD + 1:
        lacking = Message("over {age}", age=_OLD)
    elif ranges.lower.min() >= _NO_LONGER_YOUNG:
        lacking = Message("under {age}", age=_NO_LONGER_YOUNG)
    else:
        return
    people.warn(
        DataWarning(
            "{where}: {count:g} adults have a range and no score, and none of them is {lacking}. "
            "They were taken as a fair sample of the adults, which draws the estimate towards "
            'their ages. If only adults of those ages were given a range, write "adult" instead.',
            where=people.sheet.where,
            count=count,
            lacking=lacking,
        )
    )


def _check_groups(people: Individuals, young: NDArray[np.bool_]) -> None:
    """Warn of the children who have no value in the column of groups, as when it is the sex."""
    for index in people.columns("group"):
        blank = list(map(cells.is_missing, people.cells(index)))
        if count := int((young & blank).sum()):
            people.warn(
                DataWarning(
                    '{where}: children with no value in "{name}": {count}. They are in none of its '
                    "groups, whose juvenility is therefore too low.",
                    where=people.sheet.where,
                    name=people.sheet.names[index],
                    count=count,
                )
            )


def _check_selection(people: Individuals, young: NDArray[np.bool_]) -> None:
    """Warn if the children were kept for lack of a value by which the adults were selected."""
    for index in people.notes.roles.get("select", ()):
        if index in people.columns("age", "score", SCORE_OR_AGE):
            continue
        blank = list(map(cells.is_missing, people.cells(index, must_agree=False)))
        if 2 * (count := int((young & blank).sum())) > young.sum():
            people.warn(
                DataWarning(
                    '{where}: rows were selected by "{name}", but the children who have no value '
                    "there were all kept: {count}. They are set against only a part of the adults, "
                    "so the juvenility and the figures of the living are wrong. Do not publish "
                    "those, or estimate the whole cemetery.",
                    where=people.sheet.where,
                    name=people.sheet.names[index],
                    count=count,
                )
            )
