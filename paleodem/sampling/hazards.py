"""The proportional hazards model, for skeletons whose likelihood at each age is known.

    log L = sum_i w_i log sum_c L_ic (S_c ** r_i - S_(c+1) ** r_i),    log r_i = x_i . b

Skeleton i has the weight w_i, the covariates x_i, and the likelihood L_ic in the band of age c. S
is the baseline survival, and b the log hazard ratios. The sampler takes nothing but shares, so it
draws the baseline's deaths by band, then each exp(b) as the two shares whose ratio it is.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from paleodem.core.arrays import Floats, Precision, column_products, tail_sums
from paleodem.sampling.coordinates import Coordinates, Point

# Above the rounding of single precision, in a sum of terms of either sign.
_FLOOR = 1e-6
_LEAST_SURVIVAL = 1e-20
# No ratio this large differs from a larger one, and single precision holds what follows from it.
_LARGEST_LOG_RATIO = 30


def coefficients(shares: Floats) -> Floats:
    """Return the log hazard ratios b, as (coefficient, draw), from the shares that encode them.

    Each exp(b) is the ratio of two shares. `shares` has all the numerators, then all the
    denominators, on its first axis.
    """
    above, below = np.split(shares, 2)
    return np.asarray(np.log(above / below))


def _ratios(shares: Floats, design: Floats) -> Floats:
    """Return each skeleton's hazard ratio, as (draw, skeleton)."""
    return np.asarray(np.exp(np.minimum(coefficients(shares).T @ design.T, _LARGEST_LOG_RATIO)))


def _log_survival(deaths: Floats, later_deaths: Floats) -> Floats:
    """Return the log survival to the start of each band of age, as (band, draw): 0 at the first.

    The logarithm of a sum of deaths would not do: that sum may round to just above 1, which a
    large ratio would raise to a likelihood without bound, and so to a false and narrow peak.
    """
    logs = np.zeros_like(deaths)
    logs[1:] = -np.log1p(deaths[:-1].cumsum(axis=0) / later_deaths[1:])
    return logs


def log_chances(likelihoods: Floats, design: Floats, states: Floats) -> Floats:
    """Return each skeleton's log-likelihood under proportional hazards, as (draw, skeleton).

    `likelihoods` is (skeleton, band), and `design` is (skeleton, covariate). `states` is (share,
    draw): the baseline deaths by band, then the shares that encode the hazard ratios.
    """
    deaths, shares = np.split(states, [likelihoods.shape[1]])
    later_deaths = np.maximum(tail_sums(deaths), _LEAST_SURVIVAL)
    ratios = _ratios(shares, design)
    steps = np.diff(likelihoods + _FLOOR, prepend=0)
    chances = np.zeros_like(ratios)
    for logs, step in zip(_log_survival(deaths, later_deaths), steps.T, strict=True):
        chances += step * np.exp(logs[:, None] * ratios)
    return np.asarray(np.log(chances))


@dataclass(frozen=True)
class NormalCoefficients:
    """The prior of `size` log hazard ratios: independent and normal, with mean 0 and SD `sd`."""

    size: int
    sd: float

    @property
    def shapes(self) -> Floats:
        """A 1 for each coefficient, which is the shape that stands for a normal variable."""
        return np.ones(self.size)

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        """Return prior draws of the pairs of shares that encode the ratios, as (share, draw)."""
        z = rng.standard_normal((self.size, count))
        return self.coordinates(count, np.float64).at(z).probabilities

    def coordinates(self, chains: int, precision: Precision) -> Coordinates:
        """Return the coordinates in which the chains explore the coefficients: b / sd."""
        return _Coordinates(self.size, self.sd, chains, precision)


@dataclass(frozen=True)
class _Coordinates:
    """The log hazard ratios as standard normal coordinates: z = b / sd."""

    size: int
    sd: float
    chains: int
    precision: Precision

    def start(self, rng: np.random.Generator) -> Floats:
        return (0.4 * rng.standard_normal((self.size, self.chains))).astype(self.precision)

    def at(self, z: Floats) -> Point:
        return _Point(z, self.sd, 1 / (1 + np.exp(self.sd * np.vstack([-z, z]))))


@dataclass(slots=True)
class _Point:
    """The log hazard ratios of every chain, as z = b / sd and as the shares that encode them."""

    z: Floats
    sd: float
    probabilities: Floats

    def log_density(self) -> Floats:
        return -0.5 * column_products(self.z, self.z)

    def gradient(self, counts: Floats, total: Floats | float) -> Floats:
        """Return the gradient of the log posterior in z, as (coefficient, chain).

        The likelihood depends only on the ratio of each pair of shares, so the numerators' `counts`
        are enough.
        """
        return np.asarray(self.sd * counts[: len(self.z)] - self.z)


class ProportionalHazards:
    """The likelihood of a baseline curve of deaths, and of the covariates' hazard ratios.

    `likelihoods` is (version of the reference, skeleton, band of age), and `design` is (skeleton,
    covariate). `weights` says how many individuals each skeleton stands for.
    """

    table_shapes: Sequence[Floats] = ()

    def __init__(self, likelihoods: Floats, design: Floats, weights: Floats) -> None:
        # Summed by parts: each survival is weighed by the step of the likelihood at its age.
        steps = np.diff(likelihoods + _FLOOR, prepend=0).swapaxes(1, 2)[:, None]
        self._steps = np.ascontiguousarray(steps, dtype=np.float32)
        self._design, self._weights = design.astype(np.float32), weights.astype(np.float32)
        self.individuals = float(weights.sum())
        self.work = likelihoods[0].size // 8

    def at(self, p: Floats, tables: Sequence[Floats]) -> "_Fit":
        """Return the likelihood evaluated at `p`, as (share, chain).

        Its rows are the baseline deaths by band, then the shares that encode the hazard ratios.
        """
        versions, _, bands, _ = self._steps.shape
        survival = np.maximum(tail_sums(p[:bands]), _LEAST_SURVIVAL)
        # Arrays are (version, chain, band, skeleton) from here.
        logs = _log_survival(p[:bands], survival).T.reshape(versions, -1, bands, 1)
        ratios = _ratios(p[bands:], self._design)
        ratios = ratios.reshape(versions, -1, 1, len(self._weights))
        terms = logs * ratios
        np.exp(terms, out=terms)
        terms *= self._steps
        chances = np.maximum(terms.sum(axis=2, keepdims=True), _FLOOR / 10)
        pulls = self._weights * ratios / chances
        by_survival = (terms @ pulls.swapaxes(2, 3)).reshape(-1, bands).T
        # Survival is relative to the first band's, which is therefore 1 whatever the deaths.
        by_survival[0] = -by_survival[1:].sum(axis=0)
        by_survival /= survival
        by_ratio = ((logs.swapaxes(2, 3) @ terms) * pulls).reshape(-1, len(self._weights))
        by_coefficient = (by_ratio @ self._design).T
        counts = [p[:bands] * by_survival.cumsum(axis=0), by_coefficient, -by_coefficient]
        return _Fit(self._weights, chances, np.vstack(counts))


@dataclass(slots=True)
class _Fit:
    """The proportional hazards likelihood, evaluated for every chain.

    `chances` is the probability of each skeleton's scores, as (version, chain, 1, skeleton).
    `counts` is d log L / d log p, as (share, chain).
    """

    weights: Floats
    chances: Floats
    counts: Floats

    def log_likelihood(self) -> Floats:
        return np.asarray(np.log(self.chances) @ self.weights).ravel()

    def expected_counts(self) -> tuple[Floats, Sequence[tuple[Floats, Floats]]]:
        return self.counts, []
