"""Tell a table of ages and their counts from a list of skeletons."""

import math
from collections.abc import Sequence
from itertools import pairwise

from paleodem.core import labels
from paleodem.core.errors import InputError
from paleodem.core.language import Advice, Message
from paleodem.data.codebook import by_rule
from paleodem.reading.drafting.draft import Draft
from paleodem.reading.lists import counts, identities
from paleodem.reading.lists.identities import combinations
from paleodem.reading.words import headings
from paleodem.reading.words.age_words import Span

_FEWEST_CLASSES, _MOST_CLASSES = 3, 5000
_NEARLY_ALL = 0.8
# A table leaves some places of its grid empty, as children have no sex.
_SPARSEST = 4
_MEASURES = frozenset(headings.words("mm cm kg longueur length poids weight profondeur depth"))
_OF_A_LIFE_TABLE = frozenset(headings.words("dx lx qx px tx ex ax mx nx a x"))


def find_counts(draft: Draft, spans: Sequence[Span | None]) -> None:
    """Ask about a table whose rows look like age classes, beside counts that no heading announces.

    `spans` are the ages of its rows. Several such columns, each named, are cemeteries side by side.
    """
    if draft.roles.get("count") or draft.roles.get("site") or len(spans) > _MOST_CLASSES:
        return
    sheet, ages = draft.sheet, draft.roles["age"]
    steps = _steps(spans)
    ids = draft.roles.get("id", [])
    others = [
        i
        for i in draft.free(range(sheet.width))
        if draft.is_unused(i) and i not in draft.roles.get("select", ())
    ]
    names = [index for index in ids if not _may_count_graves(draft, index, bool(steps))]
    others += [index for index in ids if index not in names]
    repeat = combinations(draft, ages) < len(draft.sheet.rows)
    names += [index for index in others if _names_rows(draft, index, repeat)]
    # A table may number its rows, or even name them. Then only the order of its ages shows it.
    numbered = all(identities.numbers_rows(draft, index) for index in names)
    if names and not (steps and (numbered or (len(steps) >= _FEWEST_CLASSES and not any(steps)))):
        return
    others = [index for index in others if index not in names]
    few = [i for i in others if combinations(draft, [i]) <= max(3, len(draft.sheet.rows) / 2)]
    numbers = [
        index
        for index in others
        if _holds_counts(draft, index, alone=bool(steps) and sheet.width == len(ages) + 1)
        and not ((repeat or names) and _describes(sheet.headings[index]))
        and _cross_classes(draft, [i for i in few if i != index], bool(steps))
    ]
    if empty := [index for index in numbers if not sheet.tally(index)]:
        error = InputError(
            '{where}: the column of counts, "{name}", is empty. Fill it. If each row is one '
            "individual, {advice}.",
            advice=Advice(
                'set `count_column` to "none"',
                "give that column the role “not used” in the codebook",
            ),
            where=sheet.where,
            name=sheet.names[empty[0]],
        )
        draft.ask_role("count", empty, error)
    elif steps and not repeat and "count" not in draft.roles and (sites := _sites(draft, numbers)):
        rule = Message("Each column of counts was read as one site.")
        draft.claim("site", sites, by_rule("site", rule))
    elif numbers:
        counts.ask_counts(draft, numbers)


def _sites(draft: Draft, numbers: Sequence[int]) -> list[int]:
    """Return the columns among `numbers` that count the dead of several sites; none if unclear."""
    sheet = draft.sheet
    columns = [index for index in numbers if not headings.is_share(sheet.headings[index])]

    def is_a_site(index: int) -> bool:
        name, words = sheet.headings[index], set(headings.words(sheet.headings[index]))
        is_named = words - _OF_A_LIFE_TABLE and not (headings.has_role(name) or _describes(name))
        return bool(is_named) and all(map(str.isdecimal, draft.stated(index)))

    are_sites = len(columns) > 1 and all(map(is_a_site, columns))
    return (
        columns if are_sites and not (draft.roles.get("group") or draft.roles.get("score")) else []
    )


def _steps(spans: Sequence[Span | None]) -> list[bool]:
    """Return, for each step between successive ages, whether it leaves a gap or an overlap.

    The list is empty unless the ages rise as classes do, in one run or several.
    """
    ages = [one for one in spans if one and not one.is_any_adult]
    pairs = [
        (first, second)
        for first, second in pairwise(ages)
        if second != first and not (first == ages[-1] and second == min(ages))
    ]
    if len(set(ages)) < _FEWEST_CLASSES or any(second < first for first, second in pairs):
        return []
    return [not a.upper <= b.lower <= a.upper + a.step + 1e-9 for a, b in pairs]


def _cross_classes(draft: Draft, others: Sequence[int], ages_rise: bool) -> bool:
    """Return whether the rows look like the cells of a table of age by sex, period or the like.

    They do if all, or with `ages_rise` nearly all, have their own combination of values, and enough
    of the possible combinations occur.
    """
    roles, size = draft.roles, len(draft.sheet.rows)
    named = [index for role in ("score", "group", "select") for index in roles.get(role, ())]
    in_words = [index for index in others if not draft.sheet.is_numeric(index)]
    for columns in ([], [*named, *in_words], [*named, *others]):
        places = combinations(draft, roles["age"]) * math.prod(
            combinations(draft, [i]) for i in {*columns}
        )
        filled = combinations(draft, [*roles["age"], *columns])
        if filled >= (_NEARLY_ALL if ages_rise else 1) * size and _SPARSEST * filled >= places:
            return True
    return False


def _may_count_graves(draft: Draft, index: int, ages_rise: bool) -> bool:
    """Return whether a column headed like an identifier may hold counts of graves instead.

    "Tombe" before the ages names the graves. "Tombes", or "n" after them, may count them.
    """
    heading, values = draft.sheet.headings[index], [row.cells[index] for row in draft.sheet.rows]
    after_ages = index > draft.roles["age"][0]
    if _are_consecutive(values) or not draft.sheet.is_numeric(index):
        return after_ages and headings.is_count(heading)
    repeats = len(set(values)) < len(values)
    return labels.folded(heading).endswith("s") or (after_ages and (ages_rise or repeats))


def _are_consecutive(values: Sequence[str]) -> bool:
    numbers = [labels.value(cell) for cell in values]
    return all(a is not None and b == a + 1 for a, b in pairwise(numbers))


def _names_rows(draft: Draft, index: int, ages_repeat: bool) -> bool:
    """Return whether a column's values look like identifiers, though its heading is unknown."""
    sheet = draft.sheet
    if sheet.is_numeric(index):
        rising = ages_repeat and identities.is_numbering(draft, index)
        return index == 0 and (
            rising or _are_consecutive([row.cells[0] for row in draft.sheet.rows])
        )
    distinct = combinations(draft, [index]) > max(3, _NEARLY_ALL * len(draft.sheet.rows))
    return distinct and ages_repeat and index < draft.roles["age"][0]


def _holds_counts(draft: Draft, index: int, alone: bool) -> bool:
    """Return whether a column could hold counts, even written as "30 (24%)" or left empty.

    `alone` says that it is the only column beside the ages.
    """
    heading, values = draft.sheet.headings[index], [row.cells[index] for row in draft.sheet.rows]
    if not (stated := [cell for cell in values if not draft.options.is_missing(cell)]):
        return headings.is_count(heading) or (alone and not _describes(heading))
    numbers = [cell for cell in stated if cell[0].isdigit() and not labels.bounds(cell)]
    counts = 2 * len(numbers) >= len(stated) or (alone and headings.is_count(heading))
    return counts and set(values) != {"1"}


def _describes(heading: str) -> bool:
    of_a_site = headings.words(heading)[:1] in (("site",), ("ensemble",))
    described = headings.is_description(heading) and not of_a_site
    measured = not _MEASURES.isdisjoint(headings.words(heading))
    return described or measured or bool(headings.scale(heading)) or headings.is_age(heading)
