"""The three ways to show an age structure: shares of deaths, survival, probabilities of death."""

from collections.abc import Sequence
from enum import Enum, auto

import numpy as np

from paleodem.core.arrays import Floats, tail_sums
from paleodem.core.language import Message
from paleodem.data.ages import AgeClasses
from paleodem.sampling.sample import Sample


class Quantity(Enum):
    """One way to draw an age structure. Only survival is drawn at the class limits."""

    SHARES = auto()
    SURVIVAL = auto()
    DEATH = auto()

    def of(self, shares: Floats) -> Floats:
        """Return this quantity from shares of deaths that have the classes on their first axis."""
        if self is SHARES:
            return shares
        alive = tail_sums(shares)
        if self is SURVIVAL:
            return alive
        # The open class is left out: everyone dies in it.
        dying: Floats = np.divide(shares, alive, out=np.ones_like(shares), where=alive != 0)
        return dying[:-1]

    def sample(self, shares: Sample) -> Sample:
        """Return the weighted draws of this quantity, from those of the shares of deaths."""
        return shares if self is SHARES else Sample(self.of(shares.values), shares.weights)

    def labels(self, classes: AgeClasses) -> Sequence[str]:
        """Return the labels of the horizontal axis: the age classes, or their lower limits."""
        if self is SURVIVAL and classes.ages is not None:
            return [f"{age:g}" for age in classes.ages]
        return classes.labels[:-1] if self is DEATH else classes.labels

    @property
    def axis(self) -> Message:
        """The title of the horizontal axis."""
        return Message("Age (years)") if self is SURVIVAL else Message("Age class")

    @property
    def title(self) -> Message:
        """The title of the vertical axis."""
        return _TITLES[self]

    @property
    def caption(self) -> Message:
        """The caption of a figure of this quantity."""
        return _CAPTIONS[self]


SHARES, SURVIVAL, DEATH = Quantity
_TITLES = {
    SHARES: Message("Share of deaths"),
    SURVIVAL: Message("Survival (stationary population)"),
    DEATH: Message("Probability of death (stationary population)"),
}
_CAPTIONS = {
    SHARES: Message(
        "Estimated distribution of deaths among these age classes, with credible intervals."
    ),
    SURVIVAL: Message("Survival by age in a stationary population, with its credible intervals."),
    DEATH: Message(
        "Probability of death in each age class of a stationary population, with its credible "
        "intervals."
    ),
}
