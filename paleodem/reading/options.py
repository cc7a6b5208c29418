"""How to read a file: one description, checked once and passed whole to every reader."""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

from paleodem.core import checks, labels
from paleodem.core.errors import InputError
from paleodem.core.language import Message, setting
from paleodem.data.account import Account
from paleodem.reading.words import cells, headings
from paleodem.settings.table import SETTINGS

# In place of a heading: no column has this role.
NONE = ("none", "aucun", "aucune")
_EVERYONE = ("all", "tous", "tout")
MAX_TRAITS = 200


@dataclass(frozen=True)
class Condition:
    """A row is kept if its cell is one of the values; with `excluded`, if it is none of them."""

    heading: str
    values: tuple[str, ...]
    excluded: bool = False


@dataclass(frozen=True)
class ReadOptions:
    """None is an option that was not given. Build one with `of`.

    `optional` names those that may be meant for another file, and `given_as` those that the user
    gave under another name. An empty `traits` is every trait.
    """

    column: str | None = None
    indicators: tuple[str, ...] | None = None
    traits: tuple[str, ...] | None = None
    age_column: str | None = None
    age_range: str | None = None
    age_words: Mapping[str, str] | None = None
    age_numbers: str | None = None
    id_column: str | None = None
    count_column: str | None = None
    side_column: str | None = None
    group: str | None = None
    covariates: tuple[str, ...] | None = None
    select: tuple[Condition, ...] | None = None
    merge_values: tuple[Condition, ...] | None = None
    missing: tuple[str, ...] | None = None
    sides: str | None = None
    score_kind: str | None = None
    same_indicator: bool | None = None
    stages: tuple[str, ...] | None = None
    reference_column: str | None = None
    reference_select: tuple[Condition, ...] | None = None
    optional: frozenset[str] = frozenset()
    given_as: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, **given: Any) -> "ReadOptions":
        checked: dict[str, Any] = {
            name: _checked(name, value)
            for name, value in given.items()
            if value is not None and not (isinstance(value, str | Mapping | bool) and not value)
        }
        return cls(**checked)

    @property
    def given(self) -> frozenset[str]:
        return frozenset(name for name in NAMES if getattr(self, name) is not None)

    @property
    def needs_a_list(self) -> bool:
        """So the site's file cannot be a table of counts by stage."""
        return bool(self.age_range or self.covariates)

    def for_reference(self, site_is_file: bool) -> "ReadOptions":
        """Its own options; failing them the site's, where its file has a use for those."""
        own = {
            name: value
            for name in ("column", "select")
            if (value := getattr(self, f"reference_{name}")) is not None
        }
        return replace(
            self,
            **own,
            group=None,
            covariates=None,
            merge_values=None,
            age_range=None,
            age_numbers=None,
            score_kind=None,
            optional=self.given - {*own, "age_column", "stages"} if site_is_file else frozenset(),
            given_as={name: f"reference_{name}" for name in ("column", "select")},
        )

    def shared(self, names: Iterable[str]) -> "ReadOptions":
        return replace(self, optional=self.optional.union(names))

    def source_of(self, name: str) -> str:
        """Under which name the user gave it."""
        own = self.given_as.get(name)
        return own if own and getattr(self, own) is not None else name

    def flag(self, name: str) -> Message:
        """For a message that asks for it."""
        if name not in self.given_as or self.source_of(name) != name:
            return setting(self.source_of(name))
        if getattr(self, name) is not None:
            return setting(self.given_as[name])
        return Message("{one} or {other}", one=setting(name), other=setting(self.given_as[name]))

    @cached_property
    def _headings(self) -> frozenset[str]:
        names = [
            self.column,
            self.age_column,
            self.age_range,
            self.id_column,
            self.count_column,
            self.group,
        ]
        names += [
            *(self.indicators or ()),
            *(self.traits or ()),
            *(re.sub("=[^,]*", "", one) for one in self.covariates or ()),
            *(one.heading for one in self.select or ()),
        ]
        return frozenset(
            labels.folded(part) for name in filter(None, names) for part in [name, *name.split(",")]
        )

    def is_heading(self, cell: str) -> bool:
        """Whether it announces a role, or is one that the user named."""
        return headings.has_role(cell) or labels.folded(cell) in self._headings

    @cached_property
    def codes_by_column(self) -> dict[str, list[str]]:
        """ "age=99" is a code for one column. Those for every column are under ""."""
        found: dict[str, list[str]] = {}
        for code in self.missing or ():
            heading, value = column_and_code(code)
            found.setdefault(heading, []).append(value)
        return found

    @cached_property
    def _codes(self) -> frozenset[str]:
        return frozenset(map(spelling, self.codes_by_column.get("", ())))

    def is_code(self, cell: str) -> bool:
        """Whether the user said that this value means "missing"."""
        return spelling(cell) in self._codes

    def is_missing(self, cell: str) -> bool:
        """An error cell is missing only if the user said so."""
        usual = cells.is_missing(cell) and not isinstance(cell, cells.ErrorCell)
        return usual or self.is_code(cell)

    def refuse_unused(self, accounts: Iterable[Account | None]) -> None:
        """`stages` serves for any reference, read from a file or not."""
        used = {"stages"}.union(*(account.applied for account in accounts if account))
        for name in NAMES:
            if name in self.given - used and name != "age_words":
                raise unused(name)
        for heading in filter(None, self.codes_by_column):
            if entry("missing", heading) not in used:
                raise InputError(
                    '`missing` gives codes for the column "{name}", which no list has. Check the '
                    "heading.",
                    name=checks.shown(heading),
                )
        for word in self.age_words or ():
            if entry("age_words", word) not in used:
                raise InputError(
                    '`age_words` explains "{word}", which is in no column of ages that was read. '
                    "Check it, or leave it out.",
                    word=checks.shown(word),
                )


NAMES = tuple(one.name for one in fields(ReadOptions) if one.name not in ("optional", "given_as"))
AS_FOUND = ReadOptions()


def entry(option: str, item: str) -> str:
    """How an account says that one item of an option served."""
    return f"{option}: {item}"


def column_and_code(code: str) -> tuple[str, str]:
    """The column is empty where none is named, as in "9" and "<=0"."""
    match = re.fullmatch(r"([^=]*[^=<>! ]) *=(.*)", code)
    return (match[1], match[2].strip()) if match else ("", code)


def unused(name: str) -> InputError:
    needs = {
        "sides": Message("a list of individuals with left and right scores"),
        "score_kind": Message("a list of scores, where the reference's stages are ranges"),
        "missing": Message("a file of skeletons or of individuals"),
        "age_numbers": Message("a column of `age_range` that holds single numbers"),
        "same_indicator": Message("a file of scores, set against a table of stage by age"),
    }
    return InputError(
        "{option} applies to {needs}, and none was read. Check it, or leave it out.",
        option=setting(name),
        needs=needs.get(name, Message("a file that lists individuals and has such a column")),
    )


def spelling(cell: str) -> str:
    """One for "F" and "f", and for "9" and "9.0". "IX" is another value."""
    return labels.key(cell) if cells.is_number(cell) else labels.folded(cell)


def _checked(name: str, value: Any) -> object:
    where = setting(name)
    if name in ("select", "reference_select"):
        return _conditions(value, where)
    if name == "missing" and isinstance(value, Mapping):
        return tuple(f"{key}={code}" for key, codes in value.items() for code in _codes(codes))
    if name == "missing":
        return _codes(value)
    if name == "age_words":
        return _meanings(value)
    if name == "same_indicator":
        return True if value else None
    if name == "traits":
        names = checks.items(
            value.split(",") if isinstance(value, str) else value, where, MAX_TRAITS
        )
        traits = tuple(dict.fromkeys(str(one).strip() for one in names))
        return () if len(traits) == 1 and labels.folded(traits[0]) in _EVERYONE else traits
    if name == "covariates":
        return _codes(value)
    if name == "merge_values":
        terms = (term for text in _codes(value) for term in _terms(text, where))
        return tuple(Condition(heading, (values,)) for heading, _, values in terms)
    if name in ("stages", "indicators"):
        return tuple(str(one).strip() for one in checks.items(value, where, checks.MAX_STAGES))
    choices = SETTINGS[name].choices
    return checks.keyword(value, where, choices) if choices else str(value)


def _codes(value: object) -> tuple[str, ...]:
    many = value if isinstance(value, Collection) and not isinstance(value, str) else [value]
    return tuple(str(code).strip() for code in many)


def _meanings(given: object) -> dict[str, str]:
    """From {"juvenis": "12-20"}, or "juvenis=12-20,j=years". A meaning may hold commas."""
    if isinstance(given, Mapping):
        return {str(word).strip(): str(text) for word, text in given.items()}
    terms = [t for text in _codes(given) for t in re.split("[,;](?=[^,;=]*[^,;=<>]=)", text)]
    found = dict(column_and_code(term.strip()) for term in terms)
    if "" in found:
        raise InputError(
            '`age_words`: write word=meaning, such as juvenis=12-20, not "{text}".',
            text=checks.shown(found[""]),
        )
    return found


def _conditions(select: object, where: Message) -> tuple[Condition, ...]:
    """From {"sex": ["F", "F?"]}, or "sex=F,sex=F?,period!=2". One column's values add up."""
    if isinstance(select, Mapping):
        terms = [
            (str(heading), False, str(value))
            for heading, values in select.items()
            for value in (values if isinstance(values, list | tuple | set) else [values])
        ]
    else:
        texts = select if isinstance(select, list | tuple) else [select]
        terms = [term for text in texts for term in _terms(str(text), where)]
    found: dict[tuple[str, bool], Condition] = {}
    for heading, excluded, value in terms:
        earlier = found.get(key := (labels.folded(heading), excluded))
        found[key] = Condition(heading, (*(earlier.values if earlier else ()), value), excluded)
    return tuple(found.values())


def _terms(text: str, where: Message) -> list[tuple[str, bool, str]]:
    if labels.folded(text) in _EVERYONE:
        return []
    # A comma starts a new term only if an equals sign follows: values may hold commas.
    parts = re.split(r",(?=[^,=]+(?:=|≠|<>))", text)
    matches = [re.fullmatch(r"([^=]*?[^=!<> ]) *(!=|≠|<>|==?)(.*)", part) for part in parts]
    if not all(matches):
        raise InputError(
            '{where}: write heading=value or heading!=value, such as sex=F, not "{text}".',
            where=where,
            text=checks.shown(text),
        )
    return [(m[1].strip(), not m[2].startswith("="), m[3].strip()) for m in matches if m]
