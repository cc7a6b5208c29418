"""The chance of each stage by age, fitted to a paper's n, mean age and SD of each stage.

Those figures mix two things: how the stages go with age, and the ages of the paper's collection.
Both are fitted, and only the first is kept.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from paleodem.core.arrays import Floats, deviance_residuals, inverse_root
from paleodem.data.summary import GESTATION, Moments
from paleodem.summaries import curves
from paleodem.summaries.curves import ADOLESCENCE, MAJORITY, OLDEST, Curves

_BANDS = 80
# The parameters: the terms of the collection's ages, the bend of the axis of age, the slope, the
# middle threshold, then the logarithm of each gap between thresholds.
_TERMS = 4
_AGES_SD, _BEND_SD, _SLOPE_SD, _THRESHOLD_SD, _GAP_SD = 2.0, 0.5, 20.0, 20.0, 1.0
_YOUNG_ADULT = 20


@dataclass(frozen=True)
class _Collection:
    """A model of a paper's collection: the distribution of its ages, and of stage given age.

    Its ages lie from `youngest` to `oldest`, with a log density that is a polynomial in log age.
    A vector of parameters holds that polynomial's coefficients; the probit's curvature and slope in
    log age; its threshold at index `middle`; and the log gaps between consecutive thresholds.
    Anchoring at `middle` keeps the ill-known threshold of a rare stage from shifting the others.
    """

    youngest: float
    oldest: float
    middle: int

    def scaled(self, ages: Floats) -> Floats:
        """Return ages on a log scale, from -1 at the collection's youngest to 1 at its oldest."""
        # Ages are counted from conception, so that an infant's has a logarithm.
        low, high = np.log(np.add([self.youngest, self.oldest], GESTATION))
        return np.asarray(2 * (np.log(ages + GESTATION) - low) / (high - low) - 1)

    @cached_property
    def _bands(self) -> tuple[Floats, Floats, Floats]:
        """The middles and widths of narrow bands of age, and the polynomials as (band, term)."""
        ends = np.add([self.youngest, self.oldest], GESTATION)
        edges = np.geomspace(ends[0], ends[1], _BANDS + 1) - GESTATION
        ages = (edges[1:] + edges[:-1]) / 2
        basis = np.polynomial.legendre.legvander(self.scaled(ages), _TERMS)[:, 1:]
        return ages, np.diff(edges), basis

    def probits(self, parameters: Floats, ages: Floats) -> Floats:
        """Return the probit of being past each step between stages, as (version, step, age)."""
        from scipy.special import exprel

        x = self.scaled(ages)
        bend, slope, anchor = parameters.T[_TERMS : _TERMS + 3, :, None]
        rises = np.hstack([0 * anchor, np.exp(parameters[:, _TERMS + 3 :])]).cumsum(axis=1)
        thresholds = anchor + rises - rises[:, self.middle, None]
        return np.asarray((slope * x * exprel(bend * x))[:, None] - thresholds[..., None])

    def density(self, parameters: Floats) -> tuple[Floats, Floats]:
        """Return a grid of ages, and the relative number of people at each, as (version, age)."""
        ages, widths, basis = self._bands
        logs = parameters[:, :_TERMS] @ basis.T
        return ages, widths * np.exp(logs - logs.max(axis=1, keepdims=True))

    def moments(self, parameters: Floats) -> tuple[Floats, Floats, Floats]:
        """Return the share, the mean age and the SD of age of each stage, as (version, stage).

        `parameters` is (version, parameter).
        """
        ages, density = self.density(parameters)
        _, widths, _ = self._bands
        joint = (curves.of_stages(self.probits(parameters, ages)) + 1e-12) * density[:, None]
        shares = joint.sum(axis=2)
        mean = joint @ ages / shares
        variance = joint @ (ages**2 + widths**2 / 12) / shares - mean**2
        return shares / shares.sum(axis=1, keepdims=True), mean, np.sqrt(variance)


@dataclass(frozen=True, eq=False)
class FittedMoments(Curves):
    """The chance of each stage by age, fitted to the n, mean age and SD that a paper prints.

    `printed` holds the paper's figures and `fitted` the model's. `gaps` are their differences in
    standard errors, as (n or mean or SD, stage).
    """

    collection: _Collection
    printed: Moments
    fitted: Moments
    gaps: Floats

    def probits(self, parameters: Floats, ages: Floats) -> Floats:
        """Return the probit of being past each step between stages, as (version, step, age)."""
        return self.collection.probits(parameters, ages)

    def people_by_age(self) -> tuple[Floats, Floats]:
        """Return a grid of ages, and the fitted number of the collection's individuals at each."""
        ages, (density,) = self.collection.density(self.centre[None])
        return ages, self.people * density / density.sum()


def fit(printed: Moments) -> FittedMoments:
    """Return the curves of stage on age that best reproduce each stage's n, mean age and SD."""
    from scipy.optimize import least_squares

    span = _span(printed)
    people = float(printed.n.sum())
    reach = float(np.nanmax(printed.mean + 2.5 * np.nan_to_num(printed.sd)))
    youngest = min(span[0], float(np.nanmin(printed.mean - np.nan_to_num(printed.sd))))
    middle = int(np.abs(printed.n.cumsum()[:-1] - people / 2).argmin())
    collection = _Collection(max(0, youngest), max(span[1], min(OLDEST + 5, reach)), middle)
    gap_sds = [_GAP_SD] * (len(printed.n) - 2)
    sds = np.array([*[_AGES_SD] * _TERMS, _BEND_SD, _SLOPE_SD, _THRESHOLD_SD, *gap_sds])

    def residuals(parameters: Floats) -> Floats:
        misfits = _gaps(printed, *collection.moments(parameters))
        return np.hstack([*misfits, parameters / sds])

    def residual_vector(parameters: Floats) -> Floats:
        return np.asarray(residuals(parameters[None])[0])

    def jacobian(parameters: Floats) -> Floats:
        return curves.derivatives(residuals, parameters).T

    # A trial step may overflow, and is then shortened.
    with np.errstate(all="ignore"):
        best = least_squares(residual_vector, _start(collection, printed), jacobian, ftol=1e-6)
    shares, mean, sd = (rows[0] for rows in collection.moments(best.x[None]))
    gaps = np.array(_gaps(printed, shares, mean, sd))
    # A table that the model follows less well than chance would is trusted less.
    degrees_of_freedom = np.count_nonzero(gaps) - 1 - (len(sds) - _TERMS / 2)
    overdispersion = max(1, (gaps**2).sum() / max(2, degrees_of_freedom))
    slopes = jacobian(best.x)
    root = np.sqrt(overdispersion) * inverse_root(slopes.T @ slopes)
    fitted = Moments(people * shares, mean, sd)
    return FittedMoments(span, people, best.x, root, collection, printed, fitted, gaps)


def _span(printed: Moments) -> tuple[float, float]:
    """Return a guess of the youngest and oldest ages in a paper's collection.

    Papers seldom give them, so they are taken as two SDs beyond the stages' means.
    """
    sd = np.nan_to_num(printed.sd)
    first = np.nanmin(printed.mean)
    if first < ADOLESCENCE:
        least = 0.0
    elif first < _YOUNG_ADULT:
        least = ADOLESCENCE
    else:
        least = MAJORITY
    youngest = max(least, np.nanmin(printed.mean - 2 * sd))
    oldest = min(OLDEST, np.nanmax(printed.mean + 2 * sd))
    return float(youngest), float(max(oldest, youngest + 1))


def _gaps(printed: Moments, shares: Floats, mean: Floats, sd: Floats) -> list[Floats]:
    """Return the deviance residuals of the printed n, mean and SD of each stage from the model's.

    The ages within a stage are treated as normal.
    """
    n = printed.n
    ratio = np.nan_to_num(printed.sd / sd, nan=1) ** 2
    return [
        deviance_residuals(n, n.sum() * shares),
        np.nan_to_num(printed.mean - mean) * np.sqrt(n) / sd,
        np.sign(ratio - 1) * np.sqrt(np.maximum(0, n - 1) * (ratio - 1 - np.log(ratio))),
    ]


def _start(collection: _Collection, printed: Moments) -> Floats:
    """Return starting parameters, as if age and the stages' latent scale were jointly normal."""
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
