"""Find a list's columns of ages, and read each distinct text in them as a span of age."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property

from paleodem.core import checks
from paleodem.core.errors import DataWarning, InputError, Remedy
from paleodem.core.language import Advice, Message, Plural, setting
from paleodem.data.codebook import GIVEN, Entry, by_rule
from paleodem.data.meanings import Age, wording
from paleodem.reading import individuals
from paleodem.reading.drafting.draft import Draft
from paleodem.reading.lists import age_meanings
from paleodem.reading.words import age_grammar, age_words, cells, headings
from paleodem.reading.words.age_grammar import COMPLETED, ONE_UNIT, TWO_UNITS
from paleodem.reading.words.age_words import MONTH, UNITS, Span

_MOST_UNITS, _WIDEST_CLASS = 15, 20


def claim_ranges(draft: Draft) -> None:
    """Give their role to the columns of ages that `age_range`, or else the codebook, names."""
    sheet, name = draft.sheet, draft.options.age_range
    listed = draft.in_codebook("age")
    if name is None or (listed and draft.options.rank):
        if listed:
            _claim_listed(draft, listed[0])
        return
    draft.apply("age_range")
    index, words = sheet.find(name), frozenset(headings.words(name))
    for stem, pair in headings.pairs_of_ages(sheet.headings).items():
        if (index in pair and len(draft.free(pair)) == 2) or (index is None and stem == words):
            claim_ends(draft, pair, as_one_range(draft, pair))
            return
    names_given = [name] if index is not None else [part.strip() for part in name.split(",", 1)]
    columns = [sheet.index_of(part, setting("age_range")) for part in names_given]
    claim_ends(draft, columns, Entry("age", GIVEN))


def _claim_listed(draft: Draft, index: int) -> None:
    """Give the role of ages to a column that the codebook names, with that of its upper ages.

    If the codebook names none, "Âge min" still takes "Âge max", unless that has another role.
    """
    uppers = draft.in_codebook("age_to")[:1]
    for pair in headings.pairs_of_ages(draft.sheet.headings).values():
        others = [end for end in pair if end != index]
        if not uppers and index in pair and draft.free(others):
            claim_ends(draft, pair, as_one_range(draft, pair))
            return
    claim_ends(draft, [index, *uppers], Entry("age"))


def as_one_range(draft: Draft, pair: Sequence[int]) -> Entry:
    """Return the role of two columns, such as "Âge min" and "Âge max", that make one range."""
    names = draft.sheet.listed(pair)
    rule = Message("These columns were read as the two ends of one range: {names}.", names=names)
    return by_rule("age", rule)


def claim_ends(draft: Draft, columns: Sequence[int], role: Entry) -> None:
    """Give the role of ages to one column, or to those of the lower and of the upper ages."""
    draft.claim("age", columns, role)
    for upper in columns[1:]:
        draft.describe(upper, Entry("age_to", GIVEN) if role.basis == GIVEN else Entry("age_to"))


class AgeCells:
    """The reader of the texts in a list's column of ages, or in its two columns of ends.

    `oldest` is the greatest plausible age, in years. `others` are texts that stand among the
    scores, and `not_ages` the scores that stand among the ages.

    Attributes
    ----------
    rows
        The text of each row's age, as a codebook lists it.
    name
        The name of the first column, under which the codebook lists them.
    unit
        The length, in years, of the unit of a bare number.
    """

    def __init__(
        self, draft: Draft, oldest: float, others: Iterable[str] = (), not_ages: Iterable[str] = ()
    ) -> None:
        self._draft, self._oldest, self.columns = draft, oldest, draft.roles["age"]
        sheet = draft.sheet
        self.name = sheet.names[self.columns[0]]
        self._headings = [
            f"{sheet.headings[index]} {sheet.units.cells[index] if sheet.units else ''}".strip()
            for index in self.columns
        ]
        units = (
            draft.named("unit")
            or list(filter(self._holds_units, draft.free(range(sheet.width))))[:1]
        )
        draft.claim("unit", units)
        parts = individuals.age_parts(
            list(map(sheet.column, self.columns)), *map(sheet.column, units[:1])
        )
        self._parts = {individuals.age_text(ends): ends for ends in dict.fromkeys(parts)}
        texts = {ends: text for text, ends in self._parts.items()}
        self.rows = [texts[ends] for ends in parts]
        self._first_rows = dict(zip(reversed(self.rows), reversed(sheet.rows), strict=True))
        self._not_ages = frozenset(not_ages)
        self._others = {text: (text,) for text in others if text not in self._parts}
        written = Counter(text for ends in parts for text in ends if text not in self._not_ages)
        written.update(self._others.keys())
        self.words = age_meanings.of_file(draft, written, self._headings)
        self._units = [age_words.unit_in(text, self.words) for text in self._headings]
        self.has_unit = bool(units) or any(self._units)
        self.unit = UNITS[self._units[0].units[0]] if self._units[0] else 1.0
        for heading, unit in zip(self._headings, self._units, strict=True):
            if unit and unit.units != ["years"]:
                draft.warn(
                    DataWarning(
                        '{where}: the ages in "{name}" were converted to years. The classes are in '
                        "years.",
                        where=sheet.where,
                        name=heading,
                    )
                )

    def _holds_units(self, index: int) -> bool:
        """Return whether a column gives the unit of each row's age, as in "6;mois".

        A column of single letters, such as M, is something else.
        """
        tally = self._draft.sheet.tally(index)
        values = [cell for cell in tally if cells.kind(cell)] if len(tally) < _MOST_UNITS else []
        tokens = {cell: age_words.USUAL.tokens(cell) for cell in values}
        units = [cell for cell, some in tokens.items() if len(some) == 1 and some[0].units]
        return any(len(cell) > 2 for cell in units) and 2 * len(units) > len(values)

    @cached_property
    def spans(self) -> dict[str, Span]:
        """The span of each text that has a single one, in every row, selected or not."""
        found = {}
        for text in (*self._parts, *self._others):
            try:
                if span := self.span_of(text):
                    found[text] = span
            except InputError:
                continue  # It becomes a question, if it is the age of someone who counts.
        return found

    def where(self, text: str) -> Message:
        """Return the place where a text first comes, for a message."""
        row = self._first_rows.get(text)
        return self._draft.sheet.at(row, self.columns[0]) if row else self._draft.sheet.where

    def ends(self, text: str) -> list[str]:
        """Return the cell of a text, or those of its two ends, each empty if it is missing."""
        parts = self._parts.get(text) or self._others[text]
        return [
            self._part(cell, index, text) for cell, index in zip(parts, self.columns, strict=False)
        ]

    @cached_property
    def coded(self) -> dict[str, str]:
        """The code of `missing` that is read as an age, for each text that has one."""
        options = self._draft.options
        texts = self.spans if options.missing else ()
        return {
            text: end
            for text in texts
            for end in self.ends(text)
            if options.is_code(end) and not self._is_a_usual_range(text)
        }

    def _is_a_usual_range(self, text: str) -> bool:
        """Return whether a text has two ends that are close, as 5 … 9 has: neither is a code."""
        span = self.spans[text]
        return len(self.columns) == 2 and 0 < span.upper - span.lower <= _WIDEST_CLASS

    def span_of(self, text: str) -> Span | None:
        """Return the span that a text states, None if it is missing, or raise its question."""
        ends = self.ends(text)
        if not (joined := self._joined(ends)):
            return None
        for token in (
            *self._units,
            *([] if cells.is_number(joined) else self.words.tokens(joined)),
        ):
            if token and len(token.units) > 1:
                raise age_meanings.which_unit(self._draft, token)
        found = self._readings(joined)
        if not found:
            raise self.unreadable(text, joined)
        if len(found) > 1 and not self._is_in_months(found[0]):
            raise self._unclear(text, joined, found)
        return found[0]

    def _part(self, cell: str, index: int, text: str) -> str:
        """Return one cell of the age `text` as the grammar reads it, or "" if it is missing.

        A missing-value code that names no column and reads as an age, such as 9, is kept as an age.
        """
        flags = self._draft.flags
        if cell in self._not_ages or flags.is_own_code(index, cell):
            return ""
        cell = flags.merged(index, cell)
        if cell.isdecimal() and not self._draft.options.missing:
            return cell
        if not flags.is_code(index, cell):
            cells.refuse_error(cell, self.where(text))
        if self._draft.options.is_missing(cell) and not self._is_an_age_all_the_same(cell):
            return ""
        if cells.is_date(cell):
            raise InputError(
                "{where}: a spreadsheet turned this age into a date ({date}), as it does with "
                "10-12. Format the column as text, type the age again and save.",
                where=self.where(text),
                date=cell,
            )
        if cells.is_number(cell) and not cell.isdecimal() and cell[0] != "+":
            number = self._draft.sheet.numbers.value(cell, self.where(text))
            return f"{number:.10f}".rstrip("0").rstrip(".")
        return cell

    def _is_an_age_all_the_same(self, code: str) -> bool:
        """Return whether a missing code reads as an age. Among known ages, only a number can."""
        is_of_a_site = self._draft.codebook.input.startswith("site")
        return bool(self._readings(code)) and (is_of_a_site or cells.is_number(code))

    def _joined(self, ends: Sequence[str]) -> str:
        """Return one cell, or two ends as one range, with the units that their headings give."""
        bare = list(map(cells.is_number, ends))
        if len(ends) == 1 or (not all(ends) and not any(bare)):
            return "".join(ends)
        lower, upper = (
            f"{end} {' '.join(unit.phrase)}" if unit and is_bare else end
            for end, unit, is_bare in zip(ends, self._units, bare, strict=True)
        )
        return f"{lower or 0}-{upper}"

    def _readings(self, text: str) -> list[Span]:
        return [
            span
            for span in age_grammar.readings(text, self.words, self.unit)
            if span.lower <= self._oldest and not self._oldest * 2 < span.upper < math.inf
        ]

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
            TWO_UNITS in span.marks for text in self._parts for span in self._readings(text)[:1]
        )

    def _unclear(self, text: str, joined: str, found: list[Span]) -> InputError:
        meanings = [wording(Age(span.lower, end_of(span))) for span in found]
        error = InputError(
            '{where}: "{value}" could mean {first} or {second}. Write the unit of each number, or '
            "{advice}.",
            advice=Advice(
                "say what it means with `age_words`", "say what it means in the codebook"
            ),
            where=self.where(text),
            value=checks.shown(joined),
            first=meanings[0],
            second=meanings[1],
        )
        return error.offering(
            *(
                Remedy(
                    Message('"{word}" means {meaning}', word=joined, meaning=meaning),
                    "age_words",
                    f"{joined}=[{span.lower:.4f}-{span.upper:.4f}[",
                )
                for span, meaning in zip(found, meanings, strict=True)
                if span.upper < math.inf and "," not in joined
            )
        )

    def unreadable(self, text: str, shown: str) -> InputError:
        """Return the question on a text that is no age, which the message quotes as `shown`."""
        error = InputError(
            '{where}: "{value}" is not an age that paleodem can read. Write it as 35, 5-9, '
            "10+/-1, 6-18 months, <1 or 20+. {advice}",
            advice=Advice(
                'Or say what it means with `age_words`, as in "{value}=20-29". If it means '
                "unknown, list it in `missing`.",
                "Or say what it means in the codebook: its ages, or “missing” if it means unknown.",
                value=checks.shown(shown),
            ),
            where=self.where(text),
            value=checks.shown(shown),
        )
        if len(self.columns) > 1 or self.has_unit:
            return error
        count = self._draft.sheet.tally(self.columns[0])[text]
        label = Plural(
            '"{value}" means no age ({count} row loses its age)',
            '"{value}" means no age ({count} rows lose their age)',
            count,
            value=text,
            count=count,
        )
        return error.offering(Remedy.missing(label, text, self.name))


def end_of(span: Span, includes_last: bool = True) -> float:
    """Return the first age beyond a span, in years: 10 for 5-9, if it includes its last year."""
    included = includes_last or COMPLETED in span.marks or span.lower == span.upper
    end = span.upper + span.step * included
    return end if end > span.lower else span.lower + MONTH
