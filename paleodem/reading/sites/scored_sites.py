"""A site's skeletons, scored on the traits of one reference or of several."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from paleodem.core import labels
from paleodem.core.arrays import Floats
from paleodem.core.errors import DataWarning, InputError
from paleodem.core.language import Message, Plural, setting
from paleodem.data.reference import Reference
from paleodem.data.site import Site
from paleodem.data.skeletons import Model, Scale, ScoredSkeletons, Scores
from paleodem.data.spans import are_of_a_whole_cemetery
from paleodem.data.stages import Stages
from paleodem.reading.files import sources
from paleodem.reading.files.grid import Grid
from paleodem.reading.files.sheet import Sheet, find_table
from paleodem.reading.lists.individuals import Individuals
from paleodem.reading.lists.roster import Roster
from paleodem.reading.options import ReadOptions, entry
from paleodem.reading.sites import (
    age_ranges,
    site_sexes,
    site_tables,
    stage_sites,
    trait_headings,
    unseen_scores,
)
from paleodem.reading.sites.trait_headings import Match, listed
from paleodem.reading.words import teeth

# By the name of their group. The skeletons come once for each reference, with its traits.
Sites: TypeAlias = dict[str, tuple[Site, list[ScoredSkeletons]]]
_NO_TOOTH = "-1"


def read(models: Sequence[Model], source: object, options: ReadOptions) -> Sites:
    """Return the sites of a file or a DataFrame, with their skeletons' scores for each model.

    The result maps each group's name to its `Site` and a list of one `ScoredSkeletons` a model.
    """
    traits = [one for model in models for one in model.definitions]
    known = {labels.folded(name) for one in traits for name in trait_headings.spellings(one)}
    has_teeth = any(one.tooth for one in traits)
    if any(one.sided for one in traits):
        options = replace(options, sides=options.sides or "mean")

    def is_heading(cell: str) -> bool:
        is_tooth = has_teeth and teeth.number(cell) is not None
        return options.is_heading(cell) or labels.folded(cell) in known or is_tooth

    def understand(grid: Grid) -> Sites:
        sheet, table = find_table(grid, is_heading), lone_table(models)
        named = traits[0].name and sheet.find(traits[0].name) is not None and sheet.width == 1
        by_stage = table and not (options.needs_a_list or named)
        if table and by_stage and site_tables.is_table_of_counts(sheet, Stages.of(table), options):
            return counted(stage_sites.from_sheet(sheet, table, options), models)
        return _from_list(sheet, models, replace(options, traits=options.traits or ()))

    return sources.read(source, setting("site"), understand)


def served(rank: int) -> str:
    """Return the entry of `Account.applied` for a site scored for the model at index `rank`."""
    return entry("reference", str(rank))


def lone_table(models: Sequence[Model]) -> Reference | None:
    """Return a reference table with the stages of the models' only trait, if that is a `Scale`.

    It lets a site be read as counts by stage. It is the trait's own table or, failing one, a
    placeholder filled with ones. None is returned for several traits, or one of another kind.
    """
    trait, *others = (one for model in models for one in model.definitions)
    if others or not isinstance(trait, Scale):
        return None
    blank = Reference(np.ones((len(trait.scores), 2)), stages=trait.scores, name=models[0].name)
    account = models[0].account
    return trait.table or blank.read_as(
        account and replace(account, columns={"score": [trait.name]})
    )


def counted(sites: dict[str, Site], models: Sequence[Model]) -> Sites:
    """Return sites of counts by stage as scored skeletons, each stage being one weighted row."""
    table, (trait,) = lone_table(models), models[0].definitions
    assert table is not None
    names = Stages.of(table).names
    shares = np.equal.outer(names, trait.scores).astype(float)
    scores = Scores(trait.stages, shares, np.arange(len(names)))
    return {
        key: (one, [ScoredSkeletons(names, [scores], one.counts)]) for key, one in sites.items()
    }


def _from_list(sheet: Sheet, models: Sequence[Model], options: ReadOptions) -> Sites:
    """Return the sites of a sheet that has one row a skeleton, with the scores for each model."""
    roster = stage_sites.roster_of(_as_teeth_are_scored(sheet, models, options), options)
    used = trait_headings.matches(roster, models)
    for rank, model in enumerate(models):
        if any(one.model is model for one in used):
            roster.apply(served(rank))
    sexed = site_sexes.claim_column(roster, used)
    wanted = {_heading(sheet, one): _stages(sheet, one) for one in used}
    people = Individuals(roster, wanted, keep_unscored=True)
    found = [
        one._replace(columns=own.columns) for one, own in zip(used, people.indicators, strict=True)
    ]
    ids, weights = people.identifiers(), people.weights()
    female = site_sexes.chances_of_female(people, sexed) if sexed else None
    each = [ScoredSkeletons(ids, _scores(people, found, one), weights, female) for one in models]
    has, spans = np.vstack([one.scored for one in each]), [s for one in models for s in one.spans]
    of_adults = np.array([one.has_adults for one in spans], dtype=bool) @ has
    of_children = np.array([one.has_children for one in spans], dtype=bool) @ has
    if spans and not options.age_range:
        _check_scored(roster, of_adults | of_children, weights, are_of_a_whole_cemetery(spans))
    if aged := age_ranges.read(people, of_adults, of_children):
        each = [replace(one, bounds=aged.bounds) for one in each]
    if lone_table(models):
        scores, stages = each[0].scores[0], each[0].scores[0].stages.names
        groups = stage_sites.groups(people, aged, scores.total, stages)
    else:
        groups = stage_sites.groups(people, aged, lambda w: [w.sum()])
    return {
        name: (site, [one.of(np.flatnonzero(own)) for one in each])
        for name, (site, own) in groups.items()
    }


def _as_teeth_are_scored(sheet: Sheet, models: Sequence[Model], options: ReadOptions) -> Sheet:
    """Return the sheet with -1 emptied in the columns of teeth: it means absent or not scorable.

    Teeth that are numbered with one stage more than the reference has are refused.
    """
    every = [one for model in models for one in model.definitions if one.tooth]
    columns = [index for some in trait_headings.present(sheet, every).values() for index in some]
    values = [(index, cell) for index in columns for cell in sheet.tally(index)]
    for index, cell in values:
        if labels.value(cell) == len(every[0].scores) + 1 and not options.is_code(cell):
            raise InputError(
                '{where}: "{name}" has a stage 14, so the teeth seem numbered with a stage for the '
                "cleft (Cli), which the reference lacks. Write the names of the stages, or count "
                "Cli as 7, and take one from each later number.",
                where=sheet.where,
                name=sheet.names[index],
            )
    return sheet.emptied(
        {at for at in values if labels.folded(at[1]).removesuffix(".0") == _NO_TOOTH}
    )


def _heading(sheet: Sheet, match: Match) -> str | None:
    """Return the heading of a trait's columns, as a user would name them.

    Two sides are named by what they share or, failing that, by both their headings.
    """
    if len(match.columns) == 2 and not match.trait.sided:
        return match.trait.name
    return ",".join(sheet.names[index] for index in match.columns) or None


def _stages(sheet: Sheet, match: Match) -> Stages:
    """Return a trait's stages, widened to the sheet's scores if its scale may be incomplete."""
    if match.trait.has_every_score:
        return match.trait.stages
    written = [cell for index in match.columns for cell in sheet.tally(index)]
    return unseen_scores.widened(match.trait.stages, written)


def _scores(people: Individuals, found: Sequence[Match], model: Model) -> list[Scores]:
    """Return the scores on each trait that a model uses, and note its columns in the account."""
    roster, own = people.roster, {at: one for at, one in enumerate(found) if one.model is model}
    scales = {one.name: one.scores for one in model.definitions if one.group is not None}
    as_read = {one.trait.name: people.scores(rank) for rank, one in own.items()}
    unseen_scores.check(roster, as_read, scales)
    if len(own) == len(found) and not isinstance(model.definitions[0], Scale):
        told = Message(
            "Traits: {count} of the {total} that the model uses.", count=len(own), total=len(scales)
        )
    else:
        names = [roster.sheet.names[index] for one in own.values() for index in one.columns]
        told = Message(
            "Set against {reference}: {names} (indicators: {count} of {total}).",
            reference=model.name or Message("as typed"),
            names=listed(names) or Message("none"),
            count=len(own),
            total=len(scales),
        )
    roster.choices.append(told)
    return [
        unseen_scores.on_scale(as_read[name], scale)
        if name in as_read
        else Scores.none(scale, len(people.rows))
        for name, scale in scales.items()
    ]


def _check_scored(
    roster: Roster, scored: NDArray[np.bool_], weights: Floats, are_adults: bool
) -> None:
    """Refuse a list in which no skeleton has a usable score, and warn if only some lack one."""
    if roster.roles["score"] and not weights @ scored:
        raise stage_sites.no_score(roster.sheet)
    where, count = roster.sheet.where, int((~scored).sum())
    text: Message = Plural(
        "{where}: {count} skeleton has no usable score. It is taken to have the ages of the "
        "others.",
        "{where}: {count} skeletons have no usable score. They are taken to have the ages of the "
        "others.",
        count,
        where=where,
        count=count,
    )
    if are_adults:
        text = Message(
            "{where}: skeletons with no usable score were counted as adults: {count}. If some are "
            "children, write their ranges of age, and name that column with `age_range`.",
            where=where,
            count=count,
        )
    if count:
        roster.warn(DataWarning(text))
