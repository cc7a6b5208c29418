"""Array types, and small functions of arrays."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]
Precision: TypeAlias = type[np.float32] | type[np.float64]


def frozen(values: ArrayLike) -> Floats:
    """A read-only view of `values` in double precision."""
    view = np.asarray(values, dtype=float).view()
    view.flags.writeable = False
    return view


def spread(count: int, dimensions: int) -> Floats:
    """Points that fill the unit cube evenly, with no random generator: multiples of √2, √3, ..."""
    return np.outer(np.arange(1.0, count + 1), np.sqrt([2.0, 3, 5, 7, 11][:dimensions])) % 1


def blocks(count: int, size: int = 1000) -> list[slice]:
    """To treat many rows in bounded memory."""
    return [slice(start, min(count, start + size)) for start in range(0, count, size)]


def evenly_drawn(weights: Floats, count: int) -> NDArray[np.intp]:
    """So many places, in order, each as often as its weight asks: systematic resampling."""
    places = (np.arange(count) + 0.5) / count * weights.sum()
    return np.asarray(np.searchsorted(weights.cumsum(), places))


def column_products(first: Floats, second: Floats) -> Floats:
    """The scalar product of each column of one with the same column of the other."""
    return np.asarray(np.einsum("ij,ij->j", first, second))


def middles_of(edges: Floats) -> Floats:
    """Of the bands between them."""
    return np.asarray(edges[:-1] + np.diff(edges) / 2)


def inverse_root(precision: Floats) -> Floats:
    """R such that R @ R.T is its inverse: it turns white noise into draws of that precision."""
    return np.linalg.inv(np.linalg.cholesky(precision)).T


def kish_size(total: float, total_of_squares: float) -> float:
    """Kish's effective number of draws, from the sum of their weights and of the squares."""
    return float(total**2 / total_of_squares)


def deviance_residuals(observed: Floats, expected: Floats) -> Floats:
    """Of Poisson counts. Their sum of squares is -2 log L, up to a constant."""
    from scipy.special import kl_div

    deviances = 2 * np.maximum(0, kl_div(observed, expected))
    return np.asarray(np.sign(observed - expected) * np.sqrt(deviances))


@contextmanager
def one_thread() -> Iterator[None]:
    """For many small products of matrices: threads would only hinder them.

    It reaches the libraries that are loaded already.
    """
    from threadpoolctl import threadpool_limits

    with threadpool_limits(1, "blas"):
        yield
