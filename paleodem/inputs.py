"""From whatever a user gave for the site and the reference to a matching, checked pair."""

import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from paleodem import bundled, checks
from paleodem.ages import checked_limits, limits_from_labels
from paleodem.arrays import Floats
from paleodem.errors import DataWarning, InputError
from paleodem.language import setting
from paleodem.reading import read_reference, read_site
from paleodem.tables import Reference, Site

SiteLike: TypeAlias = Site | str | os.PathLike[str] | ArrayLike
ReferenceLike: TypeAlias = Reference | str | os.PathLike[str] | ArrayLike

_Entry = TypeVar("_Entry")


@dataclass(frozen=True)
class Inputs:
    """A site and a reference with the same stages in the same order."""

    site: Site
    reference: Reference
    register: Floats | None
    warnings: tuple[DataWarning, ...]


def load(site: SiteLike, reference: ReferenceLike | None, ages: ArrayLike | None) -> Inputs:
    published = bundled_site(site)
    observed = published.site if published else _load_site(site)
    original = load_reference(usual_reference(site, reference))
    table = regrouped(original, ages)
    return Inputs(
        site=_in_reference_order(observed, table),
        reference=table,
        register=published.register_in(table.ages) if published else None,
        warnings=tuple(_doubts(original, table)),
    )


def usual_reference(site: object, reference: ReferenceLike | None) -> ReferenceLike:
    """The reference that was given, or else the one that goes with a bundled site."""
    if reference is not None:
        return reference
    if published := bundled_site(site):
        return published.reference.name
    raise InputError(
        "`reference` is missing. Give a file, or one of the bundled tables: {names}.",
        names=", ".join(bundled.references()),
    )


def bundled_site(site: object) -> bundled.BundledSite | None:
    if isinstance(site, str) and not is_file(site):
        return _look_up(bundled.sites(), site)
    return None


def load_reference(reference: ReferenceLike) -> Reference:
    if isinstance(reference, Reference):
        return reference
    if isinstance(reference, str | os.PathLike):
        return _named_reference(os.fspath(reference))
    if hasattr(reference, "columns"):
        return _reference_from_frame(reference)
    return Reference(reference)


def regrouped(reference: Reference, limits: ArrayLike | None) -> Reference:
    """Give the columns their limits, or add them up into these coarser classes."""
    if limits is None:
        return reference
    ages, own, counts = checked_limits(limits), reference.ages, reference.counts
    if own is not None:
        if ages[1] <= own[0] or not np.isin(ages[1:], own).all() or ages[0] >= own[1]:
            raise InputError(
                "`ages` ({given}) does not match the classes of `reference`, which start at "
                "{own}. Keep its first limit, and choose the others among these.",
                given=checks.listed(ages),
                own=checks.listed(own),
            )
        counts = np.add.reduceat(counts, [0, *np.searchsorted(own, ages[1:])], axis=1)
    return Reference(counts, ages=ages, stages=reference.stages, name=reference.name)


def _named_reference(name: str) -> Reference:
    published = _look_up(bundled.references(), name.removesuffix(".txt"))
    for path in (name, f"{name}.txt"):
        if is_file(path):
            return _completed(read_reference(Path(path), setting("reference")), published)
    if published:
        return published.reference
    names = ", ".join(bundled.references())
    if re.fullmatch(r"Lisb\d+x\d+\w?(\.txt)?", name, re.IGNORECASE):
        raise InputError(
            '`reference`: the Lisbon table "{name}" is not bundled. You must supply the file: it '
            "came with the R programs, on the CD-ROM of the Manuel de paléodémographie. Copy it "
            "into the current folder. Bundled tables: {names}.",
            name=name,
            names=names,
        )
    raise _not_found("reference", name, names)


def _completed(table: Reference, namesake: bundled.BundledReference | None) -> Reference:
    """A user's unlabelled copy of a bundled table has that table's classes."""
    if namesake and table.ages is None and table.counts.shape == namesake.reference.counts.shape:
        ages = namesake.reference.ages
        return Reference(table.counts, ages=ages, stages=table.stages, name=table.name)
    return table


def _reference_from_frame(frame: Any) -> Reference:
    ages = limits_from_labels([str(column) for column in frame.columns])
    return Reference(frame.to_numpy(), ages=ages, stages=_index_labels(frame))


def _index_labels(labelled: Any) -> list[object] | None:
    """The row labels of a pandas object, unless they are its default numbering."""
    labels = list(labelled.index)
    return None if labels == list(range(len(labels))) else labels


def _load_site(site: SiteLike) -> Site:
    if isinstance(site, Site):
        return site
    if isinstance(site, str | os.PathLike):
        name = os.fspath(site)
        if not is_file(name):
            raise _not_found("site", name, ", ".join(bundled.sites()))
        return read_site(Path(name), setting("site"))
    return Site(site, stages=_index_labels(site) if hasattr(site, "iloc") else None)


def _in_reference_order(site: Site, reference: Reference) -> Site:
    if site.stages and reference.stages and site.stages != reference.stages:
        found = dict(zip(site.stages, site.counts, strict=True))
        if set(found) != set(reference.stages):
            raise InputError(
                "The stages of `site` ({site}) are not those of `reference` ({reference}). "
                "Use the reference of the same indicator, with the same labels.",
                site=checks.shown(", ".join(site.stages)),
                reference=checks.shown(", ".join(reference.stages)),
            )
        counts = [found[stage] for stage in reference.stages]
        return Site(counts, stages=reference.stages, name=site.name)
    if len(site.counts) != len(reference.counts):
        raise InputError(
            "`site` has {given} counts but `reference` has {rows} stages (rows). "
            "Give one count for each stage, with 0 for a stage that was not seen.",
            given=len(site.counts),
            rows=len(reference.counts),
        )
    return site


def _doubts(original: Reference, table: Reference) -> Iterator[DataWarning]:
    if original.ages is not None and table.ages is not None and original.ages[0] != table.ages[0]:
        yield DataWarning(
            "`ages` starts at {given:g}, but the first class of `reference` starts at {own:g}. "
            "Its counts are used as they are.",
            given=table.ages[0],
            own=original.ages[0],
        )
    totals = table.counts.sum(axis=0)
    empty = [label for label, total in zip(table.classes, totals, strict=True) if total == 0]
    if empty:
        yield DataWarning(
            "`reference` has an empty column for class {labels}: nothing is known of the stages "
            "at that age, so its estimate is unreliable. Merge it with a neighbouring class.",
            labels=", ".join(empty),
        )


def _look_up(entries: Mapping[str, _Entry], name: str) -> _Entry | None:
    wanted = name.casefold().replace("é", "e")
    return next((entry for key, entry in entries.items() if key.casefold() == wanted), None)


def is_file(name: str) -> bool:
    # Unlike Path.is_file, this says no to a name that is too long instead of raising.
    return os.path.isfile(name)  # noqa: PTH113


def _not_found(what: str, name: str, bundled_names: str) -> InputError:
    return InputError(
        '{where}: the file "{name}" was not found. Check its name and folder, '
        "or use a bundled one: {names}.",
        where=setting(what),
        name=name,
        names=bundled_names,
    )
