"""The chance of each stage by age, from published ages of transition between the stages."""

from dataclasses import dataclass, replace

import numpy as np

from paleodem.core.arrays import Floats, inverse_root
from paleodem.data.summary import Transitions
from paleodem.summaries import curves
from paleodem.summaries.curves import ADOLESCENCE, MAJORITY, OLDEST, Curves

_YOUNG_ADULT, _MIDDLE_AGE = 25, 35
_AGES, _REACH_IN_SDS = 60, 2.5


@dataclass(frozen=True, eq=False)
class PrintedTransitions(Curves):
    """The chance of each stage by age, from the ages of transition that a paper prints.

    The parameters are departures from the paper: in each step's probit, then in their common slope.
    """

    printed: Transitions

    def probits(self, parameters: Floats, ages: Floats) -> Floats:
        """Return the probit of being past each step between stages, as (version, step, age)."""
        x = self.printed.on_scale(ages)
        published = (x - self.printed.mean[:, None]) / self.printed.sd[:, None]
        moved = published * np.exp(parameters[:, -1:, None]) + parameters[:, :-1, None]
        # Steps of unequal SDs cross somewhere: nobody is past a step without being past the last.
        return np.minimum.accumulate(moved, axis=1)


def fit(printed: Transitions) -> PrintedTransitions:
    """Return the curves of stage on age for published ages of transition, with their uncertainty.

    That comes from the Fisher information of a collection of the paper's size, whose ages are
    spread evenly.
    """
    size = len(printed.mean) + 1
    span, people = _span(printed), printed.people
    exact = PrintedTransitions(span, people, np.zeros(size), np.eye(size), printed)
    ages = span[0] + np.ptp(span) * (np.arange(_AGES) + 0.5) / _AGES
    slopes = curves.derivatives(lambda at: curves.of_stages(exact.probits(at, ages)), exact.centre)
    scores = (slopes / np.sqrt(exact.chances(ages) + 1e-3)).reshape(size, -1)
    return replace(exact, root=inverse_root(people / _AGES * scores @ scores.T + np.eye(size)))


def _span(printed: Transitions) -> tuple[float, float]:
    """Return a guess of the youngest and oldest ages in the collection behind these transitions."""
    reach = printed.mean + _REACH_IN_SDS * np.outer([-1, 1], printed.sd)
    ends = printed.in_years(reach)
    first, last = printed.medians[[0, -1]]
    of_adults = first >= ADOLESCENCE or last >= _YOUNG_ADULT
    first_adult_age = ADOLESCENCE if first < _YOUNG_ADULT else MAJORITY
    youngest = first_adult_age if of_adults else ends.min()
    oldest = OLDEST if last >= _MIDDLE_AGE else min(OLDEST, ends.max())
    return float(max(0, youngest)), float(max(oldest, youngest + 1, 1))
