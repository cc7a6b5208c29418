"""The second interval, beside the first in any table."""

from dataclasses import replace

from paleodem.core.arrays import Floats
from paleodem.core.language import Message, joined
from paleodem.inference.problem import Problem
from paleodem.rendering.table import Column, Table, numeric
from paleodem.sampling.sample import Sample

AS_IN_THE_REFERENCE = Message("if the bones aged as in the reference")
_AS_GIVEN = Message("if the ages are right as given")
_ENDS = Message("5% with drift"), Message("95% with drift")


def condition(problem: Problem) -> Message:
    """Return the clause on which the first interval depends."""
    return AS_IN_THE_REFERENCE if problem.evidence.references else _AS_GIVEN


def columns(interval: Floats, number_format: str, sds: Floats | None = None) -> list[Column]:
    return [numeric(*end, number_format, sds) for end in zip(_ENDS, interval, strict=True)]


def inserted(table: Table, place: int, second: list[Column], condition: Message) -> Table:
    """Return the table with the `second` interval's columns there, and a note on both."""
    note = Message(
        'The first interval holds {condition}. The second, "with drift", is the 90% interval '
        "allowing for another population and observer: it is the one to publish.",
        condition=condition,
    )
    every = [*table.columns[:place], *second, *table.columns[place:]]
    return noted(replace(table, columns=every), note)


def appended(table: Table, drifted: Sample, problem: Problem) -> Table:
    second = columns(drifted.interval, ".3f", drifted.sd)
    return inserted(table, len(table.columns), second, condition(problem))


def without(table: Table, problem: Problem) -> Table:
    """Return the table with a note that it has no second interval."""
    return noted(
        table, Message("These intervals hold only {condition}.", condition=condition(problem))
    )


def noted(table: Table, note: Message) -> Table:
    return replace(table, note=joined([*filter(None, [table.note]), note], " "))


def retitled(table: Table) -> Table:
    """For one whose figures are all under the drift."""
    title = Message("Allowing for another population and observer. {title}", title=table.title)
    return replace(table, title=title, drifted=True)
