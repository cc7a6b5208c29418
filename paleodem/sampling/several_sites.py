"""Several sites that share one reference, as one model. Their age structures are stacked."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce
from itertools import accumulate, zip_longest
from operator import iadd
from typing import Any

import numpy as np

from paleodem.core.arrays import Floats, Precision, cut
from paleodem.sampling.coordinates import Coordinates, Point
from paleodem.sampling.model import Fit, Likelihood, Model, Run, SmoothAgePrior
from paleodem.sampling.sample import Sample


@dataclass(frozen=True)
class Part:
    """One site's prior and likelihood, in a model of several sites that are sampled together.

    Attributes
    ----------
    to_classes
        The matrix that turns what is sampled for the adults into classes, as (class, component).
    to_cells, to_bands
        Matrices like `to_classes`: into narrow cells of age, and into bands narrower than the
        classes. None where the results do not need them.
    young
        The number of components that come before the adults': the shares of the young classes, then
        that of all the adults.
    versions
        The number of versions of the likelihood.
    """

    prior: Any
    likelihood: Likelihood
    to_classes: Floats
    to_cells: Floats | None = None
    young: int = 0
    versions: int = 1
    to_bands: Floats | None = None

    @property
    def size(self) -> int:
        """The number of shares that are sampled for this site, young and adult."""
        return self.young + int(self.to_classes.shape[1])


def joint_model(parts: Sequence[Part]) -> Model:
    """Return one model of all these sites, for the sampler.

    Each draw holds every site's adult classes, then every site's young, then the narrower bands of
    the adults, where there are any. `runs_by_site` takes the draws apart again.
    """
    first = parts[0]
    sizes = [part.size for part in parts]
    rows = list(zip(parts, cut(np.eye(sum(sizes)), sizes), strict=True))
    reported = np.vstack(
        [part.to_classes @ picker[part.young :] for part, picker in rows]
        + [picker[: part.young] for part, picker in rows]
        + [
            part.to_bands @ picker[part.young :]
            for part, picker in rows
            if part.to_bands is not None
        ]
    )
    if len(parts) == 1:
        return Model(first.prior, first.likelihood, first.versions, reported)
    likelihood = SharedReferenceLikelihood([part.likelihood for part in parts], sizes)
    prior = Independent([part.prior for part in parts])
    return Model(prior, likelihood, first.versions, reported)


def runs_by_site(parts: Sequence[Part], run: Run) -> list[Run]:
    """Return each site's own run, cut from a `run` of the model that `joint_model` made of `parts`.

    Draws of the same index go together, from one site to another.
    """
    count, classes, values = len(parts), len(parts[0].to_classes), run.sample.values
    young = cut(values[count * classes :], (part.young for part in parts))
    band_counts = [0 if part.to_bands is None else len(part.to_bands) for part in parts]
    bands = list(cut(values[len(values) - sum(band_counts) :], band_counts))
    ends = accumulate(part.size for part in parts)
    site_runs = []
    for rank, (part, whole, end) in enumerate(zip(parts, young, ends, strict=True)):
        rows = slice(rank * classes, (rank + 1) * classes)
        states = cemetery_states = None
        if part.to_cells is not None and run.states is not None:
            cemetery_states, adults = np.hsplit(run.states[:, end - part.size : end], [part.young])
            states = part.to_cells @ adults
        # Single precision leaves each site's sum slightly off.
        shares = values[rows] if len(values) == classes else values[rows] / values[rows].sum(axis=0)
        site_runs.append(
            replace(
                run,
                sample=Sample(shares, run.sample.weights),
                ess=run.ess[rows],
                mcse=run.mcse[rows],
                components=None if run.components is None else run.components[:, rank],
                states=states,
                whole=whole if part.young else None,
                cemetery_states=cemetery_states,
                band_shares=bands[rank] / bands[rank].sum(axis=0) if band_counts[rank] else None,
            )
        )
    return site_runs


class Independent:
    """The joint prior of several independent age structures, stacked on the first axis."""

    def __init__(self, priors: Sequence[SmoothAgePrior]) -> None:
        self._priors = priors
        self.shapes = np.concatenate([prior.shapes for prior in priors])

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        """Return independent draws, as (class of each prior in turn, draw)."""
        return np.concatenate([prior.draw(count, rng) for prior in self._priors])

    def coordinates(self, chains: int, precision: Precision) -> Coordinates:
        """Return the coordinates of all the priors, stacked in their order."""
        return _Stacked([prior.coordinates(chains, precision) for prior in self._priors])


@dataclass(frozen=True)
class _Stacked:
    """The coordinates of several independent priors, stacked on the first axis."""

    parts: Sequence[Coordinates]

    @property
    def size(self) -> int:
        return sum(part.size for part in self.parts)

    def start(self, rng: np.random.Generator) -> Floats:
        return np.concatenate([part.start(rng) for part in self.parts])

    def at(self, z: Floats) -> Point:
        rows = cut(z, (part.size for part in self.parts))
        points = [part.at(part_z) for part, part_z in zip(self.parts, rows, strict=True)]
        return _StackedPoint(points, np.concatenate([point.probabilities for point in points]))


@dataclass(slots=True)
class _StackedPoint:
    """The position of every chain under several independent priors, with their shares stacked."""

    points: list[Point]
    probabilities: Floats

    def log_density(self) -> Floats:
        return np.asarray(np.sum([point.log_density() for point in self.points], axis=0))

    def gradient(self, counts: Floats, total: Floats | float) -> Floats:
        sizes = (len(point.probabilities) for point in self.points)
        parts = zip(self.points, cut(counts, sizes), strict=True)
        return np.concatenate([point.gradient(part, part.sum(axis=0)) for point, part in parts])


class SharedReferenceLikelihood:
    """The joint likelihood of several sites that share the same reference tables.

    p stacks the sites' age structures, and `sizes` is the number of components of each.
    """

    def __init__(self, sites: Sequence[Likelihood], sizes: Sequence[int]) -> None:
        self._sites, self._sizes = sites, sizes
        self.individuals = sum(site.individuals for site in sites)
        # A site with ranges of age may add tables of filing chances after those of the reference.
        self.table_shapes = max((site.table_shapes for site in sites), key=len)
        cells = sum(shapes.size for shapes in self.table_shapes)
        self.work = len(sites) * cells // 2 + sum(site.work for site in sites)

    def at(self, p: Floats, tables: Sequence[Floats]) -> Fit:
        """Return the likelihood at the stacked shares `p`, (component, chain), and the tables."""
        parts = zip(self._sites, cut(p, self._sizes), strict=True)
        return _SharedFit([site.at(part, tables[: len(site.table_shapes)]) for site, part in parts])


@dataclass(slots=True)
class _SharedFit:
    """The likelihoods of several sites, evaluated at the same reference tables."""

    fits: list[Fit]

    def log_likelihood(self) -> Floats:
        return np.asarray(np.sum([fit.log_likelihood() for fit in self.fits], axis=0))

    def expected_counts(self) -> tuple[Floats, Sequence[tuple[Floats, Floats]]]:
        by_class, by_cell = zip(*(fit.expected_counts() for fit in self.fits), strict=True)
        tables = [
            reduce(iadd, (cells for cells, _ in filter(None, by_site)))
            for by_site in zip_longest(*by_cell)
        ]
        return np.concatenate(by_class), [(cells, cells.sum(axis=0)) for cells in tables]
