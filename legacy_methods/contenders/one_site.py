"""The site on which methods are compared, with the Bayesian estimates that they share."""

from dataclasses import dataclass, field
from typing import NamedTuple

from paleodem.data.reference import Reference
from paleodem.data.site import Site
from paleodem.inference import planning
from paleodem.inference.estimate import Estimate, solve
from paleodem.inference.problem import Problem
from paleodem.inference.request import Request
from paleodem.priors.base import Prior, same_prior


class BayesSettings(NamedTuple):
    """The settings of a Bayesian estimate, named as in `paleodem.estimate`.

    `draws` is None unless the method names its own number.
    """

    prior: Prior
    reduction: float = 1.0
    pseudo_count: float = 1.0
    draws: int | None = None


@dataclass(frozen=True)
class OneSite:
    """A site and its reference, read and checked.

    `problem` is in the classes in which the methods are compared. `fine` is the same in finer
    classes, if they are to be added up afterwards.
    """

    problem: Problem
    fine: Problem | None = None
    _solved: list[Estimate] = field(default_factory=list)

    @property
    def site(self) -> Site:
        """The site's counts by stage."""
        return self.problem.site

    @property
    def name(self) -> str:
        """The name of the site, by which tidy results call its case."""
        return self.site.name or "site"

    @property
    def reference(self) -> Reference:
        """The reference table, in the classes of the comparison."""
        return self.problem.evidence.as_table()

    def estimate(self, settings: BayesSettings, base: Problem | None = None) -> Estimate:
        """Return the Bayesian estimate of `base`, by default `problem`, under these settings.

        It is sampled once, however many methods need it.
        """
        base = base or self.problem
        request = Request(
            prior=settings.prior,
            reduction=settings.reduction,
            pseudo_count=settings.pseudo_count,
            draws=settings.draws or base.draws,
            seed=base.seed,
        )
        wanted = planning.plan(request, {"": base.evidence}).first
        for estimate in self._solved:
            if _are_alike(estimate.problem, wanted):
                return estimate
        self._solved.append(solve(wanted))
        return self._solved[-1]


def _are_alike(first: Problem, second: Problem) -> bool:
    """Return whether two problems on one site have the same classes, prior and computation."""

    def settings(problem: Problem) -> tuple[object, ...]:
        evidence = problem.evidence
        return problem.classes.labels, evidence.reduction, evidence.pseudo_count, problem.draws

    return settings(first) == settings(second) and same_prior(first.prior, second.prior)
