"""The tables of a site's data, and of each kind of reference."""

from collections.abc import Sequence

import numpy as np

from paleodem.core.language import Message, joined
from paleodem.data.age_ranges import AgeRanges
from paleodem.data.reference import Reference, stage_names
from paleodem.data.site import stage_labels
from paleodem.data.skeletons import Model
from paleodem.display.table import Column, Table, numeric
from paleodem.evidence.base import Evidence
from paleodem.evidence.traits import TraitSource
from paleodem.inference.problem import Problem
from paleodem.priors.dirichlet import DirichletPrior
from paleodem.priors.mixture import MixturePrior
from paleodem.priors.smoothed import SmoothedPrior
from paleodem.traits.model import TraitModel
from paleodem.traits.regions import regions as regions_of

_MOST_RANGES_LISTED = 200


def trait_model(fitted: TraitModel) -> Table:
    """Return the table of a model's traits, with their scores and their regions of the body."""
    region = {
        fitted.used[place].name: name
        for name, mask in regions_of(fitted).items()
        for place in np.flatnonzero(mask)
    }
    traits = fitted.definitions
    unrelated, aside = Message("not used: does not follow age"), Message("not used")
    scores = [", ".join(trait.stages.in_full()) for trait in traits]
    regions = [region.get(trait.name, unrelated if trait.scores else aside) for trait in traits]
    return Table(
        Message(
            "Model of traits, from {count:g} individuals aged {youngest:g} to {oldest:g}",
            count=fitted.people.sum(),
            youngest=np.floor(fitted.span[0]),
            oldest=np.floor(fitted.span[1]),
        ),
        [
            Column(Message("trait"), fitted.traits),
            Column(Message("possible scores"), scores),
            Column(Message("region"), regions),
        ],
    )


def traits_at_the_site(source: TraitSource) -> Table:
    """Return the table of a model's traits, with the site's count of each score."""
    described, skeletons = trait_model(source.reference), source.skeletons
    counts = {
        trait.name: ", ".join(f"{count:g}" for count in scores.total(skeletons.weights))
        for trait, scores in zip(source.reference.used, skeletons.scores, strict=True)
    }
    at_site = [counts.get(name, "") for name in source.reference.traits]
    return Table(
        described.title, [*described.columns, Column(Message("skeletons by score"), at_site)]
    )


def blank_sheet(fitted: Model) -> Table:
    """Return an empty scoring sheet for a model, to be filled with one row for each skeleton.

    Its only row lists the allowed scores, and is passed over when the sheet is read.
    """
    columns = [
        Column(name or Message("stage"), [f"[{' | '.join(trait.stages.in_full())}]"])
        for trait in fitted.definitions
        for name in (trait.sides if trait.sided else [trait.name])
        if len(trait.scores) > 1
    ]
    return Table(Message("Scoring sheet"), [Column("id", [Message("allowed scores")]), *columns])


def age_ranges(aged: AgeRanges) -> Table:
    """Return the table of the skeletons in each range of age."""
    title = Message("Skeletons aged within a range")
    if len(aged.counts) > _MOST_RANGES_LISTED:
        title = Message("Skeletons aged within a range, widened to whole years")
        aged = AgeRanges.counted(
            np.floor(aged.lower), np.ceil(aged.upper), aged.counts, aged.adults
        )
    return Table(
        title,
        [
            numeric(Message("from"), aged.lower, ".3g"),
            numeric(Message("to, excluded"), aged.upper, ".3g"),
            numeric(Message("skeletons"), aged.counts, ".10g"),
        ],
        name=Message("Ranges of age"),
    )


def reference_counts(table: Reference, stages: Sequence[str] | None = None) -> Table:
    """Return the table of a reference's individuals by stage and age class."""
    by_class = zip(table.classes, table.counts.T, strict=True)
    return Table(
        Message("The reference by stage and age class"),
        [
            Column(Message("stage"), [*(stages or stage_names(table)), Message("total")]),
            *(numeric(label, [*counts, counts.sum()], ".10g") for label, counts in by_class),
        ],
        name=Message("Reference"),
    )


def counts_by_stage(evidence: Evidence) -> Table:
    """Return the reference's table, with the site's counts as its last column."""
    site, table = evidence.site, evidence.as_table()
    return Table(
        Message("Data: the reference by stage and age class, and the site"),
        [
            *reference_counts(table, stage_labels(site, table)).columns,
            numeric(Message("site"), [*site.counts, site.counts.sum()], ".10g"),
        ],
        name=Message("Counts by stage"),
    )


def prior_definition(problem: Problem) -> Table:
    """Return the table of the prior's parameters and means."""
    prior = problem.prior
    title = Message("Prior: {title}", title=prior.title)
    columns = []
    if isinstance(prior, DirichletPrior | SmoothedPrior):
        columns = [numeric(Message("parameter"), prior.parameters, ".6g")]
    if isinstance(prior, SmoothedPrior):
        weights = joined([Message("{value:g}", value=weight) for weight in prior.weights], " / ")
        title = Message("{title}; weights {weights}", title=title, weights=weights)
    if isinstance(prior, MixturePrior):
        columns = [
            numeric(Message("component {rank}", rank=rank), component.parameters, ".6g")
            for rank, component in enumerate(prior.components, 1)
        ]
    mean = numeric(Message("prior mean"), prior.mean, ".4f")
    return Table(
        title,
        [Column(Message("class"), problem.classes.labels), *columns, mean],
        name=Message("Prior"),
    )
