"""Each skeleton's age, under the age distribution estimated for its site."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from paleodem.core.arrays import Floats
from paleodem.core.errors import InputError
from paleodem.core.language import Message
from paleodem.data.ages import class_labels
from paleodem.data.spans import OLD_AGE, RARE, YEARS_OF_GRACE
from paleodem.display.descriptions import attributes
from paleodem.display.table import Column, Displayed, Interval, Number, Shown, Table, Text, numeric
from paleodem.evidence.skeletons import SkeletonEvidence
from paleodem.inference.estimate import Estimate
from paleodem.sampling.sample import INTERVAL

if TYPE_CHECKING:
    import pandas as pd


_GROWING_UP = 15, 18
_LEVELS = np.array([0.5, *INTERVAL])
# Ages are given in months up to the first, and with a decimal up to the second.
_INFANCY, _CHILDHOOD = 3, 15
_AT_LEAST = Message(
    '"At least" stands where the scores are those of the oldest people of their reference. They '
    "set no upper limit, and the probabilities of the later classes come from the rest of the site."
)


def quantiles(shares: Floats, edges: Floats, levels: Floats) -> Floats:
    """Return quantiles of age as (level, skeleton), from probabilities as (skeleton, cell).

    Ages are spread evenly within a cell. Half a year is taken off an adult's, so that it compares
    with ages in completed years.
    """
    below = np.pad(shares.cumsum(axis=1), ((0, 0), (1, 0)))
    exact = np.transpose([np.interp(levels, row, edges) for row in below])
    return np.asarray(np.maximum(edges[0], exact - np.interp(exact, _GROWING_UP, [0, 0.5])))


def _scored(estimate: Estimate) -> SkeletonEvidence:
    """Return an estimate's scored skeletons. Refuse an estimate that has none."""
    if (evidence := estimate.problem.evidence.find(SkeletonEvidence)) is None:
        raise InputError(
            "This question needs a model of traits: give estimate_traits the skeletons' scores. "
            "From one indicator, age_given_stage gives the age of a skeleton in each stage."
        )
    return evidence


def _by_cell(estimate: Estimate) -> Floats:
    """Return each skeleton's probability of each age before any drift, as (skeleton, cell)."""
    return _scored(estimate).product.posterior_ages(estimate.cell_shares)


class SkeletonAges(Displayed):
    """The age of each scored skeleton: a median, a 90% interval and the probability of each class.

    Attributes
    ----------
    traits
        How many traits each one was aged by.
    probabilities
        The probability of each class, as (skeleton, class). The `classes` include the young.
    at_least
        Whether a skeleton's scores set no upper limit. Its interval then runs to the end of life.
    """

    def __init__(self, estimate: Estimate) -> None:
        evidence = _scored(estimate)
        product, edges = evidence.product, evidence.product.cells.edges
        by_cell = estimate.bend.of_skeletons(estimate.as_sampled.once(_by_cell), edges)
        limits = np.append(evidence.young, evidence.classes.limits())
        self.ids, self.classes = evidence.skeletons.ids, class_labels(limits)
        self.median, self.lower, self.upper = quantiles(by_cell, edges, _LEVELS)
        self.traits = evidence.skeletons.scored.sum(axis=0)
        self.probabilities = np.add.reduceat(by_cell, np.searchsorted(edges, limits), axis=1)
        self.at_least: NDArray[np.bool_]
        self._stated_median: Floats
        if estimate.is_bent:
            # Both intervals go with one median, and are open for the same skeletons.
            first = estimate.as_sampled.once(SkeletonAges)
            self.at_least, self._stated_median = first.at_least, first.median
        else:
            unbounded = product.likelihoods[..., -1].mean(axis=0) > RARE
            unbounded |= self.upper > evidence.oldest_seen + YEARS_OF_GRACE
            self.at_least = unbounded & (evidence.oldest_seen < OLD_AGE) & (self.traits > 0)
            self._stated_median = self.median
        self.upper[self.at_least] = edges[-1]

    def description(self) -> dict[str, object]:
        """Return each skeleton's identifier, age and number of traits, under their keys."""
        return {"id": self.ids, **attributes(self, "median", "lower", "upper", "traits")}

    def to_frame(self) -> "pd.DataFrame":
        """Return one row for each skeleton: its age, then the probability of each class."""
        import pandas as pd

        by_class = dict(zip(self.classes, self.probabilities.T, strict=True))
        return pd.DataFrame(self.description() | by_class)

    def _in_years(self, heading: Text, ages: Floats) -> Column:
        formats = np.where(self.median >= _CHILDHOOD, ".0f", ".1f").tolist()
        return Column(heading, list(map(Number, ages, formats)))

    def tables(self) -> list[Table]:
        median, upper = (
            np.where(self.at_least, np.nan, ages) for ages in (self.median, self.upper)
        )
        ends = self._in_years("5%", self.lower), self._in_years("95%", upper)
        columns = [
            Column(Message("skeleton"), self.ids),
            numeric(Message("traits scored"), self.traits, "g"),
            self._in_years(Message("median"), median),
            *ends,
        ]
        interval = Interval(ends, len(columns))
        if (self.at_least | (self._stated_median < _CHILDHOOD)).any():
            interval = interval._replace(in_words=(len(columns),))
            phrases = map(_in_words, self._stated_median, self.lower, self.upper, self.at_least)
            columns.append(Column(Message("age"), list(phrases)))
        for label, probabilities in zip(self.classes, self.probabilities.T, strict=True):
            columns.append(numeric(label, probabilities, ".2f"))
        table = Table(
            Message(
                "Age of each skeleton, with its 90% interval and the probability of each class"
            ),
            columns,
            _AT_LEAST if self.at_least.any() else None,
            name=Message("Each skeleton"),
            shown=Shown.AS_A_DETAIL,
            interval=interval,
        )
        return [table]


def _in_words(median: float, lower: float, upper: float, at_least: bool) -> Message:
    if at_least:
        return Message("at least {lower:.0f} years", lower=np.floor(lower))
    ages = {"median": median, "lower": lower, "upper": upper}
    if median < _INFANCY:
        months = {name: 12 * age for name, age in ages.items()}
        return Message("{median:.0f} months ({lower:.0f} to {upper:.0f})", **months)
    if median < _CHILDHOOD:
        return Message("{median:.1f} years ({lower:.1f} to {upper:.1f})", **ages)
    return Message("{median:.0f} years ({lower:.0f} to {upper:.0f})", **ages)
