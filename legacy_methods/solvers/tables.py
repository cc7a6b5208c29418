"""Small operations on sites (..., stage) and references (..., stage, class)."""

import numpy as np
from numpy.typing import NDArray

from paleodem.core.arrays import Floats


def ratio(top: Floats, bottom: Floats) -> Floats:
    """top / bottom, and 0 where bottom is 0."""
    return top / np.where(bottom > 0, bottom, np.inf)


def shares(counts: Floats) -> Floats:
    return ratio(counts, counts.sum(axis=-1, keepdims=True))


def column_shares(counts: Floats) -> Floats:
    return ratio(counts, counts.sum(axis=-2, keepdims=True))


def known_stages(site: Floats, reference: Floats) -> Floats:
    return np.where(reference.sum(axis=-1) > 0, site, 0)


def stage_probabilities(f: Floats, p: Floats) -> Floats:
    return (f @ p[..., None])[..., 0]


def gradient(pi: Floats, f: Floats, p: Floats) -> Floats:
    """Of sum(pi log(f p)). At its maximum: 1 where p > 0, and at most 1 elsewhere."""
    return np.asarray(np.einsum("...i,...ij->...j", ratio(pi, stage_probabilities(f, p)), f))


def rank(matrices: Floats) -> NDArray[np.intp]:
    """A condition number above a million counts as singular."""
    values = np.linalg.eigvalsh(matrices.swapaxes(-1, -2) @ matrices)
    return np.asarray((values > 1e-12 * values[..., -1:]).sum(axis=-1))


def where_determined(f: Floats, p: Floats) -> Floats:
    """NaN for the problems whose table does not determine p."""
    return np.where((rank(f) == f.shape[-1])[..., None], p, np.nan)


def resampled(counts: Floats, replicates: int, rng: np.random.Generator) -> Floats:
    """Draw each vector along the last axis again, with replacement, keeping its total."""
    totals = counts.sum(axis=-1)
    sizes = np.maximum(1, np.rint(totals)).astype(np.int64)
    drawn = rng.multinomial(sizes, shares(counts), size=(replicates, *totals.shape))
    return np.asarray(drawn * (totals / sizes)[..., None])


def resampled_columns(reference: Floats, replicates: int, rng: np.random.Generator) -> Floats:
    return resampled(reference.T, replicates, rng).swapaxes(1, 2)
