"""The table and the sentences of the living."""

import math
from collections.abc import Mapping, Sequence

from paleodem.core.language import Message
from paleodem.display.table import Column, Number, Table
from paleodem.mortality.model_tables import GROWTH_SD
from paleodem.questions.cemetery.populations import ADOLESCENTS, CHILDREN, YOUNG, Check
from paleodem.reading import bundled

ORDINARY = Message("The deaths at 5 to 19 are compatible with ordinary mortality.")
_ADULTS_APART = Message(
    "The adults' own ages enter neither the check of a natural sample nor the figures of the "
    "living."
)
_GROWTH = Message(
    "Growth cannot be learnt from ages alone. The figures of the living assume that it was steady, "
    "and within about {growth:.0%} a year either way.",
    growth=2 * GROWTH_SD,
)
CAUTIONS = _GROWTH, _ADULTS_APART
_ROWS = {
    "birth_rate": (Message("births a year, for 1,000 people"), ".0f"),
    "e0": (Message("life expectancy at birth"), ".1f"),
    "q1": (Message("probability of dying before 1"), ".2f"),
    "q5": (Message("probability of dying before 5"), ".2f"),
    "under_5": (Message("expected share of deaths under 5"), ".2f"),
    "population": (Message("people living at one time"), ".0f"),
}
# By the proportion that departs most, and by whether it is too high.
_DEPARTURES = {
    (YOUNG, True): Message(
        "there are too many deaths at 5 to 19, as after an epidemic, in a fast-growing population, "
        "or where adults were buried elsewhere"
    ),
    (YOUNG, False): Message(
        "there are too few deaths at 5 to 19, as in a convent, or where children were buried "
        "elsewhere"
    ),
    (ADOLESCENTS, True): Message("too many of the young died at 15 to 19, as after a battle"),
    (ADOLESCENTS, False): Message("too few of the young died at 15 to 19"),
    (CHILDREN, True): Message("too many of the young died at 5 to 9"),
    (CHILDREN, False): Message("too few of the young died at 5 to 9"),
}


def table(figures: Mapping[str, Mapping[str, float]], classical: Mapping[str, float]) -> Table:
    """Return the table of the figures of the living, beside their `classical` estimates."""

    def column(heading: Message | str, values: Sequence[float]) -> Column:
        pairs = zip(figures, values, strict=True)
        return Column(heading, [Number(value, _ROWS[name][1]) for name, value in pairs])

    headings: dict[str, Message | str] = {"mean": Message("mean"), "lower": "5%", "upper": "95%"}
    return Table(
        Message("The living, from the dead of 5 and over"),
        [
            Column(Message("quantity"), [_ROWS[name][0] for name in figures]),
            *(
                column(title, [row[key] for row in figures.values()])
                for key, title in headings.items()
            ),
            column(Message("classical"), [classical.get(name, math.nan) for name in figures]),
        ],
        Message(
            "The classical estimates are those of Bocquet-Appel and Masset, from the juvenility "
            "index, for a stationary population. Their usual margin, of 1.5 years of life "
            "expectancy, leaves out both growth and the size of the sample."
        ),
        name=Message("The living"),
        rank=30,
    )


def unusual(check: Check) -> Message:
    """Return the sentences that say how a cemetery departs from every model life table."""
    return Message(
        "No model life table fits this cemetery: {departure}. It may not be a natural sample, so "
        "no figure is given for the living.",
        departure=_DEPARTURES[check.split, check.excess],
    )


def infants(figures: Mapping[str, float], lacking: bool) -> Message:
    """Return the sentence that sets the children under 5 against the number expected."""
    chance = figures["probability_lacking"]
    probability = Message("{value:.0%}", value=chance)
    if not 0.01 < chance < 0.99:
        probability = Message("over 99%") if chance > 0.5 else Message("under 1%")
    values = {**figures, "probability": probability}
    if lacking:
        return Message(
            "Children under 5 are lacking (probability: {probability}): the cemetery has "
            "{found:.0f}, where about {mean:.0f} would be expected ({lower:.0f} to {upper:.0f}).",
            **values,
        )
    return Message(
        "Children under 5 are not shown to be lacking (probability: {probability}): the cemetery "
        "has {found:.0f}, where about {mean:.0f} would be expected ({lower:.0f} to {upper:.0f}).",
        **values,
    )


def _with_interval(figures: Mapping[str, float]) -> Message:
    return Message("{mean:.0f} ({lower:.0f} to {upper:.0f})", **figures)


def rates(figures: Mapping[str, Mapping[str, float]]) -> Message:
    """Return the sentence on the birth rate and the life expectancy at birth."""
    return Message(
        "From the dead of 5 and over, the yearly birth rate was about {births} for 1,000 people, "
        "and the life expectancy at birth about {years} years.",
        births=_with_interval(figures["birth_rate"]),
        years=_with_interval(figures["e0"]),
    )


def size(figures: Mapping[str, float], years: float) -> Message:
    """Return the sentence on how many people were living at one time."""
    return Message(
        "If these are all the dead of 5 and over in {years:g} years, about {people} people were "
        "living at one time.",
        years=years,
        people=_with_interval(figures),
    )


def among_cemeteries(p5_19: float) -> Message:
    """Return the sentence that ranks a D(5-19)/D(5+) among those of published cemeteries."""
    published = bundled.published_p5_19()
    return Message(
        "That proportion is higher than in {count} of the {total} Mesolithic and Neolithic "
        "cemeteries of Bocquet-Appel (2002).",
        count=int((published < p5_19).sum()),
        total=len(published),
    )
