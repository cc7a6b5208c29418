"""The Iterage program of Bocquet-Appel and Bacro (section 12.2.5.2).

Resample each column of the reference. Each time, keep the candidate age structure whose stages
come nearest the site's, by

    sum_i w_i (pi_i - (F p)_i)² / (F p)_i

where the program has w_i = m_i, and the true chi-square w_i = m. Report the mean of those kept and
their 95% range. The site is never resampled, so that range ignores how small it is.

`plain_choice` makes one such choice. `iterage` makes many at once.
"""

import os

import numpy as np
from numpy.typing import ArrayLike

from legacy_methods.data import prepare
from legacy_methods.result import Fit
from legacy_methods.solvers.tables import column_shares, resampled_columns, shares
from paleodem.core import checks
from paleodem.core.arrays import Floats
from paleodem.core.language import setting
from paleodem.priors.candidates import CandidatePrior
from paleodem.priors.named import candidates_for
from paleodem.reading.inputs import ReferenceLike, SiteLike

MAX_REPLICATES = 10**6
DISTANCES = ("program", "chi-square")
_CELLS_PER_BLOCK = 100_000


def plain_choice(m: Floats, n: Floats, candidates: Floats) -> Floats:
    """Return the candidate whose stages come nearest the site's, by the program's distance.

    `m` counts the site by stage, and `n` one resample of the reference, as (stage, class).
    `candidates` is (candidate, class).
    """
    expected = candidates @ column_shares(n).T
    distances = (shares(m) - expected) ** 2 / expected @ m
    return np.asarray(candidates[distances.argmin()])


def iterage(
    site: SiteLike,
    reference: ReferenceLike | None = None,
    ages: ArrayLike | None = None,
    *,
    candidates: CandidatePrior | ArrayLike | str | os.PathLike[str] | None = None,
    replicates: int = 1000,
    distance: str = "program",
    seed: int | None = None,
) -> Fit:
    """Return Iterage's estimate: the mean best-fitting candidate, over resamples of the reference.

    Parameters
    ----------
    site, reference, ages
        As for `paleodem.estimate`.
    candidates
        Vectors, one a row, or a file. By default paleodem's generated set, since the program's
        own is not available.
    replicates, seed
        The number of resamples of the reference, and the seed from which they are drawn.
    distance
        "program" or "chi-square".

    Returns
    -------
    Fit
        With its `replicates`, their `interval`, and the mean distance in `parameters`.

    References
    ----------
    Handbook of Palaeodemography (2013), section 12.2.5.2.

    Examples
    --------
    >>> legacy_methods.iterage("maubuisson", replicates=20, seed=1).replicates.shape
    (20, 7)
    """
    data = prepare("iterage", site, reference, ages)
    prior = candidates_for(candidates, data.reference.age_classes)
    count = checks.whole_number(replicates, setting("replicates"), 1, MAX_REPLICATES)
    distance = checks.choice(distance, setting("distance"), DISTANCES)
    seed = checks.seed_or_new(seed)
    if reason := data.unusable():
        return data.not_identified(reason)
    rng = np.random.default_rng(seed)
    vectors = prior.vectors
    weights = data.m if distance == "program" else np.full(len(data.m), data.m.sum())
    block_size = max(1, _CELLS_PER_BLOCK // (len(weights) * max(vectors.shape)))
    nearest, distances = [], []
    for done in range(0, count, block_size):
        f = column_shares(resampled_columns(data.n, min(block_size, count - done), rng))
        expected = np.maximum(f @ vectors.T, 1e-200)
        # A stage that a resample lacks cannot tell the candidates apart.
        gaps = np.einsum(
            "bi,bik->bk", weights * f.any(axis=2), (data.pi[:, None] - expected) ** 2 / expected
        )
        nearest.append(gaps.argmin(axis=1))
        distances.append(gaps.min(axis=1))
    kept_vectors = vectors[np.concatenate(nearest)]
    mean_distance = {"distance": float(np.concatenate(distances).mean())}
    return data.answer(
        kept_vectors.mean(axis=0),
        *prior.warnings,
        replicates=kept_vectors,
        parameters=mean_distance,
        seed=seed,
    )
