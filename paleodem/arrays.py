"""Array types, and the one way to make an array read-only."""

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
