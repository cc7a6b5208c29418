"""Quantities computed from each draw, and so known with their uncertainty."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from paleodem.core.arrays import Floats
from paleodem.core.errors import FitWarning
from paleodem.core.language import Message
from paleodem.data.ages import AgeClasses
from paleodem.questions import life_table
from paleodem.questions.beta_approximation import checked_levels
from paleodem.rendering import descriptions, question_tables
from paleodem.rendering.table import Column, Displayed, Table
from paleodem.sampling.sample import Sample

if TYPE_CHECKING:
    import pandas as pd

_LIFE_TABLE = (
    Message("deaths"),
    Message("survivors"),
    Message("probability of death"),
    Message("life expectancy"),
)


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
        values = question_tables.with_interval(Message("mean"), self.sample)
        return [Table(self._title, [Column(self._heading, self.labels), *values], self._note)]

    def description(self) -> dict[str, object]:
        return descriptions.of_quantity(self.labels, self.sample)

    def to_frame(self) -> "pd.DataFrame":
        return self.tables()[0].to_frame()


def shares(classes: Sequence[str], draws: Sample) -> Derived:
    return Derived(Message("Share of deaths"), Message("class"), classes, draws)


def survival(classes: AgeClasses, draws: Sample) -> Derived:
    ages = [f"{age:g}" for age in classes.limits()]
    return Derived(
        Message("Survival at the class limits"),
        Message("age"),
        ages,
        draws.tail_sums(),
        question_tables.STATIONARY,
    )


@dataclass(frozen=True, eq=False, repr=False)
class LifeTable(Displayed):
    """A life table. Those who reach its last class live `open_years` there, on average."""

    deaths: Derived
    survivors: Derived
    death_probability: Derived
    expectancy: Derived
    open_years: float

    @classmethod
    def of(cls, classes: AgeClasses, deaths: life_table.Deaths) -> "LifeTable":
        limits = classes.limits()
        parts = zip(_LIFE_TABLE, life_table.columns(limits, deaths), strict=True)
        d, s, q, e = (Derived(title, Message("class"), classes.labels, one) for title, one in parts)
        return cls(d, s, q, e, round(deaths.years_lived_after(limits[-1]), 9))

    def _parts(self) -> dict[str, Derived]:
        return {name: part for name, part in vars(self).items() if isinstance(part, Derived)}

    def tables(self) -> list[Table]:
        draws = [part.sample for part in self._parts().values()]
        return [question_tables.life_table(self.deaths.labels, draws, self.open_years)]

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        return pd.concat({name: part.to_frame() for name, part in self._parts().items()}, axis=1)

    def description(self) -> dict[str, object]:
        parts = {name: part.description() for name, part in self._parts().items()}
        return {**parts, "open_years": self.open_years}


@dataclass(frozen=True, eq=False, repr=False)
class FitCheck(Displayed):
    """A posterior predictive check: do sites simulated from the posterior look like this one?

    Attributes
    ----------
    p_value
        How often a simulated site has a larger chi-square than the real one; or, if that is less,
        how often a sound site is as far from all that the reference as given can produce.
    observed, predicted
        The count in each stage.
    """

    p_value: float
    observed: Floats
    predicted: Derived
    warnings: tuple[FitWarning, ...]

    def tables(self) -> list[Table]:
        stages, draws = self.predicted.labels, self.predicted.sample
        return [question_tables.fit(stages, self.observed, draws, self.p_value)]


@dataclass(frozen=True, eq=False, repr=False)
class Learning(Displayed):
    """`shift` is the change of each mean in prior SDs; `sd_ratio` is posterior SD over prior SD."""

    classes: tuple[str, ...]
    prior_mean: Floats
    mean: Floats
    shift: Floats
    sd_ratio: Floats
    sd: Floats

    def tables(self) -> list[Table]:
        return [question_tables.learning(**vars(self))]
