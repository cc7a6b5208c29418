"""Decide what the ambiguous words of an age mean, from `age_words` or from the rest of the file."""

from collections import Counter
from collections.abc import Collection, Sequence

from paleodem.core import checks
from paleodem.core.errors import InputError, Remedy
from paleodem.core.language import Advice, Message
from paleodem.data.meanings import ANY_ADULT, Age, KnownAge, Meaning
from paleodem.reading import answers
from paleodem.reading.drafting.draft import Draft
from paleodem.reading.options import ReadOptions, entry
from paleodem.reading.words import age_grammar, age_words, cells, headings
from paleodem.reading.words.age_words import ADULT, OLDEST, USUAL, Span, Token, Vocabulary

# The mark of a span that a word of `age_words` stands for.
BY_THE_USER = "given by the user"
_UNIT_NAMES = {"years": Message("years"), "days": Message("days")}


def of_user(options: ReadOptions, starts: Collection[float] = ()) -> Vocabulary:
    """Return the vocabulary of ages that the user gave in `age_words`.

    `starts` are the ages at which the file's other classes start.
    """
    meanings = {word: _meaning(word, text) for word, text in (options.age_words or {}).items()}
    starts = {*starts, *(one.lower for one in meanings.values() if isinstance(one, Span))}
    own = {
        age_words.phrase_of(word): one if isinstance(one, str) else _closed(one, starts)
        for word, one in meanings.items()
    }
    return Vocabulary(own=own)


def _meaning(word: str, text: str) -> Span | str:
    tokens, spans = USUAL.tokens(text), age_grammar.readings(text)
    if len(tokens) == 1 and len(tokens[0].units) == 1:
        return tokens[0].units[0]
    if len(spans) != 1 or spans[0].lower > OLDEST:
        raise InputError(
            '`age_words`: in "{word}={text}", the meaning is neither an age nor a unit. Write it '
            "as juvenis=12-20, old=50+ or j=years.",
            word=checks.shown(word),
            text=checks.shown(text),
        )
    return spans[0]


def _closed(span: Span, starts: Collection[float]) -> Span:
    """Return a user's span with an exact end: both 12-20 and 13-19 stop at 20.

    A span stops at the start of another class, or else at a round age.
    """
    after = span.upper + span.step
    stops = after not in starts and (span.upper in starts or span.upper % 5 == 0)
    includes = age_grammar.COMPLETED in span.marks or not stops
    return Span(span.lower, after if includes else span.upper, 0, span.marks & ADULT.marks).marked(
        BY_THE_USER
    )


def parse(text: str) -> Meaning | None:
    """Return the range of age that a user wrote in a codebook, as in `age_words`, or None."""
    spans = age_grammar.readings(text)
    if answers.term(text, [ANY_ADULT]) or (spans and spans[0].is_any_adult):
        return ANY_ADULT
    if len(spans) != 1 or spans[0].lower > OLDEST:
        return None
    lower, upper = _closed(spans[0], ())[:2]
    return Age(lower, upper if upper > lower else lower + age_words.MONTH)


def parse_known(text: str) -> KnownAge | None:
    """Return the known age that a user wrote in a codebook, or None."""
    spans = age_grammar.readings(text)
    return KnownAge(*spans[0][:2]) if len(spans) == 1 and not spans[0].is_any_adult else None


def of_file(draft: Draft, written: Counter[str], own_headings: Sequence[str]) -> Vocabulary:
    """Return the vocabulary for a column of ages, with the ambiguous units that the file settles.

    `written` counts the texts of the column, and `own_headings` are its headings.
    """
    # Bare numbers have no word, and may be very many.
    in_words = [text for text in written if not cells.is_number(text) or draft.options.age_words]
    usual, options = USUAL.beside(in_words), draft.options
    texts = written if options.age_words else ()
    starts = {one.lower for text in texts for one in age_grammar.readings(text, usual)}
    words = Vocabulary(usual.classes, of_user(options, starts).own)
    units = list(filter(None, (age_words.unit_in(text, words) for text in own_headings)))
    tokens = {text: words.tokens(text) for text in (written if units else in_words)}
    met = {one.phrase: one for one in [*units, *(one for some in tokens.values() for one in some)]}
    for word in options.age_words or ():
        if age_words.phrase_of(word) in met:
            draft.notes.applied.add(entry("age_words", word))
    for token in (one for one in met.values() if len(one.units) > 1):
        holders = [text for text in tokens if token in units or token in tokens[text]]
        unit = _by_numbers(tokens, holders) or _by_language(draft, token, tokens, written, holders)
        if unit is not None:
            words, word = words.meaning(token.phrase, unit), " ".join(token.phrase)
            draft.say(
                Message('The unit "{word}" was read as {unit}.', word=word, unit=_UNIT_NAMES[unit])
            )
    return words


def _by_numbers(tokens: dict[str, list[Token]], holders: Sequence[str]) -> str | None:
    """Return "days" if the texts with an ambiguous unit hold a number too large for years.

    The usual codes for a missing age do not count. Otherwise None is returned.
    """
    large = {one.number for t in holders for one in tokens[t] if (one.number or 0) > OLDEST}
    return "days" if large - {999, 9999} else None


def _by_language(
    draft: Draft,
    unit: Token,
    tokens: dict[str, list[Token]],
    written: Counter[str],
    holders: Sequence[str],
) -> str | None:
    """Return "years" or "days" for an ambiguous unit such as "j", by the file's language, or None.

    `holders` are the texts that have the unit. A French heading alone gives "days" only if the unit
    is in lower case and in at most half the ages, since no cemetery is mostly of newborns.
    """
    of_years, of_days = (age_words.languages(unit.phrase, name) for name in ("years", "days"))
    in_headings = {
        code
        for heading in draft.sheet.headings
        for word in headings.words(heading)
        for code in age_words.languages((word,), "heading")
    }
    others = {one.phrase: one for some in tokens.values() for one in some if one != unit}.values()
    # Names of classes travel, and French reports have their "infans I".
    each = [age_words.languages(one.phrase) for one in others if not one.named]
    in_cells = {code for codes in each if len(codes) == 1 for code in codes}
    if of_years & (in_headings | in_cells):
        return None if of_days & in_cells else "years"
    few = 2 * sum(written[text] for text in holders) <= written.total() - written[""]
    in_capitals = any(unit.phrase[0].upper() in text for text in holders)
    has_units = any(one.units for one in others) and of_days & in_cells
    return "days" if has_units or (few and of_days & in_headings and not in_capitals) else None


def which_unit(draft: Draft, token: Token) -> InputError:
    """Return the question on a unit that the file does not settle."""
    word = " ".join(token.phrase)
    error = InputError(
        '{where}: the unit "{word}" could be days (jours) or years (Jahre, jaar). {advice}',
        advice=Advice(
            'Say which with `age_words`: "{word}=days" or "{word}=years".',
            "Write the unit in full in the file, or give the ages of each such value in the "
            "codebook.",
            word=word,
        ),
        where=draft.sheet.where,
        word=word,
    )
    return error.offering(
        *(
            Remedy(
                Message('"{word}" means {meaning}', word=word, meaning=_UNIT_NAMES[unit]),
                "age_words",
                f"{word}={unit}",
            )
            for unit in token.units
        )
    )
