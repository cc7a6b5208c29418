"""A whole cemetery, from birth or from the age at which its sample starts."""

from copy import deepcopy
from functools import cached_property, partial

import numpy as np

from paleodem.core.language import Message, joined
from paleodem.data.age_ranges import ADULTHOOD
from paleodem.data.ages import AgeClasses
from paleodem.evidence.ranges import RangeEvidence
from paleodem.inference.problem import Problem
from paleodem.questions import cemetery as numbers
from paleodem.questions.life_table import Deaths
from paleodem.rendering import cemetery_texts, living_texts
from paleodem.rendering.table import Displayed, Table
from paleodem.results import living
from paleodem.results.finding import Finding
from paleodem.results.grounds import Grounds, Needs, Question
from paleodem.results.living import Living
from paleodem.results.quantities import Derived, LifeTable
from paleodem.sampling.model import Run
from paleodem.sampling.sample import Sample

_NEEDS = {
    "juvenility": Needs(from_age=5, limits=(5, 15, ADULTHOOD), adults=True),
    "p5_19": Needs(from_age=5, limits=(5, ADULTHOOD), adults=True),
    "e0": Needs(from_age=0, adults=True, fitting_reference=True, aged_adults=True),
}
_OF_A_LATER_START = Needs(adults=True, fitting_reference=True, aged_adults=True)


class Cemetery(Displayed):
    """Returned by `Posterior.cemetery`: its `life_table`, `juvenility`, `p5_19` and `living`.

    The table starts at `from_age`. The other three are None if that is after the age of 5.
    """

    def __init__(
        self, problem: Problem, run: Run, open_years: float | None, years_in_use: float | None
    ) -> None:
        evidence = problem.evidence.find(RangeEvidence)
        assert evidence is not None
        self._problem, self._evidence, self._years_in_use = problem, evidence, years_in_use
        self.from_age, adult = evidence.from_age, problem.classes
        limits = np.append(evidence.young, adult.limits())
        self.age_classes = AgeClasses.of(limits[limits >= self.from_age], adult.end)
        self.ages, self.classes = self.age_classes.limits(), self.age_classes.labels
        self._adults = Deaths.of_adults(problem, run, open_years)
        self._from_birth = self._adults.with_the_young(evidence.young_bands, run)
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
        rows = [*numbers.indices(self._edges, shares.values), *self._from_birth.mean_age().values]
        return {
            name: Sample(row[None], shares.weights)
            for (name, needs), row in zip(_NEEDS.items(), rows, strict=True)
            if self.from_age <= needs.from_age
        }

    def _derived(self, name: str) -> Derived | None:
        if name not in self._draws:
            return None
        return Derived(cemetery_texts.NAMES[name], Message("value"), [name], self._draws[name])

    @cached_property
    def _scored_children(self) -> float:
        children = self._evidence.adults.children
        return float(children.counts.sum()) if children else 0

    @cached_property
    def _counted(self) -> dict[str, float]:
        """Each index as counted from the ranges; NaN where they do not allow that."""
        if self._scored_children:
            return dict.fromkeys(_NEEDS, np.nan)
        counted = numbers.counted(self._evidence.ranges, self._adults.limits[0])
        return dict(zip(_NEEDS, counted, strict=True))

    @cached_property
    def adult_count(self) -> float:
        """How many skeletons are, or may be, of 20 or over."""
        ranges, deaths = self._evidence.ranges, self._from_birth
        if self._scored_children:
            return round(ranges.total * float(deaths.shares.mean @ (deaths.limits >= ADULTHOOD)))
        return float(ranges.adults + ranges.counts @ (ranges.upper > ADULTHOOD))

    @cached_property
    def life_table(self) -> LifeTable:
        return LifeTable.of(self.age_classes, self._covered)

    @property
    def living(self) -> dict[str, dict[str, float]] | None:
        """Each figure of the living, with `mean`, `lower` and `upper`; None if there is none."""
        return deepcopy(self._living and self._living.figures) or None

    @cached_property
    def _living(self) -> Living | None:
        if Grounds([self._problem], adults=self.adult_count).lack(living.NEEDS):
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

    def description_of_the_living(self) -> dict[str, object]:
        if self._living is None:
            return {"natural_sample": None, "living": None}
        return self._living.description()

    def _summaries(self) -> dict[str, dict[str, float]]:
        return {
            name: {**draws.estimate(), "observed": self._counted[name]}
            for name, draws in self._draws.items()
        }

    def description(self) -> dict[str, object]:
        return {
            "skeletons": self._evidence.size - self._evidence.left_aside,
            "from_age": self.from_age,
            "ages": self.ages,
            "life_table": self.life_table.description(),
            **dict.fromkeys(_NEEDS),
            **self._summaries(),
        }

    def tables(self) -> list[Table]:
        return [*(self._living.tables() if self._living else ()), *self.of_the_dead()]

    def of_the_dead(self) -> list[Table]:
        """Return the table of the indices, if there are any, and the life table."""
        life_table = cemetery_texts.life_table(self.life_table.tables()[0], self.from_age)
        if not self._draws:
            return [life_table]
        sds = np.concatenate([draws.sd for draws in self._draws.values()])
        return [cemetery_texts.indices(self._summaries(), sds), life_table]

    def questions(self, drifted: "Cemetery") -> list[Question]:
        """Return what may be said of it. The intervals come from the same cemetery, `drifted`."""
        questions = living.questions(lambda: self._living, with_size=bool(self._years_in_use))
        for name, needs in _NEEDS.items():
            answer = partial(self._index_findings, name, drifted)
            questions.append(Question((name,), cemetery_texts.SUBJECTS[name], needs, answer))
        # From the first adult limit, the adults' own mean age says the same.
        if 0 < self.from_age < self._adults.limits[0]:
            subject = Message("the life expectancy at {age:g}", age=self.from_age)
            answer = partial(self._expectancy_findings, drifted)
            questions.append(Question(("expectancy",), subject, _OF_A_LATER_START, answer))
        return questions

    def _index_findings(self, name: str, drifted: "Cemetery") -> list[Finding]:
        figures, bent = self._summaries()[name], drifted._draws[name].estimate()
        ends = {"lower": bent["lower"], "upper": bent["upper"]}
        text = cemetery_texts.index(name, figures | ends)
        if name == "p5_19":
            text = joined([text, living_texts.among_cemeteries(figures["mean"])], " ")
        findings = [Finding(name, text, {**figures, "drift": ends}, firm=True)]
        if name == "e0" and not (self._living and self._living.figures):
            findings.append(Finding("caution", cemetery_texts.INFANTS))
        return findings

    def _expectancy_findings(self, drifted: "Cemetery") -> list[Finding]:
        figures, bent = (one.life_table.expectancy.sample.estimate() for one in (self, drifted))
        ends = {"lower": bent["lower"], "upper": bent["upper"]}
        text = cemetery_texts.expectancy(self.from_age, figures | ends)
        values = {"age": self.from_age, **figures, "drift": ends}
        return [Finding("expectancy", text, values, firm=True)]
