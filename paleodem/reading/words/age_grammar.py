"""What a cell says of an age. A cell is read whole, or not at all.

    age     = piece, or several in order: [1-4]-[5-9], adultus-maturus
    piece   = numbers | name | name with its numbers | either in brackets
    numbers = amount | amount to amount | amount ± amount | above amount | below amount | amount +
    amount  = number [unit] [number smaller-unit]

Each rule yields every way to read on from a place, so a cell with two meanings has two readings.
"""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

from paleodem.reading.words.age_words import ADULT, MONTH, UNITS, USUAL, Span, Token, Vocabulary

# Marks of a span.
POINT = "one age, not a range"
COMPLETED = "includes its step, whatever the other ranges do"
ABOUT = "approximate"
NAMED = "has its limits from a name"
EXPLAINED = "has a name, and its own numbers"
ONE_UNIT = "the unit of the margin serves for the age too"
TWO_UNITS = "the margin is in months, and the age in years"
RIGHT_CLOSED = "is written as R's cut() does: (4,9]"

_Found: TypeAlias = Iterator[tuple[Span, int]]
_BARE_NUMBER = re.compile(r"\d{1,9}(?:\.\d+)?", re.ASCII)
_OF_A_NUMBER = frozenset({POINT, COMPLETED})
_MOST_TOKENS = 24
_CLOSING = (("]",), ("[",), (")",))
_FRACTIONS = ((1, 2), (1, 4), (3, 4))


class _Amount(NamedTuple):
    """A number in an age, with the length of its unit in years, or None if none is written."""

    number: float
    unit: float | None


def readings(text: str, vocabulary: Vocabulary = USUAL, unit: float = 1) -> list[Span]:
    """Return each span of age that a text could mean; an empty list if it is not an age.

    `unit` is the length, in years, of the unit of a number that is written without one.
    """
    if not vocabulary.own and _BARE_NUMBER.fullmatch(text):
        # A column may hold 100,000 of them, and the rules would give the same.
        number = float(text)
        return [Span(number * unit, number * unit, number.is_integer() * unit, _OF_A_NUMBER)]
    tokens = vocabulary.tokens(text)
    # A unit after the last bracket serves for all that they hold: [1-3]-[4-6] mois.
    closed = max((at for at, one in enumerate(tokens) if one.phrase in _CLOSING), default=0)
    if 0 < closed < len(tokens) - 1 and len(tokens[closed + 1].units) == 1:
        unit = UNITS[tokens.pop(closed + 1).units[0]]
    found: dict[tuple[float, ...], Span] = {}
    for span, end in _Parser(tokens, unit).age(0) if len(tokens) <= _MOST_TOKENS else ():
        if end == len(tokens) and span.lower <= span.upper:
            found.setdefault((round(span.lower, 9), round(span.upper, 9)), span)
    return list(found.values())


def any_readings(text: str) -> list[Span]:
    """Return the spans of age that a text could mean, without knowing the file that it is from.

    An ambiguous unit, such as "j" (Jahre or jours), is taken as the longest that it can mean.
    """
    unclear = [one for one in USUAL.tokens(text) if len(one.units) > 1]
    return readings(text, Vocabulary(own={one.phrase: one.units[0] for one in unclear}))


def is_name(text: str, vocabulary: Vocabulary = USUAL) -> bool:
    """Return whether a text gives an age by a name, as "immature" does, and so is no score."""
    return any(span.marks & {NAMED, EXPLAINED} for span in readings(text, vocabulary))


class _Parser:
    """The rules of the grammar of ages. Each yields (span, index of the next token) pairs."""

    def __init__(self, tokens: list[Token], unit: float) -> None:
        self._tokens, self._unit = tokens, unit

    def _at(self, at: int) -> Token:
        return self._tokens[at] if at < len(self._tokens) else Token(())

    def _is(self, at: int, *parts: str) -> bool:
        return not self._at(at).parts.isdisjoint(parts)

    def _sign(self, at: int) -> str:
        return "".join(self._at(at).phrase)

    def _past(self, at: int, *parts: str) -> int:
        return at + self._is(at, *parts)

    def age(self, at: int) -> _Found:
        for first, end in self._piece(at):
            yield first, end
            adjoining = self._sign(end - 1) in ("]", "[") and self._sign(end) == "["
            if adjoining or self._is(end, "to", "or"):
                for rest, last in self.age(end + (not adjoining)):
                    if self._may_join(first, rest, at, end):
                        marks = (first.marks | rest.marks) - {POINT} - ADULT.marks
                        yield Span(first.lower, rest.upper, rest.step, marks), last

    def _may_join(self, first: Span, rest: Span, start: int, link: int) -> bool:
        """Return whether two successive spans of age join into one, as in [1-4]-[5-9].

        `start` is the index of the first one's first token, and `link` that of the token after it.
        Bare numbers do not join: they make a range by their own rule, which shares their unit.
        """
        enclosed = self._sign(start) == "[" or NAMED in first.marks | rest.marks
        ranges = POINT not in first.marks | rest.marks and self._is(link, "or")
        return (enclosed or ranges) and first.lower <= rest.lower and first.upper <= rest.upper

    def _piece(self, at: int) -> _Found:
        start = self._past(at, "about")
        for span, end in (*self._plain(start), *self._enclosed(start), *self._explained(start)):
            yield span.marked(*[ABOUT] * (start > at)), end
            doubt = 3 * (self._sign(end) + self._sign(end + 1) + self._sign(end + 2) == "(?)")
            while self._is(end + doubt, "about"):
                doubt += 1
            if doubt:
                yield span.marked(ABOUT), end + doubt

    def _plain(self, at: int) -> _Found:
        if named := self._at(at).named:
            yield named.marked(NAMED), at + 1
            if self._is(at + 1, "onwards") and self._sign(at + 1) != "-":
                yield Span(named.lower, math.inf, 0, named.marks).marked(NAMED), at + 2
        if self._sign(at) == "-" and 0 < (self._at(at + 1).number or 0) < 1:
            # A range from before birth, such as -0.5 to 0, starts at birth.
            yield from self._ranges(_Amount(0.0, None), at + 3) if self._is(at + 2, "to") else ()
        start = self._past(at, "from")
        for place in {at, start}:  # "from" may open a range, or mean "above".
            yield from self._open_ended(place)
        for amount, end in self._amounts(start):
            if start == at:
                yield self._span(amount, amount).marked(POINT, COMPLETED), end
                yield from self._margins(amount, end)
            if self._is(end, "to", "or") or (start > at and self._is(end, "and")):
                yield from self._ranges(amount, end + 1)
            yield from self._followed(amount, end)

    def _enclosed(self, at: int) -> _Found:
        """Yield the readings of an age in brackets.

        The intervals [5-10[ and (5,10] end at exactly 10. (5-9) and [5-9] read as 5-9 does.
        """
        if (opening := self._sign(at)) in ("[", "]", "("):
            for span, end in self._plain(at + 1):
                if (pair := opening + self._sign(end)) in ("[]", "()"):
                    yield span, end + 1
                elif pair in ("[[", "[)", "(]", "]]", "][") and POINT not in span.marks:
                    exact = span._replace(step=0)
                    yield exact.marked(RIGHT_CLOSED) if pair in ("(]", "]]") else exact, end + 1

    def _explained(self, at: int) -> _Found:
        """Yield the readings of a name with its numbers, such as "adulte (20-29)".

        The numbers give the span, and must agree with the name.
        """
        for first, middle in self._plain(at):
            start = middle + (self._sign(middle) in (":", ",", "="))
            start = self._past(start, "about")
            for second, end in (*self._plain(start), *self._enclosed(start)):
                name, numbers = sorted([first, second], key=lambda one: NAMED not in one.marks)
                agree = numbers.lower < name.upper and name.lower <= numbers.upper + numbers.step
                if NAMED in name.marks - numbers.marks and agree and self._sign(middle) != "+":
                    yield numbers.marked(EXPLAINED), end

    def _amounts(self, at: int) -> Iterator[tuple[_Amount, int]]:
        if (number := self._at(at).number) is None:
            return
        yield _Amount(number, None), at + 1
        if len(units := self._at(at + 1).units) != 1:
            return
        yield _Amount(number, unit := UNITS[units[0]]), at + 2
        if self._is(at + 2, "half"):
            yield _Amount(number + 0.5, unit), at + 3
        for rest, end in () if self._is(at + 1, "to") else self._amounts(self._past(at + 2, "and")):
            if rest.unit and (rest.number * rest.unit < unit or rest.number == 0):
                yield _Amount(round(number * unit / rest.unit + rest.number, 9), rest.unit), end

    def _span(self, first: _Amount, last: _Amount) -> Span:
        """Return the span between two amounts, in years. One unit may serve for both."""
        low, high = (
            next(unit for unit in (own.unit, other.unit, self._unit) if unit is not None)
            for own, other in ((first, last), (last, first))
        )
        return Span(first.number * low, last.number * high, last.number.is_integer() * high)

    def _ranges(self, first: _Amount, at: int) -> _Found:
        if self._is(at, "endless"):
            yield from self._onwards(first, at + 1)
        start = self._past(at, "below", "about")
        if self._is(at, "below"):
            start = self._past(start, "than")
        for last, end in self._amounts(start):
            if self._sign(at - 1) == "/" and (first.number, last.number) in _FRACTIONS:
                continue
            span = self._span(first, last)
            yield span._replace(step=0) if self._is(at, "below") else span, end
            if self._is(end, "onwards") and self._sign(end) != "-" and span.lower <= span.upper:
                yield from self._onwards(_Amount(first.number, None), end + 1, first, last)

    def _onwards(self, amount: _Amount, at: int, *others: _Amount) -> _Found:
        """Yield the readings of an open span from `amount`, whose unit may come last: 50+ ans."""
        written = next((one.unit for one in (amount, *others) if one.unit is not None), None)
        choices = [(written, at)]
        if written is None and len(units := self._at(at).units) == 1:
            choices.append((UNITS[units[0]], at + 1))
        for unit, end in choices:
            start = _Amount(amount.number, unit)
            yield Span(self._span(start, start).lower, math.inf), end

    def _followed(self, amount: _Amount, at: int) -> _Found:
        if self._is(at, "onwards"):
            yield from self._onwards(amount, at + 1)
        if self._is(at, "or_less"):
            yield self._span(_Amount(0.0, None), amount).marked(COMPLETED), at + 1

    def _open_ended(self, at: int) -> _Found:
        if not self._is(at, "above", "below", "at_most", "up_to"):
            return
        for amount, end in self._amounts(self._past(at + 1, "than")):
            until = self._span(_Amount(0.0, None), amount)
            if self._is(at, "above"):
                yield from self._onwards(amount, end)
                link = self._past(end, "and", "to")
                yield from self._ranges(amount, link) if self._is(link, "below") else ()
            elif self._is(at, "below"):
                yield from [(until._replace(step=0), end)] * (until.upper > 0)
            else:
                yield until.marked(*[COMPLETED] * self._is(at, "at_most")), end

    def _margins(self, centre: _Amount, at: int) -> _Found:
        """Yield the readings of an age with a margin, such as "10 ± 2".

        In "5 ± 16 mois" the 5 is years, since no margin is larger than its age.
        """
        for margin, end in self._amounts(at + 1) if self._is(at, "margin") else ():
            ways = [(self._span(centre, margin), "")]
            too_wide = margin.number > centre.number > 0
            if centre.unit is None and margin.unit == MONTH and self._unit == 1 and centre.number:
                ways = [(ways[0][0], ONE_UNIT)] * (not too_wide)
                ways.append((self._span(_Amount(centre.number, 1), margin), TWO_UNITS))
            elif margin.unit is None and too_wide and ways[0][0].upper > 2:
                ways = []
            for (middle, width, *_), mark in ways:
                marks = frozenset(filter(None, [mark]))
                yield Span(max(0, middle - width), middle + width, 0, marks), end
