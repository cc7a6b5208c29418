"""The posterior under a mixture of Dirichlet priors.

Each component is sampled alone, so no chain has to travel between them. Their weights need the
ratios of their evidences, which bridge sampling gives (Meng and Wong, 1996): with D the log
ratio of two priors' densities, Z1 / Z0 = E0[exp(D / 2)] / E1[exp(-D / 2)]. Posteriors that
overlap too little are linked through priors halfway between.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from paleodem.core.arrays import Floats
from paleodem.core.errors import PrecisionWarning
from paleodem.sampling.model import Job, Run, effective_size
from paleodem.sampling.sample import Sample

# Divides every number of chains, so that each batch holds whole chains and is independent.
_BATCHES = 50
_LEAST_DRAWS = 1000
_LEAST_OVERLAP = 0.1
_MAX_LINKS = 40
_NEGLIGIBLE = 1e-30


@dataclass(frozen=True)
class _Node:
    parameters: Floats
    run: Run
    weights: Floats
    logs: Floats

    def leaving_out_each_batch(self, terms: Floats) -> Floats:
        """The posterior mean of the terms, without one batch each time."""
        batch = np.arange(len(terms)) % _BATCHES
        top, bottom = np.bincount(batch, self.weights * terms), np.bincount(batch, self.weights)
        return np.asarray((top.sum() - top) / np.maximum(bottom.sum() - bottom, 1e-300))


def sample(
    components: Sequence[Floats],
    probabilities: Floats,
    sample_one: Callable[[Floats, Job], Run],
    job: Job,
) -> Run:
    from scipy.special import softmax

    linker = _Linker(sample_one, job, planned=len(components))
    nodes = [linker.node(parameters, job.draws) for parameters in components]
    steps = [linker.log_ratio(first, second) for first, second in pairwise(nodes)]
    log_evidence = np.cumsum([np.zeros(_BATCHES), *steps], axis=0)
    # One column for each batch left out: their spread is the jackknife's error.
    shares = softmax(log_evidence + np.log(probabilities)[:, None], axis=0)
    means = [[node.leaving_out_each_batch(row) for row in node.run.sample.values] for node in nodes]
    mcse = _jackknife_error(np.einsum("kb,kjb->jb", shares, means))

    posterior = shares.mean(axis=1)
    drawn = Sample(
        np.hstack([node.run.sample.values for node in nodes]),
        np.concatenate(
            [share * node.weights for share, node in zip(posterior, nodes, strict=True)]
        ),
    )
    return Run(
        drawn,
        effective_size(drawn, mcse),
        mcse,
        draws=len(drawn),
        warnings=tuple(linker.warnings.values()),
        components=posterior,
        components_mcse=_jackknife_error(shares),
    )


class _Linker:
    def __init__(self, sample_one: Callable[[Floats, Job], Run], job: Job, planned: int) -> None:
        self._sample_one = sample_one
        self._job = job
        self._planned = planned
        self._done = 0
        self._links = 0
        # By wording: many runs can fall short for the same reason.
        self.warnings: dict[str, PrecisionWarning] = {}

    def node(self, parameters: Floats, draws: int) -> _Node:
        def progress(done: float) -> None:
            self._job.progress((self._done + done) / (self._planned + self._links))

        job = replace(self._job, draws=max(draws, _LEAST_DRAWS), progress=progress)
        run = self._sample_one(parameters, job)
        self._done += 1
        self._note(*run.warnings)
        values = run.sample.values
        logs = np.log(np.maximum(values, _NEGLIGIBLE))
        # So small a share may have underflowed. The data cannot see it, so its logarithm
        # follows the prior's exponential tail.
        rows, columns = np.nonzero(values < _NEGLIGIBLE)
        logs[rows, columns] -= job.rng.exponential(1 / parameters[rows])
        return _Node(parameters, run, run.sample.all_weights, logs)

    def log_ratio(self, first: _Node, second: _Node) -> Floats:
        """log Z(second) - log Z(first), without one batch each time."""
        half = (second.parameters - first.parameters) / 2
        forward, forward_overlap = _log_mean(first, half)
        backward, backward_overlap = _log_mean(second, -half)
        if min(forward_overlap, backward_overlap) < _LEAST_OVERLAP:
            if self._links < _MAX_LINKS:
                self._links += 1
                halfway = np.sqrt(first.parameters * second.parameters)
                middle = self.node(halfway, self._job.draws // 4)
                return self.log_ratio(first, middle) + self.log_ratio(middle, second)
            self._note(
                PrecisionWarning(
                    "The priors of the mixture are too far apart to be weighed reliably. Do not "
                    "publish these figures; lower their concentration, or use each one alone."
                )
            )
        return forward - backward + _log_beta(first.parameters) - _log_beta(second.parameters)

    def _note(self, *warnings: PrecisionWarning) -> None:
        for warning in warnings:
            self.warnings.setdefault(warning.message.template, warning)


def _log_mean(node: _Node, powers: Floats) -> tuple[Floats, float]:
    """log E[prod p^powers], and the share of the draws that carry it."""
    logs = powers @ node.logs
    terms = np.exp(logs - logs.max())
    overlap = (node.weights @ terms) ** 2 / max(node.weights @ terms**2, 1e-300)
    means = np.maximum(node.leaving_out_each_batch(terms), 1e-300)
    return np.log(means) + logs.max(), float(overlap)


def _log_beta(parameters: Floats) -> float:
    from scipy.special import gammaln

    return float(gammaln(parameters).sum() - gammaln(parameters.sum()))


def _jackknife_error(estimates: Floats) -> Floats:
    return np.asarray(estimates.std(axis=-1) * np.sqrt(_BATCHES - 1))
