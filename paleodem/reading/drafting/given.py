"""The codebook that the user gave for one file, set against what is drafted for that file."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import TypeAlias

from paleodem.core import checks
from paleodem.core.errors import DataWarning, InputError
from paleodem.core.language import LANGUAGES, Language, Message, joined
from paleodem.data.codebook import (
    GIVEN,
    QUESTION,
    ROLE,
    ROW,
    SCHEME,
    VALUE,
    Codebook,
    Entry,
    Key,
    doubtful,
    question,
)
from paleodem.data.meanings import LEFT_OUT, UNUSED, Meaning, wording
from paleodem.reading import answers
from paleodem.reading.answers import Answer
from paleodem.reading.files.sheet import Sheet
from paleodem.reading.options import ReadOptions

# Reads a meaning as a user wrote it. It returns None, or raises InputError, if it cannot.
Parser: TypeAlias = Callable[[str], Meaning | None]
# The other topics come up only in some files, where a needless answer is harmless.
_ALWAYS_SETTLED = ("scale", "kind", "baseline", "timing")


class UnfitAnswer(InputError):
    """The error for an entry of the user's codebook that the reading has no place for.

    `input` is what the codebook calls its file, and `key` is the entry's place.
    """

    def __init__(
        self, where: Message, meaning: Message | str, codebook: Codebook, key: Key
    ) -> None:
        self.input, self.key = codebook.input, key
        super().__init__(
            Message(
                '{where}: "{meaning}" cannot be applied here, with these files and settings. '
                "Correct that row of the codebook, or delete it.",
                where=where,
                meaning=meaning,
            )
        )


class GivenCodebook:
    """The answers of the user's codebook on one table, with headings spelt as the table does.

    Attributes
    ----------
    suits
        Whether there are answers, and they are not all about columns that the table lacks.
    heeded
        The entries that have had their effect.
    redrafted
        The columns whose values were drafted under a scheme or a name that the user has changed.
    """

    def __init__(self, sheet: Sheet, options: ReadOptions) -> None:
        self._sheet = sheet
        self.heeded: set[Key] = set()
        self.redrafted: set[str] = set()
        given = options.answers_on(sheet.origin.setting)
        _refuse_another_order(sheet, options)
        places = {name: sheet.find(name) for name in {key.column for key in given} if name}
        names = {name: sheet.names[at] for name, at in places.items() if at is not None}
        self.suits = bool(given and (names or not places))
        self._answers: dict[Key, Answer] = {}
        self._by_subject = defaultdict[str, dict[Key, Answer]](dict)
        for key, answer in given.items():
            own = key._replace(column=names.get(key.column, key.column))
            self._answers[own] = self._by_subject[own.subject][own] = answer

    def get(self, key: Key) -> Answer | None:
        """Return the codebook's row for an entry, edited or not, or None."""
        return self._answers.get(key)

    def roles(self) -> dict[str, Answer]:
        """Return the codebook's row on the role of each column, by its name."""
        return {key.column: answer for key, answer in self._by_subject[ROLE].items()}

    def written(self, subject: str, column: str = "") -> dict[str, str]:
        """Return the meanings that the user wrote or confirmed on a subject, by their value."""
        return {
            key.value: answer.text
            for key, answer in self._by_subject[subject].items()
            if key.column == column and answer.basis == GIVEN
        }

    def lists_values_of(self, column: str) -> bool:
        """Return whether the codebook has a drafted list of a column's values, not only answers."""
        pairs = self._by_subject[VALUE].items()
        return any(key.column == column and answer.basis != GIVEN for key, answer in pairs)

    def settled(self, key: Key, proposed: Entry, parse: Parser) -> Entry:
        """Return the entry that holds: a flag's, or else the codebook's, or else `proposed`."""
        if (answer := self._answers.get(key)) is None:
            return proposed
        self.heeded.add(key)
        if proposed.basis == GIVEN or answer.basis == QUESTION:
            return proposed
        meaning = _meaning_of(answer.text, proposed.meaning, parse)
        if answer.basis == GIVEN:
            return Entry(meaning, GIVEN) if meaning else _not_understood(key, answer, proposed)
        is_outdated = key.subject == VALUE and key.column in self.redrafted
        if meaning is None or meaning == proposed.meaning or is_outdated:
            return proposed
        kept = Message(
            "{where}: the codebook's meaning was kept ({meaning}), though this file alone would "
            "not be read so.",
            where=answer.where,
            meaning=wording(meaning),
        )
        return doubtful(meaning, kept, *filter(None, [proposed.meaning]))

    def check_heeded(self, codebook: Codebook) -> Iterator[DataWarning]:
        """Refuse a meaning that the user wrote and that had no effect on the finished `codebook`.

        If it is about something that the file lacks, a warning is yielded instead.
        """
        for key, answer in self._answers.items():
            if answer.basis != GIVEN or key in self.heeded:
                continue
            if self._concerns(key, codebook):
                raise UnfitAnswer(answer.where, checks.shown(answer.text), codebook, key)
            if key.column and key.column not in codebook.columns:
                self._refuse_renamed(key.column, codebook, answer)
            if self._is_amiss(key, answer, codebook):
                yield DataWarning(
                    '{where}: "{name}" was not found in the file, so this entry had no effect. '
                    "Check its spelling, or delete it.",
                    where=answer.where,
                    name=checks.shown(
                        key.value if key.column in ("", *codebook.columns) else key.column
                    ),
                )

    def _concerns(self, key: Key, codebook: Codebook) -> bool:
        """Return whether the file has the row, column or value that an entry is about."""
        column = codebook.columns.get(key.column)
        if key.subject == ROW:
            return any(text == key.value for text, _ in codebook.rows.values())
        if column is None:
            return False
        if key.subject == SCHEME:
            return column.role.meaning != UNUSED and key.value in _ALWAYS_SETTLED
        return key.subject == ROLE or key.value in column.values

    def _refuse_renamed(self, name: str, codebook: Codebook, answer: Answer) -> None:
        """Refuse the answers on a column that the file lacks, if another may be it renamed."""
        listed = self.roles()
        for other, column in codebook.columns.items():
            if column.values and other not in listed:
                raise InputError(
                    '{where}: the file has no column "{name}", and the codebook does not describe '
                    '"{other}". If that is its new heading, write it in the codebook too. '
                    "Otherwise delete the rows of the old one.",
                    where=answer.where,
                    name=name,
                    other=other,
                )

    def _is_amiss(self, key: Key, answer: Answer, codebook: Codebook) -> bool:
        """Return whether an entry that matches nothing may be a slip.

        Last season's rows and values may well be absent, and so may the values of the rows that are
        not selected.
        """
        if key.subject == ROW:
            return answer.is_added
        if key.column and key.column not in codebook.columns:
            return True
        if key.subject != VALUE or not answer.is_added or not key.column:
            return False
        return key.value not in self._sheet.column(self._sheet.names.index(key.column))


def _refuse_another_order(sheet: Sheet, options: ReadOptions) -> None:
    """Refuse a file that the codebook describes as another of its sites, or of its references."""
    own = options.input_name(sheet.origin.setting)
    name = sheet.origin.file.name if sheet.origin.file else None
    described = [
        input_name
        for input_name, entries in (options.codebook or {}).items()
        if answers.role_of(input_name) == answers.role_of(own)
        and answers.file_name_of(entries) == name
    ]
    if described and own not in described:
        raise InputError(
            '{where}: the codebook has this file as "{listed}", and it was given as "{given}". '
            "Give the files in the order for which the codebook was written.",
            where=sheet.where,
            listed=described[0],
            given=own,
        )


def _meaning_of(text: str, proposed: Meaning | None, parse: Parser) -> Meaning | None:
    """Return the meaning that a text gives, or None. The wording of `proposed` is that, exactly."""
    if proposed and any(text == Language(code)(wording(proposed)) for code in LANGUAGES):
        return proposed
    try:
        return parse(text)
    except InputError:
        return None


def _not_understood(key: Key, answer: Answer, proposed: Entry) -> Entry:
    """Return the question on a meaning that the user wrote, and that does not suit its place."""
    choices = [meaning for meaning in (proposed.meaning, *proposed.others) if meaning]
    examples = choices if key.subject == SCHEME else [*choices, LEFT_OUT]
    asked = Message(
        '{where}: "{text}" is not a meaning that this can have. Write it as in the other rows of '
        "its kind.",
        where=answer.where,
        text=checks.shown(answer.text),
    )
    if examples:
        listed = joined(list(map(wording, examples)), " / ")
        asked = Message("{text} For example: {examples}.", text=asked, examples=listed)
    return question(asked, *choices)
