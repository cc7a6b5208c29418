"""Local maximisation of the posterior from many starts, by L-BFGS (Liu and Nocedal, 1989)."""

from collections import deque

import numpy as np

from paleodem.core.arrays import Floats, column_products
from paleodem.sampling.target import State, Target

_MEMORY = 4
_STEPS_A_ROUND, _MOST_ROUNDS = 10, 30
# In log density. Less than this may be the rounding of single precision.
_LEAST_RISE = 0.05
# A coordinate with a smaller prior variance, as in a huge reference, takes shorter steps.
_FIRM = 0.01


def climb(target: Target, z: Floats, depth: float = np.inf) -> State:
    """Return the state of the chains once each has climbed from `z` to a peak of the posterior.

    `z` is (coordinate, chain). The climb ends when no chain rises any more, among those whose log
    density is within `depth` of the highest.
    """
    climbers = _Climbers(target, z)
    for _ in range(_MOST_ROUNDS):
        before = climbers.state.log_density
        heights = climbers.round().log_density
        if not np.any((heights - before > _LEAST_RISE) & (heights > np.nanmax(heights) - depth)):
            break
    return climbers.state


def bend_tables(target: Target, z: Floats) -> Floats:
    """Return the positions `z` with the reference tables roughly fitted to the site, ages fixed.

    `z` and the result are (coordinate, chain).
    """
    if not target.has_tables:
        return z
    return _Climbers(target, z, held=target.prior_size).round().z


class _Climbers:
    """Chains that each maximise the log density by L-BFGS, the first `held` coordinates fixed."""

    def __init__(self, target: Target, z: Floats, held: int = 0) -> None:
        self._target, self._held = target, held
        self.state = target.state(z)
        # Each past step, the fall of the gradient along it, and the inverse of their product.
        self._past: deque[tuple[Floats, Floats, Floats]] = deque(maxlen=_MEMORY)
        self._scale = np.full(target.chains, 0.01, dtype=z.dtype)
        self._ease = np.minimum(1, target.prior_variances / _FIRM)
        self._reach = np.ones_like(self._scale)

    def round(self) -> State:
        """Take a fixed number of uphill steps, and return the state that the chains reach."""
        for _ in range(_STEPS_A_ROUND):
            self._step()
        return self.state

    def _step(self) -> None:
        start, step = self.state, self._direction()
        step *= self._reach / np.maximum(1, np.abs(step).max(axis=0))
        end = self._target.state(start.z + step)
        risen = end.log_density > start.log_density - _LEAST_RISE
        fall = start.gradient - end.gradient
        fall[: self._held] = 0
        curvature = column_products(step, fall)
        concave = (curvature > 1e-10) & np.isfinite(curvature)
        fall[:, ~concave] = 0
        self._past.append((step, fall, np.where(concave, 1 / curvature, 0)))
        self._scale = np.where(
            concave, curvature / column_products(fall, self._ease * fall), 2 * self._scale
        ).clip(max=10)
        # No line search: a step that fell is taken back, and the next is shorter.
        self._reach = np.where(risen, 1, self._reach / 3)
        end.restore(start, np.flatnonzero(~risen))
        self.state = end

    def _direction(self) -> Floats:
        """Return each chain's uphill direction by L-BFGS, as (coordinate, chain)."""
        direction = self.state.gradient.copy()
        amounts = []
        direction[: self._held] = 0
        for step, fall, inverse in reversed(self._past):
            amounts.append(inverse * column_products(step, direction))
            direction -= amounts[-1] * fall
        direction *= self._scale
        direction *= self._ease
        for step, fall, inverse in self._past:
            direction += step * (amounts.pop() - inverse * column_products(fall, direction))
        return direction
