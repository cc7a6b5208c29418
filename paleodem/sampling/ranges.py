"""The likelihood of a whole cemetery: skeletons aged by a range, beside the adults' scores.

p holds the shares of the young classes and of all the adults, then the adults' own shares.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from paleodem.core.arrays import Floats, cut
from paleodem.sampling.model import Fit, Likelihood


class WithRanges:
    """The likelihood of a whole cemetery, children included.

    Parameters
    ----------
    adults
        The likelihood of the adults' scores, which takes shares of the adults' deaths.
    everyone
        The likelihoods that take shares of all the deaths: the young classes, then the adults'
        ones.
    young
        The number of young classes.
    """

    def __init__(self, adults: Likelihood, everyone: Sequence[Likelihood], young: int) -> None:
        self._adults, self._everyone, self._young = adults, everyone, young
        self.individuals = sum(part.individuals for part in everyone)
        self.table_shapes = [table for part in (adults, *everyone) for table in part.table_shapes]
        self.work = adults.work + sum(part.work for part in everyone)

    def at(self, p: Floats, tables: Sequence[Floats]) -> Fit:
        """Return the likelihood evaluated at `p`, as (share, chain), and at the tables.

        The rows of `p` are the young classes, all the adults together, then the shares among
        adults.
        """
        young, adults, among_adults = cut(p, [self._young, 1, len(p) - self._young - 1])
        of_all_deaths = np.concatenate([young, adults * among_adults])
        remaining = iter(tables)

        def fit(part: Likelihood, shares: Floats) -> Fit:
            return part.at(shares, list(islice(remaining, len(part.table_shapes))))

        scores = fit(self._adults, among_adults)
        return _RangeFit(self._young, [fit(part, of_all_deaths) for part in self._everyone], scores)


@dataclass(slots=True)
class _RangeFit:
    """A cemetery's likelihood for every chain: the adults' `scores`, and everyone's ranges."""

    young: int
    everyone: Sequence[Fit]
    scores: Fit

    def log_likelihood(self) -> Floats:
        return np.asarray(sum(fit.log_likelihood() for fit in (self.scores, *self.everyone)))

    def expected_counts(self) -> tuple[Floats, Sequence[tuple[Floats, Floats]]]:
        by_scores, *by_ranges = (fit.expected_counts() for fit in (self.scores, *self.everyone))
        of_ranges = np.asarray(sum(counts for counts, _ in by_ranges))
        young, old = of_ranges[: self.young], of_ranges[self.young :]
        by_class = np.concatenate([young, old.sum(axis=0, keepdims=True), old + by_scores[0]])
        return by_class, [table for _, tables in (by_scores, *by_ranges) for table in tables]
