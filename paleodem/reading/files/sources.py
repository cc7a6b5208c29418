"""Open a text file, a workbook, a DataFrame or TA3's cases, and choose the sheet to read."""

import gc
import os
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Self, TypeVar

from paleodem.core import checks, labels
from paleodem.core.errors import InputError, Remedy
from paleodem.core.language import Advice, Message
from paleodem.reading.files import grid, ta3_cases, text, workbooks
from paleodem.reading.files.grid import Grid, NoSuchTable, Origin
from paleodem.reading.files.workbooks.content import Content

_Result = TypeVar("_Result")
_PARSED = ContextVar[dict[Hashable, Any] | None]("files parsed", default=None)


@contextmanager
def parsing_once() -> Iterator[None]:
    """Cache the parsed cells of each file within a `with` block, so that it is parsed only once."""
    already_parsed = _PARSED.get()
    token = _PARSED.set({} if already_parsed is None else already_parsed)
    try:
        yield
    finally:
        _PARSED.reset(token)


def _once(key: Hashable, parse: Callable[[], _Result]) -> _Result:
    """Return `parse()`, which within `parsing_once` is computed only once for each key."""
    if (parsed := _PARSED.get()) is None:
        return parse()
    if key not in parsed:
        parsed[key] = parse()
    result: _Result = parsed[key]
    return result


class WhichSheet(InputError):
    """An error that asks the user to name a sheet of the workbook at `path`.

    If no sheet would do, `cause` is what is wrong with the likeliest.
    """

    path = Path()
    cause: Message | str = ""

    def among(self, sheets: list[str], path: Path, cause: Message | str = "") -> Self:
        """Return this error, offering each of these sheets as a remedy."""
        self.path, self.cause = path, cause
        return self.offering(*(Remedy(sheet, "sheet", sheet) for sheet in sheets))


def split_sheet_name(source: str | os.PathLike[str]) -> tuple[Path, str | None]:
    """Split "book.xlsx#Site" into the file's path and the sheet's name, None if it has none.

    Either name may hold a "#" too.
    """
    name = os.fspath(source)
    marks = [] if text.is_file(name) else [at for at, mark in enumerate(name) if mark == "#"]
    at = next((at for at in reversed(marks) if text.is_file(name[:at])), None)
    return (Path(name), None) if at is None else (Path(name[:at]), name[at + 1 :])


def exists(source: str | os.PathLike[str]) -> bool:
    """Return whether the source names a file, with or without a "#sheet" after it."""
    return text.is_file(split_sheet_name(source)[0])


@contextmanager
def _without_collecting() -> Iterator[None]:
    """Pause the collector of reference cycles, which would scan all the new rows over and over."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@_without_collecting()
def read(source: Any, where: Message, understand: Callable[[Grid], _Result]) -> _Result:
    """Return `understand(grid)`, for the grid of cells of a text file, a workbook or a DataFrame.

    Unless the source names a sheet, as in "book.xlsx#Site", each visible sheet of a workbook is
    tried, and `understand` must raise `NoSuchTable` on all but one. `where` is the setting that
    named the source, for messages.
    """
    if hasattr(source, "columns"):
        return understand(grid.of_frame(source, where))
    if not isinstance(source, str | os.PathLike):
        raise InputError("{where}: give a file or a DataFrame.", where=where)
    path, named = split_sheet_name(source)
    data = text.read_bytes(path, where)
    if workbooks.is_workbook(data):
        return _from_workbook(data, path, named, where, understand)
    if named is not None:
        raise InputError(
            '{where}: "{path}" is a text file, and has no sheets. Remove "#{name}".',
            where=where,
            path=path,
            name=named,
        )
    if ta3_cases.are_in(data):
        return understand(ta3_cases.as_grid(data, Origin(where, path)))
    cells = _once((path, data), partial(_of_text, data, path, where))
    return understand(replace(cells, origin=replace(cells.origin, setting=where)))


def _of_text(data: bytes, path: Path, where: Message) -> Grid:
    content, code_page = text.with_code_page(data)
    cells = grid.of_text(content, path, where)
    return replace(cells, origin=replace(cells.origin, code_page=code_page))


def _from_workbook(
    data: bytes,
    path: Path,
    named: str | None,
    where: Message,
    understand: Callable[[Grid], _Result],
) -> _Result:
    """Return `understand(grid)` for the sheet `named`, or else for the only sheet that suits it.

    A sheet suits unless `understand` raises `NoSuchTable`, so one whose table has a mistake does.
    If several suit, `WhichSheet` is raised.
    """

    def wanted(sheet: Content) -> bool:
        return labels.folded(sheet.name) == labels.folded(named) if named else not sheet.hidden

    sheets = _once((path, named, data), partial(workbooks.sheets, data, path, where, wanted))
    if named and not any(map(wanted, sheets)):
        checks.choice(named, where, [sheet.name for sheet in sheets])
    present = [sheet for sheet in sheets if sheet.cells or not wanted(sheet)]
    outcomes: dict[str, _Result | InputError] = {}
    for sheet in filter(wanted, present):
        others = () if named else tuple(other.name for other in present if other is not sheet)
        origin = Origin(where, path, sheet.name, bool(named or others), other_sheets=others)
        try:
            outcomes[sheet.name] = understand(grid.of_sheet(_with_own_cells(sheet), origin))
        except InputError as error:
            outcomes[sheet.name] = error
    meant = [name for name, outcome in outcomes.items() if not isinstance(outcome, NoSuchTable)]
    if len(meant) > 1:
        raise WhichSheet(
            '{where}: several sheets of "{path}" could be meant ({names}). {advice}',
            advice=Advice(
                'Name one, as in "{path}#{first}".', "Choose one.", path=path, first=meant[0]
            ),
            where=where,
            path=path,
            names=", ".join(meant),
        ).among(meant, path)
    if not meant:
        raise _nothing_in(present, outcomes, path, where, named)
    if isinstance(outcome := outcomes[meant[0]], InputError):
        raise outcome
    return outcome


def _with_own_cells(sheet: Content) -> Content:
    """Return a copy of a parsed sheet, since making a grid of it removes and fills cells."""
    return replace(sheet, cells={number: dict(row) for number, row in sheet.cells.items()})


def _nothing_in(
    sheets: list[Content], outcomes: dict[str, Any], path: Path, where: Message, named: str | None
) -> InputError:
    """Return the error for a workbook in which no sheet has the table that is wanted.

    It says what is wrong with the largest sheet, and which other sheets there are.
    """
    tried = [sheet for sheet in sheets if sheet.name in outcomes]
    largest = max(tried, key=lambda sheet: len(sheet.cells), default=None)
    cause = (
        outcomes[largest.name].message
        if largest
        else Message('{where}: the file "{path}" is empty.', where=where, path=path)
    )
    other_sheets = [sheet.name for sheet in sheets if sheet is not largest and not named]
    if not other_sheets:
        return NoSuchTable(cause)
    return WhichSheet(
        "{cause} To read another sheet ({names}), {advice}.",
        advice=Advice(
            'name it, as in "{path}#{first}"', "choose it", path=path, first=other_sheets[0]
        ),
        cause=cause,
        names=", ".join(other_sheets),
    ).among(other_sheets, path, cause)
