"""The checks that a reference table's stages and age classes advance together."""

from dataclasses import dataclass
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from paleodem.core.arrays import Floats, tail_sums

# In standard errors.
_CLEAR_FALL = 2
# That of rounding to a whole rank. It keeps a table with one cell a row from seeming certain.
_ROUNDING_VARIANCE = 1 / 12


@dataclass(frozen=True)
class Fall:
    """A fall in the score from one stage or class to the next, where a rise is expected.

    `earlier` and `later` are their labels. `z` is the `size` of the fall in standard errors.
    """

    earlier: str
    later: str
    size: float
    z: float

    @property
    def is_clear(self) -> bool:
        """Whether the fall is more than chance explains."""
        return self.z > _CLEAR_FALL


@dataclass(frozen=True)
class Scale:
    """The score of each stage, or of each age class, which should rise from one to the next.

    `scores` is NaN where there is nobody, and `covariance` is that of the other scores.
    """

    labels: tuple[str, ...]
    scores: Floats
    covariance: Floats

    @classmethod
    def of_mean_ranks(cls, labels: tuple[str, ...], counts: Floats) -> "Scale":
        """Return the scale that scores each row by the mean rank of its individuals' columns.

        Unlike Goodman's scores, these always exist. The variance within rows is pooled.
        """
        is_filled, ranks = counts.any(axis=1), np.arange(1, counts.shape[1] + 1)
        filled, scores = counts[is_filled], np.full(len(counts), np.nan)
        totals = filled.sum(axis=1)
        scores[is_filled] = means = filled @ ranks / totals
        squares = (filled * (ranks - means[:, None]) ** 2).sum()
        variance = max(_ROUNDING_VARIANCE, squares / max(1, totals.sum() - len(totals)))
        return cls(labels, scores, np.diag(variance / totals))

    @property
    def errors(self) -> Floats:
        """The standard error of each score."""
        errors = np.full(len(self.scores), np.nan)
        errors[~np.isnan(self.scores)] = np.sqrt(np.maximum(0, np.diag(self.covariance)))
        return errors

    @property
    def falls(self) -> list[Fall]:
        """The falls between consecutive scores, skipping empty stages or classes."""
        falls = []
        for place, (earlier, later) in enumerate(pairwise(np.flatnonzero(~np.isnan(self.scores)))):
            # Two rows in proportion have equal scores, up to rounding.
            if (size := float(self.scores[earlier] - self.scores[later])) > 1e-9:
                pair = self.covariance[place : place + 2, place : place + 2]
                error = np.sqrt(np.maximum(1e-300, pair[0, 0] + pair[1, 1] - 2 * pair[0, 1]))
                falls.append(
                    Fall(self.labels[earlier], self.labels[later], size, float(size / error))
                )
        return falls


def clearest_falls(shown: Scale, ranks: Scale) -> list[Fall]:
    """Return the falls of the scores that are shown, each as the clearer of two scales sees it.

    Near empty cells, Goodman's scores have standard errors so wide that they would hide two
    swapped rows, which mean ranks reveal.
    """
    by_rank = {fall.later: fall for fall in ranks.falls}
    return [max(fall, by_rank.get(fall.later, fall), key=attrgetter("z")) for fall in shown.falls]


class Setback(NamedTuple):
    """An older class in which clearly fewer have reached a stage than in a younger class.

    The first three are indices, and the shares are those at the stage or beyond it.
    """

    stage: int
    younger: int
    older: int
    younger_share: float
    older_share: float


def runs_backwards(counts: Floats) -> bool:
    """Return whether, over a whole (stage, class) table, later stages go with younger classes."""
    stages, classes = np.indices(counts.shape)
    centred = stages - np.average(stages, weights=counts)
    return bool((counts * centred * classes).sum() < -1e-9 * counts.sum())


def worst_setback(counts: Floats, risk: float) -> Setback | None:
    """Return the clearest setback of a (stage, class) table, or None if chance explains them all.

    Bones do not grow younger, so the share that has reached a stage should never fall with age.
    One score for each class can hide such a fall, which is what makes a second dimension of
    Goodman's model harmful. Every stage is tried on every pair of classes, so the `risk` of a false
    alarm is divided among them, as by Bonferroni.
    """
    from scipy.special import ndtri

    stages, classes = np.flatnonzero(counts.any(axis=1)), np.flatnonzero(counts.any(axis=0))
    filled = counts[stages][:, classes]
    totals, reached = filled.sum(axis=0), tail_sums(filled)[1:]
    shares, (younger, older) = reached / totals, np.triu_indices(len(classes), 1)
    pooled = (reached[:, younger] + reached[:, older]) / (totals[younger] + totals[older])
    spread = 1 / totals[younger] + 1 / totals[older]
    # Less Yates's correction for continuity, since a class may hold a handful of individuals.
    gaps = shares[:, younger] - shares[:, older] - spread / 2
    z = gaps / np.sqrt(np.maximum(1e-300, pooled * (1 - pooled) * spread))
    if z.max() <= -ndtri(risk / z.size):
        return None
    row, pair = np.unravel_index(z.argmax(), z.shape)
    first, second = younger[pair], older[pair]
    indices = int(stages[row + 1]), int(classes[first]), int(classes[second])
    return Setback(*indices, float(shares[row, first]), float(shares[row, second]))
