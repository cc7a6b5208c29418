"""Recognise and report a cell of scores that is none of the stages, such as an age or a code."""

import re

from paleodem.core import labels
from paleodem.core.errors import InputError, Remedy
from paleodem.core.language import Message, Plural, joined
from paleodem.data.stages import Stages
from paleodem.reading.lists import age_meanings
from paleodem.reading.lists.roster import Roster
from paleodem.reading.words import age_grammar, cells


def looks_like_age(cell: str) -> bool:
    """Return whether a cell reads as an age and is more than a bare number."""
    return bool(age_grammar.any_readings(cell)) and not cells.is_number(cells.certain(cell))


def is_age(roster: Roster, index: int, cell: str, stages: Stages | None) -> bool:
    """Return whether a cell in a column of scores gives an age instead of a score.

    Only `age_range` allows it. Any column of scores may hold "immature". The column of the ranges
    may hold any age.
    """
    if not roster.options.age_range:
        return False
    is_stage = bool(stages and stages.find(cells.certain(cell)))
    if age_grammar.is_name(cell, age_meanings.of_user(roster.options)):
        return not is_stage
    if index not in roster.roles["age"] or not looks_like_age(cell):
        return False
    if stages and is_stage and not _stages_have_no_digits(roster, index, stages):
        raise InputError(
            '{where}: "{value}" could be a range of ages, or a score between stages. Give the ages '
            "their unit, or a column of their own.",
            where=roster.sheet.where,
            value=cell,
        )
    return True


def _stages_have_no_digits(roster: Roster, index: int, stages: Stages) -> bool:
    plain = [
        cell
        for cell in roster.sheet.tally(index)
        if stages.find(cell) and not (looks_like_age(cell) or roster.options.is_code(cell))
    ]
    return bool(plain) and not any(re.search(r"\d", cell) for cell in plain)


def may_be_a_child(roster: Roster, index: int, cell: str, stages: Stages) -> bool:
    """Return whether a cell such as "1-4" may be a child's age, among stages such as I and II.

    It could be read as a score between stages, but the column's other scores have no digits.
    """
    return (
        stages.named(cell) is None
        and bool(re.fullmatch(r"\d+ ?- ?\d+", labels.folded(cell)))
        and _stages_have_no_digits(roster, index, stages)
    )


def refusal(
    roster: Roster, index: int, cell: str, stages: Stages, where: Message, count: float
) -> InputError:
    """Return the error for a score that is none of the stages, and that `count` skeletons have."""
    texts, remedies = [stages.refusal(cell, where)], []
    numbers = [labels.value(name) or 0 for name in stages.names]
    if looks_like_age(cell) and "age" not in roster.roles:
        name = roster.sheet.names[index]
        texts.append(
            Message(
                "It looks like an age. To count such skeletons by their ages, set `age_range` to "
                '"{name}".',
                name=name,
            )
        )
        remedies.append(Remedy(Message("Read such cells as ages"), "age_range", name))
    elif labels.value(cells.certain(cell)) == (max(numbers) or len(numbers)) + 1:
        texts.append(Message("It would be the next stage, so the site may follow another method."))
    texts.append(Message("Skeletons with this value: {count:g}.", count=count))
    return InputError(joined(texts, " ")).offering(*remedies, no_score(cell, count))


def no_score(cell: str, count: float) -> Remedy | None:
    """Return the offer to treat as missing a value that `count` skeletons have."""
    label = Plural(
        "{value} means no score ({count:g} skeleton loses its score)",
        "{value} means no score ({count:g} skeletons lose their score)",
        count,
        value=cell,
        count=count,
    )
    return Remedy.missing(label, cell)
