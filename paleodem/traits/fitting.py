"""Fit the latent model to skeletons of known age, and draw versions of it that fit as well."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from paleodem.core.arrays import Floats, evenly_drawn, inverse_root
from paleodem.traits import latent
from paleodem.traits.latent import AGEING_TERMS, GRID, Layout, Parameters, Reading, Steps

VERSIONS = 50

_AGEING_MEAN = np.array([0, 0, 0, 0, 0, -0.3, 0, 0, 0])
_AGEING_SD = np.array([0.3, 0.3, 1, 0.5, 0.25, *(0.7 / np.sqrt([1, 2, 3, 4]))])
_SPREAD_MEAN, _SPREAD_SD = -0.5, 1.0
_INTERCEPT_SD = 5.0
# Of a trait's common slope, and of each step's departure from it.
_SLOPE_SD, _STEP_SD = 4.0, 0.7
# The origin and scale of b, which the steps could absorb.
_HELD = 2
_SIMULATED = 4000
_LARGEST_SHAPE, _LARGEST_STEP, _MOST_SDS = 14, 150, 7


@dataclass(frozen=True)
class Sample:
    """Skeletons of known age. A weight counts identical ones."""

    steps: Steps
    ages: Floats
    weights: Floats


def fitted(layout: Layout, sample: Sample, near: Parameters | None = None) -> Floats:
    """The most probable parameters, under weak priors. `near` is a fit with other groups."""
    mean, precision = _prior(layout)
    start = _start(layout, sample, mean)
    if near:
        parts = layout.parts(start)
        parts.ageing[_HELD:], parts.intercepts[:], parts.slopes[:] = near.ageing[_HELD:], *near[2:]
    gradients = _gradients(layout, start, sample)[1]
    products = (gradients.T * sample.weights) @ gradients
    curvature = 0.5 * products + 0.3 * np.diag(np.diag(products)) + precision
    moves = np.eye(layout.size)[:, _HELD:] @ inverse_root(curvature[_HELD:, _HELD:])

    def loss(shift: Floats) -> tuple[float, Floats]:
        vector = start + moves @ shift
        logs, gradients = _gradients(layout, vector, sample)
        pull = precision @ (vector - mean)
        value = float(0.5 * (vector - mean) @ pull - sample.weights @ logs)
        return value, (pull - sample.weights @ gradients) @ moves

    vector = start + moves @ _minimum(loss, np.zeros(moves.shape[1]))
    vector[:AGEING_TERMS] = _ageing_alone(layout, vector, sample)
    return vector


def _ageing_alone(layout: Layout, vector: Floats, sample: Sample) -> Floats:
    """The priors of many steps stretch b. Left so, that would put too many at the extreme ages."""
    likelihood = Reading(layout, vector, sample.steps).likelihood

    def loss(ageing: Floats) -> tuple[float, Floats]:
        _, found, gradients = latent.by_age(layout, ageing, likelihood, sample.ages)
        gaps = (ageing - _AGEING_MEAN) / _AGEING_SD
        value = 0.5 * gaps @ gaps - sample.weights @ np.log(found)
        return value, gaps / _AGEING_SD - sample.weights @ gradients

    return _minimum(loss, vector[:AGEING_TERMS])


def versions(layout: Layout, vector: Floats, sample: Sample) -> Floats:
    """Draws from the normal approximation of the parameters' posterior, one a row."""
    # One seed for all: a collection always gives the same model.
    rng = np.random.default_rng(0)
    gradients = _gradients(layout, vector, _simulated(layout, vector, sample, rng))[1]
    information = gradients.T @ gradients * sample.weights.sum() / len(gradients)
    root = inverse_root((information + _prior(layout)[1])[_HELD:, _HELD:])
    noise = rng.standard_normal((VERSIONS, len(root)))
    noise = (noise - noise.mean(axis=0)) * np.sqrt(VERSIONS / (VERSIONS - 1))
    return np.asarray(vector + np.pad(noise @ root.T, ((0, 0), (_HELD, 0))))


def could_be_fitted(layout: Layout, versions: Floats) -> bool:
    """No fit lies so far out, and none has versions much farther apart than the prior allows."""
    centre, sds = versions.mean(axis=0), np.sqrt(np.diag(np.linalg.inv(_prior(layout)[1])))
    parts = layout.parts(centre)
    return bool(
        np.abs(np.append(parts.ageing, parts.spreads)).max() < _LARGEST_SHAPE
        and np.abs(centre).max() < _LARGEST_STEP
        and (np.abs(versions - centre) < _MOST_SDS * sds).all()
    )


def _minimum(loss: Callable[[Floats], tuple[float, Floats]], start: Floats) -> Floats:
    from scipy.optimize import minimize

    # A trial step may overflow, and is then shortened.
    with np.errstate(all="ignore"):
        return minimize(loss, start, jac=True, method="L-BFGS-B", options={"ftol": 1e-8}).x


def _prior(layout: Layout) -> tuple[Floats, Floats]:
    """Its mean and its precision matrix."""
    from scipy.linalg import block_diag

    groups, steps = len(layout.members) - 1, len(layout.traits)
    sds = np.concatenate([_AGEING_SD, [_SPREAD_SD] * groups, [_INTERCEPT_SD] * steps])
    slopes = _SLOPE_SD**2 * (layout.traits[:, None] == layout.traits) + _STEP_SD**2 * np.eye(steps)
    mean = np.concatenate([_AGEING_MEAN, [_SPREAD_MEAN] * groups, np.zeros(2 * steps)])
    return mean, block_diag(np.diag(sds**-2), np.linalg.inv(slopes))


def _start(layout: Layout, sample: Sample, mean: Floats) -> Floats:
    """One Newton step of each step's regression on age."""
    (passed, stopped), weights = sample.steps, sample.weights
    met = weights @ (passed + stopped)
    share = (weights @ passed + 0.5) / (met + 1)
    x = (sample.ages - sample.ages.mean()) / sample.ages.std()
    parts = layout.parts(vector := mean.copy())
    parts.intercepts[:] = np.log(share / (1 - share))
    parts.slopes[:] = (weights * x) @ (passed - (passed + stopped) * share)
    parts.slopes[:] /= met * share * (1 - share) + 1
    return vector


def _gradients(layout: Layout, vector: Floats, sample: Sample) -> tuple[Floats, Floats]:
    """Each skeleton's log-likelihood, and its gradient."""
    reading = Reading(layout, vector, sample.steps)
    before, found, ageing = latent.by_age(
        layout, reading.parameters.ageing, reading.likelihood, sample.ages
    )
    return np.log(found) + reading.log_scale, np.hstack([ageing, *reading.step_gradients(before)])


def _simulated(layout: Layout, vector: Floats, like: Sample, rng: np.random.Generator) -> Sample:
    """Skeletons drawn from the model, with the ages and the missing bones of these."""

    def drawn(probabilities: Floats) -> NDArray[np.intp]:
        below = probabilities.cumsum(axis=1) < rng.random((_SIMULATED, 1))
        return np.asarray(np.minimum(below.sum(axis=1), len(GRID) - 1))

    twins = evenly_drawn(like.weights, _SIMULATED)
    parameters = layout.parts(vector)
    whole = drawn(layout.given_age(parameters.ageing, like.ages[twins]))
    local = [whole, *(drawn(latent.given_whole(one)[whole]) for one in parameters.spreads)]
    passed, stopped = np.zeros((2, _SIMULATED, len(layout.traits)))
    for step, chance in enumerate(layout.passing(parameters)):
        if step and layout.traits[step] == layout.traits[step - 1]:
            met = passed[:, step - 1]
        else:
            met = like.steps.passed[twins, step] + like.steps.stopped[twins, step]
        passed[:, step] = met * (rng.random(_SIMULATED) < chance[local[layout.groups[step]]])
        stopped[:, step] = met - passed[:, step]
    return Sample(Steps(passed, stopped), like.ages[twins], np.ones(_SIMULATED))
