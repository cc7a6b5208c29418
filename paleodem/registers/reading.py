"""Read a register: bounds as given, or made from linked marriages (the paper's figure 1)."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np

from paleodem import checks
from paleodem.arrays import Floats
from paleodem.errors import DataWarning, InputError, emit
from paleodem.language import Message, joined, setting
from paleodem.reading import cells, grid
from paleodem.reading.dates import Dates
from paleodem.reading.sheet import Sheet, under_heading
from paleodem.registers.register import COLUMNS, Register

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
_LISTED = 200


def read(
    source: Any, *, drop_impossible: bool = False, birth_window: float | None = None
) -> Register:
    """Read a file or a DataFrame with one row a person; docs/registers.md gives the columns.

    Parameters
    ----------
    drop_impossible
        Leave out impossible rows, with a warning, instead of refusing the file.
    birth_window
        If given, everyone was born within this many years of their parents' marriage.
    """
    register = load(source, drop_impossible, birth_window)
    emit(register.warnings)
    return register


def load(source: Any, drop_impossible: bool = False, birth_window: object = None) -> Register:
    if isinstance(source, Register):
        return source
    window = (
        np.nan
        if birth_window is None
        else checks.number_between(birth_window, setting("birth_window"), 1, 100)
    )
    sheet = grid.read(source, Message("register"), _table)
    found, faults, doubts = _dates(sheet)
    identifiers = [
        index
        for index in sheet.about(cells.IDENTIFIER | {"nom", "name", "person", "personne"})
        if not _role(sheet.headings[index])
    ]
    people = (
        sheet.column(identifiers[0]) if identifiers else map(str, range(1, len(sheet.rows) + 1))
    )

    def latest(*roles: str) -> Floats:
        return np.asarray(np.fmax.reduce([column for role in roles for column in found[role]]))

    def earliest(*roles: str, also: Floats | float = np.nan) -> Floats:
        return np.asarray(
            np.fmin(np.fmin.reduce([column for role in roles for column in found[role]]), also)
        )

    register = Register(
        latest("marriage"),
        latest("birth_min", "birth", "parent_marriage"),
        earliest("birth_max", "birth", also=latest("parent_marriage") + window),
        latest("death_min", "death", "alive"),
        earliest("death_max", "death", "dead"),
        tuple(people),
        sheet.name or Message("register"),
        doubts,
    )
    for rows, cause in register.faults():
        for index in np.flatnonzero(rows).tolist():
            faults.setdefault(
                index, Message("{where}: {cause}.", where=sheet.rows[index].where, cause=cause)
            )
    return _without(register, faults, drop_impossible) if faults else register


def _role(heading: str) -> str | None:
    words = {_SYNONYMS.get(word, word) for word in cells.words(heading) if not word.isdecimal()}
    return _ROLES.get(frozenset(words - _FILLERS))


def _table(found: grid.Grid) -> Sheet:
    for index, row in enumerate(found.rows[:60]):
        roles = [role for role in map(_role, row.cells) if role]
        if "marriage" not in roles or len(roles) < 2:
            continue
        for role in set(roles).difference(_REPEATABLE):
            if roles.count(role) > 1:
                raise InputError(
                    '{where}: several columns could be "{name}". Keep one.',
                    where=row.where,
                    name=role,
                )
        return under_heading(found, index)
    raise InputError(
        "{where}: the headings were not found. They are marriage, birth_min, birth_max, death_min "
        "and death_max; or marriage, parents_marriage, alive and dead.",
        where=found.where,
    )


def _dates(
    sheet: Sheet,
) -> tuple[dict[str, list[Floats]], dict[int, Message], tuple[DataWarning, ...]]:
    """The columns of each role, the rows that cannot be read, and the doubts."""
    roles = {index: role for index, name in enumerate(sheet.headings) if (role := _role(name))}
    dates = Dates((row.cells[index] for row in sheet.rows for index in roles), sheet.numbers)
    found: dict[str, list[Floats]] = defaultdict(lambda: [np.full(len(sheet.rows), np.nan)])
    faults: dict[int, Message] = {}
    for index, role in roles.items():
        years = np.full(len(sheet.rows), np.nan)
        for rank, row in enumerate(sheet.rows):
            try:
                years[rank] = dates.year(row.cells[index], row.where)
            except InputError as error:
                faults.setdefault(rank, error.message)
        found[role].append(years)
    # A misspelt heading would otherwise turn known dates into unknown ones, in silence.
    unused = [
        checks.shown(name)
        for index, name in enumerate(sheet.headings)
        if index not in roles
        and not cells.is_about(name, cells.IDENTIFIER)
        and dates.fill(sheet.column(index))
    ]
    doubt = DataWarning(
        "These columns seem to hold dates, but were not used: {names}. If they should be, rename "
        "them.",
        names=", ".join(unused),
    )
    return found, faults, (*dates.warnings, *([doubt] if unused else []))


def _without(register: Register, faults: dict[int, Message], allowed: bool) -> Register:
    lines = [faults[index] for index in sorted(faults)]
    if len(lines) > _LISTED:
        lines[_LISTED:] = [Message("and {count} more.", count=len(lines) - _LISTED)]
    if not allowed or len(faults) == len(register):
        refusal = Message(
            "Impossible rows: {count}. Correct them, or leave them out with `drop_impossible`.",
            count=len(faults),
        )
        raise InputError(joined([refusal, *lines], "\n"))
    kept = np.delete(np.arange(len(register)), list(faults))
    doubt = DataWarning(
        joined([Message("Impossible rows left out: {count}.", count=len(faults)), *lines], "\n")
    )
    return replace(
        register,
        **{name: getattr(register, name)[kept] for name in COLUMNS},
        people=tuple(register.people[index] for index in kept),
        warnings=(*register.warnings, doubt),
    )
