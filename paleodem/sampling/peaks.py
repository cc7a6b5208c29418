"""The peaks of a posterior, found by climbing from scattered starts.

When a site is far from anything in the reference (100 skeletons, all in the last stage), one
class takes nearly all of them and its column of P bends to fit. Each class that can do so is a
peak, with a deep valley before the next.
"""

import math
from dataclasses import dataclass

import numpy as np

from paleodem.core.arrays import Floats
from paleodem.sampling.charts import Labels
from paleodem.sampling.climbing import bend_tables, climb
from paleodem.sampling.model import Model
from paleodem.sampling.target import State, Target

_STARTS = 100
_CACHED_COORDINATES = 50_000
# The search ends after so many waves without a new peak that matters, for each part of the prior.
_PATIENCE = 6
_NEGLIGIBLE = 1e-4
# Between the square roots of two age structures on one peak, in squared distance.
_SAME_PEAK = 0.02


@dataclass(frozen=True)
class Peaks:
    """`missed` is a rough guess at the share of the posterior that lies on other peaks."""

    z: Floats
    missed: float


def search(model: Model, most: int, rng: np.random.Generator) -> Peaks:
    """The `most` highest, from the highest down."""
    count = np.clip(_CACHED_COORDINATES // model.size, _STARTS // 2, _STARTS)
    target = Target(model, model.strata * math.ceil(count / model.strata))
    depth, patience = _depth(target), _PATIENCE * len(target.prior_parts)
    ends: list[State] = []
    z, weights = target.start(rng), np.empty(0)
    for wave in range(4 * patience):
        starts = _starts(target, z, weights, rng)
        ends.append(climb(target, bend_tables(target, starts), 2 * depth))
        z, roots, heights, waves, same = _gathered(ends, model.strata)
        tops, first_waves = _distinct(roots, heights, waves, -depth, same)
        z, weights = z[:, tops], np.exp(heights[tops]) / np.exp(heights[tops]).sum()
        # The more peaks the first wave met, high or low, the smaller the chance of meeting each.
        if wave == 0:
            patience = min(patience, len(_distinct(roots, heights, waves, -np.inf, same)[0]) - 1)
        recent = first_waves > wave - patience
        if weights[recent].sum() < _NEGLIGIBLE:
            break
    return Peaks(z[:, :most], float(weights[recent | (np.arange(len(tops)) >= most)].sum()))


def _depth(target: Target) -> float:
    """How far below the highest a peak may still matter: a low one can be much the wider."""
    return 10 + math.sqrt(target.size)


def _starts(target: Target, known: Floats, weights: Floats, rng: np.random.Generator) -> Floats:
    """Ages far more uneven than the prior's.

    With several sites, most starts then try one site anew, beside the others on a known peak.
    """
    z, parts = target.start(rng), target.prior_parts
    ages, count = z[: sum(parts)], target.chains
    ages *= rng.uniform(2, 5, count)
    if len(weights):
        parents = rng.choice(len(weights), count, p=weights**0.5 / (weights**0.5).sum())
        others = np.repeat(range(len(parts)), parts)[:, None] != rng.integers(
            len(parts), size=count
        )
        np.copyto(ages, known[: len(ages), parents], where=others & (rng.random(count) < 0.75))
    return z


def _gathered(ends: list[State], strata: int) -> tuple[Floats, Floats, Floats, Labels, float]:
    """For each climber: its position, the square roots of its ages, its height, and its wave.

    Then the squared distance within which two are on one peak.
    """
    z, p, heights = (
        np.concatenate([part.reshape(*part.shape[:-1], strata, -1) for part in parts], axis=-1)
        for parts in zip(*((end.z, end.p, end.log_density) for end in ends), strict=True)
    )
    heights = np.where(np.isfinite(heights), heights, -np.inf)
    # Each stratum has its own likelihood. Its best peak is not another peak, but the same one.
    roots, best = np.sqrt(p), heights.argmax(axis=1)
    own = roots[:, np.arange(strata), best, None]
    # Any other peak varies as much between the strata. This is twice the mean for a pair.
    same = _SAME_PEAK + 4 * float(np.nansum(own.var(axis=1)))
    roots = np.where(((roots - own) ** 2).sum(axis=0) < same, own[:, :1], roots)
    heights -= heights.max(axis=1, keepdims=True)
    waves = np.tile(np.arange(len(ends)).repeat(heights.shape[1] // len(ends)), strata)
    z, roots = z.reshape(len(z), -1), roots.reshape(len(p), -1)
    return z, roots, heights.ravel().astype(float), waves, same


def _distinct(
    roots: Floats, heights: Floats, waves: Labels, lowest: float, same: float
) -> tuple[list[int], Labels]:
    """The highest climber on each peak above `lowest`, and the first wave that reached it."""
    left = np.ones(len(heights), dtype=bool)
    tops, first_waves = [], []
    for index in np.argsort(-heights):
        if left[index] and heights[index] > lowest:
            near = left & (((roots - roots[:, index, None]) ** 2).sum(axis=0) < same)
            left &= ~near
            tops.append(int(index))
            first_waves.append(waves[near].min())
    return tops, np.array(first_waves)
