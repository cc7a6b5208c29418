"""Exact posteriors, computed without any code from the project."""

import functools
import itertools

import numpy as np
from scipy.linalg import toeplitz
from scipy.special import gammaln, logsumexp, softmax

TINY_REFERENCE = [[9, 3, 0], [2, 5, 4], [0, 1, 7]]


def compositions(total, parts):
    for cuts in itertools.combinations_with_replacement(range(total + 1), parts - 1):
        yield np.diff([0, *cuts, total])


def log_dirichlet_moment(shapes, powers):
    """log E[prod x^powers] along the first axis."""
    top = (gammaln(shapes + powers) - gammaln(shapes)).sum(axis=0)
    return top - gammaln((shapes + powers).sum(axis=0)) + gammaln(shapes.sum(axis=0))


def latent_tables(site, reference, reduction=1.0):
    """Every way to give the skeletons ages: its class totals, and its weight with P summed out."""
    shapes = reduction * (np.asarray(reference, dtype=float) + 1)
    rows = [list(compositions(count, shapes.shape[1])) for count in site]
    tables = [np.array(choice) for choice in itertools.product(*rows)]
    weights = [log_dirichlet_moment(shapes, t).sum() - gammaln(t + 1).sum() for t in tables]
    return np.array([table.sum(axis=0) for table in tables]), np.array(weights)


def dirichlet_posterior(site, reference, prior, reduction=1.0):
    """Mean, covariance and log evidence (up to a constant of the data), by enumeration."""
    totals, log_weights = latent_tables(site, reference, reduction)
    prior = np.asarray(prior, dtype=float)
    log_weights = log_weights + log_dirichlet_moment(prior[:, None], totals.T)
    weights = np.exp(log_weights - logsumexp(log_weights))
    shapes, size = prior + totals, prior.sum() + sum(site)
    mean = weights @ shapes / size
    second = ((shapes.T * weights) @ shapes + np.diag(weights @ shapes)) / (size * (size + 1))
    return mean, second - np.outer(mean, mean), logsumexp(log_weights)


def two_groups_means(stages, counts, reference, prior, one_site):
    """Two groups of skeletons, each in a single stage: the sum over their ages is a convolution.

    They make up one site, or two that share the reference. Gives the mean shares of each site.
    """
    shapes, prior = np.asarray(reference) + 1, np.asarray(prior)
    first, second = np.indices(np.add(counts, 1))[..., None]

    def rising(starts, together):
        if together:
            return gammaln(starts[0] + first + second)
        return gammaln(starts[0] + first) + gammaln(starts[1] + second)

    logs = rising([prior, prior], one_site) + rising(shapes[list(stages)], stages[0] == stages[1])
    logs -= gammaln(shapes.sum(axis=0) + first + second) + gammaln(first + 1) + gammaln(second + 1)
    logs -= logs[0, 0]
    # A constant for each skeleton changes nothing, and keeps the terms within floating point.
    logs -= logs[-1, -1].max() * (first + second) / sum(counts)
    factors, sizes = np.moveaxis(np.exp(logs), -1, 0), []
    for j, factor in enumerate(factors):
        weights = factor * functools.reduce(_convolved, np.delete(factors, j, axis=0))[::-1, ::-1]
        sizes.append([np.average(n[..., 0], weights=weights) for n in (first, second)])
    shares = prior + (np.sum(sizes, axis=1) if one_site else np.transpose(sizes))
    return shares / shares.sum(axis=-1, keepdims=True)


def _convolved(first, second):
    total = np.zeros_like(first)
    for shift, row in enumerate(first):
        total[shift:] += second[: len(first) - shift] @ np.triu(toeplitz(row))
    return total


def candidate_weights(site, reference, candidates, reduction=1.0):
    totals, log_weights = latent_tables(site, reference, reduction)
    evidence = np.exp(log_weights) @ np.prod(np.asarray(candidates) ** totals[:, None], axis=2)
    return evidence / evidence.sum()


def one_stage_candidate_weights(stage, count, reference, candidates):
    """The evidence is a moment of a sum of independent Beta variables: again a convolution."""
    shapes = np.asarray(reference) + 1
    n = np.arange(count + 1)[:, None]
    moments = gammaln(shapes[stage] + n) - gammaln(shapes.sum(axis=0) + n) - gammaln(n + 1)
    inside = n >= n.T
    evidence = []
    for p in candidates:
        total, *others = (moments + n * np.log(p)).T
        for other in others:
            total = logsumexp(np.where(inside, total + other[(n - n.T) * inside], -np.inf), axis=1)
        evidence.append(total[-1])
    return np.exp(evidence - logsumexp(evidence))


def hazard_coefficients(counts, design, reference, curves, rng, tables=30):
    """By importance sampling from the prior: draws, and their weights under each of some tables.

    `counts` and `design` have a row a group. `curves` are draws of the deaths at a design of 0.
    """
    coefficients = rng.standard_normal((design.shape[1], curves.shape[1]))
    alive = curves[::-1].cumsum(axis=0)[::-1]
    deaths = -np.diff(alive ** np.exp(design @ coefficients)[:, None], axis=1, append=0)
    drawn = np.stack([rng.dirichlet(column + 1, tables) for column in reference.T], axis=-1)
    logs = [np.einsum("gs,gsd->d", counts, np.log(table @ deaths)) for table in drawn]
    return coefficients, softmax(logs, axis=1)
