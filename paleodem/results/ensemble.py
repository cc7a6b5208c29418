"""Sites that were sampled as one model, or a lone site. What they share is computed once."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TypeAlias

from paleodem.core import second_core
from paleodem.core.arrays import Floats
from paleodem.core.language import Message
from paleodem.data.reference import Reference
from paleodem.data.site import common_sex
from paleodem.inference import hazards, running
from paleodem.inference.problem import Problem
from paleodem.priors import named
from paleodem.priors.base import Prior, same_prior
from paleodem.priors.dirichlet import DirichletPrior
from paleodem.questions import fit_check
from paleodem.sampling.model import Run
from paleodem.sampling.reweighting import reweighted
from paleodem.sampling.sample import Sample

_OTHER_PRIORS = ("preindustrial", "uniform", "curve")
_DRAWS = 10_000
_ByPrior: TypeAlias = dict[Message, list[Sample]]


class Ensemble:
    """It pools its runs with any of the `earlier` that has the same evidence."""

    def __init__(
        self, problems: Sequence[Problem], runs: Sequence[Run], earlier: Iterable["Ensemble"] = ()
    ) -> None:
        self.problems, self.runs = problems, runs
        self._evidence = [one.evidence for one in problems]
        pools = (one._known for one in earlier if one._evidence == self._evidence)
        self._known: list[tuple[Prior, Sequence[Run]]] = next(pools, [])
        self._hazards: dict[int, hazards.HazardFit] = {}
        self._coming: Callable[[], _ByPrior | None] | None = None
        # The R programs' sampler, or a few draws, could confirm nothing.
        if problems[0].sampler == "auto" and problems[0].draws >= _DRAWS:
            self._known.append((problems[0].prior, runs))

    def under(self, prior: Prior) -> Sequence[Run]:
        for known, runs in self._known:
            if same_prior(prior, known):
                return runs
        self._known.append((prior, runs := _rerun(self.problems, prior)))
        return runs

    def foresee(self) -> None:
        """The other priors will be wanted. A second core that is at hand can start on them."""
        if self.runs[0].on_two_cores and not self._coming:
            self._coming = second_core.started(self._under_other_priors)

    @cached_property
    def under_other_priors(self) -> _ByPrior | None:
        """Each site's draws of its bands under the priors that must confirm a finding, by title.

        None if one of them could not be computed.
        """
        return (self._coming or self._under_other_priors)()

    def _under_other_priors(self) -> _ByPrior | None:
        first, found = self.problems[0], {}
        for name in _OTHER_PRIORS:
            if name == "preindustrial":
                name = self._usual_standard()
            prior = named.if_applicable(name, first.bands)
            if prior is None or same_prior(prior, first.prior):
                continue
            if len(first.bands) > len(first.classes):
                samples = _confirming(_rerun(self._in_bands, prior))
            else:
                samples = self._reweighted(prior) or _confirming(self.under(prior))
            if samples is None:
                return None
            found[prior.title] = samples
        return found

    def _usual_standard(self) -> str:
        """Return the name of the standard as a prior. Only a table has the published default."""
        if not isinstance(self.problems[0].evidence.reference, Reference):
            return "preindustrial-both"
        return named.usual_name(common_sex(problem.site for problem in self.problems))

    @cached_property
    def _in_bands(self) -> list[Problem]:
        """The problems with their bands as classes, so that no finding rests on those shown."""
        return [replace(one, evidence=one.evidence.in_classes(one.bands)) for one in self.problems]

    def _reweighted(self, prior: Prior) -> list[Sample] | None:
        if any(same_prior(prior, known) for known, _ in self._known):
            return None
        tried = (
            reweighted(runs, known.parameters, prior.parameters, _DRAWS)
            for known, runs in self._known
            if isinstance(known, DirichletPrior) and isinstance(prior, DirichletPrior)
        )
        return next(filter(None, tried), None)

    def hazards_of(self, rank: int) -> hazards.HazardFit:
        if rank not in self._hazards:
            self._hazards[rank] = hazards.fit(self.problems[rank])
        return self._hazards[rank]

    @cached_property
    def joint_shares(self) -> list[Floats]:
        return fit_check.joint_shares(self.problems, [run.sample for run in self.runs])


def _rerun(problems: Sequence[Problem], prior: Prior) -> list[Run]:
    return running.run(
        [replace(one, prior=prior, draws=_DRAWS, sampler="auto") for one in problems]
    )


def _confirming(runs: Sequence[Run]) -> list[Sample] | None:
    """Return the draws of each site, unless the run is too poor to confirm anything."""
    if any(warning.voids for warning in runs[0].warnings):
        return None
    return [run.sample for run in runs]
