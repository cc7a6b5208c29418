"""The reading options: the user's settings that say how to interpret a file's table.

They are checked once, and passed to every reader as one `ReadOptions`.
"""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

from paleodem.core import checks, labels
from paleodem.core.errors import InputError
from paleodem.core.language import Message, setting
from paleodem.data.account import Account
from paleodem.data.codebook import ROLE, Key
from paleodem.data.meanings import SCORE_OR_AGE
from paleodem.reading import answers
from paleodem.reading.words import cells, headings
from paleodem.settings.table import SETTINGS

# In place of a heading: no column has this role.
NONE = ("none", "aucun", "aucune")
_EVERYONE = ("all", "tous", "tout")
MAX_TRAITS = 200
# In `Account.applied`, before each missing code that was no possible score in that file.
OFF_THE_SCALE = "off the scale"


@dataclass(frozen=True)
class Condition:
    """A condition on the rows of a list: the cell under `heading` is one of the `values`.

    With `excluded`, it must be none of them.
    """

    heading: str
    values: tuple[str, ...]
    excluded: bool = False

    def __str__(self) -> str:
        sign = "!=" if self.excluded else "="
        return f"{self.heading}{sign}{'|'.join(self.values)}"


@dataclass(frozen=True)
class ReadOptions:
    """The settings that say how to read the user's files. Build one with `of`.

    Most fields are described in `read_sites` and `read_reference`. None is an option that was not
    given, and an empty `traits` means every trait. `optional` names the options that the file being
    read need not use, since they may be meant for another file. `given_as` gives the other name
    under which the user may have given an option, such as "reference_column" for "column".
    `rank` counts the sites, or the references, that come before the file being read, and
    `first_site_codes` are the missing codes that were no possible score in the first site.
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
    codebook: answers.Answers | None = None
    optional: frozenset[str] = frozenset()
    given_as: Mapping[str, str] = field(default_factory=dict)
    rank: int = 0
    first_site_codes: frozenset[str] = frozenset()

    @classmethod
    def of(cls, **given: Any) -> "ReadOptions":
        """Return the options with these values, checked. None, False and "" mean not given."""
        checks.known_keywords(given, NAMES)
        checked: dict[str, Any] = {
            name: _checked(name, value)
            for name, value in given.items()
            if value is not None and not (isinstance(value, str | Mapping | bool) and not value)
        }
        return cls(**checked)

    @property
    def given(self) -> frozenset[str]:
        """The names of the options that were given."""
        return frozenset(name for name in NAMES if getattr(self, name) is not None)

    @property
    def needs_a_list(self) -> bool:
        """Whether the options need one row a skeleton, and so rule out a table of counts."""
        own = self.answers_on(setting("site"))
        has_role = _give_a_role(own, "age", SCORE_OR_AGE, "covariate")
        return bool(self.age_range or self.covariates or has_role)

    @property
    def has_ranges(self) -> bool:
        """Whether a site has a column of ranges of age, by a flag or by the codebook."""
        of_sites = (own for name, own in (self.codebook or {}).items() if name.startswith("site"))
        return bool(self.age_range) or any(
            _give_a_role(own, "age", SCORE_OR_AGE) for own in of_sites
        )

    @property
    def has_groups(self) -> bool:
        """Whether the first site has a column of groups, by a flag or by the codebook."""
        return self.group is not None or _give_a_role(
            (self.codebook or {}).get("site", {}), "group"
        )

    def describes_a_list(self, given_as: Message) -> bool:
        """Return whether the codebook has scores and ages in the file given as this setting."""
        entries = self.answers_on(given_as)
        texts = [answer.text for key, answer in entries.items() if key.subject == ROLE]
        return all(any(answers.term(text, [role]) for text in texts) for role in ("score", "age"))

    def answers_on(self, given_as: Message) -> Mapping[Key, answers.Answer]:
        """Return the codebook's rows on the file being read, which was given as this setting."""
        return (self.codebook or {}).get(self.input_name(given_as), {})

    def input_name(self, given_as: Message) -> str:
        """Return what a codebook calls the file being read, which was given as this setting."""
        kind = {"site": "site", "register": "register"}.get(str(given_as).strip("`"), "reference")
        return f"{kind} {self.rank + 1}" if self.rank else kind

    def for_reference(self, site_is_file: bool) -> "ReadOptions":
        """Return the options with which to read the reference.

        `reference_column` and `reference_select`, if given, replace `column` and `select`. The
        options that concern only a site, such as `group`, are dropped. If the site is a file, the
        options that may be meant for it are added to `optional`.
        """
        overrides = {
            name: value
            for name in ("column", "select")
            if (value := getattr(self, f"reference_{name}")) is not None
        }
        return replace(
            self,
            **overrides,
            group=None,
            covariates=None,
            merge_values=None,
            age_range=None,
            age_numbers=None,
            score_kind=None,
            optional=self.given - {*overrides, "age_column", "stages"}
            if site_is_file
            else frozenset(),
            given_as={name: f"reference_{name}" for name in ("column", "select")},
        )

    def shared(self, names: Iterable[str]) -> "ReadOptions":
        """Return a copy with `names` added to `optional`: the options that a file need not use."""
        return replace(self, optional=self.optional.union(names))

    def source_of(self, name: str) -> str:
        """Return the name of the setting under which the user gave the option `name`."""
        alias = self.given_as.get(name)
        return alias if alias and getattr(self, alias) is not None else name

    def flag(self, name: str) -> Message:
        """Return the setting that a message should tell the user to set, to change option `name`.

        It is `name` itself, except for `column` and `select` while the reference is read. It is
        then the `reference_` form if either form was given, and else the two, joined by "or".
        """
        if name not in self.given_as or self.source_of(name) != name:
            return setting(self.source_of(name))
        if getattr(self, name) is not None:
            return setting(self.given_as[name])
        return Message("{one} or {other}", one=setting(name), other=setting(self.given_as[name]))

    @cached_property
    def _headings(self) -> frozenset[str]:
        """Every heading that the options name, folded for comparison."""
        names = [
            *(self.column, self.age_column, self.age_range),
            *(self.id_column, self.count_column, self.group),
            *(self.indicators or ()),
            *(self.traits or ()),
            *(re.sub("=[^,]*", "", covariate) for covariate in self.covariates or ()),
            *(condition.heading for condition in self.select or ()),
            *(key.column for entries in (self.codebook or {}).values() for key in entries),
        ]
        return frozenset(
            labels.folded(part) for name in filter(None, names) for part in [name, *name.split(",")]
        )

    def is_heading(self, cell: str) -> bool:
        """Return whether a cell is a heading with a known role, or one that the user named."""
        return headings.has_role(cell) or labels.folded(cell) in self._headings

    @cached_property
    def codes_by_column(self) -> dict[str, list[str]]:
        """The user's codes for a missing value, by heading. Those of every column are under ""."""
        by_column: dict[str, list[str]] = {}
        for code in self.missing or ():
            heading, value = column_and_code(code)
            by_column.setdefault(heading, []).append(value)
        return by_column

    @cached_property
    def _codes(self) -> frozenset[str]:
        return frozenset(map(spelling, self.codes_by_column.get("", ())))

    def is_code(self, cell: str) -> bool:
        """Return whether the user said that this value means "missing" in every column."""
        return bool(self._codes) and spelling(cell) in self._codes

    def is_missing(self, cell: str) -> bool:
        """Return whether a cell means "missing", by a usual spelling or by the user's codes.

        An error cell is missing only if the user said so.
        """
        usual = cells.is_missing(cell) and not isinstance(cell, cells.ErrorCell)
        return usual or self.is_code(cell)

    def refuse_unused(self, accounts: Iterable[Account | None]) -> None:
        """Raise `InputError` if an option was given, and none of the files that were read used it.

        `accounts` record how each file was read. Each column named in `missing`, and each word of
        `age_words`, must have been used too. `stages` is exempt, since it applies to any reference,
        read from a file or not.
        """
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


_NOT_SETTINGS = ("optional", "given_as", "rank", "first_site_codes")
NAMES = tuple(option.name for option in fields(ReadOptions) if option.name not in _NOT_SETTINGS)
AS_FOUND = ReadOptions()


def _give_a_role(entries: Mapping[Key, answers.Answer], *roles: str) -> bool:
    """Return whether a codebook's rows on one file give any of these roles to a column."""
    return any(
        key.subject == ROLE and answers.term(own.text, roles) for key, own in entries.items()
    )


def entry(option: str, item: str) -> str:
    """Return "option: item", which records in `Account.applied` that this item was used.

    An item is one part of an option's value, such as one word of `age_words`.
    """
    return f"{option}: {item}"


def column_and_code(code: str) -> tuple[str, str]:
    """Split a missing-value code into (heading, code): "age=99" gives ("age", "99").

    The heading is "" for a code that names no column, such as "9" or "<=0".
    """
    match = re.fullmatch(r"([^=]*[^=<>! ]) *=(.*)", code)
    return (match[1], match[2].strip()) if match else ("", code)


def unused(name: str) -> InputError:
    """Return the error for an option that was given, and that no file had a use for."""
    needs = {
        "sides": Message("a list of individuals with left and right scores"),
        "score_kind": Message("a list of scores, where the reference's stages are ranges"),
        "missing": Message("a file of skeletons or of individuals"),
        "age_numbers": Message("a column of `age_range` that holds single numbers"),
        "codebook": Message("a file that has the columns which it describes"),
        "same_indicator": Message("a file of scores, set against a table of stage by age"),
    }
    return InputError(
        "{option} applies to {needs}, and none was read. Check it, or leave it out.",
        option=setting(name),
        needs=needs.get(name, Message("a file that lists individuals and has such a column")),
    )


def spelling(cell: str) -> str:
    """Return a key that is the same for every spelling of a cell's value.

    "F" and "f" share one, as do "9" and "9.0". "IX" is another value.
    """
    return labels.key(cell) if cells.is_number(cell) else labels.folded(cell)


def _checked(name: str, value: Any) -> object:
    """Return the value of the option `name`, checked and in the form that `ReadOptions` holds."""
    where = setting(name)
    if name in ("select", "reference_select"):
        return _conditions(value, where)
    if name == "missing" and isinstance(value, Mapping):
        return tuple(f"{key}={code}" for key, codes in value.items() for code in _codes(codes))
    if name in ("missing", "covariates"):
        return _codes(value)
    if name == "codebook":
        return answers.read(value)
    if name == "age_words":
        return _meanings(value)
    if name == "same_indicator":
        return True if value else None
    if name == "traits":
        names = checks.items(
            value.split(",") if isinstance(value, str) else value, where, MAX_TRAITS
        )
        traits = tuple(dict.fromkeys(str(item).strip() for item in names))
        return () if len(traits) == 1 and labels.folded(traits[0]) in _EVERYONE else traits
    if name == "merge_values":
        terms = (term for text in _codes(value) for term in _terms(text, where))
        return tuple(Condition(heading, (values,)) for heading, _, values in terms)
    if name in ("stages", "indicators"):
        return tuple(str(item).strip() for item in checks.items(value, where, checks.MAX_STAGES))
    choices = SETTINGS[name].choices
    return checks.keyword(value, where, choices) if choices else str(value)


def _codes(value: object) -> tuple[str, ...]:
    """Return one value, or a collection of them, as a tuple of stripped texts."""
    many = value if isinstance(value, Collection) and not isinstance(value, str) else [value]
    return tuple(str(code).strip() for code in many)


def _meanings(age_words: object) -> dict[str, str]:
    """Return the meaning of each word for an age, from the value of `age_words`.

    That is {"juvenis": "12-20"}, or "juvenis=12-20,j=years". A meaning may hold commas.
    """
    if isinstance(age_words, Mapping):
        return {str(word).strip(): str(text) for word, text in age_words.items()}
    terms = [t for text in _codes(age_words) for t in re.split("[,;](?=[^,;=]*[^,;=<>]=)", text)]
    meanings = dict(column_and_code(term.strip()) for term in terms)
    if "" in meanings:
        raise InputError(
            '`age_words`: write word=meaning, such as juvenis=12-20, not "{text}".',
            text=checks.shown(meanings[""]),
        )
    return meanings


def _conditions(select: object, where: Message) -> tuple[Condition, ...]:
    """Return the conditions on rows that {"sex": ["F", "F?"]} or "sex=F,period!=2" stands for.

    The values that are given for one column add up.
    """
    if isinstance(select, Mapping):
        terms = [
            (str(heading), False, str(value))
            for heading, values in select.items()
            for value in (values if isinstance(values, list | tuple | set) else [values])
        ]
    else:
        texts = select if isinstance(select, list | tuple) else [select]
        terms = [term for text in texts for term in _terms(str(text), where)]
    by_key: dict[tuple[str, bool], Condition] = {}
    for heading, excluded, value in terms:
        earlier = by_key.get(key := (labels.folded(heading), excluded))
        by_key[key] = Condition(heading, (*(earlier.values if earlier else ()), value), excluded)
    return tuple(by_key.values())


def _terms(text: str, where: Message) -> list[tuple[str, bool, str]]:
    """Split "sex=F,period!=2" into terms (heading, is excluded, value). "all" gives none."""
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
