"""Array types, and small functions of arrays."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import accumulate, pairwise
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]
Precision: TypeAlias = type[np.float32] | type[np.float64]


def frozen(values: ArrayLike) -> Floats:
    """Return a read-only view of `values` in double precision."""
    view = np.asarray(values, dtype=float).view()
    view.flags.writeable = False
    return view


def spread(count: int, dimensions: int) -> Floats:
    """Return `count` points that fill the unit cube evenly, as (point, dimension).

    They are multiples of √2, √3, ... modulo 1, so no random generator is needed. There may be up to
    5 dimensions.
    """
    return np.outer(np.arange(1.0, count + 1), np.sqrt([2.0, 3, 5, 7, 11][:dimensions])) % 1


def blocks(count: int, size: int = 1000) -> list[slice]:
    """Return slices that cut `count` rows into blocks of `size`, to bound the memory used."""
    return [slice(start, min(count, start + size)) for start in range(0, count, size)]


def evenly_drawn(weights: Floats, count: int) -> NDArray[np.intp]:
    """Return `count` indices in order, each as often as its weight asks: systematic resampling."""
    places = (np.arange(count) + 0.5) / count * weights.sum()
    return np.asarray(np.searchsorted(weights.cumsum(), places))


def column_products(first: Floats, second: Floats) -> Floats:
    """Return the scalar product of each column of `first` with the same column of `second`."""
    return np.asarray(np.einsum("ij,ij->j", first, second))


def tail_sums(values: Floats) -> Floats:
    """Return each row plus all the later ones. Of shares of deaths by class, that is survival."""
    # Down the columns of many draws, this loop is seven times as fast as `cumsum`.
    sums = values.copy()
    for row in reversed(range(len(sums) - 1)):
        sums[row] += sums[row + 1]
    return sums


def cut(values: Floats, sizes: Iterable[int]) -> Iterator[Floats]:
    """Return `values` cut along its first axis into consecutive pieces of these sizes.

    The sampler calls it at every step, for which `np.split` is too slow.
    """
    return (values[start:end] for start, end in pairwise([0, *accumulate(sizes)]))


def middles_of(edges: Floats) -> Floats:
    """Return the middle of each band between consecutive `edges`."""
    return np.asarray(edges[:-1] + np.diff(edges) / 2)


def inverse_root(precision: Floats) -> Floats:
    """Return a matrix R such that R @ R.T is the inverse of the matrix `precision`.

    R turns white noise into normal draws of that precision.
    """
    return np.linalg.inv(np.linalg.cholesky(precision)).T


def kish_size(total: float, total_of_squares: float) -> float:
    """Return Kish's effective number of draws, from the sums of weights and of squared weights."""
    return float(total**2 / total_of_squares)


def deviance_residuals(observed: Floats, expected: Floats) -> Floats:
    """Return the deviance residuals of `observed` Poisson counts from `expected` ones.

    Their sum of squares is -2 log L, up to a constant.
    """
    from scipy.special import kl_div

    deviances = 2 * np.maximum(0, kl_div(observed, expected))
    return np.asarray(np.sign(observed - expected) * np.sqrt(deviances))


@contextmanager
def one_thread() -> Iterator[None]:
    """Limit linear algebra to one thread within a `with` block.

    Threads would only hinder many small products of matrices. The limit reaches only the libraries
    that are loaded already.
    """
    from threadpoolctl import threadpool_limits

    with threadpool_limits(1, "blas"):
        yield
