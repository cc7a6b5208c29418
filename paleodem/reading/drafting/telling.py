"""Tell the user of a codebook's open questions, and of all that it assumes."""

from collections.abc import Sequence
from typing import Self

from paleodem.core import checks
from paleodem.core.errors import DataWarning, InputError
from paleodem.core.language import LANGUAGES, ForTypists, Language, Message, joined
from paleodem.data.account import Notes
from paleodem.data.codebook import ASSUMED, VALUE, Codebook, Entry, question
from paleodem.data.meanings import Meaning, wording
from paleodem.reading.answers import Answer

_MOST_QUESTIONS, _MOST_VALUES = 30, 15
_HOW_TO_ANSWER = ForTypists(
    'Any question can also be answered in a spreadsheet: "paleodem codebook" writes them all to a '
    "file, which you then give as `codebook`."
)


class OpenQuestions(InputError):
    """The error for files that cannot be read until the user has answered some questions.

    `questions` has each of them as an error of its own, with its remedies, but only the first of
    very many. `count` is their whole number.
    """

    codebooks: Sequence[Codebook] = ()
    questions: Sequence[InputError] = ()
    count = 0

    @classmethod
    def of(cls, codebooks: Sequence[Codebook], lead: Message | None = None) -> Self:
        """Return the error that asks every open question of these codebooks, after `lead`."""
        by_text: dict[str, InputError] = {}
        unasked = 0
        for codebook in codebooks:
            for key, entry in codebook.questions():
                if len(by_text) == _MOST_QUESTIONS:
                    unasked += 1
                elif entry.remark:
                    # Several columns may share one question, each being one of its answers.
                    asked = by_text.setdefault(str(entry.remark), InputError(entry.remark))
                    offers = {remedy[1:]: remedy for remedy in codebook.remedies(key, entry)}
                    known = {remedy[1:]: remedy for remedy in asked.remedies}
                    asked.offering(*(known | offers).values())
        lines = [asked.message for asked in by_text.values()]
        if lead or len(lines) > 1:
            count = Message("Questions to answer: {count}.", count=len(lines) + unasked)
            lines.insert(0, lead or count)
        if unasked:
            lines.append(Message("and {count} more.", count=unasked))
        error = cls(joined([*lines, _HOW_TO_ANSWER], "\n"))
        error.codebooks, error.questions = codebooks, list(by_text.values())
        error.count = len(by_text) + unasked
        return error.offering(*(remedy for asked in error.questions for remedy in asked.remedies))


def is_wording_of(text: str, meaning: Meaning) -> bool:
    """Return whether a text is a meaning as the codebook's file words it, in any language."""
    return any(text == Language(code)(wording(meaning)) for code in LANGUAGES)


def not_understood(answer: Answer, proposed: Entry) -> Entry:
    """Return the question on a meaning that the user wrote, and that does not suit its place."""
    choices = [meaning for meaning in (proposed.meaning, *proposed.others) if meaning]
    asked = Message(
        '{where}: "{text}" is not a meaning that this can have. Write it as in the other rows of '
        "its kind.",
        where=answer.where,
        text=checks.shown(answer.text),
    )
    if choices:
        examples = joined(list(map(wording, choices)), " / ")
        asked = Message("{text} For example: {examples}.", text=asked, examples=examples)
    return question(asked, *choices)


def note_assumptions(codebook: Codebook, notes: Notes, where: Message) -> None:
    """Add a sentence to the notes for each assumption of a codebook, or a warning if in doubt.

    The values of a column that share one reason share one sentence.
    """
    groups: dict[tuple[str, str], tuple[Entry, list[Message]]] = {}
    for key, entry in codebook.entries():
        if entry.basis != ASSUMED or entry.meaning is None or entry.remark is None:
            continue
        is_listed = key.subject == VALUE and not entry.is_rule
        _, values = groups.setdefault((key.column * is_listed, str(entry.remark)), (entry, []))
        if is_listed:
            values.append(
                Message(
                    '"{value}" = {meaning} ({count})',
                    value=checks.shown(key.value),
                    meaning=wording(entry.meaning),
                    count=entry.count,
                )
            )
    for (column, _), (entry, values) in groups.items():
        assert entry.remark is not None
        text = entry.remark
        if values[_MOST_VALUES:]:
            values[_MOST_VALUES:] = [Message("{count} more", count=len(values) - _MOST_VALUES)]
        if values:
            listed = joined(values, ", ")
            text = Message('{why} In "{name}": {values}.', why=text, name=column, values=listed)
        if not entry.warns:
            notes.choices.append(text)
        elif _has_place(entry.remark):
            notes.warnings.append(DataWarning(text))
        else:
            notes.warnings.append(DataWarning("{where}: {cause}", where=where, cause=text))


def _has_place(text: Message) -> bool:
    """Return whether a message says which file it is about, in itself or in one of its parts."""
    parts = (value for value in text.values.values() if isinstance(value, Message))
    return "where" in text.values or any(map(_has_place, parts))
