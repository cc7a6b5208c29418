"""Read a marriage register into each person's bounds on the dates of birth and of death.

The file gives the bounds, or they are derived from relatives' marriages (Villavicencio et al.,
2016, figure 1).
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from paleodem.core import checks
from paleodem.core.arrays import Floats
from paleodem.core.errors import DataWarning, InputError, emit
from paleodem.core.language import Message, joined, setting
from paleodem.reading.files import sources
from paleodem.reading.files.grid import Grid, NoSuchTable
from paleodem.reading.files.sheet import find_table
from paleodem.reading.lists import identities
from paleodem.reading.lists.roster import Roster
from paleodem.reading.options import AS_FOUND, ReadOptions
from paleodem.reading.words import cells, headings
from paleodem.registers.calendars import Period
from paleodem.registers.dates import Dates, is_decimal_year
from paleodem.registers.register import ADULT, COLUMNS, LONGEST_DATE, Register

_SYNONYMS = {
    **dict.fromkeys(["mariage", "married"], "marriage"),
    **dict.fromkeys(["naissance", "born"], "birth"),
    **dict.fromkeys(["dece", "died"], "death"),
    **dict.fromkeys(["minimum", "earliest", "inf", "tot", "lower"], "min"),
    **dict.fromkeys(["maximum", "latest", "sup", "tard", "upper"], "max"),
    **dict.fromkeys(["vivant", "vivante"], "alive"),
    **dict.fromkeys(["decede", "decedee", "defunt", "mort", "morte"], "dead"),
}
_FILLERS = {"date", "year", "annee", "de", "du", "des", "of", "au", "plu", "s", "child", "enfant"}
_ROLES = {
    frozenset(name.split("_")): name
    for name in (*COLUMNS, "birth", "death", "parent_marriage", "alive", "dead")
} | {frozenset({"dead", end}): f"death_{end}" for end in ("min", "max")}
_REPEATABLE = ("alive", "dead")
_NAMES = {"nom", "name"}
_MOST_FAULTS_LISTED = 200


class _DateColumn(NamedTuple):
    """One column of dates in a register, with the `role` that its heading gives it.

    Each array is (earliest or latest, person). `widest` also lets a bare year that was read as its
    1st of January, or a spreadsheet's first of the month, stand for the whole year or month.
    """

    role: str
    as_written: Floats
    widest: Floats


def read(
    source: Any,
    *,
    drop_impossible: bool = False,
    birth_window: float | None = None,
    select: Mapping[str, object] | str | None = None,
    missing: Sequence[object] | None = None,
    id_column: str | None = None,
) -> Register:
    """Read a file or a DataFrame with one row a person; docs/registers.md gives the columns.

    Parameters
    ----------
    source
        The path or the DataFrame.
    drop_impossible
        Leave out impossible rows, with a warning, instead of refusing the file.
    birth_window
        If given, everyone was born within this many years of their parents' marriage.
    select, missing, id_column
        As for `paleodem.read_sites`.

    Returns
    -------
    Register

    References
    ----------
    Villavicencio, Missov and Colchero (2016), section 2.1.

    Examples
    --------
    >>> table = paleodem.registers.simulate(50, seed=1).to_frame()
    >>> len(paleodem.registers.read(table).to_frame())
    50
    """
    options = ReadOptions.of(select=select, missing=missing, id_column=id_column)
    register = load(source, drop_impossible, birth_window, options)
    emit(register.warnings)
    return register


def load(
    source: Any,
    drop_impossible: bool = False,
    birth_window: object = None,
    options: ReadOptions = AS_FOUND,
) -> Register:
    """Return the register in a file or a DataFrame, as `read` does, without emitting warnings.

    A `Register` is returned as it is.
    """
    if isinstance(source, Register):
        return source
    window = (
        np.nan
        if birth_window is None
        else checks.number_between(birth_window, setting("birth_window"), 1, 100)
    )
    return sources.read(
        source,
        Message("register"),
        lambda grid: _register(_roster(grid, options), window, drop_impossible),
    )


def _role(heading: str) -> str | None:
    """Return the kind of date that a heading announces, such as "birth_min", or None."""
    words = {_SYNONYMS.get(word, word) for word in headings.words(heading) if not word.isdecimal()}
    return _ROLES.get(frozenset(words - _FILLERS))


def _roster(grid: Grid, options: ReadOptions) -> Roster:
    """Return the selected rows of a register's table, with its columns of dates and identifiers."""
    sheet = find_table(grid, lambda cell: bool(_role(cell)) or options.is_heading(cell))
    roles = list(filter(None, map(_role, sheet.headings)))
    if "marriage" not in roles or len(roles) < 2:
        raise NoSuchTable(
            Message(
                "{where}: the headings were not found. They are marriage, birth_min, birth_max, "
                "death_min and death_max; or marriage, parents_marriage, alive and dead.",
                where=sheet.where,
            )
        )
    for role in roles:
        if roles.count(role) > 1 and role not in _REPEATABLE:
            raise InputError(
                '{where}: several columns could be "{name}". Keep one.',
                where=sheet.where,
                name=role,
            )
    roster = Roster(sheet, options)
    roster.roles["date"] = sheet.columns_headed(_role)
    roster.roles["id"] = roster.ids()
    roster.select()
    # Namesakes are the rule in a parish.
    if not any(_NAMES.intersection(headings.words(sheet.headings[i])) for i in roster.roles["id"]):
        identities.notice_repeats(roster, roster.roles["id"])
    return roster


def _register(roster: Roster, birth_window: float, drop_impossible: bool) -> Register:
    """Return the register of these rows, after refusing or leaving out the impossible ones.

    `birth_window` is the most years from the parents' marriage to a birth, or NaN.
    """
    sheet, rows = roster.sheet, roster.rows
    ids = roster.roles["id"]
    columns, faults = _dates(roster)
    if np.isfinite(birth_window) and all(column.role != "parent_marriage" for column in columns):
        raise InputError(
            "{where}: `birth_window` counts from the parents' marriage, and no column gives it. "
            "Leave it out.",
            where=sheet.where,
        )
    people = tuple(
        " ".join(row.cells[index] for index in ids).strip() if ids else str(rank)
        for rank, row in enumerate(rows, 1)
    )

    def register_with(widened: NDArray[np.bool_]) -> tuple[Register, NDArray[np.bool_]]:
        """Return the register, and a mask of the people dated only to a month or a year.

        The people marked in `widened` get the widest reading of their dates.
        """
        periods = [(role, np.where(widened, wide, written)) for role, written, wide in columns]
        lengths = np.array([ends[1] - ends[0] for _, ends in periods])
        partly_dated = ((lengths > 0) & (lengths <= LONGEST_DATE)).any(axis=0)
        return _linked(periods, birth_window, people), np.asarray(partly_dated)

    everyone = np.ones(len(rows), dtype=bool)
    # These people are impossible with their dates as written, and possible with wider ones.
    mended = register_with(~everyone)[0].impossible() & ~register_with(everyone)[0].impossible()
    register, partly_dated = register_with(mended)
    for concerned, cause in register.faults():
        for index in np.flatnonzero(concerned).tolist():
            fault = Message("{where}: {cause}.", where=sheet.at(rows[index]), cause=cause)
            faults.setdefault(index, fault)
    if lines := [str(rows[i].number) for i in np.flatnonzero(mended).tolist() if i not in faults]:
        roster.warn(
            DataWarning(
                "On these lines, the first day of a year or of a month would be impossible, and "
                "was read as that whole year or month: {lines}.",
                lines=checks.shown(", ".join(lines)),
            )
        )
    roster.leave_out_these("impossible", (rows[index] for index in faults))
    account = roster.account()
    register = replace(
        register,
        name=sheet.origin.name or Message("register"),
        warnings=account.warnings,
        account=account,
    )
    if faults:
        register = _without_faulty_rows(register, faults, drop_impossible)
    return replace(register, partly_dated=int(np.delete(partly_dated, list(faults)).sum()))


def _linked(
    periods: list[tuple[str, Floats]], birth_window: float, people: tuple[str, ...]
) -> Register:
    """Return the register whose bounds of birth and death combine all the columns of dates.

    `periods` has each column's role and its dates, as (earliest or latest, person).
    """
    unknown = np.full(len(people), np.nan)

    def not_before(*roles: str) -> Floats:
        starts = [ends[0] for role, ends in periods if role in roles]
        return np.asarray(np.fmax.reduce([unknown, *starts]))

    def not_after(*roles: str) -> Floats:
        finishes = [ends[1] for role, ends in periods if role in roles]
        return np.asarray(np.fmin.reduce([unknown, *finishes]))

    birth_min = not_before("birth_min", "birth", "parent_marriage")
    birth_max = np.fmin(
        not_after("birth_max", "birth"), not_after("parent_marriage") + birth_window
    )
    death_min = not_before("death_min", "death", "alive")
    death_max = not_after("death_max", "death", "dead")
    # A marriage known to the month or the year is put at the middle of the part that is possible.
    start, end = not_before("marriage"), not_after("marriage")
    first, last = np.fmax(start, birth_min + ADULT), np.fmin(end, death_max)
    marriage = np.where((start < end) & (first < last), first + last, start + end) / 2
    return Register(marriage, birth_min, birth_max, death_min, death_max, people)


def _dates(roster: Roster) -> tuple[list[_DateColumn], dict[int, Message]]:
    """Return a register's columns of dates, and why each unreadable row is so, by row index."""
    sheet, rows = roster.sheet, roster.rows
    date_indices = roster.roles["date"]
    texts = (roster.value(row, index) for row in rows for index in date_indices)
    dates = Dates(texts, sheet.numbers, from_workbook=bool(sheet.letters))
    roles = {index: str(_role(sheet.headings[index])) for index in date_indices}
    in_decimal_years = _columns_of_decimal_years(roster, roles)
    columns = []
    faults: dict[int, Message] = {}
    for index, role in roles.items():
        as_written, widest = np.full((2, 2, len(rows)), np.nan)
        for rank, row in enumerate(rows):
            if not (cell := row.cells[index]) or roster.options.is_code(cell):
                continue
            try:
                period = _bounds(dates, cell, role, sheet.at(row, index))
            except InputError as error:
                faults.setdefault(rank, error.message)
                continue
            is_instant = index in in_decimal_years and _is_bare_year(cell, period)
            as_written[:, rank] = period.start if is_instant else period
            widest[:, rank] = period.start, dates.last_day_meant(cell, period)
        columns.append(_DateColumn(role, as_written, widest))
    roster.warnings += dates.warnings
    # A misspelt heading would otherwise turn known dates into unknown ones, in silence.
    free_indices = [i for i in roster.free(range(sheet.width)) if i not in roster.roles["select"]]
    if unused := [index for index in free_indices if dates.are_dates(sheet.column(index))]:
        roster.warn(
            DataWarning(
                "These columns seem to hold dates, but were not used: {names}. If they should be, "
                "rename them.",
                names=sheet.listed(unused),
            )
        )
    return columns, faults


def _is_bare_year(cell: str, period: Period) -> bool:
    return cells.is_number(cell) and period.end - period.start == 1


def _columns_of_decimal_years(roster: Roster, roles: Mapping[int, str]) -> set[int]:
    """Return the columns in which 1712 is 1712.0, the 1st of January, and not the whole year.

    They are the columns with a fractional year such as 1712.5, and the columns of lower or upper
    bounds, in which 1712 to 1713 is one year. If any bound is a plain number, the marriage's column
    is included too, so that durations stay right.
    """
    values = {index: roster.sheet.tally(index) for index in roles}
    bounds = {index for index, role in roles.items() if role.endswith(("min", "max"))}
    columns = bounds | {index for index in roles if any(map(is_decimal_year, values[index]))}
    if any(cells.is_number(cell) for index in bounds for cell in values[index]):
        columns |= {index for index, role in roles.items() if role == "marriage"}
    return columns


def _bounds(dates: Dates, cell: str, role: str, where: Message) -> Period:
    """Return the period in a cell, or raise an `InputError` if it does not suit the column."""
    low, high = period = dates.bounds(cell, where)
    if role == "marriage" and not 0 <= high - low <= LONGEST_DATE and not np.isnan(period).all():
        raise InputError(
            '{where}: the marriage needs one date (a day, a month or a year), not "{value}".',
            where=where,
            value=cell,
        )
    this_side, other_side = (high, low) if role.endswith("max") else (low, high)
    if role.endswith(("min", "max")) and np.isnan(this_side) and not np.isnan(other_side):
        raise InputError(
            '{where}: "{value}" bounds the date on the other side. Move it to the other column.',
            where=where,
            value=cell,
        )
    return period


def _without_faulty_rows(
    register: Register, faults: dict[int, Message], drop_impossible: bool
) -> Register:
    """Return the register less the rows in `faults`, with a warning that lists them.

    Raise an `InputError` instead unless `drop_impossible`, or if no row would be left.
    """
    lines = [faults[index] for index in sorted(faults)]
    if len(lines) > _MOST_FAULTS_LISTED:
        lines[_MOST_FAULTS_LISTED:] = [
            Message("and {count} more.", count=len(lines) - _MOST_FAULTS_LISTED)
        ]
    if not drop_impossible or len(faults) == len(register):
        refusal = Message(
            "Impossible rows: {count}. Correct them, or leave them out with `drop_impossible`.",
            count=len(faults),
        )
        raise InputError(joined([refusal, *lines], "\n"))
    kept = ~np.isin(np.arange(len(register)), list(faults))
    warning = DataWarning(
        joined([Message("Impossible rows left out: {count}.", count=len(faults)), *lines], "\n")
    )
    return replace(register.part(kept), warnings=(*register.warnings, warning))
