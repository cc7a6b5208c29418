"""The ratios, years of life and frequencies of a fit, and its check of proportional hazards."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from paleodem.core.arrays import Floats
from paleodem.data.ages import class_labels
from paleodem.data.covariates import ACQUIRED, LEAST_IN_A_GROUP, NUMBER
from paleodem.inference.estimate import Estimate
from paleodem.questions.hazards.fitting import Effect, Groups, HazardFit
from paleodem.sampling.sample import INTERVAL, Sample

_LEVELS = np.array([0.5, *INTERVAL])
# The chance of any false warning that the hazards are not proportional.
_RISK = 0.05
# Early and late adulthood end where these shares of the adults are still alive.
_STILL_ALIVE = 0.65, 0.2
# Bones cannot place a lesion more finely than between the limits nearest to these.
_BROAD_LIMITS = np.array([30, 44, 60])


@dataclass(frozen=True, eq=False)
class Ratio:
    """The hazard ratio of one level of a covariate against its baseline, the first level.

    `rank` is the level's index in the `effect`. `years` holds the median and the 90% interval of
    the years of adult life that it gains, under the drift. The hazards are `proportional` unless
    the groups' own curves contradict that.
    """

    effect: Effect
    rank: int
    years: Floats
    proportional: bool

    @property
    def logs(self) -> Floats:
        """The draws of the logarithm of the hazard ratio."""
        return np.asarray(self.effect.logs[self.rank] - self.effect.logs[0])

    @property
    def figures(self) -> Floats:
        """The median of the hazard ratio, then the two ends of its 90% interval."""
        return np.asarray(np.exp(np.quantile(self.logs, _LEVELS)))

    @property
    def sizes(self) -> tuple[float, float]:
        """The numbers of skeletons that inform the ratio: at its level, and at the baseline."""
        sizes = self.effect.groups.sizes
        return float(sizes[self.rank]), float(sizes[0])

    @property
    def shows_a_gap(self) -> bool:
        """Whether the ratio's 90% interval leaves out 1, once it is rounded for print."""
        _, lower, upper = self.figures.round(2)
        return not lower <= 1 <= upper

    @property
    def rests_on_two(self) -> bool:
        """Whether the ratio's interval leaves out 1 only thanks to two skeletons."""
        return self.shows_a_gap and self.effect.rests_on_two[self.rank]

    @property
    def may_come_with_age(self) -> bool:
        """Whether a higher value or grade of the covariate goes with a later death.

        The covariate may then simply be acquired with age. This is False if the ratio's interval
        holds 1, or if the covariate was declared fixed or acquired.
        """
        covariate, levels = self.effect.covariate, self.effect.levels
        if covariate.timing is not None or not self.shows_a_gap:
            return False
        died_later = bool(self.figures[0] < 1)
        if self.is_of_a_number:
            return died_later
        if not covariate.grades:
            return False
        has_more = covariate.grades.index(levels[self.rank]) > covariate.grades.index(levels[0])
        return died_later == has_more

    @property
    def is_of_a_number(self) -> bool:
        return self.effect.covariate.kind == NUMBER


@dataclass(frozen=True, eq=False)
class Frequency:
    """The share of the dead who are in one of a covariate's `groups`, by broad class of age.

    `rank` is the group's index, `labels` name the classes, and `shares` is (class, draw).
    """

    groups: Groups
    rank: int
    labels: tuple[str, ...]
    shares: Sample

    @property
    def column(self) -> str:
        return self.groups.covariate.name

    @property
    def value(self) -> str:
        return self.groups.names[self.rank]


def ratios_of(fit: HazardFit, estimate: Estimate) -> Iterator[Ratio]:
    """Yield the ratio of each level of each column against its baseline."""
    count = sum(len(effect.levels) - 1 for effect in fit.effects)
    for effect in fit.effects:
        ages = fit.middles @ -np.diff(survival_curves(effect.survival, fit, estimate), axis=1)
        for rank in range(1, len(effect.levels)):
            curves, sizes = effect.groups.survival[[0, rank]], effect.groups.sizes[[0, rank]]
            p_value = _p_proportional(curves, sizes) if sizes.min() >= LEAST_IN_A_GROUP else 1
            years = np.quantile(ages[rank] - ages[0], _LEVELS)
            yield Ratio(effect, rank, years, p_value > _RISK / count)


def survival_curves(fitted: Floats, fit: HazardFit, estimate: Estimate) -> Floats:
    """Return survival curves, as (level, edge, draw), with the estimate's drift applied to age."""
    return estimate.bend.of_survival(fitted, fit.edges, estimate.problem.seed)


def _p_proportional(survival: Floats, sizes: Floats) -> float:
    """Return a two-sided p-value for proportional hazards, from two groups' own survival curves.

    `survival` is (group, edge, draw). The value is twice the chance that their hazard ratio
    changes, from early to late adulthood, in the less probable direction.
    """
    pooled = np.average(survival.mean(axis=2), axis=0, weights=sizes)[1:-1]
    early, late = (1 + int(np.abs(pooled - share).argmin()) for share in _STILL_ALIVE)
    if early == late:
        return 1
    hazards = np.diff(-np.log(survival[:, [0, early, late]] + 1e-300), axis=1)
    rises = np.mean(hazards[1, 1] * hazards[0, 0] > hazards[1, 0] * hazards[0, 1])
    return float(2 * min(rises, 1 - rises))


def frequencies_of(fit: HazardFit, estimate: Estimate) -> Iterator[Frequency]:
    """Yield the frequency by age at death of some values of the covariates.

    Those are the "yes" of a yes-or-no covariate, and each group but the first of any other
    covariate that was declared acquired with age.
    """
    problem = estimate.problem
    shown = problem.classes.limits()
    limits = np.union1d(shown[0], shown[np.abs(shown - _BROAD_LIMITS[:, None]).argmin(axis=1)])
    end = problem.classes.end
    labels = class_labels(limits if end is None else np.append(limits, np.ceil(end)))[: len(limits)]
    # As (limit, edge): a limit may fall between two edges.
    at_limits = np.transpose([np.interp(limits, fit.edges, row) for row in np.eye(len(fit.edges))])
    for groups in fit.groups:
        if groups.covariate.yes:
            ranks = [groups.names.index(groups.covariate.yes)]
        elif groups.covariate.timing == ACQUIRED:
            ranks = list(range(1, len(groups.names)))
        else:
            continue
        alive = at_limits @ survival_curves(groups.survival, fit, estimate)
        deaths = -np.diff(alive, axis=1, append=0)
        rng = np.random.default_rng([problem.seed, 6])
        joint = rng.dirichlet(groups.sizes + 0.5, deaths.shape[2]).T[:, None] * deaths + 1e-300
        for rank in ranks:
            yield Frequency(groups, rank, labels, Sample(joint[rank] / joint.sum(axis=0)))
