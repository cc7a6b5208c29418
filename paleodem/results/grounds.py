"""What each finding needs of the data, and the one place that withholds it when they lack that."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from paleodem.core.errors import PaleodemWarning, ReferenceWarning
from paleodem.core.language import Message, joined
from paleodem.evidence.ranges import RangeEvidence
from paleodem.inference.problem import Problem
from paleodem.rendering import lack_texts, sentences
from paleodem.results.finding import Finding, Findings

LEAST_SKELETONS = 10


@dataclass(frozen=True)
class Needs:
    """What must be true of the data before something is stated.

    Attributes
    ----------
    from_age
        The sample must take in everyone from this age.
    limits
        The data must tell the deaths before each of these ages from those after.
    fitting_reference
        The adults' scores must fit their reference.
    aged_adults
        Enough adults must have something that tells their age, and the classes must have limits.
    adults
        There must be enough adults, aged or not.
    """

    from_age: float = math.inf
    limits: tuple[float, ...] = ()
    fitting_reference: bool = False
    aged_adults: bool = False
    adults: bool = False


class Lack(NamedTuple):
    """A need that is not met: its name in the JSON, and why, as a clause.

    A `subject` stands for all that is withheld, where a list of it would be long.
    """

    name: str
    reason: Message
    subject: Message | None = None


class Question(NamedTuple):
    """Findings that have the same needs. `answer` is called only if those are met.

    `subject` is what a sentence calls them when they are withheld, and `kinds` what the JSON does.
    One that `is_asked_for` by a setting is always named.
    """

    kinds: tuple[str, ...]
    subject: Message
    needs: Needs
    answer: Callable[[], Sequence[Finding]] = tuple
    is_asked_for: bool = False


@dataclass(frozen=True)
class Grounds:
    """What the data of some sites can bear. `adults` counts those of 20 or over, aged or not."""

    problems: Sequence[Problem]
    warnings: Sequence[PaleodemWarning] = ()
    adults: float = math.inf

    def lack(self, needs: Needs) -> Lack | None:
        """Return the first of these needs that some site does not meet."""
        evidence = [problem.evidence for problem in self.problems]
        for whole in filter(None, (own.find(RangeEvidence) for own in evidence)):
            if whole.from_age > needs.from_age:
                younger = lack_texts.the_younger(whole.from_age)
                return Lack("ages_covered", lack_texts.starts_late(whole), younger)
        if needs.adults and self.adults < LEAST_SKELETONS:
            return Lack("adults", lack_texts.few_adults(LEAST_SKELETONS))
        if needs.fitting_reference and any(isinstance(w, ReferenceWarning) for w in self.warnings):
            return Lack("fit", lack_texts.MISFIT)
        if needs.aged_adults and (fewest := min(own.aged for own in evidence)) < LEAST_SKELETONS:
            return Lack("aged_adults", lack_texts.few_aged(round(fewest, 6)))
        if needs.aged_adults and self.problems[0].classes.ages is None:
            return Lack("limits", lack_texts.NO_LIMITS)
        if blurred := [a for a in needs.limits if not all(own.resolves(a) for own in evidence)]:
            return Lack("resolution", lack_texts.blurred(blurred))
        return None

    def answered(self, questions: Sequence[Question]) -> Findings:
        """Return the answers that the data can bear, then one sentence for each thing they lack."""
        voiding = tuple(warning for warning in self.warnings if warning.voids)
        if not all(isinstance(warning, ReferenceWarning) for warning in voiding):
            return Findings([Finding("void", sentences.VOID)], voiding)
        stated, withheld = list[Finding](), dict[str, tuple[Lack, list[Question]]]()
        for question in questions:
            if lack := self.lack(question.needs):
                withheld.setdefault(str(lack.reason), (lack, []))[1].append(question)
            else:
                stated += question.answer()
        reasons = [_withheld(lack, concerned) for lack, concerned in withheld.values()]
        void = [finding for finding in reasons if finding.kind == "void"]
        return Findings([*void, *stated, *(f for f in reasons if f.kind != "void")], voiding)


def _withheld(lack: Lack, questions: Sequence[Question]) -> Finding:
    subjects = [one.subject for one in questions if one.is_asked_for or not lack.subject]
    if lack.subject:
        subjects.append(lack.subject)
    text = Message(
        "Nothing can be concluded about {subjects}: {reason}",
        subjects=lack_texts.one_after_another(subjects),
        reason=lack.reason,
    )
    kinds = [kind for question in questions for kind in question.kinds]
    values = {"lack": lack.name, "withheld": list(dict.fromkeys(kinds))}
    if lack.name == "fit":
        return Finding("void", joined([text, lack_texts.DESPITE_A_MISFIT], " "), values)
    return Finding("inconclusive", text, values)
