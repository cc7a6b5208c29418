"""Read the ranges of age in a list of skeletons, and decide which skeletons are aged by them."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from paleodem.core import checks
from paleodem.core.arrays import Floats
from paleodem.core.errors import DataWarning
from paleodem.core.language import Message, Plural, setting
from paleodem.data.age_ranges import ADULTHOOD, AgeRanges, are_of_the_young
from paleodem.data.youths import END_OF_GROWTH
from paleodem.reading.lists.age_columns import AgeColumn, end_of
from paleodem.reading.lists.individuals import Individuals
from paleodem.reading.lists.roster import Roster
from paleodem.reading.sites import range_tables
from paleodem.reading.words import age_grammar, cells, headings
from paleodem.reading.words.age_words import OLDEST, Span

# Permanent teeth have hardly begun at this age, so a range that ends by it tells more.
_NEWBORN = 0.26
# A fair sample of so many adults would seldom lack the young, or the old.
_LEAST_TO_MISLEAD = 8
_NO_LONGER_YOUNG, _OLD = 40, 50


def claim_columns(roster: Roster) -> None:
    """Give the columns that `age_range` names their role, before any other is looked for."""
    if (name := roster.options.age_range) is None:
        return
    sheet = roster.sheet
    names = [name] if sheet.find(name) is not None else [one.strip() for one in name.split(",", 1)]
    roster.roles["age"] = [sheet.index_of(one, setting("age_range")) for one in names]
    roster.apply("age_range")
    first = roster.roles["age"][0]
    roster.leave_out("summary", lambda row: headings.is_total(row.cells[first]))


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
    """Return the skeletons' ranges of age, or None if `age_range` is not set or the list is empty.

    `as_adults` is true for each skeleton whose scores can age an adult, and `as_children` for each
    whose scores can age a child. Such scores prevail over a range, which most likely comes from
    them.
    """
    roster, weights = people.roster, people.weights()
    if not (roster.options.age_range and weights.any()):
        return None
    spans = _spans(people, weights)
    distinct = set(filter(None, spans))
    stopping = _without_last_year(roster, distinct)
    ends = {
        one: (one.lower, end_of(one, one[:3] not in stopping))
        for one in distinct
        if not one.is_any_adult
    }
    lower, upper = np.array([(one and ends.get(one)) or (np.nan, np.inf) for one in spans]).T
    young = are_of_the_young(lower, upper)
    as_children = np.zeros_like(as_adults) if as_children is None else as_children
    scored = as_adults | as_children
    by_range = ~np.isnan(lower) & ~np.where(young, as_children & (upper > _NEWBORN), as_adults)
    roster.choices.append(
        Message(
            "Aged by their range: {ranged:g}; by their scores: {scored:g}; adults of unknown age: "
            "{unknown:g}.",
            ranged=weights @ by_range,
            scored=weights @ (scored & ~by_range),
            unknown=weights @ (~scored & ~by_range),
        )
    )
    blank = np.array([one is None for one in spans])
    if count := float(weights @ (~scored & blank)):
        roster.warn(
            DataWarning(
                Plural(
                    "{where}: {count:g} skeleton has neither a range nor a score, and was counted "
                    'as an adult. If it is a child, write its range, or "immature".',
                    "{where}: {count:g} skeletons have neither a range nor a score, and were "
                    'counted as adults. For a child, write its range, or "immature".',
                    count,
                    where=roster.sheet.where,
                    count=count,
                )
            )
        )
    if weights @ (as_adults & ~by_range):
        rows = by_range & ~young & (weights > 0)
        _check_adult_ranges(roster, AgeRanges.counted(lower[rows], upper[rows], weights[rows], 0))
    _check_groups(people, young)
    bounds = ADULTHOOD * ~(young | blank), np.where(young, np.maximum(upper, ADULTHOOD), np.inf)
    return Aged(lower, upper, by_range, np.array(bounds))


def _check_adult_ranges(roster: Roster, ranges: AgeRanges) -> None:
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
    roster.warn(
        DataWarning(
            "{where}: {count:g} adults have a range and no score, and none of them is {lacking}. "
            "They were taken as a fair sample of the adults, which draws the estimate towards "
            'their ages. If only adults of those ages were given a range, write "adult" instead.',
            where=roster.sheet.where,
            count=count,
            lacking=lacking,
        )
    )


def _check_groups(people: Individuals, young: NDArray[np.bool_]) -> None:
    """Warn of the children who have no value in the column of groups, as when it is the sex."""
    roster = people.roster
    for index in roster.roles["group"]:
        blank = [cells.is_missing(row.cells[index]) for row in people.places(index)]
        if count := int((young & blank).sum()):
            roster.warn(
                DataWarning(
                    '{where}: children with no value in "{name}": {count}. They are in none of its '
                    "groups, whose juvenility is therefore too low.",
                    where=roster.sheet.where,
                    name=roster.sheet.names[index],
                    count=count,
                )
            )


def _spans(people: Individuals, weights: Floats) -> list[Span | None]:
    """Return each skeleton's span of age, or None if it states none.

    It comes from the column of ages, or else from a word such as "immature" in place of a score.
    """
    roster = people.roster
    columns, scores = roster.roles["age"], roster.roles["score"]
    shared = [cell for index in columns if index in scores for cell in roster.sheet.tally(index)]
    column = AgeColumn(
        roster,
        OLDEST,
        others=people.ages_among_scores,
        not_ages=set(shared) - people.ages_among_scores,
    )
    spans = list(map(column.span, zip(*map(people.places, columns), strict=True)))
    for place, rows in enumerate(people.rows if people.ages_among_scores else ()):
        named = ((r, r.cells[i]) for r in rows for i in scores)
        row, cell = next((at for at in named if at[1] in people.ages_among_scores), (rows[0], ""))
        if cell and spans[place] is None:
            spans[place] = column.span_of(cell, row)
    column.account_for()
    range_tables.query_counts(roster, spans)
    if len(columns) > 1:
        return spans
    return range_tables.with_classes(roster, spans, weights, column.every_start())


def _without_last_year(roster: Roster, spans: Collection[Span]) -> set[tuple[float, ...]]:
    """Return the (lower, upper, step) of the ranges that stop short of their last year.

    0-5 and 5-10 do, and 0-4 and 5-9 do not. The roster records which was understood.
    """
    whole = {one[:3] for one in spans if one.step and age_grammar.COMPLETED not in one.marks}
    whole = {(lower, upper, step) for lower, upper, step in whole if upper > lower}
    ranges = (one for one in spans if age_grammar.POINT not in one.marks and not one.is_any_adult)
    starts = {round(one.lower, 6) for one in ranges}
    touching = {one for one in whole if round(one[1], 6) in starts}
    following = {one for one in whole if round(one[1] + one[2], 6) in starts}
    # One inventory may have both 5-9 and 20-30: round limits keep their evident sense.
    rounded = {(a, b, step) for a, b, step in whole if step == 1 and (a % 5 == 0 or a == 1)}
    if len(touching) > len(following):
        rule = Message("The ranges touch, so each stops where the next starts: 5-10 ends at 10.")
        others = {one for one in rounded - touching if one[1] % 5 == 4}
        stopping = whole - others
    else:
        rule = Message("A range includes its last year: 5-9 runs up to the tenth birthday.")
        round_ends = {one for one in rounded if one[1] % 5 == 0 or one[1] == 1}
        others = stopping = round_ends & touching - following
    roster.choices += [rule] * bool(whole)
    if others:
        listed = ", ".join(f"{lower:g}-{upper:g}" for lower, upper, _ in sorted(others))
        roster.choices.append(
            Message("These were read the other way: {ranges}.", ranges=checks.shown(listed))
        )
    return set(stopping)
