"""One likelihood for each skeleton, from all its sources, on one axis of age."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from paleodem.core.arrays import Floats, blocks, one_thread
from paleodem.data.ages import Cells
from paleodem.priors.base import Prior
from paleodem.priors.curve import CurvePrior, within_classes
from paleodem.sampling.mixed_ages import MixedAges
from paleodem.sampling.several_sites import Part
from paleodem.traits.fitting import VERSIONS

_LEAST_TYPES, _MOST_TYPES = 64, 160
_ROUNDS = 12
_FLOOR = 1e-20


class Source(Protocol):
    """Something that was observed on each skeleton. One who lacks it has 1 at every age."""

    def likelihoods(self, skeletons: slice, edges: Floats) -> Iterable[Floats]:
        """For each plausible version of its reference, an array (factor, skeleton, band of age).

        The factor is what the sources of one skeleton share, at equally probable values: given it
        and the age, they are independent. A source that it does not affect gives one value.
        """


@dataclass(frozen=True, eq=False)
class Product:
    sources: Sequence[Source]
    weights: Floats
    cells: Cells

    def __getstate__(self) -> dict[str, object]:
        """The `types` are enough to sample, and far smaller."""
        return {name: value for name, value in vars(self).items() if name != "likelihoods"}

    def model(self, prior: Prior, power: float = 1) -> Part:
        """The likelihood is raised to the `power`."""
        cells, (likelihoods, counts) = self.cells, self.types
        to_cells: Floats
        to_classes: Floats
        if isinstance(prior, CurvePrior):
            prior = CurvePrior(prior.ages, by_cell=True)
            to_cells, to_classes = np.eye(len(cells.middles)), cells.in_class
        else:
            to_cells, to_classes = within_classes(cells), np.eye(len(cells.in_class))
        likelihood = MixedAges(likelihoods @ to_cells, power * counts)
        return Part(prior, likelihood, to_classes, to_cells, versions=VERSIONS)

    @cached_property
    @one_thread()
    def likelihoods(self) -> Floats:
        """Of shape (version, skeleton, cell), with a greatest value of 1 for each skeleton."""
        found = np.empty((VERSIONS, len(self.weights), len(self.cells.middles)), dtype=np.float32)
        for rows in blocks(len(self.weights)):
            each = (source.likelihoods(rows, self.cells.edges) for source in self.sources)
            for version, *factors in zip(range(VERSIONS), *each, strict=False):
                by_cell = reduce(np.multiply, factors).mean(axis=0)
                found[version, rows] = by_cell / by_cell.max(axis=1, keepdims=True) + _FLOOR
        return found

    @cached_property
    def types(self) -> tuple[Floats, Floats]:
        """The likelihoods of a few types of skeleton, and how many there are of each.

        Skeletons that tell the same of their age are pooled, so a large site samples as fast as a
        small one. Scaled as here, pooling keeps the gradient of the log-likelihood at a first
        estimate, and can only lower its curvature there.
        """
        weights = self.weights
        wanted = int(np.clip(2 * np.sqrt(len(weights)), _LEAST_TYPES, _MOST_TYPES))
        if len(weights) <= wanted:
            return self.likelihoods, weights
        members = np.eye(wanted, dtype=np.float32)[:, _alike(self.likelihoods, wanted)]
        members *= weights
        members = members[members.any(axis=1)]
        counts = members.sum(axis=1, dtype=float)
        pooled = [
            members @ (one / (one @ _first_estimate(one, weights, self.cells))[:, None])
            for one in self.likelihoods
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
