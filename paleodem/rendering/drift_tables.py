"""The second interval, beside the first in any table."""

from dataclasses import replace

from paleodem.core.arrays import Floats
from paleodem.core.language import Message, joined
from paleodem.rendering.table import Column, Table, numeric
from paleodem.sampling.sample import Sample

WITHOUT = Message("These intervals hold only if the bones aged as in the reference.")
_BOTH = Message(
    'The first interval holds if the bones aged as in the reference. The second, "with drift", is '
    "the 90% interval allowing for another population and observer: it is the one to publish."
)
_ENDS = Message("5% with drift"), Message("95% with drift")


def columns(interval: Floats, number_format: str, sds: Floats | None = None) -> list[Column]:
    return [numeric(*end, number_format, sds) for end in zip(_ENDS, interval, strict=True)]


def inserted(table: Table, place: int, second: list[Column]) -> Table:
    """With the `second` interval's columns at that place, and a note on which to publish."""
    every = [*table.columns[:place], *second, *table.columns[place:]]
    return noted(replace(table, columns=every), _BOTH)


def appended(table: Table, drifted: Sample) -> Table:
    return inserted(table, len(table.columns), columns(drifted.interval, ".3f", drifted.sd))


def noted(table: Table, note: Message) -> Table:
    return replace(table, note=joined([*filter(None, [table.note]), note], " "))


def retitled(table: Table) -> Table:
    """For one whose figures are all under the drift."""
    title = Message("Allowing for another population and observer. {title}", title=table.title)
    return replace(table, title=title, drifted=True)
