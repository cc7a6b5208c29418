"""A prior that age at death follows a smooth curve, whose roughness the data choose.

    log density(age) = centre(age) + s x + r g(x)

x is age on a scale that stretches youth, s a normal slope, g a Gaussian process, and r its
log-normal size. Where the classes start in childhood, g has further terms for it. The curve is
drawn on narrow cells of age, which are then added up into classes. This prior is not in the papers.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from paleodem.core.arrays import Floats, Precision, column_products, frozen
from paleodem.core.language import Message
from paleodem.data.age_ranges import ADULTHOOD
from paleodem.data.ages import Cells
from paleodem.priors import standard
from paleodem.priors.base import DifferentiablePrior
from paleodem.sampling.coordinates import Coordinates, Point

_SLOPE_SD = 1.4
_ROUGHNESS_MEDIAN, _ROUGHNESS_LOG_SD = 1.0, 0.33
_TERMS = 14
# x is the logarithm of age plus this, from -1 at the first limit to 1 at the age of the very old.
_AGE_OFFSET, _VERY_OLD = 20, 90
# The process g adds up three: a broad Matérn process, and then a small and jagged one.
_JAGGED_VARIANCE, _JAGGED_LENGTH = 0.06, 0.3
# The third makes peaks and gaps about ten years wide, which the bones of the old cannot rule out.
# Its SD grows from nothing in youth. The last three constants are in years.
# docs/accuracy.md says how its size was chosen, and which peaks it still misses.
_PEAKS_SD_A_YEAR, _PEAKS_FROM, _PEAKS_APART, _PEAKS_REACH = 0.004, 15, 19, 22
# The central curve is the standard to this power: 0 would be level, and 1 the standard itself.
_LEANING = 0.42
# Who was buried, and who was sent for study, changes fast with a child's age. So childhood has a
# Matérn process of its own, on the square root of age, and the adults may be few or absent.
_CHILDHOOD_SD, _CHILDHOOD_LENGTH, _CHILDHOOD_TERMS, _ADULTS_SD = 2.0, 0.5, 10, 3.0
# Both fade as the first limit rises, so that a few adolescents do not unsettle an adult curve.
_CHILDHOOD_FADES = 5, standard.YOUNGEST_ADULT


class CurvePrior(DifferentiablePrior):
    """A prior under which the log density of age at death is a smooth random curve.

    `ages` are the lower limits of the classes, and `cells` the narrow bands of age on which the
    curve is drawn. With `by_cell`, draws are shares of cells instead of classes, for a likelihood
    that tells ages apart within a class.
    """

    title = Message("smooth curve")
    ages: Floats

    def __init__(self, ages: Floats, cells: Cells | None = None, by_cell: bool = False) -> None:
        self.ages = ages
        cells = cells or Cells(ages)
        self._centre = np.log(central_shares(cells.middles, cells.widths))
        # Otherwise peaks would add more deaths than gaps take away, and favour the old.
        self._centre -= _peak_sds(cells.middles) ** 2 / 2
        self._basis = _basis(cells)
        if weight := np.interp(cells.edges[0], _CHILDHOOD_FADES, [1, 0]):
            self._basis = np.hstack([self._basis, weight * _childhood_basis(cells.middles)])
        self.shapes = np.ones(self._basis.shape[1] + 1)
        self._sums = None if by_cell else cells.in_class

    @cached_property
    def mean(self) -> Floats:
        """The prior mean of each share, to about 0.001 from a fixed sample: it has no formula."""
        return frozen(self.draw(40_000, np.random.default_rng(0)).mean(axis=1))

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        """Return independent draws of the shares from the prior, as (class or cell, draw)."""
        z = rng.standard_normal((len(self.shapes), count))
        return self.coordinates(count, np.float64).at(z).probabilities

    def coordinates(self, chains: int, precision: Precision) -> Coordinates:
        """Return the standard normal coordinates in which the chains explore the curve."""
        return _CurveCoordinates(
            self._centre[:, None].astype(precision),
            self._basis.astype(precision),
            None if self._sums is None else self._sums.astype(precision),
            chains,
        )

    def description(self) -> dict[str, object]:
        """Return the prior's kind, under its key in the JSON output. It has no parameter to set."""
        return {"kind": "curve"}


def central_shares(ages: Floats, widths: Floats) -> Floats:
    """Return the shares of deaths on which the curve prior is centred, in narrow cells of age.

    `ages` are the middles of the cells. The shares lie between a level curve and the pre-industrial
    standard, with more deaths in early childhood.
    """
    if ages[-1] > standard.OLDEST_LIMIT + 10:  # Not years of a human life.
        return np.asarray(widths / widths.sum())
    childhood = np.maximum(1, (standard.YOUNGEST_ADULT + 1) / (ages + 1))
    deaths = widths * childhood * standard.death_density(ages) ** _LEANING
    return np.asarray(deaths / deaths.sum())


def within_classes(cells: Cells) -> Floats:
    """Return the share of each class's deaths that falls in each narrow cell, as (cell, class).

    It follows the curve prior's centre, and serves a prior that says nothing of the ages within a
    class.
    """
    within = cells.in_class * central_shares(cells.middles, cells.widths)
    return np.asarray(within.T / within.sum(axis=1))


def _peak_sds(ages: Floats) -> Floats:
    """Return, at each age, the SD of the process that puts peaks and gaps in the log density."""
    return np.asarray(_PEAKS_SD_A_YEAR * (ages.clip(_PEAKS_FROM, _VERY_OLD) - _PEAKS_FROM))


def _matern(gaps: Floats) -> Floats:
    """Return the Matérn 3/2 correlation at these distances, given in units of its length scale."""
    return np.asarray((1 + 3**0.5 * gaps) * np.exp(-(3**0.5) * gaps))


def _childhood_basis(ages: Floats) -> Floats:
    """Return the childhood terms of the log density at these ages, as (age, term).

    The first is the step up to the adults, and the rest are those of a Gaussian process. No class
    limit changes them.
    """
    roots = np.linspace(0, ADULTHOOD**0.5, 61)
    kernel = _CHILDHOOD_SD**2 * _matern(np.abs(roots - roots[:, None]) / _CHILDHOOD_LENGTH)
    variances, vectors = (part[..., -_CHILDHOOD_TERMS:] for part in np.linalg.eigh(kernel))
    terms = vectors * np.sign(vectors[0]) * np.sqrt(variances)
    step = _ADULTS_SD * (ages >= ADULTHOOD)
    return np.transpose([step, *(np.interp(ages**0.5, roots, term) for term in terms.T)])


def _basis(cells: Cells) -> Floats:
    """Return the terms of the log density of age at death, as (cell, term).

    The first is the slope, and the rest are the leading terms of the Gaussian process. They are
    found on a grid of their own, then interpolated to the cells.
    """
    first, last = cells.edges[[0, -1]]
    end = _VERY_OLD if first + 10 < _VERY_OLD < last else last
    ages = np.linspace(first, last, 121)
    x = np.log((ages + _AGE_OFFSET) / (first + _AGE_OFFSET))
    x = 2 * x / np.interp(end, ages, x) - 1
    gaps = np.abs(x - x[:, None])
    kernel = _matern(gaps) + _JAGGED_VARIANCE * np.exp(-gaps / _JAGGED_LENGTH)
    years = ages - ages[:, None]
    sds = _peak_sds(ages)
    peaks = np.cos(2 * np.pi * years / _PEAKS_APART) * np.exp(-0.5 * (years / _PEAKS_REACH) ** 2)
    kernel += np.outer(sds, sds) * peaks
    # The terms that matter most where the deaths are; a constant changes nothing.
    shares = central_shares(ages, np.ones(len(ages)))
    centring = np.eye(len(ages)) - shares
    centred = centring @ kernel @ centring.T
    roots = np.sqrt(shares)[:, None]
    variances, vectors = (part[..., -_TERMS:] for part in np.linalg.eigh(roots * centred * roots.T))
    terms = centred @ (roots * vectors) / np.sqrt(variances)
    # An eigenvector's sign is arbitrary, and would make a seed's numbers depend on the machine.
    columns = [_SLOPE_SD * centring @ x, *(terms * np.sign(terms[0])).T]
    return np.transpose([np.interp(cells.middles, ages, column) for column in columns])


@dataclass(frozen=True)
class _CurveCoordinates:
    """The curve prior as standard normal variables: roughness, slope, then the process's terms.

    `centre` is the central log density, as (cell, 1), and `basis` is (cell, term). `sums` adds
    cells up into classes, as (class, cell), and is None if the draws are of cells.
    """

    centre: Floats
    basis: Floats
    sums: Floats | None
    chains: int

    @property
    def size(self) -> int:
        return int(self.basis.shape[1]) + 1

    def start(self, rng: np.random.Generator) -> Floats:
        # Narrower than the prior: a chain that starts on a very rough curve can stick there.
        return (0.4 * rng.standard_normal((self.size, self.chains))).astype(self.basis.dtype)

    def at(self, z: Floats) -> Point:
        roughness = _ROUGHNESS_MEDIAN * np.exp(_ROUGHNESS_LOG_SD * z[0])
        coefficients = z[1:].copy()
        coefficients[1:] *= roughness
        cells = self.basis @ coefficients
        cells += self.centre
        cells -= cells.max(axis=0)
        np.exp(cells, out=cells)
        cells *= 1 / cells.sum(axis=0)
        classes = cells if self.sums is None else self.sums @ cells
        return _CurvePoint(self, z, roughness, cells, classes)


@dataclass(slots=True)
class _CurvePoint:
    """The position of every chain in the curve prior's coordinates, with its shares of deaths.

    `cells` has the shares as (cell, chain). `probabilities` has them added up into classes, or the
    same again if the prior is drawn by cell.
    """

    coordinates: _CurveCoordinates
    z: Floats
    roughness: Floats
    cells: Floats
    probabilities: Floats

    def log_density(self) -> Floats:
        return -0.5 * column_products(self.z, self.z)

    def gradient(self, counts: Floats, total: Floats | float) -> Floats:
        if (sums := self.coordinates.sums) is not None:
            counts /= np.maximum(self.probabilities, np.finfo(counts.dtype).tiny)
            counts = self.cells * (sums.T @ counts)
        counts -= total * self.cells
        gradient = np.empty_like(self.z)
        np.matmul(self.coordinates.basis.T, counts, out=gradient[1:])
        gradient[2:] *= self.roughness
        gradient[0] = _ROUGHNESS_LOG_SD * column_products(gradient[2:], self.z[2:])
        gradient -= self.z
        return gradient
