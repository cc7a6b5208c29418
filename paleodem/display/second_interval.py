"""The display of an estimate's two 90% intervals, in tables and in legends.

The first assumes that the site's bones aged as in the reference. The second allows for the drift,
which is the error that comes from another population and another observer.
"""

from dataclasses import replace

from paleodem.core.language import Message
from paleodem.display.table import Column, Number, Table
from paleodem.inference.problem import Problem

AS_IN_THE_REFERENCE = Message("if the bones aged as in the reference")
SECOND_KEY = Message("90%, allowing for another population and observer (to publish)")
_AS_GIVEN = Message("if the ages are right as given")
_HEADINGS = Message("5% with drift"), Message("95% with drift")


def condition(problem: Problem) -> Message:
    """Return the assumption of the interval without drift, as a clause that starts with "if"."""
    return AS_IN_THE_REFERENCE if problem.evidence.references else _AS_GIVEN


def first_key(first_condition: Message) -> Message:
    """Return the legend label of the 90% interval without drift, where both are drawn."""
    return Message("90%, {condition}", condition=first_condition)


def beside(table: Table, drifted: Table, problem: Problem) -> Table:
    """Return a table with the interval of its `drifted` twin added, and a note on both."""
    assert table.interval is not None
    assert drifted.interval is not None
    columns = list(table.columns)
    for rank in table.interval.in_words:
        columns[rank] = drifted.columns[rank]
    second = map(_written_like, table.interval.ends, drifted.interval.ends, _HEADINGS)
    columns[table.interval.place : table.interval.place] = second
    note = Message(
        'The first interval holds {condition}. The second, "with drift", is the 90% interval '
        "allowing for another population and observer: it is the one to publish.",
        condition=condition(problem),
    )
    return replace(table, columns=columns).with_note(note)


def _written_like(model: Column, column: Column, heading: Message) -> Column:
    """Return the numbers of `column` under a new heading, in the formats of those of `model`."""
    cells = [
        replace(cell, format=like.format)
        for cell, like in zip(column.cells, model.cells, strict=True)
        if isinstance(cell, Number) and isinstance(like, Number)
    ]
    return Column(heading, cells)


def without(table: Table, problem: Problem) -> Table:
    """Return a table with a note that it has no second interval."""
    return table.with_note(
        Message("These intervals hold only {condition}.", condition=condition(problem))
    )


def retitled(table: Table) -> Table:
    """Return a table whose figures are all under the drift, with a title that says so."""
    title = Message("Allowing for another population and observer. {title}", title=table.title)
    return replace(table, title=title, drifted=True)
