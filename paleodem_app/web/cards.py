"""A file's codebook as the page draws it: a card for each column, and a menu for each meaning."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from paleodem.core.language import Message
from paleodem.data import codebook as entries
from paleodem.data import meanings
from paleodem.data.account import COUNTS, SUMMARY
from paleodem.data.codebook import GIVEN, QUESTION, ROLE, ROW, SCHEME, VALUE, Codebook, Entry, Key
from paleodem.data.covariates import NUMBER, SEX, YES_OR_NO
from paleodem.data.meanings import (
    LEFT_OUT,
    MISSING,
    SCORE_OR_AGE,
    UNUSED,
    Category,
    Meaning,
    wording,
)
from paleodem_app.web import answering, menus
from paleodem_app.web.file_preview import File
from paleodem_app.web.studies import ESTIMATE, REFERENCE, REGISTER, Study, StudyFile

# A column with more values than this is folded, and so are more cards of one role than that.
_MOST_VALUES_IN_VIEW, _MOST_CARDS_IN_VIEW = 16, 8
_MOST_CHOICES, _MOST_IN_A_DIGEST = 30, 8
_OF_ANY_LIST = ("id", "count", "side", "select", UNUSED)
_OF_A_WHOLE_CEMETERY = ("age", "age_to", SCORE_OR_AGE, "covariate")
_OF_ROWS = (meanings.INDIVIDUAL, meanings.NOTE, meanings.TOTAL, meanings.LEGEND, LEFT_OUT)
_OF_SEXES = (meanings.FEMALE, meanings.MALE)
# These topics have their menus beside the references.
_OF_MATCHES = ("reference", "unscored")
# The fields in which a meaning that is in no menu is typed, and the choice that shows them.
AGES, NAME, TEXT = "ages", "name", "text"
_TYPED_CHOICES = {
    AGES: Message("other ages…"),
    NAME: Message("another name…"),
    TEXT: Message("something else…"),
}
_AUTOMATIC = Message("take my choice back")


@dataclass(frozen=True)
class Menu:
    """The drop-down list of one entry of a codebook.

    `choices` are pairs of what the form sends and a label, and the first is the present meaning.
    `typed` is the kind of field that goes with it, if any. `basis` is as in a codebook, and
    `is_doubtful` marks a question or an assumption that warns.
    """

    name: str
    label: Message | str
    choices: Sequence[tuple[str, Message | str]]
    basis: str = entries.CERTAIN
    is_doubtful: bool = False
    count: int = 0
    typed: str = ""


@dataclass(frozen=True)
class Card:
    """The card of one column of a file: the menus of its role, schemes and values.

    `digest` has its most frequent values, and `unlisted` counts those that have no menu.
    """

    name: str
    role: Menu
    meaning: Meaning | None
    schemes: Sequence[Menu]
    values: Sequence[Menu]
    digest: Sequence[tuple[str, int]]
    unlisted: int = 0

    @property
    def is_doubtful(self) -> bool:
        """Whether anything on the card is a question, or an assumption that warns."""
        return any(menu.is_doubtful for menu in (self.role, *self.schemes, *self.values))

    @property
    def is_open(self) -> bool:
        """Whether the menus of the card's values are shown at first."""
        is_short = len(self.values) <= _MOST_VALUES_IN_VIEW
        return self.is_doubtful or (is_short and self.meaning not in ("count", "site"))


@dataclass
class Cards:
    """The cards of one file, in the groups in which they are shown.

    `in_view` has the columns in use, those with a question first. `folded` has the many columns of
    scores of a sheet of traits, and `unused` the rest. `schemes` and `rows` concern the whole file.
    """

    in_view: list[Card] = field(default_factory=list)
    folded: list[Card] = field(default_factory=list)
    unused: list[Card] = field(default_factory=list)
    schemes: list[Menu] = field(default_factory=list)
    rows: list[Menu] = field(default_factory=list)


class CardMaker:
    """The maker of the cards and menus of one file of a study, from what was `seen` of it."""

    def __init__(self, study: Study, file: StudyFile, seen: File) -> None:
        self._study, self._file, self._seen = study, file, seen
        self._place = study.place_of(file)
        # Before a codebook is drafted, only what the user said is known.
        self._book = seen.codebook or Codebook("", {name: entries.Column() for name in seen.values})

    def cards(self) -> Cards:
        """Return a card for each column, doubtful ones first, and the menus of the whole file."""
        book, cards = self._book, Cards()
        every = list(map(self._card, book.columns))
        has_many_scores = sum(card.meaning == "score" for card in every) > _MOST_CARDS_IN_VIEW
        for card in sorted(every, key=lambda card: not card.is_doubtful):
            # A trait that was left out keeps its place, where it can be taken back.
            is_trait = card.meaning == "score" or (card.meaning, card.role.basis) == (UNUSED, GIVEN)
            if card.is_doubtful:
                cards.in_view.append(card)
            elif is_trait and has_many_scores:
                cards.folded.append(card)
            elif card.meaning == UNUSED:
                cards.unused.append(card)
            else:
                cards.in_view.append(card)
        cards.schemes = self._schemes("", book.schemes)
        texts = dict.fromkeys(text for _, (text, _) in sorted(book.rows.items()))
        cards.rows = [self.menu(Key(ROW, value=text)) for text in [*texts][:_MOST_CHOICES]]
        return cards

    def _card(self, name: str) -> Card:
        column, role = self._book.columns[name], self._role(name)
        listed = column.listed_values()
        if role == UNUSED:
            listed = {}
        # An answer stays within reach even if the reading stopped before its column was drafted.
        answered = [
            key.value
            for key in self._file.answers
            if key.subject == VALUE and key.column == name and not column.values and role != UNUSED
        ]
        values = [self.menu(Key(VALUE, name, cell)) for cell in (*listed, *answered)]
        tally = [(cell, count) for cell, count in self._seen.values.get(name, {}).items() if cell]
        return Card(
            name,
            self.menu(Key(ROLE, name)),
            role,
            self._schemes(name, column.schemes),
            values,
            sorted(tally) if len(tally) <= _MOST_IN_A_DIGEST else tally[:_MOST_IN_A_DIGEST],
            len(column.values) - len(listed) if role != UNUSED else 0,
        )

    def _role(self, column: str) -> Meaning | None:
        drafted = self._book.columns[column].role.meaning
        return (
            drafted if self._seen.codebook else answering.chosen_role(self._file, column) or UNUSED
        )

    def _schemes(self, column: str, drafted: Iterable[str]) -> list[Menu]:
        """Return the menus of a column's schemes, or of the file's, where there is a choice."""
        answered = [key.value for key in self._file.answers if key[:2] == (SCHEME, column)]
        topics = dict.fromkeys([*drafted, *answered])
        if self._book.scheme("kind", column) not in (None, NUMBER):
            topics["baseline"] = None
        every = (
            self.menu(Key(SCHEME, column, topic)) for topic in topics if topic not in _OF_MATCHES
        )
        return [menu for menu in every if len(menu.choices) > 1]

    def menu(self, key: Key) -> Menu:
        """Return the menu of one entry."""
        said = self._file.answers.get(key)
        entry = (self._book.entry(key) if self._seen.codebook else None) or Entry(
            None, GIVEN if said else entries.CERTAIN
        )
        present: Message | str = Message("automatic")
        if entry.meaning is not None:
            present = wording(entry.meaning)
        elif entry.basis == QUESTION:
            present = Message("choose…") if entry.remark else Message("awaits another answer")
        elif said:
            present = answering.as_message(said)
        others = dict.fromkeys([*entry.others, *self._possible(key)])
        choices = [("", present)]
        choices += [
            (answering.written(own), wording(own)) for own in others if own != entry.meaning
        ]
        if typed := self._typed(key):
            choices.append((menus.TYPED, _TYPED_CHOICES[typed]))
        if said:
            choices.append((menus.TAKEN_BACK, _AUTOMATIC))
        labels = {ROLE: entries.SUBJECTS[ROLE], SCHEME: meanings.TOPICS.get(key.value, key.value)}
        is_doubtful = entry.warns or (entry.basis == QUESTION and entry.remark is not None)
        label = labels.get(key.subject, key.value or Message("(empty)"))
        name = menus.name_of(self._place, key)
        return Menu(name, label, choices, entry.basis, is_doubtful, entry.count, typed)

    def _possible(self, key: Key) -> Sequence[Meaning]:
        """Return the meanings that an entry could have, besides those that its draft suggests."""
        if key.subject == ROW:
            return _OF_ROWS
        if key.subject == ROLE:
            return self._roles()
        if key.subject == VALUE:
            return self._meanings(key)
        if key.value == "baseline":
            return [own for own in self._others_of(key.column) if own not in (MISSING, LEFT_OUT)]
        return self._book.choices.get(key, ())

    def _roles(self) -> Sequence[str]:
        """Return the roles that a column of this file can have."""
        file, study = self._file, self._study
        if file.role == REGISTER:
            return [*meanings.REGISTER_ROLES, "id", "select", UNUSED]
        if self._book.content == SUMMARY:
            return [*meanings.PAPER_ROLES, "sex", UNUSED]
        if file.role == REFERENCE:
            is_table = self._book.content == COUNTS
            return ["count", UNUSED] if is_table else ["score", "age", "age_to", *_OF_ANY_LIST]
        roles = ["score"]
        if study.kind == ESTIMATE:
            roles += _OF_A_WHOLE_CEMETERY
        if study.kind == ESTIMATE and file is study.subject:
            roles.append("group")
        return [*roles, "sex", *_OF_ANY_LIST]

    def _others_of(self, column: str) -> list[Meaning]:
        """Return the distinct meanings that a column's values have."""
        drafted = self._book.meanings(column).values() if column in self._book.columns else ()
        return list(dict.fromkeys(filter(None, drafted)))[:_MOST_CHOICES]

    def _meanings(self, key: Key) -> list[Meaning]:
        """Return the meanings that a value could have, by the role and the kind of its column."""
        book, role = self._book, self._role(key.column)
        kind, typed = book.scheme("kind", key.column), self._typed(key)
        possible = list(book.choices.get(Key(VALUE, key.column), ()))
        if role == "sex" or kind == SEX:
            possible += _OF_SEXES
        elif kind == YES_OR_NO:
            possible += [meanings.YES, meanings.NO]
        elif typed != TEXT:
            possible += self._others_of(key.column)
        if typed == NAME and key.value:
            possible.append(Category(key.value))
        if typed == AGES:
            possible.append(meanings.ANY_ADULT)
        last = [LEFT_OUT] if role == "select" else [MISSING, LEFT_OUT]
        return [*(own for own in possible if own not in last), *last]

    def _typed(self, key: Key) -> str:
        """Return the kind of field in which a value's meaning can be typed, or "" for none."""
        if key.subject != VALUE:
            return TEXT if key.value == "offset" else ""
        role, kind = self._role(key.column), self._book.scheme("kind", key.column)
        if role in ("age", SCORE_OR_AGE) and self._file.role != REFERENCE:
            return AGES
        if role in ("group", "indicator") or kind == "categories":
            return NAME
        is_closed = role in ("score", "sex", "side", "select") or kind in (SEX, YES_OR_NO)
        return "" if is_closed else TEXT
