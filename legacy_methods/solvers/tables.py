"""Small operations on sites (..., stage) and references (..., stage, class)."""

import numpy as np
from numpy.typing import NDArray

from paleodem.core.arrays import Floats


def ratio(top: Floats, bottom: Floats) -> Floats:
    """Return top / bottom, element by element, and 0 where bottom is not positive."""
    return top / np.where(bottom > 0, bottom, np.inf)


def shares(counts: Floats) -> Floats:
    """Return the counts divided by their sum along the last axis; 0 where that sum is 0."""
    return ratio(counts, counts.sum(axis=-1, keepdims=True))


def column_shares(counts: Floats) -> Floats:
    """Return a (..., stage, class) table divided by each class's total; 0 in an empty class."""
    return ratio(counts, counts.sum(axis=-2, keepdims=True))


def known_stages(site: Floats, reference: Floats) -> Floats:
    """Return the site's counts, set to 0 in the stages in which the reference has nobody."""
    return np.where(reference.sum(axis=-1) > 0, site, 0)


def stage_probabilities(f: Floats, p: Floats) -> Floats:
    """Return the mixture f p, as (..., stage), of f (..., stage, class) by p (..., class)."""
    return (f @ p[..., None])[..., 0]


def gradient(pi: Floats, f: Floats, p: Floats) -> Floats:
    """Return the gradient in the shares p of the log-likelihood sum(pi log(f p)).

    It is (..., class). At the maximum it is 1 where p > 0, and at most 1 elsewhere.
    """
    return np.asarray(np.einsum("...i,...ij->...j", ratio(pi, stage_probabilities(f, p)), f))


def rank(matrices: Floats) -> NDArray[np.intp]:
    """Return the rank of each matrix, ignoring singular values under a millionth of the largest."""
    values = np.linalg.eigvalsh(matrices.swapaxes(-1, -2) @ matrices)
    return np.asarray((values > 1e-12 * values[..., -1:]).sum(axis=-1))


def where_determined(f: Floats, p: Floats) -> Floats:
    """Return the shares p, set to NaN for the problems whose table f lacks full column rank."""
    return np.where((rank(f) == f.shape[-1])[..., None], p, np.nan)


def resampled(counts: Floats, replicates: int, rng: np.random.Generator) -> Floats:
    """Return bootstrap resamples of each vector of counts, as (replicate, ..., category).

    Each vector along the last axis is drawn again with replacement, and keeps its total.
    """
    totals = counts.sum(axis=-1)
    sizes = np.maximum(1, np.rint(totals)).astype(np.int64)
    drawn = rng.multinomial(sizes, shares(counts), size=(replicates, *totals.shape))
    return np.asarray(drawn * (totals / sizes)[..., None])


def resampled_columns(reference: Floats, replicates: int, rng: np.random.Generator) -> Floats:
    """Return bootstrap resamples of a reference, as (replicate, stage, class).

    Each age class is drawn by itself, and keeps its total.
    """
    return resampled(reference.T, replicates, rng).swapaxes(1, 2)
