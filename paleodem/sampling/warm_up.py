"""The chains' warm-up: fit a normal chart to each peak of the posterior, and tune the steps."""

import math
from collections.abc import Callable, Sequence
from itertools import compress

import numpy as np

from paleodem.core.arrays import Floats
from paleodem.sampling.charts import Atlas, Chart, Labels
from paleodem.sampling.climbing import climb
from paleodem.sampling.hamiltonian import Chains, standard_normal
from paleodem.sampling.target import Target

_PROBES, _PROBE_SIZE = 300, 0.02
# Round by round: the draws that each chart is fitted to, and the least weight that keeps it.
_ROUNDS = ((600, 1e-8), (1500, 1e-6))
_LEAST_MOVES = 4
# The weight of a chart may be too small by about this factor.
_DOUBT = 10
# In standard deviations, from each of two means towards the other.
_TOUCHING = 2
# After the last fit. With several peaks, the chains must first flow to the heavy ones.
_LAST_MOVES, _LAST_MOVES_WITH_JUMPS = 8, 25


# Called with the number of moves that the chains are about to make, to warn of a long wait.
AnnounceMoves = Callable[[Chains, int], None]


def on_peaks(
    target: Target, peaks: Floats, rng: np.random.Generator, announce_moves: AnnounceMoves
) -> Chains:
    """Return warmed-up chains, started from the posterior's `peaks`, as (coordinate, peak).

    The chains start equally shared among the peaks, whatever their weights.
    """
    labels = np.arange(target.chains) % peaks.shape[1]
    return _settled(target, peaks[:, labels], labels, rng, announce_moves)


def each_on_its_own(target: Target, rng: np.random.Generator) -> Chains:
    """Return warmed-up chains, for a target in which each chain has a posterior of its own.

    Those posteriors must be alike enough to share one chart (normal approximation).
    """
    z = climb(target, target.start(rng)).z
    return _settled(target, z, np.zeros(target.chains, dtype=np.intp), rng, lambda *_: None)


def tuning_gain(move: int) -> float:
    """Return how strongly to adjust the step sizes at this move of the tuning: less and less."""
    return min(0.7, 4 / (move + 1))


def _settled(
    target: Target,
    z: Floats,
    labels: Labels,
    rng: np.random.Generator,
    announce_moves: AnnounceMoves,
) -> Chains:
    """Return chains started at `z` on the peaks `labels`, their charts fitted and steps tuned."""
    chains = Chains(target, z, _probed(target, z, labels, rng), labels, rng)
    for draws, least_weight in _ROUNDS:
        for _ in range(_LEAST_MOVES):
            chains.tune(gain=1)
        moves = max(_LEAST_MOVES, _passes(draws, chains.labels))
        announce_moves(chains, moves)
        _refit(target, chains, moves, least_weight)
    if len(chains.atlas) > 1:
        _thin_out(chains, rng)
    for move in range(_LAST_MOVES if len(chains.atlas) == 1 else _LAST_MOVES_WITH_JUMPS):
        chains.advance(tuning_gain(move))
    return chains


def _thin_out(chains: Chains, rng: np.random.Generator) -> None:
    """Take chains off the peaks of low probability, where a straggler would spoil the precision."""
    labels, log_weights = chains.labels, chains.atlas.log_weights
    deserved = _DOUBT * len(labels) * np.exp(log_weights - log_weights.max())
    stays = rng.random(len(labels)) < (deserved / np.bincount(labels))[labels]
    chains.redraw(chains.atlas, np.where(stays, labels, -1))


def _probed(target: Target, z: Floats, labels: Labels, rng: np.random.Generator) -> Atlas:
    """Return a first chart for each peak, from how the gradient changes close to it.

    `z` is (coordinate, chain), with each chain on the peak that `labels` gives it.
    """
    shifts = [_PROBE_SIZE * standard_normal(rng, z) for _ in range(_passes(_PROBES, labels))]
    slope = target.gradient(z)
    changes = [target.gradient(z + shift) - slope for shift in shifts]
    charts = [Chart(*probes) for probes in _by_label(shifts, changes, labels)]
    for label, chart in enumerate(charts):
        chart.centre = z[:, labels == label][:, :1]
    return Atlas(charts, np.zeros(len(charts)))


def _refit(target: Target, chains: Chains, moves: int, least_weight: float) -> None:
    """Move the chains, refit the charts to their draws, and drop the peaks of negligible weight.

    A peak is dropped if it weighs less than `least_weight` times the heaviest. No jump is made
    here, so that the light peaks keep chains to be charted with.
    """
    states, heights = [], []
    for _ in range(moves):
        chains.tune(gain=0.7)
        states.append(chains.state)
        heights.append(chains.log_density)
    labels = _joined(np.sqrt([state.p for state in states]), chains.labels)
    positions, gradients = [state.z for state in states], [state.gradient for state in states]
    draws_by_peak = _by_label(positions, gradients, labels)
    heavy, log_weights = np.ones(1, dtype=bool), np.zeros(1)
    if len(draws_by_peak) > 1 or not target.has_tables:
        charts = [Chart(*pair) for pair in draws_by_peak]
        # A peak weighs about its volume times its usual height.
        log_weights = np.bincount(labels, np.mean(heights, axis=0)) / np.bincount(labels)
        log_weights += [chart.log_volume for chart in charts]
        heavy = log_weights > log_weights.max() + math.log(least_weight)
        charts = list(compress(charts, heavy))
    if heavy.sum() == 1 and target.has_tables:
        charts = [Chart(*draws_by_peak[heavy.argmax()], plain=True)]
    chains.redraw(
        Atlas(charts, log_weights[heavy]),
        np.where(heavy, heavy.cumsum() - 1, -1)[labels],
    )


def _joined(roots: Floats, labels: Labels) -> Labels:
    """Return the chains' labels, after merging the peaks whose draws of the ages leave no gap.

    `roots` holds the square roots of the age shares, as (move, class, chain). On a long and narrow
    ridge, climbers stop here and there on what is a single peak.
    """
    clouds = [np.hstack(list(roots[..., labels == k])) for k in range(labels.max() + 1)]
    means = np.array([cloud.mean(axis=1) for cloud in clouds])
    gaps = means[:, None] - means
    spreads = np.array([(gap @ cloud).std(axis=1) for gap, cloud in zip(gaps, clouds, strict=True)])
    touching = (gaps**2).sum(axis=2) <= _TOUCHING * (spreads + spreads.T)
    # A neighbour's neighbour is not joined: two true peaks can both touch the saddle between.
    merged = np.full(len(clouds), -1)
    for label, near in enumerate(touching):
        if merged[label] < 0:
            merged[near & (merged < 0)] = label
    return np.unique(merged, return_inverse=True)[1][labels]


def _passes(draws: int, labels: Labels) -> int:
    """Return how many draws each chain must give, for every chart to have at least `draws`."""
    return math.ceil(draws / int(np.bincount(labels).min()))


def _by_label(
    positions: Sequence[Floats], gradients: Sequence[Floats], labels: Labels
) -> list[tuple[Floats, Floats]]:
    """Return, for each chart, its chains' positions and gradients, both as (coordinate, draw)."""

    def on_chart(parts: Sequence[Floats], label: int) -> Floats:
        return np.hstack([part.compress(labels == label, axis=1) for part in parts])

    return [(on_chart(positions, k), on_chart(gradients, k)) for k in range(labels.max() + 1)]
