"""The drift: a random distortion of estimated ages, for another population and observer.

A site's bones may age, or be scored, unlike the reference's. So each posterior draw gets its own
*bend*, a smooth increasing map of adult ages, which widens the intervals.

With z = logit((age - 19) / 86), the share of true ages below z is the estimate's share below s + (z
+ 0.3) exp(t) - 0.3. The shift s and the stretch t are normal, and no site can reveal them.
"""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from numpy.typing import NDArray

from paleodem.core import checks
from paleodem.core.arrays import Floats, blocks, evenly_drawn
from paleodem.core.errors import InputError
from paleodem.core.language import setting
from paleodem.data.ages import AgeClasses
from paleodem.priors.curve import within_classes
from paleodem.sampling.model import Run
from paleodem.sampling.sample import Sample

# Of s and t, at a size of 1. docs/accuracy.md gives their source.
_SDS = np.array([0.3, 0.15])
_YOUNGEST, _OLDEST, _PIVOT = 19, 105, -0.3
_LARGEST_SIZE = 5
_LAST_LIMIT_OF_ADULTS = 25, 115
_LEAST_DRAWS, _BLOCK = 20_000, 100_000
_LEAST_SHAPE, _MOST_SHAPE = 0.05, 1e7
_NODES = 25


@dataclass(frozen=True)
class Drift:
    """The random distortion (bend) of a site's ages, for another population and observer.

    `size` multiplies the SDs of the bend's shift and stretch: 1 is usual, and 0 is no drift. `site`
    is the site's index in its run. Sites of one `inventory` (file) have the same bend in the same
    draw.
    """

    size: float = 0
    inventory: int = 0
    site: int = 0

    def of_sample(self, shares: Sample, classes: AgeClasses, seed: int) -> Sample:
        """Return draws of the shares of these classes, as (class, draw), each with its own bend."""
        if not self.size:
            return shares
        values = shares.values[:, _equally_weighted(shares)]
        splits = np.random.default_rng([seed, 4, self.site])
        return Sample(bent(values, classes, self._bends(seed, values.shape[1]), splits))

    def of_run(self, run: Run, classes: AgeClasses, bands: AgeClasses, seed: int) -> Run:
        """Return the run, bent in its `bands` and then added up into its `classes`.

        A bend mixes the classes, so each is taken to be as precise as the worst was.
        """
        if not self.size:
            return run
        sample = self.of_sample(run.in_bands, bands, seed)
        if run.band_shares is not None:
            run = replace(run, band_shares=sample.values)
            sample = sample.added_up(np.searchsorted(bands.limits(), classes.limits()))
        ess = np.full(len(classes), min(run.ess.min(), len(sample)))
        whole = None if run.whole is None else run.whole[:, _equally_weighted(run.sample)]
        return replace(run, sample=sample, ess=ess, mcse=sample.sd / np.sqrt(ess), whole=whole)

    def of_survival(self, survival: Floats, edges: Floats, seed: int) -> Floats:
        """Return bent draws of survival curves, as (..., edge, draw). Each draw has one bend."""
        if not self.size:
            return survival
        seeming = _apparent(edges, self._bends(seed, survival.shape[-1]))
        seeming[[0, -1]] = edges[[0, -1], None]
        places = np.interp(seeming, edges, np.arange(len(edges)))
        below, draws = (
            np.minimum(places.astype(np.intp), len(edges) - 2),
            np.arange(places.shape[1]),
        )
        before, after = survival[..., below, draws], survival[..., below + 1, draws]
        return np.asarray(before + (places - below) * (after - before))

    def _bends(self, seed: int, count: int) -> Floats:
        normals = np.random.default_rng([seed, 3, self.inventory]).normal(size=(2, count))
        return np.asarray(self.size * _SDS[:, None] * normals)

    def of_skeletons(self, by_cell: Floats, edges: Floats) -> Floats:
        """Return each skeleton's chances of each age, as (skeleton, cell), averaged over bends."""
        from scipy.special import ndtri

        if not self.size:
            return by_cell
        nodes = ndtri((np.arange(_NODES) + 0.5) / _NODES)
        normals = np.transpose(list(product(nodes / nodes.std(), repeat=2)))
        seeming = _apparent(edges[1:-1], self.size * _SDS[:, None] * normals)[..., None]
        below = ((seeming - edges[:-1]) / np.diff(edges)).clip(0, 1).mean(axis=1)
        return np.asarray(by_cell @ np.diff(below, axis=0, prepend=0, append=1).T)


def checked_size(size: object, classes: AgeClasses) -> float:
    """Return the size of drift that a user gave. None is 1, or 0 if the classes are all young."""
    least, most = _LAST_LIMIT_OF_ADULTS
    of_adults = classes.ages is not None and least <= classes.ages[-1] <= most
    if size is None:
        return float(of_adults)
    value = checks.number_between(size, setting("drift"), 0, _LARGEST_SIZE)
    if value and not of_adults:
        raise InputError(
            "`drift` bends the ages of adults, so the last class must start between {least} and "
            "{most} years. Give such `ages`, or leave it out.",
            least=least,
            most=most,
        )
    return value


def _apparent(ages: Floats, bends: Floats) -> Floats:
    """Return the age that each true age seems to be, as (age, bend). Children's are not bent."""
    x = np.clip((ages[:, None] - _YOUNGEST) / (_OLDEST - _YOUNGEST), 1e-12, 1 - 1e-12)
    z = bends[0] + (np.log(x / (1 - x)) - _PIVOT) * np.exp(bends[1]) + _PIVOT
    seeming = _YOUNGEST + (_OLDEST - _YOUNGEST) * (0.5 + 0.5 * np.tanh(z / 2))
    return np.where(((ages > _YOUNGEST) & (ages < _OLDEST))[:, None], seeming, ages[:, None])


def _equally_weighted(sample: Sample) -> slice | NDArray[np.intp]:
    """Return indices that resample the draws by their weights; a full slice if they have none.

    A heavy draw is thus repeated, and gets many bends.
    """
    if sample.weights is None:
        return slice(None)
    return evenly_drawn(sample.weights, max(len(sample), _LEAST_DRAWS))


def bent(shares: Floats, classes: AgeClasses, bends: Floats, rng: np.random.Generator) -> Floats:
    """Return shares of classes, as (class, draw), with the ages of each draw bent.

    `bends` has the shift s and the stretch t, as (2, draw). Nobody leaves the classes by either
    end.
    """
    limits, shapes = classes.limits(), _shapes(shares)
    cells = classes.cells()
    # An age's place: the rank of its class, plus the usual share of that class which is younger.
    places = np.append(0, within_classes(cells).sum(axis=1).cumsum())
    recut = np.empty_like(shares)
    for block in blocks(shares.shape[1], _BLOCK):
        cuts = np.interp(_apparent(limits[1:], bends[:, block]), cells.edges, places)
        recut[:, block] = _recut(shares[:, block], cuts, shapes, rng)
    return recut


def _shapes(shares: Floats) -> Floats:
    """Return each class's Dirichlet parameter, from how its share varies against the next ones."""
    ratios = shares[:-1] / np.maximum(shares[:-1] + shares[1:], 1e-300)
    mean = ratios.mean(axis=1)
    pairs = mean * (1 - mean) / np.maximum(ratios.var(axis=1), 1e-30) - 1
    sides = [np.append(pairs * mean, np.nan), np.append(np.nan, pairs * (1 - mean))]
    return np.asarray(np.nanmean(sides, axis=0).clip(_LEAST_SHAPE, _MOST_SHAPE))


def _recut(shares: Floats, cuts: Floats, shapes: Floats, rng: np.random.Generator) -> Floats:
    """Return the shares of the classes after their inner limits move to `cuts`, as (class, draw).

    `cuts` is (limit, draw), in units of classes: 1.5 is the middle of the second class. A class is
    split at random, as unevenly as the draws split neighbouring classes. An even split would
    average neighbours, and make the intervals narrower.
    """
    before, draws = shares.cumsum(axis=0) - shares, np.arange(shares.shape[1])
    below, last, taken = [], np.zeros(len(draws)), np.zeros(len(draws))
    for cut in cuts.clip(0, len(shares) - 1e-9):
        cut_class = cut.astype(np.intp)
        parts = shapes[cut_class] * [cut - np.maximum(last, cut_class), cut_class + 1 - cut]
        taken *= last > cut_class
        taken += (1 - taken) * rng.beta(*np.maximum(parts, 1e-9))
        below.append(before[cut_class, draws] + taken * shares[cut_class, draws])
        last = cut
    return np.asarray(np.maximum(0, np.diff(below, axis=0, prepend=0, append=1)))
