"""What only a model of traits can answer: each skeleton's age, and whether the regions agree."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from paleodem.core.arrays import Floats
from paleodem.evidence.traits import TraitEvidence
from paleodem.questions import region_check, skeleton_ages
from paleodem.rendering import trait_tables
from paleodem.rendering.table import Displayed, Table
from paleodem.sampling.sample import INTERVAL

if TYPE_CHECKING:
    import pandas as pd


class SkeletonAges(Displayed):
    """A median and a 90% interval for each, and the probability of each class."""

    def __init__(self, evidence: TraitEvidence, states: Floats) -> None:
        shares, cells = skeleton_ages.by_cell(evidence.product, states), evidence.product.cells
        self.ids, self.classes = evidence.skeletons.ids, evidence.classes.labels
        self.median, self.lower, self.upper = skeleton_ages.quantiles(
            shares, cells.edges, np.array([0.5, *INTERVAL])
        )
        self.traits = evidence.skeletons.scored.sum(axis=0)
        self.probabilities = shares @ cells.in_class.T

    def description(self) -> dict[str, object]:
        columns = {name: getattr(self, name) for name in ("median", "lower", "upper", "traits")}
        return {"id": self.ids, **columns, "probabilities": self.probabilities}

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        columns = self.description()
        del columns["probabilities"]
        return pd.DataFrame(columns | dict(zip(self.classes, self.probabilities.T, strict=True)))

    def tables(self) -> list[Table]:
        return [trait_tables.skeletons(**vars(self))]


class RegionCheck(Displayed):
    """Whether the regions of the body tell the same ages.

    Attributes
    ----------
    p_value
        At most how often chance would make a region stand out as much as one does.
    """

    def __init__(self, evidence: TraitEvidence, states: Floats) -> None:
        self._evidence, self._states = evidence, states
        self._found = region_check.disagreement(evidence, states)
        self.p_value, self.warnings = self._found.p_value, self._found.warnings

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
        }

    def tables(self) -> list[Table]:
        return [trait_tables.regions(self._found, self._mean_ages)] if self._found.regions else []
