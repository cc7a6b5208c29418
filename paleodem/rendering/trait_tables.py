"""The tables of a model of traits, and of what it says of a site."""

import numpy as np

from paleodem.core.arrays import Floats
from paleodem.core.language import Message
from paleodem.data.skeletons import Model
from paleodem.evidence.traits import TraitSource
from paleodem.questions.region_check import Disagreement
from paleodem.rendering import table_names
from paleodem.rendering.table import Column, Table, numeric
from paleodem.traits.model import TraitModel
from paleodem.traits.regions import regions as regions_of


def model(fitted: TraitModel) -> Table:
    region = {
        fitted.used[place].name: name
        for name, own in regions_of(fitted).items()
        for place in np.flatnonzero(own)
    }
    traits = fitted.definitions
    unrelated, aside = Message("not used: does not follow age"), Message("not used")
    return Table(
        Message(
            "Model of traits, from {count:g} individuals aged {youngest:g} to {oldest:g}",
            count=fitted.people.sum(),
            youngest=np.floor(fitted.span[0]),
            oldest=np.floor(fitted.span[1]),
        ),
        [
            Column(Message("trait"), fitted.traits),
            Column(Message("possible scores"), [", ".join(one.stages.in_full()) for one in traits]),
            Column(
                Message("region"),
                [region.get(one.name, unrelated if one.scores else aside) for one in traits],
            ),
        ],
    )


def data(source: TraitSource) -> Table:
    described, skeletons = model(source.reference), source.skeletons
    counts = {
        trait.name: ", ".join(f"{count:g}" for count in scores.total(skeletons.weights))
        for trait, scores in zip(source.reference.used, skeletons.scores, strict=True)
    }
    at_site = [counts.get(name, "") for name in source.reference.traits]
    return Table(
        described.title, [*described.columns, Column(Message("skeletons by score"), at_site)]
    )


def blank_sheet(fitted: Model) -> Table:
    """For the user to fill: one row a skeleton, under a row that the reader passes over."""
    columns = [
        Column(name or Message("stage"), [f"[{' | '.join(one.stages.in_full())}]"])
        for one in fitted.definitions
        for name in (one.sides if one.sided else [one.name])
        if one.scores[1:]
    ]
    return Table(Message("Scoring sheet"), [Column("id", [Message("allowed scores")]), *columns])


def regions(found: Disagreement, mean_ages: Floats, years: Floats) -> Table:
    headings = (Message("mean age"), "5%", "95%")
    return Table(
        Message("Do the regions of the body agree? p-value: {p:.3f}", p=found.p_value),
        [
            Column(Message("region"), found.regions),
            numeric(Message("traits"), found.traits.sum(axis=1), "g"),
            numeric(Message("skeletons"), found.skeletons, "g"),
            *(numeric(name, row, ".0f") for name, row in zip(headings, mean_ages, strict=True)),  # type: ignore[arg-type]
            numeric(Message("gap from the whole skeleton, in years"), years, ".0f"),
            numeric(Message("gap from the rest, in SDs"), found.gaps, ".1f"),
        ],
        name=table_names.REGIONS,
    )
