"""The smoothed Dirichlet prior of Caussinus, Buchet, Courgeau and Séguy (section 6)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from paleodem.core import checks
from paleodem.core.arrays import Floats, Precision, frozen
from paleodem.core.errors import InputError, PriorWarning
from paleodem.core.language import Advice, Message, setting
from paleodem.priors.base import DifferentiablePrior
from paleodem.priors.dirichlet import DirichletPrior, as_dirichlet
from paleodem.sampling.coordinates import Coordinates, Point, WarpedCoordinates, draw_dirichlet

ARTICLE_WEIGHTS = (0.2, 0.1, 0.05)

# Where the wanted mean is out of reach, no parameter falls below this share of the plain prior's.
_FLOOR = 0.25


class SmoothedPrior(DifferentiablePrior):
    """A moving average of a Dirichlet vector, so that neighbouring classes vary together.

    Parameters
    ----------
    prior
        The plain Dirichlet prior, or its parameters. Its mean and the sum of its parameters are
        kept. If no positive parameters give that mean, the nearest one is used, with a warning.
    weights
        The weights of the classes 1, 2, 3, ... places away, on each side. The rest, with the
        weight of classes beyond the ends, goes to the class itself.

    Attributes
    ----------
    mean
        The prior mean of each class's share.
    parameters
        Of the Dirichlet vector before it is averaged.

    References
    ----------
    Caussinus, Buchet, Courgeau and Séguy, section 6.

    Examples
    --------
    >>> paleodem.SmoothedPrior([1, 1, 1, 1], weights=[0.2]).mean.round(2).tolist()
    [0.25, 0.25, 0.25, 0.25]
    """

    def __init__(self, prior: DirichletPrior | ArrayLike, weights: ArrayLike = ARTICLE_WEIGHTS):
        plain = as_dirichlet(prior)
        self.weights = _checked_weights(weights)
        self.matrix = _moving_average(self.weights, len(plain.mean))
        self.title = Message("smoothed, from: {title}", title=plain.title)
        wanted = plain.parameters
        # The matrix can be singular: take the solution nearest to the plain parameters.
        self.shapes = frozen(
            wanted + np.linalg.lstsq(self.matrix, wanted - self.matrix @ wanted)[0]
        )
        if self.shapes.min() <= 1e-6 or not np.allclose(self.mean, plain.mean, rtol=1e-9):
            self.shapes = _nearest_parameters(self.matrix, wanted)
            warning = PriorWarning(
                "No smoothed prior with positive parameters has the wanted mean. The nearest was "
                "used; its mean differs by up to {gap:.2g}. {advice}",
                advice=Advice(
                    "Smaller `smoothing` weights come closer.",
                    "If that matters, choose the smooth curve as `prior`.",
                ),
                gap=np.abs(self.mean - plain.mean).max(),
            )
            self.warnings = (warning,)

    @property
    def parameters(self) -> Floats:
        """The parameters of the Dirichlet vector, before it is smoothed."""
        return self.shapes

    @property
    def mean(self) -> Floats:
        """The prior mean of each class's share, after smoothing."""
        return frozen(self.matrix @ self.shapes / self.shapes.sum())

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        """Return independent draws of the smoothed age structure, as (class, draw)."""
        return self.matrix @ draw_dirichlet(self.shapes, count, rng)

    def coordinates(self, chains: int, precision: Precision) -> Coordinates:
        """Return the unconstrained coordinates in which the chains explore this prior."""
        return _SmoothedCoordinates(self.shapes, self.matrix, chains, precision)

    def description(self) -> dict[str, object]:
        """Return the parameters and the smoothing weights, under the keys of the JSON output."""
        return {"kind": "smoothed", "parameters": self.shapes, "weights": self.weights}


def _checked_weights(weights: object) -> Floats:
    values = checks.numbers(weights, setting("smoothing"))
    if values.min() < 0 or values.sum() >= 0.5:
        raise InputError(
            "`smoothing`: the weights must be 0 or more and sum to less than 0.5, because each "
            "applies on both sides. The article uses 0.2, 0.1, 0.05."
        )
    return values


def _moving_average(weights: Floats, classes: int) -> Floats:
    """Return the matrix of the moving average with these weights on each side, as (class, class).

    It is symmetric with rows that sum to 1, so a smoothed vector still sums to 1.
    """
    distance = np.abs(np.arange(classes) - np.arange(classes)[:, None])
    matrix = np.concatenate([[0], weights, np.zeros(classes)])[distance]
    return frozen(matrix + np.diag(1 - matrix.sum(axis=1)))


def _nearest_parameters(matrix: Floats, wanted: Floats) -> Floats:
    """Return Dirichlet parameters whose mean, smoothed by `matrix`, is nearest to that of `wanted`.

    The distance is chi-square. The parameters keep the sum of `wanted`, and stay above a floor.
    """
    from scipy.optimize import lsq_linear

    mean = wanted / wanted.sum()
    # A heavy last row holds the sum.
    design = np.vstack([matrix / np.sqrt(mean)[:, None], np.full(len(mean), 1e3)])
    goal = np.append(np.sqrt(mean), 1e3)
    shares = lsq_linear(design, goal, bounds=(_FLOOR * mean, np.inf), method="bvls").x
    return frozen(wanted.sum() * shares / shares.sum())


class _SmoothedCoordinates(WarpedCoordinates):
    """The coordinates of a Dirichlet vector, whose shares are then smoothed by `matrix`."""

    def __init__(self, shapes: Floats, matrix: Floats, chains: int, precision: Precision) -> None:
        super().__init__(shapes, chains, precision)
        self._matrix: Floats = matrix.astype(precision)

    def at(self, z: Floats) -> Point:
        rough = super().at(z)
        return _SmoothedPoint(rough, self._matrix, self._matrix @ rough.probabilities)


@dataclass(slots=True)
class _SmoothedPoint:
    """The smoothed shares of every chain, with the `rough` Dirichlet point that they come from."""

    rough: Point
    matrix: Floats
    probabilities: Floats

    def log_density(self) -> Floats:
        return self.rough.log_density()

    def gradient(self, counts: Floats, total: Floats | float) -> Floats:
        # Each class's count goes back to the components that fed it.
        counts /= np.maximum(self.probabilities, np.finfo(counts.dtype).tiny)
        return self.rough.gradient(self.rough.probabilities * (self.matrix.T @ counts), total)
