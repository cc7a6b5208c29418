"""The wording of the findings on adult ages."""

from collections.abc import Sequence
from typing import NamedTuple

from paleodem.core.language import Capitalised, Message, joined
from paleodem.data.summary import FEMALE, MALE
from paleodem.display import second_interval
from paleodem.inference.problem import Problem
from paleodem.questions.findings.claims import Verdict

UNCONFIRMED = Message(
    "No conclusion can be drawn: the computation could not be repeated under the other priors."
)
NO_STANDARD = Message(
    "No standard applies to these classes, so no age is said to have more or fewer deaths than "
    "usual. Read the intervals."
)
MORE_TRAITS = Message(
    "One indicator says little about age, however many skeletons there are. Scoring more traits "
    "would help most: see the model of traits."
)


class Wording(NamedTuple):
    """The words for a site's `standard`, and for the `condition` of a finding that is not firm."""

    standard: Message
    condition: Message

    @classmethod
    def of(cls, problem: Problem) -> "Wording":
        """Return the wording that suits a problem's sex and its kind of evidence."""
        standard = Message("the pre-industrial standard for both sexes")
        if problem.sex == FEMALE:
            standard = Message("the pre-industrial standard for women")
        return cls(standard, second_interval.condition(problem))


def like_standard(hinted: bool, wording: Wording) -> Message:
    """Return the sentence on a site that shows no clear departure from the standard."""
    if hinted:
        return Message(
            "The bones hint at a departure from {standard}, but do not establish it.",
            standard=wording.standard,
        )
    return Message(
        "The bones show no clear departure from {standard}. That does not show that mortality "
        "was ordinary: the intervals allow much else.",
        standard=wording.standard,
    )


def stated(verdict: Verdict, clause: Message, wording: Wording) -> Message:
    """Return a clause as a sentence, opened by its condition if the verdict is clear, not firm."""
    if verdict.is_conditional:
        return Capitalised("{condition}, {clause}.", condition=wording.condition, clause=clause)
    return Capitalised("{clause}.", clause=clause)


def stated_interval(verdict: Verdict) -> tuple[float, float]:
    """Return the interval to quote: with the drift, unless the verdict holds only without it."""
    return (verdict.lower, verdict.upper) if verdict.is_conditional else verdict.with_drift


def _figures(verdict: Verdict, interval: tuple[float, float]) -> dict[str, float]:
    values = zip(("mean", "lower", "upper"), (verdict.mean, *interval), strict=True)
    return {name: verdict.contrast.origin + value for name, value in values}


def ages(verdict: Verdict) -> Message:
    """Return the words for a verdict's range of age, such as "between 20 and 30"."""
    assert verdict.contrast.ages is not None
    low, high = verdict.contrast.ages
    if high is None:
        return Message("at {low:g} or over", low=low)
    return Message("between {low:g} and {high:g}", low=low, high=high)


def share(verdict: Verdict, wording: Wording) -> Message:
    """Return the sentence that more, or fewer, died in a range of age than under the standard."""
    usual = verdict.contrast.origin
    values = {"ages": ages(verdict), "usual": usual, **_figures(verdict, stated_interval(verdict))}
    values["standard"] = wording.standard
    more = Message(
        "more people died {ages} than under {standard}: {mean:.0%} of the adults ({lower:.0%} to "
        "{upper:.0%}), against {usual:.0%}",
        **values,
    )
    fewer = Message(
        "fewer people died {ages} than under {standard}: {mean:.0%} of the adults ({lower:.0%} "
        "to {upper:.0%}), against {usual:.0%}",
        **values,
    )
    return stated(verdict, more if verdict.mean > 0 else fewer, wording)


def survival(first: float, age: float, mean: float, usual: float) -> Message:
    """Return the sentence on survival from `first` to `age`, against the standard's `usual`."""
    return Message(
        "In a stationary population, that would mean that {mean:.0%} of those alive at {first:g} "
        "reached {age:g}, against {usual:.0%}.",
        first=first,
        age=age,
        mean=mean,
        usual=usual,
    )


def mean_age(verdict: Verdict, first: float, wording: Wording) -> Message:
    """Return the sentences on the mean age of those who died at the age `first` or over."""
    return Message(
        "Those who died at {first:g} or over were about {mean:.0f} years old on average "
        "({lower:.0f} to {upper:.0f}). {against} In a stationary population, it is a life "
        "expectancy of {years:.0f} years at {first:g}.",
        first=first,
        against=_against_the_standard(verdict, wording),
        years=round(verdict.contrast.origin + verdict.mean) - first,
        **_figures(verdict, verdict.with_drift),
    )


def _against_the_standard(verdict: Verdict, wording: Wording) -> Message:
    usual = verdict.contrast.origin
    above = Message("above the standard's {usual:.0f}", usual=usual)
    side = above if verdict.mean > 0 else Message("below the standard's {usual:.0f}", usual=usual)
    if verdict.firm:
        return Message("This is clearly {side}.", side=side)
    if verdict.clear:
        return Capitalised(
            "{condition}, the range is {lower:.0f} to {upper:.0f}, which is clearly {side}.",
            condition=wording.condition,
            side=side,
            **_figures(verdict, stated_interval(verdict)),
        )
    if verdict.is_a_hint:
        return Message(
            "This lies {side}, but is only a hint, as several comparisons were examined.", side=side
        )
    return Message("The standard's {usual:.0f} lies within that range.", usual=usual)


def drift(size: float, wording: Wording) -> Message:
    """Return the sentences that say which drift the findings allow for."""
    if not size:
        return Message(
            "No drift was allowed for: all these statements and intervals hold only {condition}.",
            condition=wording.condition,
        )
    return Message(
        "A statement that names no condition is firm: it and its range allow for another "
        "population and observer, by a drift of size {size:g}. The usual size of 1 was chosen on "
        "one collection and checked on eight others. It was too small for some, and an ancient "
        "population may differ more.",
        size=size,
    )


def standard(title: Message, sex: str | None) -> Message:
    """Return the sentence that names the standard."""
    text = Message("The standard is that of Séguy and Buchet: {title}.", title=title)
    if sex != MALE:
        return text
    of_men = Message("We have no standard for men alone, so it is that of both sexes.")
    return joined([text, of_men], " ")


def rule_of_statement(priors: Sequence[Message]) -> Message:
    """Return the sentences that list the priors under which a difference must hold."""
    return Message(
        "A difference is stated only if it holds under each of these priors: {priors}. This "
        "allows for all the comparisons that were examined. The figures in brackets span the 90% "
        "intervals of all those priors.",
        priors=joined(list({str(title): title for title in priors}.values()), " / "),
    )
