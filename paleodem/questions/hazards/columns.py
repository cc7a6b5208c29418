"""The faults of covariates that would mislead a fit: ties among them, and a few far values.

Tied columns determine one another, so that no fit can share an effect out among them. A column is
regressed on others, and is tied to them if they leave next to nothing of it unexplained. Far values
of a number lie so far out that they alone would set its ratio.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations, product

import numpy as np

from paleodem.core.arrays import Floats
from paleodem.data.covariates import LEAST_IN_A_GROUP, NUMBER, Covariate

# A tie leaves at most this share of a column's variance, and at most so many skeletons' worth.
# For two even splits, that is 7% of the skeletons on which they differ, and at most 25 of them.
_LARGEST_SHARE, _MOST_SKELETONS = 0.25, 100
# A column has no part in a tie that is no looser than this without it.
_STILL_TIED = 1.5
# Many sets of columns are tried, and none should seem tied by chance.
_CHANCE = 1e-6
# The gap that sets a value apart, in spans of all the values that remain.
_GAP = 1.5
# Beyond two skeletons, no larger share is set apart: it would be a group, and no exception.
_LARGEST_SHARE_APART = 0.1


def ties(columns: Sequence[Covariate], weights: Floats) -> list[tuple[str, ...]]:
    """Return the names of each set of columns in which one follows from all the others."""
    tied_sets = set()
    for column in columns:
        others = [other for other in columns if other is not column]
        for causes in _determining(column, others, weights):
            tied_sets.add(tuple(tied.name for tied in columns if tied is column or tied in causes))
    return sorted(
        names for names in tied_sets if not any(set(names) < set(whole) for whole in tied_sets)
    )


def _determining(
    column: Covariate, others: Sequence[Covariate], weights: Floats
) -> Iterator[Sequence[Covariate]]:
    """Yield the sets of `others` that determine a `column`: singly, in pairs, or all at once."""
    for size in sorted({1, 2, len(others)} - {0}):
        for candidates in combinations(others, size):
            if _looseness(column, candidates, weights) > 1:
                continue
            causes = list(candidates)
            for candidate in candidates:
                rest = [cause for cause in causes if cause is not candidate]
                if rest and _looseness(column, rest, weights) <= _STILL_TIED:
                    causes = rest
            yield causes


def _looseness(column: Covariate, causes: Sequence[Covariate], weights: Floats) -> float:
    """Return the share of a column's variance that `causes` leave unexplained, over a threshold.

    The column is tied to them if the result is 1 or less. It is infinite if the skeletons are too
    few to tell, or if chance could explain as much.
    """
    from scipy.special import betainc

    values = [covariate.values for covariate in (column, *causes)]
    seen = np.flatnonzero(~np.isnan(values).any(axis=0))
    column, causes, weights = column.of(seen), [cause.of(seen) for cause in causes], weights[seen]
    size, roots = weights.sum(), np.sqrt(weights)[:, None]
    if size < 2 * LEAST_IN_A_GROUP:
        return np.inf

    def basis(features: Floats) -> Floats:
        centred = roots * (features - np.average(features, axis=0, weights=weights))
        axes, lengths, _ = np.linalg.svd(centred, full_matrices=False)
        return np.asarray(axes[:, lengths > 1e-8 * max(1, lengths[0])])

    predictors = basis(_predictors(column, causes, weights))
    used = predictors.shape[1]
    targets = [axes for axes in map(basis, _targets(column, weights)) if axes.size]
    if not targets or not 0 < used < size / 2:
        return np.inf
    # The first canonical correlation: one category that follows from the causes is enough.
    residual = [max(0, 1 - float(np.linalg.norm(predictors.T @ axes, 2)) ** 2) for axes in targets]
    # Chance is judged on the form that is worst explained: one large value may fall in a rare
    # category, and so explain a number, but not its ranks.
    free = size - used - targets[0].shape[1]
    if betainc(free / 2, (size - 1 - free) / 2, max(residual)) > _CHANCE:
        return np.inf
    return float(min(residual) * (size - 1) / free / min(_LARGEST_SHARE, _MOST_SKELETONS / size))


def _targets(column: Covariate, weights: Floats) -> list[Floats]:
    """Return the forms in which a column may be determined, each as (skeleton, feature)."""
    if column.kind == NUMBER:
        return [column.values[:, None], _ranks(column.values, weights)[:, None]]
    members = _indicators(column.values)
    sizes = weights @ members
    # A rare category has no ratio that is stated, and should not cost the others theirs.
    common = np.minimum(sizes, sizes.sum() - sizes) >= LEAST_IN_A_GROUP
    return [members[:, common]] if common.any() else []


def _predictors(column: Covariate, causes: Sequence[Covariate], weights: Floats) -> Floats:
    """Return the regressors by which `causes` may predict a column, as (skeleton, feature)."""
    categories = [cause.values for cause in causes if cause.kind != NUMBER]
    if len(categories) == 2:
        # Each pairing apart, for a column such as "rich man".
        categories = [categories[0] * (categories[1].max() + 1) + categories[1]]
    features = list(map(_indicators, categories))
    for cause in causes:
        if cause.kind == NUMBER:
            ranks = _ranks(cause.values, weights)
            features.append(np.column_stack([cause.values, ranks]))
            if column.kind != NUMBER:
                features.append(_recoded(ranks, column, weights))
    return np.hstack(features)


def _recoded(ranks: Floats, column: Covariate, weights: Floats) -> Floats:
    """Return a number's `ranks` cut into classes of the sizes of a column's categories.

    The result is (skeleton, class), of 0 and 1. It matches the column if that only recodes the
    number.
    """
    members = _indicators(column.values)
    sizes = weights @ members
    order = np.argsort((weights * ranks) @ members / sizes)
    return _indicators(np.digitize(ranks, sizes[order].cumsum() / sizes.sum()).astype(float))


def _indicators(values: Floats) -> Floats:
    return np.asarray(values[:, None] == np.unique(values), dtype=float)


def _ranks(values: Floats, weights: Floats) -> Floats:
    """Return each skeleton's middle rank, as a share of all the skeletons."""
    places = np.unique(values, return_inverse=True)[1]
    counts = np.bincount(places, weights)
    return np.asarray((counts.cumsum() - counts / 2)[places] / counts.sum())


def far_values(values: Floats, weights: Floats) -> Floats:
    """Return the distinct values, at either end, that a wide gap parts from all the others.

    >>> far_values(np.array([0, 1, 2, 3, 4, 9, 150.0]), np.array([6, 18, 26, 28, 17, 2, 1.0]))
    array([150.])
    """
    seen = ~np.isnan(values)
    distinct, ranks = np.unique(values[seen], return_inverse=True)
    counts = np.bincount(ranks, weights[seen])
    most_skeletons = np.clip(_LARGEST_SHARE_APART * counts.sum(), 2, LEAST_IN_A_GROUP - 1)
    far = distinct[:0]
    for below, above in product(range(LEAST_IN_A_GROUP), repeat=2):
        end = len(distinct) - above
        if end - below < 2 or below + above <= len(far):
            continue
        kept = counts[below:end]
        set_apart = counts.sum() - kept.sum()
        # Where nearly all have one value, the few others are all that the column has to tell.
        if set_apart > most_skeletons or set_apart >= kept.sum() - kept.max():
            continue
        least_gap = _GAP * (distinct[end - 1] - distinct[below])
        if below and distinct[below] - distinct[below - 1] <= least_gap:
            continue
        if above and distinct[end] - distinct[end - 1] <= least_gap:
            continue
        far = np.append(distinct[:below], distinct[end:])
    return far
