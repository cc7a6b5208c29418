"""Tell the user of a codebook's open questions, and of all that it assumes."""

from collections.abc import Sequence
from typing import Self

from paleodem.core import checks
from paleodem.core.errors import DataWarning, InputError
from paleodem.core.language import ForTypists, Message, joined
from paleodem.data.account import Notes
from paleodem.data.codebook import ASSUMED, VALUE, Codebook, Entry
from paleodem.data.meanings import wording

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
    def of(cls, codebooks: Sequence[Codebook]) -> Self:
        """Return the error that asks every open question of these codebooks."""
        by_text: dict[str, InputError] = {}
        unasked = 0
        for codebook in codebooks:
            for _, entry in codebook.questions():
                if len(by_text) == _MOST_QUESTIONS:
                    unasked += 1
                elif entry.remark:
                    # Several columns may share one question.
                    asked = InputError(entry.remark).offering(*entry.remedies)
                    by_text.setdefault(str(entry.remark), asked)
        error = cls("")
        error.codebooks = codebooks
        return error.asking(list(by_text.values()), unasked)

    def asking(self, questions: Sequence[InputError], unasked: int = 0) -> Self:
        """Return an error on the same codebooks that asks these, and counts `unasked` more."""
        lines, count = [asked.message for asked in questions], len(questions) + unasked
        if count > 1:
            lines.insert(0, Message("Questions to answer: {count}.", count=count))
        if unasked:
            lines.append(Message("and {count} more.", count=unasked))
        error = type(self)(joined([*lines, _HOW_TO_ANSWER], "\n"))
        error.codebooks, error.questions, error.count = self.codebooks, questions, count
        return error.offering(*(remedy for asked in questions for remedy in asked.remedies))


def note_assumptions(codebook: Codebook, notes: Notes, where: Message) -> None:
    """Add a sentence to the notes for each assumption of a codebook, or a warning if in doubt.

    The values of a column that share one reason share one sentence.
    """
    rows_are_classes = bool(codebook.with_role("count", "site"))
    groups: dict[tuple[str, str], tuple[Entry, list[Message]]] = {}
    for key, entry in codebook.entries():
        if entry.basis != ASSUMED or entry.meaning is None or entry.remark is None:
            continue
        is_listed = key.subject == VALUE and not entry.is_rule
        _, values = groups.setdefault((key.column * is_listed, str(entry.remark)), (entry, []))
        if is_listed:
            meaning = wording(entry.meaning)
            text = Message('"{value}" = {meaning}', value=checks.shown(key.value), meaning=meaning)
            if not rows_are_classes:
                text = Message("{name} ({count:g})", name=text, count=entry.count)
            values.append(text)
    for (column, _), (entry, values) in groups.items():
        assert entry.remark is not None
        text = entry.remark
        if values[_MOST_VALUES:]:
            values[_MOST_VALUES:] = [Message("{count} more", count=len(values) - _MOST_VALUES)]
        if values:
            listed = joined(values, ", ")
            text = Message('{why} In "{name}": {values}.', why=text, name=column, values=listed)
        if values and entry.warns and "where" not in entry.remark.values:
            text = Message("{where}: {cause}", where=where, cause=text)
        if entry.warns:
            notes.warnings.append(DataWarning(text))
        else:
            notes.choices.append(text)
