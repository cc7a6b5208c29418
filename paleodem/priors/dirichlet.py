"""The Dirichlet prior of the handbook (section 13.2.2.1)."""

import numpy as np
from numpy.typing import ArrayLike

from paleodem.core import checks
from paleodem.core.arrays import Floats, Precision, frozen
from paleodem.core.errors import InputError
from paleodem.core.language import Message, setting
from paleodem.priors.base import DifferentiablePrior
from paleodem.sampling.coordinates import Coordinates, WarpedCoordinates, draw_dirichlet

SMALLEST_PARAMETER = 1e-9
LARGEST_PARAMETER = 1e9


class DirichletPrior(DifferentiablePrior):
    """A Dirichlet distribution of the age structure.

    Parameters
    ----------
    parameters
        One positive number for each age class. The prior mean is proportional to them; the
        larger their sum, the firmer the prior. The papers make them sum to the number of classes.
    title
        What results call it; set by the named priors.

    Attributes
    ----------
    mean
        The prior mean of each class's share.

    References
    ----------
    Handbook of Palaeodemography (2013), section 13.2.2.1.

    Examples
    --------
    >>> paleodem.DirichletPrior([1, 3]).mean.tolist()
    [0.25, 0.75]
    """

    def __init__(self, parameters: ArrayLike, *, title: Message | None = None) -> None:
        self.shapes = checked_parameters(parameters)
        self.title = title or Message("given parameters")

    @property
    def parameters(self) -> Floats:
        """The Dirichlet parameter of each age class."""
        return self.shapes

    @property
    def mean(self) -> Floats:
        """The prior mean of each class's share: the parameters divided by their sum."""
        return frozen(self.shapes / self.shapes.sum())

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        """Return independent draws of the age structure from the prior, as (class, draw)."""
        return draw_dirichlet(self.shapes, count, rng)

    def coordinates(self, chains: int, precision: Precision) -> Coordinates:
        """Return the unconstrained coordinates in which the chains explore this prior."""
        return WarpedCoordinates(self.shapes, chains, precision)

    def description(self) -> dict[str, object]:
        """Return the prior's kind and its parameters, under the keys of the JSON output."""
        return {"kind": "dirichlet", "parameters": self.shapes}


def as_dirichlet(prior: object) -> DirichletPrior:
    """Return `prior` as a `DirichletPrior`, whether it is one already or a list of parameters."""
    return prior if isinstance(prior, DirichletPrior) else DirichletPrior(checked_parameters(prior))


def checked_parameters(parameters: object) -> Floats:
    """Return a user's Dirichlet parameters as an array, or refuse one that is out of range."""
    values = checks.numbers(parameters, setting("prior"))
    for index, value in enumerate(values):
        where = checks.position(setting("prior"), index)
        if value <= 0:
            raise InputError(
                "{where}: {value:g} is not positive. Every parameter must be greater than 0.",
                where=where,
                value=value,
            )
        checks.number_between(value, where, SMALLEST_PARAMETER, LARGEST_PARAMETER)
    return values
