"""One likelihood for each skeleton, from all its sources, on one axis of age."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, reduce
from itertools import repeat
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from paleodem.core.arrays import Floats, blocks, one_thread
from paleodem.data.age_ranges import overlaps
from paleodem.data.ages import USUAL_YOUNG_LIMITS, AgeClasses, Cells
from paleodem.evidence import factor
from paleodem.evidence.base import Children
from paleodem.priors.base import Prior
from paleodem.priors.curve import CurvePrior, central_shares, within_classes
from paleodem.sampling.mixed_ages import MixedAges
from paleodem.sampling.several_sites import Part
from paleodem.traits.fitting import VERSIONS

_LEAST_TYPES, _MOST_TYPES = 64, 160
_ROUNDS = 12
_FLOOR, _SURELY_NOT = 1e-20, 1e-4


class Source(Protocol):
    """Something that was observed on each skeleton. One who lacks it is alike at every age."""

    def likelihoods(self, skeletons: slice, edges: Floats) -> Iterable[Floats]:
        """For each plausible version of its reference, an array (factor, skeleton, band of age).

        The factor is what the sources of one skeleton share, at its usual values: given it and the
        age, they are independent. A source that it does not affect gives one value.
        """


class Ranges(NamedTuple):
    """A `Source`: each skeleton's age lies between these."""

    lower: Floats
    upper: Floats

    def likelihoods(self, skeletons: slice, edges: Floats) -> Iterator[Floats]:
        lower = np.minimum(self.lower[skeletons], edges[-1] - 0.5)
        return repeat(overlaps(edges, lower, self.upper[skeletons])[None])


@dataclass(frozen=True, eq=False)
class Product:
    """Its axis takes in the `young` classes, which start at these limits, if there are any."""

    sources: Sequence[Source]
    weights: Floats
    classes: AgeClasses
    young: Floats = field(default_factory=lambda: np.zeros(0))

    def __getstate__(self) -> dict[str, object]:
        """The `types` are enough to sample, and far smaller."""
        return {name: value for name, value in vars(self).items() if name != "likelihoods"}

    @cached_property
    def cells(self) -> Cells:
        return self.classes.cells(self.young)

    @property
    def _young_cells(self) -> int:
        return int(np.searchsorted(self.cells.middles, self.classes.limits()[0]))

    def model(self, prior: Prior, bands: AgeClasses, power: float = 1) -> Part:
        """Return the model of those who are not young, its likelihood raised to the `power`."""
        cells, (likelihoods, counts) = self.classes.cells(), self.types
        to_cells: Floats
        to_classes: Floats
        if isinstance(prior, CurvePrior):
            prior = CurvePrior(prior.ages, cells, by_cell=True)
            to_cells, to_classes = np.eye(len(cells.middles)), cells.in_class
        else:
            to_cells, to_classes = within_classes(cells), np.eye(len(cells.in_class))
        likelihood = MixedAges(likelihoods @ to_cells, power * counts)
        to_bands = None
        if len(bands) > len(self.classes):
            band_of_cell = np.searchsorted(bands.limits(), cells.middles) - 1
            to_bands = np.eye(len(bands))[:, band_of_cell] @ to_cells
        return Part(prior, likelihood, to_classes, to_cells, versions=VERSIONS, to_bands=to_bands)

    @cached_property
    @one_thread()
    def likelihoods(self) -> Floats:
        """Of shape (version, skeleton, cell), with a greatest value of 1 for each skeleton."""
        found = np.empty((VERSIONS, len(self.weights), len(self.cells.middles)), dtype=np.float32)
        for rows in blocks(len(self.weights)):
            each = (source.likelihoods(rows, self.cells.edges) for source in self.sources)
            for version, *factors in zip(range(VERSIONS), *each, strict=False):
                joint = reduce(np.multiply, factors)
                by_cell = np.tensordot(factor.WEIGHTS, joint, 1) if len(joint) > 1 else joint[0]
                found[version, rows] = by_cell / by_cell.max(axis=1, keepdims=True) + _FLOOR
        return found

    @cached_property
    def may_be_young(self) -> NDArray[np.bool_]:
        if not len(self.young):
            return np.zeros(len(self.weights), dtype=bool)
        as_young = self.likelihoods[..., : self._young_cells].max(axis=(0, 2), initial=0)
        return np.asarray(as_young > _SURELY_NOT)

    @cached_property
    def types(self) -> tuple[Floats, Floats]:
        """The likelihoods of a few types of adult, and how many there are of each."""
        own = ~self.may_be_young if len(self.young) else slice(None)
        likelihoods = self.likelihoods[:, own, self._young_cells :]
        return _pooled(likelihoods, self.weights[own], self.classes.cells())

    @cached_property
    def children(self) -> Children:
        own, count = self.may_be_young, self._young_cells
        likelihoods, counts = _pooled(self.likelihoods[:, own], self.weights[own], self.cells)
        by_class = likelihoods @ within_classes(self.cells)[:, : len(self.young)]
        return Children(self.young, np.dstack([by_class, likelihoods[..., count:]]), counts)

    def are_adults(self, likelihoods: Floats) -> NDArray[np.bool_]:
        """Return who is at least as likely adult as young, from (version, skeleton, cell)."""
        chances = likelihoods.mean(axis=0) * central_shares(self.cells.middles, self.cells.widths)
        return np.asarray(2 * chances[:, self._young_cells :].sum(axis=1) >= chances.sum(axis=1))

    def posterior_ages(self, cell_shares: Floats) -> Floats:
        """Return the probability of each age for each skeleton, as (skeleton, cell).

        `cell_shares` are draws of the site's shares of deaths, as (version, cell, draw).
        """
        total = np.zeros(self.likelihoods.shape[1:])
        for likelihoods, shares in zip(self.likelihoods, cell_shares, strict=True):
            total += likelihoods * ((1 / (likelihoods @ shares)) @ shares.T)
        return np.asarray(total / total.sum(axis=1, keepdims=True))

    def from_birth(self, whole: Floats, adults: Floats) -> Floats:
        """Draws of the shares of all its cells, as (version, cell, draw).

        `whole` has those of the young classes and of the adults. The young are spread over the
        usual classes, so that the age of one of them does not depend on the table's.
        """
        count, middles = self._young_cells, self.cells.middles
        of_cell, of_class = (
            np.searchsorted(USUAL_YOUNG_LIMITS, ages, side="right")
            for ages in (middles[:count], self.young)
        )
        within = central_shares(middles, self.cells.widths)[:count]
        within = within / np.bincount(of_cell, within)[of_cell]
        spread = within[:, None] * (of_cell[:, None] == of_class)
        return np.hstack([spread @ whole[:, :-1], whole[:, -1:] * adults])


def _pooled(likelihoods: Floats, weights: Floats, cells: Cells) -> tuple[Floats, Floats]:
    """Skeletons that tell the same of their age, so that a large site samples as fast as a small.

    Scaled as here, pooling keeps the gradient of the log-likelihood at a first estimate, and can
    only lower its curvature there.
    """
    wanted = int(np.clip(2 * np.sqrt(len(weights)), _LEAST_TYPES, _MOST_TYPES))
    if len(weights) <= wanted:
        return likelihoods, weights
    members = np.eye(wanted, dtype=np.float32)[:, _alike(likelihoods, wanted)]
    members *= weights
    members = members[members.any(axis=1)]
    counts = members.sum(axis=1, dtype=float)
    pooled = [
        members @ (one / (one @ _first_estimate(one, weights, cells))[:, None])
        for one in likelihoods
    ]
    return np.array(pooled / counts[:, None], dtype=np.float32), counts


def _first_estimate(likelihoods: Floats, weights: Floats, cells: Cells) -> Floats:
    """A few steps of EM from a level distribution. Stopping early keeps it smooth."""
    shares = (cells.widths / cells.widths.sum()).astype(np.float32)
    weights = (weights / weights.sum()).astype(np.float32)
    for _ in range(_ROUNDS):
        shares = shares * ((weights / (likelihoods @ shares)) @ likelihoods) + np.float32(1e-6)
    return np.asarray(shares)


def _alike(likelihoods: Floats, count: int) -> NDArray[np.intp]:
    """k-means in Hellinger's distance, started from the skeletons that lie farthest apart."""
    mean = likelihoods.mean(axis=0)
    points = np.sqrt(mean / mean.sum(axis=1, keepdims=True))
    chosen, nearness = [0], points @ points[0]
    for _ in range(count - 1):
        chosen.append(int(nearness.argmin()))
        nearness = np.maximum(nearness, points @ points[chosen[-1]])
    centres = points[chosen]
    for _ in range(_ROUNDS):
        nearest = (points @ centres.T).argmax(axis=1)
        sums = np.eye(count, dtype=np.float32)[:, nearest] @ points
        centres = sums / np.maximum(np.linalg.norm(sums, axis=1, keepdims=True), _FLOOR)
    return np.asarray(nearest)
