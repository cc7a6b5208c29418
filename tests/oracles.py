"""Exact posteriors, computed without any code from the project."""

import itertools

import numpy as np
from scipy.special import gammaln, logsumexp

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


def one_stage_mean(stage, count, reference, prior):
    """When all skeletons share a stage, the sum over their ages is a convolution."""
    shapes = np.asarray(reference) + 1
    n = np.arange(count + 1)[:, None]
    logs = gammaln(prior + n) + gammaln(shapes[stage] + n)
    logs -= gammaln(shapes.sum(axis=0) + n) + gammaln(n + 1)
    factors = np.exp(logs - logs[0] - (logs[-1] - logs[0]).max() * n / count).T
    means = []
    for j, factor in enumerate(factors):
        others = np.ones(1)
        for other in np.delete(factors, j, axis=0):
            others = np.convolve(others, other)[: count + 1]
        weights = factor * others[::-1]
        means.append((prior[j] + weights @ n[:, 0] / weights.sum()) / (prior.sum() + count))
    return np.array(means)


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
