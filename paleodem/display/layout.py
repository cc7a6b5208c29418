"""Tables as a report lays them out: sites side by side, and never wider than a sheet of A4."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import groupby, takewhile

from paleodem.core.language import ENGLISH, Language, Message
from paleodem.display.table import LONGEST_CELL, Column, Table, Text

# In characters. A cell that is too long wraps, and then needs less.
_PAGE_WIDTH, _WRAPPED, _MARGINS = 84, 19, 1.5


def side_by_side(by_site: Mapping[Text, Sequence[Table]]) -> list[Table]:
    """Return the sites' tables, with those of the same title and rows joined into one.

    A table that only one site has gets that site's name in its title.
    """
    alike: dict[tuple[str, ...], dict[Text, Table]] = {}
    for site, tables in by_site.items():
        for table in tables:
            key = str(table.title), *(row[0] for row in _only(table, table.columns[0]))
            alike.setdefault(key, {})[site] = table
    return [
        _joined(twins) if len(twins) > 1 else next(lone.about(site) for site, lone in twins.items())
        for twins in alike.values()
    ]


def _only(table: Table, column: Column, language: Language = ENGLISH) -> list[list[str]]:
    """Return the text of one column of a table, heading first, as rows of one cell."""
    return replace(table, columns=[column]).rows(language)


def _joined(tables: Mapping[Text, Table]) -> Table:
    """Join the sites' tables into one, in which the first columns that all share stand once."""
    first, *rest = tables.values()

    def is_shared(rank: int) -> bool:
        rows = _only(first, first.columns[rank])
        return all(rank < len(t.columns) and _only(t, t.columns[rank]) == rows for t in rest)

    shared = len(list(takewhile(is_shared, range(len(first.columns)))))
    grouped = [replace(c, group=site) for site, t in tables.items() for c in t.columns[shared:]]
    return replace(first, columns=[*first.columns[:shared], *grouped])


def in_parts(table: Table, language: Language) -> list[Table]:
    """Cut a table into parts that fit the page's width, each of which repeats the first column.

    A value stays with its interval.
    """

    def width(columns: Sequence[Column]) -> float:
        total = 0.0
        for column in columns:
            (heading,), *cells = _only(table, replace(column, group=""), language)
            texts = [*heading.split(), *(cell for (cell,) in cells)]
            total += _MARGINS + max(_WRAPPED if len(t) > LONGEST_CELL else len(t) for t in texts)
        return total

    first, *rest = table.columns
    room, used = _PAGE_WIDTH - width([first]), 0.0
    parts: list[list[Column]] = [[]]
    for group in (list(columns) for _, columns in groupby(rest, lambda column: column.group)):
        for block in [group] if width(group) <= room else _with_intervals(group):
            # A site that must be cut starts a part of its own.
            if used and used + width(group if block[0] is group[0] else block) > room:
                parts, used = [*parts, []], 0
            parts[-1] += block
            used += width(block)
    continued = Message("(continued)")
    return [
        replace(table, title=continued if rank else table.title, columns=[first, *part], note=None)
        for rank, part in enumerate(parts)
    ]


def _with_intervals(columns: Sequence[Column]) -> list[list[Column]]:
    """Group columns so that the ends of an interval stay with the value before them."""
    blocks: list[list[Column]] = []
    for column in columns:
        if not blocks or column.heading not in ("5%", "95%"):
            blocks.append([])
        blocks[-1].append(column)
    return blocks
