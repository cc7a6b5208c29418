"""Quantities computed from each draw, and so known with their uncertainty."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from paleodem.arrays import Floats
from paleodem.beta_approximation import checked_levels
from paleodem.language import Message
from paleodem.sample import Sample
from paleodem.text_table import Column, Displayed, Table, numeric

if TYPE_CHECKING:
    import pandas as pd

INTERVAL = np.array([0.05, 0.95])


class Derived(Displayed):
    """Quantities with their posterior: `labels`, `mean`, `sd`, `quantile(q)` and `to_frame()`."""

    def __init__(
        self, title: Message, heading: Message, labels: Sequence[str], sample: Sample
    ) -> None:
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

    def columns(self, title: Message, number_format: str = ".3f") -> list[Column]:
        """The mean under this heading, then the ends of the 90% interval."""
        ends = zip(("5%", "95%"), self.sample.quantile(INTERVAL), strict=True)
        return [
            numeric(title, self.mean, number_format),
            *(numeric(*end, number_format) for end in ends),
        ]

    def tables(self) -> list[Table]:
        return [
            Table(self._title, [Column(self._heading, self.labels), *self.columns(Message("mean"))])
        ]

    def description(self) -> dict[str, object]:
        lower, upper = self.sample.quantile(INTERVAL)
        return {"labels": self.labels, "mean": self.mean, "lower": lower, "upper": upper}

    def to_frame(self) -> "pd.DataFrame":
        return self.tables()[0].to_frame()
