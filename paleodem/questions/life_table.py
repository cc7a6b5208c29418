"""The life table of a stationary population with the site's ages at death."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from paleodem import checks
from paleodem.arrays import Floats
from paleodem.errors import InputError
from paleodem.language import Message, setting
from paleodem.priors import standard
from paleodem.questions.derived import Derived
from paleodem.sample import Sample
from paleodem.tables import Reference
from paleodem.text_table import Column, Displayed, Table

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class LifeTable(Displayed):
    """Deaths are spread evenly within a closed class; those in the open one live `open_years`."""

    deaths: Derived
    survivors: Derived
    death_probability: Derived
    expectancy: Derived
    open_years: float

    def tables(self) -> list[Table]:
        title = Message(
            "Life table, with 90% intervals. Assumed: a stationary population, and {years:.1f} "
            "years lived on average in the open class",
            years=self.open_years,
        )
        return [
            Table(
                title,
                [
                    Column(Message("class"), self.deaths.labels),
                    *self.deaths.columns(Message("deaths")),
                    *self.survivors.columns(Message("survivors")),
                    *self.death_probability.columns(Message("probability of death")),
                    *self.expectancy.columns(Message("life expectancy"), ".1f"),
                ],
            )
        ]

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        parts = {
            name: part.to_frame() for name, part in vars(self).items() if isinstance(part, Derived)
        }
        return pd.concat(parts, axis=1)

    def description(self) -> dict[str, object]:
        parts = {
            name: part.description()
            for name, part in vars(self).items()
            if isinstance(part, Derived)
        }
        return {**parts, "open_years": self.open_years}


def limits_of(reference: Reference) -> Floats:
    if reference.ages is None:
        raise InputError("`reference` does not carry the limits of its classes. Give `ages`.")
    return reference.ages


def survival(reference: Reference, shares: Sample) -> Derived:
    ages = [f"{age:g}" for age in limits_of(reference)]
    return Derived(
        Message("Survival at the class limits"), Message("age"), ages, shares.tail_sums()
    )


def checked_open_years(reference: Reference, open_years: object) -> float:
    """By default, the life expectancy at the last limit under the pre-industrial standard."""
    ages = limits_of(reference)
    if open_years is not None:
        return checks.number_between(open_years, setting("open_years"), 0, 100)
    if ages[0] >= standard.YOUNGEST_ADULT and ages[-1] <= standard.OLDEST_LIMIT:
        return standard.expectancy(ages[-1])
    return float(ages[-1] - ages[-2]) / 2


def life_table(reference: Reference, shares: Sample, open_years: object) -> LifeTable:
    ages, years = limits_of(reference), checked_open_years(reference, open_years)
    at_death = ages + np.append(np.diff(ages) / 2, years)
    # The floor stands for draws in which nobody reaches a class: whoever did would die in it.
    deaths = Sample(shares.values + 1e-300 * np.logspace(0, -7, len(ages))[:, None], shares.weights)
    alive = deaths.tail_sums().values
    mean_age = Sample(deaths.values * at_death[:, None]).tail_sums().values / alive

    def derived(title: Message, values: Floats) -> Derived:
        return Derived(title, Message("class"), reference.classes, Sample(values, shares.weights))

    return LifeTable(
        derived(Message("deaths"), shares.values),
        derived(Message("survivors"), alive),
        derived(Message("probability of death"), deaths.values / alive),
        derived(Message("life expectancy"), mean_age - ages[:, None]),
        years,
    )
