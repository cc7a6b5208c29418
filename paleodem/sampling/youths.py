"""The likelihood of a whole cemetery whose youths' ranges reach into the adults' classes.

Beside adults who start at 18, someone of 19 may be listed as "15-19", or be scored as an adult. If
both were taken as certain, a death at 19 would be counted twice, and the estimate would crowd the
deaths there. So it is listed by such a range with an unknown chance φ:

    log L = log L_ranges(young, A a, φ A a) + N log(A Σ w) + log L_scores(w / Σ w)
    w_j = a_j (1 - φ o_j)

A is the share of all the deaths that are in the adults' classes, and a_j that of component j among
them. o_j is the part of that component which the youths' ranges reach, and N the number of
skeletons that count as adults. φ is sampled as a column of a table, so that groups can share it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from paleodem.core.arrays import Floats, cut
from paleodem.sampling.model import Fit, Likelihood

# Jeffreys' prior on φ. An observer often lists all the youths by a range, or hardly any.
_CHOICE_WEIGHT = 0.5
_TINY = np.finfo(np.float32).tiny


class WithYouths:
    """The likelihood of a whole cemetery in which the youngest adults may be listed as youths.

    Its p is that of `WithRanges`: the young classes, all the adults, then the shares among adults.

    Parameters
    ----------
    scores
        The likelihood of the adults' scores, which takes shares among those who count as adults.
    ranges
        The likelihoods of the ranges of age. They take shares of all the deaths: the young classes,
        the adults' components, then the first `len(overlap)` of those again, multiplied by φ.
    young
        The number of young classes.
    adult_count
        The number of skeletons that count as adults, with no range.
    overlap
        The part of each of the first adult components that the youths' ranges reach.
    inventory, inventories
        The index of this site's file, and the number of files. Each file has its own φ.
    """

    def __init__(
        self,
        scores: Likelihood,
        ranges: Sequence[Likelihood],
        *,
        young: int,
        adult_count: float,
        overlap: Floats,
        inventory: int,
        inventories: int,
    ) -> None:
        self._scores, self._ranges, self._young = scores, ranges, young
        self._adult_count, self._inventory = adult_count, inventory
        self._overlap = overlap.astype(np.float32)[:, None]
        self.individuals = adult_count + sum(part.individuals for part in ranges)
        self.table_shapes = [table for part in (scores, *ranges) for table in part.table_shapes]
        # Its rows are φ and 1 - φ.
        self.table_shapes.append(np.full((2, inventories), _CHOICE_WEIGHT))
        self.work = scores.work + sum(part.work for part in ranges)

    def at(self, p: Floats, tables: Sequence[Floats]) -> Fit:
        """Return the likelihood evaluated at `p`, as (share, chain), and at the tables."""
        young, adults, among_adults = cut(p, [self._young, 1, len(p) - self._young - 1])
        as_young, as_adult = tables[-1][:, self._inventory]
        reached, remaining = len(self._overlap), iter(tables)

        def fit(part: Likelihood, shares: Floats) -> Fit:
            return part.at(shares, list(islice(remaining, len(part.table_shapes))))

        by_choice = self._overlap * as_adult
        chance_of_adult = np.maximum(1 - self._overlap + by_choice, _TINY)
        counted = among_adults.copy()
        counted[:reached] *= chance_of_adult
        counted_total = np.maximum(counted.sum(axis=0), _TINY)
        counted /= counted_total
        scores = fit(self._scores, counted)

        deaths = adults * among_adults
        of_all_deaths = np.concatenate([young, deaths, as_young * deaths[:reached]])
        return _YouthFit(
            scores=scores,
            ranges=[fit(part, of_all_deaths) for part in self._ranges],
            young=self._young,
            adult_count=self._adult_count,
            adult_share=np.maximum(adults[0] * counted_total, _TINY),
            counted=counted,
            chosen=by_choice / chance_of_adult,
            choices=tables[-1],
            inventory=self._inventory,
        )


@dataclass(slots=True)
class _YouthFit:
    """The likelihood of `WithYouths`, evaluated for every chain.

    Attributes
    ----------
    adult_share
        The share of all the deaths that count as adults, one value a chain.
    counted
        Their shares by age, as (component, chain).
    chosen
        The part of those who could have been listed as youths, as (first components, chain).
    choices
        The table of φ and 1 - φ, as (2, inventory, chain).
    """

    scores: Fit
    ranges: Sequence[Fit]
    young: int
    adult_count: float
    adult_share: Floats
    counted: Floats
    chosen: Floats
    choices: Floats
    inventory: int

    def log_likelihood(self) -> Floats:
        of_parts = sum(fit.log_likelihood() for fit in (self.scores, *self.ranges))
        return np.asarray(of_parts + self.adult_count * np.log(self.adult_share))

    def expected_counts(self) -> tuple[Floats, Sequence[tuple[Floats, Floats]]]:
        by_scores, *by_ranges = (fit.expected_counts() for fit in (self.scores, *self.ranges))
        scored, reached = by_scores[0], len(self.chosen)
        # The adults of whom the scores say nothing are spread like the others.
        adults = scored + (self.adult_count - scored.sum(axis=0)) * self.counted
        of_ranges = np.asarray(sum(counts for counts, _ in by_ranges))
        young, old, youths = cut(of_ranges, [self.young, len(adults), reached])

        by_choice = np.zeros_like(self.choices)
        by_choice[0, self.inventory] = youths.sum(axis=0)
        by_choice[1, self.inventory] = (adults[:reached] * self.chosen).sum(axis=0)
        tables = [table for _, tables in (by_scores, *by_ranges) for table in tables]

        old += adults
        old[:reached] += youths
        by_class = np.concatenate([young, old.sum(axis=0, keepdims=True), old])
        return by_class, [*tables, (by_choice, by_choice.sum(axis=0))]
