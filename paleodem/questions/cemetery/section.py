"""The sections of a whole cemetery: the living, the dead, and several cemeteries side by side."""

from collections.abc import Mapping
from functools import cached_property, partial

from paleodem.core.language import Message
from paleodem.display import names, second_interval
from paleodem.display.scales import DEATH, SHARES, SURVIVAL
from paleodem.display.table import Table, Text
from paleodem.inference.estimate import Estimate
from paleodem.inference.problem import Problem
from paleodem.questions.cemetery import figures, years_in_use
from paleodem.questions.cemetery.result import Cemetery
from paleodem.questions.grounds import Question
from paleodem.questions.section import DriftRule, Illustration, Notes, Section, SiteSection
from paleodem.reading import bundled

_SHARES = Message(
    "Estimated share of all the deaths in each age class, with its credible intervals."
)
_METHOD_OF_THE_LIVING = Message(
    "The cemetery was set against stable populations that resemble the model life tables of Coale "
    "and Demeny (1983), with a life expectancy of about 20 to 50 years and a growth rate that has "
    "an SD of 0.5% a year. Any figure of the living follows from them, and from the proportion "
    "D(5-19)/D(5+)."
)


class _OfACemetery(SiteSection[Cemetery]):
    """The base of the sections on a cemetery's living and on its dead, which share one answer."""

    key = "cemetery"

    @cached_property
    def _years_in_use(self) -> dict[str, float | None]:
        sites = {name: problem.evidence for name, problem in self.plan.problems.items()}
        return years_in_use.by_site(self.request.years_in_use, sites)

    def applies(self) -> bool:
        # The years are checked first, since they must be refused for a site with no children.
        return bool(self._years_in_use.get(self.site) or self.problem.whole_cemetery)

    def answer(self, estimate: Estimate) -> Cemetery:
        return estimate.once(Cemetery, self.request.open_years, self._years_in_use.get(self.site))


class LivingSection(_OfACemetery):
    """The section on whether a cemetery is a natural sample, and on the population behind it."""

    def tables(self, answer: Cemetery) -> list[Table]:
        return answer.of_the_living.tables() if answer.of_the_living else []

    def content(self, answer: Cemetery) -> dict[str, object]:
        if answer.of_the_living is None:
            return {"natural_sample": None, "living": None}
        return answer.of_the_living.description()

    def notes(self) -> Notes:
        if not _has_children(self.problem):
            return Notes()
        return Notes(methods=[_METHOD_OF_THE_LIVING], citations=bundled.citations_of_the_living())


class CemeterySection(_OfACemetery):
    """The section on the life table and the indices of all the dead, children included."""

    drift = DriftRule.REPEATED

    def tables(self, answer: Cemetery) -> list[Table]:
        return answer.of_the_dead()

    def content(self, answer: Cemetery) -> dict[str, object]:
        return answer.description()

    def questions(self, answer: Cemetery, published: Cemetery) -> list[Question]:
        return answer.questions(published)

    def figures(self) -> list[Illustration[Cemetery]]:
        condition = second_interval.condition(self.problem)
        by_class = partial(figures.by_class, subject=self.title, condition=condition)
        survival = partial(by_class, quantity=SURVIVAL)
        quotients = partial(figures.quotients_of_one, subject=self.title)
        # With the children, the probabilities of death are the figure that a report opens on.
        rank = 10 if _has_children(self.problem) else 40
        return [
            Illustration("quotients", DEATH.caption, quotients, rank, yields_to_comparison=True),
            Illustration("cimetiere", _SHARES, partial(by_class, quantity=SHARES), 30),
            Illustration("survie", SURVIVAL.caption, survival, yields_to_comparison=True),
        ]


class CemeteriesComparedSection(Section[Mapping[Text, Cemetery]]):
    """The section that draws together the probabilities of death of several whole cemeteries."""

    drift = DriftRule.BESIDE

    def applies(self) -> bool:
        return all(map(_has_children, self.plan.problems.values()))

    def compute(self, estimates: Mapping[str, Estimate]) -> Mapping[Text, Cemetery]:
        return {
            names.of_site(estimate.problem.site, name): estimate.once(Cemetery, None, None)
            for name, estimate in estimates.items()
        }

    def figures(self) -> list[Illustration[Mapping[Text, Cemetery]]]:
        return [
            Illustration("sites-quotients", DEATH.caption, figures.quotients, 10, is_asked_for=True)
        ]


def _has_children(problem: Problem) -> bool:
    return bool(problem.whole_cemetery and problem.whole_cemetery.has_children)
