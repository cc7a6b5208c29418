"""The sites' shares under the other priors, each of which must confirm a finding."""

from collections.abc import Sequence
from dataclasses import replace

from paleodem.core.language import Message
from paleodem.data.reference import Reference
from paleodem.data.site import common_sex
from paleodem.inference.ensemble import CONFIRMING_DRAWS, Ensemble, short_runs
from paleodem.inference.problem import Problem
from paleodem.priors import named
from paleodem.priors.base import Prior, same_prior
from paleodem.priors.dirichlet import DirichletPrior
from paleodem.sampling.model import Run
from paleodem.sampling.reweighting import reweighted
from paleodem.sampling.sample import Sample

_OTHER_PRIORS = ("preindustrial", "uniform", "curve")


def under_other_priors(ensemble: Ensemble) -> dict[Message, list[Sample]] | None:
    """Return, by the title of each other prior, every site's draws of the shares of its bands.

    None if one of them could not be computed.
    """
    first, by_prior = ensemble.problems[0], {}
    for name in _OTHER_PRIORS:
        prior = named.if_applicable(
            _usual_standard(ensemble) if name == "preindustrial" else name, first.bands
        )
        if prior is None or same_prior(prior, first.prior):
            continue
        if len(first.bands) > len(first.classes):
            samples = _confirming(short_runs(_in_bands(ensemble.problems), prior))
        else:
            samples = _reweighted(ensemble, prior) or _confirming(ensemble.under(prior))
        if samples is None:
            return None
        by_prior[prior.title] = samples
    return by_prior


def _usual_standard(ensemble: Ensemble) -> str:
    """Return the name of the pre-industrial prior that suits these sites.

    Only a table of counts has the published default. Any other reference gets that of both sexes.
    """
    if not isinstance(ensemble.problems[0].evidence.reference, Reference):
        return "preindustrial-both"
    return named.usual_name(common_sex(problem.site for problem in ensemble.problems))


def _in_bands(problems: Sequence[Problem]) -> list[Problem]:
    """Return the problems with their age bands as their classes.

    The findings then do not depend on the classes that the user chose to display.
    """
    return [
        replace(problem, evidence=problem.evidence.in_classes(problem.bands))
        for problem in problems
    ]


def _reweighted(ensemble: Ensemble, prior: Prior) -> list[Sample] | None:
    """Return each site's draws under a Dirichlet prior, by reweighting a run under another.

    The result is None if this prior has been run already, or if no run gives it precisely enough.
    """
    if not isinstance(prior, DirichletPrior) or any(
        same_prior(prior, known) for known, _ in ensemble.known
    ):
        return None
    tried = (
        reweighted(runs, known.parameters, prior.parameters, CONFIRMING_DRAWS)
        for known, runs in ensemble.known
        if isinstance(known, DirichletPrior)
    )
    return next(filter(None, tried), None)


def _confirming(runs: Sequence[Run]) -> list[Sample] | None:
    """Return the draws of each site, unless the run is too poor to confirm anything."""
    if any(warning.voids for warning in runs[0].warnings):
        return None
    return [run.sample for run in runs]
