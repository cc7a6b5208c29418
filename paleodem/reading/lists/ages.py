"""Draft the meaning of each value of a list's ages. A column is read as one scheme."""

import math
import re
from collections import Counter
from collections.abc import Collection, Mapping

from paleodem.core import checks
from paleodem.core.errors import InputError, Remedy
from paleodem.core.language import Advice, Message, joined
from paleodem.data.age_ranges import ADULTHOOD
from paleodem.data.codebook import (
    GIVEN,
    VALUE,
    Entry,
    Key,
    assumed,
    by_rule,
    doubtful,
    presumed,
    question,
)
from paleodem.data.meanings import ANY_ADULT, LEFT_OUT, MISSING, Age, KnownAge, Meaning, wording
from paleodem.reading.drafting.draft import Draft, is_odd
from paleodem.reading.drafting.given import UnfitAnswer
from paleodem.reading.individuals import Individuals, age_text
from paleodem.reading.lists import age_meanings, age_numbers
from paleodem.reading.lists.age_cells import AgeCells, end_of
from paleodem.reading.words import age_grammar, cells
from paleodem.reading.words.age_grammar import (
    ABOUT,
    COMPLETED,
    EXPLAINED,
    NAMED,
    ONE_UNIT,
    POINT,
    RIGHT_CLOSED,
    TWO_UNITS,
)
from paleodem.reading.words.age_words import Span

# A last class that ends so late, and is wider than this, is an open class written with a code.
_CLOSING_AGE, _WIDEST_CLASS = 99, 20
# Nobody writes of a skeleton younger than this that it is "so old or over".
_YOUNGEST_OPEN = 15
_MIDDLE_CLASSES = {"middle_adult", "mature_adult", "maturus"}
_MIDDLE_AGE = Age(35, 50)


def draft_known(draft: Draft, reader: AgeCells, people: Individuals) -> None:
    """Draft the known age that each text of these `people` stands for. "Adult" is no such age."""

    def propose(text: str) -> Entry:
        if (span := reader.spans.get(text) or reader.span_of(text)) is None:
            return Entry(MISSING)
        if span.is_any_adult:
            raise reader.unreadable(text, text)
        age = KnownAge(span.lower, span.upper)
        return _as_marked(reader, text, span, age) or Entry(age)

    tally = Counter(map(age_text, people.age_parts()))
    meanings = draft.values(reader.columns[0], propose, age_meanings.parse_known, tally)
    _refuse_left_out(draft, reader.columns[0], meanings)


def draft_ranges(
    draft: Draft, reader: AgeCells, people: Individuals, in_scores: Mapping[int, Counter[str]]
) -> None:
    """Draft the ranges of age of a site's skeletons. `in_scores` are those among the scores."""
    texts = list(map(age_text, people.age_parts()))
    skeletons = Counter[str]()
    for text, weight in zip(texts, people.weights().tolist(), strict=True):
        skeletons[text] += weight
    scheme = _Scheme(draft, reader, skeletons)
    tallies = {reader.columns[0]: Counter(texts), **in_scores}
    for index, tally in tallies.items():
        in_order = sorted(tally, key=lambda text: reader.spans.get(text, Span(math.inf, 0))[:2])
        ordered = {text: tally[text] for text in in_order}
        meanings = draft.values(index, scheme.entry, age_meanings.parse, ordered)
        _refuse_left_out(draft, index, meanings)
        _tell_users_words(draft, reader, meanings)


def _tell_users_words(
    draft: Draft, reader: AgeCells, meanings: Mapping[str, Meaning | None]
) -> None:
    """Say which ages the words of `age_words` were given, as "10-20" may include 20 or not."""
    told = [
        Message('"{value}" = {meaning}', value=checks.shown(text), meaning=wording(meaning))
        for text, meaning in meanings.items()
        if meaning and (span := reader.spans.get(text)) and age_meanings.BY_THE_USER in span.marks
    ]
    if told:
        draft.say(Message("By `age_words`: {values}.", values=joined(told, ", ")))


def _refuse_left_out(draft: Draft, index: int, meanings: Mapping[str, Meaning | None]) -> None:
    """Refuse an age that the codebook leaves out, unless it is one cell: only those select rows."""
    for text in (text for text, meaning in meanings.items() if meaning == LEFT_OUT):
        shown = Message("{name}: {value}", name=text, value=wording(LEFT_OUT))
        key = Key(VALUE, draft.sheet.names[index], text)
        raise UnfitAnswer(draft.sheet.where, shown, draft.codebook, key)


def _as_marked(reader: AgeCells, text: str, span: Span, age: Meaning) -> Entry | None:
    """Return the entry of an age whose own wording calls for a remark, or None if it needs none."""
    if age_meanings.BY_THE_USER in span.marks:
        return Entry(age, GIVEN)
    if text in reader.coded and NAMED not in span.marks:
        warning = Message(
            "A number that `missing` lists is also an age, and was taken at its value. If it means "
            'an unknown age, add "{name}={code}" to that list.',
            name=reader.name,
            code=",".join(dict.fromkeys(reader.coded.values())),
        )
        return doubtful(age, warning, MISSING)
    if ONE_UNIT in span.marks:
        warning = Message(
            "Both numbers were read as months. If the first is years, write its unit."
        )
        return doubtful(age, warning)
    if NAMED in span.marks:
        why = Message(
            "Named ages were given their usual limits, and {advice}.",
            advice=Advice("`age_words` gives others", "you can give others in the codebook"),
        )
        return assumed(age, why)
    if ABOUT in span.marks:
        return assumed(age, Message("Approximate ages were taken as written."))
    if TWO_UNITS in span.marks:
        return assumed(age, Message("The first number was read as years."))
    return None


class _Scheme:
    """How one column writes its ranges of age, as settled from its distinct values.

    `skeletons` counts the skeletons that have each text.
    """

    def __init__(self, draft: Draft, reader: AgeCells, skeletons: Counter[str]) -> None:
        self._draft, self._reader, self._skeletons = draft, reader, skeletons
        spans = {reader.spans[text] for text in skeletons.keys() & reader.spans.keys()}
        cut = [span.upper for span in spans if RIGHT_CLOSED in span.marks and span.upper < math.inf]
        # (4,9] and (9,14] are classes of completed years. (5,10] and (10,15] may be of exact ages.
        self._cuts_whole_years = 2 * sum(upper % 5 == 4 for upper in cut) > len(cut)
        self._numbers = age_numbers.Numbers(draft, reader, skeletons)
        self._rule, self._stopping, self._exceptions = _last_years(set(map(self._uncut, spans)))

    def _uncut(self, span: Span) -> Span:
        """Return a span, with R's (4,9] rewritten as 5-9 if the column cuts whole years."""
        if RIGHT_CLOSED in span.marks and self._cuts_whole_years:
            return Span(span.lower + 1, span.upper, 1, span.marks)
        return span

    def entry(self, text: str) -> Entry:
        """Return the entry of one text of the column."""
        reader = self._reader
        if (span := reader.spans.get(text) or reader.span_of(text)) is None:
            return Entry(MISSING)
        if span.is_any_adult:
            return self._of_an_adult(text, span)
        if entry := self._numbers.entry(text, span):
            return entry
        whole = self._uncut(span)
        age = Age(whole.lower, end_of(whole, whole[:3] not in self._stopping))
        if EXPLAINED in span.marks and re.fullmatch(r"[^\d(\[:=,]+[1-4]", text):
            asked = Message(
                '{where}: "{value}" could be a numbered class, or an age in years. {advice}',
                advice=Advice("Say what it means with `age_words`.", "Say which in the codebook."),
                where=reader.where(text),
                value=checks.shown(text),
            )
            return question(asked, age)
        entry = self._of_an_open_end(text, span, age) or _as_marked(reader, text, span, age)
        return entry or self._of_a_range(whole, age)

    def _of_a_range(self, span: Span, age: Age) -> Entry:
        """Return the entry of an age in figures, with the rule that gave it its end, if any."""
        if RIGHT_CLOSED in span.marks and self._cuts_whole_years:
            return assumed(age, Message("R's brackets were taken to cut completed years."))
        if RIGHT_CLOSED in span.marks:
            return assumed(age, Message("R's brackets were taken to cut exact ages."))
        if span[:3] in self._exceptions:
            return assumed(
                age, Message("For their last year, some ranges were read unlike the others.")
            )
        has_last_year = span.step and span.upper > span.lower and COMPLETED not in span.marks
        return by_rule(age, self._rule) if has_last_year else Entry(age)

    def _of_an_open_end(self, text: str, span: Span, age: Age) -> Entry | None:
        """Return the entry of a range closed by a code such as 100, or of a child's with no end.

        The first is taken as an open class, and the second as that one age. Any other gives None.
        """
        is_wide = _CLOSING_AGE <= span.upper < math.inf and span.upper - span.lower > _WIDEST_CLASS
        # The end of "68 ± 38" is computed, and so is no code.
        is_written = span.step > 0 or text.startswith(("[", "(", "]"))
        if is_wide and is_written and span.lower >= _YOUNGEST_OPEN and NAMED not in span.marks:
            why = Message("A closing age such as 100 or 120 was taken to leave the class open.")
            return assumed(Age(span.lower, math.inf), why, age)
        lower, *upper = self._reader.ends(text)
        if upper == [""] and span.lower < _YOUNGEST_OPEN and cells.is_number(lower):
            (single,) = age_grammar.readings(lower, unit=self._reader.unit)
            why = Message("A child's age with no upper end was taken as that one age.")
            return assumed(Age(span.lower, end_of(single)), why, age)
        return None

    def _of_an_adult(self, text: str, span: Span) -> Entry:
        """Return the entry of a word for any adult, which may also name the middle class."""
        reader = self._reader
        if age_meanings.BY_THE_USER in span.marks:
            return Entry(ANY_ADULT, GIVEN)
        is_bare = reader.words.beside([text]).classes & {"adult", "grown_up"}
        classes = reader.words.classes
        if not is_bare or classes & _MIDDLE_CLASSES or not classes >= {"young_adult", "old_adult"}:
            return Entry(ANY_ADULT)
        adults = sum(
            count
            for other, count in self._skeletons.items()
            if other in reader.spans and reader.spans[other].lower >= ADULTHOOD
        )
        asked = Message(
            '{where}: between young and old adults, "{value}" could be the middle class, or an '
            "adult of unknown age. {advice}",
            advice=Advice(
                'Say which with `age_words`: "{value}=35-50" or "{value}=adult".',
                "Say which in the codebook.",
                value=checks.shown(text),
            ),
            where=reader.where(text),
            value=checks.shown(text),
        )
        if is_odd(self._skeletons[text], adults):
            taken = Message("It was taken for an unknown age.")
            return presumed(ANY_ADULT, asked, taken, _MIDDLE_AGE)
        remedies = [
            Remedy(
                Message('"{word}" means {meaning}', word=text, meaning=wording(meaning)),
                "age_words",
                f"{text}={typed}",
            )
            for meaning, typed in ((_MIDDLE_AGE, "35-50"), (ANY_ADULT, "adult"))
        ]
        return question(InputError(asked).offering(*remedies), _MIDDLE_AGE, ANY_ADULT)


def _last_years(
    spans: Collection[Span],
) -> tuple[Message, Collection[tuple[float, ...]], Collection[tuple[float, ...]]]:
    """Return a column's rule on last years, the ranges that stop short, and its exceptions.

    0-5 and 5-10 stop short of their last year, and 0-4 and 5-9 do not. A range is given as its
    (lower, upper, step).
    """
    whole = {span[:3] for span in spans if span.step and COMPLETED not in span.marks}
    whole = {(lower, upper, step) for lower, upper, step in whole if upper > lower}
    ranges = (span for span in spans if POINT not in span.marks and not span.is_any_adult)
    starts = {round(span.lower, 6) for span in ranges}
    touching = {ends for ends in whole if round(ends[1], 6) in starts}
    following = {ends for ends in whole if round(ends[1] + ends[2], 6) in starts}
    # One inventory may have both 5-9 and 20-30: round limits keep their evident sense.
    rounded = {(a, b, step) for a, b, step in whole if step == 1 and (a % 5 == 0 or a == 1)}
    if len(touching) > len(following):
        rule = Message("The ranges touch, so each stops where the next starts: 5-10 ends at 10.")
        exceptions = {ends for ends in rounded - touching if ends[1] % 5 == 4}
        return rule, whole - exceptions, exceptions
    rule = Message("A range includes its last year: 5-9 runs up to the tenth birthday.")
    round_ends = {ends for ends in rounded if ends[1] % 5 == 0 or ends[1] == 1}
    exceptions = round_ends & touching - following
    return rule, exceptions, exceptions
