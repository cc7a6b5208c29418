"""A cumulative probit of stage on age, in several plausible versions."""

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
    """From `people` individuals, whose ages lay about in `span`.

    The parameters are normal about `centre`, with the covariance `root @ root.T`.
    """

    span: tuple[float, float]
    people: float
    centre: Floats
    root: Floats

    @abstractmethod
    def probits(self, parameters: Floats, ages: Floats) -> Floats:
        """Of being past each step, as (row of parameters, step, age). They fall with the steps."""

    def chances(self, ages: Floats) -> Floats:
        """Of each stage (rows) at each age, in the best fit."""
        return np.asarray(of_stages(self.probits(self.centre[None], ages))[0])

    def people_by_age(self) -> tuple[Floats, Floats]:
        """Return some ages, and how many of the collection had each: evenly, if that is unknown."""
        ages = middles_of(np.linspace(*self.span, _AGES + 1))
        return ages, np.full(_AGES, self.people / _AGES)

    def as_table(self, classes: int) -> Floats:
        """Return the counts that the collection would have, as (stage, class of equal size)."""
        ages, people = self.people_by_age()
        ranks = ((people.cumsum() - people / 2) * classes / people.sum()).astype(np.intp)
        return np.asarray(
            (self.chances(ages) * people) @ np.eye(classes)[ranks][:, np.unique(ranks)]
        )

    def versions(self, count: int, rng: np.random.Generator) -> Floats:
        """Departures from the centre, one a row, with exactly the right mean and covariance."""
        noise = rng.standard_normal((count, len(self.centre)))
        axes, _, turn = np.linalg.svd(noise - noise.mean(axis=0), full_matrices=False)
        return np.asarray(np.sqrt(count) * axes @ turn @ self.root.T)


def of_stages(probits: Floats) -> Floats:
    """The last axis but one is that of the steps, and becomes that of the stages."""
    from scipy.special import ndtr

    return np.asarray(-np.diff(ndtr(probits), axis=-2, prepend=1, append=0))


def derivatives(function: Callable[[Floats], Floats], at: Floats) -> Floats:
    """One for each parameter, on the first axis. The function takes rows of parameters."""
    values = function(np.vstack([at, at + _NUDGE * np.eye(len(at))]))
    return np.asarray((values[1:] - values[0]) / _NUDGE)
