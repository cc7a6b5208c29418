"""The probability of a skeleton's scores, given its age.

Age leads to a biological age b, and b to the biological age of each group of traits. Given that
of its group, a trait climbs its scale step by step, each step being a logistic regression.
Biological ages lie on a grid, so every integral is a product of matrices.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paleodem.core.arrays import Floats
from paleodem.data.skeletons import Scores

GRID = np.linspace(-4, 4, 49)
# The chance that a step is misjudged, whatever the age: no one slip can rule an age out.
SLIP = 0.005
# On a longer scale it shrinks, or slips would add up, and make an infant's tooth an adult's.
_SHORT_SCALE_STEPS = 4
# Of b given age: origin, log scale, logit SD, two terms of log SD, four of the mean's log slope.
AGEING_TERMS = 9

_SHAPE_GRID = np.linspace(-1.5, 1.5, 61)
_SHAPE_BASIS = np.polynomial.legendre.legvander(_SHAPE_GRID.clip(-1, 1), 4)[:, 1:]
_NUDGE = 1e-6


class Steps(NamedTuple):
    """A row a skeleton, a column a step: whether it was passed, stopped at, or neither."""

    passed: Floats
    stopped: Floats

    @classmethod
    def of(cls, scores: Sequence[Scores], rows: int) -> "Steps":
        passed: list[Floats] = [np.zeros((rows, 0))]
        stopped = passed.copy()
        for one in scores:
            passed.append(one.shares[:, :0:-1].cumsum(axis=1)[:, ::-1][one.kinds])
            stopped.append(one.shares[:, :-1][one.kinds])
        return cls(np.hstack(passed), np.hstack(stopped))


class Parameters(NamedTuple):
    ageing: Floats
    spreads: Floats
    intercepts: Floats
    slopes: Floats


@dataclass(frozen=True)
class Layout:
    """For each step, its trait and its group. The traits of group 0 follow b itself."""

    traits: NDArray[np.intp]
    groups: NDArray[np.intp]
    youngest: float
    oldest: float

    @cached_property
    def members(self) -> list[NDArray[np.intp]]:
        return [np.flatnonzero(self.groups == g) for g in range(self.groups.max(initial=0) + 1)]

    @property
    def size(self) -> int:
        return AGEING_TERMS + len(self.members) - 1 + 2 * len(self.traits)

    @cached_property
    def slips(self) -> Floats:
        """A row a step."""
        steps = np.bincount(self.traits)[self.traits, None]
        return np.asarray(SLIP * np.minimum(1, _SHORT_SCALE_STEPS / steps) ** 2)

    def passing(self, parameters: Parameters) -> Floats:
        """The chance of passing each step (rows) at each biological age."""
        odds = parameters.intercepts[:, None] + parameters.slopes[:, None] * GRID
        return np.asarray(self.slips + (1 - 2 * self.slips) * logistic(odds))

    def parts(self, vector: Floats) -> Parameters:
        """Views of the last axis."""
        ends = np.cumsum([AGEING_TERMS, len(self.members) - 1, len(self.traits)])
        return Parameters(*np.split(vector, ends, axis=-1))

    def only(self, traits: NDArray[np.bool_]) -> tuple["Layout", NDArray[np.intp]]:
        """For some of the traits, with the places of its parameters among these."""
        steps, places = traits[self.traits], self.parts(np.arange(self.size, dtype=float))
        present, groups = np.unique([0, *self.groups[steps]], return_inverse=True)
        kept = places.spreads[present[1:] - 1], places.intercepts[steps], places.slopes[steps]
        layout = Layout(self.traits[steps], groups[1:], self.youngest, self.oldest)
        return layout, np.concatenate([places.ageing, *kept]).astype(np.intp)

    def given_age(self, ageing: Floats, ages: Floats) -> Floats:
        """P(b | age), a row an age. The mean always rises; b has variance near 1 overall."""
        return _normal(*self._mean_and_sd(ageing, ages))

    def given_pace(self, ageing: Floats, ages: Floats, paces: Floats, share: float) -> Floats:
        """The same for each value of a normal factor, which makes this `share` of the variance."""
        mean, sd = self._mean_and_sd(ageing, ages)
        return _normal(mean + sd * np.sqrt(share) * paces[:, None], sd * np.sqrt(1 - share))

    def _mean_and_sd(self, ageing: Floats, ages: Floats) -> tuple[Floats, Floats]:
        x = self._scaled(ages)
        slopes = np.exp(_SHAPE_BASIS @ ageing[5:])
        curve = np.append(0, np.cumsum(slopes[1:] + slopes[:-1]))
        usual = np.interp(self._usual_ages, _SHAPE_GRID, curve)
        mean = (np.interp(x, _SHAPE_GRID, curve) - usual.mean()) / usual.std()
        sd, x = logistic(ageing[2]), x.clip(-1, 1)
        return (
            ageing[0] + np.exp(ageing[1]) * np.sqrt(1 - sd**2) * mean,
            sd * np.exp(ageing[3] * x + ageing[4] * (x**2 - 1 / 3)),
        )

    def _scaled(self, ages: Floats) -> Floats:
        low, high = np.log1p([self.youngest, self.oldest])
        return np.asarray(2 * (np.log1p(ages) - low) / (high - low) - 1)

    @cached_property
    def _usual_ages(self) -> Floats:
        return self._scaled(np.linspace(self.youngest, self.oldest, 30))


def logistic(x: Floats) -> Floats:
    return np.asarray(0.5 + 0.5 * np.tanh(x / 2))


def given_whole(spread: Floats) -> Floats:
    """P(a group's biological age | b), a row a value of b."""
    sd = logistic(spread)
    return _normal(GRID * np.sqrt(1 - sd**2), np.full(len(GRID), sd))


def _normal(means: Floats, sds: Floats) -> Floats:
    squares = ((GRID - means[..., None]) / sds[..., None]) ** 2
    # Measured from the nearest node, and capped: no row underflows, and no value is impossible.
    densities = np.exp(-0.5 * np.minimum(squares - squares.min(axis=-1, keepdims=True), 56))
    return np.asarray(densities / densities.sum(axis=-1, keepdims=True))


class Reading:
    """What the scores say of b, under one set of parameters. Arrays have a row a skeleton.

    `likelihood` is that of each value of b, divided by exp(`log_scale`).
    """

    def __init__(self, layout: Layout, vector: Floats, steps: Steps) -> None:
        self._layout, self._steps = layout, steps
        self.parameters = layout.parts(vector)
        self._passing = chance = layout.passing(self.parameters)
        self._links = [np.eye(len(GRID)), *map(given_whole, self.parameters.spreads)]
        self._own: list[Floats] = []
        self._told: list[Floats] = []
        self.likelihood = np.ones((len(steps.passed), len(GRID)))
        self.log_scale = np.zeros(len(steps.passed))
        for some, link in zip(layout.members, self._links, strict=True):
            logs = steps.passed[:, some] @ np.log(chance[some])
            logs += steps.stopped[:, some] @ np.log1p(-chance[some])
            peak = logs.max(axis=1, keepdims=True)
            self._own.append(np.exp(np.maximum(logs - peak, -200)))
            self._told.append(self._own[-1] @ link.T)
            self.likelihood *= self._told[-1]
            top = self.likelihood.max(axis=1, keepdims=True)
            self.likelihood /= top
            self.log_scale += (peak + np.log(top))[:, 0]

    def step_gradients(self, before: Floats) -> tuple[Floats, Floats, Floats]:
        """Of each skeleton's log-likelihood, in the spreads, the intercepts and the slopes.

        `before` is the distribution of b before the scores are seen.
        """
        after = self.likelihood * before
        after /= after.sum(axis=1, keepdims=True)
        chance, slips, (passed, stopped) = self._passing, self._layout.slips, self._steps
        rise = (chance - slips) * (1 - slips - chance) / (1 - 2 * slips)
        up, down = (rise / chance).T, (rise / (1 - chance)).T
        spreads = np.empty((len(after), len(self._links) - 1))
        intercepts, slopes = np.empty((2, *passed.shape))
        for group, some in enumerate(self._layout.members):
            others, own, link = after / self._told[group], self._own[group], self._links[group]
            if group:
                change = given_whole(self.parameters.spreads[group - 1] + _NUDGE) - link
                spreads[:, group - 1] = (others @ change * own).sum(axis=1) / _NUDGE
            local = others @ link * own
            for result, weights in ((intercepts, local), (slopes, local * GRID)):
                result[:, some] = passed[:, some] * (weights @ up[:, some])
                result[:, some] -= stopped[:, some] * (weights @ down[:, some])
        return spreads, intercepts, slopes


def by_age(
    layout: Layout, ageing: Floats, likelihood: Floats, ages: Floats
) -> tuple[Floats, Floats, Floats]:
    """For skeletons of known age: P(b | age), the likelihood, and the gradient of its logarithm."""
    distinct, each = np.unique(ages, return_inverse=True)
    before = layout.given_age(ageing, distinct)[each]
    found = (likelihood * before).sum(axis=1)
    nudged = [
        (likelihood * layout.given_age(ageing + nudge, distinct)[each]).sum(axis=1)
        for nudge in _NUDGE * np.eye(AGEING_TERMS)
    ]
    return before, found, np.transpose((nudged / found - 1) / _NUDGE)
