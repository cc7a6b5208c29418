"""Curves of the chance of each stage by age: a cumulative probit, with its uncertainty."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from paleodem.core.arrays import Floats, middles_of

_NUDGE = 1e-5
_AGES = 80
# Where the ages of an adult method are taken to start: with adolescents, or without.
ADOLESCENCE, MAJORITY = 15.0, 18.0
OLDEST = 100.0


@dataclass(frozen=True, eq=False)
class Curves(ABC):
    """The chance of each stage by age, fitted to a paper's figures, with its uncertainty.

    Attributes
    ----------
    span
        Roughly the youngest and the oldest age in the paper's collection.
    people
        The number of individuals in that collection.
    centre, root
        The parameters are normal, with the mean `centre` and the covariance `root @ root.T`.
    """

    span: tuple[float, float]
    people: float
    centre: Floats
    root: Floats

    @abstractmethod
    def probits(self, parameters: Floats, ages: Floats) -> Floats:
        """Return the probit of being past each step between stages, as (version, step, age).

        `parameters` is (version, parameter). The probits fall from one step to the next.
        """

    def chances(self, ages: Floats) -> Floats:
        """Return the chance of each stage at each age under the best fit, as (stage, age)."""
        return np.asarray(of_stages(self.probits(self.centre[None], ages))[0])

    def people_by_age(self) -> tuple[Floats, Floats]:
        """Return a grid of ages, and the number of the collection's individuals at each.

        They are spread evenly if their ages are unknown.
        """
        ages = middles_of(np.linspace(*self.span, _AGES + 1))
        return ages, np.full(_AGES, self.people / _AGES)

    def as_table(self, classes: int) -> Floats:
        """Return the collection's expected counts, as (stage, age class of equal headcount)."""
        ages, people = self.people_by_age()
        ranks = ((people.cumsum() - people / 2) * classes / people.sum()).astype(np.intp)
        return np.asarray(
            (self.chances(ages) * people) @ np.eye(classes)[ranks][:, np.unique(ranks)]
        )

    def versions(self, count: int, rng: np.random.Generator) -> Floats:
        """Return `count` random departures of the parameters from `centre`, one a row.

        They are adjusted to have a sample mean of exactly 0 and a sample covariance of exactly
        `root @ root.T`, provided that there are more draws than parameters.
        """
        noise = rng.standard_normal((count, len(self.centre)))
        axes, _, turn = np.linalg.svd(noise - noise.mean(axis=0), full_matrices=False)
        return np.asarray(np.sqrt(count) * axes @ turn @ self.root.T)


def of_stages(probits: Floats) -> Floats:
    """Return the chance of each stage, from the probits of being past each step between stages.

    `probits` is (..., step, age), and the result is (..., stage, age).
    """
    from scipy.special import ndtr

    return np.asarray(-np.diff(ndtr(probits), axis=-2, prepend=1, append=0))


def derivatives(function: Callable[[Floats], Floats], at: Floats) -> Floats:
    """Return the finite-difference derivatives of `function` at `at`, as (parameter, ...).

    `function` takes several sets of parameters at once, one a row.
    """
    values = function(np.vstack([at, at + _NUDGE * np.eye(len(at))]))
    return np.asarray((values[1:] - values[0]) / _NUDGE)
