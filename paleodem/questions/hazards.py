"""What follows from fitted hazards: ratios, years of life, frequencies, and their check."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from paleodem.core.arrays import Floats
from paleodem.data.ages import class_labels
from paleodem.data.covariates import NUMBER
from paleodem.inference.hazards import Effect, HazardFit
from paleodem.inference.problem import Problem
from paleodem.sampling.sample import INTERVAL, Sample

LEAST_IN_A_GROUP = 10
_LEVELS = np.array([0.5, *INTERVAL])
# Of any false warning that the hazards are not proportional.
_RISK = 0.05
# Early and late adulthood end where these shares of the adults are still alive.
_STILL_ALIVE = 0.65, 0.2
# Bones cannot place a lesion more finely than between the limits nearest to these.
_BROAD_LIMITS = np.array([30, 44, 60])


@dataclass(frozen=True, eq=False)
class Ratio:
    """Of one level of a column against its baseline. Each figure is a median and its interval.

    `years` are those of adult life that it gains, under the drift. It is `proportional` unless the
    groups' own curves contradict that.
    """

    effect: Effect
    rank: int
    years: Floats
    proportional: bool

    @property
    def logs(self) -> Floats:
        return np.asarray(self.effect.logs[self.rank] - self.effect.logs[0])

    @property
    def figures(self) -> Floats:
        return np.asarray(np.exp(np.quantile(self.logs, _LEVELS)))

    @property
    def sizes(self) -> tuple[float, float]:
        """Of the skeletons that inform it: with the level, and with the baseline."""
        return float(self.effect.sizes[self.rank]), float(self.effect.sizes[0])

    @property
    def is_of_a_number(self) -> bool:
        return self.effect.covariate.kind == NUMBER


def ratios(fit: HazardFit, problem: Problem) -> Iterator[Ratio]:
    count = sum(len(effect.levels) - 1 for effect in fit.effects)
    for effect in fit.effects:
        ages = fit.middles @ -np.diff(bent(effect.survival, fit, problem), axis=1)
        for rank in range(1, len(effect.levels)):
            pair = [0, rank]
            enough = effect.sizes[pair].min() >= LEAST_IN_A_GROUP
            doubt = _doubt(effect.own[pair], effect.sizes[pair]) if enough else 1
            years = np.quantile(ages[rank] - ages[0], _LEVELS)
            yield Ratio(effect, rank, years, doubt > _RISK / count)


def bent(survival: Floats, fit: HazardFit, problem: Problem) -> Floats:
    return problem.drift.of_survival(survival, fit.edges, problem.seed)


def _doubt(survival: Floats, sizes: Floats) -> float:
    """Twice the chance that two groups' ratio changes the other way, from early to late."""
    pooled = np.average(survival.mean(axis=2), axis=0, weights=sizes)[1:-1]
    early, late = (1 + int(np.abs(pooled - share).argmin()) for share in _STILL_ALIVE)
    if early == late:
        return 1
    hazards = np.diff(-np.log(survival[:, [0, early, late]] + 1e-300), axis=1)
    rises = np.mean(hazards[1, 1] * hazards[0, 0] > hazards[1, 0] * hazards[0, 1])
    return float(2 * min(rises, 1 - rises))


def frequency(effect: Effect, fit: HazardFit, problem: Problem) -> tuple[tuple[str, ...], Sample]:
    """Of a yes in broad classes of age at death, from the two groups' own curves."""
    own = problem.classes.limits()
    limits = np.union1d(own[0], own[np.abs(own - _BROAD_LIMITS[:, None]).argmin(axis=1)])
    alive = bent(effect.own, fit, problem)[:, np.searchsorted(fit.edges, limits)]
    deaths = -np.diff(alive, axis=1, append=0)
    shares = np.random.default_rng([problem.seed, 6]).dirichlet(effect.sizes + 0.5, deaths.shape[2])
    joint = shares.T[:, None] * deaths + 1e-300
    end = problem.classes.end
    labels = class_labels(limits if end is None else np.append(limits, np.ceil(end)))[: len(limits)]
    return labels, Sample(joint[effect.levels.index(effect.covariate.yes)] / joint.sum(axis=0))
