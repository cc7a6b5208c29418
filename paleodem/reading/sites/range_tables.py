"""Tell a table of ages and their counts from a list of skeletons."""

import math
from collections.abc import Sequence
from itertools import pairwise

from paleodem.core import checks, labels
from paleodem.core.arrays import Floats
from paleodem.core.errors import DataWarning, InputError, Remedy
from paleodem.core.language import Message
from paleodem.reading.lists import identities
from paleodem.reading.lists.roster import Roster
from paleodem.reading.words import headings
from paleodem.reading.words.age_grammar import NAMED, POINT
from paleodem.reading.words.age_words import Span

# So many dead at one exact age, and none in the years around it, are a class.
_CROWDED = 3
_FEWEST_CLASSES, _MOST_CLASSES = 3, 5000
_NEARLY_ALL = 0.8
# A table leaves some places of its grid empty, as children have no sex.
_SPARSEST = 4
_MEASURES = frozenset(headings.words("mm cm kg longueur length poids weight profondeur depth"))
_LAST_OF_CHILDHOOD = 14


def query_counts(roster: Roster, spans: Sequence[Span | None]) -> None:
    """Refuse a table whose rows look like age classes beside counts that no heading announces.

    The error asks the user for `count_column`.
    """
    if "count" in roster.roles or len(roster.rows) > _MOST_CLASSES:
        return
    sheet, ages = roster.sheet, roster.roles["age"]
    steps = _steps(spans)
    others = [i for i in roster.free(range(sheet.width)) if i not in roster.roles["select"]]
    names = [i for i in roster.roles["id"] if not _may_count_graves(roster, i, bool(steps))]
    others += [index for index in roster.roles["id"] if index not in names]
    repeat = roster.kinds(ages) < len(roster.rows)
    names += [index for index in others if _names_rows(roster, index, repeat)]
    # A table may number its rows, or even name them. Then only the order of its ages shows it.
    numbered = all(identities.numbers_rows(roster, index) for index in names)
    if names and not (steps and (numbered or (len(steps) >= _FEWEST_CLASSES and not any(steps)))):
        return
    others = [index for index in others if index not in names]
    few = [i for i in others if roster.kinds([i]) <= max(3, len(roster.rows) / 2)]
    numbers = [
        index
        for index in others
        if _holds_counts(roster, index, alone=bool(steps) and sheet.width == len(ages) + 1)
        and not ((repeat or names) and _describes(sheet.headings[index]))
        and _cross_classes(roster, [i for i in few if i != index], bool(steps))
    ]
    if empty := [index for index in numbers if not sheet.tally(index)]:
        raise InputError(
            '{where}: the column of counts, "{name}", is empty. Fill it. If each row is one '
            'individual, set `count_column` to "none".',
            where=sheet.where,
            name=sheet.names[empty[0]],
        )
    if numbers:
        raise identities.which_count(roster, numbers)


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


def _cross_classes(roster: Roster, others: Sequence[int], in_order: bool) -> bool:
    """Return whether the rows look like the cells of a table of age by sex, period or the like.

    They do if all, or with `in_order` nearly all, have their own combination of values, and enough
    of the possible combinations occur.
    """
    roles, size = roster.roles, len(roster.rows)
    named = [*roles["score"], *roles["group"], *roles["select"]]
    in_words = [index for index in others if not roster.sheet.is_numeric(index)]
    for columns in ([], [*named, *in_words], [*named, *others]):
        places = roster.kinds(roles["age"]) * math.prod(roster.kinds([i]) for i in {*columns})
        filled = roster.kinds([*roles["age"], *columns])
        if filled >= (_NEARLY_ALL if in_order else 1) * size and _SPARSEST * filled >= places:
            return True
    return False


def _may_count_graves(roster: Roster, index: int, in_order: bool) -> bool:
    """Return whether a column headed like an identifier may hold counts of graves instead.

    "Tombe" before the ages names the graves. "Tombes", or "n" after them, may count them.
    """
    heading, values = roster.sheet.headings[index], [row.cells[index] for row in roster.rows]
    after_ages = index > roster.roles["age"][0]
    if _are_consecutive(values) or not roster.sheet.is_numeric(index):
        return after_ages and headings.is_count(heading)
    repeats = len(set(values)) < len(values)
    return labels.folded(heading).endswith("s") or (after_ages and (in_order or repeats))


def _are_consecutive(values: Sequence[str]) -> bool:
    numbers = [labels.value(cell) for cell in values]
    return all(a is not None and b == a + 1 for a, b in pairwise(numbers))


def _names_rows(roster: Roster, index: int, ages_repeat: bool) -> bool:
    """Return whether a column's values look like identifiers, though its heading is unknown."""
    sheet = roster.sheet
    if sheet.is_numeric(index):
        rising = ages_repeat and roster.is_numbering(index)
        return index == 0 and (rising or _are_consecutive([row.cells[0] for row in roster.rows]))
    distinct = roster.kinds([index]) > max(3, _NEARLY_ALL * len(roster.rows))
    return distinct and ages_repeat and index < roster.roles["age"][0]


def _holds_counts(roster: Roster, index: int, alone: bool) -> bool:
    """Return whether a column could hold counts, even written as "30 (24%)" or left empty.

    `alone` says that it is the only column beside the ages.
    """
    heading, values = roster.sheet.headings[index], [row.cells[index] for row in roster.rows]
    if not (stated := [cell for cell in values if not roster.options.is_missing(cell)]):
        return headings.is_count(heading) or (alone and not _describes(heading))
    numbers = [cell for cell in stated if cell[0].isdigit() and not labels.bounds(cell)]
    counts = 2 * len(numbers) >= len(stated) or (alone and headings.is_count(heading))
    return counts and set(values) != {"1"}


def _describes(heading: str) -> bool:
    of_a_site = headings.words(heading)[:1] in (("site",), ("ensemble",))
    described = headings.is_description(heading) and not of_a_site
    measured = not _MEASURES.isdisjoint(headings.words(heading))
    return described or measured or bool(headings.scale(heading)) or headings.is_age(heading)


def with_classes(
    roster: Roster, spans: Sequence[Span | None], weights: Floats, starts: Sequence[float]
) -> list[Span | None]:
    """Return the spans of age, with single numbers made classes if they are lower limits.

    `age_numbers` says whether they are. `starts` are the lower ages of the whole column.
    """
    ages = set(filter(None, spans))
    _refuse_upper_limits(roster, ages)
    # Nobody writes of a skeleton that it is "5 or over": 0-, 5-, 10- are the starts of classes.
    opened = {one for one in ages if one.upper == math.inf and NAMED not in one.marks}
    young = sum(one.lower <= _LAST_OF_CHILDHOOD for one in opened) > 1 and len(opened) > 2
    single = {one for one in ages if POINT in one.marks or (young and one in opened)}
    deaths: dict[float, float] = {}
    for one, weight in zip(spans, weights, strict=True):
        if one and one in single:
            deaths[one.lower] = deaths.get(one.lower, 0) + weight
    if not deaths:
        return list(spans)
    if roster.options.age_numbers is None:
        _query_limits(roster, deaths, starts)
        return list(spans)
    roster.apply("age_numbers")
    if roster.options.age_numbers == "ages":
        roster.choices.append(Message("A single number is an age."))
        return list(spans)
    roster.choices.append(
        Message("A single number starts a class, which ends at the next. The last is open.")
    )
    ends = dict(pairwise([*starts, math.inf]))
    return [Span(one.lower, ends[one.lower]) if one and one in single else one for one in spans]


def _refuse_upper_limits(roster: Roster, ages: set[Span]) -> None:
    closed = [one for one in ages if one.upper < math.inf]
    from_birth = not any(one.lower or NAMED in one.marks for one in closed)
    if roster.roles.get("count") and len(closed) > _FEWEST_CLASSES and from_birth:
        raise InputError(
            '{where}: every range in "{name}" starts at birth, as in a table that gives only the '
            "upper limit of each class. Write both limits, as in 5-9.",
            where=roster.sheet.where,
            name=roster.sheet.listed(roster.roles["age"]),
        )


def _query_limits(roster: Roster, deaths: dict[float, float], starts: Sequence[float]) -> None:
    gaps = {age: after - age for age, after in pairwise([*starts, math.inf]) if age in deaths}
    apart = [age for age, gap in gaps.items() if gap > 1]
    if len(apart) < min(_FEWEST_CLASSES, max(2, len(starts) - 1)):
        return
    crowded = sum(deaths[age] for age in apart) >= _CROWDED * len(apart)
    regular = all(age % 5 == 0 or age == 1 for age in apart)
    regular |= len(apart) > _FEWEST_CLASSES and len({gaps[age] for age in apart[1:-1]}) == 1
    question = Message(
        '{where}: the numbers in "{name}" ({ages}) could be exact ages, or the lower limits of '
        "classes. Say which with `age_numbers`: ages or limits.",
        where=roster.sheet.where,
        name=roster.sheet.listed(roster.roles["age"]),
        ages=checks.shown(checks.listed(gaps)),
    )
    if roster.roles.get("count") and (regular or crowded):
        raise InputError(question).offering(
            Remedy(Message("They are the lower limits of classes"), "age_numbers", "limits"),
            Remedy(Message("They are exact ages"), "age_numbers", "ages"),
        )
    if regular and crowded:
        taken = Message("They were taken as exact ages.")
        roster.warn(DataWarning("{question} {answer}", question=question, answer=taken))
