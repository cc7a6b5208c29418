"""Covariates of the age at death, noted on each skeleton: a lesion, a sex, a period, a stature."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from paleodem.core.arrays import Floats

YES_OR_NO, SEX, CATEGORIES, NUMBER = "yes or no", "sex", "categories", "number"
# When a feature came about: before adulthood, or at any time of adult life.
FIXED, ACQUIRED = "fixed", "acquired"
# With fewer skeletons on either side, nothing is concluded of a ratio.
LEAST_IN_A_GROUP = 10


@dataclass(frozen=True, eq=False)
class Covariate:
    """A covariate of the age at death, read from one column of a list of skeletons.

    `values` has one entry a skeleton: a number, an index into `levels`, or NaN if it could not be
    observed. The first level is the baseline. `yes` is the level that means "present", if any.
    `grades` are the levels from the lowest up, if they have an order. `timing` is `FIXED` for a
    feature that is set before adulthood, `ACQUIRED` for one that may arise later, or None if that
    is not known.
    """

    name: str
    kind: str
    values: Floats
    levels: tuple[str, ...] = ()
    yes: str = ""
    grades: tuple[str, ...] = ()
    timing: str | None = None

    def of(self, rows: NDArray[np.intp]) -> "Covariate":
        """Return this covariate for the skeletons in these rows only."""
        return replace(self, values=self.values[rows])
