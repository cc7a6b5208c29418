"""Which statements about ages the draws support, all at once and under every prior tried."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from paleodem.core.arrays import Floats
from paleodem.sampling.sample import Sample

# Bones cannot place deaths more finely than this.
_NARROWEST_YEARS = 10
_MOST_RANGES = 3
# A cut before this age is told by the deaths before it; a later one, by those after.
_MIDDLE_AGE = 50
_MOST_DRAWS = 20_000


@dataclass(frozen=True)
class Contrast:
    """A share of deaths, or the mean age, as a weighted sum over the classes.

    `ages` is None for the mean age; its upper limit is None for an open range.
    """

    weights: Floats
    ages: tuple[float, float | None] | None = None
    # What it is compared with, and what the figures of a verdict are counted from.
    origin: float = 0

    @property
    def scale(self) -> int:
        """A sentence gives whole years, or whole percentages."""
        return 1 if self.ages is None else 100

    def overlaps(self, other: "Contrast") -> bool:
        return bool(self.weights @ other.weights)


@dataclass(frozen=True)
class Verdict:
    """A contrast of some draws. The interval spans those of all the priors.

    `probability` is the least, over the priors, that it lies on the side of 0 where its mean does.
    It is `firm` if it is clear under the drift too, and `with_drift` spans those intervals as well.
    """

    contrast: Contrast
    mean: float
    lower: float
    upper: float
    probability: float
    strength: float
    clear: bool
    firm: bool
    with_drift: tuple[float, float]

    @property
    def is_conditional(self) -> bool:
        return self.clear and not self.firm

    def shows_a_gap(self, interval: tuple[float, float]) -> bool:
        """Whether a reader will see the origin outside it, once all is rounded."""
        ends = self.contrast.scale * (
            self.contrast.origin + np.array([interval[0], 0, interval[1]])
        )
        lower, origin, upper = ends.round()
        return not lower <= origin <= upper

    @property
    def is_a_hint(self) -> bool:
        """Its own interval leaves the origin out, but the band of all the contrasts does not."""
        return not self.clear and self.shows_a_gap(self.with_drift)

    def as_told(self) -> "Verdict":
        """A gap too small to show in a sentence is not stated."""
        clear = self.clear and self.shows_a_gap((self.lower, self.upper))
        return replace(self, clear=clear, firm=self.firm and self.shows_a_gap(self.with_drift))


def shares(limits: Floats, bands: Floats) -> list[Contrast]:
    """Return the share of every run of classes that is wide enough, but for mere complements.

    `limits` are those of the classes. The weights are on the `bands`, whose limits include them.
    """
    count, edges = len(limits), np.append(limits, np.inf)
    cuts = [(0, at) if limits[at] < _MIDDLE_AGE else (at, count) for at in range(1, count)]
    return [
        Contrast(
            1.0 * ((edges[start] <= bands) & (bands < edges[end])),
            (float(limits[start]), float(limits[end]) if end < count else None),
        )
        for start, end in (*cuts, *combinations(range(1, count), 2))
        if edges[end] - edges[start] >= _NARROWEST_YEARS
    ]


def verdicts(
    asked: Sequence[Contrast], samples: Sequence[Sample], risk: float, bent: Sequence[Sample] = ()
) -> list[Verdict]:
    """`samples` are draws of the shares, or of their differences, the chosen prior's first.

    A contrast is clear if its origin lies outside a band that holds them all, but for `risk`.
    `bent` are the same samples under the drift.
    """
    matrix, rows = np.array([one.weights for one in asked]), list[list[Floats]]()
    origins = np.array([one.origin for one in asked])
    for sample in map(thinned, [*samples, *bent]):
        values = Sample(matrix @ sample.values - origins[:, None], sample.weights)
        side = np.sign(rows[0][0] if rows else values.mean)
        chance = (side[:, None] * values.values > 0) @ values.all_weights
        strength = side * values.mean / np.maximum(values.sd, 1e-12)
        clear = 1 - chance <= _tail(matrix, sample, risk)
        rows.append([values.mean, *values.interval, chance, strength, 1.0 * clear])
    _, lower, upper, chance, strength, clear = np.swapaxes(rows, 0, 1)
    means, plain = matrix @ samples[0].mean - origins, slice(len(samples))
    return [
        Verdict(
            one,
            mean=float(means[rank]),
            lower=float(lower[plain, rank].min()),
            upper=float(upper[plain, rank].max()),
            probability=float(chance[plain, rank].min()),
            strength=float(strength[plain, rank].min()),
            clear=bool(clear[plain, rank].all()),
            firm=bool(clear[:, rank].all()),
            with_drift=(float(lower[:, rank].min()), float(upper[:, rank].max())),
        )
        for rank, one in enumerate(asked)
    ]


def thinned(sample: Sample) -> Sample:
    if sample.weights is not None or len(sample) <= _MOST_DRAWS:
        return sample
    return Sample(sample.values[:, -_MOST_DRAWS:])


def _tail(matrix: Floats, sample: Sample, risk: float) -> float:
    """The chance left at each end of each interval, from the greatest of correlated normals."""
    from scipy.special import ndtr

    variances, axes = np.linalg.eigh(sample.covariance)
    loadings = matrix @ (axes * np.sqrt(np.maximum(variances, 0)))
    loadings /= np.maximum(np.linalg.norm(loadings, axis=1, keepdims=True), 1e-12)
    normals = loadings @ np.random.default_rng(0).standard_normal((len(variances), 4000))
    return float(min(risk / 2, ndtr(-np.quantile(np.abs(normals).max(axis=0), 1 - risk))))


def told(ranges: Sequence[Verdict]) -> list[Verdict]:
    """The firmest, then strongest, of the clear ones that do not overlap; youngest first."""
    chosen: list[Verdict] = []
    for one in sorted(ranges, key=lambda one: (not one.firm, -one.strength)):
        if one.clear and not any(one.contrast.overlaps(other.contrast) for other in chosen):
            chosen.append(one)
    return sorted(chosen[:_MOST_RANGES], key=lambda one: one.contrast.weights.argmax())
