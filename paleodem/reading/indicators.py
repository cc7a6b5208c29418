"""Read a site and references in which each skeleton is scored on several age indicators.

This extends the published method of Caussinus and Courgeau, which uses one indicator.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from paleodem.core import checks
from paleodem.core.arrays import Floats
from paleodem.core.errors import DataWarning, InputError
from paleodem.core.language import ForTypists, setting
from paleodem.data.ages import checked_limits
from paleodem.data.reference import Reference
from paleodem.data.site import Site
from paleodem.data.skeletons import KnownIndividuals, Patterns
from paleodem.data.stages import Stages
from paleodem.reading import inputs
from paleodem.reading.files import sources
from paleodem.reading.files.grid import Grid
from paleodem.reading.files.sheet import find_table
from paleodem.reading.individuals import Indicator
from paleodem.reading.lists import score_columns, steps
from paleodem.reading.options import ReadOptions
from paleodem.reading.references import known_ages
from paleodem.reading.sites import age_ranges, stage_sites

MAX_INDICATORS = 12
MAX_PATTERNS = 5000


def checked_columns(indicators: object) -> list[str]:
    """Return the headings that the setting `indicators` lists, each once."""
    return list(
        dict.fromkeys(map(str, checks.items(indicators, setting("indicators"), MAX_INDICATORS)))
    )


def known(
    source: object, ages: ArrayLike | None, options: ReadOptions, single: bool = False
) -> KnownIndividuals:
    """Return the individuals of known age in a file, with a reference table for each indicator.

    The indicators are the columns of `options.indicators`. If there are none, or if `single` is
    true, the first is the column that `options.column` names or that the reader finds. `ages` are
    the lower limits of the age classes.
    """
    limits = None if ages is None else checked_limits(ages)
    columns: list[str | None] = [None] if single or not options.indicators else []
    if options.indicators:
        columns += checked_columns(options.indicators)
    strict = replace(options, optional=options.optional - {"indicators"})
    return sources.read(
        source,
        setting("reference"),
        lambda grid: known_ages.read(find_table(grid, options.is_heading), limits, strict, columns),
    )


def references(
    source: Any, ages: ArrayLike | None, options: ReadOptions
) -> tuple[list[Reference], list[DataWarning]]:
    """Return the reference table of each of `options.indicators`, and the warnings on them.

    `source` is a list of individuals of known age, or a mapping from each heading to its table.
    `ages` are the lower limits of the classes. References whose classes differ are refused.
    """
    columns = checked_columns(options.indicators)
    if isinstance(source, Mapping):
        chosen = [source[checks.choice(name, setting("indicators"), source)] for name in columns]
        tables, warnings = [inputs.load_reference(table, ages) for table in chosen], []
    else:
        people = known(source, ages, options.for_reference(site_is_file=True))
        tables, warnings = people.references, list(dependence(people, columns))
    if len({table.classes for table in tables}) > 1:
        raise InputError(
            "The references of the indicators must have the same age classes. Give `ages`."
        )
    return tables, [*(warning for table in tables for warning in table.warnings), *warnings]


def sites(
    tables: Sequence[Reference], source: object, options: ReadOptions
) -> dict[str, tuple[Site, Patterns]]:
    """Return each site of a list of skeletons with its patterns of scores, by group name.

    A pattern is a combination of stages, one for each indicator scored. `tables` has the reference
    of each of `options.indicators`. Each `Site` has the counts by stage of the first indicator.
    """
    columns = checked_columns(options.indicators)
    strict = replace(options, optional=options.optional - {"indicators"})

    def understand(grid: Grid) -> dict[str, tuple[Site, Patterns]]:
        draft = steps.of_site(find_table(grid, options.is_heading), strict)
        stages = [Stages.of(table) for table in tables]
        found = [score_columns.find(draft, *pair) for pair in zip(columns, stages, strict=True)]
        people = steps.finish_site(draft, found)
        people.keep_scored([own.columns for own in found], keep_unscored="age" in draft.roles)
        weights = people.weights()
        scores = [
            people.scores(Indicator(own.columns, scale))
            for own, scale in zip(found, stages, strict=True)
        ]
        shares = [indicator.shares_by_individual() for indicator in scores]
        counts = [table.counts for table in tables]
        scored = np.hstack(shares).sum(axis=1) > 0
        remark = f" ({', '.join(columns)})"
        aged = age_ranges.read(people, scored)
        groups = stage_sites.groups(
            people, aged, scores[0].total, tables[0].stages, remark, by_tables=scores
        )
        return {
            name: (
                site,
                Patterns(*_patterns([part[members] for part in shares], weights[members]), counts),
            )
            for name, (site, members) in groups.items()
        }

    return sources.read(source, setting("site"), understand)


def _patterns(scores: list[Floats], weights: Floats) -> tuple[Floats, Floats]:
    """Return the distinct patterns of scores, and the number of skeletons that have each.

    `scores` holds each indicator's shares, as (skeleton, stage). The patterns are 0 or 1, as
    (pattern, stage), with the stages of all the indicators end to end. An in-between score shares
    its skeleton among patterns, as it does among stages.
    """
    offsets = np.cumsum([0, *(part.shape[1] for part in scores)])
    counts: defaultdict[tuple[int, ...], float] = defaultdict(float)
    for weight, *rows in zip(weights, *scores, strict=True):
        shares = np.concatenate(rows)
        stages = [
            offset + np.flatnonzero(row)
            for offset, row in zip(offsets, rows, strict=False)
            if row.any()
        ]
        if not stages:
            continue
        for pattern in itertools.islice(itertools.product(*stages), MAX_PATTERNS + 1):
            counts[pattern] += weight * shares[list(pattern)].prod()
        if len(counts) > MAX_PATTERNS:
            raise InputError(
                "`site` has more than {limit} different patterns of scores. Use fewer indicators, "
                "or merge stages.",
                limit=MAX_PATTERNS,
            )
    marks = [np.bincount(pattern, minlength=offsets[-1]) for pattern in counts]
    return np.array(marks, float).reshape(-1, offsets[-1]), np.fromiter(counts.values(), float)


def dependence(people: KnownIndividuals, columns: Sequence[str]) -> Iterator[DataWarning]:
    """Yield a warning if a reference's indicators are correlated within its age classes.

    Each pair is put to Mantel's test, at 5% in all by Bonferroni's bound.
    """
    from scipy.special import ndtr

    ranks = [scores.ranks() for scores in people.scores]
    pairs = list(itertools.combinations(range(len(columns)), 2))
    correlated = []
    for a, b in pairs:
        products = variance = squares_a = squares_b = 0.0
        for label in np.unique(people.classes):
            kept = (people.classes == label) & ~np.isnan(ranks[a] + ranks[b])
            if (size := (w := people.weights[kept]).sum()) > 1:
                x, y = (rank[kept] - w @ rank[kept] / size for rank in (ranks[a], ranks[b]))
                products += w @ (x * y)
                variance += (w @ x**2) * (w @ y**2) / (size - 1)
                squares_a, squares_b = squares_a + w @ x**2, squares_b + w @ y**2
        if variance and 2 * len(pairs) * ndtr(-abs(products) / variance**0.5) < 0.05:
            correlated.append(
                f"{columns[a]}-{columns[b]} ({products / (squares_a * squares_b) ** 0.5:.2f})"
            )
    if correlated:
        yield DataWarning(
            "In the reference, these indicators are correlated even within an age class: {pairs}. "
            "They partly repeat each other, so the estimate may be far off and its intervals too "
            "narrow. Use the model of traits instead, which allows for this: `traits` in place of "
            "`indicators`. {command}",
            command=ForTypists("In Python, use estimate_traits."),
            pairs=", ".join(correlated),
        ).voiding()
