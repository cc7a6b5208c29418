"""A whole cemetery, from birth or from the age at which its sample starts."""

from copy import deepcopy
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from paleodem.core.language import Message, joined
from paleodem.data.age_ranges import ADULTHOOD
from paleodem.data.ages import AgeClasses
from paleodem.display.table import Displayed, Table
from paleodem.inference.estimate import Estimate
from paleodem.questions.cemetery import indices, living, living_texts
from paleodem.questions.cemetery.living import Living
from paleodem.questions.grounds import Finding, Grounds, Needs, Prominence, Question
from paleodem.questions.life_table.section import LifeTable
from paleodem.questions.quantities import Derived
from paleodem.sampling.sample import Sample

_NEEDS = {
    "juvenility": Needs(from_age=5, limits=(5, 15, ADULTHOOD), adults=True),
    "p5_19": Needs(from_age=5, limits=(5, ADULTHOOD), adults=True),
    "e0": Needs(from_age=0, adults=True, fitting_reference=True, aged_adults=True),
}
_OF_A_LATER_START = Needs(adults=True, fitting_reference=True, aged_adults=True)


class Cemetery(Displayed):
    """A whole cemetery, children included: its `life_table`, `juvenility`, `p5_19` and `living`.

    `Posterior.cemetery` returns it. The table starts at `from_age`. The other three are None if
    that is after the age of 5.
    """

    def __init__(
        self, estimate: Estimate, open_years: float | None, years_in_use: float | None
    ) -> None:
        evidence = estimate.problem.whole_cemetery
        assert evidence is not None
        self._estimate, self._evidence, self._years_in_use = estimate, evidence, years_in_use
        self.from_age, adult = evidence.from_age, estimate.problem.classes
        limits = np.append(evidence.young, adult.limits())
        self.age_classes = AgeClasses.of(limits[limits >= self.from_age], adult.end)
        self.ages, self.classes = self.age_classes.limits(), self.age_classes.labels
        self._adults = estimate.deaths(open_years)
        self._from_birth = self._adults.with_the_young(evidence.young_bands, estimate.run)
        self._covered = self._from_birth.from_age(self.from_age)
        self.deaths = self._covered.in_classes(self.ages)
        # The last band is closed so that its deaths lie about their mean age.
        band_limits, last_age = self._from_birth.limits, self._from_birth.ages[-1]
        self._edges = np.append(band_limits, 2 * last_age - band_limits[-1] + 1)
        self.juvenility, self.p5_19 = map(self._derived, ("juvenility", "p5_19"))

    @cached_property
    def _draws(self) -> dict[str, Sample]:
        """The draws of each index whose ages the sample covers."""
        shares = self._from_birth.shares
        rows = [*indices.estimated(self._edges, shares.values), *self._from_birth.mean_age().values]
        return {
            name: Sample(row[None], shares.weights)
            for (name, needs), row in zip(_NEEDS.items(), rows, strict=True)
            if self.from_age <= needs.from_age
        }

    def _derived(self, name: str) -> Derived | None:
        """Return the posterior of the index of this name; None if the sample starts too late."""
        if name not in self._draws:
            return None
        return Derived(indices.NAMES[name], Message("value"), [name], self._draws[name])

    @cached_property
    def _counted(self) -> dict[str, float]:
        """The indices as counted from the ranges of age; NaN where those do not allow it."""
        if self._evidence.scored_children:
            return dict.fromkeys(_NEEDS, np.nan)
        counted = indices.counted(self._evidence.ranges, self._adults.limits[0])
        return dict(zip(_NEEDS, counted, strict=True))

    @cached_property
    def life_table(self) -> LifeTable:
        """The life table of all the dead, from the age at which the sample starts."""
        return LifeTable.of(self.age_classes, self._covered)

    @property
    def living(self) -> dict[str, dict[str, float]] | None:
        """The figures of the living, each with `mean`, `lower` and `upper`; None if unknown."""
        return deepcopy(self.of_the_living and self.of_the_living.figures) or None

    @cached_property
    def of_the_living(self) -> Living | None:
        """The population behind the cemetery; None if the data lack the ages that it needs."""
        if Grounds([self._estimate.problem], adults=self._estimate.adult_count).lack(living.NEEDS):
            return None
        juvenility = self._counted["juvenility"]
        if not np.isfinite(juvenility):
            juvenility = float(self._draws["juvenility"].mean[0])
        *young, adults = self._evidence.whole_prior
        return Living(
            self._edges,
            self._from_birth.shares,
            np.append(young, adults * self._adults.shares.mean),
            self._evidence.size,
            juvenility,
            self._years_in_use,
            with_infants=self.from_age == 0,
        )

    def _summaries(self) -> dict[str, dict[str, float]]:
        """Return, for each index, its `mean`, `lower`, `upper` and `observed` values."""
        return {
            name: {**draws.estimate(), "observed": self._counted[name]}
            for name, draws in self._draws.items()
        }

    def description(self) -> dict[str, object]:
        """Return the life table and the indices of the dead, as the JSON gives them."""
        return {
            "skeletons": self._evidence.size - self._evidence.left_aside,
            "from_age": self.from_age,
            "ages": self.ages,
            "life_table": self.life_table.description(),
            **dict.fromkeys(_NEEDS),
            **self._summaries(),
        }

    def tables(self) -> list[Table]:
        return [*(self.of_the_living.tables() if self.of_the_living else ()), *self.of_the_dead()]

    def of_the_dead(self) -> list[Table]:
        """Return the table of the indices, if there are any, and the life table."""
        (table,) = self.life_table.tables()
        if self.from_age == 0:
            title = Message("From birth. {title}", title=table.title)
            table = replace(table, title=title, name=Message("Life table from birth"))
        else:
            title = Message(
                "From the age of {age:g}. {title}", age=self.from_age, title=table.title
            )
            table = replace(table, title=title, name=Message("Cemetery's life table"), rank=90)
        if not self._draws:
            return [table]
        sds = np.concatenate([draws.sd for draws in self._draws.values()])
        return [indices.table(self._summaries(), sds), table]

    def questions(self, published: "Cemetery") -> list[Question]:
        """Return the questions on the cemetery. Their intervals come from `published`.

        That is the same cemetery under the drift, if there is one.
        """
        questions = living.questions(lambda: self.of_the_living, with_size=bool(self._years_in_use))
        for name, needs in _NEEDS.items():
            answer = partial(self._index_findings, name, published)
            questions.append(Question((name,), indices.SUBJECTS[name], needs, answer))
        # From the first adult limit, the adults' own mean age says the same.
        if 0 < self.from_age < self._adults.limits[0]:
            subject = Message("the life expectancy at {age:g}", age=self.from_age)
            answer = partial(self._expectancy_findings, published)
            questions.append(Question(("expectancy",), subject, _OF_A_LATER_START, answer))
        return questions

    def _index_findings(self, name: str, published: "Cemetery") -> list[Finding]:
        figures, wider = self._summaries()[name], published._draws[name].estimate()
        ends = {"lower": wider["lower"], "upper": wider["upper"]}
        text = indices.sentence(name, figures | ends)
        if name == "p5_19":
            text = joined([text, living_texts.among_cemeteries(figures["mean"])], " ")
        findings = [Finding(name, text, {**figures, "drift": ends}, True, Prominence.LESSER)]
        if name == "e0" and not (self.of_the_living and self.of_the_living.figures):
            findings.append(Finding("caution", indices.INFANTS))
        return findings

    def _expectancy_findings(self, published: "Cemetery") -> list[Finding]:
        figures = self.life_table.expectancy.sample.estimate()
        wider = published.life_table.expectancy.sample.estimate()
        ends = {"lower": wider["lower"], "upper": wider["upper"]}
        text = Message(
            "In a stationary population, the dead give a life expectancy of {mean:.0f} years at "
            "{age:g} ({lower:.0f} to {upper:.0f}, under the chosen prior).",
            age=self.from_age,
            **figures | ends,
        )
        values = {"age": self.from_age, **figures, "drift": ends}
        return [Finding("expectancy", text, values, firm=True)]
