"""The indices that compare the young of a cemetery with its adults, as numbers and in words."""

from collections.abc import Mapping

import numpy as np

from paleodem.core.arrays import Floats
from paleodem.core.language import Message
from paleodem.data.age_ranges import ADULTHOOD, AgeRanges, mean_ages_within
from paleodem.display.table import Column, Table, Text, numeric

NAMES = {
    "juvenility": Message("juvenility index, D(5-14)/D(20+)"),
    "p5_19": Message("proportion D(5-19)/D(5+)"),
    "e0": Message("life expectancy at birth"),
}
SUBJECTS = {
    "juvenility": Message("the juvenility index"),
    "p5_19": Message("the proportion D(5-19)/D(5+)"),
    "e0": Message("the life expectancy at birth"),
}
INFANTS = Message(
    "Infants are usually under-represented in a cemetery: their bones decay, and many were buried "
    "elsewhere. The life expectancy at birth is then too high. The two indices leave out those "
    "under 5 for that reason."
)
# The ages of D(5-14), of D(5-19) and of D(20+).
_FROM, _TO = np.array([[5, 5, ADULTHOOD], [15, ADULTHOOD, np.inf]])[..., None]


def _parts(lower: Floats, upper: Floats) -> Floats:
    """Return how much of each range lies at 5-14, at 5-19, and from 20, as (part, range)."""
    upper = np.minimum(upper, lower + 100)
    inside = np.minimum(upper, _TO) - np.maximum(lower, _FROM)
    return np.asarray(np.maximum(0, inside) / (upper - lower))


def _indices(children: Floats, young: Floats, adults: Floats) -> Floats:
    """Return D(5-14)/D(20+) and D(5-19)/D(5+), from the deaths at 5-14, at 5-19 and at 20+."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.array([children / adults, young / (young + adults)])


def estimated(edges: Floats, deaths: Floats) -> Floats:
    """Return D(5-14)/D(20+) and D(5-19)/D(5+) as (index, draw), from deaths as (band, draw)."""
    return _indices(*(_parts(edges[:-1], edges[1:]) @ deaths))


def counted(ranges: AgeRanges, first_adult_age: float) -> tuple[float, float, float]:
    """Return D(5-14)/D(20+), D(5-19)/D(5+) and the mean age, by spreading each range of age.

    NaN where that cannot be done: an open range has no middle, and may hide those under 20.
    """
    is_closed = np.isfinite(ranges.upper)
    closed = ranges[is_closed]
    children, young, adults = _parts(closed.lower, closed.upper) @ closed.counts
    open_ended = ranges.adults + ranges.counts @ ~is_closed
    doubtful = (ranges.lower[~is_closed] < ADULTHOOD).any() or (
        ranges.adults and first_adult_age < ADULTHOOD
    )
    juvenility, p5_19 = _indices(children, young, adults + (np.nan if doubtful else open_ended))
    mean_age = np.nan
    if not open_ended:
        ages = mean_ages_within(closed.lower, closed.upper)
        mean_age = float(np.average(ages, weights=closed.counts))
    return float(juvenility), float(p5_19), float(mean_age)


def table(figures: Mapping[str, Mapping[str, float]], sds: Floats) -> Table:
    """Return the table of the indices, each with its `mean`, `lower`, `upper` and `observed`."""
    headings: dict[str, Text] = {"mean": Message("mean"), "lower": "5%", "upper": "95%"}
    if np.isfinite([row["observed"] for row in figures.values()]).any():
        headings["observed"] = Message("as counted")
    columns = [
        numeric(heading, [row[key] for row in figures.values()], ".3f", sds)
        for key, heading in headings.items()
    ]
    return Table(
        Message("The whole cemetery"),
        [Column(Message("index"), [NAMES[name] for name in figures]), *columns],
        INFANTS if "e0" in figures else None,
        name=Message("Indices"),
        rank=40,
    )


def sentence(name: str, figures: Mapping[str, float]) -> Message:
    """Return the sentence that gives the mean and the interval of the index of this `name`."""
    if name == "juvenility":
        return Message(
            "The juvenility index D(5-14)/D(20+) is {mean:.2f} ({lower:.2f} to {upper:.2f}).",
            **figures,
        )
    if name == "p5_19":
        return Message(
            "Those aged 5 to 19 are {mean:.0%} of the dead aged 5 or over ({lower:.0%} to "
            "{upper:.0%}).",
            **figures,
        )
    return Message(
        "Taken as found, with no allowance for missing infants or for growth, the dead give a "
        "life expectancy at birth of {mean:.0f} years ({lower:.0f} to {upper:.0f}, under the "
        "chosen prior).",
        **figures,
    )
