"""A codebook while it is drafted: the one place where a guess meets the user's flags and answers.

Each step of drafting proposes an `Entry`. A flag prevails over it, and then a codebook that the
user gave. Nothing is raised for a question until `finish`, so that all of them come at once.
"""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace

from paleodem.core import checks, labels
from paleodem.core.errors import DataWarning, InputError
from paleodem.core.language import Message, setting
from paleodem.data.account import INDIVIDUALS, Notes
from paleodem.data.codebook import (
    ASSUMED,
    CERTAIN,
    GIVEN,
    ROLE,
    ROW,
    SCHEME,
    VALUE,
    Codebook,
    Column,
    Entry,
    Key,
    assumed,
    question,
)
from paleodem.data.meanings import (
    IMPOSSIBLE,
    INDIVIDUAL,
    KEPT,
    LEFT_OUT,
    LEGEND,
    MERGED,
    MISSING,
    NOTE,
    SCORE_OR_AGE,
    TERMS,
    TOTAL,
    UNUSED,
    Category,
    Meaning,
    wording,
)
from paleodem.reading import answers
from paleodem.reading.drafting import telling
from paleodem.reading.drafting.flags import ValueFlags
from paleodem.reading.drafting.given import GivenCodebook, Parser
from paleodem.reading.files.grid import Row
from paleodem.reading.files.sheet import Sheet
from paleodem.reading.individuals import Individuals
from paleodem.reading.options import NONE, ReadOptions, spelling
from paleodem.reading.words import cells

_FINISHED = ContextVar[list[Codebook] | None]("codebooks drafted", default=None)
_OF_ROWS = (INDIVIDUAL, NOTE, TOTAL, LEGEND, MERGED, LEFT_OUT, IMPOSSIBLE)
_EXCLUSIVE_ROLES = ("score", "age", "group", "count", "site", "side", "unit", "date")
# Children's ages may stand among the scores. A covariate's second role has its own message.
_COMPATIBLE_ROLES = ({"score", "age"}, {"group", "id"})
# The roles that several columns may have at once.
_SHARED_ROLES = ("id", "score", "covariate", "site")


@contextmanager
def collecting() -> Iterator[list[Codebook]]:
    """Gather each codebook that is drafted within a `with` block, even one with open questions."""
    token = _FINISHED.set(finished := list[Codebook]())
    try:
        yield finished
    finally:
        _FINISHED.reset(token)


class Draft:
    """The draft of one table's codebook. `content` is the kind of table, as in an `Account`.

    Attributes
    ----------
    sheet
        The table. Once its rows are drafted, it has only those of individuals.
    rows
        Those of its rows that are also selected.
    roles
        The indices of the columns of each role so far.
    given
        The codebook that the user gave for this file, which may be empty.
    notes
        What the user is to be told, besides the codebook.
    """

    def __init__(self, sheet: Sheet, options: ReadOptions, content: str = INDIVIDUALS) -> None:
        self.sheet, self.rows, self.options = sheet, sheet.rows, options
        self._whole_sheet = sheet
        # "left", "right" or "mean": which side counts, where both are scored.
        self.sides = options.sides
        self.notes = Notes()
        self.roles = self.notes.roles
        self.codebook = Codebook(
            options.input_name(sheet.origin.setting),
            {name: Column() for name in sheet.names},
            content=content,
            file_name=sheet.origin.file.name if sheet.origin.file else "",
            sheet=sheet.origin.sheet,
        )
        self.flags = ValueFlags(sheet, options, self.notes)
        self.given = GivenCodebook(sheet, options)
        if self.given.suits:
            self.apply("codebook")
        self._declined: set[str] = set()
        self._first_rows: dict[int, dict[str, Row]] = {}
        self._stated: dict[int, Counter[str]] = {}
        for row in sheet.set_aside:
            self.codebook.rows[row.number] = (text_of(row), Entry(NOTE, count=1))

    def apply(self, option: str) -> None:
        """Record that a reading option served in this file."""
        self.notes.applied.add(self.options.source_of(option))

    def say(self, sentence: Message) -> None:
        """Add a sentence to the account of how the file was read."""
        self.notes.choices.append(sentence)

    def warn(self, warning: DataWarning) -> None:
        """Add a warning to those that the user will be shown."""
        self.notes.warnings.append(warning)

    def where(self, index: int) -> Message:
        """Return the place of a column, for a message."""
        name = self.sheet.names[index]
        return Message('{where}, column "{name}"', where=self.sheet.where, name=name)

    def place(self, index: int, cell: str) -> Message:
        """Return the place where a value first comes in a column, for a message."""
        if index not in self._first_rows:
            self._first_rows[index] = {row.cells[index]: row for row in reversed(self.rows)}
        row = self._first_rows[index].get(cell)
        return self.sheet.at(row, index) if row else self.where(index)

    def row(self, row: Row, proposed: Entry, can_be_individual: bool = True) -> Meaning | None:
        """Settle what a row is, and return that. Its text or its first cell finds its answer."""
        text, first = text_of(row), next(filter(None, row.cells), "")
        if not self.given.get(Key(ROW, value=text)) and self.given.get(Key(ROW, value=first)):
            text = first
        entry = self.given.settled(Key(ROW, value=text), proposed, one_of(*_OF_ROWS))
        if entry.meaning == INDIVIDUAL and not can_be_individual:
            entry = proposed
        if entry != Entry(INDIVIDUAL):
            self.codebook.rows[row.number] = (text, replace(entry, count=1))
        return entry.meaning

    def rows_meaning(self, meaning: str) -> list[Row]:
        """Return the rows of the table that the codebook gives this meaning."""
        lines = {
            line for line, (_, entry) in self.codebook.rows.items() if entry.meaning == meaning
        }
        return [row for row in self._whole_sheet.rows if row.number in lines] if lines else []

    def keep_rows(self, rows: list[Row]) -> None:
        """Keep only these rows, the individuals', for all that is drafted from now on."""
        if len(rows) < len(self.sheet.rows):
            self.sheet, self.rows = self.sheet.with_rows(rows), rows
            self._stated.clear()

    def leave_out(self, index: int, dropped: Collection[str]) -> None:
        """Deselect the rows that have one of these values in a column."""
        name, tally = self.sheet.names[index], Counter(self.sheet.column(index))
        entries = {str(cell): Entry(LEFT_OUT, GIVEN, count=tally[cell]) for cell in dropped}
        self.codebook.columns[name].values |= entries
        self.given.heeded |= {Key(VALUE, name, cell) for cell in entries}
        self.roles["select"] = [*dict.fromkeys([*self.roles.get("select", []), index])]
        self.rows = [row for row in self.rows if row.cells[index] not in entries]
        self._first_rows.clear()

    def individuals(self) -> Individuals:
        """Return the individuals that the codebook describes so far."""
        return Individuals(self._whole_sheet, self.codebook, self.notes)

    def preset(self, topic: str, parse: Parser) -> Meaning | None:
        """Return what the user's codebook says on a topic of the whole file, or None."""
        answer = self.given.get(Key(SCHEME, value=topic))
        return parse(answer.text) if answer else None

    def named(self, role: str, option: str = "") -> list[int] | None:
        """Give a role to the columns that the flag `option` names, or else that the codebook does.

        Their indices are returned, or None if nothing names any.
        """
        listed, by_flag = self.in_codebook(role), getattr(self.options, option, None)
        is_elsewhere = listed and self.options.rank and self.sheet.find(by_flag) is None
        if by_flag is not None and not is_elsewhere:
            indices = self._named_by_flag(role, option, by_flag)
            if indices is not None:
                self.claim(role, indices, Entry(role, GIVEN))
                return indices
        if listed:
            self.claim(role, listed)
        return listed or None

    def _named_by_flag(self, role: str, option: str, text: str) -> list[int] | None:
        names = [text]
        if self.sheet.find(text) is None:
            if labels.folded(text) in NONE and role in ("id", "count", "side"):
                names = []
                self._declined.add(role)
            elif role == "id":
                names = [part.strip() for part in text.split(",")]
        if option in self.options.optional and None in map(self.sheet.find, names):
            return None
        self.apply(option)
        return [
            self.sheet.index_of(name, setting(self.options.source_of(option))) for name in names
        ]

    def in_codebook(self, role: str) -> list[int]:
        """Return the columns that have a role in the user's codebook.

        Those that the user chose prevail over those that were only drafted, if few can have it.
        """
        terms = (role, SCORE_OR_AGE) if role in ("score", "age") else (role,)
        roles = self.given.roles()
        listed = {name: own for name, own in roles.items() if answers.term(own.text, terms)}
        chosen = {name: answer for name, answer in listed.items() if answer.basis == GIVEN}
        if role not in _SHARED_ROLES or (role == "score" and len(listed) == len(chosen) + 1):
            listed = chosen or listed
        # Next season's file may lack a trait, but without its ages or groups it is another study.
        if role in ("age", "age_to", "group", "covariate", "count"):
            for name in listed:
                self.sheet.index_of(name, setting("codebook"))
        self.given.heeded |= {Key(ROLE, name) for name in listed}
        return [index for index, name in enumerate(self.sheet.names) if name in listed]

    def claim(self, role: str, indices: Sequence[int], entry: Entry | None = None) -> None:
        """Give a role to these columns. Without an `entry`, it is certain."""
        for index in indices:
            self._refuse_second_role(role, index)
        self.roles[role] = [*dict.fromkeys([*self.roles.get(role, []), *indices])]
        for index in indices:
            # A column of groups may be a part of the identifiers too.
            if role != "id" or index not in self.roles.get("group", ()):
                self.describe(index, entry or Entry(role))

    def _refuse_second_role(self, role: str, index: int) -> None:
        """Refuse a role for a column whose values already mean something else."""
        for other in _EXCLUSIVE_ROLES:
            if other == role or index not in self.roles.get(other, ()):
                continue
            is_upper_age = index in self.roles.get("age", ())[1:]
            if is_upper_age or not ({role, other} in _COMPATIBLE_ROLES or role == "covariate"):
                raise InputError(
                    "{where}: it is given two roles ({first}, {second}). Keep one.",
                    where=self.where(index),
                    first=wording(other),
                    second=wording(role),
                )

    def describe(self, index: int, entry: Entry) -> None:
        """Write a column's role in the codebook."""
        name = self.sheet.names[index]
        if index in self.roles.get("age", ()) and index in self.roles.get("score", ()):
            entry = replace(entry, meaning=SCORE_OR_AGE)
        if entry.meaning and (answer := self.given.get(key := Key(ROLE, name))):
            if answer.basis == GIVEN and answers.term(answer.text, [str(entry.meaning)]):
                entry = Entry(entry.meaning, GIVEN)
            elif answer.basis == ASSUMED and entry.basis == CERTAIN and entry.meaning != UNUSED:
                taken = Message(
                    'As the codebook assumes, the role of "{name}" is: {role}.',
                    name=name,
                    role=wording(entry.meaning or UNUSED),
                )
                entry = assumed(entry.meaning or UNUSED, taken)
            if entry.basis == GIVEN:
                self.given.heeded.add(key)
        self.codebook.columns[name].role = replace(entry, count=self.sheet.tally(index).total())

    def suggest(self, role: str, indices: Sequence[int], entry: Entry | None = None) -> bool:
        """Propose a role for columns, or ask about it with an `entry` that is a question.

        Return whether they now have it. They do not if a flag said that no column has.
        """
        if role in self._declined:
            entry = Entry(UNUSED, GIVEN)
        if entry and entry.meaning != role:
            for index in indices:
                self.describe(index, entry)
            return False
        self.claim(role, indices, entry)
        return True

    def ask_role(self, role: str, indices: Sequence[int], error: InputError) -> None:
        """Ask which of these columns has a role, if any."""
        self.suggest(role, indices, question(error, role, UNUSED))

    def free(self, indices: Iterable[int]) -> list[int]:
        """Return the columns among `indices` whose role is still to be found.

        A column that only selects rows may have another.
        """
        taken = {index for role, some in self.roles.items() if role != "select" for index in some}
        return [index for index in indices if index not in taken and not self.is_assigned(index)]

    def scores_and_ages(self) -> list[int]:
        """Return the columns of scores, then those of ages."""
        return [*self.roles.get("score", ()), *self.roles.get("age", ())]

    def is_unused(self, index: int) -> bool:
        """Return whether a column has no role in the codebook, and is not kept from having one."""
        role = self.codebook.columns[self.sheet.names[index]].role
        return role.meaning == UNUSED and role.basis != GIVEN and not self.is_assigned(index)

    def is_assigned(self, index: int) -> bool:
        """Return whether the user chose a column's role in the codebook."""
        answer = self.given.get(Key(ROLE, self.sheet.names[index]))
        return bool(answer and answer.basis == GIVEN and not answers.term(answer.text, ["select"]))

    def scheme(
        self, indices: Sequence[int], topic: str, proposed: Entry, parse: Parser
    ) -> Meaning | None:
        """Settle a topic for these columns alike, or for the file if there are none; return it."""
        name = self.sheet.names[indices[0]] if indices else ""
        entry = self.given.settled(Key(SCHEME, name, topic), proposed, parse)
        schemes = self.codebook.columns[name].schemes if name else self.codebook.schemes
        schemes[topic] = entry
        if isinstance(parse, _OneOf):
            self.codebook.choices[Key(SCHEME, name, topic)] = parse.terms
        if entry.basis == GIVEN:
            self.given.redrafted.update(
                self.sheet.names[i] for i in indices or range(self.sheet.width)
            )
        return entry.meaning

    def selected(self, index: int) -> Counter[str]:
        """Return how many of the selected rows have each value in a column, the empty one too."""
        if len(self.rows) < len(self.sheet.rows):
            return Counter(row.cells[index] for row in self.rows)
        return Counter(self.sheet.column(index))

    def stated(self, index: int) -> Counter[str]:
        """Return how often each value comes in a column, without those that mean "missing".

        This is the bulk from which the column's role and scheme are judged. The selection does
        not change it, and values that the user merged count as one.
        """
        if index not in self._stated:
            written = self.given.written(VALUE, self.sheet.names[index])
            tally = Counter[str]()
            for cell, count in self.sheet.tally(index).items():
                is_missing = cells.is_missing(cell) or self.flags.is_code(index, cell)
                if not (is_missing or (cell in written and answers.term(written[cell], [MISSING]))):
                    tally[self.flags.merged(index, cell)] += count
            self._stated[index] = tally
        return self._stated[index]

    def values(
        self,
        index: int,
        propose: Callable[[str], Entry],
        parse: Parser,
        tally: Mapping[str, int] | None = None,
    ) -> dict[str, Meaning | None]:
        """Settle each distinct value of a column, and return their meanings.

        `propose` gives the entry of one value, or raises its question as an `InputError`. `tally`
        counts the values that matter, by default those of the selected rows.
        """
        name = self.sheet.names[index]
        if tally is None:
            tally = self.selected(index)
        if isinstance(parse, _OneOf):
            self.offer(index, parse.terms)
        was_reviewed = self.given.lists_values_of(name)
        entries = self.codebook.columns[name].values
        for cell, count in tally.items():
            key, proposed = Key(VALUE, name, str(cell)), self._proposed(index, cell, propose)
            if was_reviewed and not self.given.get(key):
                proposed = self._as_new(index, cell, proposed)
            entry = self.given.settled(key, proposed, _or_missing(parse))
            entries[key.value] = replace(entry, count=count)
        return {cell: entries[cell].meaning for cell in tally}

    def offer(self, index: int, meanings: Iterable[Meaning]) -> None:
        """Record the meanings that any value of a column could be given."""
        self.codebook.choices[Key(VALUE, self.sheet.names[index])] = tuple(meanings)

    def _proposed(self, index: int, cell: str, propose: Callable[[str], Entry]) -> Entry:
        """Return the entry of a value, as the flags or else `propose` give it."""
        if (
            self.flags.is_own_code(index, cell)
            and spelling(cell) not in self.options.first_site_codes
        ):
            return Entry(MISSING, GIVEN)
        merged = self.flags.merged(index, cell)
        try:
            if isinstance(cell, cells.ErrorCell) and not self.flags.is_code(index, cell):
                cells.refuse_error(cell, self.place(index, cell))
            entry = propose(merged)
        except InputError as error:
            return question(error, MISSING)
        return Entry(entry.meaning, GIVEN) if merged != cell and entry.meaning else entry

    def _as_new(self, index: int, cell: str, proposed: Entry) -> Entry:
        """Return the entry of a value that the codebook lacks: a question, unless it is evident."""
        meaning = proposed.meaning
        is_open = proposed.basis == ASSUMED or meaning == KEPT or isinstance(meaning, Category)
        if meaning is None or proposed.basis == GIVEN or not is_open:
            return proposed
        asked = Message(
            '{where}: "{value}" is not in the codebook. Does it mean {meaning}?',
            where=self.place(index, cell),
            value=checks.shown(cell),
            meaning=wording(meaning),
        )
        return question(asked, meaning, LEFT_OUT if meaning == KEPT else MISSING)

    def finish(self) -> Codebook:
        """Return the codebook, having noted what it assumes, or raise all its open questions."""
        # Again, now that the rows are known, and for the columns that no step has described.
        for index, column in enumerate(self.codebook.columns.values()):
            self.describe(index, column.role)
        if (finished := _FINISHED.get()) is not None:
            finished.append(self.codebook)
        if self.codebook.questions():
            raise telling.OpenQuestions.of([self.codebook])
        self.notes.warnings += self.given.check_heeded(self.codebook)
        telling.note_assumptions(self.codebook, self.notes, self.sheet.where)
        return self.codebook


def text_of(row: Row) -> str:
    """Return a row as the codebook names it: its filled cells, one after the other."""
    return " | ".join(filter(None, row.cells))


@dataclass(frozen=True)
class _OneOf:
    """A parser that knows only its `terms`, which can therefore be offered as choices."""

    terms: tuple[str, ...]

    def __call__(self, text: str) -> Meaning | None:
        return answers.term(text, self.terms)


def one_of(*terms: str) -> Parser:
    """Return the parser of a meaning that must be one of these terms."""
    assert TERMS.keys() >= set(terms)
    return _OneOf(terms)


def _or_missing(parse: Parser) -> Parser:
    """Return a parser that also knows "missing" and "left out", which suit any value."""
    return lambda text: answers.term(text, [MISSING, LEFT_OUT]) or parse(text)


def is_odd(count: float, total: float) -> bool:
    """Return whether so many of a column's cells are too few to change how it is read."""
    return 5 * count <= total
