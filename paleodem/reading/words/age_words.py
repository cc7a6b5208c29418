"""The words of an age, and what they mean in one file. They are listed in age_words.toml."""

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

    `step` is the length of the last unit of a whole number, which the span may include: 1 for 5-9.
    `marks` say how it was written.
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
    """Return the numbers, words and signs of a text, folded, with the words in the singular."""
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
    """Return the languages in which each phrase plays each part, by phrase then by part.

    The name of an age class is a part too.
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
    """Return the codes of the languages in which a phrase plays this part, or any part."""
    parts = _parts().get(phrase, {})
    return set().union(*(codes for name, codes in parts.items() if part in (None, name)))


def _limits(name: str, present: Collection[str]) -> Span:
    entry = _listed()["classes"][name]
    for rule in entry.get("beside", ()):
        if {*present} & {*rule["classes"]} and not {*present} & {*rule.get("unless", ())}:
            return Span(*rule["ages"])
    return Span(*entry["ages"])


@dataclass(frozen=True, eq=False)
class Vocabulary:
    """The meanings of the words of age in one file.

    `classes` are the age classes that the file names, on which their limits depend. `own` gives the
    span or the unit of each phrase that was settled for this file.
    """

    classes: frozenset[str] = frozenset()
    own: Mapping[Phrase, Span | str] = field(default_factory=dict)

    @cached_property
    def _longest(self) -> int:
        return max([_longest_listed(), *map(len, self.own)])

    def beside(self, texts: Collection[str]) -> "Vocabulary":
        """Return this vocabulary for a column of these texts, noting the classes that they name."""
        parts = {part for text in texts for one in USUAL.tokens(text) for part in one.parts}
        return replace(self, classes=frozenset(parts & _listed()["classes"].keys()))

    def meaning(self, phrase: Phrase, given: Span | str) -> "Vocabulary":
        """Return this vocabulary with a phrase settled as a span or as a unit."""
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

        What the user said of a number holds for a whole cell only.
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
