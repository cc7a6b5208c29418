"""Draft what makes an individual of a list: its identifier, and its two sides."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from paleodem.core import checks, labels
from paleodem.core.errors import DataWarning, InputError
from paleodem.core.language import Advice, Message
from paleodem.data.codebook import GIVEN, Entry, by_rule, question
from paleodem.data.meanings import LEFT, MERGED, MISSING, RIGHT, Meaning
from paleodem.reading.drafting.draft import Draft, one_of
from paleodem.reading.files.grid import Row
from paleodem.reading.individuals import NAME_THE_IDENTIFIERS
from paleodem.reading.words import cells, headings

_ROW_NUMBERS = ("", "x", "unnamed: 0", "index", "n", "no", "n°", "nr", "num", "numero", "#", "id")
# Fewer distinct numbers that do not rise may as well be counts.
_LEAST_SHUFFLED = 10
# By the value of `sides`: its term in a codebook, and the sentence that reports it.
_SIDES = {
    "left": (LEFT, Message("Sides: the left, or else the right.")),
    "right": (RIGHT, Message("Sides: the right, or else the left.")),
    "mean": ("both_sides", Message("Sides: where both are scored, each counts for half.")),
}
_SIDE_TERMS = tuple(term for term, _ in _SIDES.values())


def claim_named(draft: Draft, usual_sides: str | None = None) -> None:
    """Give their roles to the columns of identifiers, counts and sides that the user named.

    `usual_sides` is the side that counts unless the user chose one.
    """
    for role in ("id", "count", "side"):
        draft.named(role, f"{role}_column")
    preset = draft.preset("sides", one_of(*_SIDE_TERMS))
    in_codebook = next((name for name, (term, _) in _SIDES.items() if term == preset), None)
    draft.sides = draft.options.sides or in_codebook or usual_sides


def id_columns(draft: Draft) -> list[int]:
    """Return the columns that together name an individual, as "Tombe" and "Individu" do."""
    if "id" in draft.roles:
        return draft.roles["id"]
    return [
        index
        for index in draft.free(draft.sheet.columns_headed(headings.is_id))
        if draft.sheet.tally(index)
        and (not may_count(draft, index) or (index == 0 and is_numbering(draft, index)))
    ]


def may_count(draft: Draft, index: int) -> bool:
    """Return whether a column holds numbers under a heading of counts."""
    return headings.is_count(draft.sheet.headings[index]) and draft.sheet.is_numeric(index)


def combinations(draft: Draft, columns: Sequence[int]) -> int:
    """Return the number of distinct combinations of values in these columns."""
    return len(set(zip(*map(draft.sheet.column, columns), strict=True))) or 1


def is_numbering(draft: Draft, index: int) -> bool:
    """Return whether a column mostly holds whole numbers that rise, or would if it were sorted."""
    column = draft.sheet.column(index)
    numbers = [int(cell) for cell in column if cell.isascii() and cell.isdecimal()]
    if 2 * len(numbers) <= len(column):
        return False
    are_distinct = len(set(numbers)) >= max(_LEAST_SHUFFLED, 0.9 * len(numbers))
    are_close = max(numbers) - min(numbers) < 3 * len(numbers)
    return (are_distinct and are_close) or all(a < b for a, b in pairwise(numbers))


def numbers_rows(draft: Draft, index: int) -> bool:
    """Return whether a column only numbers the rows, by its heading and its rising values."""
    name = labels.folded(draft.sheet.headings[index])
    return name in _ROW_NUMBERS and is_numbering(draft, index)


def draft_identities(draft: Draft, sides_in_columns: bool = False) -> None:
    """Draft the columns of identifiers and of sides, and so which rows make one individual."""
    ids = id_columns(draft)
    if ids and draft.sheet.letters:
        own = [*ids, *draft.roles.get("score", ())]
        draft.rows = [
            row
            for row in draft.rows
            if not all(isinstance(row.cells[index], cells.MergedCell) for index in own)
            or draft.row(row, Entry(MERGED)) != MERGED
        ]
    side = None if sides_in_columns else _side_column(draft)
    if side is not None:
        names = [index for index in ids if not numbers_rows(draft, index)] or ids
        if _are_paired(draft, names, side):
            draft.suggest("id", names)
            draft.suggest("side", [side])
            draft.values(side, _side, one_of(LEFT, RIGHT))
            settle_sides(draft)
            return
    draft.suggest("id", ids)
    if sides_in_columns and draft.sides:
        settle_sides(draft)
    if not draft.roles.get("count") and not draft.codebook.questions():
        notice_repeats(draft, ids)


def name_by_first_column(draft: Draft) -> None:
    """Take the first column for the identifiers if there are none and its values all differ.

    It is passed over if it has a role, is headed as a description, or is numeric with a heading.
    """
    sheet = draft.sheet
    heading = sheet.headings[0]
    if draft.roles.get("id") or not draft.is_unused(0) or not sheet.is_distinct(0):
        return
    if not (headings.is_description(heading) or (heading and sheet.is_numeric(0))):
        draft.describe(0, Entry("id"))


def _side(cell: str) -> Entry:
    return Entry(headings.side_of(cell) or MISSING)


def settle_sides(draft: Draft, asked: InputError | None = None) -> Meaning | None:
    """Write in the codebook which side counts, or put the question `asked` if nobody said."""
    if draft.sides is None:
        assert asked is not None
        return draft.scheme([], "sides", question(asked, *_SIDE_TERMS), one_of(*_SIDE_TERMS))
    term, sentence = _SIDES[draft.sides]
    entry = Entry(term, GIVEN) if draft.options.sides else by_rule(term, sentence)
    settled = draft.scheme([], "sides", entry, one_of(*_SIDE_TERMS))
    if draft.codebook.schemes["sides"].basis == GIVEN:
        draft.say(sentence)
    draft.apply("sides")
    return settled


def is_side_column(draft: Draft, index: int) -> bool:
    """Return whether a column says which side, left or right, each row was scored on."""
    if not headings.is_side(draft.sheet.headings[index]):
        return False
    tally = draft.sheet.tally(index)
    sided = sum(uses for cell, uses in tally.items() if headings.side_of(cell))
    return 2 * sided > tally.total()


def _side_column(draft: Draft) -> int | None:
    """Return the index of the column that says which side each row is of, or None."""
    if draft.roles.get("side"):
        return draft.roles["side"][0]
    found = [
        index for index in draft.free(range(draft.sheet.width)) if is_side_column(draft, index)
    ]
    if "side" in draft.roles:
        draft.suggest("side", found)
        return None
    if len(found) > 1 and draft.sides:
        error = InputError(
            "{where}: several columns give a side ({names}). {advice}",
            advice=Advice(
                "Name one with `side_column`.", "Give one of them the role “side” in the codebook."
            ),
            where=draft.sheet.where,
            names=draft.sheet.listed(found),
        )
        draft.ask_role("side", found, error)
        return None
    return next(iter(found), None)


def _by_id(draft: Draft, ids: Sequence[int]) -> dict[tuple[str, ...], list[Row]]:
    found: dict[tuple[str, ...], list[Row]] = {}
    for row in draft.rows:
        found.setdefault(tuple(row.cells[index].casefold() for index in ids), []).append(row)
    return found


def _are_paired(draft: Draft, ids: list[int], side: int) -> bool:
    """Return whether rows are to be paired by their column `side`; ask if it is not said how."""
    sheet, by_id = draft.sheet, _by_id(draft, ids)

    def sides_of(rows: Sequence[Row]) -> list[str]:
        return sorted(headings.side_of(row.cells[side]) or "" for row in rows)

    unnamed = by_id.get(("",) * len(ids), [])
    if draft.sides:
        for rows in by_id.values():
            if rows is unnamed or (len(rows) > 1 and sides_of(rows) != [LEFT, RIGHT]):
                raise InputError(
                    "{where}: to pair the sides, each individual needs an identifier, and one "
                    "left and one right row at most. Correct the file, or {advice}.",
                    advice=NAME_THE_IDENTIFIERS,
                    where=sheet.at(rows[0 if rows is unnamed else -1]),
                )
        return True
    both = [rows[0] for rows in by_id.values() if {LEFT, RIGHT} <= set(sides_of(rows))]
    if ids and (both or unnamed):
        asked = InputError(
            '{where}: identifiers repeat ({ids}), with a row for each side in "{name}". {advice}',
            advice=Advice(
                "Give `sides`: left, right or mean. If each row is another individual, set "
                '`side_column` to "none".',
                "Say in the codebook which side counts. If each row is another individual, give "
                "that column the role “not used”.",
            ),
            where=sheet.where,
            ids=_listed(ids, both or unnamed),
            name=sheet.names[side],
        )
        draft.describe(side, Entry("side"))
        settle_sides(draft, asked)
    elif both:
        draft.warn(
            DataWarning(
                '{where}: each row was counted as one individual, whatever its side in "{name}". '
                "If some have two rows, {advice}.",
                advice=Advice(
                    "give `id_column` and `sides`",
                    "give the column that names them the role “identifier” in the codebook",
                ),
                where=sheet.where,
                name=sheet.names[side],
            )
        )
    return False


def notice_repeats(draft: Draft, ids: Sequence[int]) -> None:
    """Warn of identifiers that repeat, and of the few scored rows that have none."""
    if not ids:
        return
    if len(set(map(str.casefold, draft.sheet.tally(ids[0])))) == len(draft.sheet.rows):
        return
    by_id = _by_id(draft, ids)
    if repeated := [rows[0] for key, rows in by_id.items() if len(rows) > 1 and any(key)]:
        draft.warn(
            DataWarning(
                "{where}: these identifiers repeat: {ids}. Each row was counted as one "
                "individual. Remove the duplicates, or {advice}.",
                advice=NAME_THE_IDENTIFIERS,
                where=draft.sheet.where,
                ids=_listed(ids, repeated),
            )
        )
    unnamed = by_id.get(("",) * len(ids), [])
    scored = [row for row in unnamed if any(row.cells[i] for i in draft.roles.get("score", ()))]
    if scored and 2 * len(unnamed) < len(draft.rows):
        draft.warn(
            DataWarning(
                "{where}: rows with no identifier were counted, at lines {lines}. Remove them if "
                "they are totals or means.",
                where=draft.sheet.where,
                lines=checks.shown(", ".join(str(row.number) for row in scored[:30])),
            )
        )


def _listed(ids: Sequence[int], rows: Sequence[Row]) -> str:
    names = Counter(" ".join(row.cells[index] for index in ids).strip() or '""' for row in rows)
    return checks.shown(", ".join(names))
