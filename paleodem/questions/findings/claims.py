"""The statements about ages that the draws support, all at once and under every prior tried."""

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
        """The factor that turns the contrast into a sentence's units: 1 for years, 100 for %."""
        return 1 if self.ages is None else 100

    def overlaps(self, other: "Contrast") -> bool:
        """Return whether two ranges of age have a band in common."""
        return bool(self.weights @ other.weights)


@dataclass(frozen=True)
class Verdict:
    """The posterior of one contrast, less its origin, and whether it is clearly not 0.

    `mean` is under the chosen prior, while `lower` and `upper` span the 90% intervals of all the
    priors. `probability` is the least, over the priors, that it lies on the side of 0 where its
    mean does, and `strength` its least distance from 0, in SDs. It is `clear` if, under every
    prior, 0 is outside its simultaneous credible interval (joint over all the contrasts). It is
    `firm` if it is clear under the drift too, and `with_drift` spans the 90% intervals both with
    and without the drift.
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
        """Whether the contrast is clear only if there is no drift."""
        return self.clear and not self.firm

    def shows_a_gap(self, interval: tuple[float, float]) -> bool:
        """Return whether an interval leaves out the contrast's origin, once both are rounded."""
        values = self.contrast.origin + np.array([interval[0], 0, interval[1]])
        lower, origin, upper = (self.contrast.scale * values).round()
        return not lower <= origin <= upper

    @property
    def is_a_hint(self) -> bool:
        """Whether the contrast is not `clear`, yet `with_drift` excludes 0 once it is rounded."""
        return not self.clear and self.shows_a_gap(self.with_drift)

    def as_rounded(self) -> "Verdict":
        """Return the verdict, no longer clear or firm if its gap vanishes when it is rounded."""
        clear = self.clear and self.shows_a_gap((self.lower, self.upper))
        return replace(self, clear=clear, firm=self.firm and self.shows_a_gap(self.with_drift))


def range_contrasts(limits: Floats, bands: Floats) -> list[Contrast]:
    """Return a contrast for each range of classes that is wide enough to be stated.

    Of two ranges that are each other's complement, one is kept. `limits` are those of the classes.
    The weights are on the `bands`, whose limits include them.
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
    """Return the verdict on each of the contrasts that are `asked`, all being judged together.

    `samples` are draws of the shares, or of their differences, under each prior, the chosen one
    first. `bent` are the same under the drift. A contrast is clear if its origin lies outside its
    simultaneous interval; these intervals hold all together with probability 1 - `risk`.
    """
    matrix, rows = np.array([contrast.weights for contrast in asked]), list[list[Floats]]()
    origins = np.array([contrast.origin for contrast in asked])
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
            contrast,
            mean=float(means[rank]),
            lower=float(lower[plain, rank].min()),
            upper=float(upper[plain, rank].max()),
            probability=float(chance[plain, rank].min()),
            strength=float(strength[plain, rank].min()),
            clear=bool(clear[plain, rank].all()),
            firm=bool(clear[:, rank].all()),
            with_drift=(float(lower[:, rank].min()), float(upper[:, rank].max())),
        )
        for rank, contrast in enumerate(asked)
    ]


def thinned(sample: Sample) -> Sample:
    """Return the last 20,000 draws of a sample, or all of them if they are weighted."""
    if sample.weights is not None or len(sample) <= _MOST_DRAWS:
        return sample
    return Sample(sample.values[:, -_MOST_DRAWS:])


def _tail(matrix: Floats, sample: Sample, risk: float) -> float:
    """Return the tail probability for intervals that hold jointly with probability 1 - `risk`.

    It is the probability left out at each end of each contrast's interval. `matrix` is (contrast,
    class). The contrasts are taken as correlated normals.
    """
    from scipy.special import ndtr

    variances, axes = np.linalg.eigh(sample.covariance)
    loadings = matrix @ (axes * np.sqrt(np.maximum(variances, 0)))
    loadings /= np.maximum(np.linalg.norm(loadings, axis=1, keepdims=True), 1e-12)
    normals = loadings @ np.random.default_rng(0).standard_normal((len(variances), 4000))
    return float(min(risk / 2, ndtr(-np.quantile(np.abs(normals).max(axis=0), 1 - risk))))


def ranges_to_state(ranges: Sequence[Verdict]) -> list[Verdict]:
    """Return the few clear ranges of age to state, youngest first, none overlapping another.

    The firm ones are preferred, then the strongest.
    """
    chosen: list[Verdict] = []
    for verdict in sorted(ranges, key=lambda verdict: (not verdict.firm, -verdict.strength)):
        if verdict.clear and not any(verdict.contrast.overlaps(other.contrast) for other in chosen):
            chosen.append(verdict)
    return sorted(chosen[:_MOST_RANGES], key=lambda verdict: verdict.contrast.weights.argmax())
