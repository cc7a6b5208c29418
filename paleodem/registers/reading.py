"""Read a marriage register into each person's bounds on the dates of birth and of death.

The file gives the bounds, or they are derived from relatives' marriages (Villavicencio et al.,
2016, figure 1).
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from paleodem.core import checks
from paleodem.core.arrays import Floats
from paleodem.core.errors import DataWarning, InputError, emit
from paleodem.core.language import Message, joined, setting
from paleodem.data.codebook import GIVEN, Entry, question
from paleodem.data.meanings import IMPOSSIBLE, REGISTER_ROLES, Dated
from paleodem.reading.drafting.draft import Draft
from paleodem.reading.drafting.telling import OpenQuestions
from paleodem.reading.files import sources
from paleodem.reading.individuals import Individuals
from paleodem.reading.lists import selection
from paleodem.reading.options import AS_FOUND, ReadOptions
from paleodem.registers import drafting
from paleodem.registers.register import ADULT, LONGEST_DATE, Register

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
    codebook: object = None,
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
    select, missing, id_column, codebook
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
    options = ReadOptions.of(select=select, missing=missing, id_column=id_column, codebook=codebook)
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
        lambda grid: _read(
            drafting.draft_of(grid, options, drop_impossible), window, drop_impossible
        ),
    )


def _read(draft: Draft, birth_window: float, drop_impossible: bool) -> Register:
    """Return a drafted register, after asking about its impossible rows or leaving them out.

    `birth_window` is the most years from the parents' marriage to a birth, or NaN.
    """
    if np.isfinite(birth_window) and not draft.codebook.with_role("parent_marriage"):
        raise InputError(
            "{where}: `birth_window` counts from the parents' marriage, and no column gives it. "
            "Leave it out.",
            where=draft.sheet.where,
        )
    faults = _draft_impossible(draft, birth_window, drop_impossible)
    refusal = Message(
        "Impossible rows: {count}. Correct them, or leave them out with `drop_impossible`.",
        count=len(faults),
    )
    selection.draft_kept(draft)
    all_faults = InputError(joined([refusal, *_first_of(faults)], "\n"))
    try:
        draft.finish()
    except OpenQuestions as error:
        # One flag answers for all the impossible rows, so they make one question.
        texts = set(map(str, faults))
        others = [asked for asked in error.questions if str(asked.message) not in texts]
        raise error.asking([*others, all_faults] if faults else others) from None
    people = draft.individuals()
    if not len(people):
        raise all_faults
    register, is_mended = _register(people, birth_window)
    if is_mended.any():
        people.warn(
            DataWarning(
                "On these lines, the first day of a year or of a month would be impossible, and "
                "was read as that whole year or month: {lines}.",
                lines=checks.shown(", ".join(map(str, people.lines()[is_mended]))),
            )
        )
    if faults:
        left_out = Message("Impossible rows left out: {count}.", count=len(faults))
        people.warn(DataWarning(joined([left_out, *_first_of(faults)], "\n")))
    account = people.account()
    if not people.columns("id"):
        # People are numbered as they were before any impossible row was left out.
        ranks = np.searchsorted([row.number for row in draft.rows], people.lines()) + 1
        register = replace(register, people=tuple(map(str, ranks)))
    name = draft.sheet.origin.name or Message("register")
    return replace(register, name=name, warnings=account.warnings, account=account)


def _draft_impossible(draft: Draft, birth_window: float, drop_impossible: bool) -> list[Message]:
    """Write the impossible rows in the codebook, and return what is wrong with each."""
    people = draft.individuals()
    rows, unreadable = people.rows(), dict[int, Message]()
    for index in draft.roles["date"]:
        entries = draft.codebook.columns[draft.sheet.names[index]].values
        for rank, cell in enumerate(people.cells(index)):
            if entries[cell].meaning in (None, IMPOSSIBLE) and (remark := entries[cell].remark):
                unreadable.setdefault(rank, remark)
    faults = dict(unreadable)
    if all(drafting.role_of(draft, index) for index in draft.roles["date"]):
        for concerned, cause in _register(people, birth_window)[0].faults():
            for rank in np.flatnonzero(concerned).tolist():
                fault = Message("{where}: {cause}.", where=draft.sheet.at(rows[rank]), cause=cause)
                faults.setdefault(rank, fault)
    for rank, fault in faults.items():
        if drop_impossible:
            draft.row(rows[rank], Entry(IMPOSSIBLE, GIVEN))
        elif rank not in unreadable:
            draft.row(rows[rank], question(fault, IMPOSSIBLE), can_be_individual=False)
    return [faults[rank] for rank in sorted(faults)]


def _first_of(faults: list[Message]) -> list[Message]:
    """Return as many faults as a message can list, and then how many more there are."""
    if len(faults) <= _MOST_FAULTS_LISTED:
        return faults
    more = Message("and {count} more.", count=len(faults) - _MOST_FAULTS_LISTED)
    return [*faults[:_MOST_FAULTS_LISTED], more]


def _register(people: Individuals, birth_window: float) -> tuple[Register, NDArray[np.bool_]]:
    """Return the register of these people, and a mask of those whose dates had to be widened.

    They are impossible with their dates as written, and possible with the widest reading.
    """
    columns, names = list(_date_columns(people)), tuple(people.identifiers())

    def register_with(widened: NDArray[np.bool_]) -> Register:
        periods = [(role, np.where(widened, wide, written)) for role, written, wide in columns]
        lengths = np.array([ends[1] - ends[0] for _, ends in periods])
        partly_dated = ((lengths > 0) & (lengths <= LONGEST_DATE)).any(axis=0)
        return replace(_linked(periods, birth_window, names), partly_dated=int(partly_dated.sum()))

    everyone = np.ones(len(people), dtype=bool)
    is_mended = register_with(~everyone).impossible() & ~register_with(everyone).impossible()
    return register_with(is_mended), is_mended


def _date_columns(people: Individuals) -> Iterator[_DateColumn]:
    """Yield each column of dates. A burial counts as the death, where that is not dated."""
    is_dead = np.zeros(len(people), dtype=bool)
    for role in REGISTER_ROLES:
        for index in people.columns(role):
            each = [
                (date.start, date.end, date.latest) if isinstance(date, Dated) else (np.nan,) * 3
                for date in people.meanings(index)
            ]
            ends = np.array(each).reshape(-1, 3).T
            if role == "death":
                is_dead = ~np.isnan(ends[:2]).any(axis=0)
            if role == "burial":
                ends[:, is_dead] = np.nan
            yield _DateColumn("death" if role == "burial" else role, ends[:2], ends[::2])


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
