"""Several sites that share one reference, as one model. Their age structures are stacked."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from itertools import accumulate, pairwise
from operator import iadd
from typing import Any

import numpy as np

from paleodem.core.arrays import Floats, Precision
from paleodem.sampling.coordinates import Coordinates, Point
from paleodem.sampling.model import Fit, Likelihood, Model, Run, SmoothAgePrior
from paleodem.sampling.sample import Sample


@dataclass(frozen=True)
class Part:
    """One site. The two matrices turn what is sampled for its adults into classes, and into cells.

    That follows `young` components: the shares of the young classes, then of all the adults. The
    likelihood may come in several `versions`. `to_bands` is a third such matrix, where the results
    need the adults in bands narrower than their classes.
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
        return self.young + int(self.to_classes.shape[1])


def as_one(parts: Sequence[Part]) -> Model:
    """Return one model of all these sites, for the sampler.

    Each draw holds every site's adult classes, then every site's young, then the narrower bands of
    the adults, where there are any. `each_site` takes the draws apart again.
    """
    sizes, first = [part.size for part in parts], parts[0]
    rows = list(zip(parts, _cut(np.eye(sum(sizes)), sizes), strict=True))
    reported = np.vstack(
        [part.to_classes @ own[part.young :] for part, own in rows]
        + [own[: part.young] for part, own in rows]
        + [part.to_bands @ own[part.young :] for part, own in rows if part.to_bands is not None]
    )
    if len(parts) == 1:
        return Model(first.prior, first.likelihood, first.versions, reported)
    likelihood = Together([part.likelihood for part in parts], sizes)
    prior = Independent([part.prior for part in parts])
    return Model(prior, likelihood, first.versions, reported)


def each_site(parts: Sequence[Part], run: Run) -> list[Run]:
    """From a run of `as_one`. Draws of the same rank go together."""
    count, classes, values = len(parts), len(parts[0].to_classes), run.sample.values
    young = _cut(values[count * classes :], (part.young for part in parts))
    band_counts = [0 if part.to_bands is None else len(part.to_bands) for part in parts]
    bands = list(_cut(values[len(values) - sum(band_counts) :], band_counts))
    ends, found = accumulate(part.size for part in parts), []
    for rank, (part, whole, end) in enumerate(zip(parts, young, ends, strict=True)):
        rows, states, of_whole = slice(rank * classes, (rank + 1) * classes), None, None
        if part.to_cells is not None and run.states is not None:
            of_whole, adults = np.hsplit(run.states[:, end - part.size : end], [part.young])
            states = part.to_cells @ adults
        # Single precision leaves each site's sum slightly off.
        own = values[rows] if len(values) == classes else values[rows] / values[rows].sum(axis=0)
        found.append(
            replace(
                run,
                sample=Sample(own, run.sample.weights),
                ess=run.ess[rows],
                mcse=run.mcse[rows],
                components=None if run.components is None else run.components[:, rank],
                states=states,
                whole=whole if part.young else None,
                whole_states=of_whole,
                band_shares=bands[rank] / bands[rank].sum(axis=0) if band_counts[rank] else None,
            )
        )
    return found


class Independent:
    """Several priors, one under the other."""

    def __init__(self, priors: Sequence[SmoothAgePrior]) -> None:
        self._priors = priors
        self.shapes = np.concatenate([prior.shapes for prior in priors])

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        return np.concatenate([prior.draw(count, rng) for prior in self._priors])

    def coordinates(self, chains: int, precision: Precision) -> Coordinates:
        return _Stacked([prior.coordinates(chains, precision) for prior in self._priors])


def _cut(values: Floats, sizes: Iterable[int]) -> Iterator[Floats]:
    return (values[start:end] for start, end in pairwise([0, *accumulate(sizes)]))


@dataclass(frozen=True)
class _Stacked:
    parts: Sequence[Coordinates]

    @property
    def size(self) -> int:
        return sum(part.size for part in self.parts)

    def start(self, rng: np.random.Generator) -> Floats:
        return np.concatenate([part.start(rng) for part in self.parts])

    def at(self, z: Floats) -> Point:
        rows = _cut(z, (part.size for part in self.parts))
        points = [part.at(own) for part, own in zip(self.parts, rows, strict=True)]
        return _StackedPoint(points, np.concatenate([point.probabilities for point in points]))


@dataclass(slots=True)
class _StackedPoint:
    points: list[Point]
    probabilities: Floats

    def log_density(self) -> Floats:
        return np.asarray(np.sum([point.log_density() for point in self.points], axis=0))

    def gradient(self, counts: Floats, total: Floats | float) -> Floats:
        parts = zip(
            self.points, _cut(counts, (len(one.probabilities) for one in self.points)), strict=True
        )
        return np.concatenate([point.gradient(part, part.sum(axis=0)) for point, part in parts])


class Together:
    def __init__(self, sites: Sequence[Likelihood], sizes: Sequence[int]) -> None:
        self._sites, self._sizes = sites, sizes
        self.individuals = sum(site.individuals for site in sites)
        self.table_shapes = sites[0].table_shapes
        cells = sum(shapes.size for shapes in self.table_shapes)
        self.work = len(sites) * cells // 2 + sum(site.work for site in sites)

    def at(self, p: Floats, tables: Sequence[Floats]) -> Fit:
        parts = zip(self._sites, _cut(p, self._sizes), strict=True)
        return _SharedFit([site.at(part, tables) for site, part in parts])


@dataclass(slots=True)
class _SharedFit:
    fits: list[Fit]

    def log_likelihood(self) -> Floats:
        return np.asarray(np.sum([fit.log_likelihood() for fit in self.fits], axis=0))

    def expected_counts(self) -> tuple[Floats, Sequence[tuple[Floats, Floats]]]:
        by_class, by_cell = zip(*(fit.expected_counts() for fit in self.fits), strict=True)
        tables = [reduce(iadd, (cells for cells, _ in one)) for one in zip(*by_cell, strict=True)]
        return np.concatenate(by_class), [(cells, cells.sum(axis=0)) for cells in tables]
