"""Both samplers against answers known exactly."""

import numpy as np
import oracles
import pytest
from oracles import TINY_REFERENCE
from scipy import stats
from tolerances import SIGMAS, assert_mean, assert_quantiles, assert_sd, assert_within, batch_error

import paleodem
from paleodem.sampling import adaptive
from paleodem.sampling.likelihood import StageCounts
from paleodem.sampling.model import Model

TINY_CASES = {
    "ordinary": ([3, 1, 2], TINY_REFERENCE, [0.6, 1.0, 1.4], 1),
    "unseen stage": ([4, 0, 1], TINY_REFERENCE, [1, 1, 1], 0.5),
    "more classes than stages": ([4, 2], [[20, 9, 4, 2], [3, 8, 12, 25]], [0.4, 1, 2, 0.6], 1),
    "tiny parameters": ([3, 1, 2], TINY_REFERENCE, [0.02, 0.05, 0.01], 1),
    "tiny reduction": ([3, 1, 2], TINY_REFERENCE, [1, 2, 1], 0.02),
    "firm prior": ([3, 1, 2], TINY_REFERENCE, [2e4, 1e4, 3e4], 1),
}


@pytest.mark.parametrize("sampler", ["auto", "prior"])
@pytest.mark.parametrize("case", TINY_CASES)
def test_against_the_enumerated_latent_tables(case, sampler):
    site, reference, prior, reduction = TINY_CASES[case]
    mean, covariance, _ = oracles.dirichlet_posterior(site, reference, prior, reduction)
    posterior = paleodem.estimate(site, reference, None, prior, reduction, seed=2, sampler=sampler)
    assert_mean(posterior, mean)
    assert_sd(posterior, np.sqrt(np.diag(covariance)))
    products = (posterior.draws[:, :1] - mean[0]) * (posterior.draws - mean)
    found = posterior.correlation[0] * posterior.sd[0] * posterior.sd
    assert_within(found, covariance[0], SIGMAS * batch_error(posterior, products))


def test_a_perfect_indicator_gives_the_conjugate_dirichlet():
    site, prior = np.array([31.5, 0, 12.25]), np.array([0.5, 1.5, 2])
    posterior = paleodem.estimate(site, 3e6 * np.eye(3), prior=prior, seed=3)
    exact = stats.beta(site + prior, (site + prior).sum() - site - prior)
    assert_mean(posterior, exact.mean())
    levels = [0.05, 0.5, 0.95]
    assert_quantiles(posterior, levels, [exact.ppf(level) for level in levels])


class TwoReadings:
    """Another likelihood: two sets of skeletons, each with its own indicator and table."""

    def __init__(self, *parts):
        self.parts, self.work = parts, 0
        self.individuals = sum(part.individuals for part in parts)
        self.table_shapes = [part.table_shapes[0] for part in parts]

    def at(self, p, tables):
        self.fits = [part.at(p, [table]) for part, table in zip(self.parts, tables, strict=True)]
        return self

    def log_likelihood(self):
        return sum(fit.log_likelihood() for fit in self.fits)

    def expected_counts(self):
        by_class, by_cell = zip(*(fit.expected_counts() for fit in self.fits), strict=True)
        return sum(by_class), [cells[0] for cells in by_cell]


def test_another_likelihood_plugs_in():
    readings = [([3, 1, 2], TINY_REFERENCE), ([1, 3], [[12, 5, 1], [2, 6, 9]])]
    prior = np.array([0.6, 1, 1.4])
    (first, first_logs), (second, second_logs) = (oracles.latent_tables(*r) for r in readings)
    totals = (first[:, None] + second).reshape(-1, 3)
    logs = (first_logs[:, None] + second_logs).ravel()
    weights = np.exp(logs + oracles.log_dirichlet_moment(prior[:, None], totals.T))
    exact = weights @ (prior + totals) / weights.sum() / (prior.sum() + 10)

    parts = [StageCounts(np.array(site, float), np.array(table), 1) for site, table in readings]
    model = Model(paleodem.DirichletPrior(prior), TwoReadings(*parts))
    run = adaptive.sample(model, 100_000, np.random.default_rng(6), lambda done: None)
    assert_within(run.sample.mean, exact, SIGMAS * run.mcse)
