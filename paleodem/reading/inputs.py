"""Load sites and references from files, DataFrames, arrays or bundled names, and match them."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

from numpy.typing import ArrayLike

from paleodem.core import checks, labels
from paleodem.core.arrays import Floats
from paleodem.core.errors import DataWarning, InputError, emit, without_repeats
from paleodem.core.language import Advice, ForTypists, setting
from paleodem.data.ages import checked_limits
from paleodem.data.codebook import Codebook
from paleodem.data.counts import Named
from paleodem.data.matching import in_order_of, merged_stages
from paleodem.data.reference import Reference, regrouped
from paleodem.data.site import Site
from paleodem.reading import bundled, cross_checks, indicator_names
from paleodem.reading.drafting.telling import OpenQuestions
from paleodem.reading.files import sources
from paleodem.reading.files.grid import Grid
from paleodem.reading.files.sheet import find_table
from paleodem.reading.options import AS_FOUND, OFF_THE_SCALE, ReadOptions, entry
from paleodem.reading.references import known_ages, summaries
from paleodem.reading.sites import stage_sites
from paleodem.reading.tables import saved
from paleodem.reading.tables.reference_tables import from_table

SiteLike: TypeAlias = Site | str | os.PathLike[str] | ArrayLike
ReferenceLike: TypeAlias = Reference | str | os.PathLike[str] | ArrayLike

_Entry = TypeVar("_Entry")


@dataclass(frozen=True)
class Inputs:
    """A site and a reference with the same stages in the same order.

    `recorded_shares` is the site's true age structure, if written records give it.
    """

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
    codebook: object = None,
) -> Reference:
    """Return a reference read from a table of counts, or from a list of individuals of known age.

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
    select, missing, sides, id_column, count_column, side_column, age_words, codebook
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
        codebook=codebook,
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
    codebook: object = None,
) -> dict[str, Site]:
    """Return the sites in a file or a DataFrame, by name. A lone site has the name "".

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
        Headings of covariates, which may affect the age at death; "period=early" names a baseline.
        "lesion=acquired" says that the covariate is acquired with age, so that it gets a frequency
        by age and no hazard ratio; "lesion=fixed" that it dates from before adulthood. By default
        this is guessed from the heading.
        The estimate of such a site has `hazard_ratios()`.
    merge_values
        Values of a column that count as one, under the name of the first: "sex=F+F?".
    codebook
        The path or the DataFrame of a codebook, as `paleodem codebook` writes it.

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
        codebook=codebook,
    )
    if reference is None and not options.has_ranges:
        raise missing_reference()
    sites = sites_of(source, None if reference is None else load_reference(reference), options)
    options.refuse_unused(site.account for site in sites.values())
    emit(without_repeats(warning for site in sites.values() for warning in site.warnings))
    return sites


def load(
    site: SiteLike,
    reference: ReferenceLike | None,
    ages: ArrayLike | None,
    options: ReadOptions = AS_FOUND,
) -> Inputs:
    """Return one site and its reference, read and matched; refuse a file of several sites."""
    return only_site(load_each([site], reference, ages, options)[0])


def only_site(sites: Mapping[str, _Entry]) -> _Entry:
    """Return the single entry of a mapping of sites by name; refuse if there are several."""
    if len(sites) > 1:
        raise InputError(
            "`site` holds several sites ({names}). {advice}",
            advice=Advice(
                "Choose one with `column` or `select`.",
                "Keep only one in the codebook: give the columns of the others the role “not "
                "used”, or mark the other groups as “left out”.",
            ),
            names=checks.shown(", ".join(sites)),
        )
    return next(iter(sites.values()))


def load_each(
    site_sources: Sequence[SiteLike],
    reference: ReferenceLike | None,
    ages: ArrayLike | None,
    options: ReadOptions = AS_FOUND,
) -> list[dict[str, Inputs]]:
    """Return, for each source of sites, its sites by name, each matched with the reference."""
    for_reference = options.for_reference(any(map(is_file, site_sources)))
    table = load_reference(usual_reference(site_sources[0], reference), ages, for_reference)
    by_source, common = read_each(site_sources, table, options, partial(counted_sites, table))
    # A table that the caller has already read is the one that they want.
    if not isinstance(reference, Reference):
        for sites in by_source:
            for site, _ in sites.values():
                cross_checks.refuse_other_indicator(site, table, options)
    common = (*table.warnings, *cross_checks.reference_warnings(table), *common)
    return [
        {
            name: Inputs(
                site, table, recorded, (*site.warnings, *cross_checks.site_warnings(site), *common)
            )
            for name, (site, recorded) in sites.items()
        }
        for sites in by_source
    ]


def read_each(
    site_sources: Sequence[Any],
    reference: Named | None,
    options: ReadOptions,
    read: Callable[[Any, ReadOptions], dict[str, tuple[Site, _Entry]]],
) -> tuple[list[dict[str, tuple[Site, _Entry]]], tuple[DataWarning, ...]]:
    """Call `read` on each source of sites; return its results, and the warnings on `select`.

    `read` takes a source and the options, and returns (site, any further data) by site name.
    `group` applies to the first source alone. A reading option that none of the files used, the
    reference included, is refused.
    """
    account = reference.account if reference else None
    if len(site_sources) > 1:
        shared = options.shared(options.given)
    else:
        shared = options.shared(account.applied if account else ())
    by_source: list[dict[str, tuple[Site, _Entry]]] = []
    unanswered: list[Codebook] = []
    for rank, source in enumerate(site_sources):
        own = replace(shared, group=None, rank=rank) if rank else shared
        if rank and by_source:
            own = replace(own, first_site_codes=_codes_off_the_scale(by_source[0]))
        try:
            by_source.append(read(source, own))
        except OpenQuestions as error:
            unanswered += error.codebooks
    if unanswered:
        raise OpenQuestions.of(unanswered)
    all_sites = [site for sites in by_source for site, _ in sites.values()]
    options.refuse_unused([account, *(site.account for site in all_sites)])
    return by_source, tuple(cross_checks.selection_warnings(options, reference, all_sites))


def _codes_off_the_scale(sites: Mapping[str, tuple[Site, object]]) -> frozenset[str]:
    """Return the codes of `missing` that one file's sites have, and that are no score there."""
    prefix = entry(OFF_THE_SCALE, "")
    applied = [item for site, _ in sites.values() if site.account for item in site.account.applied]
    return frozenset(item.removeprefix(prefix) for item in applied if item.startswith(prefix))


def counted_sites(
    table: Reference | None, source: Any, options: ReadOptions
) -> dict[str, tuple[Site, Floats | None]]:
    """Return (site, recorded shares) for each site of a source, by name, as `sites_of` reads it.

    The recorded shares are a bundled site's age structure from written records, in the age classes
    of the reference `table`. They are None for any other site, or if the classes do not match.
    """
    published = bundled_site(source)
    recorded = published.recorded_shares_in(table.ages) if published and table else None
    return {name: (site, recorded) for name, site in sites_of(source, table, options).items()}


def is_file(site: object) -> bool:
    """Return whether a site is given as a path or a DataFrame, and so has to be read."""
    named = isinstance(site, str | os.PathLike) and not bundled_site(site)
    return named or hasattr(site, "columns")


def usual_reference(site: object, reference: ReferenceLike | None) -> ReferenceLike:
    """Return `reference` or, if it is None, the name of the bundled site's own reference.

    `InputError` is raised if it is None and `site` is not the name of a bundled site.
    """
    if reference is not None:
        return reference
    if published := bundled_site(site):
        return published.reference.name
    raise missing_reference()


def missing_reference() -> InputError:
    """Return the error for a request that needs a reference and gives none."""
    return InputError(
        "`reference` is missing. Give a file, or one of the bundled tables: {names}.",
        names=", ".join(bundled.references()),
    )


def bundled_site(site: object) -> bundled.BundledSite | None:
    """Return the bundled site that `site` names; None if there is none, or a file has that name."""
    if isinstance(site, str) and not sources.exists(site):
        return _look_up(bundled.sites(), site)
    return None


def model_path(reference: object) -> Path | None:
    """Return the path of the model of traits that a reference names, or None if it names none.

    A model is a .json file, or a bundled model's name.
    """
    if not isinstance(reference, str | os.PathLike):
        return None
    name = os.fspath(reference)
    if name.lower().endswith(".json"):
        return Path(name)
    model = _look_up(bundled.models(), name)
    return model.path if model and not any(map(sources.exists, (name, f"{name}.txt"))) else None


def is_bundled_table(name: str | os.PathLike[str]) -> bool:
    """Return whether a name is that of a bundled reference table, and of no file."""
    return not sources.exists(name) and _look_up(bundled.references(), os.fspath(name)) is not None


def load_references(
    reference_sources: Sequence[ReferenceLike], ages: ArrayLike | None, options: ReadOptions
) -> list[Reference]:
    """Return the reference table of each source, all read with the same ages and options.

    A reading option that none of the files used is refused.
    """
    first, *further = reference_sources
    tables = [load_reference(first, ages, options.shared(options.given if further else ()))]
    tables += [
        load_reference(source, ages, replace(options.shared(options.given), rank=rank), "against")
        for rank, source in enumerate(further, 1)
    ]
    options.refuse_unused(table.account for table in tables)
    return tables


def load_reference(
    source: ReferenceLike,
    ages: ArrayLike | None = None,
    options: ReadOptions = AS_FOUND,
    given_as: str = "reference",
) -> Reference:
    """Return the reference table for a path, a bundled name, a DataFrame or an array.

    Unlike `read_reference`, it neither emits the table's warnings nor refuses an option that it has
    no use for. `given_as` is the setting that messages name.
    """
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
        if table := saved.read(grid, options):
            return adjusted(with_classes_of(table, namesake))
        if summaries.of_grid(grid, options):
            raise InputError(
                "{where} is a paper's summary, and a table of counts by stage and age is needed "
                "here. Give such a table, or use the summary to estimate ages. {command}",
                command=ForTypists('A summary serves in "paleodem estimate".'),
                where=grid.origin.where,
            )
        sheet = find_table(grid, options.is_heading)
        if known_ages.lists_individuals(sheet, options):
            return known_ages.read(sheet, limits, options, [None]).references[0]
        return adjusted(with_classes_of(from_table(sheet, limits is not None, options), namesake))

    def adjusted(table: Reference) -> Reference:
        return regrouped(merged_stages(table, options.stages) if options.stages else table, limits)

    if isinstance(source, str) or hasattr(source, "columns"):
        return sources.read(source, setting(given_as), understand)
    return adjusted(source if isinstance(source, Reference) else Reference(source))


def _bundled_reference(name: str, table: bundled.BundledReference | None) -> Reference:
    if table:
        return table.reference
    raise missing_lisbon_table(name) or _not_found(
        "reference", name, ", ".join(bundled.references())
    )


def missing_lisbon_table(name: str) -> InputError | None:
    """Return the error for a missing Lisbon table of the R programs, or None for another name."""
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
    """Return a reference table, given the age classes of `namesake` if it has none of its own.

    `namesake` is the bundled table that has the same name as the user's file, if any. Its classes
    are taken only if the two tables have the same shape.
    """
    if namesake and table.ages is None and table.counts.shape == namesake.reference.counts.shape:
        return regrouped(table, namesake.reference.ages)
    return table


def sites_of(site: Any, reference: Reference | None, options: ReadOptions) -> dict[str, Site]:
    """Return the sites of a file, a DataFrame, a bundled name or counts, by name.

    Their stages are put in the order of the reference's. A lone site has the name "".
    """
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
        (found for key, found in entries.items() if key.lower() == labels.folded(name)), None
    )


def _not_found(what: str, name: str, bundled_names: str) -> InputError:
    return InputError(
        '{where}: the file "{name}" was not found. Check its name and folder, '
        "or use a bundled one: {names}.",
        where=setting(what),
        name=name,
        names=bundled_names,
    )
