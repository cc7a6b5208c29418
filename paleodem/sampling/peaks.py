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
    """The local maxima found in a posterior.

    `z` holds their positions, as (coordinate, peak). `missed` is a rough guess at the share of the
    posterior that lies on other peaks.
    """

    z: Floats
    missed: float


def search(model: Model, most: int, rng: np.random.Generator) -> Peaks:
    """Return the peaks of the model's posterior, highest first, and no more than `most` of them."""
    count = np.clip(_CACHED_COORDINATES // model.size, _STARTS // 2, _STARTS)
    target = Target(model, model.strata * math.ceil(count / model.strata))
    depth = _depth(target)
    patience = _PATIENCE * len(target.prior_parts)
    ends: list[State] = []
    z, weights = target.start(rng), np.empty(0)
    for wave in range(4 * patience):
        starts = _starts(target, z, weights, rng)
        ends.append(climb(target, bend_tables(target, starts), 2 * depth))
        z, roots, heights, waves, same_peak = _gathered(ends, model.strata)
        tops, first_waves = _distinct(roots, heights, waves, -depth, same_peak)
        z, weights = z[:, tops], np.exp(heights[tops]) / np.exp(heights[tops]).sum()
        # The more peaks the first wave met, high or low, the smaller the chance of meeting each.
        if wave == 0:
            patience = min(
                patience, len(_distinct(roots, heights, waves, -np.inf, same_peak)[0]) - 1
            )
        recent = first_waves > wave - patience
        if weights[recent].sum() < _NEGLIGIBLE:
            break
    return Peaks(z[:, :most], float(weights[recent | (np.arange(len(tops)) >= most)].sum()))


def _depth(target: Target) -> float:
    """Return how far below the highest peak, in log density, another peak may still matter.

    A low peak can be much the wider.
    """
    return 10 + math.sqrt(target.size)


def _starts(
    target: Target, known_peaks: Floats, weights: Floats, rng: np.random.Generator
) -> Floats:
    """Return starts for a wave of climbers, as (coordinate, chain), with very uneven age shares.

    They are far more uneven than the prior's. With several sites, most starts try one site anew,
    and leave the others on one of the `known_peaks`, chosen by their `weights`.
    """
    z, parts = target.start(rng), target.prior_parts
    ages, count = z[: sum(parts)], target.chains
    ages *= rng.uniform(2, 5, count)
    if len(weights):
        parents = rng.choice(len(weights), count, p=weights**0.5 / (weights**0.5).sum())
        site_of_coordinate = np.repeat(range(len(parts)), parts)
        in_other_sites = site_of_coordinate[:, None] != rng.integers(len(parts), size=count)
        np.copyto(
            ages,
            known_peaks[: len(ages), parents],
            where=in_other_sites & (rng.random(count) < 0.75),
        )
    return z


def _gathered(ends: list[State], strata: int) -> tuple[Floats, Floats, Floats, Labels, float]:
    """Return where the climbers of all the waves ended, in a form that compares across strata.

    The results are the climbers' positions, as (coordinate, climber); the square roots of their age
    shares, as (class, climber); their log densities, relative to the best of their stratum; the
    index of their wave; and the squared distance between roots within which two are on one peak.
    """
    z, p, heights = (
        np.concatenate([part.reshape(*part.shape[:-1], strata, -1) for part in parts], axis=-1)
        for parts in zip(*((end.z, end.p, end.log_density) for end in ends), strict=True)
    )
    heights = np.where(np.isfinite(heights), heights, -np.inf)
    # Each stratum has its own likelihood. Its best peak is not another peak, but the same one.
    roots = np.sqrt(p)
    best_roots = roots[:, np.arange(strata), heights.argmax(axis=1), None]
    # Any other peak varies as much between the strata. This is twice the mean for a pair.
    same_peak = _SAME_PEAK + 4 * float(np.nansum(best_roots.var(axis=1)))
    roots = np.where(((roots - best_roots) ** 2).sum(axis=0) < same_peak, best_roots[:, :1], roots)
    heights -= heights.max(axis=1, keepdims=True)
    waves = np.tile(np.arange(len(ends)).repeat(heights.shape[1] // len(ends)), strata)
    z, roots = z.reshape(len(z), -1), roots.reshape(len(p), -1)
    return z, roots, heights.ravel().astype(float), waves, same_peak


def _distinct(
    roots: Floats, heights: Floats, waves: Labels, lowest: float, same_peak: float
) -> tuple[list[int], Labels]:
    """Return each peak's highest climber, and the first wave that reached it, highest peak first.

    `roots` holds the square roots of the age shares, as (class, climber). Climbers within the
    squared distance `same_peak` are on one peak. Peaks no higher than `lowest` are left out.
    """
    unassigned = np.ones(len(heights), dtype=bool)
    tops, first_waves = [], []
    for index in np.argsort(-heights):
        if unassigned[index] and heights[index] > lowest:
            near = unassigned & (((roots - roots[:, index, None]) ** 2).sum(axis=0) < same_peak)
            unassigned &= ~near
            tops.append(int(index))
            first_waves.append(waves[near].min())
    return tops, np.array(first_waves)
