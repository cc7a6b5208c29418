"""The posterior under a mixture of Dirichlet priors.

Each component is sampled alone, so no chain has to travel between them. Their weights need the
ratios of their evidences, which bridge sampling gives (Meng and Wong, 1996): with D the log
ratio of two priors' densities, Z1 / Z0 = E0[exp(D / 2)] / E1[exp(-D / 2)]. Posteriors that
overlap too little are linked through priors halfway between. Each site has a component of
its own, and each stratum weighs the components for itself.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np
from numpy.typing import NDArray

from paleodem.core.arrays import Floats
from paleodem.core.errors import PrecisionWarning
from paleodem.core.language import Advice
from paleodem.sampling.model import Job, Run, effective_size
from paleodem.sampling.sample import Sample

# These divide every number of chains, so that each batch holds whole chains and is independent.
_BATCHES, _BATCHES_IN_A_STRATUM = 50, 4
_LEAST_DRAWS = 1000
_LEAST_OVERLAP = 0.1
_MAX_LINKS = 40
_NEGLIGIBLE = 1e-30


@dataclass(frozen=True)
class _Node:
    """The posterior under one choice of Dirichlet prior for each site.

    `parameters` is (site, class), and `logs` holds the logarithms of the shares that `run` drew, as
    (class of each site in turn, draw).
    """

    parameters: Floats
    run: Run
    logs: Floats

    @cached_property
    def _batches(self) -> tuple[NDArray[np.intp], int]:
        """The index of each draw's jackknife batch, and the number of batches in a stratum."""
        strata = self.run.versions()
        count = _BATCHES_IN_A_STRATUM if strata.any() else _BATCHES
        return strata * count + np.arange(len(strata)) % count, count

    def leaving_out_each_batch(self, terms: Floats) -> Floats:
        """Return jackknife posterior means of `terms`, one a draw, as (stratum, batch left out)."""
        batch, count = self._batches
        weights = self.run.sample.all_weights
        sums = (np.bincount(batch, part).reshape(-1, count) for part in (weights * terms, weights))
        top, bottom = (by_batch.sum(axis=1, keepdims=True) - by_batch for by_batch in sums)
        return np.asarray(top / np.maximum(bottom, 1e-300))


def sample(
    components: Sequence[Floats],
    probabilities: Floats,
    sample_one: Callable[[Floats, Job], Run],
    job: Job,
) -> Run:
    """Return the posterior under a mixture of Dirichlet priors, with each one's probability.

    `components` are the priors' parameters, and `probabilities` their prior probabilities.
    `sample_one` samples the posterior under Dirichlet parameters given as (site, class).
    """
    from scipy.special import softmax

    choices = np.array(list(product(range(len(components)), repeat=job.sites)))
    linker = _Linker(sample_one, job, planned=len(choices))
    draws = job.draws * len(components) // len(choices)
    nodes = [linker.node(parameters, draws) for parameters in np.array(components)[choices]]
    log_evidence = [np.zeros_like(nodes[0].leaving_out_each_batch(nodes[0].logs[0]))]
    for rank, choice in enumerate(choices[1:], 1):
        # An earlier node, which differs for one site only.
        near = rank - len(components) ** int(np.flatnonzero(choice[::-1])[0])
        log_evidence.append(log_evidence[near] + linker.log_ratio(nodes[near], nodes[rank]))
    # Of shape (node, stratum, batch left out): the spread over the last is the jackknife's error.
    shares = softmax(
        np.array(log_evidence) + np.log(probabilities)[choices].sum(1)[:, None, None], axis=0
    )
    means = [[node.leaving_out_each_batch(row) for row in node.run.sample.values] for node in nodes]
    mcse = _jackknife_error(np.einsum("ksb,kjsb->jsb", shares, means))
    by_site = np.einsum("ksb,kic->icsb", shares, np.eye(len(components))[choices])

    posterior = shares.mean(axis=2)
    runs = [node.run for node in nodes]
    weights = (w[r.versions()] * r.sample.all_weights for w, r in zip(posterior, runs, strict=True))
    pooled = Sample(np.hstack([run.sample.values for run in runs]), np.concatenate([*weights]))
    return Run(
        pooled,
        effective_size(pooled, mcse),
        mcse,
        draws=len(pooled),
        warnings=tuple(linker.warnings.values()),
        components=np.array([by_site.mean(axis=3).mean(axis=2), _jackknife_error(by_site)]),
        states=_mixed([run.states for run in runs if run.states is not None], posterior),
    )


def _mixed(states: Sequence[Floats], shares: Floats) -> Floats | None:
    """Return draws of the mixture, taken from each run's `states` in proportion to its share.

    Each array of `states`, and the result, is (stratum, component of p, draw). `shares` is (run,
    stratum). The result is None if no run kept any states.
    """
    if not states:
        return None
    count = min(run_states.shape[2] for run_states in states)
    places = (np.arange(count) + 0.5) / count
    source = (shares.cumsum(axis=0)[:-1, :, None] < places).sum(axis=0)
    stacked = np.array([run_states[..., :count] for run_states in states])
    return np.asarray(np.take_along_axis(stacked, source[None, :, None], axis=0)[0])


class _Linker:
    """A sampler of posteriors under Dirichlet priors, which bridges them to compare evidences."""

    def __init__(self, sample_one: Callable[[Floats, Job], Run], job: Job, planned: int) -> None:
        self._sample_one = sample_one
        self._job = job
        self._planned = planned
        self._done = 0
        self._links = 0
        # By wording: many runs can fall short for the same reason.
        self.warnings: dict[str, PrecisionWarning] = {}

    def node(self, parameters: Floats, draws: int) -> _Node:
        """Sample and return the posterior under the Dirichlet `parameters`, as (site, class)."""

        def progress(done: float) -> None:
            self._job.progress((self._done + done) / (self._planned + self._links))

        job = replace(self._job, draws=max(draws, _LEAST_DRAWS), progress=progress)
        run = self._sample_one(parameters, job)
        self._done += 1
        self._keep_warnings(*run.warnings)
        values = run.sample.values[: parameters.size]
        logs = np.log(np.maximum(values, _NEGLIGIBLE))
        # So small a share may have underflowed. The data cannot see it, so its logarithm
        # follows the prior's exponential tail.
        rows, columns = np.nonzero(values < _NEGLIGIBLE)
        logs[rows, columns] -= job.rng.exponential(1 / parameters.ravel()[rows])
        return _Node(parameters, run, logs)

    def log_ratio(self, first: _Node, second: _Node) -> Floats:
        """Return log(evidence of `second` / evidence of `first`), as (stratum, batch left out).

        Posteriors that overlap too little are linked through a new one, halfway between them.
        """
        half = (second.parameters - first.parameters) / 2
        forward, forward_overlap = _log_mean(first, half)
        backward, backward_overlap = _log_mean(second, -half)
        if min(forward_overlap, backward_overlap) < _LEAST_OVERLAP:
            if self._links < _MAX_LINKS:
                self._links += 1
                halfway = np.sqrt(first.parameters * second.parameters)
                middle = self.node(halfway, self._job.draws // 4)
                return self.log_ratio(first, middle) + self.log_ratio(middle, second)
            self._keep_warnings(
                PrecisionWarning(
                    "The priors of the mixture are too far apart to be weighed reliably. Do not "
                    "publish these figures; {advice}.",
                    advice=Advice(
                        "lower their concentration, or use each one alone", "choose another `prior`"
                    ),
                ).voiding()
            )
        return forward - backward + _log_beta(first.parameters) - _log_beta(second.parameters)

    def _keep_warnings(self, *warnings: PrecisionWarning) -> None:
        for warning in warnings:
            self.warnings.setdefault(warning.message.template, warning)


def _log_mean(node: _Node, powers: Floats) -> tuple[Floats, float]:
    """Return the log posterior mean of prod(p ** powers), and the share of draws that carry it.

    The first result is (stratum, batch left out).
    """
    logs = powers.ravel() @ node.logs
    terms = np.exp(logs - logs.max())
    weights = node.run.sample.all_weights
    overlap = (weights @ terms) ** 2 / max(weights @ terms**2, 1e-300)
    means = np.maximum(node.leaving_out_each_batch(terms), 1e-300)
    return np.log(means) + logs.max(), float(overlap)


def _log_beta(parameters: Floats) -> float:
    """Return the log normalising constant of the Dirichlet `parameters`, summed over the sites."""
    from scipy.special import gammaln

    return float(gammaln(parameters).sum() - gammaln(parameters.sum(axis=1)).sum())


def _jackknife_error(estimates: Floats) -> Floats:
    """Return the jackknife standard error of a mean over independent strata.

    `estimates` is (..., stratum, batch left out).
    """
    *_, strata, batches = estimates.shape
    return np.asarray(np.sqrt(estimates.var(axis=-1).mean(axis=-1) * (batches - 1) / strata))
