"""The life table of a stationary population that has the site's ages at death."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from paleodem.core.arrays import Floats
from paleodem.core.language import Message
from paleodem.data.ages import AgeClasses
from paleodem.display.table import Column, Displayed, Table, with_interval
from paleodem.inference.deaths import Deaths
from paleodem.inference.estimate import Estimate
from paleodem.questions.quantities import Derived
from paleodem.questions.section import DriftRule, SiteSection
from paleodem.sampling.sample import Sample

if TYPE_CHECKING:
    import pandas as pd


_TITLES = (
    Message("deaths"),
    Message("survivors"),
    Message("probability of death"),
    Message("life expectancy"),
)


@dataclass(frozen=True, eq=False, repr=False)
class LifeTable(Displayed):
    """The life table of a stationary population, with the posterior of each column by class.

    Those who reach its last class live `open_years` there, on average.
    """

    deaths: Derived
    survivors: Derived
    death_probability: Derived
    expectancy: Derived
    open_years: float

    @classmethod
    def of(cls, classes: AgeClasses, deaths: Deaths) -> "LifeTable":
        """Return the life table of some `deaths` by band of age, gathered into `classes`."""
        limits = classes.limits()
        shares, survivors, probability, expectancy = (
            Derived(title, Message("class"), classes.labels, draws)
            for title, draws in zip(_TITLES, columns(limits, deaths), strict=True)
        )
        open_years = round(deaths.years_lived_after(limits[-1]), 9)
        return cls(shares, survivors, probability, expectancy, open_years)

    def _parts(self) -> dict[str, Derived]:
        return {name: part for name, part in vars(self).items() if isinstance(part, Derived)}

    def tables(self) -> list[Table]:
        classes = self.deaths.labels
        title = Message(
            "Life table, with 90% intervals. Assumed: a stationary population, and {years:.1f} "
            "years lived on average in the {last}",
            years=self.open_years,
            last=Message("open class") if classes[-1].endswith("+") else Message("last class"),
        )
        shown = [Column(Message("class"), classes)]
        for heading, part in zip(_TITLES, self._parts().values(), strict=True):
            shown += with_interval(
                heading, part.sample, ".1f" if part is self.expectancy else ".3f"
            )
        return [Table(title, shown, name=Message("Life table"))]

    def to_frame(self) -> "pd.DataFrame":
        """Return the four quantities side by side, with one row for each class."""
        import pandas as pd

        return pd.concat({name: part.to_frame() for name, part in self._parts().items()}, axis=1)

    def description(self) -> dict[str, object]:
        """Return the life table as the JSON gives it."""
        parts = {name: part.description() for name, part in self._parts().items()}
        return {**parts, "open_years": self.open_years}


def columns(limits: Floats, deaths: Deaths) -> list[Sample]:
    """Return the deaths, survivors, probability of death and life expectancy, as (class, draw)."""
    firsts, shares = np.searchsorted(deaths.limits, limits), deaths.in_classes(limits)
    # The floor stands for draws in which nobody reaches a band: whoever did would die in it.
    floor = 1e-300 * np.logspace(0, -7, len(deaths.limits))[:, None]
    dying = Sample(deaths.shares.values + floor)
    alive = dying.tail_sums().values[firsts]
    mean_age = Sample(dying.values * deaths.ages[:, None]).tail_sums().values[firsts] / alive
    risk = dying.added_up(firsts).values / alive
    return [shares, *(Sample(v, shares.weights) for v in (alive, risk, mean_age - limits[:, None]))]


class LifeTableSection(SiteSection[LifeTable]):
    """The section on the life table of the adults."""

    key = "life_table"
    drift = DriftRule.REPEATED
    is_detail = True

    def applies(self) -> bool:
        if self.request.open_years is not None:
            # Refuses classes that have no limits, for which that setting would be idle.
            self.problem.classes.limits()
        return self.problem.classes.ages is not None

    def answer(self, estimate: Estimate) -> LifeTable:
        return LifeTable.of(self.problem.classes, estimate.deaths(self.request.open_years))

    def tables(self, answer: LifeTable) -> list[Table]:
        return answer.tables()

    def content(self, answer: LifeTable) -> dict[str, object]:
        return answer.description()
