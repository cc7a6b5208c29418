"""One estimate from several indicators scored on the same skeletons. Beyond the papers."""

import itertools
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from paleodem import checks, estimation, inputs
from paleodem.ages import checked_limits
from paleodem.arrays import Floats
from paleodem.errors import DataWarning, InputError, emit, once_each
from paleodem.inputs import Inputs, ReferenceLike
from paleodem.language import setting
from paleodem.posterior import Posterior
from paleodem.priors.named import PriorLike
from paleodem.reading import grid, individuals, records
from paleodem.reading.individuals import KnownIndividuals
from paleodem.reading.sheet import Sheet, find_table
from paleodem.sampling.adaptive import DEFAULT_DRAWS
from paleodem.sampling.patterns import Patterns
from paleodem.tables import Site

MAX_INDICATORS = 12
MAX_PATTERNS = 5000


def estimate_indicators(
    site: Any,
    reference: ReferenceLike | Mapping[str, ReferenceLike],
    indicators: Sequence[str] | None = None,
    ages: ArrayLike | None = None,
    prior: PriorLike = "preindustrial",
    reduction: float = 1.0,
    draws: int = DEFAULT_DRAWS,
    seed: int | None = None,
    *,
    pseudo_count: float = 1.0,
) -> Posterior:
    """Estimate an age structure from each skeleton's pattern of scores.

    The indicators are assumed independent given age. Where they are not, the intervals are too
    narrow; a reference that lists individuals is tested for it.

    Parameters
    ----------
    site
        A file or a DataFrame: one row a skeleton, one column an indicator. Scores may be missing.
    reference
        Individuals of known age with the same columns, or a dictionary of a table for each column.
    indicators
        The headings of those columns; by default the dictionary's keys.

    The other parameters are those of `estimate`.
    """
    data = load(site, reference, indicators, ages)
    posterior = estimation.solve(
        estimation.pose(data, prior, reduction, draws, seed, "auto", pseudo_count)
    )
    emit(posterior.warnings)
    return posterior


def checked_columns(indicators: object) -> list[str]:
    return list(
        dict.fromkeys(map(str, checks.items(indicators, setting("indicators"), MAX_INDICATORS)))
    )


def known(source: object, ages: ArrayLike | None, columns: Sequence[str]) -> KnownIndividuals:
    limits = None if ages is None else checked_limits(ages)
    return grid.read(
        source,
        setting("reference"),
        lambda cells: individuals.known_individuals(find_table(cells), limits, columns),
    )


def load(
    site: Any,
    reference: Any,
    indicators: object,
    ages: ArrayLike | None,
    select: Mapping[str, object] | None = None,
) -> Inputs:
    """The inputs' own site and reference are those of the first indicator."""
    by_column = isinstance(reference, Mapping)
    columns = checked_columns(list(reference) if by_column and indicators is None else indicators)
    if by_column:
        chosen = [
            reference[checks.choice(name, setting("indicators"), reference)] for name in columns
        ]
        tables, doubts = [inputs.load_reference(source, ages) for source in chosen], []
    else:
        people = known(reference, ages, columns)
        tables, doubts = people.references, list(dependence(people, columns))
    if len({table.classes for table in tables}) > 1:
        raise InputError(
            "The references of the indicators must have the same age classes. Give `ages`."
        )

    def understand(cells: grid.Grid) -> tuple[Sheet, list[Floats]]:
        sheet = records.without_totals(records.selected(find_table(cells), select), None)
        return sheet, [
            individuals.scores(sheet, name, table)
            for name, table in zip(columns, tables, strict=True)
        ]

    sheet, scores = grid.read(site, setting("site"), understand)
    doubts += records.no_score(sheet, int((~np.hstack(scores).any(axis=1)).sum()))
    first = Site(
        scores[0].sum(axis=0),
        stages=tables[0].stages,
        name=f"{sheet.name} ({', '.join(columns)})".strip(),
    )
    loaded = inputs.load(first, tables[0], None)
    others = (doubt for table in tables[1:] for doubt in table.warnings)
    marks, counts = _patterns(scores)
    return replace(
        loaded,
        warnings=once_each([*loaded.warnings, *others, *doubts]),
        patterns=Patterns(marks, counts, [table.counts for table in tables]),
    )


def _patterns(scores: list[Floats]) -> tuple[Floats, Floats]:
    """An in-between score shares its skeleton among patterns, as it does among stages."""
    offsets = np.cumsum([0, *(part.shape[1] for part in scores)])
    counts: Counter[tuple[int, ...]] = Counter()
    for rows in zip(*scores, strict=True):
        options = [
            offset + np.flatnonzero(row)
            for offset, row in zip(offsets, rows, strict=False)
            if row.any()
        ]
        for pattern in (
            itertools.islice(itertools.product(*options), MAX_PATTERNS + 1) if options else ()
        ):
            counts[pattern] += 1 / np.prod([len(option) for option in options])  # type: ignore[assignment]
        if len(counts) > MAX_PATTERNS:
            raise InputError(
                "`site` has more than {limit} different patterns of scores. Use fewer indicators, "
                "or merge stages.",
                limit=MAX_PATTERNS,
            )
    marks = np.array(
        [np.bincount(pattern, minlength=offsets[-1]) for pattern in counts], dtype=float
    )
    return marks, np.array(list(counts.values()), dtype=float)


def dependence(people: KnownIndividuals, columns: Sequence[str]) -> Iterator[DataWarning]:
    """Mantel's test of correlation within age classes, for each pair, with Bonferroni's bound."""
    from scipy.special import ndtr

    ranks = [
        np.where(part.any(axis=1), part @ np.arange(part.shape[1]), np.nan)
        for part in people.scores
    ]
    pairs = list(itertools.combinations(range(len(columns)), 2))
    found = []
    for a, b in pairs:
        products = variance = squares_a = squares_b = 0.0
        for label in np.unique(people.classes):
            x, y = (
                one[(people.classes == label) & ~np.isnan(ranks[a] + ranks[b])]
                for one in (ranks[a], ranks[b])
            )
            if len(x) > 1:
                x, y = x - x.mean(), y - y.mean()
                products, variance = products + x @ y, variance + (x @ x) * (y @ y) / (len(x) - 1)
                squares_a, squares_b = squares_a + x @ x, squares_b + y @ y
        if variance and 2 * len(pairs) * ndtr(-abs(products) / variance**0.5) < 0.05:
            found.append(
                f"{columns[a]}-{columns[b]} ({products / (squares_a * squares_b) ** 0.5:.2f})"
            )
    if found:
        yield DataWarning(
            "In the reference, these indicators are correlated even within an age class: {pairs}. "
            "They partly repeat each other, so the estimate may be far off and its intervals too "
            "narrow. Use their combined score instead.",
            pairs=", ".join(found),
        )
