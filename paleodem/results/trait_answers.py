"""What only a model of traits can answer: each skeleton's age, and whether the regions agree."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from paleodem.core.arrays import Floats
from paleodem.evidence.traits import TraitEvidence
from paleodem.inference.drift import Drift
from paleodem.questions import coding_check, region_check, skeleton_ages
from paleodem.rendering import trait_tables
from paleodem.rendering.descriptions import picked
from paleodem.rendering.table import Displayed, Table
from paleodem.sampling.sample import INTERVAL

if TYPE_CHECKING:
    import pandas as pd


class SkeletonAges(Displayed):
    """A median and a 90% interval for each, and the probability of each class.

    All are under the `drift`. `drifted` is the interval under the `second` one, if it has a size.
    """

    def __init__(
        self, evidence: TraitEvidence, states: Floats, drift: Drift, second: Drift
    ) -> None:
        by_cell, cells = skeleton_ages.by_cell(evidence.product, states), evidence.product.cells
        shares = drift.of_skeletons(by_cell, cells.edges)
        self.ids, self.classes = evidence.skeletons.ids, evidence.classes.labels
        self.median, self.lower, self.upper = skeleton_ages.quantiles(
            shares, cells.edges, np.array([0.5, *INTERVAL])
        )
        self.traits = evidence.skeletons.scored.sum(axis=0)
        self.probabilities = shares @ cells.in_class.T
        self.drifted: Floats | None = None
        if second.size:
            bent = second.of_skeletons(by_cell, cells.edges)
            self.drifted = skeleton_ages.quantiles(bent, cells.edges, INTERVAL)

    def _columns(self) -> dict[str, object]:
        return {"id": self.ids, **picked(self, "median", "lower", "upper", "traits")}

    def description(self) -> dict[str, object]:
        lower, upper = (self.lower, self.upper) if self.drifted is None else self.drifted
        drift = {"lower": lower, "upper": upper}
        return {**self._columns(), "probabilities": self.probabilities, "drift": drift}

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        by_class = dict(zip(self.classes, self.probabilities.T, strict=True))
        return pd.DataFrame(self._columns() | by_class)

    def tables(self) -> list[Table]:
        return [trait_tables.skeletons(**vars(self))]


class RegionCheck(Displayed):
    """Whether the regions of the body tell the same ages, and the traits are coded aright.

    Attributes
    ----------
    p_value
        At most how often chance would make a region stand out as much as one does.
    """

    def __init__(self, evidence: TraitEvidence, states: Floats) -> None:
        self._evidence, self._states = evidence, states
        self._found = region_check.disagreement(evidence, states)
        self.p_value = self._found.p_value
        self.warnings = coding_check.warnings(evidence) or self._found.warnings(self._years)

    def _years(self) -> Floats:
        whole = region_check.whole_ages(self._evidence, self._states, self._found.traits)
        return np.asarray(self._mean_ages[0] - whole)

    @cached_property
    def _mean_ages(self) -> Floats:
        """The mean, then the ends of its interval; a column a region."""
        each = region_check.mean_ages(self._evidence, self._states, self._found.traits)
        rows = [[one.mean[0], *one.interval[:, 0]] for one in each]
        return np.reshape(rows, (-1, 3)).T

    def description(self) -> dict[str, object]:
        found, (mean, lower, upper) = self._found, self._mean_ages
        return {
            "p_value": self.p_value,
            "regions": list(map(str, found.regions)),
            "skeletons": found.skeletons,
            "mean_age": {"mean": mean, "lower": lower, "upper": upper},
            "gaps": found.gaps,
            "gap_years": self._years(),
        }

    def tables(self) -> list[Table]:
        return (
            [trait_tables.regions(self._found, self._mean_ages, self._years())]
            if self._found.regions
            else []
        )
