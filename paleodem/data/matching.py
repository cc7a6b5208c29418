"""Bring the stages of a site and those of a reference into line."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from paleodem.core import checks, labels
from paleodem.core.errors import DataWarning, InputError
from paleodem.core.language import Plural, setting
from paleodem.data.reference import Reference
from paleodem.data.site import Site
from paleodem.data.stages import Stages


def in_order_of(site: Site, reference: Reference, published: bool = False) -> Site:
    """Return the site with its counts in the order of the reference's stages.

    Stages are matched by label. They go by order only where one side has no labels, or for a
    `published` site.
    """
    if site.stages is None:
        return _by_position(site, reference)
    if site.stages == reference.stages:
        return site
    stages = Stages.of(reference)
    if stages.gather_coefficients:
        stages = stages.by_rank()
    places = [stages.named(label) for label in site.stages]
    known = [place for place in places if place is not None]
    if len(set(known)) == len(places):
        counts = np.bincount(known, site.counts, len(stages.names))
        absent = [name for place, name in enumerate(stages.names) if place not in known]
        warning = DataWarning(
            Plural(
                "`site` does not list stage {labels}: 0 was assumed.",
                "`site` does not list stages {labels}: 0 was assumed.",
                len(absent),
                labels=", ".join(absent),
            )
        )
        return _rebuilt(
            site,
            counts,
            reference.stages or (None if absent else _sorted(site.stages, known)),
            [warning] if absent else [],
        )
    order = labels.natural_order(stages.names)
    may_guess = reference.stages is None or (
        published and not known and not stages.has_range_labels
    )
    if not may_guess or order is None or len(places) != len(order):
        raise InputError(
            "The stages of `site` ({site}) are not those of `reference` ({reference}). "
            "Use the reference of the same indicator, with the same labels.",
            site=checks.shown(", ".join(site.stages)),
            reference=checks.shown(", ".join(stages.names)),
        )
    site_order = labels.natural_order(site.stages) or list(range(len(order)))
    warning = DataWarning(
        "`reference` does not have the stage labels of `site`. They were matched in this order: "
        "{labels}.",
        labels=", ".join(site.stages[place] for place in site_order),
    )
    names = reference.stages or [site.stages[place] for place in site_order]
    return _rebuilt(
        site,
        np.bincount(order, site.counts[site_order]),
        names,
        [] if published and reference.stages is None else [warning],
    )


def _sorted(names: Sequence[str], places: Sequence[int]) -> list[str]:
    """Return the names in increasing order of their places."""
    return [name for _, name in sorted(zip(places, names, strict=True))]


def _by_position(site: Site, reference: Reference) -> Site:
    """Return a site without labels, once checked to have one count for each reference stage."""
    if len(site.counts) != len(reference.counts):
        raise InputError(
            Plural(
                "`site` has {given} count but `reference` has {rows} stages (rows). Give "
                "one count for each stage, with 0 for a stage that was not seen.",
                "`site` has {given} counts but `reference` has {rows} stages (rows). Give"
                " one count for each stage, with 0 for a stage that was not seen.",
                len(site.counts),
                given=len(site.counts),
                rows=len(reference.counts),
            )
        )
    order = labels.natural_order(reference.stages) if reference.stages else None
    if reference.stages is None or order is None or order == sorted(order):
        return site
    warning = DataWarning(
        "The counts of `site` were taken in the order of the rows of `reference`, which is not "
        "their natural order: {labels}.",
        labels=", ".join(reference.stages),
    )
    return _rebuilt(site, site.counts, None, [warning])


def _rebuilt(
    site: Site, counts: ArrayLike, names: Sequence[str] | None, more: list[DataWarning]
) -> Site:
    """Return the site with other counts and names of stages, and with `more` warnings."""
    warnings = (*site.warnings, *more)
    rebuilt = Site(counts, stages=names, name=site.name, warnings=warnings).read_as(site.account)
    vars(rebuilt).update(ranges=site.ranges, skeletons=site.skeletons)
    return rebuilt


def merged_stages(reference: Reference, groups: Sequence[str]) -> Reference:
    """Return the reference with its rows added up, or reordered, into the stages `groups`."""
    stages, where = Stages(groups), setting("stages")
    names = Stages.of(reference).names
    if lost := [name for name in names if not stages.find(name)]:
        raise InputError(
            "{where} leaves out these stages of the table: {names}. List them all.",
            where=where,
            names=checks.shown(", ".join(lost)),
        )
    shares = [stages.share(name, where) for name in names]
    counts = np.transpose(shares) @ reference.counts
    return Reference(
        counts, ages=reference.ages, stages=groups, name=reference.name, warnings=reference.warnings
    ).read_as(reference.account)
