"""The meanings that a codebook can give to a row, a column or a value, and their wording.

A meaning is one of the terms below, or a small object such as an `Age`. The English and French
wordings are part of the codebook's stored format: none may be reworded.
"""

import math
from dataclasses import dataclass
from typing import TypeAlias

from paleodem.core.language import Message, joined

# What a row is.
INDIVIDUAL, NOTE, TOTAL, LEGEND, MERGED = "individual", "note", "summary", "legend", "merged"
# A row of a register whose dates cannot all be true, or the date that makes it so.
IMPOSSIBLE = "impossible"
# What a value means, unless it is an object.
MISSING, LEFT_OUT, KEPT, ANY_ADULT = "missing", "left_out", "kept", "any_adult"
YES, NO, LEFT, RIGHT, FEMALE, MALE = "yes", "no", "left", "right", "female", "male"
# In a paper's table: the sexes together, and the scales of its ages.
BOTH, YEARS, MONTHS, LN, LOG10 = "both_sexes", "years", "months", "ln", "log10"
# The roles of a column that serves for nothing, and of one that has children among its scores.
UNUSED, SCORE_OR_AGE = "unused", "score_or_age"

ROLES = {
    "id": Message("identifier"),
    "score": Message("score"),
    "age": Message("age"),
    SCORE_OR_AGE: Message("score or age"),
    "age_to": Message("upper age"),
    "unit": Message("unit of the age"),
    "count": Message("counts"),
    "group": Message("group"),
    "covariate": Message("covariate"),
    "side": Message("side"),
    "sex": Message("sex"),
    "select": Message("selection"),
    "date": Message("dates"),
    "site": Message("site"),
    UNUSED: Message("not used"),
}
REGISTER_ROLES = {
    "marriage": Message("date of marriage"),
    "birth": Message("date of birth"),
    "birth_min": Message("earliest birth"),
    "birth_max": Message("latest birth"),
    "death": Message("date of death"),
    "death_min": Message("earliest death"),
    "death_max": Message("latest death"),
    "burial": Message("date of burial"),
    "parent_marriage": Message("date of the parents' marriage"),
    "alive": Message("seen alive"),
    "dead": Message("dead by then"),
}
PAPER_ROLES = {
    "indicator": Message("indicator"),
    "stage": Message("stage"),
    "from": Message("from stage"),
    "to": Message("to stage"),
    "n": Message("sample size"),
    "mean": Message("mean age"),
    "sd": Message("standard deviation"),
    "se": Message("standard error"),
    "range": Message("range of ages"),
}
# What can be settled for a whole column, or a whole file.
TOPICS = {
    "scale": Message("scale"),
    "indicator": PAPER_ROLES["indicator"],
    "reference": Message("goes with"),
    "unscored": Message("not scored by"),
    "stages": Message("list of stages"),
    "sides": Message("sides"),
    "numbers": Message("single numbers"),
    "kind": Message("kind"),
    "baseline": Message("baseline"),
    "timing": Message("timing"),
    "tooth_numbers": Message("numbering of the teeth"),
    "tooth_stages": Message("stages of the teeth"),
    "date_order": Message("order of the dates"),
    "stage": PAPER_ROLES["stage"],
    "sex": ROLES["sex"],
    "offset": Message("years added to the ages"),
}
_SCHEMES = {
    "stage": PAPER_ROLES["stage"],
    "coefficient": Message("coefficient"),
    "mean_closure": Message("coefficient from 0 to 4"),
    "composite": Message("composite score"),
    "same": Message("as in the reference"),
    "other": Message("not as in the reference"),
    "both_sides": Message("half of each"),
    "ages": Message("exact ages"),
    "limits": Message("lower limits of classes"),
    "codes": Message("codes of classes"),
    "yes or no": Message("yes or no"),
    "categories": Message("categories"),
    "number": Message("number"),
    "fixed": Message("fixed"),
    "acquired": Message("acquired"),
    "unknown": Message("unknown"),
    "fdi": Message("FDI"),
    "universal": Message("Universal"),
    "moorrees_13": Message("Moorrees, 13 stages"),
    "moorrees_14": Message("Moorrees, 14 stages"),
    "demirjian": Message("Demirjian, 8 stages"),
    "day_first": Message("day first"),
    "month_first": Message("month first"),
    BOTH: Message("both sexes"),
    YEARS: Message("in years"),
    MONTHS: Message("in months"),
    LN: Message("natural logarithms"),
    LOG10: Message("decimal logarithms"),
}
TERMS = {
    INDIVIDUAL: Message("individual"),
    NOTE: Message("title or note"),
    TOTAL: Message("total or mean"),
    LEGEND: Message("legend"),
    MERGED: Message("merged with the row above"),
    IMPOSSIBLE: Message("impossible dates"),
    MISSING: Message("missing"),
    LEFT_OUT: Message("left out"),
    KEPT: Message("kept"),
    ANY_ADULT: Message("adult of unknown age"),
    YES: Message("yes"),
    NO: Message("no"),
    LEFT: Message("left"),
    RIGHT: Message("right"),
    FEMALE: Message("woman"),
    MALE: Message("man"),
    **ROLES,
    **REGISTER_ROLES,
    **PAPER_ROLES,
    **_SCHEMES,
}


@dataclass(frozen=True)
class InStages:
    """A score: the name of its stage, or those of the stages that share it equally."""

    names: tuple[str, ...]


@dataclass(frozen=True)
class Age:
    """A span of age in years. `upper` is excluded, and may be infinite."""

    lower: float
    upper: float


@dataclass(frozen=True)
class KnownAge:
    """The recorded age of an individual of a reference: one age, or the two ends as written."""

    lower: float
    upper: float


@dataclass(frozen=True)
class Quantity:
    """A measurement or a count."""

    value: float


@dataclass(frozen=True)
class Category:
    """A group, or a level of a covariate, by the name that the results give it."""

    name: str


@dataclass(frozen=True)
class Dated:
    """The period that a register's cell allows, in decimal years; NaN for an end that is unknown.

    `latest` is the last day that it could stand for, if a first of January meant the whole year.
    """

    start: float
    end: float
    latest: float


Meaning: TypeAlias = str | InStages | Age | KnownAge | Quantity | Category | Dated


def wording(meaning: Meaning) -> Message:
    """Return a meaning in words, as the codebook's file and the results give it."""
    match meaning:
        case InStages(names):
            return Message("stage {name}", name=joined(names, " | "))
        case Age() | KnownAge():
            return _of_age(meaning)
        case Quantity(value):
            return Message("number {value:.10g}", value=value)
        case Category(name):
            return quoted(name)
        case Dated():
            return _of_date(meaning)
    return TERMS[meaning]


def quoted(text: str) -> Message:
    """Return a user's text in quotes, which keep a spreadsheet from making a date of 5-9."""
    return Message("“{text}”", text=text)


def _of_age(age: Age | KnownAge) -> Message:
    lower, upper = age.lower, age.upper
    if upper == math.inf:
        return Message("{age:.6g} years or over", age=lower)
    if isinstance(age, KnownAge) and lower == upper:
        return Message("{age:.6g} years", age=lower)
    if isinstance(age, KnownAge):
        return Message("{lower:.6g} to {upper:.6g} years", lower=lower, upper=upper)
    if upper < 1 and (round(12 * lower, 6) % 1 or round(12 * upper, 6) % 1):
        days = {"lower": 365.25 * lower, "upper": 365.25 * upper}
        return Message("{lower:.6g} to under {upper:.6g} days", **days)
    if upper <= 1 or (upper < 3 and (lower % 1 or upper % 1)):
        months = {"lower": 12 * lower, "upper": 12 * upper}
        return Message("{lower:.6g} to under {upper:.6g} months", **months)
    return Message("{lower:.6g} to under {upper:.6g} years", lower=lower, upper=upper)


def _of_date(date: Dated) -> Message:
    if math.isnan(date.end):
        return Message("after {year:.3f}", year=date.start)
    if math.isnan(date.start):
        return Message("before {year:.3f}", year=date.end)
    if date.start == date.end:
        return Message("year {year:.3f}", year=date.start)
    return Message("between {start:.3f} and {end:.3f}", start=date.start, end=date.end)
