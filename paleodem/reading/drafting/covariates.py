"""Draft the columns of covariates: features, such as a lesion, that may affect the age at death.

A blank cell means "not observable", never "absent".
"""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from paleodem.core import checks, labels
from paleodem.core.errors import InputError, Remedy
from paleodem.core.language import Message, setting
from paleodem.data.codebook import (
    ASSUMED,
    CERTAIN,
    GIVEN,
    SCHEME,
    WAITING,
    Entry,
    assumed,
    doubtful,
    question,
)
from paleodem.data.covariates import ACQUIRED, CATEGORIES, FIXED, NUMBER, SEX, YES_OR_NO
from paleodem.data.meanings import MISSING, NO, YES, Category, Meaning, Quantity
from paleodem.reading.drafting import categories, counts
from paleodem.reading.drafting.draft import Draft, Parser, is_odd, one_of
from paleodem.reading.options import column_and_code, spelling
from paleodem.reading.words import answers as yes_or_no
from paleodem.reading.words import cells, covariate_words, headings, sexes

TAKEN_ROLES = ("score", "age", "group", "id", "count", "side")
MOST_CATEGORIES = _MOST_COLUMNS = 8
# So few whole numbers may be codes, of periods say. Categories assume less of them.
_MOST_CODES = 6
# Among fewer cells, a value that comes once may be a category of its own.
_LEAST_FOR_A_SLIP = 10
_AS_A_NUMBER = ("number", "nombre")
_USUAL_CODES = (9, 99, 999, 9999, -1, -9, -99, -999)
# A value is far from the others, or very far, if its gap to them is so many times their range.
_FAR, _VERY_FAR = 1.5, 3
_OF_CATEGORIES = frozenset(
    headings.words(
        "type phase periode period code classe class categorie category groupe group "
        "secteur sector zone orientation position site"
    )
)
_OF_COUNTS = frozenset(headings.words("n nb nbr nombre number count total anzahl"))


def claim_columns(draft: Draft) -> None:
    """Reserve the columns that `covariates`, or else the codebook, names for hazard ratios."""
    listed = draft.in_codebook("covariate")
    if draft.options.covariates and not (listed and draft.options.rank):
        draft.claim("covariate", list(_asked(draft)), Entry("covariate", GIVEN))
        draft.apply("covariates")
    elif listed:
        draft.claim("covariate", listed)
    if "covariate" in draft.roles:
        checks.items(draft.roles["covariate"], setting("covariates"), _MOST_COLUMNS)


def _asked(draft: Draft) -> dict[int, list[str]]:
    """Return, by the index of each column of `covariates`, the words typed after its "=".

    A column may be named more than once, and its heading may hold a comma or an equals sign.
    """
    sheet, choices = draft.sheet, dict[int, list[str]]()
    for given in draft.options.covariates or ():
        pieces = re.split("( *[,;] *)", given)
        while pieces:
            # The longest start that is a heading, with or without a choice, or else the first item.
            starts = ("".join(pieces[:size]) for size in range(len(pieces), 0, -2))
            text = next((start for start in starts if _term(draft, start)), pieces[0])
            name, choice = _term(draft, text) or (column_and_code(text)[0] or text, "")
            of_column = choices.setdefault(sheet.index_of(name, setting("covariates")), [])
            of_column += filter(None, [choice])
            pieces = re.split("( *[,;] *)", "".join(pieces)[len(text) :])[2:]
    return choices


def _term(draft: Draft, text: str) -> tuple[str, str] | None:
    """Return the heading and the choice in "period" or "period=early"; None for no heading."""
    if draft.sheet.find(text) is not None:
        return text, ""
    name, _, choice = text.rpartition("=")
    is_term = draft.sheet.find(name.strip()) is not None and not re.search("[,;]", choice)
    return (name.strip(), choice.strip()) if is_term else None


def draft_covariates(draft: Draft) -> None:
    """Draft the kind, the values, the baseline and the timing of each covariate."""
    is_by_flag = not (draft.options.rank and draft.in_codebook("covariate"))
    asked = _asked(draft) if is_by_flag else {}
    for index in draft.roles.get("covariate", ()):
        if any(index in draft.roles.get(role, ()) for role in TAKEN_ROLES):
            raise InputError(
                "{where}: it already serves for the ages, the groups or the identifiers, so it "
                "cannot be among the `covariates` too. Leave it out of one or the other.",
                where=draft.where(index),
            )
        _Column(draft, index, asked.get(index, [])).draft()


class _Column:
    """The drafter of one covariate. `words` are those typed after its heading in `covariates`."""

    def __init__(self, draft: Draft, index: int, words: Sequence[str]) -> None:
        self._draft, self._index, self._name = draft, index, draft.sheet.names[index]
        written = set(map(spelling, draft.sheet.tally(index)))
        # A word that is also one of the values is a baseline: a category may be called "fixed".
        timings = {w: covariate_words.timing_named(w) for w in words if spelling(w) not in written}
        self._timings = set(filter(None, timings.values()))
        self._choice = next((word for word in reversed(words) if not timings.get(word)), "")
        self._tally = Counter(draft.stated(index))
        for cell, count in draft.sheet.tally(index).items():
            if cells.is_missing(cell) and not draft.flags.is_code(index, cell):
                self._tally[cell] = count  # "-" and "none" may mean no.
        self._keys = {cell: spelling(cells.certain(cell)) for cell in self._tally}
        every = set(self._keys.values())
        self._said = yes_or_no.meanings(
            {k for k in every if not yes_or_no.may_be_not_observed(k, every)}
        )
        self._is_no_unclear = yes_or_no.may_be_not_observed("no", every)
        self._tally = Counter({c: n for c, n in self._tally.items() if not self._is_blank(c)})
        self._kept_codes = self._plausible_codes()
        self._tally.update(self._kept_codes)
        self._keys |= {cell: spelling(cell) for cell in self._kept_codes}
        if self._kept_codes:
            self._said = yes_or_no.meanings({self._keys[cell] for cell in self._tally})
        self._numbers = {c: n for c in self._tally if (n := _number(cells.certain(c))) is not None}
        self._far = _far_values(self._numbers, self._tally) if not self._has_baseline else {}

    @property
    def _has_baseline(self) -> bool:
        return bool(self._choice) and labels.folded(self._choice) not in _AS_A_NUMBER

    def _is_blank(self, cell: str) -> bool:
        key = spelling(cells.certain(cell))
        return (key == "no" and self._is_no_unclear) or (
            cells.is_missing(cell) and key not in self._said
        )

    def _plausible_codes(self) -> dict[str, int]:
        """Return the codes of `missing` that belong to the scores or the ages, and suit this column.

        Such is the 0 of a lesion scored 0 or 1, where 0 also means that there is no stage.
        """
        draft, sheet = self._draft, self._draft.sheet
        measured = [*draft.roles.get("score", ()), *draft.roles.get("age", ())]
        theirs = {spelling(c) for i in measured for c in sheet.tally(i) if draft.options.is_code(c)}
        codes = {
            cell: count
            for cell, count in sheet.tally(self._index).items()
            if theirs
            and spelling(cell) in theirs
            and cells.is_number(cell)
            and not draft.flags.is_own_code(self._index, cell)
        }
        numbers = {c: n for c in (*self._tally, *codes) if (n := _number(c)) is not None}
        far = _far_values(numbers, self._tally + Counter(codes))
        return {
            cell: n for cell, n in codes.items() if cell not in far and len(numbers) > len(codes)
        }

    def draft(self) -> None:
        """Write the column's schemes and values in the codebook."""
        draft, columns = self._draft, [self._index]
        kind = draft.scheme(
            columns, "kind", self._kind(), one_of(SEX, YES_OR_NO, NUMBER, CATEGORIES)
        )
        readers: dict[object, tuple[Callable[[str], Entry], Parser]] = {
            SEX: (self._as_sex, categories.parse_sex),
            YES_OR_NO: (self._as_yes_or_no, one_of(YES, NO)),
            NUMBER: (self._as_number, counts.parse_quantity),
            CATEGORIES: (self._category_proposer(), categories.parser(self._tally)),
            None: (lambda _: WAITING, lambda _: None),
        }
        propose, parse = readers[kind]
        meanings = draft.values(self._index, lambda cell: self._entry(cell, propose), parse)
        if kind in (SEX, YES_OR_NO, CATEGORIES) and None not in meanings.values():
            self._draft_baseline(meanings, parse)
        if len(self._timings) > 1:
            raise InputError(
                "{where}: `covariates` gives it both as fixed and as acquired. Keep only one.",
                where=draft.where(self._index),
            )
        timing = Entry(covariate_words.timing_of_heading(self._name) or "unknown", ASSUMED)
        if self._timings:
            timing = Entry(self._timings.pop(), GIVEN)
        draft.scheme(columns, "timing", timing, one_of(FIXED, ACQUIRED, "unknown"))

    def _draft_baseline(self, meanings: Mapping[str, Meaning | None], parse: Parser) -> None:
        """Write the level that the others are compared with, if the user chose one."""
        if self._has_baseline:
            by_spelling = {spelling(c): own for c, own in meanings.items() if own != MISSING}
            if spelling(self._choice) not in by_spelling:
                checks.choice(self._choice, setting("covariates"), list(self._tally))
            self._draft.scheme(
                [self._index], "baseline", Entry(by_spelling[spelling(self._choice)], GIVEN), parse
            )
        elif "baseline" in self._draft.answered(SCHEME, self._name):
            self._draft.scheme([self._index], "baseline", WAITING, parse)

    def _kind(self) -> Entry:
        """Return the column's kind, by its heading and the bulk of its values."""
        bulk = Counter({cell: n for cell, n in self._tally.items() if cell not in self._far})
        heading = self._draft.sheet.headings[self._index]
        if self._choice and not self._has_baseline:
            return Entry(NUMBER, GIVEN)
        if (
            sexes.is_heading(heading)
            and len({categories.sex_of(c, heading) for c in bulk} - {None}) > 1
        ):
            return Entry(SEX)
        unsaid = sum(count for cell, count in bulk.items() if self._keys[cell] not in self._said)
        has_a_slip = unsaid == 1 and bulk.total() >= _LEAST_FOR_A_SLIP and not self._is_graded(bulk)
        if (
            any(self._said.values())
            and (not unsaid or has_a_slip)
            and not categories.legend_in(heading)
        ):
            return Entry(YES_OR_NO)
        numbers = {cell: number for cell, number in self._numbers.items() if cell in bulk}
        fractions = sum(bulk[cell] for cell, number in numbers.items() if number % 1)
        distinct = {number for number in numbers.values() if not number % 1}
        if self._choice or 2 * sum(map(bulk.__getitem__, numbers)) < bulk.total():
            return Entry(CATEGORIES)
        is_measured = len(set(numbers.values())) > 2 and not is_odd(fractions, bulk.total())
        if is_measured or any(map(cells.is_share, numbers)):
            return Entry(NUMBER)
        return self._kind_of_whole_numbers(distinct, set(headings.words(heading)))

    def _is_graded(self, bulk: Counter[str]) -> bool:
        """Return whether every value is a grade, as in 0, 1, 2 or absent, présent, sévère."""
        is_whole = all(not number % 1 for number in self._numbers.values())
        return is_whole and bool(covariate_words.in_order_of_grade(list(bulk)))

    def _kind_of_whole_numbers(self, distinct: set[float], words: set[str]) -> Entry:
        """Return the kind of a column of whole numbers, which may be a quantity or codes."""
        if len(distinct) <= _MOST_CODES:
            return Entry(CATEGORIES)
        is_a_run = max(distinct) - min(distinct) < len(distinct) + 1 and min(distinct) in (0, 1)
        says_categories = words & _OF_CATEGORIES and not words & _OF_COUNTS
        if words & _OF_COUNTS or not (
            says_categories or (is_a_run and len(distinct) <= MOST_CATEGORIES)
        ):
            return Entry(NUMBER)
        asked = Message(
            "{where}: its numbers ({values}) could be a quantity, or the codes of categories. In "
            "`covariates`, write {name}=number for a quantity, or {name}={first} to compare the "
            "categories with that one.",
            where=self._draft.where(self._index),
            values=checks.shown(checks.listed(sorted(distinct))),
            name=self._name,
            first=f"{min(distinct):g}",
        )
        if says_categories:
            return question(asked, CATEGORIES, NUMBER)
        taken = Message("They were taken as a quantity.")
        return doubtful(
            NUMBER, Message("{question} {answer}", question=asked, answer=taken), CATEGORIES
        )

    def _entry(self, cell: str, propose: Callable[[str], Entry]) -> Entry:
        """Return the entry of a value: missing, odd, or as `propose` reads the column's kind."""
        if self._draft.flags.is_code(self._index, cell) and cell not in self._kept_codes:
            return Entry(MISSING, GIVEN)
        if spelling(cells.certain(cell)) == "no" and self._is_no_unclear:
            return self._not_observed(cell, propose)
        if cell not in self._tally:
            return Entry(MISSING) if cells.is_missing(cell) else propose(cell)
        entry = propose(cell)
        if cell in self._far:
            return self._far_value(cell, entry.meaning)
        if entry.meaning and cell in self._kept_codes:
            kept = Message(
                "A code of `missing` that belongs to another column is a possible value here, and "
                'was kept. If it is a code here too, name the column, as in "{name}={code}".',
                name=self._name,
                code=min(self._kept_codes),
            )
            return doubtful(entry.meaning, kept, MISSING)
        if entry.meaning and entry.basis == CERTAIN and cells.certain(cell) != cell:
            return assumed(
                entry.meaning, Message("Doubtful values were taken as certain."), MISSING
            )
        return entry

    def _not_observed(self, cell: str, propose: Callable[[str], Entry]) -> Entry:
        """Return the entry of "NO", in a column that has another word for no."""
        if "non" in self._keys.values():
            return assumed(MISSING, Message('"NO" was read as "non observable".'), NO)
        asked = InputError(
            '{where}: "{value}" could mean no, or "non observable". If nothing could be observed, '
            'give "{name}={value}" as `missing`.',
            where=self._draft.place(self._index, cell),
            value=cell,
            name=self._name,
        )
        return question(asked, MISSING, NO if propose == self._as_yes_or_no else Category(cell))

    def _far_value(self, cell: str, meaning: Meaning | None) -> Entry:
        """Return the doubt on a number that lies far from the column's others."""
        asked = Message(
            "{where}: {code} lies far from the other values. Correct it, or give {name}={code} as "
            "`missing` if nothing could be observed. If it is a true value, say so in the `codebook`.",
            where=self._draft.place(self._index, cell),
            code=checks.shown(cell),
            name=self._name,
        )
        is_code = self._numbers[cell] in _USUAL_CODES
        if meaning and (self._choice if is_code else not self._far[cell]):
            return doubtful(meaning, asked, MISSING)
        label = Message("{code} means not observable", code=cell)
        error = InputError(asked).offering(Remedy.missing(label, cell, self._name))
        return question(error, MISSING, *filter(None, [meaning]))

    def _misfit(self, cell: str, *choices: Meaning) -> Entry:
        asked = Message(
            '{where}: "{value}" is unlike the other values of "{name}". Correct it, or give '
            '"{name}={value}" as `missing` if nothing could be observed.',
            where=self._draft.place(self._index, cell),
            value=checks.shown(cell),
            name=self._name,
        )
        return question(asked, MISSING, *choices)

    def _as_sex(self, cell: str) -> Entry:
        sex = categories.sex_of(cell, self._draft.sheet.headings[self._index])
        why = Message("Some sexes were not understood, and were taken as unknown. Write F or M.")
        return Entry(sex) if sex else assumed(MISSING, why)

    def _as_yes_or_no(self, cell: str) -> Entry:
        if (said := self._said.get(spelling(cells.certain(cell)))) is None:
            return self._misfit(cell, YES, NO)
        return Entry(YES if said else NO)

    def _as_number(self, cell: str) -> Entry:
        figures = cells.certain(cell).removesuffix("%").strip()
        if not cells.is_number(figures):
            return self._misfit(cell)
        where = self._draft.place(self._index, cell)
        return Entry(Quantity(self._draft.sheet.numbers.value(figures, where)))

    def _category_proposer(self) -> Callable[[str], Entry]:
        """Return the function that gives the category of a value."""
        plain = Counter[str]()
        for cell, count in self._tally.items():
            plain[cells.certain(cell)] += count
        category = categories.proposer(self._draft, self._index, plain, spelling)
        legend = categories.legend_in(self._draft.sheet.headings[self._index])
        whole = {cell for cell, number in self._numbers.items() if not number % 1}
        others = self._tally.total() - sum(map(self._tally.__getitem__, whole))

        def propose(cell: str) -> Entry:
            if cell in legend:
                return Entry(Category(legend[cell]))
            if others == 1 and self._tally.total() >= _LEAST_FOR_A_SLIP and cell not in whole:
                return self._misfit(cell, Category(cell))
            return category(cells.certain(cell))

        return propose


def _number(cell: str) -> float | None:
    """Return the number in a cell, which may be a percentage, or None."""
    figures = cell.removesuffix("%").strip()
    return cells.plain_number(figures) if cells.is_number(figures) else None


def _far_values(numbers: Mapping[str, float], tally: Mapping[str, int]) -> dict[str, bool]:
    """Return the cells whose numbers lie far from the bulk, each with whether it is very far.

    The bulk grows from the middle of the column for as long as no gap is wide. A usual code, such
    as 9 among 0 and 1, is never part of its start, however often it comes.
    """
    start = [cell for cell in numbers if numbers[cell] not in _USUAL_CODES]
    if not start:
        return {}
    values = np.repeat([numbers[cell] for cell in start], [tally[cell] for cell in start])
    low, high = np.quantile(values, [0.1, 0.9], method="closest_observation").tolist()
    if len(values) < _LEAST_FOR_A_SLIP or low == high:
        low, high = values.min(), values.max()
    above = sorted({number for number in numbers.values() if number > high}, reverse=True)
    below = sorted({number for number in numbers.values() if number < low})
    while True:
        reach = _FAR * max(1, high - low)
        if above and above[-1] - high <= reach:
            high = above.pop()
        elif below and low - below[-1] <= reach:
            low = below.pop()
        else:
            break
    # Counts of objects have a long tail, and measurements, which stay well above 0, have none.
    limit = 0 if low > high - low else _VERY_FAR * max(1, high - low)
    gaps = {cell: max(number - high, low - number) for cell, number in numbers.items()}
    return {cell: gap > limit for cell, gap in gaps.items() if gap > 0}
