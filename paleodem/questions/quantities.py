"""Quantities computed from each draw, and so known with their uncertainty."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from paleodem.core import checks
from paleodem.core.arrays import Floats
from paleodem.core.language import Message, setting
from paleodem.data.ages import AgeClasses
from paleodem.display import descriptions
from paleodem.display.table import Column, Displayed, Interval, Table, interval_ends, with_interval
from paleodem.sampling.sample import Sample

if TYPE_CHECKING:
    import pandas as pd

STATIONARY = Message("Survival is that of a stationary population with these ages at death.")


class Derived(Displayed):
    """Quantities with their posterior: `labels`, `mean`, `sd`, `quantile(q)` and `to_frame()`."""

    def __init__(
        self,
        title: Message,
        heading: Message,
        labels: Sequence[str],
        sample: Sample,
        note: Message | None = None,
    ) -> None:
        self._title, self._heading, self._note = title, heading, note
        self.labels, self.sample = tuple(labels), sample

    @property
    def mean(self) -> Floats:
        """The posterior mean of each quantity."""
        return self.sample.mean

    @property
    def sd(self) -> Floats:
        """The posterior standard deviation of each quantity."""
        return self.sample.sd

    @property
    def probability_positive(self) -> Floats:
        """The posterior probability that each quantity is above 0."""
        return np.array([self.sample.all_weights @ (row > 0) for row in self.sample.values])

    def quantile(self, q: ArrayLike) -> Floats:
        """Return the posterior quantiles of each quantity, at the level or the levels `q`."""
        return self.sample.quantile(checked_levels(q))

    def tables(self) -> list[Table]:
        columns = [Column(self._heading, self.labels), *with_interval(Message("mean"), self.sample)]
        interval = Interval(interval_ends(self.sample), len(columns))
        return [Table(self._title, columns, self._note, interval=interval)]

    def description(self) -> dict[str, object]:
        """Return the labels and the posterior summaries of the quantities, as in the JSON."""
        return descriptions.of_quantity(self.labels, self.sample)

    def to_frame(self) -> "pd.DataFrame":
        """Return one row for each quantity, with its mean and its 90% interval."""
        return self.tables()[0].to_frame()


def shares_of_deaths(classes: Sequence[str], draws: Sample) -> Derived:
    """Return draws of the share of each of these classes, as a quantity."""
    return Derived(Message("Share of deaths"), Message("class"), classes, draws)


def survival_at_limits(classes: AgeClasses, draws: Sample) -> Derived:
    """Return the chance of reaching each class limit, from draws of the shares of the classes."""
    ages = [f"{age:g}" for age in classes.limits()]
    title = Message("Survival at the class limits")
    return Derived(title, Message("age"), ages, draws.tail_sums(), STATIONARY)


def checked_levels(q: ArrayLike) -> Floats:
    """Return the levels of some quantiles as an array. Refuse any that is no probability."""
    if np.isscalar(q):
        return checks.probabilities([q], setting("q")).reshape(())
    return checks.probabilities(q, setting("q"))
