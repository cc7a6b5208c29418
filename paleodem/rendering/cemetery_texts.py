"""The tables and the sentences of a whole cemetery."""

from collections.abc import Mapping

import numpy as np

from paleodem.core.arrays import Floats
from paleodem.core.language import Message
from paleodem.rendering import table_names
from paleodem.rendering.table import Column, Table, Text, numeric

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


def indices(figures: Mapping[str, Mapping[str, float]], sds: Floats) -> Table:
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
        name=table_names.INDICES,
    )


def life_table(table: Table, from_age: float) -> Table:
    """Return the life table of the cemetery, under a title that says where it starts."""
    if from_age == 0:
        title = Message("From birth. {title}", title=table.title)
        return Table(title, table.columns, name=table_names.FROM_BIRTH)
    title = Message("From the age of {age:g}. {title}", age=from_age, title=table.title)
    return Table(title, table.columns, name=table_names.FROM_AN_AGE)


def index(name: str, figures: Mapping[str, float]) -> Message:
    """Return the sentence that gives one of the `NAMES`."""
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


def expectancy(age: float, figures: Mapping[str, float]) -> Message:
    return Message(
        "In a stationary population, the dead give a life expectancy of {mean:.0f} years at "
        "{age:g} ({lower:.0f} to {upper:.0f}, under the chosen prior).",
        age=age,
        **figures,
    )
