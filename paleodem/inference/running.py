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
    """Of sites that share their reference and their settings, and so are sampled as one model."""
    first, alone, parts = problems[0], len(problems) == 1, list[Part]()

    def model(priors: Sequence[Prior]) -> Model:
        parts[:] = (one.evidence.model(prior) for one, prior in zip(problems, priors, strict=True))
        return joint_model(parts)

    rng = rng or np.random.Generator((np.random.SFC64 if alone else np.random.PCG64)(first.seed))
    label = Message("Estimating") if alone else Message("Comparing the sites")
    try:
        with progress_bar(label if progress else None) as report:
            job = Job(model, len(problems), first.draws, rng, report, first.sampler)
            found = first.prior.sample_posterior(job)
    except MemoryError:
        raise InputError(
            "There is not enough memory for {draws} draws. Lower `draws`.", draws=first.draws
        ) from None
    runs = zip(problems, runs_by_site(parts, found), strict=True)
    return [problem.evidence.with_mean_ages(own, problem.prior) for problem, own in runs]


def why_not_together(problems: Sequence[Problem]) -> Message | None:
    most = problems[0].prior.most_sites
    if most == 1:
        return Message(
            "A comparison of sites needs the curve, a mixture, a Dirichlet or a smoothed `prior`."
        )
    if not 2 <= len(problems) <= most:
        return Message("With this `prior`, a comparison takes from 2 to {limit} sites.", limit=most)
    return None
