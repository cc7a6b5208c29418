"""Run the sampler on checked problems."""

from collections.abc import Sequence

import numpy as np

from paleodem.core.errors import InputError
from paleodem.core.language import Message
from paleodem.core.progress import progress_bar
from paleodem.inference.problem import Problem
from paleodem.priors.base import Prior
from paleodem.sampling.model import Job, Model, Run
from paleodem.sampling.several_sites import Part, joint_model, runs_by_site


def run(
    problems: Sequence[Problem], progress: bool = False, rng: np.random.Generator | None = None
) -> list[Run]:
    """Sample the problems as one model, and return the run of each site.

    The sites must share their reference and their settings.
    """
    first, alone = problems[0], len(problems) == 1
    sites = [problem.evidence for problem in problems]
    parts: list[Part] = []

    def model(priors: Sequence[Prior]) -> Model:
        parts[:] = (site.model(prior) for site, prior in zip(sites, priors, strict=True))
        return joint_model(parts)

    rng = rng or np.random.Generator((np.random.SFC64 if alone else np.random.PCG64)(first.seed))
    label = Message("Estimating") if alone else Message("Comparing the sites")
    try:
        with progress_bar(label if progress else None) as report:
            job = Job(model, len(problems), first.draws, rng, report, first.sampler)
            joint_run = first.prior.sample_posterior(job)
    except MemoryError:
        raise InputError(
            "There is not enough memory for {draws} draws. Lower `draws`.", draws=first.draws
        ) from None
    runs = zip(problems, runs_by_site(parts, joint_run), strict=True)
    return [problem.evidence.with_mean_ages(site_run, problem.prior) for problem, site_run in runs]


def why_not_together(problems: Sequence[Problem]) -> Message | None:
    """Return why the prior cannot sample these sites as one model, or None if it can."""
    most = problems[0].prior.most_sites
    if most == 1:
        return Message(
            "A comparison of sites needs the curve, a mixture, a Dirichlet or a smoothed `prior`."
        )
    if not 2 <= len(problems) <= most:
        return Message("With this `prior`, a comparison takes from 2 to {limit} sites.", limit=most)
    return None
