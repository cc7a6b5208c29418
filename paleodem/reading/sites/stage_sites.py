"""Sites from a file: counts by stage, or one row a skeleton."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from paleodem.core.arrays import Floats
from paleodem.core.errors import InputError
from paleodem.data.age_ranges import ADULTHOOD
from paleodem.data.meanings import Category
from paleodem.data.reference import Reference
from paleodem.data.site import Site, site_as_read
from paleodem.data.skeletons import Scores, SkeletonList
from paleodem.data.stages import Stages
from paleodem.reading.files.sheet import Sheet
from paleodem.reading.individuals import Indicator, Individuals, picked
from paleodem.reading.lists import score_columns, steps
from paleodem.reading.options import ReadOptions
from paleodem.reading.sites import age_ranges, covariates, site_sexes, site_tables


def from_sheet(sheet: Sheet, reference: Reference | None, options: ReadOptions) -> dict[str, Site]:
    """Return the sites of a sheet, by the name of their group, row or column; "" for a lone one."""
    if reference is None:
        return _from_list(sheet, None, options)
    stages = Stages.of(reference)
    if options.needs_a_list or not site_tables.is_table_of_counts(sheet, stages, options):
        return _from_list(sheet, stages, options)
    found = site_tables.read(sheet, stages, options)
    sexes = site_sexes.of_names(list(found))
    return {name: site.of_sex(sexes[name]) for name, site in found.items()}


def _from_list(sheet: Sheet, stages: Stages | None, options: ReadOptions) -> dict[str, Site]:
    """Return the sites of a sheet that has one row a skeleton, by the name of their group.

    Without stages, only the ranges of age are read.
    """
    if not sheet.heading and sum(map(sheet.is_numeric, range(sheet.width))) > 1:
        raise site_tables.not_a_site(sheet)
    draft = steps.of_site(sheet, options)
    indicators = [score_columns.find(draft, None, stages)] if stages else []
    people = steps.finish_site(draft, indicators)
    people.keep_scored([own.columns for own in indicators], keep_unscored="age" in draft.roles)
    scores = Scores.none(["1"], len(people))
    if stages:
        scores = people.scores(Indicator(indicators[0].columns, stages))
    aged = age_ranges.read(people, ~np.isnan(scores.ranks()))
    names = stages.names if stages else None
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
    sheet, weights = people.sheet, people.weights()
    if not weights.any():
        raise no_score(sheet)
    by_site = dict(_weights_by_site(people))
    noted = covariates.read(people, people.notes.roles.get("covariate", ()))
    account, ids, each_sex = people.account(), people.identifiers(), site_sexes.of_each(people)
    columns = {
        name: people.cells(index, must_agree=False)
        for index, name in enumerate(sheet.names)
        if index not in people.notes.roles.get("score", ())
    }
    is_adult = aged.upper > ADULTHOOD if aged else np.ones(len(weights), dtype=bool)
    by_range = aged.by_range if aged else np.zeros(len(weights), dtype=bool)

    def skeleton_list(members: NDArray[np.bool_], weights: Floats) -> SkeletonList:
        scored, ranged = np.flatnonzero(members & ~by_range), np.flatnonzero(members & by_range)
        rows = np.append(scored, ranged)
        return SkeletonList(
            ids=picked(ids, rows),
            weights=weights[rows],
            columns={name: picked(cells, rows) for name, cells in columns.items()},
            covariates=[covariate.of(rows) for covariate in noted],
            scores=[scores.of(scored) for scores in by_tables],
            lower=aged.lower[ranged] if aged else np.zeros(0),
            upper=aged.upper[ranged] if aged else np.zeros(0),
        )

    sites = {}
    for name, (members, member_weights) in by_site.items():
        if not member_weights.any():
            continue
        by_scores = members & ~by_range
        ranges = aged.ranges(member_weights) if aged else None
        title = (sheet.origin.name_of(name) + remark).strip()
        by_stage, listed = count(member_weights * by_scores), skeleton_list(members, member_weights)
        site = site_as_read(by_stage, stages, title, account, ranges, listed)
        sex = site_sexes.of_adults(each_sex, member_weights * is_adult)
        if people.columns("site"):
            sex = site_sexes.of_names(list(by_site))[name]
        sites[name] = site.of_sex(sex), by_scores
    if not sites:
        raise no_score(sheet)
    return sites


def no_score(sheet: Sheet) -> InputError:
    """Return the error for a list in which no skeleton has a score."""
    return InputError("{where}: no skeleton has a score.", where=sheet.where)


def _weights_by_site(people: Individuals) -> Iterator[tuple[str, tuple[NDArray[np.bool_], Floats]]]:
    """Yield each site's name, a mask of its members among `people`, and their weights in it.

    The sites are the columns of counts, or the groups in order of appearance, or else everyone.
    """
    if columns := people.columns("site"):
        for index in columns:
            counts = people.counts(index)
            yield people.sheet.names[index], (counts > 0, counts)
        return
    weights, names = people.weights(), [""] * len(people)
    for index in people.columns("group"):
        names = [own.name if isinstance(own, Category) else "" for own in people.meanings(index)]
    each = np.array(names, dtype=object)
    for name in dict.fromkeys(names):
        yield name, (each == name, weights * (each == name))
