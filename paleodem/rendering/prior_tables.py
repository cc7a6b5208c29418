"""The tables that present a prior, and what the data say of its parts."""

import numpy as np

from paleodem.core.language import Message, joined
from paleodem.inference.problem import Problem
from paleodem.priors import false_precision
from paleodem.priors.candidates import CandidatePrior
from paleodem.priors.dirichlet import DirichletPrior
from paleodem.priors.mixture import MixturePrior
from paleodem.priors.smoothed import SmoothedPrior
from paleodem.rendering import table_names
from paleodem.rendering.estimate_tables import class_column
from paleodem.rendering.table import Column, Table, numeric
from paleodem.sampling.model import Run
from paleodem.sampling.sample import Sample

_BEST_SHOWN = 10


def definition(problem: Problem) -> Table:
    prior = problem.prior
    title = Message("Prior: {title}", title=prior.title)
    columns = []
    if isinstance(prior, DirichletPrior | SmoothedPrior):
        columns = [numeric(Message("parameter"), prior.parameters, ".6g")]
    if isinstance(prior, SmoothedPrior):
        weights = joined([Message("{value:g}", value=one) for one in prior.weights], " / ")
        title = Message("{title}; weights {weights}", title=title, weights=weights)
    if isinstance(prior, MixturePrior):
        columns = [
            numeric(Message("component {rank}", rank=rank), component.parameters, ".6g")
            for rank, component in enumerate(prior.components, 1)
        ]
    mean = numeric(Message("prior mean"), prior.mean, ".4f")
    return Table(title, [class_column(problem), *columns, mean], name=table_names.PRIOR)


def findings(problem: Problem, run: Run, dirichlet: Sample | None) -> list[Table]:
    if isinstance(problem.prior, MixturePrior):
        return [_components(problem.prior, run)]
    if isinstance(problem.prior, CandidatePrior) and dirichlet is not None:
        return [_ranges(problem, run.sample, dirichlet), _best_candidates(problem, run.sample)]
    return []


def _components(prior: MixturePrior, run: Run) -> Table:
    assert run.components is not None
    return Table(
        Message("Probability of each component of the mixture"),
        [
            numeric(Message("component"), range(1, len(prior.components) + 1), "g"),
            Column(Message("description"), [component.title for component in prior.components]),
            numeric(Message("prior"), prior.probabilities, ".3f"),
            numeric(Message("posterior"), run.components[0], ".3f"),
            numeric(Message("MC error"), run.components[1], ".4f"),
        ],
        name=table_names.MIXTURE,
    )


def _ranges(problem: Problem, posterior: Sample, dirichlet: Sample) -> Table:
    least, greatest = false_precision.envelope(posterior)
    low, high = dirichlet.quantile(np.array([0.25, 0.75]))
    outside = false_precision.outside(posterior, dirichlet)
    return Table(
        Message("Range of the candidates, against the posterior under a Dirichlet prior"),
        [
            class_column(problem),
            numeric(Message("least"), least, ".3f"),
            numeric(Message("greatest"), greatest, ".3f"),
            numeric("Dirichlet 25%", low, ".3f"),
            numeric("Dirichlet 75%", high, ".3f"),
            Column(
                Message("outside"), [Message("yes") if out else Message("no") for out in outside]
            ),
        ],
    )


def _best_candidates(problem: Problem, posterior: Sample) -> Table:
    best = np.argsort(-posterior.all_weights, kind="stable")[:_BEST_SHOWN]
    by_class = zip(problem.classes.labels, posterior.values[:, best], strict=True)
    return Table(
        Message(
            "Best-supported candidates (the weight rests in effect on {effective:.1f} of {count})",
            effective=posterior.kish_size,
            count=len(posterior),
        ),
        [
            numeric(Message("candidate"), best + 1, "g"),
            numeric(Message("probability"), posterior.all_weights[best], ".4f"),
            *(numeric(label, shares, ".3f") for label, shares in by_class),
        ],
    )
