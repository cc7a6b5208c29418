"""Hamiltonian Monte Carlo on many chains at once, with jumps between the posterior's peaks.

Each chain carries the label of a chart. Position and label have the joint density
posterior(z) × share of the chart at z, so the positions alone follow the posterior.
"""

import math
from copy import deepcopy

import numpy as np

from paleodem.core.arrays import Floats, column_products
from paleodem.sampling.charts import Atlas, Groups, Labels
from paleodem.sampling.target import State, Target

# In radians: a normal posterior turns like a pendulum, and forgets its start after pi/2.
# The skewed and two-humped marginals met here do best with somewhat more.
_PATH_LENGTH = 2.2
_TARGET_ACCEPTANCE = 0.92
_FIRST_STEP, _LONGEST_STEP = 0.3, 1.2
_MOST_STEPS = 100
# However light a chart is thought to be, some jumps aim at it: visits are then short.
_LEAST_WEIGHT = 0.03


class Chains:
    """Independent Hamiltonian Monte Carlo chains, advanced together as the columns of arrays.

    Each chain follows a chart: the normal approximation of one peak of the posterior. Chains on one
    chart share the size and the shape of their step.

    Attributes
    ----------
    state
        The position of every chain, with the density and its gradient there.
    atlas
        The charts.
    labels
        The index of each chain's chart.
    steps
        The leapfrog step size on each chart.
    """

    def __init__(
        self, target: Target, z: Floats, atlas: Atlas, labels: Labels, rng: np.random.Generator
    ) -> None:
        self._target = target
        self._rng = rng
        self.state = target.state(z)
        self.labels = labels
        self.steps = np.full(len(atlas), _FIRST_STEP)
        self.atlas = atlas
        self._log_shares = atlas.log_shares(z)

    def twins(self) -> "Chains":
        """Return a copy of the chains, at the same positions but with its own random numbers."""
        twins = deepcopy(self)
        (twins._rng,) = self._rng.spawn(1)
        return twins

    def redraw(self, atlas: Atlas, labels: Labels) -> None:
        """Assign the chains to the charts of `atlas`, with the chart's index for each in `labels`.

        A chain with a negative label has no chart, and becomes a copy of another chain.
        """
        stays = labels >= 0
        sources = np.arange(len(labels))
        sources[~stays] = np.resize(sources[stays], (~stays).sum())
        self.state = self._target.state(self.state.z[:, sources])
        if atlas is not self.atlas:
            steps = np.bincount(labels[stays], self.steps[self.labels[stays]])
            self.steps = steps / np.bincount(labels[stays])
        self.labels = labels[sources]
        self.atlas = atlas
        self._log_shares = atlas.log_shares(self.state.z)

    @property
    def log_density(self) -> Floats:
        """The joint log density of each chain's position and chart label, up to a constant."""
        return self.state.log_density + self._log_label_chances

    @property
    def _log_label_chances(self) -> Floats:
        return self._log_shares[self.labels, np.arange(len(self.labels))]

    @property
    def cost(self) -> float:
        """The cost of advancing the chains once (a jump and a move), in gradient evaluations."""
        jump_cost = 4 + len(self.atlas) / 2 if len(self.atlas) > 1 else 0
        return self.steps_per_move + 1 + jump_cost

    @property
    def steps_per_move(self) -> float:
        """The usual number of leapfrog steps in one Hamiltonian trajectory."""
        return min(_MOST_STEPS, _PATH_LENGTH / float(self.steps[self.labels].mean()))

    def advance(self, gain: float = 0) -> None:
        """Advance every chain once: a jump between peaks, then a Hamiltonian move.

        A positive `gain` also tunes the step sizes, so draws may be kept only once it is 0.
        """
        self.jump()
        if gain:
            self.tune(gain)
        else:
            self.move()

    def tune(self, gain: float) -> None:
        """Make one Hamiltonian move, then adjust the step sizes towards the wanted acceptance rate.

        `gain` scales the adjustment. With so many chains, one move is enough to learn from.
        """
        excess = np.bincount(self.labels, self.move() - _TARGET_ACCEPTANCE, len(self.steps))
        chains = np.bincount(self.labels, minlength=len(self.steps))
        self.steps = np.minimum(self.steps * np.exp(gain * excess / (chains + 3)), _LONGEST_STEP)

    def move(self) -> Floats:
        """Run one Hamiltonian trajectory on every chain, and accept or reject it by Metropolis.

        Return each chain's acceptance probability, as judged by its change of energy alone.
        """
        rng, start = self._rng, self.state
        # Varied lengths prevent periodic orbits. An occasional short step frees a chain
        # caught where the density curves more sharply than elsewhere.
        factor = 0.5 if rng.random() < 0.1 else rng.uniform(0.85, 1.2)
        count = max(1, int(self.steps_per_move * rng.uniform(0.6, 1.4) / factor + rng.random()))
        # Leapfrog, with the two coefficients that follow a normal posterior without any error.
        angles = factor * self.steps
        drifts, kicks = np.sin(angles).tolist(), (2 - 2 * np.cos(angles)).tolist()
        charts = self.atlas.charts
        apply = Groups(self.labels).apply

        def kick(gradient: Floats, part: float = 1) -> Floats:
            return apply(lambda k, g: charts[k].square(g, part * kicks[k]), gradient)

        velocity = standard_normal(rng, start.z)
        start_energy = _kinetic_energy(velocity) - start.log_density
        # Following the displacement in one step, not the velocity, saves a product a step.
        displacement = apply(lambda k, v: charts[k].root(v, drifts[k]), velocity)
        displacement += kick(start.gradient, 0.5)
        z = start.z + displacement
        for _ in range(count - 1):
            displacement += kick(self._target.gradient(z))
            z += displacement
        end = self._target.state(z)
        displacement += kick(end.gradient, 0.5)
        velocity = apply(lambda k, d: charts[k].inverse(d, 1 / drifts[k]), displacement)
        log_ratio = start_energy - (_kinetic_energy(velocity) - end.log_density)
        self._accept(end, self.labels, log_ratio)
        # A diverging trajectory overflows, and is then rejected like any other bad one.
        return np.where(np.isfinite(log_ratio), np.exp(np.minimum(log_ratio, 0)), 0)

    def jump(self) -> None:
        """Propose to every chain a jump to another peak, and accept or reject it by Metropolis.

        The proposal is the same place on the other peak's chart: as far from its centre, and in the
        same direction.
        """
        atlas = self.atlas
        if len(atlas) == 1:
            return
        self.labels = sources = _choose(self._log_shares, self._rng)
        weights = np.exp(atlas.log_weights - atlas.log_weights.max()) + _LEAST_WEIGHT
        routes = weights[:, None] * (1 - np.eye(len(atlas)))
        log_routes = np.log(routes / routes.sum(axis=0))
        goals = _choose(log_routes[:, sources], self._rng)
        charts = atlas.charts
        u = Groups(sources).apply(
            lambda k, z: charts[k].inverse(z - charts[k].centre), self.state.z
        )
        z = Groups(goals).apply(lambda k, u: charts[k].centre + charts[k].root(u), u)
        end = self._target.state(z)
        log_ratio = atlas.log_volumes[goals] - atlas.log_volumes[sources]
        log_ratio += log_routes[sources, goals] - log_routes[goals, sources]
        self._accept(end, goals, log_ratio + (end.log_density - self.state.log_density))

    def _accept(self, end: State, labels: Labels, log_ratio: Floats) -> None:
        """Move each chain to its proposed state `end` and chart label, if Metropolis's test passes.

        `log_ratio` is the log acceptance ratio without the charts' shares of the two positions. A
        share is at most 1, so most jumps fail before it has to be computed.
        """
        margins = log_ratio - self._log_label_chances + self._rng.standard_exponential(len(labels))
        hopeful = np.flatnonzero(np.isfinite(margins) & (margins > 0))
        if len(self.atlas) > 1:
            log_shares = self.atlas.log_shares(end.z.take(hopeful, axis=1))
            passed = margins[hopeful] + log_shares[labels[hopeful], np.arange(len(hopeful))] > 0
            hopeful = hopeful[passed]
            self._log_shares[:, hopeful] = log_shares[:, passed]
        accepted = np.zeros(len(labels), dtype=bool)
        accepted[hopeful] = True
        end.restore(self.state, np.flatnonzero(~accepted))
        self.state = end
        self.labels = np.where(accepted, labels, self.labels)


def _choose(log_probabilities: Floats, rng: np.random.Generator) -> Labels:
    """Return one option drawn for each chain, from log probabilities as (option, chain)."""
    return np.asarray((log_probabilities + rng.gumbel(size=log_probabilities.shape)).argmax(axis=0))


def _kinetic_energy(velocity: Floats) -> Floats:
    return 0.5 * column_products(velocity, velocity)


def standard_normal(rng: np.random.Generator, like: Floats) -> Floats:
    """Return standard normal draws with the shape and the precision of the array `like`."""
    if like.dtype == np.float64:
        return rng.standard_normal(like.shape)
    # Box-Muller: in single precision numpy vectorises it, at a third of its own method's cost.
    half = (like.size + 1) // 2
    bits = rng.bit_generator.random_raw(half).view(np.uint32).reshape(2, half)
    pairs = (bits >> 8).view(np.int32).astype(np.float32)
    radius = np.sqrt(-2 * np.log(1 - pairs[0] * 2**-24))
    angle = 2**-23 * math.pi * pairs[1]
    np.cos(angle, out=pairs[0])
    np.sin(angle, out=pairs[1])
    pairs *= radius
    return pairs.ravel()[: like.size].reshape(like.shape)
