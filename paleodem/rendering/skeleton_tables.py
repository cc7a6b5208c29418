"""The table of each skeleton's age."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from paleodem.core.arrays import Floats
from paleodem.core.language import Message, joined
from paleodem.rendering import drift_tables, table_names
from paleodem.rendering.table import Column, Number, Table, numeric

# Ages are given in months up to the first, and with a decimal up to the second.
_INFANCY, CHILDHOOD = 3, 15
_AT_LEAST = Message(
    '"At least" stands where the scores are those of the oldest people of their reference. They '
    "set no upper limit, and the probabilities of the later classes come from the rest of the site."
)


def in_words(median: float, lower: float, upper: float, at_least: bool) -> Message:
    if at_least:
        return Message("at least {lower:.0f} years", lower=np.floor(lower))
    ages = {"median": median, "lower": lower, "upper": upper}
    if median < _INFANCY:
        months = {name: 12 * age for name, age in ages.items()}
        return Message("{median:.0f} months ({lower:.0f} to {upper:.0f})", **months)
    if median < CHILDHOOD:
        return Message("{median:.1f} years ({lower:.1f} to {upper:.1f})", **ages)
    return Message("{median:.0f} years ({lower:.0f} to {upper:.0f})", **ages)


def ages(
    ids: Sequence[str],
    classes: Sequence[str],
    median: Floats,
    lower: Floats,
    upper: Floats,
    traits: Floats,
    probabilities: Floats,
    at_least: NDArray[np.bool_],
    drifted: Floats | None,
) -> Table:
    def in_years(column: Column, unknown: bool = False) -> Column:
        each = zip(column.cells, median, unknown & at_least, strict=True)
        cells = [
            Number(np.nan if hidden else cell.value, ".0f" if age >= CHILDHOOD else ".1f")
            for cell, age, hidden in each
            if isinstance(cell, Number)
        ]
        return Column(column.heading, cells)

    columns = [
        Column(Message("skeleton"), ids),
        numeric(Message("traits scored"), traits, "g"),
        in_years(numeric(Message("median"), median, "g"), unknown=True),
        in_years(numeric("5%", lower, "g")),
        in_years(numeric("95%", upper, "g"), unknown=True),
    ]
    table = Table(
        Message("Age of each skeleton, with its 90% interval and the probability of each class"),
        columns,
    )
    if drifted is not None:
        low, high = drift_tables.columns(drifted, "g")
        second = [in_years(low), in_years(high, True)]
        table = drift_tables.inserted(table, len(columns), second, drift_tables.AS_IN_THE_REFERENCE)
    further = [numeric(*pair, ".2f") for pair in zip(classes, probabilities.T, strict=True)]
    if (at_least | (median < CHILDHOOD)).any():
        ends = (lower, upper) if drifted is None else drifted
        further.insert(0, Column(Message("age"), list(map(in_words, median, *ends, at_least))))
    notes = [*filter(None, [table.note]), *[_AT_LEAST] * bool(at_least.any())]
    return Table(
        table.title,
        [*table.columns, *further],
        joined(notes, " ") if notes else None,
        name=table_names.SKELETONS,
    )
