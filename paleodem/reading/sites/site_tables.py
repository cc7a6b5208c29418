"""Sites from a table of counts by stage."""

from dataclasses import replace

import numpy as np

from paleodem.core import checks, labels
from paleodem.core.errors import DataWarning, InputError
from paleodem.core.language import Message
from paleodem.data.counts import numbered
from paleodem.data.site import Site
from paleodem.data.stages import Stages
from paleodem.reading import indicator_names
from paleodem.reading.files.grid import NoSuchTable
from paleodem.reading.files.sheet import Sheet
from paleodem.reading.options import ReadOptions
from paleodem.reading.tables.count_tables import COLUMNS, ROWS, Counts, count_columns, label_column
from paleodem.reading.words import cells, headings


def is_table_of_counts(sheet: Sheet, stages: Stages, options: ReadOptions) -> bool:
    """Return whether a site's table counts skeletons by stage, rather than listing them."""
    for_lists = [options.group, options.id_column, options.count_column, options.side_column]
    for_lists += [*options.codes_by_column, *(one.heading for one in options.select or ())]
    if any(name and sheet.find(name) is not None for name in for_lists):
        return False
    if _stages_are_headings(sheet, stages):
        return True
    scores = sheet.columns_headed(lambda name: headings.scale(name) not in (None, headings.BONE))
    ids = sheet.columns_headed(lambda name: headings.is_id(name) and not headings.is_count(name))
    if sheet.width == 1:
        named_so = headings.is_count(sheet.headings[0]) and not headings.is_person(sheet.names[0])
        expected = 1 if headings.scale(sheet.headings[0]) else 2
        few = len(stages.names) <= expected * len(sheet.rows) <= expected**2 * len(stages.names)
        return sheet.is_numeric(0) and not scores and (few or named_so)
    if len(sheet.rows) == 1 and not scores:
        return (
            not sheet.columns_headed(headings.scale)
            and sum(map(cells.is_number, sheet.rows[0].cells)) > 1
        )
    if len(scores) > 1 or ids or (scores and sheet.columns_headed(headings.is_age)):
        return False
    return _has_a_row_for_each_stage(sheet, stages, options)


def _has_a_row_for_each_stage(sheet: Sheet, stages: Stages, options: ReadOptions) -> bool:
    label = _label(sheet, stages) or 0
    names = [
        name
        for name in sheet.column(label)
        if name and not (headings.may_be_total(name) or options.is_missing(name))
    ]
    counts = [
        i for i in sheet.columns_headed(headings.is_count) if i != label and _has_numbers(sheet, i)
    ]
    numbered_people = (
        counts == [0] and headings.is_id(sheet.headings[0]) and _numbers_rows(sheet, 0)
    )
    raw_scores = (
        stages.has_range_labels
        and sheet.is_numeric(label)
        and headings.scale(sheet.headings[label])
    )
    known = sum(stages.named(name) is not None for name in names)
    return (
        (bool(counts) or _has_columns_of_sites(sheet, label))
        and len([i for i in counts if not headings.is_total(sheet.headings[i])]) < 2
        and not (
            numbered_people
            or raw_scores
            or (options.column and sheet.find(options.column) == label)
        )
        and len(set(map(labels.key, names))) == len(names) <= len(stages.names) + 1
        and (known >= max(1, len(names) - 1) or len(names) >= len(stages.names))
    )


def _has_numbers(sheet: Sheet, index: int) -> bool:
    tally = sheet.tally(index)
    return not tally or any(
        cells.kind(cell) == "number" or isinstance(cell, cells.ErrorCell) for cell in tally
    )


def _has_columns_of_sites(sheet: Sheet, label: int) -> bool:
    """Return whether the columns beside the stages could each be the counts of a site.

    They must hold numbers, and none may describe an individual, as a sex does.
    """
    first = int(label > 0 and _has_row_numbers(sheet))
    others = [index for index in range(first, sheet.width) if index != label]

    def describes(name: str) -> bool:
        site = headings.words(name) in (("site",), ("ensemble",)) or headings.is_person(name)
        return (headings.has_role(name) or headings.is_description(name)) and not (
            site or headings.is_remark(name)
        )

    numbers = [i for i in others if sheet.tally(i) and _has_numbers(sheet, i)]
    counts_first = others == numbers == [0] and not _numbers_rows(sheet, 0)
    return (
        bool(numbers)
        and (label == first or counts_first)
        and not any(describes(sheet.headings[index]) for index in others)
    )


def _stages_are_headings(sheet: Sheet, stages: Stages) -> bool:
    if any(
        stages.find(cell)
        for index in sheet.columns_headed(
            lambda name: headings.scale(name) not in (None, headings.PHASE)
        )
        for cell in sheet.tally(index)
    ):
        return False
    ranges = len(sheet.columns_headed(labels.bounds))
    named = len(sheet.columns_headed(lambda name: name and stages.named(name) is not None))
    counts = sheet.columns_headed(
        lambda name: headings.is_count(name) and not headings.is_total(name)
    )
    return max(ranges, named) >= max(2, min(len(stages.names), sheet.width) - 1) and not counts


def _numbers_rows(sheet: Sheet, index: int) -> bool:
    """Return whether a column numbers the rows, from 1 as R does or from 0 as pandas does."""
    return sheet.column(index) in (
        list(numbered(len(sheet.rows))),
        [str(rank) for rank in range(len(sheet.rows))],
    )


def _label(sheet: Sheet, stages: Stages) -> int | None:
    """Return the index of the column that names the stages, or None."""

    def holds_stages(index: int) -> bool:
        known = sum(stages.named(cell) is not None for cell in sheet.tally(index))
        return 2 * known > len(sheet.tally(index))

    headed = [
        i for i in sheet.columns_headed(headings.scale) if not headings.is_person(sheet.headings[i])
    ]
    wordy = [i for i in range(sheet.width) if not sheet.is_numeric(i) and holds_stages(i)]
    if sheet.width == 1 or headed or wordy:
        return None if sheet.width == 1 else (headed or wordy)[0]
    if sheet.width > 2 and _has_row_numbers(sheet) and headings.is_count(sheet.headings[2]):
        return 1
    ranks = sorted(sheet.column(0)) == sorted(numbered(len(stages.names)))
    are_stages = ranks or all(stages.named(cell) is not None for cell in sheet.column(0))
    return 0 if are_stages and len(sheet.rows) > 1 else label_column(sheet)


def _has_row_numbers(sheet: Sheet) -> bool:
    unnamed = sheet.headings[0] in ("", "X", "Unnamed: 0")
    return bool(sheet.heading) and unnamed and _numbers_rows(sheet, 0)


def read(sheet: Sheet, stages: Stages, options: ReadOptions) -> dict[str, Site]:
    """Return the sites of a table of counts, by the name of their row or column.

    A lone site has the name "".
    """
    across = _stages_are_headings(sheet, stages) or len(sheet.rows) == 1
    if len(sheet.rows) == 1 and sheet.columns_headed(headings.scale):
        across = _stages_are_headings(sheet, stages)
    label = label_column(sheet) if across else _label(sheet, stages)
    warnings: list[DataWarning] = []
    if label is not None and not across:
        sheet, label, warnings = _narrowed(sheet, label, options)
    table = Counts(sheet, label, ROWS if across else COLUMNS, options)
    table.warnings += warnings
    axis = COLUMNS if across else ROWS
    lines, names = np.moveaxis(table.values, axis, 0), table.columns if across else table.rows
    one_more = len(lines) == len(stages.names) + 1 and not (names and names[-1])
    if one_more and np.allclose(lines[:-1].sum(axis=0), lines[-1]):
        table.drop_last(axis)
    values = np.moveaxis(table.values, axis, 0)
    names, sites = (table.columns, table.rows) if across else (table.rows, table.columns)
    table.refuse_gaps_in(names)
    by_r = not table.corner and stages.has_range_labels and bool(sheet.heading)
    if names and tuple(
        n if by_r and n.isdecimal() else n[1:] * n.startswith("V") for n in names
    ) == (numbered(len(names))):
        names = None
    if values.shape[1] > 1 and (not sites or len(set(sites)) < len(sites) or not all(sites)):
        raise not_a_site(sheet)
    chosen = _chosen(sheet, sites or [""], options)
    applied = {*["column"] * bool(chosen), *options.given & {"same_indicator"}}
    # A site may be named anything, so its name counts only if it is that of a bone and no more.
    named = [table.corner, *filter(headings.names_a_bone, [chosen] if chosen else sites or [])]
    if stages.reference:
        table.warnings += indicator_names.check(named, stages.reference, options, sheet.where)
    account = table.account(
        "site" if across else "score", frozenset(applied | ({"missing"} if not across else set()))
    )
    if chosen:
        account = replace(account, choices=(Message("Site chosen: {name}.", name=chosen),))
    columns = dict(zip(sites if sites and values.shape[1] > 1 else [""], values.T, strict=True))
    return {
        site: Site(
            counts,
            stages=names,
            name=sheet.origin.name_of(site),
            warnings=account.warnings,
        ).read_as(account)
        for site, counts in columns.items()
        if chosen in (None, site) or not site
    }


def _narrowed(
    sheet: Sheet, label: int, options: ReadOptions
) -> tuple[Sheet, int, list[DataWarning]]:
    """Return a table without its needless columns, the new index of `label`, and warnings.

    Row numbers are dropped. So are other numbers beside a column that is headed as the counts.
    """
    kept = [i for i in range(sheet.width) if i > 0 or i == label or not _has_row_numbers(sheet)]
    numbers = [index for index in count_columns(sheet, label) if index in kept]
    counts = [i for i in numbers if headings.is_count(sheet.headings[i])]
    plain = [index for index in counts if not headings.is_total(sheet.headings[index])]
    unused = [i for i in numbers if i not in counts] if plain else []
    if options.column and sheet.find(options.column) is not None:
        unused = []
    kept = [index for index in kept if index not in unused]
    warning = DataWarning(
        '{where}: the counts were read from the column "{name}", not from: {names}. `column` '
        "chooses another.",
        where=sheet.where,
        name=sheet.listed(plain),
        names=sheet.listed(unused),
    )
    return sheet.with_columns(kept), kept.index(label), [warning] if unused else []


def _chosen(sheet: Sheet, sites: list[str], options: ReadOptions) -> str | None:
    if options.column is None:
        return None
    found = next((n for n in sites if labels.folded(n) == labels.folded(options.column)), None)
    if found is None and "column" not in options.optional:
        raise NoSuchTable(
            Message(
                '{where}: there is no site "{name}" for `column`. This table counts: {names}.',
                where=sheet.where,
                name=checks.shown(options.column),
                names=", ".join(filter(None, sites)) or Message("one site"),
            )
        )
    return found


def not_a_site(sheet: Sheet) -> InputError:
    """Return the error for a table without headings that cannot be a site."""
    return InputError(
        "{where} holds a table without headings. A site is one row or one column of counts, with "
        "or without stage labels, or a list of skeletons under headings.",
        where=sheet.where,
    )
