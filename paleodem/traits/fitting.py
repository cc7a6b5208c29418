"""Fit the latent model of traits to skeletons of known age, and draw "versions" of it.

A version is one draw of the parameters from the normal approximation of their posterior.
"""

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
# The prior SDs of a trait's common slope, and of each step's departure from it.
_SLOPE_SD, _STEP_SD = 4.0, 0.7
# The first two parameters are held fixed: the origin and scale of b, which the steps could absorb.
_HELD = 2
_SIMULATED = 4000
_LARGEST_SHAPE, _LARGEST_STEP, _MOST_SDS = 14, 150, 7


@dataclass(frozen=True)
class Sample:
    """The scores and the known ages of a reference's skeletons. A weight counts identical ones."""

    steps: Steps
    ages: Floats
    weights: Floats


def fitted(layout: Layout, sample: Sample, near: Parameters | None = None) -> Floats:
    """Return the most probable parameters of the model of traits, under weak priors, as a vector.

    `near` is a fit with other groups of traits, to start from.
    """
    mean, precision = _prior(layout)
    start = _start(layout, sample, mean)
    if near:
        parts = layout.parts(start)
        parts.ageing[_HELD:] = near.ageing[_HELD:]
        parts.intercepts[:], parts.slopes[:] = near.intercepts, near.slopes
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
    """Return the parameters of biological age given age, refitted with all the others fixed.

    In the joint fit, the priors on the many logistic regressions stretch the scale of biological
    age. Without this refit, too many skeletons would be put at the extreme ages.
    """
    likelihood = Reading(layout, vector, sample.steps).likelihood

    def loss(ageing: Floats) -> tuple[float, Floats]:
        _, chances, gradients = latent.by_age(layout, ageing, likelihood, sample.ages)
        gaps = (ageing - _AGEING_MEAN) / _AGEING_SD
        value = 0.5 * gaps @ gaps - sample.weights @ np.log(chances)
        return value, gaps / _AGEING_SD - sample.weights @ gradients

    return _minimum(loss, vector[:AGEING_TERMS])


def versions(layout: Layout, vector: Floats, sample: Sample) -> Floats:
    """Return plausible parameters of the model around the fit `vector`, as (version, parameter).

    They are drawn from the normal approximation of the posterior.
    """
    # One seed for all: a collection always gives the same model.
    rng = np.random.default_rng(0)
    gradients = _gradients(layout, vector, _simulated(layout, vector, sample, rng))[1]
    information = gradients.T @ gradients * sample.weights.sum() / len(gradients)
    root = inverse_root((information + _prior(layout)[1])[_HELD:, _HELD:])
    noise = rng.standard_normal((VERSIONS, len(root)))
    noise = (noise - noise.mean(axis=0)) * np.sqrt(VERSIONS / (VERSIONS - 1))
    return np.asarray(vector + np.pad(noise @ root.T, ((0, 0), (_HELD, 0))))


def could_be_fitted(layout: Layout, versions: Floats) -> bool:
    """Return whether saved `versions` of a model's parameters could have come from a real fit.

    They could not if their mean is extreme, or if they lie much farther apart than the prior
    allows. `versions` is (version, parameter).
    """
    centre = versions.mean(axis=0)
    sds = np.sqrt(np.diag(np.linalg.inv(_prior(layout)[1])))
    parts = layout.parts(centre)
    return bool(
        np.abs(np.append(parts.ageing, parts.spreads)).max() < _LARGEST_SHAPE
        and np.abs(centre).max() < _LARGEST_STEP
        and (np.abs(versions - centre) < _MOST_SDS * sds).all()
    )


def _minimum(loss: Callable[[Floats], tuple[float, Floats]], start: Floats) -> Floats:
    """Return the point that minimises `loss`, a function that gives its value and its gradient."""
    from scipy.optimize import minimize

    # A trial step may overflow, and is then shortened.
    with np.errstate(all="ignore"):
        return minimize(loss, start, jac=True, method="L-BFGS-B", options={"ftol": 1e-8}).x


def _prior(layout: Layout) -> tuple[Floats, Floats]:
    """Return the mean and the precision matrix of the normal prior on the model's parameters."""
    from scipy.linalg import block_diag

    groups, steps = len(layout.members) - 1, len(layout.traits)
    sds = np.concatenate([_AGEING_SD, [_SPREAD_SD] * groups, [_INTERCEPT_SD] * steps])
    slopes = _SLOPE_SD**2 * (layout.traits[:, None] == layout.traits) + _STEP_SD**2 * np.eye(steps)
    mean = np.concatenate([_AGEING_MEAN, [_SPREAD_MEAN] * groups, np.zeros(2 * steps)])
    return mean, block_diag(np.diag(sds**-2), np.linalg.inv(slopes))


def _start(layout: Layout, sample: Sample, mean: Floats) -> Floats:
    """Return starting parameters: the prior `mean`, with a rough regression of each step on age.

    Each logistic regression gets one iteration of Newton's method.
    """
    passed, stopped = sample.steps
    weights = sample.weights
    reached = weights @ (passed + stopped)
    share = (weights @ passed + 0.5) / (reached + 1)
    x = (sample.ages - sample.ages.mean()) / sample.ages.std()
    vector = mean.copy()
    parts = layout.parts(vector)
    parts.intercepts[:] = np.log(share / (1 - share))
    parts.slopes[:] = (weights * x) @ (passed - (passed + stopped) * share)
    parts.slopes[:] /= reached * share * (1 - share) + 1
    return vector


def _gradients(layout: Layout, vector: Floats, sample: Sample) -> tuple[Floats, Floats]:
    """Return each skeleton's log-likelihood, and its gradient as (skeleton, parameter)."""
    reading = Reading(layout, vector, sample.steps)
    prior, chances, ageing = latent.by_age(
        layout, reading.parameters.ageing, reading.likelihood, sample.ages
    )
    return np.log(chances) + reading.log_scale, np.hstack([ageing, *reading.step_gradients(prior)])


def _simulated(layout: Layout, vector: Floats, like: Sample, rng: np.random.Generator) -> Sample:
    """Return skeletons drawn from the model, with the ages and missing bones of `like`."""

    def drawn(probabilities: Floats) -> NDArray[np.intp]:
        below = probabilities.cumsum(axis=1) < rng.random((_SIMULATED, 1))
        return np.asarray(np.minimum(below.sum(axis=1), len(GRID) - 1))

    twins = evenly_drawn(like.weights, _SIMULATED)
    parameters = layout.parts(vector)
    body_ages = drawn(layout.given_age(parameters.ageing, like.ages[twins]))
    group_ages = [
        body_ages,
        *(drawn(latent.given_whole(spread)[body_ages]) for spread in parameters.spreads),
    ]
    passed, stopped = np.zeros((2, _SIMULATED, len(layout.traits)))
    for step, chance in enumerate(layout.passing(parameters)):
        if step and layout.traits[step] == layout.traits[step - 1]:
            reached = passed[:, step - 1]
        else:
            reached = like.steps.passed[twins, step] + like.steps.stopped[twins, step]
        passed[:, step] = reached * (
            rng.random(_SIMULATED) < chance[group_ages[layout.groups[step]]]
        )
        stopped[:, step] = reached - passed[:, step]
    return Sample(Steps(passed, stopped), like.ages[twins], np.ones(_SIMULATED))
