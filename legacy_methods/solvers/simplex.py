"""Optimisation over age structures: vectors that are non-negative and sum to 1."""

import numpy as np
from numpy.typing import NDArray

from legacy_methods.solvers.tables import gradient, rank, ratio, stage_probabilities
from paleodem.core.arrays import Floats

# The gradient may exceed 1 by this much. It bounds the log-likelihood lost, for each skeleton.
OPTIMALITY = 1e-10

_NEWTON_STEPS = 100
_HALVINGS = 40
_WORTH_GUESSING = 30


def shortest_mixture(matrices: Floats, guess: Floats | None = None) -> Floats:
    """Return, for each matrix A, the shares p that minimise the norm of A p, as (problem, class).

    p is x / sum(x), for the non-negative least squares solution x of A x = 0, sum(x) = 1. A `guess`
    at p saves time where its zeros are the right ones.
    """
    from scipy.optimize import nnls

    count, rows, classes = matrices.shape
    design = np.concatenate([matrices, np.ones((count, 1, classes))], axis=1)
    goal = np.zeros(rows + 1)
    goal[-1] = 1
    x: Floats = np.empty((count, classes))
    unsolved = np.arange(count)
    if guess is not None and count >= _WORTH_GUESSING:
        x, solved = _on_support(design, guess > 0)
        unsolved = unsolved[~solved]
    for index in unsolved:
        x[index] = nnls(design[index], goal, maxiter=50 * classes)[0]
    return np.asarray(x / x.sum(axis=1, keepdims=True))


def _on_support(design: Floats, free: NDArray[np.bool_]) -> tuple[Floats, NDArray[np.bool_]]:
    """Solve many non-negative least squares problems at once, assuming that x is 0 unless `free`.

    Return x, as (problem, class), and for each problem whether that x is indeed optimal.
    """
    gram = design.swapaxes(1, 2) @ design
    system = gram * (free[:, None] & free[..., None])
    system += np.eye(free.shape[1]) * np.where(free, 1e-14 * np.einsum("kjj->kj", gram), 1)[:, None]
    x = np.linalg.solve(system, free[..., None].astype(float))[..., 0]
    slope = stage_probabilities(gram, x) - 1
    optimal = np.where(free, (x > 0) & (np.abs(slope) < 1e-12), slope >= 0)
    return x, np.asarray(optimal.all(axis=1))


def maximum_likelihood(pi: Floats, f: Floats, start: Floats | None = None) -> Floats:
    """Return the shares p that maximise the log-likelihood sum(pi log(f p)), as (problem, class).

    `pi` is (problem, stage) and `f` (problem, stage, class). A row is NaN where the optimality
    conditions were not met.

    Each step maximises the quadratic approximation over the simplex, so shares reach exactly 0
    (Wang, 2007, "On fast computation of the non-parametric maximum likelihood estimate of a mixing
    distribution").
    """
    p = _least_chi_square(pi, f) if start is None else start
    result, unsolved = np.full(p.shape, np.nan), np.arange(len(p))
    for _ in range(_NEWTON_STEPS):
        stages = stage_probabilities(f, p)
        relative = ratio(f, stages[..., None])
        done = np.einsum("ki,kij->kj", pi, relative).max(axis=1) <= 1 + OPTIMALITY
        if done.any():
            result[unsolved[done]] = p[done]
            if done.all():
                break
            unsolved, pi, f, p, relative = (part[~done] for part in (unsolved, pi, f, p, relative))
        p = _ascend(pi, relative, p, shortest_mixture(np.sqrt(pi)[..., None] * (relative - 2), p))
    return result


def _least_chi_square(pi: Floats, f: Floats) -> Floats:
    """Return the shares of least chi-square, as a start for maximising the likelihood.

    They are near the maximum, and are the maximum when f p = pi has a solution. Equal shares
    replace them where they would make an observed stage far too rare.
    """
    p = shortest_mixture((f - pi[..., None]) / np.sqrt(pi + 1e-3)[..., None])
    starved = (stage_probabilities(f, p) < 0.1 * pi).any(axis=1, keepdims=True)
    return np.where(starved, 1 / f.shape[2], p)


def _ascend(pi: Floats, relative: Floats, p: Floats, target: Floats) -> Floats:
    """Return the shares `target`, pulled back towards p until the likelihood is no lower than at p.

    `relative` is the table f with each stage divided by its probability under p.
    """
    for _ in range(_HALVINGS):
        growth = np.where(pi > 0, stage_probabilities(relative, target), 1)
        # The approximation is blind to a stage whose probability collapses.
        too_far = (growth.min(axis=1) < 0.1) | (
            (pi * np.log(np.maximum(growth, 0.1))).sum(axis=1) < -1e-15
        )
        if not too_far.any():
            break
        target = np.where(too_far[:, None], (p + target) / 2, target)
    return target


def is_only_maximum(pi: Floats, f: Floats, p: Floats) -> NDArray[np.bool_]:
    """Return, for each problem, whether p is the only maximum of the likelihood.

    It is if the classes that could take a share have independent columns of f, on the stages that
    were observed.
    """
    tied = gradient(pi, f, p) > 1 - 1e-7
    return np.asarray(rank(f * (pi > 0)[..., None] * tied[..., None, :]) == tied.sum(axis=-1))
