"""Fit stage on age to the n, mean age and SD of each stage.

Those figures mix two things: how the stages go with age, and the ages of the paper's collection.
Both are fitted, and only the first is kept.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from paleodem.core.arrays import Floats, deviance_residuals, inverse_root
from paleodem.data.summary import Moments
from paleodem.summaries import curves
from paleodem.summaries.curves import ADOLESCENCE, MAJORITY, OLDEST, Curves

# Ages are counted from conception, so that an infant's has a logarithm.
_GESTATION = 0.75
_BANDS = 80
# The parameters: the terms of the collection's ages, the bend of the axis of age, the slope, the
# middle threshold, then the logarithm of each gap between thresholds.
_TERMS = 4
_AGES_SD, _BEND_SD, _SLOPE_SD, _THRESHOLD_SD, _GAP_SD = 2.0, 0.5, 20.0, 20.0, 1.0
_YOUNG_ADULT = 20


@dataclass(frozen=True)
class _Collection:
    """Its ages lie between these, with a log density that is a polynomial in log age.

    Thresholds are counted outwards from the `middle` one: that of a rare stage is poorly known,
    and must not carry the others with it.
    """

    youngest: float
    oldest: float
    middle: int

    def scaled(self, ages: Floats) -> Floats:
        low, high = np.log(np.add([self.youngest, self.oldest], _GESTATION))
        return np.asarray(2 * (np.log(ages + _GESTATION) - low) / (high - low) - 1)

    @cached_property
    def _bands(self) -> tuple[Floats, Floats, Floats]:
        ends = np.add([self.youngest, self.oldest], _GESTATION)
        edges = np.geomspace(ends[0], ends[1], _BANDS + 1) - _GESTATION
        ages = (edges[1:] + edges[:-1]) / 2
        basis = np.polynomial.legendre.legvander(self.scaled(ages), _TERMS)[:, 1:]
        return ages, np.diff(edges), basis

    def probits(self, parameters: Floats, ages: Floats) -> Floats:
        from scipy.special import exprel

        x, (bend, slope, anchor) = self.scaled(ages), parameters.T[_TERMS : _TERMS + 3, :, None]
        rises = np.hstack([0 * anchor, np.exp(parameters[:, _TERMS + 3 :])]).cumsum(axis=1)
        thresholds = anchor + rises - rises[:, self.middle, None]
        return np.asarray((slope * x * exprel(bend * x))[:, None] - thresholds[..., None])

    def density(self, parameters: Floats) -> tuple[Floats, Floats]:
        """Return some ages, and the relative number of people at each, as (parameters, age)."""
        ages, widths, basis = self._bands
        logs = parameters[:, :_TERMS] @ basis.T
        return ages, widths * np.exp(logs - logs.max(axis=1, keepdims=True))

    def moments(self, parameters: Floats) -> tuple[Floats, Floats, Floats]:
        """The share, mean age and SD of each stage, for each row of parameters."""
        (ages, density), widths = self.density(parameters), self._bands[1]
        joint = (curves.of_stages(self.probits(parameters, ages)) + 1e-12) * density[:, None]
        shares = joint.sum(axis=2)
        mean = joint @ ages / shares
        variance = joint @ (ages**2 + widths**2 / 12) / shares - mean**2
        return shares / shares.sum(axis=1, keepdims=True), mean, np.sqrt(variance)


@dataclass(frozen=True, eq=False)
class FittedMoments(Curves):
    """`gaps` are those of `printed` from `fitted` in standard errors: rows for n, mean and SD."""

    collection: _Collection
    printed: Moments
    fitted: Moments
    gaps: Floats

    def probits(self, parameters: Floats, ages: Floats) -> Floats:
        return self.collection.probits(parameters, ages)

    def people_by_age(self) -> tuple[Floats, Floats]:
        ages, (density,) = self.collection.density(self.centre[None])
        return ages, self.people * density / density.sum()


def fit(printed: Moments) -> FittedMoments:
    from scipy.optimize import least_squares

    span, people = _span(printed), float(printed.n.sum())
    reach = float(np.nanmax(printed.mean + 2.5 * np.nan_to_num(printed.sd)))
    youngest = min(span[0], float(np.nanmin(printed.mean - np.nan_to_num(printed.sd))))
    middle = int(np.abs(printed.n.cumsum()[:-1] - people / 2).argmin())
    collection = _Collection(max(0, youngest), max(span[1], min(OLDEST + 5, reach)), middle)
    gaps = len(printed.n) - 2
    sds = np.array([*[_AGES_SD] * _TERMS, _BEND_SD, _SLOPE_SD, _THRESHOLD_SD, *[_GAP_SD] * gaps])

    def residuals(parameters: Floats) -> Floats:
        own = _gaps(printed, *collection.moments(parameters))
        return np.hstack([*own, parameters / sds])

    def at_one(parameters: Floats) -> Floats:
        return np.asarray(residuals(parameters[None])[0])

    def jacobian(parameters: Floats) -> Floats:
        return curves.derivatives(residuals, parameters).T

    # A trial step may overflow, and is then shortened.
    with np.errstate(all="ignore"):
        best = least_squares(at_one, _start(collection, printed), jacobian, ftol=1e-6)
    shares, mean, sd = (one[0] for one in collection.moments(best.x[None]))
    found = np.array(_gaps(printed, shares, mean, sd))
    # A table that the model follows less well than chance would is trusted less.
    spare = np.count_nonzero(found) - 1 - (len(sds) - _TERMS / 2)
    excess = max(1, (found**2).sum() / max(2, spare))
    slopes = jacobian(best.x)
    root = np.sqrt(excess) * inverse_root(slopes.T @ slopes)
    fitted = Moments(people * shares, mean, sd)
    return FittedMoments(span, people, best.x, root, collection, printed, fitted, found)


def _span(printed: Moments) -> tuple[float, float]:
    """Papers seldom give it, so it is taken as two SDs beyond the stages' means."""
    sd, first = np.nan_to_num(printed.sd), np.nanmin(printed.mean)
    least = 0 if first < ADOLESCENCE else ADOLESCENCE if first < _YOUNG_ADULT else MAJORITY
    youngest = max(least, np.nanmin(printed.mean - 2 * sd))
    oldest = min(OLDEST, np.nanmax(printed.mean + 2 * sd))
    return float(youngest), float(max(oldest, youngest + 1))


def _gaps(printed: Moments, shares: Floats, mean: Floats, sd: Floats) -> list[Floats]:
    """Residuals of deviance, as if the ages within a stage were normal."""
    n, ratio = printed.n, np.nan_to_num(printed.sd / sd, nan=1) ** 2
    return [
        deviance_residuals(n, n.sum() * shares),
        np.nan_to_num(printed.mean - mean) * np.sqrt(n) / sd,
        np.sign(ratio - 1) * np.sqrt(np.maximum(0, n - 1) * (ratio - 1 - np.log(ratio))),
    ]


def _start(collection: _Collection, printed: Moments) -> Floats:
    """As if age and the latent scale of the stages were jointly normal."""
    from scipy.special import ndtri

    n, seen = printed.n, printed.n > 0
    x = collection.scaled(printed.mean[seen])
    within = collection.scaled((printed.mean + np.nan_to_num(printed.sd))[seen]) - x
    centre = np.average(x, weights=n[seen])
    between, noise = np.average([(x - centre) ** 2, within**2], axis=1, weights=n[seen]) + 1e-4
    slope = np.sqrt(between / noise / (between + noise))
    cuts = ndtri((n + 0.5).cumsum()[:-1] / (n + 0.5).sum()) * np.sqrt(1 + between / noise)
    anchor = slope * centre + cuts[collection.middle]
    return np.array([*[0] * _TERMS, 0, slope, anchor, *np.log(np.diff(cuts))])
