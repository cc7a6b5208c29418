"""Sites from a table of counts by stage."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from paleodem.core import checks, labels
from paleodem.core.arrays import Floats
from paleodem.core.errors import DataWarning, InputError
from paleodem.core.language import Advice, Message
from paleodem.data import matching
from paleodem.data.codebook import CERTAIN, GIVEN, ROLE, Entry, assumed, doubtful, question
from paleodem.data.counts import numbered, unnamed_columns
from paleodem.data.meanings import LEFT_OUT, MISSING, ROLES, TOTAL, UNUSED, InStages, Meaning
from paleodem.data.reference import Reference
from paleodem.data.site import Site
from paleodem.data.stages import Stages
from paleodem.reading import answers, indicator_names
from paleodem.reading.drafting.draft import collecting
from paleodem.reading.files.grid import NoSuchTable
from paleodem.reading.files.sheet import Sheet
from paleodem.reading.lists import score_scales
from paleodem.reading.options import ReadOptions
from paleodem.reading.tables.count_tables import (
    AS_COUNTS,
    AS_TOTAL,
    COLUMNS,
    NO_SCORE,
    NOT_SELECTED,
    ROWS,
    Counts,
    announces_shares,
    label_column,
)
from paleodem.reading.words import cells, headings

_ROLES_OF_LISTS = ROLES.keys() - {"score", "count", "site", UNUSED}
_MEASURES = frozenset(headings.words("mm cm kg poids weight profondeur depth largeur width"))
# Fewer skeletons could well have their stages in order by chance.
_FEWEST_RANKS = 4


def is_table_of_counts(sheet: Sheet, stages: Stages, options: ReadOptions) -> bool:
    """Return whether a site's table counts skeletons by stage, rather than listing them."""
    for_lists = [options.group, options.id_column, options.count_column, options.side_column]
    for_lists += [*options.codes_by_column, *(one.heading for one in options.select or ())]
    if any(name and sheet.find(name) is not None for name in for_lists):
        return False
    answered = options.answers_on(sheet.origin.setting)
    roles = Counter(
        answers.term(answer.text, ROLES)
        for key, answer in answered.items()
        if key.subject == ROLE and sheet.find(key.column) is not None
    )
    if roles.keys() & _ROLES_OF_LISTS:
        return False
    if roles["count"] > 1:
        return True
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
    are_ranks = _ranks_stages_of_sites(sheet, label, names, stages, options)
    return (
        (bool(counts) or _has_columns_of_sites(sheet, label))
        and len([i for i in counts if not headings.is_total(sheet.headings[i])]) < 2
        and not (
            numbered_people
            or (raw_scores and not are_ranks)
            or (options.column and sheet.find(options.column) == label)
        )
        and len(set(map(labels.key, names))) == len(names) <= len(stages.names) + 1
        and (are_ranks or known >= max(1, len(names) - 1) or len(names) >= len(stages.names))
    )


def _ranks_stages_of_sites(
    sheet: Sheet, label: int, names: list[str], stages: Stages, options: ReadOptions
) -> bool:
    """Return whether labels such as 1, 2, 3 number stages that are ranges, beside sites' counts.

    They could be the scores of a few skeletons. So they must come in order, with one stray at most,
    and no other column may be headed as a measurement. A lone site needs Roman figures.
    """
    raw_scales = (headings.COEFFICIENT, headings.SCORE, headings.LENGTH)
    kind = "coefficient" if headings.scale(sheet.headings[label]) in raw_scales else "stage"
    if not stages.gather_coefficients or (options.score_kind or kind) != "stage":
        return False
    ranks = [rank for rank in map(labels.value, names) if rank and rank <= len(stages.names)]
    sites = [
        name
        for index, name in enumerate(sheet.headings)
        if index > label and name and sheet.is_numeric(index)
        if not (headings.is_count(name) or headings.is_total(name) or announces_shares(name))
    ]
    may_be_list = sheet.is_numeric(label) or sheet.columns_headed(headings.is_count)
    return (
        len(ranks) >= max(min(len(stages.names), _FEWEST_RANKS), len(names) - 1)
        and ranks in (sorted(ranks), sorted(ranks, reverse=True))
        and len(sites) >= (2 if may_be_list else 1)
        and all(_MEASURES.isdisjoint(headings.words(name)) for name in sites)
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
    """Return the sites of a table of counts, with their counts in the order of `stages`.

    Each has the name of its row or column, and a lone site the name "".
    """
    if sheet.origin.other_sheets and _has_only_foreign_words(sheet, stages):
        # Such a sheet is meant only if it can be read. Otherwise its draft is of no interest.
        try:
            with collecting():
                _read(sheet, stages, options)
        except InputError as error:
            raise NoSuchTable(error.message) from None
    return _read(sheet, stages, options)


def _has_only_foreign_words(sheet: Sheet, stages: Stages) -> bool:
    """Return whether a sheet has words, and none of a site: it may be about the excavation."""
    texts = {*sheet.headings, *(cell for row in sheet.rows for cell in row.cells[:2])}
    wordy = [text for text in texts if labels.value(text) is None or not text[0].isdigit()]
    return any(wordy) and not any(
        headings.has_role(text) or (text and stages.named(text) is not None) for text in wordy
    )


def _read(sheet: Sheet, stages: Stages, options: ReadOptions) -> dict[str, Site]:
    reference, table = stages.reference, Counts(sheet, options)
    assert reference is not None
    by_stage, by_site = _draft_lines(table, stages, options)
    shares, names = _draft_stages(table, by_stage, reference, options)
    if shares is not None and not table.draft.codebook.questions():
        columns = [table.label or 0] if by_stage == ROWS else table.lines[COLUMNS]
        counts = np.nansum(table.values(by_site), axis=0) @ shares
        score_scales.query_shorter_scale(
            table.draft, columns, reference, counts, shares.sum(axis=0) > 0
        )
    sites = table.names(by_site) or [""] * len(table.lines[by_site])
    chosen = _chosen(sheet, sites, options)
    if chosen:
        table.draft.apply("column")
        table.draft.say(Message("Site chosen: {name}.", name=chosen))
    table.draft.notes.applied |= options.given & {"same_indicator", "missing"}
    if options.score_kind == "stage" and stages.gather_coefficients:
        table.draft.apply("score_kind")
    # A site may be named anything, so its name counts only if it is that of a bone and no more.
    named = [table.corner, *filter(headings.names_a_bone, [chosen] if chosen else sites)]
    table.draft.notes.warnings += indicator_names.check(named, reference, options, sheet.where)
    if len(sites) > 1 and not any(sites):
        raise not_a_site(sheet)
    account = table.finish(Entry("score" if by_stage == ROWS else "site"))
    if len(sites) > 1 and (len(set(sites)) < len(sites) or not all(sites)):
        raise not_a_site(sheet)
    if error := table.bad_labels(by_site):
        raise error
    by_name = {}
    for name, counts in zip(sites if len(sites) > 1 else [""], table.values(by_site), strict=True):
        if chosen in (None, name) or not name:
            site = Site(
                counts if shares is None else counts @ shares,
                stages=names,
                name=sheet.origin.name_of(name),
                warnings=account.warnings,
            ).read_as(account)
            by_name[name] = matching.in_order_of(site, reference) if shares is None else site
    return by_name


def _draft_lines(table: Counts, stages: Stages, options: ReadOptions) -> tuple[int, int]:
    """Settle the rows and the columns of a site's table; return the axes of stages and of sites."""
    sheet = table.sheet
    is_one_row = len(sheet.rows) == 1 and not sheet.columns_headed(headings.scale)
    across = _stages_are_headings(sheet, stages) or is_one_row
    if table.given("site", "score"):
        across = bool(table.given("site"))
    by_stage, by_site = (COLUMNS, ROWS) if across else (ROWS, COLUMNS)
    table.find_label(label_column(sheet) if across else _label(sheet, stages), "site", "score")
    if table.label and not across and _has_row_numbers(sheet):
        table.leave_out(COLUMNS, 0, "row_numbers")
    table.leave_out_notes()
    if table.label is not None and not across:
        _leave_out_other_numbers(table, options)
    table.leave_out_totals(by_site)
    lines, names = table.lines[by_stage], table.names(by_stage)
    one_more = len(lines) == len(stages.names) + 1 and not (names and names[-1])
    if one_more and table.ends_with_sum(by_stage):
        why = Message("The last count is the sum of the others, so it was taken for a total.")
        entry = assumed(AS_TOTAL[by_stage], why, AS_COUNTS[by_stage])
        table.leave_out(by_stage, lines[-1], TOTAL, entry)
    table.settle()
    return by_stage, by_site


def _leave_out_other_numbers(table: Counts, options: ReadOptions) -> None:
    """Propose to leave out the numbers beside a column that is headed as the counts."""
    sheet, numbers = table.sheet, table.lines[COLUMNS]
    counts = [index for index in numbers if headings.is_count(sheet.headings[index])]
    declined = table.given(UNUSED)
    plain = [i for i in counts if i not in declined and not headings.is_total(sheet.headings[i])]
    if not plain or (options.column and sheet.find(options.column) is not None):
        return
    unused = table.draft.free(index for index in numbers if index not in counts)
    warning = Message(
        '{where}: the counts were read from the column "{name}", not from: {names}. {advice}',
        advice=Advice(
            "`column` chooses another.",
            "To read another, give it the role “counts” in the codebook.",
        ),
        where=sheet.where,
        name=sheet.listed(plain),
        names=sheet.listed(unused),
    )
    for index in unused:
        table.leave_out(COLUMNS, index, "other_numbers", doubtful(UNUSED, warning, "count"))


def _draft_stages(
    table: Counts, axis: int, reference: Reference, options: ReadOptions
) -> tuple[Floats | None, Sequence[str] | None]:
    """Settle what each label along `axis` means, and leave out the lines that are of no stage.

    Return each remaining line's share in each stage, as (line, stage), and the names that the
    site's stages are to have. Both are None for counts without labels, which go by position.
    """
    draft, names, stages = table.draft, table.names(axis), matching.label_stages(reference)
    if not names or tuple(names) == unnamed_columns(len(names)):
        return None, None
    # R numbers the rows of a vector that has no names.
    by_r = table.sheet.heading and not table.corner and stages.has_range_labels
    if by_r and tuple(names) == numbered(len(names)):
        return None, None
    lines, parse = list(table.lines[axis]), partial(_meaning_of, stages)
    proposed = _proposed_stages(table, axis, reference, options)
    if axis == ROWS and table.label is not None:
        by_name = draft.values(table.label, proposed.__getitem__, parse, Counter(names))
        draft.offer(table.label, (InStages((name,)) for name in stages.names))
        meanings = [by_name[name] for name in names]
    else:
        meanings = [
            draft.scheme([index], "stage", proposed[name], parse)
            for index, name in zip(lines, names, strict=True)
        ]
    shares, unscored = [], []
    for line, name, meaning in zip(lines, names, meanings, strict=True):
        if meaning in (MISSING, LEFT_OUT):
            table.leave_out(axis, line, NO_SCORE if meaning == MISSING else NOT_SELECTED)
            if meaning == MISSING:
                unscored.append(name)
        else:
            meant = meaning.names if isinstance(meaning, InStages) else ()
            shares.append(np.isin(stages.names, meant) / max(1, len(meant)))
    if not shares:
        raise InputError("{where}: no skeleton has a score.", where=table.sheet.where)
    if unscored:
        draft.warn(
            DataWarning(
                "{where}: the individuals counted under {labels} have no score, and were left out.",
                where=table.sheet.where,
                labels=", ".join(unscored),
            )
        )
    places = np.nonzero(shares)[1].tolist()
    draft.notes.warnings += matching.unlisted_stages(places, reference)
    own_names = None
    # The site's labels stand in for those that the reference lacks, unless they would mislead.
    as_proposed = meanings == [proposed[name].meaning for name in names]
    if as_proposed and len(shares) == len(places) == len(stages.names):
        own_names = matching.in_place_order(table.names(axis) or [], places)
    return np.array(shares), reference.stages or own_names


def _proposed_stages(
    table: Counts, axis: int, reference: Reference, options: ReadOptions
) -> dict[str, Entry]:
    """Return the entry that is proposed for each label of a stage along `axis`."""
    stages, names = matching.label_stages(reference), table.names(axis) or []
    scored = [name for name in names if not (name and options.is_missing(name))]
    uses = Counter(map(stages.named, scored))
    unlisted = [InStages((name,)) for place, name in enumerate(stages.names) if place not in uses]
    by_order = None
    if len(uses.keys() - {None}) < len(scored) == len(set(scored)):
        by_order = matching.places_by_order(scored, reference)
    entries, bad_labels = {}, table.bad_labels(axis)
    for name, line in zip(names, table.lines[axis], strict=True):
        place = stages.named(name)
        if name not in scored:
            entry = Entry(MISSING, GIVEN if options.is_code(name) else CERTAIN)
        elif bad_labels and (not name or cells.is_date(name)):
            entry = question(bad_labels, *unlisted, LEFT_OUT)
        elif by_order:
            stage = InStages((stages.names[by_order[scored.index(name)]],))
            warning = matching.matched_by_order(scored, by_order)
            entry = replace(doubtful(stage, warning), is_rule=True)
        elif place is None and uses[None] > 1:
            entry = question(matching.other_stages(scored, reference), *unlisted, MISSING)
        elif place is None:
            # The reference's own stages do not suggest `score_kind`, which is for lists.
            refusal = Stages.of(reference).refusal(name, table.place(axis, line))
            entry = question(refusal, *unlisted, MISSING)
        elif uses[place] > 1:
            twice = Message(
                '{where}: the stage "{label}" appears more than once. Add up its counts.',
                where=table.sheet.where,
                label=stages.names[place],
            )
            entry = question(twice, InStages((stages.names[place],)))
        else:
            entry = Entry(InStages((stages.names[place],)))
        entries[name] = entry
    return entries


def _meaning_of(stages: Stages, text: str) -> Meaning | None:
    """Return what a user wrote that a label means, such as "stage II | III", or None."""
    places = [stages.named(answers.unquoted(part.strip())) for part in text.split("|")]
    names = tuple(dict.fromkeys(stages.names[place] for place in places if place is not None))
    return answers.term(text, [MISSING, LEFT_OUT]) if None in places else InStages(names)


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
