"""Why a finding is withheld. Each reason follows "Nothing can be concluded about ...:"."""

from collections.abc import Sequence

from paleodem.core.language import Message, Plural, joined
from paleodem.evidence.ranges import RangeEvidence
from paleodem.rendering import sentences

MISFIT = Message("the site does not fit, so the estimated ages are unreliable.")
DESPITE_A_MISFIT = Message(
    "The number of skeletons in each stage can still be reported, and set beside that of another "
    "site that was scored in the same way."
)
NO_LIMITS = Message("the classes have no limits. Give `ages`.")


def one_after_another(subjects: Sequence[Message]) -> Message:
    """Return the subjects as a list in words: "a, b or c"."""
    if len(subjects) == 1:
        return subjects[0]
    return Message("{first} or {last}", first=joined(subjects[:-1], ", "), last=subjects[-1])


def the_younger(age: float) -> Message:
    return Message("those under {age:g}, or any figure that needs them", age=age)


def starts_late(whole: RangeEvidence) -> Message:
    if not whole.from_age_is_assumed:
        start = Message("the sample starts at the age of {age:g}.", age=whole.from_age)
        return joined([start, left_aside(whole)], " ") if whole.left_aside else start
    return Message(
        "nobody here is younger, so the sample is taken to start at {age:g}. If it starts at "
        "another age, give that as `from_age`; give 0 if children were sought and none was found.",
        age=whole.from_age,
    )


def left_aside(whole: RangeEvidence) -> Message:
    return Plural(
        "{count:g} younger skeleton was left aside.",
        "{count:g} younger skeletons were left aside.",
        whole.left_aside,
        count=whole.left_aside,
    )


def few_adults(least: int) -> Message:
    return Message("the cemetery has fewer than {least} adults.", least=least)


def few_aged(count: float) -> Message:
    reason = Plural(
        "{count:g} aged skeleton is too few. The estimate mostly repeats the prior.",
        "{count:g} aged skeletons are too few. The estimate mostly repeats the prior.",
        count,
        count=count,
    )
    return joined([reason, sentences.MORE_SKELETONS], " ")


def blurred(ages: Sequence[float]) -> Message:
    return Message(
        "the ranges of age do not tell who died before {ages} and who died after.",
        ages=one_after_another([Message("{value:g}", value=age) for age in ages]),
    )
