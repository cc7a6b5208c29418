"""Findings, the conditions that the data must meet for each, and the check of those conditions."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from paleodem.core import checks
from paleodem.core.errors import PaleodemWarning, ReferenceWarning, warning_line
from paleodem.core.language import ENGLISH, LANGUAGES, Language, Message, Plural, joined, setting
from paleodem.evidence.ranges import RangeEvidence
from paleodem.inference.problem import Problem

LEAST_SKELETONS = 10
# Of any false statement among those about the sites, or among those about their differences.
RISK = 0.1
VOID = Message("No conclusion can be drawn: the warning makes these figures unreliable.")
MORE_SKELETONS = Message("More skeletons would help, or pooling with a similar site.")
SEXES = Message(
    "The sexes may age differently: between women and men, a gap of two or three years can come "
    "from that alone."
)
_MISFIT = Message("the site does not fit, so the estimated ages are unreliable.")
_DESPITE_A_MISFIT = Message(
    "The number of skeletons in each stage can still be reported, and set beside that of another "
    "site that was scored in the same way."
)
_NO_LIMITS = Message("the classes have no limits. Give `ages`.")


class Prominence(Enum):
    """The place that a report gives to a finding."""

    # Among the conclusions, even beside a comparison of several sites.
    NEWS = auto()
    # Among the conclusions, unless a comparison of sites takes its place.
    USUAL = auto()
    # Among the further findings.
    LESSER = auto()


@dataclass(frozen=True)
class Finding:
    """A sentence that may be published. `kind` and `values` are what the JSON adds to its text.

    It is `firm` if it states something that holds under the drift too.
    """

    kind: str
    text: Message
    values: Mapping[str, object] = field(default_factory=dict)
    firm: bool = False
    prominence: Prominence = Prominence.USUAL

    @property
    def is_caveat(self) -> bool:
        """Whether the finding is a caution or a point of method, rather than a conclusion."""
        return self.kind in ("caution", "method")


@dataclass(frozen=True, repr=False)
class Findings:
    """The conclusions of an analysis, which print as sentences.

    `warnings` are those that void the estimate.
    """

    items: Sequence[Finding]
    warnings: tuple[PaleodemWarning, ...] = ()

    def to_list(self, lang: str = "en") -> list[dict[str, object]]:
        """Return one dictionary for each sentence, as in the JSON."""
        language = Language(checks.choice(lang, setting("lang"), LANGUAGES))
        return [
            {"kind": item.kind, **item.values, "firm": item.firm, "text": language(item.text)}
            for item in self.items
        ]

    def lines(self) -> list[Message]:
        """Return the lines to print: the warnings, then the sentences of the findings."""
        return [*map(warning_line, self.warnings), *(item.text for item in self.items)]

    def __repr__(self) -> str:
        return "\n".join(map(ENGLISH, self.lines()))


@dataclass(frozen=True)
class Needs:
    """The conditions that the data must meet before a finding is stated.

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
    """A need that the data do not meet: its `name` in the JSON, and its `reason`, as a clause.

    `subject`, if given, is one phrase that replaces the list of the withheld questions' subjects.
    """

    name: str
    reason: Message
    subject: Message | None = None


class Question(NamedTuple):
    """A set of findings that have the same `needs`. `answer` makes them, only if those are met.

    If they are withheld, a sentence names them by `subject`, and the JSON by `kinds`. If a setting
    requested them (`is_asked_for`), they are named even where a `Lack` has a subject of its own.
    """

    kinds: tuple[str, ...]
    subject: Message
    needs: Needs
    answer: Callable[[], Sequence[Finding]] = tuple
    is_asked_for: bool = False


@dataclass(frozen=True)
class Grounds:
    """The data of some sites and their warnings, which decide whether a finding is stated.

    `adults` counts the skeletons of 20 or over, aged or not.
    """

    problems: Sequence[Problem]
    warnings: Sequence[PaleodemWarning] = ()
    adults: float = math.inf

    def lack(self, needs: Needs) -> Lack | None:
        """Return the first of the `needs` that some site does not meet; None if all are met."""
        sites = [problem.evidence for problem in self.problems]
        for cemetery in filter(None, (site.find(RangeEvidence) for site in sites)):
            if cemetery.from_age > needs.from_age:
                younger = Message(
                    "those under {age:g}, or any figure that needs them", age=cemetery.from_age
                )
                return Lack("ages_covered", _starts_late(cemetery), younger)
        if needs.adults and self.adults < LEAST_SKELETONS:
            return Lack(
                "adults",
                Message("the cemetery has fewer than {least} adults.", least=LEAST_SKELETONS),
            )
        if needs.fitting_reference and any(isinstance(w, ReferenceWarning) for w in self.warnings):
            return Lack("fit", _MISFIT)
        fewest = min(problem.evidence.aged for problem in comparable(self.problems))
        if needs.aged_adults and fewest < LEAST_SKELETONS:
            return Lack("aged_adults", _few_aged(round(fewest, 6)))
        if needs.aged_adults and self.problems[0].classes.ages is None:
            return Lack("limits", _NO_LIMITS)
        blurred = [age for age in needs.limits if not all(site.resolves(age) for site in sites)]
        if blurred:
            return Lack("resolution", _blurred(blurred))
        return None

    def answered(self, questions: Sequence[Question]) -> Findings:
        """Return the findings whose needs are met, and one sentence for each need that is not."""
        voiding = tuple(warning for warning in self.warnings if warning.voids)
        if not all(isinstance(warning, ReferenceWarning) for warning in voiding):
            return Findings([Finding("void", VOID)], voiding)
        stated, withheld = list[Finding](), dict[str, tuple[Lack, list[Question]]]()
        for question in questions:
            if lack := self.lack(question.needs):
                withheld.setdefault(str(lack.reason), (lack, []))[1].append(question)
            else:
                stated += question.answer()
        reasons = [_withheld(lack, concerned) for lack, concerned in withheld.values()]
        void = [finding for finding in reasons if finding.kind == "void"]
        return Findings([*void, *stated, *(f for f in reasons if f.kind != "void")], voiding)


def comparable(problems: Sequence[Problem]) -> Sequence[Problem]:
    """Return the sites with enough aged adults to be compared; all, if fewer than two have."""
    enough = [problem for problem in problems if problem.evidence.aged >= LEAST_SKELETONS]
    return enough if len(enough) > 1 else problems


def _withheld(lack: Lack, questions: Sequence[Question]) -> Finding:
    """Return the finding that says which questions a lack leaves unanswered, and why."""
    subjects = [asked.subject for asked in questions if asked.is_asked_for or not lack.subject]
    if lack.subject:
        subjects.append(lack.subject)
    text = Message(
        "Nothing can be concluded about {subjects}: {reason}",
        subjects=_a_b_or_c(subjects),
        reason=lack.reason,
    )
    kinds = [kind for question in questions for kind in question.kinds]
    values = {"lack": lack.name, "withheld": list(dict.fromkeys(kinds))}
    if lack.name == "fit":
        return Finding("void", joined([text, _DESPITE_A_MISFIT], " "), values)
    return Finding("inconclusive", text, values)


def _a_b_or_c(subjects: Sequence[Message]) -> Message:
    """Return the subjects as one list in words: "a, b or c"."""
    if len(subjects) == 1:
        return subjects[0]
    return Message("{first} or {last}", first=joined(subjects[:-1], ", "), last=subjects[-1])


def _starts_late(cemetery: RangeEvidence) -> Message:
    """Return the clause that says at which age the sample starts, or is taken to start."""
    if not cemetery.from_age_is_assumed:
        start = Message("the sample starts at the age of {age:g}.", age=cemetery.from_age)
        return joined([start, left_aside(cemetery)], " ") if cemetery.left_aside else start
    return Message(
        "nobody here is younger, so the sample is taken to start at {age:g}. If it starts at "
        "another age, give that as `from_age`; give 0 if children were sought and none was found.",
        age=cemetery.from_age,
    )


def left_aside(cemetery: RangeEvidence) -> Message:
    """Return the sentence that counts those who are younger than the start of the sample."""
    return Plural(
        "{count:g} younger skeleton was left aside.",
        "{count:g} younger skeletons were left aside.",
        cemetery.left_aside,
        count=cemetery.left_aside,
    )


def _few_aged(count: float) -> Message:
    reason = Plural(
        "{count:g} aged skeleton is too few. The estimate mostly repeats the prior.",
        "{count:g} aged skeletons are too few. The estimate mostly repeats the prior.",
        count,
        count=count,
    )
    return joined([reason, MORE_SKELETONS], " ")


def _blurred(ages: Sequence[float]) -> Message:
    return Message(
        "the ranges of age do not tell who died before {ages} and who died after.",
        ages=_a_b_or_c([Message("{value:g}", value=age) for age in ages]),
    )
