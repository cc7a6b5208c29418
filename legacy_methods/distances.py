"""The three distances from an estimate to the true shares (Caussinus et al., table 9)."""

import numpy as np

from paleodem.core.arrays import Floats
from paleodem.core.language import Message

DISTANCES = {
    "squared": Message("squared distance"),
    "relative": Message("relative distance"),
    "maximum": Message("largest gap"),
}


def distances(estimate: Floats, truth: Floats) -> dict[str, float]:
    """Return the squared, relative and maximum distances from estimated shares to true ones.

    They are the sum of the squared errors, the same sum with each term divided by its true share,
    and the largest absolute error. The relative distance is NaN if a true share is 0.
    """
    squares = (estimate - truth) ** 2
    relative = (squares / truth).sum() if truth.all() else np.nan
    values = squares.sum(), relative, squares.max() ** 0.5
    return dict(zip(DISTANCES, map(float, values), strict=True))
