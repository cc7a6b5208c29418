"""From whatever a user gave for the site and the reference to a matching, checked pair."""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from paleodem import bundled, checks, labels
from paleodem.ages import checked_limits
from paleodem.arrays import Floats
from paleodem.errors import DataWarning, InputError, emit, once_each
from paleodem.language import setting
from paleodem.reading import grid, known_ages, sites
from paleodem.reading.reference import from_table
from paleodem.reading.sheet import find_table
from paleodem.sampling.patterns import Patterns
from paleodem.stages import in_order_of, merged_stages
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
    patterns: Patterns | None = None


def read_reference(
    source: ReferenceLike,
    ages: ArrayLike | None = None,
    *,
    stages: Sequence[object] | None = None,
    column: str | None = None,
    age_column: str | None = None,
    select: Mapping[str, object] | None = None,
) -> Reference:
    """A reference from a table of counts, or from one row for each individual of known age.

    Parameters
    ----------
    source
        A path, a bundled name, a DataFrame or an array.
    ages
        Lower limits of the classes. An age on a limit belongs to the class that starts there.
    stages
        The stages in order. "1-2" or "I+II" merges several; "0-4" gathers raw scores.
    column, age_column
        The headings of the scores and of the ages, where they are not evident.
    select
        Keep only the rows with these values, as in {"sex": "F"}.
    """
    reference = load_reference(
        source, ages, stages=stages, column=column, age_column=age_column, select=select
    )
    emit(reference.warnings)
    return reference


def read_sites(
    source: SiteLike,
    reference: ReferenceLike,
    *,
    column: str | None = None,
    group: str | None = None,
    select: Mapping[str, object] | None = None,
) -> dict[str, Site]:
    """The sites in a file or a DataFrame, by name. A lone site has the name "".

    Parameters
    ----------
    source
        Counts by stage, for one site or several, or one row a skeleton.
    reference
        Gives the stages, and the ranges into which raw coefficients fall.
    column
        The heading of the scores, or of the one site wanted.
    group
        The heading of a column, such as the period, whose values make several sites.
    select
        Keep only the rows with these values, as in {"sex": "F"}.
    """
    found = _sites(
        source, load_reference(reference), {"column": column, "group": group, "select": select}
    )
    emit(once_each(doubt for site in found.values() for doubt in site.warnings))
    return found


def load(
    site: SiteLike, reference: ReferenceLike | None, ages: ArrayLike | None, **choices: Any
) -> Inputs:
    found = load_each(site, reference, ages, **choices)
    if len(found) > 1:
        raise InputError(
            "`site` holds several sites ({names}). Choose one with `column` or `select`.",
            names=checks.shown(", ".join(found)),
        )
    return next(iter(found.values()))


def load_each(
    site: SiteLike, reference: ReferenceLike | None, ages: ArrayLike | None, **choices: Any
) -> dict[str, Inputs]:
    """`choices` are those of `read_sites`."""
    published = bundled_site(site)
    table = load_reference(usual_reference(site, reference), ages)
    register = published.register_in(table.ages) if published else None
    doubts = (*table.warnings, *_empty_classes(table))
    return {
        name: Inputs(one, table, register, (*one.warnings, *doubts))
        for name, one in _sites(site, table, choices).items()
    }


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
    if isinstance(site, str) and not grid.exists(site):
        return _look_up(bundled.sites(), site)
    return None


def load_reference(
    source: ReferenceLike,
    ages: ArrayLike | None = None,
    *,
    stages: Sequence[object] | None = None,
    **choices: Any,
) -> Reference:
    """As `read_reference`, without giving the warnings."""
    limits = None if ages is None else checked_limits(ages)
    groups = (
        None
        if stages is None
        else [str(name) for name in checks.items(stages, setting("stages"), checks.MAX_STAGES)]
    )
    namesake = None
    if isinstance(source, str | os.PathLike):
        name = os.fspath(source)
        namesake = _look_up(bundled.references(), name.removesuffix(".txt"))
        source = next(filter(grid.exists, (name, f"{name}.txt")), None) or _bundled_reference(
            name, namesake
        )

    def understand(cells: grid.Grid) -> Reference:
        sheet = find_table(cells)
        if any(choices.values()) or known_ages.lists_individuals(sheet):
            return known_ages.from_individuals(sheet, limits, groups, **choices)
        return adjusted(with_classes_of(from_table(sheet), namesake))

    def adjusted(table: Reference) -> Reference:
        return regrouped(table if groups is None else merged_stages(table, groups), limits)

    if isinstance(source, str) or hasattr(source, "columns"):
        return grid.read(source, setting("reference"), understand)
    _refuse_choices(choices, "reference")
    return adjusted(source if isinstance(source, Reference) else Reference(source))


def regrouped(reference: Reference, ages: Floats | None) -> Reference:
    """Give the columns their limits, or add them up into these coarser classes."""
    if ages is None:
        return reference
    own, counts, doubts = reference.ages, reference.counts, reference.warnings
    if own is not None:
        if ages[1] <= own[0] or not np.isin(ages[1:], own).all() or ages[0] >= own[1]:
            raise InputError(
                "`ages` ({given}) does not match the classes of `reference`, which start at "
                "{own}. Keep its first limit, and choose the others among these.",
                given=checks.listed(ages),
                own=checks.listed(own),
            )
        counts = np.add.reduceat(counts, [0, *np.searchsorted(own, ages[1:])], axis=1)
        if own[0] != ages[0]:
            doubt = DataWarning(
                "`ages` starts at {given:g}, but the first class of `reference` starts at {own:g}. "
                "Its counts are used as they are.",
                given=ages[0],
                own=own[0],
            )
            doubts += (doubt,)
    return Reference(
        counts, ages=ages, stages=reference.stages, name=reference.name, warnings=doubts
    )


def _bundled_reference(name: str, found: bundled.BundledReference | None) -> Reference:
    if found:
        return found.reference
    raise missing_lisbon_table(name) or _not_found(
        "reference", name, ", ".join(bundled.references())
    )


def missing_lisbon_table(name: str) -> InputError | None:
    if not re.fullmatch(r"Lisb\d+x\d+\w?(\.txt)?", name, re.IGNORECASE):
        return None
    return InputError(
        '`reference`: the Lisbon table "{name}" is not bundled. You must supply the file: it '
        "came with the R programs, on the CD-ROM of the Manuel de paléodémographie. Copy it "
        "into the current folder. Bundled tables: {names}.",
        name=name,
        names=", ".join(bundled.references()),
    )


def with_classes_of(table: Reference, namesake: bundled.BundledReference | None) -> Reference:
    """A user's unlabelled copy of a bundled table has that table's classes."""
    if namesake and table.ages is None and table.counts.shape == namesake.reference.counts.shape:
        return regrouped(table, namesake.reference.ages)
    return table


def _sites(site: Any, reference: Reference, choices: Mapping[str, Any]) -> dict[str, Site]:
    published = bundled_site(site)
    if hasattr(site, "columns") or (isinstance(site, str | os.PathLike) and not published):
        if not hasattr(site, "columns") and not grid.exists(site):
            raise _not_found("site", os.fspath(site), ", ".join(bundled.sites()))
        return grid.read(
            site,
            setting("site"),
            lambda cells: sites.from_sheet(find_table(cells), reference, **choices),
        )
    _refuse_choices(choices, "site")
    if published:
        site = published.site
    elif not isinstance(site, Site):
        # A pandas Series has labels, unless its index is the default numbering.
        index = list(site.index) if hasattr(site, "iloc") else []
        site = Site(site, stages=None if index == list(range(len(index))) else index)
    return {"": in_order_of(site, reference, published is not None)}


def _refuse_choices(choices: Mapping[str, Any], what: str) -> None:
    for name, value in choices.items():
        if value:
            raise InputError(
                "{option} applies to a file, and {where} is not one.",
                option=setting(name),
                where=setting(what),
            )


def _empty_classes(table: Reference) -> Iterator[DataWarning]:
    totals = table.counts.sum(axis=0)
    if not totals.all():
        yield DataWarning(
            "`reference` has an empty column for class {labels}: nothing is known of the stages "
            "at that age, so its estimate is unreliable. Merge it with a neighbouring class.",
            labels=", ".join(np.array(table.classes)[totals == 0]),
        )


def _look_up(entries: Mapping[str, _Entry], name: str) -> _Entry | None:
    return entries.get(name) or next(
        (one for key, one in entries.items() if key.lower() == labels.folded(name)), None
    )


def _not_found(what: str, name: str, bundled_names: str) -> InputError:
    return InputError(
        '{where}: the file "{name}" was not found. Check its name and folder, '
        "or use a bundled one: {names}.",
        where=setting(what),
        name=name,
        names=bundled_names,
    )
