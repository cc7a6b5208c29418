"""A site's skeletons, scored on the traits of one reference or of several."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from paleodem.core import labels
from paleodem.core.arrays import Floats
from paleodem.core.errors import DataWarning
from paleodem.core.language import Advice, Message, Plural, setting
from paleodem.data.reference import Reference
from paleodem.data.site import Site
from paleodem.data.skeletons import Model, Scale, ScoredSkeletons, Scores
from paleodem.data.spans import are_of_a_whole_cemetery
from paleodem.data.stages import Stages
from paleodem.reading import indicator_names
from paleodem.reading.drafting.draft import Draft
from paleodem.reading.files import sources
from paleodem.reading.files.grid import Grid
from paleodem.reading.files.sheet import Sheet, find_table
from paleodem.reading.individuals import Indicator, Individuals
from paleodem.reading.lists import score_columns, steps, trait_headings, unseen_scores
from paleodem.reading.lists import teeth as tooth_schemes
from paleodem.reading.lists.scores import ScoreColumns
from paleodem.reading.lists.trait_headings import Match, listed
from paleodem.reading.options import ReadOptions, entry
from paleodem.reading.sites import age_ranges, site_sexes, site_tables, stage_sites
from paleodem.reading.words import teeth

# By the name of their group. The skeletons come once for each reference, with its traits.
Sites: TypeAlias = dict[str, tuple[Site, list[ScoredSkeletons]]]


def read(models: Sequence[Model], source: object, options: ReadOptions) -> Sites:
    """Return the sites of a file or a DataFrame, with their skeletons' scores for each model.

    The result maps each group's name to its `Site` and a list of one `ScoredSkeletons` a model.
    """
    traits = [one for model in models for one in model.definitions]
    known = {labels.folded(name) for one in traits for name in trait_headings.spellings(one)}
    has_teeth = any(one.tooth for one in traits)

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
    is_sided = any(trait.sided for model in models for trait in model.definitions)
    draft = steps.of_site(sheet, options, "mean" if is_sided else None)
    used = trait_headings.matches(draft, models)
    for rank, model in enumerate(models):
        if any(match.model is model for match in used):
            draft.apply(served(rank))
    indicators = _draft_columns(draft, used)
    sexed = [match.trait for match in used if isinstance(match.trait, Scale) and match.trait.sexes]
    people = steps.finish_site(draft, indicators, needs_sexes=bool(sexed))
    people.keep_scored([own.columns for own in indicators], keep_unscored=True)
    found = [
        match._replace(columns=own.columns) for match, own in zip(used, indicators, strict=True)
    ]
    ids, weights = people.identifiers(), people.weights()
    female = site_sexes.chances_of_female(people, sexed) if sexed else None
    each = [ScoredSkeletons(ids, _scores(people, found, one), weights, female) for one in models]
    has, spans = np.vstack([one.scored for one in each]), [s for one in models for s in one.spans]
    of_adults = np.array([one.has_adults for one in spans], dtype=bool) @ has
    of_children = np.array([one.has_children for one in spans], dtype=bool) @ has
    if spans and "age" not in draft.roles:
        _check_scored(people, of_adults | of_children, weights, are_of_a_whole_cemetery(spans))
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


def _draft_columns(draft: Draft, used: Sequence[Match]) -> list[ScoreColumns]:
    """Draft the columns of each matched trait, with the scale on which its scores are written."""
    indicators = []
    for model, trait, columns in used:
        known = (
            indicator_names.guessed(model.name, trait.name) if isinstance(trait, Scale) else None
        )
        if columns:
            indicator = score_columns.claim(draft, columns, trait.stages, known=known)
        else:
            indicator = score_columns.find(draft, None, trait.stages, known)
        indicators.append(indicator._replace(may_be_incomplete=not trait.has_every_score))
    if ranks := [rank for rank, match in enumerate(used) if match.trait.tooth]:
        on_scale = tooth_schemes.on_their_scale(draft, [indicators[rank] for rank in ranks])
        for rank, indicator in zip(ranks, on_scale, strict=True):
            indicators[rank] = indicator
    for model in {id(match.model): match.model for match in used}.values():
        own = [match for match in used if match.model is model and not match.trait.has_every_score]
        unseen_scores.query_numbering(
            draft, {m.trait.name: (m.columns, m.trait.stages) for m in own}
        )
    return indicators


def _scores(people: Individuals, found: Sequence[Match], model: Model) -> list[Scores]:
    """Return the scores on each trait that a model uses, and note its columns in the account."""
    own = {match.trait.name: match for match in found if match.model is model}
    scales = {trait.name: trait.scores for trait in model.definitions if trait.group is not None}
    if len(own) == len(found) and not isinstance(model.definitions[0], Scale):
        told = Message(
            "Traits: {count} of the {total} that the model uses.", count=len(own), total=len(scales)
        )
    else:
        names = [people.sheet.names[index] for one in own.values() for index in one.columns]
        told = Message(
            "Set against {reference}: {names} (indicators: {count} of {total}).",
            reference=model.name or Message("as typed"),
            names=listed(names) or Message("none"),
            count=len(own),
            total=len(scales),
        )
    people.say(told)
    return [
        people.scores(Indicator(own[name].columns, Stages(scale)))
        if name in own
        else Scores.none(scale, len(people))
        for name, scale in scales.items()
    ]


def _check_scored(
    people: Individuals, scored: NDArray[np.bool_], weights: Floats, are_adults: bool
) -> None:
    """Refuse a list in which no skeleton has a usable score, and warn if only some lack one."""
    if people.notes.roles.get("score") and not weights @ scored:
        raise stage_sites.no_score(people.sheet)
    where, count = people.sheet.where, int((~scored).sum())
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
            "children, write their ranges of age, {advice}.",
            advice=Advice(
                "and name that column with `age_range`",
                "and give that column the role “age” in the codebook",
            ),
            where=where,
            count=count,
        )
    if count:
        people.warn(DataWarning(text))
