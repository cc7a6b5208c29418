"""The probability of a skeleton's scores, given its age.

The whole body has a latent biological age b, whose distribution depends on age. Each group of
traits has its own, whose distribution depends on b. A "step" leads from one stage of a trait to the
next: the chance of passing it, once reached, is logistic in the biological age of the group.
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
# The parameters of b given age: origin, log scale, logit SD, two terms of log SD, and four terms of
# the mean's log slope.
AGEING_TERMS = 9

_SHAPE_GRID = np.linspace(-1.5, 1.5, 61)
_SHAPE_BASIS = np.polynomial.legendre.legvander(_SHAPE_GRID.clip(-1, 1), 4)[:, 1:]
_NUDGE = 1e-6


class Steps(NamedTuple):
    """Skeletons' scores, recoded as steps from one stage of a trait to the next.

    `passed` and `stopped` are (skeleton, step), and say whether the skeleton went past that step or
    stopped at it. Both are 0 for a step that it never reached, and for a missing score.
    """

    passed: Floats
    stopped: Floats

    @classmethod
    def of(cls, scores: Sequence[Scores], skeleton_count: int) -> "Steps":
        """Return the steps that the skeletons passed and stopped at, from each trait's `scores`."""
        passed: list[Floats] = [np.zeros((skeleton_count, 0))]
        stopped = passed.copy()
        for trait in scores:
            passed.append(trait.shares[:, :0:-1].cumsum(axis=1)[:, ::-1][trait.kinds])
            stopped.append(trait.shares[:, :-1][trait.kinds])
        return cls(np.hstack(passed), np.hstack(stopped))


class Parameters(NamedTuple):
    """The parameters of the latent model of traits, by kind.

    Attributes
    ----------
    ageing
        The nine parameters of biological age given age: its origin, its log scale, the logit of its
        SD, two terms for the change of the log SD with age, and four for the log slope of its mean.
    spreads
        For each group of traits, the logit of the SD of its biological age given the whole body's.
    intercepts, slopes
        For each step of a trait's scale, its logistic regression on biological age.
    """

    ageing: Floats
    spreads: Floats
    intercepts: Floats
    slopes: Floats


@dataclass(frozen=True)
class Layout:
    """The structure of a latent model of traits, without the values of its parameters.

    A step leads from one stage of a trait to the next. `traits` and `groups` give each step's trait
    and group of traits. Group 0 follows the whole body's biological age itself. `youngest` and
    `oldest` are the extreme ages of the reference.
    """

    traits: NDArray[np.intp]
    groups: NDArray[np.intp]
    youngest: float
    oldest: float

    @cached_property
    def members(self) -> list[NDArray[np.intp]]:
        """The indices of the steps in each group of traits, from group 0."""
        return [np.flatnonzero(self.groups == g) for g in range(self.groups.max(initial=0) + 1)]

    @property
    def size(self) -> int:
        """The number of parameters of the model."""
        return AGEING_TERMS + len(self.members) - 1 + 2 * len(self.traits)

    @cached_property
    def slips(self) -> Floats:
        """The chance that each step of a trait's scale is misjudged at any age, as (step, 1)."""
        steps = np.bincount(self.traits)[self.traits, None]
        return np.asarray(SLIP * np.minimum(1, _SHORT_SCALE_STEPS / steps) ** 2)

    def passing(self, parameters: Parameters) -> Floats:
        """Return the chance of passing each step of a trait's scale, as (step, biological age)."""
        odds = parameters.intercepts[:, None] + parameters.slopes[:, None] * GRID
        return np.asarray(self.slips + (1 - 2 * self.slips) * logistic(odds))

    def parts(self, vector: Floats) -> Parameters:
        """Return a vector of the model's parameters split by kind, as views of its last axis."""
        ends = np.cumsum([AGEING_TERMS, len(self.members) - 1, len(self.traits)])
        return Parameters(*np.split(vector, ends, axis=-1))

    def only(self, traits: NDArray[np.bool_]) -> tuple["Layout", NDArray[np.intp]]:
        """Return the layout for some of the traits, and the indices of its parameters in this one.

        `traits` is a mask, true for each trait to keep.
        """
        steps = traits[self.traits]
        places = self.parts(np.arange(self.size, dtype=float))
        present, groups = np.unique([0, *self.groups[steps]], return_inverse=True)
        kept = places.spreads[present[1:] - 1], places.intercepts[steps], places.slopes[steps]
        layout = Layout(self.traits[steps], groups[1:], self.youngest, self.oldest)
        return layout, np.concatenate([places.ageing, *kept]).astype(np.intp)

    def given_age(self, ageing: Floats, ages: Floats) -> Floats:
        """Return the distribution of biological age at each of the `ages`, as (age, grid point).

        `ageing` holds its parameters. The mean always rises with age, and biological age has a
        variance near 1 overall.
        """
        return _normal(*self._mean_and_sd(ageing, ages))

    def given_pace(self, ageing: Floats, ages: Floats, paces: Floats, share: float) -> Floats:
        """Return the distribution of biological age, given age and an individual's pace of ageing.

        The result is (pace, age, grid point). The pace is a standard normal factor, which makes
        this `share` of the variance at a given age.
        """
        mean, sd = self._mean_and_sd(ageing, ages)
        return _normal(mean + sd * np.sqrt(share) * paces[:, None], sd * np.sqrt(1 - share))

    def _mean_and_sd(self, ageing: Floats, ages: Floats) -> tuple[Floats, Floats]:
        """Return the mean and the SD of biological age at each of the `ages`."""
        x = self._scaled(ages)
        slopes = np.exp(_SHAPE_BASIS @ ageing[5:])
        curve = np.append(0, np.cumsum(slopes[1:] + slopes[:-1]))
        usual = np.interp(self._usual_ages, _SHAPE_GRID, curve)
        mean = (np.interp(x, _SHAPE_GRID, curve) - usual.mean()) / usual.std()
        sd = logistic(ageing[2])
        x = x.clip(-1, 1)
        return (
            ageing[0] + np.exp(ageing[1]) * np.sqrt(1 - sd**2) * mean,
            sd * np.exp(ageing[3] * x + ageing[4] * (x**2 - 1 / 3)),
        )

    def _scaled(self, ages: Floats) -> Floats:
        """Return ages on a log scale, from -1 at the reference's youngest to 1 at its oldest."""
        low, high = np.log1p([self.youngest, self.oldest])
        return np.asarray(2 * (np.log1p(ages) - low) / (high - low) - 1)

    @cached_property
    def _usual_ages(self) -> Floats:
        return self._scaled(np.linspace(self.youngest, self.oldest, 30))


def logistic(x: Floats) -> Floats:
    """Return 1 / (1 + exp(-x)), without overflow."""
    return np.asarray(0.5 + 0.5 * np.tanh(x / 2))


def given_whole(spread: Floats) -> Floats:
    """Return the distribution of a group of traits' biological age, given the whole body's.

    The result is (whole body's grid point, group's grid point). `spread` is the logit of its SD.
    """
    sd = logistic(spread)
    return _normal(GRID * np.sqrt(1 - sd**2), np.full(len(GRID), sd))


def _normal(means: Floats, sds: Floats) -> Floats:
    """Return normal distributions on the grid of biological ages, which is a new last axis."""
    squares = ((GRID - means[..., None]) / sds[..., None]) ** 2
    # Measured from the nearest node, and capped: no row underflows, and no value is impossible.
    densities = np.exp(-0.5 * np.minimum(squares - squares.min(axis=-1, keepdims=True), 56))
    return np.asarray(densities / densities.sum(axis=-1, keepdims=True))


class Reading:
    """The likelihood of each skeleton's biological age, from its scores and one set of parameters.

    `likelihood` is (skeleton, grid point). Each row is divided by exp(`log_scale`), against
    underflow.
    """

    def __init__(self, layout: Layout, vector: Floats, steps: Steps) -> None:
        self._layout, self._steps = layout, steps
        self.parameters = layout.parts(vector)
        self._passing = chance = layout.passing(self.parameters)
        self._links = [np.eye(len(GRID)), *map(given_whole, self.parameters.spreads)]
        # For each group, the likelihood of its scores: by its own biological age, then by b.
        self._group_likelihoods: list[Floats] = []
        self._b_likelihoods: list[Floats] = []
        self.likelihood = np.ones((len(steps.passed), len(GRID)))
        self.log_scale = np.zeros(len(steps.passed))
        for members, link in zip(layout.members, self._links, strict=True):
            logs = steps.passed[:, members] @ np.log(chance[members])
            logs += steps.stopped[:, members] @ np.log1p(-chance[members])
            peak = logs.max(axis=1, keepdims=True)
            self._group_likelihoods.append(np.exp(np.maximum(logs - peak, -200)))
            self._b_likelihoods.append(self._group_likelihoods[-1] @ link.T)
            self.likelihood *= self._b_likelihoods[-1]
            top = self.likelihood.max(axis=1, keepdims=True)
            self.likelihood /= top
            self.log_scale += (peak + np.log(top))[:, 0]

    def step_gradients(self, prior: Floats) -> tuple[Floats, Floats, Floats]:
        """Return the gradients of each skeleton's log-likelihood in spreads, intercepts and slopes.

        Each is (skeleton, parameter). `prior` is the distribution of biological age before the
        scores are seen, as (skeleton, grid point).
        """
        posterior = self.likelihood * prior
        posterior /= posterior.sum(axis=1, keepdims=True)
        chance, slips = self._passing, self._layout.slips
        passed, stopped = self._steps
        rise = (chance - slips) * (1 - slips - chance) / (1 - 2 * slips)
        up, down = (rise / chance).T, (rise / (1 - chance)).T
        spreads = np.empty((len(posterior), len(self._links) - 1))
        intercepts, slopes = np.empty((2, *passed.shape))
        for group, members in enumerate(self._layout.members):
            without_group = posterior / self._b_likelihoods[group]
            group_likelihood, link = self._group_likelihoods[group], self._links[group]
            if group:
                change = given_whole(self.parameters.spreads[group - 1] + _NUDGE) - link
                spreads[:, group - 1] = (without_group @ change * group_likelihood).sum(
                    axis=1
                ) / _NUDGE
            group_posterior = without_group @ link * group_likelihood
            for gradients, weights in (
                (intercepts, group_posterior),
                (slopes, group_posterior * GRID),
            ):
                gradients[:, members] = passed[:, members] * (weights @ up[:, members])
                gradients[:, members] -= stopped[:, members] * (weights @ down[:, members])
        return spreads, intercepts, slopes


def by_age(
    layout: Layout, ageing: Floats, likelihood: Floats, ages: Floats
) -> tuple[Floats, Floats, Floats]:
    """Return the likelihood of skeletons of known `ages`, summed over their biological age.

    `likelihood` is that of each biological age, as (skeleton, grid point). The three results are
    P(biological age | age), with the same axes; each skeleton's likelihood; and the gradient of its
    logarithm in `ageing`, as (skeleton, term).
    """
    distinct, age_index = np.unique(ages, return_inverse=True)
    prior = layout.given_age(ageing, distinct)[age_index]
    chances = (likelihood * prior).sum(axis=1)
    nudged = [
        (likelihood * layout.given_age(ageing + nudge, distinct)[age_index]).sum(axis=1)
        for nudge in _NUDGE * np.eye(AGEING_TERMS)
    ]
    return prior, chances, np.transpose((nudged / chances - 1) / _NUDGE)
