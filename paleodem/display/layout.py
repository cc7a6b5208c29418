"""Tables as a report lays them out: sites side by side, and never wider than a sheet of A4."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import groupby, takewhile

from paleodem.core.language import ENGLISH, Language, Message
from paleodem.display.table import LONGEST_CELL, Column, Table, Text

# In characters. A cell that is too long wraps, and then needs less.
_PAGE_WIDTH, _WRAPPED, _MARGINS = 84, 19, 1.5


def side_by_side(by_site: Mapping[Text, Sequence[Table]]) -> list[Table]:
    """Those with the same title and rows become one. Any other says which site it is of."""
    alike: dict[tuple[str, ...], dict[Text, Table]] = {}
    for site, tables in by_site.items():
        for table in tables:
            key = str(table.title), *(row[0] for row in _only(table, table.columns[0]))
            alike.setdefault(key, {})[site] = table
    return [
        _joined(own) if len(own) > 1 else next(one.about(site) for site, one in own.items())
        for own in alike.values()
    ]


def _only(table: Table, column: Column, language: Language = ENGLISH) -> list[list[str]]:
    return replace(table, columns=[column]).rows(language)


def _joined(tables: Mapping[Text, Table]) -> Table:
    """The first columns stand once if they are the same for all, as those of the reference are."""
    first, *others = tables.values()

    def is_shared(rank: int) -> bool:
        own = _only(first, first.columns[rank])
        return all(one.columns[rank:] and _only(one, one.columns[rank]) == own for one in others)

    shared = len(list(takewhile(is_shared, range(len(first.columns)))))
    grouped = [replace(c, group=site) for site, one in tables.items() for c in one.columns[shared:]]
    return replace(first, columns=[*first.columns[:shared], *grouped])


def in_parts(table: Table, language: Language) -> list[Table]:
    """Each repeats the first column. A value stays with its interval."""

    def width(columns: Sequence[Column]) -> float:
        total = 0.0
        for column in columns:
            (heading,), *cells = _only(table, replace(column, group=""), language)
            texts = [*heading.split(), *(cell for (cell,) in cells)]
            total += _MARGINS + max(_WRAPPED if len(t) > LONGEST_CELL else len(t) for t in texts)
        return total

    first, *rest = table.columns
    room, parts, used = _PAGE_WIDTH - width([first]), [list[Column]()], 0.0
    for group in (list(own) for _, own in groupby(rest, lambda one: one.group)):
        for some in [group] if width(group) <= room else _with_intervals(group):
            # A site that must be cut starts a part of its own.
            if used and used + width(group if some[0] is group[0] else some) > room:
                parts, used = [*parts, []], 0
            parts[-1] += some
            used += width(some)
    again = Message("(continued)")
    return [
        replace(table, title=again if rank else table.title, columns=[first, *own], note=None)
        for rank, own in enumerate(parts)
    ]


def _with_intervals(columns: Sequence[Column]) -> list[list[Column]]:
    found: list[list[Column]] = []
    for column in columns:
        if not found or column.heading not in ("5%", "95%"):
            found.append([])
        found[-1].append(column)
    return found
