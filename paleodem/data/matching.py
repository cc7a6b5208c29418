"""Bring the stages of a site and those of a reference into line."""

from collections.abc import Collection, Sequence

import numpy as np
from numpy.typing import ArrayLike

from paleodem.core import checks, labels
from paleodem.core.errors import DataWarning, InputError
from paleodem.core.language import Message, Plural, setting
from paleodem.data.reference import Reference, stage_names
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
    places = list(map(label_stages(reference).named, site.stages))
    known = [place for place in places if place is not None]
    if len(set(known)) == len(places):
        warnings = unlisted_stages(known, reference)
    elif by_order := places_by_order(site.stages, reference, published):
        known, warnings = by_order, []
        if not (published and reference.stages is None):
            warnings.append(DataWarning(matched_by_order(site.stages, known)))
    else:
        raise other_stages(site.stages, reference)
    size = len(reference.counts)
    own_names = in_place_order(site.stages, known) if len(known) == size else None
    counts = np.bincount(known, site.counts, size)
    return _rebuilt(site, counts, reference.stages or own_names, warnings)


def label_stages(reference: Reference) -> Stages:
    """Return a reference's stages as a table of counts names them: 3 is never a raw coefficient."""
    stages = Stages.of(reference)
    return stages.by_rank() if stages.gather_coefficients else stages


def places_by_order(
    names: Sequence[str], reference: Reference, published: bool = False
) -> list[int] | None:
    """Return the index of each label's stage by their order alone; None where that is not allowed.

    It is allowed if the reference has no labels, or none in common with a `published` site.
    """
    stages = label_stages(reference)
    order = labels.natural_order(stages.names)
    none_known = all(stages.named(name) is None for name in names)
    may_guess = reference.stages is None or (
        published and none_known and not stages.has_range_labels
    )
    if not may_guess or order is None or len(names) != len(order):
        return None
    site_order = labels.natural_order(names) or list(range(len(order)))
    return [order[site_order.index(rank)] for rank in range(len(names))]


def in_place_order(names: Sequence[str], places: Sequence[int]) -> list[str]:
    """Return the names in increasing order of their places."""
    return [name for _, name in sorted(zip(places, names, strict=True))]


def matched_by_order(names: Sequence[str], places: Sequence[int]) -> Message:
    """Return the warning that a site's labels were given these places by their order alone."""
    return Message(
        "`reference` does not have the stage labels of `site`. They were matched in this order: "
        "{labels}.",
        labels=", ".join(in_place_order(names, places)),
    )


def other_stages(names: Sequence[str], reference: Reference) -> InputError:
    """Return the error for a site whose labels are not those of the reference's stages."""
    return InputError(
        "The stages of `site` ({site}) are not those of `reference` ({reference}). "
        "Use the reference of the same indicator, with the same labels.",
        site=checks.shown(", ".join(names)),
        reference=checks.shown(", ".join(stage_names(reference))),
    )


def unlisted_stages(places: Collection[int], reference: Reference) -> list[DataWarning]:
    """Return the warning on the reference's stages that are not among `places`, if any."""
    absent = [name for place, name in enumerate(stage_names(reference)) if place not in places]
    warning = Plural(
        "`site` does not list stage {labels}: 0 was assumed.",
        "`site` does not list stages {labels}: 0 was assumed.",
        len(absent),
        labels=", ".join(absent),
    )
    return [DataWarning(warning)] if absent else []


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
