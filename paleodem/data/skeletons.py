"""Scores kept individual by individual."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from paleodem.core.arrays import Floats
from paleodem.data.reference import Reference
from paleodem.data.stages import Stages


@dataclass(frozen=True)
class Scores:
    """For each individual, a row of `shares`: its part in each stage, all 0 if it has no score."""

    stages: Stages
    shares: Floats
    kinds: NDArray[np.intp]

    def of_each(self) -> Floats:
        return self.shares[self.kinds]

    def total(self, weights: Floats) -> Floats:
        return np.bincount(self.kinds, weights, len(self.shares)) @ self.shares


@dataclass(frozen=True)
class KnownIndividuals:
    """Those whose age falls in a class, with that class, and each indicator's table and scores."""

    classes: NDArray[np.intp]
    weights: Floats
    references: list[Reference]
    scores: list[Scores]


@dataclass(frozen=True)
class Patterns:
    """`marks` has a row a pattern and a column for each stage of each indicator in turn.

    With one more axis (first on `marks` and `counts`, last on the tables), each chain has its own.
    """

    marks: Floats
    counts: Floats
    tables: Sequence[Floats]
