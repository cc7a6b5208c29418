"""Draft the codebook of a marriage register: the role of each column, and each distinct date."""

import math
from collections import Counter

from paleodem.core.errors import InputError
from paleodem.core.language import Message
from paleodem.data.codebook import GIVEN, VALUE, Entry, by_rule, doubtful, presumed, question
from paleodem.data.meanings import IMPOSSIBLE, MISSING, REGISTER_ROLES, UNUSED, Dated, Meaning
from paleodem.reading.drafting.draft import Draft, one_of
from paleodem.reading.files.grid import Grid, NoSuchTable
from paleodem.reading.files.sheet import find_table
from paleodem.reading.lists import identities, steps
from paleodem.reading.options import ReadOptions
from paleodem.reading.words import cells, headings
from paleodem.registers.dates import DAY_FIRST, MONTH_FIRST, Dates, is_decimal_year, likeliest_order
from paleodem.registers.register import LONGEST_DATE

_SYNONYMS = {
    **dict.fromkeys(["mariage", "married", "marie", "mariee"], "marriage"),
    **dict.fromkeys(["naissance", "born", "ne", "nee"], "birth"),
    **dict.fromkeys(["dece", "died"], "death"),
    **dict.fromkeys(["minimum", "earliest", "inf", "tot", "lower"], "min"),
    **dict.fromkeys(["maximum", "latest", "sup", "tard", "upper"], "max"),
    **dict.fromkeys(["vivant", "vivante"], "alive"),
    **dict.fromkeys(["decede", "decedee", "defunt", "mort", "morte"], "dead"),
    **dict.fromkeys(["buried", "sepulture", "inhumation", "inhume", "inhumee"], "burial"),
    **dict.fromkeys(["enterrement", "enterre", "enterree"], "burial"),
}
_FILLERS = {"date", "year", "annee", "de", "du", "des", "of", "au", "plu", "s", "child", "enfant"}
# "Né le" and "Décédé(e) en" announce the event's own date.
_ON_THAT_DATE = {"le", "en", "on", "in"}
_ROLES = {frozenset(name.split("_")): name for name in REGISTER_ROLES} | {
    frozenset({"dead", end}): f"death_{end}" for end in ("min", "max")
}
_REPEATABLE = ("alive", "dead")
_NAMES = {"nom", "name"}


def draft_of(grid: Grid, options: ReadOptions, drop_impossible: bool) -> Draft:
    """Return the draft of a register's codebook, whole but for its impossible rows."""
    sheet = find_table(grid, lambda cell: bool(_role(cell)) or options.is_heading(cell))
    draft = Draft(sheet, options)
    _claim_dates(draft)
    steps.with_rows(draft)
    ids = identities.id_columns(draft)
    draft.suggest("id", ids)
    # Namesakes are the rule in a parish.
    if not any(_NAMES.intersection(headings.words(sheet.headings[index])) for index in ids):
        identities.notice_repeats(draft, ids)
    texts = [cell for index in draft.roles["date"] for cell in draft.sheet.tally(index)]
    order = _date_order(draft, texts)
    dates = Dates(texts, sheet.numbers, bool(sheet.letters), order == MONTH_FIRST)
    in_decimal_years = _columns_of_decimal_years(draft)
    for index in draft.roles["date"]:
        column = _DateColumn(draft, index, dates, index in in_decimal_years, drop_impossible)
        draft.values(index, column.entry, column.parse)
    _name_unused(draft, dates)
    return draft


def role_of(draft: Draft, index: int) -> Meaning | None:
    """Return the kind of date that a column holds, or None while that is a question."""
    return draft.codebook.columns[draft.sheet.names[index]].role.meaning


def _role(heading: str) -> str | None:
    """Return the kind of date that a heading announces, such as "birth_min", or None."""
    words = {_SYNONYMS.get(word, word) for word in headings.words(heading) if not word.isdecimal()}
    role = _ROLES.get(frozenset(words - _FILLERS - _ON_THAT_DATE - {"e"}))
    return "death" if role == "dead" and words & {"le", "on", "date"} else role


def _claim_dates(draft: Draft) -> None:
    """Give each column of dates its role; refuse a table that lacks the needed ones."""
    sheet = draft.sheet
    entries = {index: Entry(role) for role in REGISTER_ROLES for index in draft.in_codebook(role)}
    headed = {
        i: _role(sheet.headings[i]) for i in draft.free(range(sheet.width)) if i not in entries
    }
    roles = Counter(
        [*(entry.meaning for entry in entries.values()), *filter(None, headed.values())]
    )
    if "marriage" not in roles or roles.total() < 2:
        raise NoSuchTable(
            Message(
                "{where}: the headings were not found. They are marriage, birth_min, birth_max, "
                "death_min and death_max; or marriage, parents_marriage, alive and dead.",
                where=sheet.where,
            )
        )
    marriages = draft.in_codebook("marriage") or [i for i in headed if headed[i] == "marriage"]
    for index, role in headed.items():
        if role == "dead":
            entries[index] = _dead_or_death(draft, index, roles)
        elif role == "burial" and _holds_burials(draft, index, marriages):
            rule = Message("A burial dates the death, where that has no date of its own.")
            entries[index] = by_rule(role, rule)
        elif role and role != "burial":
            entries[index] = Entry(role)
    uses = Counter(entry.meaning for entry in entries.values())
    for index, entry in sorted(entries.items()):
        if uses[kind := entry.meaning] > 1 and kind not in (None, *_REPEATABLE):
            asked = Message(
                '{where}: several columns could be "{name}". Keep one.',
                where=sheet.where,
                name=kind,
            )
            entry = question(asked, str(kind), UNUSED)
        draft.claim("date", [index], entry)


def _dead_or_death(draft: Draft, index: int, roles: Counter[Meaning | None]) -> Entry:
    """Return the role of a column headed "dead" or "Mort": a date of death, or one after it."""
    if roles["alive"] or roles["death"] or roles["death_min"] or roles["dead"] > 1:
        return Entry("dead")
    asked = Message(
        '{where}: "{name}" could be the date of death, or a later date by which the person was '
        'dead. If it is the date of death, head it "death".',
        where=draft.sheet.where,
        name=draft.sheet.names[index],
    )
    # Those who know only that someone was dead by then have no dates of birth either.
    if roles["birth"] or not roles["parent_marriage"]:
        return question(asked, "death", "dead")
    taken = Message("It was taken for the later date.")
    return presumed("dead", asked, taken, "death")


def _holds_burials(draft: Draft, index: int, marriage_columns: list[int]) -> bool:
    """Return whether most cells of a column headed "burial" are dates, not graves' numbers."""
    sheet, tally = draft.sheet, draft.stated(index)
    marriages = draft.stated(marriage_columns[0])
    texts = [*tally, *marriages]
    dates = Dates(
        texts, sheet.numbers, bool(sheet.letters), likeliest_order(texts)[0] == MONTH_FIRST
    )
    # A grave may be numbered 1204, but nobody is buried before the first marriage.
    earliest = min(filter(None, map(dates.year_of, marriages)), default=math.inf) - 1
    dated = sum(count for cell, count in tally.items() if (dates.year_of(cell) or 0) >= earliest)
    return 2 * dated > tally.total()


def _date_order(draft: Draft, texts: list[str]) -> Meaning | None:
    """Settle whether the day or the month comes first in 03/04/1712, if any date depends on it."""
    order, is_shown = likeliest_order(texts)
    if order is None:
        return None
    warning = Message(
        "Dates such as 03/04/1712 were read as day/month/year. If the month comes first, write "
        "them as 1712-03-04."
    )
    proposed = Entry(order) if is_shown else doubtful(order, warning, MONTH_FIRST)
    return draft.scheme([], "date_order", proposed, one_of(DAY_FIRST, MONTH_FIRST))


def _columns_of_decimal_years(draft: Draft) -> set[int]:
    """Return the columns in which 1712 is 1712.0, the 1st of January, and not the whole year.

    They are the columns with a fractional year such as 1712.5, and the columns of lower or upper
    bounds, in which 1712 to 1713 is one year. If any bound is a plain number, the marriage's column
    is included too, so that durations stay right.
    """
    roles = {index: str(role_of(draft, index)) for index in draft.roles["date"]}
    values = {index: draft.sheet.tally(index) for index in roles}
    bounds = {index for index, role in roles.items() if role.endswith(("min", "max"))}
    columns = bounds | {index for index in roles if any(map(is_decimal_year, values[index]))}
    if any(cells.is_number(cell) for index in bounds for cell in values[index]):
        columns |= {index for index, role in roles.items() if role == "marriage"}
    return columns


class _DateColumn:
    """The proposer of the meaning of each value in one column of dates.

    With `in_decimal_years`, 1712 is the 1st of January. With `drop_impossible`, a cell that is no
    date makes its row impossible, and is no question.
    """

    def __init__(
        self, draft: Draft, index: int, dates: Dates, in_decimal_years: bool, drop_impossible: bool
    ) -> None:
        self._draft, self._index, self._dates = draft, index, dates
        self._answered = draft.given.written(VALUE, draft.sheet.names[index])
        self._role = str(role_of(draft, index))
        self._in_decimal_years, self._drop_impossible = in_decimal_years, drop_impossible

    def entry(self, cell: str) -> Entry:
        """Return the entry of one cell."""
        if self._draft.flags.is_code(self._index, cell):
            return Entry(MISSING, GIVEN)
        try:
            return Entry(self.parse(cell))
        except InputError as error:
            if not self._drop_impossible or cell in self._answered:
                raise
            return Entry(IMPOSSIBLE, GIVEN, error.message)

    def parse(self, cell: str) -> Meaning:
        """Return the period in a cell, or raise an `InputError` if it does not suit the column."""
        where = self._draft.place(self._index, cell)
        low, high = period = self._dates.bounds(cell, where)
        if math.isnan(low) and math.isnan(high):
            return MISSING
        if self._role == "marriage" and not 0 <= high - low <= LONGEST_DATE:
            raise InputError(
                '{where}: the marriage needs one date (a day, a month or a year), not "{value}".',
                where=where,
                value=cell,
            )
        if self._role.endswith(("min", "max")) and math.isnan(high if "max" in self._role else low):
            raise InputError(
                '{where}: "{value}" bounds the date on the other side. Move it to the other '
                "column.",
                where=where,
                value=cell,
            )
        is_instant = self._in_decimal_years and cells.is_number(cell) and high - low == 1
        return Dated(low, low if is_instant else high, self._dates.last_day_meant(cell, period))


def _name_unused(draft: Draft, dates: Dates) -> None:
    """Warn of the unused columns of dates: a misspelt heading would make known dates unknown."""
    sheet = draft.sheet
    idle = [
        i
        for i in range(sheet.width)
        if draft.is_unused(i) and i not in draft.roles.get("select", ())
    ]
    unused = [index for index in idle if dates.are_dates(sheet.column(index))]
    warning = Message(
        "These columns seem to hold dates, but were not used: {names}. If they should be, rename "
        "them.",
        names=sheet.listed(unused),
    )
    for index in unused:
        draft.describe(index, doubtful(UNUSED, warning))
