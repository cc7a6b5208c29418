"""Split the text of an age into tokens, using the words that age_words.toml lists."""

import math
import re
import tomllib
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, lru_cache
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from paleodem.core import labels
from paleodem.data.age_ranges import ADULTHOOD

# In years. Any time before birth counts as birth.
UNITS = {"years": 1.0, "months": 1 / 12, "weeks": 7 / 365.25, "days": 1 / 365.25, "gestation": 0.0}
MONTH = UNITS["months"]
OLDEST = 120

Phrase: TypeAlias = tuple[str, ...]
_LEXEME = re.compile(r"\d+(?:[.,]\d+)?(?:e[-+]\d\d)?|(?<!\w)\.\d+|[^\W\d_]+|[^\s_.']", re.UNICODE)
_LONGEST_CELL = 100


class Span(NamedTuple):
    """A span of age in years, with its limits as they were written.

    `step` is what to add to `upper` if the span includes its last year, month or other unit: it is
    1 for "5-9", which may run up to 10, and 0 if the end is exact. `marks` are flags that say how
    the span was written, such as `age_grammar.ABOUT`.
    """

    lower: float
    upper: float
    step: float = 0
    marks: frozenset[str] = frozenset()

    def marked(self, *marks: str) -> "Span":
        """Return this span with these marks added."""
        return self._replace(marks=self.marks.union(marks))

    @property
    def is_any_adult(self) -> bool:
        """Whether the span says "adult" and nothing more."""
        return self.marks >= ADULT.marks


ADULT = Span(ADULTHOOD, math.inf, marks=frozenset({"an adult, of whom no more is known"}))


@dataclass(frozen=True)
class Token:
    """A number or a phrase in the text of an age.

    `parts` are the parts that the phrase can play in the grammar, such as "to" or "months". `named`
    is its span, if it names an age class.
    """

    phrase: Phrase
    parts: frozenset[str] = frozenset()
    number: float | None = None
    named: Span | None = None

    @property
    def units(self) -> list[str]:
        """The units of time that this token can mean."""
        return [unit for unit in UNITS if unit in self.parts]


@lru_cache(maxsize=10_000)
def phrase_of(text: str) -> Phrase:
    """Return the numbers, words and signs of a text, in lower case, unaccented and singular."""
    if re.search("[²³¹⁰⁴-⁹¼¾]", text):  # Folding would join a footnote's mark to the number.
        return (text,)
    spaced = re.sub(r" ?½", ".5", text).replace("à", " a ").replace("’", "'")
    # "1a 6m" is a year and a half, and "1 a 6 m" a range.
    folded = re.sub(r"(?<=\d)a(?![a-z])", " an ", labels.folded(spaced))
    # R writes a range as [20,30).
    folded = re.sub(r"^([\[\](]) ?([\d.]+) ?, ?([\d.]+|inf) ?([\[\])])", r"\1\2;\3\4", folded)
    return tuple(one.removesuffix("s") if len(one) > 3 else one for one in _LEXEME.findall(folded))


@cache
def _listed() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))


def _phrases(listed: str) -> Iterator[Phrase]:
    """Yield each phrase of a comma-separated list, with its hyphens kept, blank or dropped."""
    for text in listed.split(", "):
        for joint in ("-", " ", ""):
            yield phrase_of(re.sub(r"(?<=[^\W\dI])-(?=\w)", joint, text))


@cache
def _parts() -> dict[Phrase, dict[str, set[str]]]:
    """Return the codes of the languages that use each phrase, by phrase and then by its part.

    A part is a role in the grammar of ages, such as "to" or "months", or the name of an age class.
    """
    found: dict[Phrase, dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
    entries = [(*pair, code) for code, some in _listed()["words"].items() for pair in some.items()]
    for name, some in _listed()["classes"].items():
        entries += [(name, some[code], code) for code in _listed()["words"] if code in some]
    for part, listed, code in entries:
        for phrase in _phrases(listed):
            found[phrase][part].add(code)
    return {phrase: dict(parts) for phrase, parts in found.items()}


@cache
def _longest_listed() -> int:
    return max(map(len, _parts()))


def languages(phrase: Phrase, part: str | None = None) -> set[str]:
    """Return the codes of the languages in which a phrase has the grammatical role `part`.

    A role is such as "to" or "years". If `part` is None, any role counts.
    """
    parts = _parts().get(phrase, {})
    return set().union(*(codes for name, codes in parts.items() if part in (None, name)))


def _limits(name: str, present: Collection[str]) -> Span:
    entry = _listed()["classes"][name]
    for rule in entry.get("beside", ()):
        is_beside = {*present} & {*rule["classes"]} and rule.get("with", name) in {name, *present}
        if is_beside and not {*present} & {*rule.get("unless", ())}:
            return Span(*rule["ages"])
    return Span(*entry["ages"])


@dataclass(frozen=True, eq=False)
class Vocabulary:
    """The meanings of the words of age in one file.

    `classes` are the named age classes that occur in the file: the limits of one may depend on
    which others occur. `own` gives the span or the unit of each phrase whose meaning was set for
    this file, by the user or from its other cells.
    """

    classes: frozenset[str] = frozenset()
    own: Mapping[Phrase, Span | str] = field(default_factory=dict)

    @cached_property
    def _longest(self) -> int:
        return max([_longest_listed(), *map(len, self.own)])

    def beside(self, texts: Collection[str]) -> "Vocabulary":
        """Return a copy whose `classes` are the age classes that these texts of a column name."""
        parts = {part for text in texts for one in USUAL.tokens(text) for part in one.parts}
        return replace(self, classes=frozenset(parts & _listed()["classes"].keys()))

    def meaning(self, phrase: Phrase, given: Span | str) -> "Vocabulary":
        """Return a copy in which `phrase` means `given`: a span of age, or the name of a unit."""
        return replace(self, own={**self.own, phrase: given})

    def tokens(self, text: str) -> list[Token]:
        """Return the tokens of a text, taking the longest known phrase at each place.

        An unknown word is a token that has no part.
        """
        rest, found = phrase_of(text), list[Token]()
        if rest in self.own or len(text) > _LONGEST_CELL:
            return [self._token(rest)]
        while rest:
            starts = (rest[:size] for size in range(min(self._longest, len(rest)), 1, -1))
            phrase = next(filter(self._knows, starts), rest[:1])
            if re.fullmatch(r"[\d.,]*\d(e[-+]\d\d)?", phrase[0], re.ASCII):
                found.append(Token(phrase, number=float(phrase[0].replace(",", "."))))
            else:
                found.append(self._token(phrase))
            rest = rest[len(phrase) :]
        return found

    def _knows(self, phrase: Phrase) -> bool:
        """Return whether a phrase within a cell has a meaning.

        A phrase of `own` that does not start with a word is not known here: it must fill the cell.
        """
        return phrase in _parts() or (phrase in self.own and phrase[0].isalpha())

    def _token(self, phrase: Phrase) -> Token:
        parts = frozenset(_parts().get(phrase, ()))
        if isinstance(given := self.own.get(phrase), str):
            return Token(phrase, parts - UNITS.keys() | {given})
        if given:
            return Token(phrase, named=given)
        name = next(iter(parts & _listed()["classes"].keys()), None)
        span = None if name is None else _limits(name, self.classes)
        return Token(phrase, parts, named=ADULT if span and span[:2] == ADULT[:2] else span)


USUAL = Vocabulary()


def unit_in(heading: str, vocabulary: Vocabulary = USUAL) -> Token | None:
    """Return the token of the unit of time that a heading states, or None.

    One letter is a unit only at the end, and so not in "âge à la mort".
    """
    tokens = vocabulary.tokens(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).replace("à", " "))
    words = [one for one in tokens if one.phrase and one.phrase[0].isalpha()]
    for one in filter(lambda one: one.units, words):
        # "Âge D" is of the right side.
        closes = one is words[-1] and (one.phrase != ("d",) or one is not tokens[-1])
        if len(one.phrase[0]) > 1 or closes:
            return one
    return None
