"""A column of ages, known or estimated: what its cells mean, given the rest of the file."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property

from paleodem.core import checks
from paleodem.core.errors import DataWarning, InputError, Remedy
from paleodem.core.language import Message, Plural, joined
from paleodem.reading.files.grid import Row
from paleodem.reading.lists import age_meanings
from paleodem.reading.lists.roster import Roster
from paleodem.reading.words import age_grammar, age_words, cells
from paleodem.reading.words.age_grammar import ABOUT, COMPLETED, NAMED, ONE_UNIT, TWO_UNITS
from paleodem.reading.words.age_words import MONTH, UNITS, Span, Token

_MOST_LISTED = 15


class AgeColumn:
    """A reader of a list's column of ages, or of its two columns "from" and "to".

    `oldest` is the greatest plausible age, in years. With `exact`, the ages are known ones, and
    only a number can be both an age and a missing code. `others` are further cells to be read
    alike; `not_ages` are cells to pass over.
    """

    def __init__(
        self,
        roster: Roster,
        oldest: float,
        exact: bool = False,
        others: Iterable[str] = (),
        not_ages: Iterable[str] = (),
    ) -> None:
        self._roster, self._oldest, self._exact = roster, oldest, exact
        self._not_ages, self._columns = frozenset(not_ages), roster.roles["age"]
        sheet = roster.sheet
        self._headings = [
            f"{sheet.headings[index]} {sheet.units.cells[index] if sheet.units else ''}".strip()
            for index in self._columns
        ]
        self._unit_column = next(filter(self._holds_units, roster.free(range(sheet.width))), None)
        if self._unit_column is not None:
            roster.roles["unit"] = [self._unit_column]
        written = Counter(self._shown(row, index) for row in sheet.rows for index in self._columns)
        self._written = Counter({t: n for t, n in written.items() if t not in self._not_ages})
        self._written.update(others)
        self._words = age_meanings.of_file(roster, self._written, self._headings)
        self._units = [age_words.unit_in(text, self._words) for text in self._headings]
        self._unit = UNITS[self._units[0].units[0]] if self._units[0] else 1.0
        self._read: dict[tuple[str, ...], Span | None] = {}
        self._spans: dict[str, Span] = {}
        self._codes: dict[str, int] = {}

    def _holds_units(self, index: int) -> bool:
        """Return whether a column gives the unit of each row's age, as in "6;mois".

        A column of single letters, such as M, is something else.
        """
        tally = self._roster.sheet.tally(index)
        values = [cell for cell in tally if len(tally) < _MOST_LISTED and cells.kind(cell)]
        tokens = {cell: age_words.USUAL.tokens(cell) for cell in values}
        units = [cell for cell, some in tokens.items() if len(some) == 1 and some[0].units]
        return any(len(cell) > 2 for cell in units) and 2 * len(units) > len(values)

    def _shown(self, row: Row, index: int) -> str:
        """Return a cell of age as the user sees it, followed by its row's unit if it needs one."""
        text = cells.displayed(row.cells[index])
        unit = "" if self._unit_column is None else row.cells[self._unit_column]
        return f"{text} {unit}" if cells.kind(unit) and text[-1:].isdigit() else text

    def span(self, rows: Sequence[Row]) -> Span | None:
        """Return an individual's span of age, or None if it states no age.

        `rows` has, for each column of ages, the row that gives it.
        """
        key = tuple(map(self._shown, rows, self._columns))
        if key not in self._read:
            parts = list(map(self._part, rows, self._columns))
            text = parts[0] if len(parts) == 1 else self._range(parts)
            self._read[key] = self.span_of(text, rows[0]) if text else None
        return self._read[key]

    def _part(self, row: Row, index: int) -> str:
        """Return the text of one cell of age, or "" if it is missing.

        A missing-value code that also reads as an age, such as 9, is kept as an age.
        """
        roster, text = self._roster, self._shown(row, index)
        cell, where = roster.value(row, index), roster.sheet.at(row, index)
        if cell in self._not_ages:
            return ""
        if roster.options.is_missing(cell):
            if not self._readings(text) or (self._exact and not cells.is_number(cell)):
                return ""
            if any(map(str.isdigit, cell)):
                self._codes[cell] = index
        if cells.is_date(cell):
            raise InputError(
                "{where}: a spreadsheet turned this age into a date ({date}), as it does with "
                "10-12. Format the column as text, type the age again and save.",
                where=where,
                date=cell,
            )
        if cells.is_number(text) and not text.isdecimal() and text[0] != "+":
            return f"{roster.sheet.numbers.value(text, where):.10f}".rstrip("0").rstrip(".")
        return text

    def _range(self, parts: list[str]) -> str:
        bare = list(map(cells.is_number, parts))
        if not all(parts) and not any(bare):
            return "".join(parts)
        lower, upper = (
            f"{part} {' '.join(unit.phrase)}" if unit and is_bare else part
            for part, unit, is_bare in zip(parts, self._units, bare, strict=True)
        )
        return f"{lower or 0}-{upper}"

    def _readings(self, text: str) -> list[Span]:
        return [
            one
            for one in age_grammar.readings(text, self._words, self._unit)
            if one.lower <= self._oldest and not self._oldest * 2 < one.upper < math.inf
        ]

    def every_start(self) -> list[float]:
        """Return the sorted lower ages of the whole column, whichever rows are selected."""
        return sorted({one.lower for text in self._written for one in self._readings(text)})

    def span_of(self, text: str, row: Row) -> Span:
        """Return the span of age that a text of this row states; refuse it if it is unclear."""
        found = self._readings(text)
        if not found or (self._exact and found[0].is_any_adult):
            raise self._unreadable(text, row)
        if len(found) > 1 and not self._is_in_months(found[0]):
            raise self._unclear(text, row, found)
        self._spans[text] = found[0]
        return found[0]

    def _is_in_months(self, span: Span) -> bool:
        """Return whether both numbers of an age with a margin, as "18 ± 6 mois", are months.

        They are, unless the file gives years with such margins, as in "5 ± 16 mois".
        """
        if ONE_UNIT not in span.marks or self._units[0] or span.upper > 3 * span.lower + 1e-9:
            return False
        return not self._has_years_with_months

    @cached_property
    def _has_years_with_months(self) -> bool:
        return any(
            TWO_UNITS in one.marks for text in self._written for one in self._readings(text)[:1]
        )

    def _unclear(self, text: str, row: Row, found: list[Span]) -> InputError:
        error = InputError(
            '{where}: "{value}" could mean {first} or {second}. Write the unit of each number, or '
            "say what it means with `age_words`.",
            where=self._roster.sheet.at(row, self._columns[0]),
            value=checks.shown(text),
            first=described(found[0]),
            second=described(found[1]),
        )
        return error.offering(
            *(
                Remedy(
                    Message('"{word}" means {meaning}', word=text, meaning=described(one)),
                    "age_words",
                    f"{text}=[{one.lower:.4f}-{one.upper:.4f}[",
                )
                for one in found
                if one.upper < math.inf and "," not in text
            )
        )

    def _unreadable(self, text: str, row: Row) -> InputError:
        roster, index = self._roster, self._columns[0]
        name, cell = roster.sheet.names[index], row.cells[index]
        error = InputError(
            '{where}: "{value}" is not an age that paleodem can read. Write it as 35, 5-9, 10+/-1, '
            '6-18 months, <1 or 20+. Or say what it means with `age_words`, as in "{value}=20-29". '
            "If it means unknown, list it in `missing`.",
            where=roster.sheet.at(row, index),
            value=checks.shown(text),
        )
        count = sum(other.cells[index] == cell for other in roster.rows)
        label = Plural(
            '"{value}" means no age ({count} row loses its age)',
            '"{value}" means no age ({count} rows lose their age)',
            count,
            value=cell,
            count=count,
        )
        return error.offering(*[Remedy.missing(label, cell, name)] * (len(self._columns) == 1))

    def account_for(self) -> None:
        """Record in the roster what was assumed in reading the ages, such as their units."""
        roster, sheet = self._roster, self._roster.sheet
        for heading, unit in zip(self._headings, self._units, strict=True):
            self._say_unit(heading, unit)
        spans = self._spans.items()
        if named := {t: one for t, one in spans if NAMED in one.marks and not one.is_any_adult}:
            listed = [
                Message("{word}: {meaning}", word=checks.shown(text), meaning=described(one))
                for text, one in sorted(named.items(), key=lambda pair: pair[1][:2])
            ]
            roster.choices.append(
                Message(
                    "Named ages were read as follows, and `age_words` gives other limits. {names}.",
                    names=joined(listed, " / "),
                )
            )
        if about := [text for text, one in spans if ABOUT in one.marks]:
            roster.choices.append(
                Message("Approximate ages were taken as written: {ages}.", ages=_listed(about))
            )
        if months := [text for text, one in spans if ONE_UNIT in one.marks]:
            roster.warn(
                DataWarning(
                    "{where}: both numbers were read as months in {ages}. If the first is years, "
                    "write its unit.",
                    where=sheet.where,
                    ages=_listed(months),
                )
            )
        if years := [text for text, one in spans if TWO_UNITS in one.marks]:
            roster.choices.append(
                Message("The first number was read as years in {ages}.", ages=_listed(years))
            )
        if self._codes:
            roster.warn(
                DataWarning(
                    "{where}: as an age, {codes} was taken at its value, not as a missing code. If "
                    'it is one here too, add "{name}={codes}" to `missing`.',
                    where=sheet.where,
                    codes=",".join(self._codes),
                    name=sheet.names[next(iter(self._codes.values()))],
                )
            )

    def _say_unit(self, heading: str, unit: Token | None) -> None:
        if unit and unit.units != ["years"]:
            self._roster.warn(
                DataWarning(
                    '{where}: the ages in "{name}" were converted to years. The classes are in '
                    "years.",
                    where=self._roster.sheet.where,
                    name=heading,
                )
            )


def end_of(span: Span, includes_last: bool = True) -> float:
    """Return the first age beyond a span, in years: 10 for 5-9, if it includes its last year."""
    included = includes_last or COMPLETED in span.marks or span.lower == span.upper
    end = span.upper + span.step * included
    return end if end > span.lower else span.lower + MONTH


def described(span: Span) -> Message:
    """Return a span of age in words, such as "5 up to 10 years"."""
    lower, upper = span.lower, end_of(span)
    if upper == math.inf:
        return Message("{age:.3g} years or over", age=lower)
    if upper < 3 and (lower % 1 or upper % 1):
        return Message("{lower:.3g} up to {upper:.3g} months", lower=12 * lower, upper=12 * upper)
    return Message("{lower:.3g} up to {upper:.3g} years", lower=lower, upper=upper)


def _listed(texts: Sequence[str]) -> str:
    return checks.first_of([f'"{checks.shown(text)}"' for text in texts], _MOST_LISTED)
