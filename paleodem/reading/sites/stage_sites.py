"""Sites from a file: counts by stage, or one row a skeleton."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from paleodem.core import labels
from paleodem.core.arrays import Floats
from paleodem.core.errors import InputError
from paleodem.core.language import Message
from paleodem.data.age_ranges import ADULTHOOD
from paleodem.data.reference import Reference
from paleodem.data.site import Site, site_as_read
from paleodem.data.skeletons import Scores, SkeletonList
from paleodem.data.stages import Stages
from paleodem.reading.files.grid import NoSuchTable
from paleodem.reading.files.sheet import Sheet
from paleodem.reading.lists import identities
from paleodem.reading.lists.individuals import Individuals
from paleodem.reading.lists.roster import Roster
from paleodem.reading.options import ReadOptions
from paleodem.reading.sites import age_ranges, covariates, site_sexes, site_tables
from paleodem.reading.words import headings

NO_GROUP = "NA"
_ALWAYS_THE_SITES = {"column", "select", "group", "age_range", "covariates"}


def from_sheet(sheet: Sheet, reference: Reference | None, options: ReadOptions) -> dict[str, Site]:
    """Return the sites of a sheet, by the name of their group, row or column; "" for a lone one."""
    if reference is None:
        return _from_list(sheet, None, options)
    stages = Stages.of(reference)
    if options.needs_a_list or not site_tables.is_table_of_counts(sheet, stages, options):
        return _from_list(sheet, stages, options)
    try:
        found = site_tables.read(sheet, stages, options)
        sexes = site_sexes.of_names(list(found))
        return {name: site.of_sex(sexes[name]) for name, site in found.items()}
    except InputError as error:
        texts = {*sheet.headings, *(cell for row in sheet.rows for cell in row.cells[:2])}
        wordy = [text for text in texts if labels.value(text) is None or not text[0].isdigit()]
        if any(wordy) and not any(
            headings.has_role(text) or (text and stages.named(text) is not None) for text in wordy
        ):
            # Such as a sheet of details on the excavation.
            raise NoSuchTable(error.message) from None
        raise


def roster_of(sheet: Sheet, options: ReadOptions) -> Roster:
    """Return a site's sheet as a roster, with its columns of groups, ages and covariates claimed.

    The options in `_ALWAYS_THE_SITES` must apply to this sheet, even if another file uses them too.
    """
    roster = Roster(sheet, replace(options, optional=options.optional - _ALWAYS_THE_SITES))
    roster.roles |= {"group": roster.named("group") or [], "score": []}
    age_ranges.claim_columns(roster)
    covariates.claim_columns(roster)
    return roster


def _from_list(sheet: Sheet, stages: Stages | None, options: ReadOptions) -> dict[str, Site]:
    """Return the sites of a sheet that has one row a skeleton, by the name of their group.

    Without stages, only the ranges of age are read.
    """
    if not sheet.heading and sum(map(sheet.is_numeric, range(sheet.width))) > 1:
        raise site_tables.not_a_site(sheet)
    roster = roster_of(sheet, options)
    people = Individuals(roster, {None: stages} if stages else {}, bool(options.age_range))
    count = len(people.rows)
    scores = people.scores(0) if stages else Scores.none(["1"], count)
    once_each = (scores.total(np.ones(count)) == 1).all()
    if once_each and not (options.age_range or roster.roles.get("count")):
        _query_one_of_each(roster, len(scores.stages.names))
    names = stages.names if stages else None
    aged = age_ranges.read(people, ~np.isnan(scores.ranks()))
    found = groups(people, aged, scores.total, names, by_tables=[scores])
    return {name: site for name, (site, _) in found.items()}


def groups(
    people: Individuals,
    aged: age_ranges.Aged | None,
    count: Callable[[Floats], ArrayLike],
    stages: Sequence[str] | None = None,
    remark: str = "",
    by_tables: Sequence[Scores] = (),
) -> dict[str, tuple[Site, NDArray[np.bool_]]]:
    """Return, by group name, each group's `Site` and a mask of its members not aged by a range.

    The mask has one value for each of `people`. `count` turns their weights, 0 outside the mask,
    into the site's counts by stage. `remark` is added to the site's name. `by_tables` are the
    scores, one entry an indicator, that will be compared with reference tables of counts.
    """
    roster, weights = people.roster, people.weights()
    if not weights.any():
        raise no_score(roster.sheet)
    names, ranks = _ranked(people)
    noted, account = covariates.read(people), roster.account()
    ids, columns = people.identifiers(), people.other_columns()
    written_sexes = site_sexes.as_written(people)
    is_adult = aged.upper > ADULTHOOD if aged else np.ones(len(weights), dtype=bool)
    by_range = aged.by_range if aged else np.zeros(len(weights), dtype=bool)

    def skeleton_list(members: NDArray[np.bool_]) -> SkeletonList:
        scored, ranged = np.flatnonzero(members & ~by_range), np.flatnonzero(members & by_range)
        rows = np.append(scored, ranged)
        return SkeletonList(
            ids=[ids[row] for row in rows],
            weights=weights[rows],
            columns={name: [cells[row] for row in rows] for name, cells in columns.items()},
            covariates=[covariate.of(rows) for covariate in noted],
            scores=[scores.of(scored) for scores in by_tables],
            lower=aged.lower[ranged] if aged else np.zeros(0),
            upper=aged.upper[ranged] if aged else np.zeros(0),
        )

    sites = {}
    for rank, name in enumerate(names):
        members = ranks == rank
        if not (member_weights := weights * members).any():
            continue
        by_scores = members & ~by_range
        ranges = aged.ranges(member_weights) if aged else None
        title = (roster.sheet.origin.name_of(name) + remark).strip()
        counts = count(weights * by_scores)
        site = site_as_read(counts, stages, title, account, ranges, skeleton_list(members))
        sex = site_sexes.of_adults(written_sexes, member_weights * is_adult)
        sites[name] = site.of_sex(sex), by_scores
    return sites


def no_score(sheet: Sheet) -> InputError:
    """Return the error for a list in which no skeleton has a score."""
    return InputError("{where}: no skeleton has a score.", where=sheet.where)


def _ranked(people: Individuals) -> tuple[list[str], NDArray[np.intp]]:
    """Return the groups' names, in order of appearance, and the rank of each individual's group."""
    roster = people.roster
    if not roster.roles["group"]:
        return [""], np.zeros(len(people.rows), dtype=np.intp)
    (index,) = roster.roles["group"]
    values = [roster.value(row, index) or NO_GROUP for row in people.places(index)]
    spelt = {labels.folded(cell): str(cell) for cell in reversed(roster.sheet.tally(index))}
    names = {value: spelt.get(labels.folded(value), NO_GROUP) for value in dict.fromkeys(values)}
    ranks = {name: rank for rank, name in enumerate(dict.fromkeys(names.values()))}
    return list(ranks), np.array([ranks[names[value]] for value in values], dtype=np.intp)


def _query_one_of_each(roster: Roster, stages: int) -> None:
    """Refuse a list with one skeleton in every stage, if it looks like a table or a legend.

    It is then more likely a table whose counts were not recognised.
    """
    sheet, score = roster.sheet, roster.roles["score"][0]
    if roster.options.count_column or len(sheet.rows) > stages + 1:
        return
    ids = roster.roles["id"]
    if any(index < score and not identities.numbers_rows(roster, index) for index in ids) or any(
        not sheet.is_numeric(index) for index in ids
    ):
        return
    numbers = [
        index
        for index in range(sheet.width)
        if sheet.is_numeric(index)
        and index not in roster.roles["score"]
        and not (identities.numbers_rows(roster, index) and not roster.may_count(index))
        and not headings.is_age(sheet.headings[index])
        and not (ids and headings.scale(sheet.headings[index]))
    ]
    if numbers:
        raise identities.which_count(roster, numbers)
    legend = score == 0 and not ids and not sheet.columns_headed(headings.is_description)
    if legend and stages > (3 if sheet.width == 1 else 2):
        raise NoSuchTable(
            Message(
                "{where} lists each stage once, without a count. Add the counts.", where=sheet.where
            )
        )
