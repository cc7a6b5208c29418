"""Array types, and small ways to make arrays."""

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
