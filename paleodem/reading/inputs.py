"""From whatever a user gave for the site and the reference to a matching, checked pair."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

from numpy.typing import ArrayLike

from paleodem.core import checks, labels
from paleodem.core.arrays import Floats
from paleodem.core.errors import DataWarning, InputError, emit, once_each
from paleodem.core.language import ForTypists, setting
from paleodem.data.ages import checked_limits
from paleodem.data.counts import Named
from paleodem.data.matching import in_order_of, merged_stages
from paleodem.data.reference import Reference, regrouped
from paleodem.data.site import Site
from paleodem.reading import bundled, cross_checks, indicator_names
from paleodem.reading.files import sources
from paleodem.reading.files.grid import Grid
from paleodem.reading.files.sheet import find_table
from paleodem.reading.options import AS_FOUND, ReadOptions
from paleodem.reading.references import known_ages, summaries, summary_columns
from paleodem.reading.sites import stage_sites
from paleodem.reading.tables import saved
from paleodem.reading.tables.reference_tables import from_table

SiteLike: TypeAlias = Site | str | os.PathLike[str] | ArrayLike
ReferenceLike: TypeAlias = Reference | str | os.PathLike[str] | ArrayLike

_Entry = TypeVar("_Entry")


@dataclass(frozen=True)
class Inputs:
    """A site and a reference with the same stages in the same order."""

    site: Site
    reference: Reference
    recorded_shares: Floats | None
    warnings: tuple[DataWarning, ...]


def read_reference(
    source: ReferenceLike,
    ages: ArrayLike | None = None,
    *,
    stages: Sequence[object] | None = None,
    column: str | None = None,
    age_column: str | None = None,
    select: Mapping[str, object] | str | None = None,
    missing: Sequence[object] | None = None,
    sides: str | None = None,
    id_column: str | None = None,
    count_column: str | None = None,
    side_column: str | None = None,
    age_words: Mapping[str, str] | str | None = None,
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
    select, missing, sides, id_column, count_column, side_column, age_words
        As for `read_sites`.

    Returns
    -------
    Reference

    References
    ----------
    Handbook of Palaeodemography (2013), section 13.2.1.

    Examples
    --------
    >>> known = pd.DataFrame({"age": [25, 31, 58, 70], "stage": [1, 1, 1, 2]})
    >>> paleodem.read_reference(known, ages=[20, 50]).counts.tolist()
    [[2.0, 1.0], [0.0, 1.0]]
    """
    options = ReadOptions.of(
        stages=stages,
        column=column,
        age_column=age_column,
        select=select,
        missing=missing,
        sides=sides,
        id_column=id_column,
        count_column=count_column,
        side_column=side_column,
        age_words=age_words,
    )
    (reference,) = load_references([source], ages, options)
    emit(reference.warnings)
    return reference


def read_sites(
    source: SiteLike,
    reference: ReferenceLike | None,
    *,
    column: str | None = None,
    group: str | None = None,
    select: Mapping[str, object] | str | None = None,
    missing: Sequence[object] | None = None,
    sides: str | None = None,
    score_kind: str | None = None,
    id_column: str | None = None,
    count_column: str | None = None,
    side_column: str | None = None,
    age_range: str | None = None,
    age_words: Mapping[str, str] | str | None = None,
    age_numbers: str | None = None,
    same_indicator: bool = False,
    covariates: Sequence[str] | None = None,
    merge_values: Sequence[str] | str | None = None,
) -> dict[str, Site]:
    """The sites in a file or a DataFrame, by name. A lone site has the name "".

    Parameters
    ----------
    source
        Counts by stage, for one site or several, or one row a skeleton.
    reference
        Gives the stages, and the ranges into which raw coefficients fall. None, for a site that
        has only `age_range`.
    column
        The heading of the scores, or of the one site wanted.
    group
        The heading of a column, such as the period, whose values make several sites.
    select
        Keep only some rows: {"sex": "F"}, {"sex": ["F", "F?"]} or "sex=F,period!=2".
    missing
        The values that mean "no score", such as [9, "juv"]. "age=99" holds for one column.
    sides
        Where both sides are scored: "left" (or else right), "right" (or else left) or "mean".
    score_kind
        Against stages that are ranges, whether a number is a "stage" or a raw "coefficient".
    id_column, count_column, side_column
        The headings of the identifiers, of the number of individuals in a row, and of the side,
        where they are not evident. "none" says that there is no such column.
    age_range
        The heading of ranges of age, such as "5-9", or two headings: "from,to". The estimate of
        such a site has a `cemetery()`.
    age_words
        What words among the ages mean: {"juvenis": "12-20", "j": "years"}.
    age_numbers
        Whether single numbers in `age_range` are exact "ages", or the lower "limits" of classes.
    same_indicator
        Use the reference even though the heading of the scores names another indicator.
    covariates
        Headings of what may go with an earlier death; "period=early" names a baseline.
        "lesion=acquired" says that a mark comes with age, so that it has a frequency by age and no
        ratio; "lesion=fixed" that it dates from before adulthood. The default is from the heading.
        The estimate of such a site has `hazard_ratios()`.
    merge_values
        Values of a column that count as one, under the name of the first: "sex=F+F?".

    Returns
    -------
    dict of str to Site

    References
    ----------
    Handbook of Palaeodemography (2013), section 13.2.1.

    Examples
    --------
    >>> graves = pd.DataFrame({"sex": ["F", "M", "F"], "stage": [1, 2, 2]})
    >>> paleodem.read_sites(graves, [[9, 1], [1, 9]], group="sex")["F"].counts.tolist()
    [1.0, 1.0]
    """
    options = ReadOptions.of(
        column=column,
        group=group,
        select=select,
        missing=missing,
        sides=sides,
        score_kind=score_kind,
        id_column=id_column,
        count_column=count_column,
        side_column=side_column,
        age_range=age_range,
        age_words=age_words,
        age_numbers=age_numbers,
        same_indicator=same_indicator,
        covariates=covariates,
        merge_values=merge_values,
    )
    if reference is None and not age_range:
        raise missing_reference()
    found = sites_of(source, None if reference is None else load_reference(reference), options)
    options.refuse_unused(site.account for site in found.values())
    emit(once_each(warning for site in found.values() for warning in site.warnings))
    return found


def load(
    site: SiteLike,
    reference: ReferenceLike | None,
    ages: ArrayLike | None,
    options: ReadOptions = AS_FOUND,
) -> Inputs:
    return only_site(load_each([site], reference, ages, options)[0])


def only_site(found: Mapping[str, _Entry]) -> _Entry:
    if len(found) > 1:
        raise InputError(
            "`site` holds several sites ({names}). Choose one with `column` or `select`.",
            names=checks.shown(", ".join(found)),
        )
    return next(iter(found.values()))


def load_each(
    given: Sequence[SiteLike],
    reference: ReferenceLike | None,
    ages: ArrayLike | None,
    options: ReadOptions = AS_FOUND,
) -> list[dict[str, Inputs]]:
    """For each source, its sites by name."""
    for_reference = options.for_reference(any(map(is_file, given)))
    table = load_reference(usual_reference(given[0], reference), ages, for_reference)
    found, shared = read_each(given, table, options, partial(counted_sites, table))
    # A table that the caller has already read is the one that they want.
    for some in () if isinstance(reference, Reference) else found:
        for site, _ in some.values():
            cross_checks.refuse_other_indicator(site, table, options)
    shared = (*table.warnings, *cross_checks.of_reference(table), *shared)
    return [
        {
            name: Inputs(site, table, known, (*site.warnings, *cross_checks.of_site(site), *shared))
            for name, (site, known) in some.items()
        }
        for some in found
    ]


def read_each(
    given: Sequence[Any],
    reference: Named | None,
    options: ReadOptions,
    read: Callable[[Any, ReadOptions], dict[str, tuple[Site, _Entry]]],
) -> tuple[list[dict[str, tuple[Site, _Entry]]], tuple[DataWarning, ...]]:
    """The sites of each source, and what concerns them all. An option must serve in some file."""
    account = reference.account if reference else None
    shared = options.shared(options.given if given[1:] else account.applied if account else ())
    found = [
        read(source, replace(shared, group=None) if rank else shared)
        for rank, source in enumerate(given)
    ]
    every = [site for some in found for site, _ in some.values()]
    options.refuse_unused([account, *(site.account for site in every)])
    return found, tuple(cross_checks.of_selection(options, reference, every))


def counted_sites(
    table: Reference | None, source: Any, options: ReadOptions
) -> dict[str, tuple[Site, Floats | None]]:
    """Each with its true ages, where registers give them."""
    published = bundled_site(source)
    known = published.recorded_shares_in(table.ages) if published and table else None
    return {name: (site, known) for name, site in sites_of(source, table, options).items()}


def is_file(site: object) -> bool:
    named = isinstance(site, str | os.PathLike) and not bundled_site(site)
    return named or hasattr(site, "columns")


def usual_reference(site: object, reference: ReferenceLike | None) -> ReferenceLike:
    """The reference that was given, or else the one that goes with a bundled site."""
    if reference is not None:
        return reference
    if published := bundled_site(site):
        return published.reference.name
    raise missing_reference()


def missing_reference() -> InputError:
    return InputError(
        "`reference` is missing. Give a file, or one of the bundled tables: {names}.",
        names=", ".join(bundled.references()),
    )


def bundled_site(site: object) -> bundled.BundledSite | None:
    if isinstance(site, str) and not sources.exists(site):
        return _look_up(bundled.sites(), site)
    return None


def model_path(reference: object) -> Path | None:
    """The file of a model of traits, if this names one: a .json file, or a bundled model."""
    if not isinstance(reference, str | os.PathLike):
        return None
    name = os.fspath(reference)
    if name.lower().endswith(".json"):
        return Path(name)
    found = _look_up(bundled.models(), name)
    return found.path if found and not any(map(sources.exists, (name, f"{name}.txt"))) else None


def is_bundled_table(name: str | os.PathLike[str]) -> bool:
    return not sources.exists(name) and _look_up(bundled.references(), os.fspath(name)) is not None


def load_references(
    given: Sequence[ReferenceLike], ages: ArrayLike | None, options: ReadOptions
) -> list[Reference]:
    """Several, read alike. What serves for the first may not for the others."""
    first, *others = given
    found = [load_reference(first, ages, options.shared(options.given if others else ()))]
    found += [load_reference(one, ages, options.shared(options.given), "against") for one in others]
    options.refuse_unused(table.account for table in found)
    return found


def load_reference(
    source: ReferenceLike,
    ages: ArrayLike | None = None,
    options: ReadOptions = AS_FOUND,
    given_as: str = "reference",
) -> Reference:
    """Neither gives the warnings, nor refuses an option that it has no use for."""
    limits = None if ages is None else checked_limits(ages)
    if model_path(source) or type(source).__name__ == "TraitModel":
        raise InputError(
            "{where} is a model of traits, and a table of counts by stage is needed here. Give "
            "such a table, or use the model to estimate ages. {command}",
            command=ForTypists(
                'A model serves in "paleodem estimate", and in Python in estimate_traits and '
                "compare_sites."
            ),
            where=setting(given_as),
        )
    namesake = None
    if isinstance(source, str | os.PathLike):
        name = os.fspath(source)
        namesake = _look_up(bundled.references(), name.removesuffix(".txt"))
        source = next(filter(sources.exists, (name, f"{name}.txt")), None) or _bundled_reference(
            name, namesake
        )

    def understand(grid: Grid) -> Reference:
        if table := saved.read(grid):
            return adjusted(with_classes_of(table, namesake))
        sheet = find_table(grid, options.is_heading)
        if summary_columns.is_summary(sheet):
            summaries.of_sheet(sheet)
            raise InputError(
                "{where} is a paper's summary, and a table of counts by stage and age is needed "
                "here. Give such a table, or use the summary to estimate ages. {command}",
                command=ForTypists('A summary serves in "paleodem estimate".'),
                where=sheet.where,
            )
        if known_ages.lists_individuals(sheet, options):
            return known_ages.read(sheet, limits, options, [None]).references[0]
        return adjusted(with_classes_of(from_table(sheet, limits is not None), namesake))

    def adjusted(table: Reference) -> Reference:
        return regrouped(merged_stages(table, options.stages) if options.stages else table, limits)

    if isinstance(source, str) or hasattr(source, "columns"):
        return sources.read(source, setting(given_as), understand)
    return adjusted(source if isinstance(source, Reference) else Reference(source))


def _bundled_reference(name: str, found: bundled.BundledReference | None) -> Reference:
    if found:
        return found.reference
    raise missing_lisbon_table(name) or _not_found(
        "reference", name, ", ".join(bundled.references())
    )


def missing_lisbon_table(name: str) -> InputError | None:
    if not bundled.is_lisbon_table(name):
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


def sites_of(site: Any, reference: Reference | None, options: ReadOptions) -> dict[str, Site]:
    published = bundled_site(site)
    if is_file(site):
        if not hasattr(site, "columns") and not sources.exists(site):
            raise _not_found("site", os.fspath(site), ", ".join(bundled.sites()))
        return sources.read(
            site,
            setting("site"),
            lambda grid: stage_sites.from_sheet(
                find_table(grid, options.is_heading), reference, options
            ),
        )
    if published:
        site = published.site
    elif not isinstance(site, Site):
        # A pandas Series has labels, unless its index is the default numbering.
        index = list(site.index) if hasattr(site, "iloc") else []
        site = Site(site, stages=None if index == list(range(len(index))) else index)
    if reference is None:
        return {"": site}
    indicator_names.check_site(site, published.reference if published else None, reference)
    return {"": in_order_of(site, reference, published is not None)}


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
