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
        self._note = note
        self._title, self._heading, self.sample = title, heading, sample
        self.labels = tuple(labels)

    @property
    def mean(self) -> Floats:
        return self.sample.mean

    @property
    def sd(self) -> Floats:
        return self.sample.sd

    @property
    def probability_positive(self) -> Floats:
        return np.array([self.sample.all_weights @ (row > 0) for row in self.sample.values])

    def quantile(self, q: ArrayLike) -> Floats:
        return self.sample.quantile(checked_levels(q))

    def tables(self) -> list[Table]:
        columns = [Column(self._heading, self.labels), *with_interval(Message("mean"), self.sample)]
        interval = Interval(interval_ends(self.sample), len(columns))
        return [Table(self._title, columns, self._note, interval=interval)]

    def description(self) -> dict[str, object]:
        return descriptions.of_quantity(self.labels, self.sample)

    def to_frame(self) -> "pd.DataFrame":
        return self.tables()[0].to_frame()


def shares_of_deaths(classes: Sequence[str], draws: Sample) -> Derived:
    """Return draws of the share of each of these classes, as a quantity."""
    return Derived(Message("Share of deaths"), Message("class"), classes, draws)


def survival_at_limits(classes: AgeClasses, draws: Sample) -> Derived:
    """Return the chance of reaching each class limit, from draws of the shares of the classes."""
    ages = [f"{age:g}" for age in classes.limits()]
    return Derived(
        Message("Survival at the class limits"),
        Message("age"),
        ages,
        draws.tail_sums(),
        STATIONARY,
    )


def checked_levels(q: ArrayLike) -> Floats:
    """Return the levels of some quantiles, given as one number or as a list."""
    if np.isscalar(q):
        return checks.probabilities([q], setting("q")).reshape(())
    return checks.probabilities(q, setting("q"))
