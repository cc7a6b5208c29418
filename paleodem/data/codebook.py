"""The codebook of a file: what each of its rows, columns and values is taken to mean.

It is plain data. `paleodem.reading.drafting` writes one, and the readers then only apply it.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from paleodem.core.errors import InputError, Remedy
from paleodem.core.language import Message
from paleodem.data.meanings import UNUSED, Meaning

# The version of the file that `paleodem codebook` writes.
FORMAT = 1

# On what an entry rests.
GIVEN, CERTAIN, ASSUMED, QUESTION = "given", "certain", "assumed", "question"
BASES = {
    GIVEN: Message("given"),
    CERTAIN: Message("certain"),
    ASSUMED: Message("assumed"),
    QUESTION: Message("question"),
}
# What an entry is about. A scheme is how a whole column, or a whole file, is read.
ROW, ROLE, SCHEME, VALUE = "row", "role", "scheme", "value"
SUBJECTS = {
    ROW: Message("row"),
    ROLE: Message("role"),
    SCHEME: Message("scheme"),
    VALUE: Message("value"),
}
# The columns of the codebook's file.
HEADINGS = {
    "input": Message("file"),
    "subject": Message("about"),
    "column": Message("column"),
    "value": Message("value"),
    "count": Message("rows"),
    "meaning": Message("meaning"),
    "basis": Message("basis"),
    "others": Message("could be"),
    "remark": Message("remark"),
    "drafted": Message("drafted as"),
    "name": Message("name of the file"),
}
# A column with more distinct values holds measurements or names, and lists only its odd ones.
_MOST_LISTED = 60


class Key(NamedTuple):
    """The place of an entry in a codebook.

    `column` is empty for a row, and for a scheme of the whole file. `value` is a cell, a row's
    text or a scheme's topic, and is empty for a role.
    """

    subject: str
    column: str = ""
    value: str = ""


@dataclass(frozen=True, slots=True)
class Entry:
    """The meaning of one row, column, scheme or value, and how sure it is.

    Attributes
    ----------
    meaning
        None while it is an open question.
    basis
        GIVEN, CERTAIN, ASSUMED or QUESTION.
    remark
        The question, or the reason for an assumption. A question that has none waits for the
        answer to another. An assumption has none if the account states it in its own words.
    others
        The other meanings that are plausible.
    warns
        Whether an assumption is doubtful enough for a warning.
    is_rule
        Whether the remark says all, so that the values that it concerns need not be listed.
    remedies
        The flags that would answer the question.
    count
        The number of rows that hold the value.
    """

    meaning: Meaning | None
    basis: str = CERTAIN
    remark: Message | None = None
    others: tuple[Meaning, ...] = ()
    warns: bool = False
    is_rule: bool = False
    remedies: tuple[Remedy, ...] = ()
    count: int = 0


def assumed(meaning: Meaning, why: Message, *others: Meaning) -> Entry:
    """Return the entry for a meaning that is not certain, and is listed with the results."""
    return Entry(meaning, ASSUMED, why, others)


def by_rule(meaning: Meaning, rule: Message) -> Entry:
    """Return the entry for a meaning that follows from a rule, which the results state once."""
    return Entry(meaning, ASSUMED, rule, is_rule=True)


def doubtful(meaning: Meaning, warning: Message, *others: Meaning) -> Entry:
    """Return the entry for a likely meaning: the run goes on with it, and warns of `others`."""
    return Entry(meaning, ASSUMED, warning, others, warns=True)


def presumed(meaning: Meaning, asked: Message, taken: Message, *others: Meaning) -> Entry:
    """Return a doubtful entry whose warning is a question, then the answer that was `taken`."""
    return doubtful(meaning, Message("{question} {answer}", question=asked, answer=taken), *others)


def question(asked: InputError | Message, *choices: Meaning) -> Entry:
    """Return the entry for an open question, which stops the run. `choices` are likely answers."""
    if isinstance(asked, InputError):
        return Entry(None, QUESTION, asked.message, choices, remedies=asked.remedies)
    return Entry(None, QUESTION, asked, choices)


# The entry of what cannot be read until another question has its answer.
WAITING = Entry(None, QUESTION)


@dataclass
class Column:
    """A column of a codebook: its role, its `schemes` by topic, and its `values` by cell."""

    role: Entry = Entry(UNUSED)
    schemes: dict[str, Entry] = field(default_factory=dict)
    values: dict[str, Entry] = field(default_factory=dict)

    def listed_values(self) -> dict[str, Entry]:
        """Return the values to show: all, or in a column of very many only the odd ones."""
        if len(self.values) <= _MOST_LISTED:
            return self.values
        return {cell: entry for cell, entry in self.values.items() if entry.basis != CERTAIN}


@dataclass
class Codebook:
    """What one file is taken to mean.

    Attributes
    ----------
    input
        What the file was given as: "site", "site 2", "reference", "register"...
    columns
        Every column, by its name, in the order of the file.
    rows
        By line, the text and the entry of each row that is not plainly an individual's.
    schemes
        What holds for the whole file, by topic.
    content, file_name, sheet
        The kind of table, as in an `Account`, and the file and the sheet that hold it.
    choices
        The meanings among which a user can choose, where they are known in advance. Those of all
        a column's values stand under the key of its empty value.
    """

    input: str
    columns: dict[str, Column]
    rows: dict[int, tuple[str, Entry]] = field(default_factory=dict)
    schemes: dict[str, Entry] = field(default_factory=dict)
    content: str = ""
    file_name: str = ""
    sheet: str | None = None
    choices: dict[Key, tuple[Meaning, ...]] = field(default_factory=dict)

    def with_role(self, *roles: str) -> list[str]:
        """Return the names of the columns that have one of these roles."""
        return [name for name, column in self.columns.items() if column.role.meaning in roles]

    def scheme(self, topic: str, column: str = "") -> Meaning | None:
        """Return what was settled on a topic, for a column or for the whole file, or None."""
        entry = (self.columns[column].schemes if column else self.schemes).get(topic)
        return entry.meaning if entry else None

    def meanings(self, column: str) -> dict[str, Meaning | None]:
        """Return the meaning of each value of a column."""
        return {cell: entry.meaning for cell, entry in self.columns[column].values.items()}

    def entries(self) -> Iterator[tuple[Key, Entry]]:
        """Yield the entries to show, with their places: rows first, then column by column."""
        for _, (text, entry) in sorted(self.rows.items()):
            yield Key(ROW, value=text), entry
        for topic, entry in self.schemes.items():
            yield Key(SCHEME, value=topic), entry
        for name, column in self.columns.items():
            yield Key(ROLE, name), column.role
            for topic, entry in column.schemes.items():
                yield Key(SCHEME, name, topic), entry
            for cell, entry in column.listed_values().items():
                yield Key(VALUE, name, cell), entry

    def entry(self, key: Key) -> Entry | None:
        """Return the entry at a place, even one that is not listed, or None if there is none."""
        if key.subject == ROW:
            return next((entry for text, entry in self.rows.values() if text == key.value), None)
        if not key.column:
            return self.schemes.get(key.value)
        if (column := self.columns.get(key.column)) is None:
            return None
        if key.subject == ROLE:
            return column.role
        return (column.values if key.subject == VALUE else column.schemes).get(key.value)

    def questions(self) -> list[tuple[Key, Entry]]:
        """Return the open questions, without the entries that only wait for their answers."""
        return [pair for pair in self.entries() if pair[1].basis == QUESTION and pair[1].remark]

    def doubts(self) -> list[tuple[Key, Entry]]:
        """Return the assumptions that come with a warning, and have another plausible meaning."""
        return [(key, entry) for key, entry in self.entries() if entry.warns and entry.others]
