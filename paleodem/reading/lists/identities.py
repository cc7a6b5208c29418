"""Work out which rows make each individual of a list, and how many individuals a row counts."""

from collections import Counter
from collections.abc import Sequence

from paleodem.core import checks, labels
from paleodem.core.errors import DataWarning, InputError
from paleodem.data.counts import checked_stages
from paleodem.reading.files.grid import Row
from paleodem.reading.lists.roster import Roster
from paleodem.reading.lists.score_columns import is_side_column
from paleodem.reading.words import cells, headings

_BOTH = [headings.LEFT, headings.RIGHT]
_ROW_NUMBERS = ("", "x", "unnamed: 0", "index", "n", "no", "n°", "nr", "num", "numero", "#", "id")


def count_column(roster: Roster) -> int | None:
    """Return the index of the column that says how many individuals a row stands for, or None.

    A column that the user did not name is taken only where the rows are evidently classes.
    """
    if "count" in roster.roles:
        return next(iter(roster.roles["count"]), None)
    sheet, ids = roster.sheet, roster.ids()
    found = [
        index
        for index in roster.free(range(sheet.width))
        if index not in ids
        and roster.may_count(index)
        and any(labels.value(row.cells[index]) != 1 for row in roster.rows)
    ]
    if not found:
        return None
    if sheet.width == 2 and len(roster.roles.get("score", ())) == 1 and found == [1]:
        # Nothing tells two rows of one stage apart, so one of them is a slip.
        checked_stages([row.cells[0] for row in roster.rows], len(roster.rows), sheet.where)
    if len(found) > 1 or not _are_classes(roster, found[0]):
        raise which_count(roster, found)
    roster.roles["count"] = found
    return found[0]


def which_count(roster: Roster, found: Sequence[int]) -> InputError:
    """Return the error that asks whether one of the columns `found` counts individuals."""
    return InputError(
        "{where}: each row could be one individual, or as many as a column says ({names}). Give "
        '`count_column`: that heading, or "none".',
        where=roster.sheet.where,
        names=roster.sheet.listed(found),
    )


def numbers_rows(roster: Roster, index: int) -> bool:
    """Return whether a column only numbers the rows, by its heading and its rising values."""
    name = labels.folded(roster.sheet.headings[index])
    return name in _ROW_NUMBERS and roster.is_numbering(index)


def _are_classes(roster: Roster, count: int) -> bool:
    sheet, rows, kinds = roster.sheet, roster.rows, roster.kinds
    measured = [*roster.roles.get("score", ()), *roster.roles.get("age", ())]
    others = [
        index
        for index in range(sheet.width)
        if index not in (count, *measured) and not numbers_rows(roster, index)
    ]
    if any(index in others or kinds(measured) < len(rows) for index in roster.ids()):
        return False
    names_rows = kinds(measured) < len(rows) and any(
        kinds([index]) > max(3, 0.8 * len(rows)) for index in others
    )
    return kinds([*measured, *others]) == len(rows) and not names_rows


def individuals(roster: Roster, sides_in_columns: bool) -> list[tuple[Row, ...]]:
    """Return the rows of each individual: one, or that of its left side then of its right."""
    ids = roster.ids()
    if ids:
        merged = [*ids, *roster.roles.get("score", ())]
        roster.leave_out(
            "merged", lambda row: all(isinstance(row.cells[i], cells.MergedCell) for i in merged)
        )
    side = None if sides_in_columns else _side_column(roster)
    if side is not None:
        ids = [index for index in ids if not numbers_rows(roster, index)] or ids
        if (paired := _paired(roster, ids, side)) is not None:
            roster.roles |= {"id": ids, "side": [side]}
            return paired
    roster.roles["id"] = roster.ids()
    if not roster.roles.get("count"):
        notice_repeats(roster, roster.roles["id"])
    return [(row,) for row in roster.rows]


def _side_column(roster: Roster) -> int | None:
    if "side" in roster.roles:
        return next(iter(roster.roles["side"]), None)
    found = [i for i in roster.free(range(roster.sheet.width)) if is_side_column(roster, i)]
    if len(found) > 1 and roster.options.sides:
        raise InputError(
            "{where}: several columns give a side ({names}). Name one with `side_column`.",
            where=roster.sheet.where,
            names=roster.sheet.listed(found),
        )
    return next(iter(found), None)


def _by_id(roster: Roster, ids: Sequence[int]) -> dict[tuple[str, ...], list[Row]]:
    found: dict[tuple[str, ...], list[Row]] = {}
    for row in roster.rows:
        found.setdefault(tuple(row.cells[index].casefold() for index in ids), []).append(row)
    return found


def _paired(roster: Roster, ids: list[int], side: int) -> list[tuple[Row, ...]] | None:
    sheet, by_id = roster.sheet, _by_id(roster, ids)

    def side_of(row: Row) -> str | None:
        return headings.side_of(row.cells[side])

    unnamed = next((rows for key, rows in by_id.items() if not any(key)), [])
    if not roster.options.sides:
        both = [rows for rows in by_id.values() if len(set(map(side_of, rows)) - {None}) > 1]
        if ids and (both or unnamed):
            raise InputError(
                '{where}: identifiers repeat ({ids}), with a row for each side in "{name}". Give '
                "`sides`: left, right or mean. If each row is another individual, set "
                '`side_column` to "none".',
                where=sheet.where,
                ids=_listed(ids, [rows[0] for rows in both] or unnamed),
                name=sheet.names[side],
            )
        if both:
            roster.warn(
                DataWarning(
                    "{where}: each row was counted as one individual, whatever its side in "
                    '"{name}". '
                    "If some have two rows, give `id_column` and `sides`.",
                    where=sheet.where,
                    name=sheet.names[side],
                )
            )
        return None
    for rows in by_id.values():
        if rows is unnamed or (len(rows) > 1 and sorted(map(str, map(side_of, rows))) != _BOTH):
            raise InputError(
                "{where}: to pair the sides, each individual needs an identifier, and one left and "
                "one right row at most. Correct the file, or name the identifiers with "
                "`id_column`.",
                where=sheet.at(rows[0 if rows is unnamed else -1]),
            )
    return [tuple(sorted(rows, key=lambda row: str(side_of(row)))) for rows in by_id.values()]


def notice_repeats(roster: Roster, ids: Sequence[int]) -> None:
    """Warn of identifiers that repeat, and of the few scored rows that have none."""
    if not ids:
        return
    by_id = _by_id(roster, ids)
    if repeated := [rows[0] for key, rows in by_id.items() if len(rows) > 1 and any(key)]:
        roster.warn(
            DataWarning(
                "{where}: these identifiers repeat: {ids}. Each row was counted as one individual. "
                "Remove the duplicates, or name the identifiers with `id_column`.",
                where=roster.sheet.where,
                ids=_listed(ids, repeated),
            )
        )
    unnamed = by_id.get(("",) * len(ids), [])
    scored = [r for r in unnamed if any(r.cells[i] for i in roster.roles.get("score", ()))]
    if scored and 2 * len(unnamed) < len(roster.rows):
        roster.warn(
            DataWarning(
                "{where}: rows with no identifier were counted, at lines {lines}. Remove them if "
                "they are totals or means.",
                where=roster.sheet.where,
                lines=checks.shown(", ".join(str(row.number) for row in scored[:30])),
            )
        )


def _listed(ids: Sequence[int], rows: Sequence[Row]) -> str:
    names = Counter(" ".join(row.cells[index] for index in ids).strip() or '""' for row in rows)
    return checks.shown(", ".join(names))
