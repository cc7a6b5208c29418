"""Draft which values of a column leave their rows out, from `select` or from the codebook."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

from paleodem.core import checks
from paleodem.core.errors import DataWarning, InputError
from paleodem.core.language import Advice, Message, joined, setting
from paleodem.data.codebook import GIVEN, VALUE, Entry
from paleodem.data.meanings import KEPT, LEFT_OUT, UNUSED
from paleodem.reading import answers
from paleodem.reading.drafting.draft import Draft, one_of
from paleodem.reading.options import Condition, spelling
from paleodem.reading.words import cells


def select(draft: Draft) -> None:
    """Drop from the draft the rows that are not selected; refuse if none is left."""
    for index, condition, wanted in list(_conditions_of_flag(draft)):
        tally = draft.selected(index)
        values = {cell: _as_compared(draft, index, cell) for cell in tally}
        dropped = [
            cell for cell in tally if (spelling(values[cell]) in wanted) == condition.excluded
        ]
        _leave_out(draft, index, condition, dropped)
        if not condition.excluded:
            _warn_of_near_misses(draft, index, tally, dropped, wanted)
    for index in draft.in_codebook("select"):
        draft.leave_out(index, ())
    for index, name in enumerate(draft.sheet.names):
        written = draft.given.written(VALUE, name)
        listed = [cell for cell, text in written.items() if answers.term(text, [LEFT_OUT])]
        if dropped := [cell for cell in listed if cell not in draft.codebook.columns[name].values]:
            _leave_out(draft, index, Condition(name, tuple(dropped), excluded=True), dropped)
    if not draft.rows:
        raise _nobody_left(draft)


def _nobody_left(draft: Draft) -> InputError:
    """Return the error for a selection, by a flag or by the codebook, that keeps no row."""
    option = draft.options.flag("select")
    advice: Message = Advice(
        "Widen {option}.", "In the codebook, mark fewer values as “left out”.", option=option
    )
    if draft.options.select:
        # The codebook cannot bring back the rows that a flag drops.
        advice = Message("Widen {option}.", option=option)
    return InputError(
        "{where}: no row is left after the selection. {advice}",
        where=draft.sheet.where,
        advice=advice,
    )


def draft_kept(draft: Draft) -> None:
    """Give their role, and their other values, to the columns that serve only to select rows."""
    for index in draft.roles.get("select", ()):
        if draft.codebook.columns[draft.sheet.names[index]].role.meaning == UNUSED:
            draft.describe(index, Entry("select", GIVEN))
            draft.values(index, lambda _: Entry(KEPT), one_of(KEPT))


def _as_compared(draft: Draft, index: int, cell: str) -> str:
    """Return the value that a cell counts as in a selection; refuse a spreadsheet's error."""
    if isinstance(cell, cells.ErrorCell) and not draft.flags.is_code(index, cell):
        cells.refuse_error(cell, draft.place(index, cell))
    return "" if draft.flags.is_own_code(index, cell) else draft.flags.merged(index, cell)


def _leave_out(draft: Draft, index: int, condition: Condition, dropped: Sequence[str]) -> None:
    draft.leave_out(index, dropped)
    text = _wording(condition)
    draft.notes.selection.append(text)
    draft.say(Message("Selection: {text}.", text=text))


def _wording(condition: Condition) -> Message:
    """Return a condition as it is typed, but without the sign "!=" for readers in words."""
    if not condition.excluded:
        return joined([str(condition)], "")
    values = [value or Message("an empty cell") for value in condition.values]
    return Advice(
        "{typed}",
        "{heading} other than {values}",
        typed=str(condition),
        heading=condition.heading,
        values=joined(values, ", "),
    )


def _conditions_of_flag(draft: Draft) -> Iterator[tuple[int, Condition, set[str]]]:
    """Yield the column, the condition and its values, for each term of `select` that applies."""
    sheet, options = draft.sheet, draft.options
    is_optional = "select" in options.optional
    if options.select == ():
        draft.apply("select")
    for condition in options.select or ():
        passed_over = Message("The selection {text} does not apply to it.", text=str(condition))
        if is_optional and sheet.find(condition.heading) is None:
            draft.say(passed_over)
            continue
        index = sheet.index_of(condition.heading, setting(options.source_of("select")))
        column = dict.fromkeys(sheet.column(index))
        present = {spelling(cell): cell for cell in column}
        wanted = _alternatives(condition.values, present)
        absent = [value for key, value in wanted.items() if key not in present]
        if len(absent) == len(wanted) and is_optional:
            draft.say(passed_over)
            continue
        if len(absent) == len(wanted):
            checks.choice(absent[0], draft.where(index), list(present.values())[:30])
        if absent:
            draft.warn(
                DataWarning(
                    "{where}: no row has the value {values}.",
                    where=draft.where(index),
                    values=", ".join(absent),
                )
            )
        draft.apply("select")
        yield index, condition, set(wanted)


def _alternatives(values: Sequence[str], present: dict[str, str]) -> dict[str, str]:
    """Return the values that a condition accepts, by their normalised spelling.

    "F|F?" is two values, unless the column holds it as one.
    """
    parts: list[str] = []
    for value in values:
        separator = r"\|" if "|" in value else ","
        parts += [value] if spelling(value) in present else re.split(separator, value)
    return {spelling(part.strip()): part.strip() for part in parts}


def _warn_of_near_misses(
    draft: Draft, index: int, tally: Counter[str], dropped: Sequence[str], wanted: set[str]
) -> None:
    """Warn of the rows that were left out only for a mark of doubt, or for an empty cell."""
    near = [cell for cell in dropped if cell and spelling(cells.certain(cell)) in wanted]
    # So many blanks may be merged cells that were saved as text.
    if "" in dropped and 3 * tally[""] >= tally.total():
        near.append("")
    if near:
        draft.warn(
            DataWarning(
                "{where}: rows left out because this cell is empty or doubtful ({values}): "
                "{count}. To keep them, add their value to {option}.",
                where=draft.where(index),
                values=", ".join(f'"{cell}"' for cell in sorted(near)),
                count=sum(tally[cell] for cell in near),
                option=setting(draft.options.source_of("select")),
            )
        )
