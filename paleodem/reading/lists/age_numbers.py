"""Draft what single numbers among a site's ages are: ages, lower limits, or codes of classes."""

import math
from collections import Counter
from itertools import pairwise

from paleodem.core import checks
from paleodem.core.errors import InputError, Remedy
from paleodem.core.language import Advice, Message
from paleodem.data.codebook import GIVEN, VALUE, WAITING, Entry, presumed, question
from paleodem.data.meanings import Age
from paleodem.reading.drafting.draft import Draft, is_odd, one_of
from paleodem.reading.lists.age_cells import AgeCells
from paleodem.reading.words import headings
from paleodem.reading.words.age_grammar import NAMED, POINT
from paleodem.reading.words.age_words import Span

AGES, LIMITS, CODES = "ages", "limits", "codes"
# So many dead at one exact age, and none in the years around it, are a class.
_CROWDED = 3
_FEWEST_CLASSES = 3
_LAST_OF_CHILDHOOD = 14
# No usual scheme has more classes, and fewer skeletons may all be young by chance.
_LARGEST_CODE, _LEAST_FOR_CODES = 12, 12
# Few schemes have more classes, so a longer run may as well be the ages of children.
_LONGEST_LIKELY_RUN = 9
_SENTENCES = {
    AGES: Message("A single number is an age."),
    LIMITS: Message("A single number starts a class, which ends at the next. The last is open."),
}
_TAKEN_AS_EXACT = Message("They were taken as exact ages.")
_EXACT = Remedy(Message("They are exact ages"), "age_numbers", AGES)


class Numbers:
    """The single numbers of one column of ages. `skeletons` counts those who have each text."""

    def __init__(self, draft: Draft, reader: AgeCells, skeletons: Counter[str]) -> None:
        self._draft, self._reader, self._skeletons = draft, reader, skeletons
        written = draft.given.written(VALUE, reader.name)
        spans = set(reader.spans.values()) if len(reader.columns) == 1 else set()
        self._refuse_upper_limits(spans)
        # Nobody writes of a skeleton that it is "5 or over": 0-, 5-, 10- are the starts of classes.
        opened = {span for span in spans if span.upper == math.inf and NAMED not in span.marks}
        are_starts = (
            sum(span.lower <= _LAST_OF_CHILDHOOD for span in opened) > 1 and len(opened) > 2
        )
        self._single = {s for s in spans if POINT in s.marks or (are_starts and s in opened)}
        self._ends = dict(pairwise([*sorted({span.lower for span in spans}), math.inf]))
        self._deaths = Counter[float]()
        for text, count in skeletons.items():
            if text not in written and (span := reader.spans.get(text)) in self._single and span:
                self._deaths[span.lower] += count
        self._kind: object = AGES
        if self._deaths:
            self._settle()

    def _settle(self) -> None:
        draft, index = self._draft, self._reader.columns[0]
        if draft.options.age_numbers:
            draft.apply("age_numbers")
            proposed = Entry(draft.options.age_numbers, GIVEN)
        else:
            proposed = self._as_codes() or self._as_limits() or Entry(AGES)
        self._kind = draft.scheme([index], "numbers", proposed, one_of(AGES, LIMITS, CODES))
        is_given = draft.codebook.columns[self._reader.name].schemes["numbers"].basis == GIVEN
        if is_given and self._kind in _SENTENCES:
            draft.say(_SENTENCES[str(self._kind)])

    def entry(self, text: str, span: Span) -> Entry | None:
        """Return the entry of a single number that is not an exact age, or else None."""
        if span not in self._single or self._kind == AGES:
            return None
        if self._kind == LIMITS:
            return Entry(Age(span.lower, self._ends[span.lower]))
        if self._kind is None:
            return WAITING
        asked = Message(
            '{where}: which ages does the code "{value}" stand for? Write them as in 5-9.',
            where=self._reader.where(text),
            value=checks.shown(text),
        )
        return question(asked)

    def _as_codes(self) -> Entry | None:
        """Return the doubt on small whole numbers that may be codes of classes, or None."""
        small = {age: n for age, n in self._deaths.items() if age <= _LARGEST_CODE and not age % 1}
        aged = sum(n for text, n in self._skeletons.items() if text in self._reader.spans)
        count, heading = sum(small.values()), self._draft.sheet.headings[self._reader.columns[0]]
        if self._reader.has_unit or len(small) < _FEWEST_CLASSES or count < _LEAST_FOR_CODES:
            return None
        if aged - count > max(1, aged / 20):
            return None
        asked = Message(
            '{where}: the numbers in "{name}" ({ages}) could be ages in years, or the codes of '
            "age classes. {advice}",
            advice=Advice(
                "If they are ages, set `age_numbers` to ages. If they are codes, give their ages "
                "with `age_words`, as in 1=0-4,2=5-9.",
                "Say which in the codebook: “exact ages”, or “codes of classes” and then the ages "
                "of each code.",
            ),
            where=self._draft.sheet.where,
            name=self._reader.name,
            ages=checks.shown(checks.listed(sorted(small))),
        )
        says_class = not {"class", "classe", "code", "group", "groupe"}.isdisjoint(
            headings.words(heading)
        )
        # Children may well be the only ones with an age, beside scored adults or among newborns.
        are_everyone = is_odd(self._skeletons.total() - aged, self._skeletons.total())
        is_a_short_run = min(small) == 1 and max(small) == len(small) <= _LONGEST_LIKELY_RUN
        if says_class or (are_everyone and is_a_short_run and not self._draft.roles.get("score")):
            return question(InputError(asked).offering(_EXACT), AGES, CODES)
        if are_everyone:
            return presumed(AGES, asked, _TAKEN_AS_EXACT, CODES)
        return None

    def _as_limits(self) -> Entry | None:
        """Return the doubt on numbers far apart, which may be limits of classes, or None."""
        gaps = {age: end - age for age, end in self._ends.items() if age in self._deaths}
        apart = [age for age, gap in gaps.items() if gap > 1]
        if len(apart) < min(_FEWEST_CLASSES, max(2, len(self._ends) - 1)):
            return None
        crowded = sum(self._deaths[age] for age in apart) >= _CROWDED * len(apart)
        regular = all(age % 5 == 0 or age == 1 for age in apart)
        regular |= len(apart) > _FEWEST_CLASSES and len({gaps[age] for age in apart[1:-1]}) == 1
        asked = Message(
            '{where}: the numbers in "{name}" ({ages}) could be exact ages, or the lower limits '
            "of classes. {advice}",
            advice=Advice(
                "Say which with `age_numbers`: ages or limits.", "Say which in the codebook."
            ),
            where=self._draft.sheet.where,
            name=self._reader.name,
            ages=checks.shown(checks.listed(gaps)),
        )
        if self._is_a_table and (regular or crowded):
            as_limits = Remedy(
                Message("They are the lower limits of classes"), "age_numbers", LIMITS
            )
            return question(InputError(asked).offering(as_limits, _EXACT), LIMITS, AGES)
        if regular and crowded:
            return presumed(AGES, asked, _TAKEN_AS_EXACT, LIMITS)
        return None

    @property
    def _is_a_table(self) -> bool:
        return bool(self._draft.roles.get("count") or self._draft.roles.get("site"))

    def _refuse_upper_limits(self, spans: set[Span]) -> None:
        closed = [span for span in spans if span.upper < math.inf]
        from_birth = not any(span.lower or NAMED in span.marks for span in closed)
        if self._is_a_table and len(closed) > _FEWEST_CLASSES and from_birth:
            raise InputError(
                '{where}: every range in "{name}" starts at birth, as in a table that gives only '
                "the upper limit of each class. Write both limits, as in 5-9.",
                where=self._draft.sheet.where,
                name=self._reader.name,
            )
