"""Draft the columns of covariates: features, such as a lesion, that may affect the age at death.

A blank cell means "not observable", never "absent".
"""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence

from paleodem.core import checks, labels
from paleodem.core.errors import InputError, Remedy
from paleodem.core.language import Advice, Message, setting
from paleodem.data.codebook import (
    ASSUMED,
    CERTAIN,
    GIVEN,
    SCHEME,
    WAITING,
    Entry,
    assumed,
    doubtful,
    presumed,
    question,
)
from paleodem.data.covariates import ACQUIRED, CATEGORIES, FIXED, NUMBER, SEX, YES_OR_NO
from paleodem.data.meanings import MISSING, NO, YES, Category, Meaning, Quantity
from paleodem.reading.drafting.draft import Draft, is_odd, one_of
from paleodem.reading.drafting.given import Parser
from paleodem.reading.lists import categories, counts, covariate_columns, far_values
from paleodem.reading.options import spelling
from paleodem.reading.words import answers as yes_or_no
from paleodem.reading.words import cells, covariate_words, headings, sexes

TAKEN_ROLES = ("score", "age", "group", "id", "count", "side")
MOST_CATEGORIES = 8
# So few whole numbers may be codes, of periods say. Categories assume less of them.
_MOST_CODES, _LARGEST_CODE = 6, 20
# Among fewer cells, a value that comes once may be a category of its own.
_LEAST_FOR_A_SLIP = 10
_AS_A_NUMBER = ("number", "nombre")
_OF_CATEGORIES = frozenset(
    headings.words(
        "type phase periode period code classe class categorie category groupe group "
        "secteur sector zone site"
    )
)
_OF_COUNTS = frozenset(headings.words("n nb nbr nombre number count total anzahl"))


def draft_covariates(draft: Draft) -> None:
    """Draft the kind, the values, the baseline and the timing of each covariate."""
    is_by_flag = not (draft.options.rank and draft.in_codebook("covariate"))
    asked = covariate_columns.asked(draft) if is_by_flag else {}
    for index in draft.roles.get("covariate", ()):
        if any(index in draft.roles.get(role, ()) for role in TAKEN_ROLES):
            raise InputError(
                "{where}: it already serves for the ages, the groups or the identifiers, so it "
                "cannot be {a_covariate} too. Leave it out of one or the other.",
                a_covariate=Advice("among the `covariates`", "a covariate"),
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
        self._tally, stated = Counter[str](), draft.stated(index)
        for cell, count in draft.selected(index).items():
            value = draft.flags.merged(index, cell)
            # "-" and "none" may mean no.
            is_word = cell and cells.is_missing(cell) and not draft.flags.is_code(index, cell)
            if is_word or value in stated:
                self._tally[value] += count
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
        self._has_many = self._tally.total() >= _LEAST_FOR_A_SLIP
        self._numbers = {c: n for c in self._tally if (n := _number(cells.certain(c))) is not None}
        self._far = far_values.find(self._numbers, self._tally) if not self._has_baseline else {}

    @property
    def _has_baseline(self) -> bool:
        return bool(self._choice) and labels.folded(self._choice) not in _AS_A_NUMBER

    def _is_blank(self, cell: str) -> bool:
        key = spelling(cells.certain(cell))
        return (key == "no" and self._is_no_unclear) or (
            cells.is_missing(cell) and key not in self._said
        )

    def _plausible_codes(self) -> dict[str, int]:
        """Return the codes of `missing` that the scores or ages use, and that suit this column.

        Such is the 0 of a lesion scored 0 or 1, where 0 also means that there is no stage.
        """
        draft, sheet = self._draft, self._draft.sheet
        measured = draft.scores_and_ages()
        theirs = {spelling(c) for i in measured for c in sheet.tally(i) if draft.options.is_code(c)}
        codes = {
            cell: count
            for cell, count in sheet.tally(self._index).items()
            if theirs
            and spelling(cell) in theirs
            and cells.is_number(cell)
            and not draft.flags.is_own_code(self._index, cell)
        }
        if not codes:
            return {}
        numbers = {c: n for c in (*self._tally, *codes) if (n := _number(c)) is not None}
        far = far_values.find(numbers, self._tally + Counter(codes))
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
            YES_OR_NO: (self._as_yes_or_no, _parse_yes_or_no),
            NUMBER: (self._as_number, counts.parse_quantity),
            None: (lambda _: WAITING, lambda _: None),
        }
        if kind == CATEGORIES:
            readers[kind] = self._category_proposer(), categories.parser(self._tally)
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
        elif "baseline" in self._draft.given.written(SCHEME, self._name):
            self._draft.scheme([self._index], "baseline", WAITING, parse)

    def _kind(self) -> Entry:
        """Return the column's kind, by its heading and the bulk of its values."""
        bulk = Counter({cell: n for cell, n in self._tally.items() if not self._far.get(cell)})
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
        have_units = (
            2 * sum(bulk[cell] for cell in numbers if not cells.is_number(cells.certain(cell)))
            > bulk.total()
        )
        if is_measured or have_units:
            return Entry(NUMBER)
        return self._kind_of_whole_numbers(distinct, set(headings.words(heading)))

    def _is_graded(self, bulk: Counter[str]) -> bool:
        """Return whether every value is a grade, as in 0, 1, 2 or absent, présent, sévère."""
        whole = [cell for cell in bulk if cell in self._numbers and not self._numbers[cell] % 1]
        if any(cell in self._numbers for cell in bulk):
            return len(whole) == len(bulk)
        return bool(covariate_words.in_order_of_grade(list(bulk)))

    def _kind_of_whole_numbers(self, distinct: set[float], heading_words: set[str]) -> Entry:
        """Return the kind of a column of whole numbers, which may be a quantity or codes."""
        if len(distinct) <= _MOST_CODES:
            return Entry(CATEGORIES)
        is_a_run = max(distinct) - min(distinct) <= len(distinct) and min(distinct) in (0, 1)
        says_categories = heading_words & _OF_CATEGORIES and max(distinct) <= _LARGEST_CODE
        may_be_codes = says_categories or (is_a_run and len(distinct) <= MOST_CATEGORIES)
        if heading_words & _OF_COUNTS or not may_be_codes:
            return Entry(NUMBER)
        asked = Message(
            "{where}: its numbers ({values}) could be a quantity, or the codes of categories. "
            "{advice}",
            advice=Advice(
                "In `covariates`, write {name}=number for a quantity, or {name}={first} to "
                "compare the categories with that one.",
                "In the codebook, set its kind to “number” or to “categories”.",
                name=self._name,
                first=f"{min(distinct):g}",
            ),
            where=self._draft.where(self._index),
            values=checks.shown(checks.listed(sorted(distinct))),
        )
        if says_categories:
            return question(asked, CATEGORIES, NUMBER)
        taken = Message("They were taken as a quantity.")
        return presumed(NUMBER, asked, taken, CATEGORIES)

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
            "{advice}.",
            advice=self._mark_as_missing(cell),
            where=self._draft.place(self._index, cell),
            value=cell,
        )
        return question(asked, MISSING, NO if propose == self._as_yes_or_no else Category(cell))

    def _mark_as_missing(self, value: str) -> Advice:
        """Return the advice to declare that a value of this column means "missing"."""
        return Advice(
            'give "{name}={value}" as `missing`',
            "mark it as “missing” in the codebook",
            value=value,
            name=self._name,
        )

    def _far_value(self, cell: str, meaning: Meaning | None) -> Entry:
        """Return the doubt on a number that lies far from the column's others."""
        asked = Message(
            "{where}: {code} lies far from the other values. {advice}",
            advice=Advice(
                "Correct it, or give {name}={code} as `missing` if nothing could be observed. If "
                "it is a true value, say so in the codebook.",
                "Correct it, or say in the codebook whether it is a true value, or “missing” as "
                "nothing could be observed.",
                code=checks.shown(cell),
                name=self._name,
            ),
            where=self._draft.place(self._index, cell),
            code=checks.shown(cell),
        )
        if meaning and (self._choice or not self._far[cell]):
            return doubtful(meaning, asked, MISSING)
        label = Message("{code} means not observable", code=cell)
        error = InputError(asked).offering(Remedy.missing(label, cell, self._name))
        return question(error, MISSING, *filter(None, [meaning]))

    def _misfit(self, cell: str, *choices: Meaning) -> Entry:
        asked = Message(
            '{where}: "{value}" is unlike the other values of "{name}". Correct it, or {advice} '
            "if nothing could be observed.",
            advice=self._mark_as_missing(checks.shown(cell)),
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
        if (figures := cells.quantity(cells.certain(cell))) is None:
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
            if others == 1 and self._has_many and cell not in whole:
                return self._misfit(cell, Category(cell))
            return category(cells.certain(cell))

        return propose


def _parse_yes_or_no(text: str) -> str | None:
    """Return YES or NO for any usual word for them that a user wrote in a codebook, or None."""
    said = yes_or_no.meanings({labels.folded(text)})
    return next((YES if is_yes else NO for is_yes in said.values()), None)


def _number(cell: str) -> float | None:
    """Return the number in a cell, which may have a unit, or None."""
    figures = cells.quantity(cell)
    return None if figures is None else cells.plain_number(figures)
