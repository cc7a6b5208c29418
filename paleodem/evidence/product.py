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
from paleodem.data.spans import RARE
from paleodem.evidence import factor
from paleodem.evidence.base import Children
from paleodem.priors.base import Prior
from paleodem.priors.curve import CurvePrior, central_shares, within_classes
from paleodem.sampling.mixed_ages import MixedAges
from paleodem.sampling.several_sites import Part
from paleodem.traits.fitting import VERSIONS

_LEAST_TYPES, _MOST_TYPES = 64, 160
_ITERATIONS = 12
_FLOOR, _SURELY_NOT = 1e-20, 1e-4


class Source(Protocol):
    """One kind of observation on a site's skeletons, which gives each a likelihood by age.

    A skeleton that lacks it is equally likely at every age.
    """

    def likelihoods(self, skeletons: slice, edges: Floats) -> Iterable[Floats]:
        """Yield, for each version of the reference, likelihoods as (factor, skeleton, band).

        The first axis runs over `factor.VALUES`, the values of a skeleton's latent pace of ageing.
        Given that and the age, the sources are independent. The axis has length 1 for a source that
        does not depend on it.
        """


class Ranges(NamedTuple):
    """The least and greatest age of each skeleton, as a `Source` of likelihoods."""

    lower: Floats
    upper: Floats

    def likelihoods(self, skeletons: slice, edges: Floats) -> Iterator[Floats]:
        lower = np.minimum(self.lower[skeletons], edges[-1] - 0.5)
        return repeat(overlaps(edges, lower, self.upper[skeletons])[None])


@dataclass(frozen=True, eq=False)
class Product:
    """The likelihood by age of each skeleton of a site: the product of those of its `sources`.

    `weights` says how many skeletons each row stands for. The axis of age is made of the cells of
    the `classes`, after those of any young classes, whose lower limits are `young`.
    """

    sources: Sequence[Source]
    weights: Floats
    classes: AgeClasses
    young: Floats = field(default_factory=lambda: np.zeros(0))

    def __getstate__(self) -> dict[str, object]:
        """Return the state to pickle, without `likelihoods`: the far smaller `types` suffice."""
        return {name: value for name, value in vars(self).items() if name != "likelihoods"}

    @cached_property
    def cells(self) -> Cells:
        """The narrow cells of the whole axis of age, those of the young included."""
        return self.classes.cells(self.young)

    @property
    def _young_cells(self) -> int:
        return int(np.searchsorted(self.cells.middles, self.classes.limits()[0]))

    def model(self, prior: Prior, bands: AgeClasses, power: float = 1) -> Part:
        """Return the sampler's model of the adults, with their likelihood raised to `power`."""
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
        """The likelihoods as (version, skeleton, cell), each scaled to a peak of 1 over age."""
        scaled = np.empty((VERSIONS, len(self.weights), len(self.cells.middles)), dtype=np.float32)
        for rows in blocks(len(self.weights)):
            by_source = (source.likelihoods(rows, self.cells.edges) for source in self.sources)
            for version, *factors in zip(range(VERSIONS), *by_source, strict=False):
                joint = reduce(np.multiply, factors)
                by_cell = np.tensordot(factor.WEIGHTS, joint, 1) if len(joint) > 1 else joint[0]
                scaled[version, rows] = by_cell / by_cell.max(axis=1, keepdims=True) + _FLOOR
        return scaled

    def surely_younger_than(self, age: float) -> NDArray[np.bool_]:
        """Return whether each skeleton's likelihood is slight at every age after this one."""
        later = self.likelihoods.mean(axis=0)[:, self.cells.middles > age]
        return np.asarray(later.max(axis=1) <= RARE)

    @cached_property
    def may_be_young(self) -> NDArray[np.bool_]:
        """Whether each skeleton has any real likelihood of being in a young class."""
        if not len(self.young):
            return np.zeros(len(self.weights), dtype=bool)
        as_young = self.likelihoods[..., : self._young_cells].max(axis=(0, 2), initial=0)
        return np.asarray(as_young > _SURELY_NOT)

    @cached_property
    def types(self) -> tuple[Floats, Floats]:
        """The adults pooled into a few types: likelihoods as (version, type, cell), and counts."""
        adults = ~self.may_be_young if len(self.young) else slice(None)
        likelihoods = self.likelihoods[:, adults, self._young_cells :]
        return _pooled(likelihoods, self.weights[adults], self.classes.cells())

    @cached_property
    def children(self) -> Children:
        """The skeletons that may be young, pooled into a few types."""
        rows, young_cells = self.may_be_young, self._young_cells
        likelihoods, counts = _pooled(self.likelihoods[:, rows], self.weights[rows], self.cells)
        by_class = likelihoods @ within_classes(self.cells)[:, : len(self.young)]
        return Children(self.young, np.dstack([by_class, likelihoods[..., young_cells:]]), counts)

    def are_adults(self, likelihoods: Floats) -> NDArray[np.bool_]:
        """Return whether each skeleton is at least as likely to be adult as young.

        `likelihoods` has the axes (version, skeleton, cell).
        """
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
        """Return draws of the share of deaths in every cell of age, as (version, cell, draw).

        `whole` has the shares of each young class, then of all the adults, as (version, class,
        draw). `adults` has those of the cells among adults, as (version, cell, draw). The young are
        spread over the usual classes, so that the age of one of them does not depend on the classes
        shown.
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
    """Pool skeletons with similar likelihoods by age into types, so that a large site is fast.

    Takes (version, skeleton, cell), and returns (version, type, cell) with the count of each type.

    Scaled as here, pooling keeps the gradient of the log-likelihood at a first estimate, and can
    only lower its curvature there.
    """
    type_count = int(np.clip(2 * np.sqrt(len(weights)), _LEAST_TYPES, _MOST_TYPES))
    if len(weights) <= type_count:
        return likelihoods, weights
    members = np.eye(type_count, dtype=np.float32)[:, _alike(likelihoods, type_count)]
    members *= weights
    members = members[members.any(axis=1)]
    counts = members.sum(axis=1, dtype=float)
    pooled = [
        members @ (version / (version @ _first_estimate(version, weights, cells))[:, None])
        for version in likelihoods
    ]
    return np.array(pooled / counts[:, None], dtype=np.float32), counts


def _first_estimate(likelihoods: Floats, weights: Floats, cells: Cells) -> Floats:
    """Return rough shares of deaths by cell, from likelihoods as (skeleton, cell).

    They come from a few steps of EM from a level distribution. Stopping early keeps them smooth.
    """
    shares = (cells.widths / cells.widths.sum()).astype(np.float32)
    weights = (weights / weights.sum()).astype(np.float32)
    for _ in range(_ITERATIONS):
        shares = shares * ((weights / (likelihoods @ shares)) @ likelihoods) + np.float32(1e-6)
    return np.asarray(shares)


def _alike(likelihoods: Floats, count: int) -> NDArray[np.intp]:
    """Return each skeleton's cluster among `count`, from likelihoods as (version, skeleton, cell).

    This is k-means in Hellinger's distance, started from the skeletons that lie farthest apart.
    """
    mean = likelihoods.mean(axis=0)
    points = np.sqrt(mean / mean.sum(axis=1, keepdims=True))
    chosen, nearness = [0], points @ points[0]
    for _ in range(count - 1):
        chosen.append(int(nearness.argmin()))
        nearness = np.maximum(nearness, points @ points[chosen[-1]])
    centres = points[chosen]
    for _ in range(_ITERATIONS):
        nearest = (points @ centres.T).argmax(axis=1)
        sums = np.eye(count, dtype=np.float32)[:, nearest] @ points
        centres = sums / np.maximum(np.linalg.norm(sums, axis=1, keepdims=True), _FLOOR)
    return np.asarray(nearest)
