"""Many traits on incomplete skeletons, against a fitted model. Beyond the papers."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from paleodem.core.arrays import Floats, middles_of
from paleodem.data.skeletons import ScoredSkeletons
from paleodem.data.spans import Span
from paleodem.evidence import factor
from paleodem.traits.latent import Reading, Steps
from paleodem.traits.model import TraitModel


@dataclass(frozen=True, eq=False)
class TraitSource:
    """The skeletons' scores on the traits of one fitted model, as a `Source` of likelihoods.

    A `reduction` below 1 spreads the model's versions (draws of its parameters), as a smaller
    reference would. `alone` is false if the site has other references too. A skeleton's biological
    age then depends on the latent pace of ageing that all its sources share (see `factor`).
    """

    reference: TraitModel
    skeletons: ScoredSkeletons
    reduction: float = 1
    alone: bool = True

    @property
    def span(self) -> Span:
        """The youngest and oldest ages in the model's reference collection."""
        return Span(*self.reference.span)

    @cached_property
    def versions(self) -> Floats:
        """The model's plausible parameters, as (version, parameter), spread by the `reduction`."""
        centre = self.reference.versions.mean(axis=0)
        return np.asarray(centre + (self.reference.versions - centre) / np.sqrt(self.reduction))

    def likelihoods(self, skeletons: slice, edges: Floats) -> Iterator[Floats]:
        layout, ages = self.reference.layout, middles_of(edges)
        count = len(self.skeletons.weights[skeletons])
        steps = Steps.of([scores.of(skeletons) for scores in self.skeletons.scores], count)
        # Several traits tell the factor better than one indicator does.
        for vector, share in zip(self.versions, np.sqrt(factor.correlations()), strict=True):
            paces, share = (np.zeros(1), 0) if self.alone else (factor.VALUES, share)
            biological_ages = layout.given_pace(
                layout.parts(vector).ageing, self.span.clipped(ages), paces, share
            )
            by_age = Reading(layout, vector, steps).likelihood @ biological_ages.swapaxes(1, 2)
            yield self.span.faded(by_age, ages)

    def given_age(self, edges: Floats) -> Floats:
        """Return the chance of each biological age b given true age, as (version, band, b)."""
        layout, ages = self.reference.layout, self.span.clipped(middles_of(edges))
        return np.array([layout.given_age(row, ages) for row in layout.parts(self.versions).ageing])
