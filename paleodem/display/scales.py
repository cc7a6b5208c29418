"""The three ways to show an age structure: shares of deaths, survival, probabilities of death."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from paleodem.core.arrays import Floats
from paleodem.core.language import Message
from paleodem.data.ages import AgeClasses
from paleodem.sampling.sample import Sample


class Quantity(NamedTuple):
    """One way to draw an age structure.

    `of` computes it from shares that have the classes on their first axis. `title` names the
    vertical axis, and `caption` the figure. It is drawn `at_limits` of classes, or else by class.
    """

    of: Callable[[Floats], Floats]
    title: Message
    caption: Message
    at_limits: bool = False

    def sample(self, shares: Sample) -> Sample:
        """Return the weighted draws of this quantity, from those of the shares of deaths."""
        return shares if self is SHARES else Sample(self.of(shares.values), shares.weights)

    def labels(self, classes: AgeClasses) -> Sequence[str]:
        """Return the labels of the horizontal axis: the age classes, or their lower limits."""
        if self.at_limits and classes.ages is not None:
            return [f"{age:g}" for age in classes.ages]
        return classes.labels[:-1] if self is DEATH else classes.labels

    @property
    def axis(self) -> Message:
        """The title of the horizontal axis."""
        return Message("Age (years)") if self.at_limits else Message("Age class")


def _survival(shares: Floats) -> Floats:
    """Return the share alive at the start of each class, from shares as (class, ...)."""
    return shares[::-1].cumsum(axis=0)[::-1]


def _death(shares: Floats) -> Floats:
    """Return the probability of death in each class but the open one, in which everyone dies."""
    alive = _survival(shares)
    return np.divide(shares, alive, out=np.ones_like(shares), where=alive != 0)[:-1]


SHARES = Quantity(
    lambda shares: shares,
    Message("Share of deaths"),
    Message("Estimated distribution of deaths among these age classes, with credible intervals."),
)
SURVIVAL = Quantity(
    _survival,
    Message("Survival (stationary population)"),
    Message("Survival by age in a stationary population, with its credible intervals."),
    at_limits=True,
)
DEATH = Quantity(
    _death,
    Message("Probability of death (stationary population)"),
    Message(
        "Probability of death in each age class of a stationary population, with its "
        "credible intervals."
    ),
)
