"""The likelihood and its sampling, against computations that share no code with them."""

import itertools
import math

import numpy as np
import pytest
from collections_of_bones import LIMITS, ages_from
from scipy import integrate, special, stats
from tolerances import SIGMAS, assert_mean, assert_within

import paleodem
from paleodem.api.posterior import estimate_of
from paleodem.data.skeletons import Scores
from paleodem.data.stages import Stages
from paleodem.traits import fitting
from paleodem.traits.latent import GRID, Layout, Reading, Steps

# A trait of three scores that follows b, and two of two and three scores in a group.
LAYOUT = Layout(np.array([0, 0, 1, 2, 2]), np.array([0, 0, 1, 1, 1]), 20, 90)
AGEING = [0.1, -0.2, -0.4, 0.3, 0, 0, 0, 0, 0]
SPREAD, INTERCEPTS, SLOPES = -0.2, [1, -1, 0.3, 0.8, -1.5], [1.5, 2, -1, 2.5, 1]
VECTOR = np.array([*AGEING, SPREAD, *INTERCEPTS, *SLOPES])
STEPS_OF = [[0, 1], [2], [3, 4]]


def steps(patterns):
    scores = [
        Scores(
            Stages([str(score) for score in range(len(own) + 1)]),
            np.eye(len(own) + 2)[:, 1:],
            np.array([0 if score is None else score + 1 for score in column]),
        )
        for own, column in zip(STEPS_OF, zip(*patterns, strict=True), strict=True)
    ]
    return Steps.of(scores, len(patterns))


def likelihood(patterns, age):
    reading = Reading(LAYOUT, VECTOR, steps(patterns))
    given_age = LAYOUT.given_age(np.array(AGEING), np.array([age]))[0]
    return reading.likelihood @ given_age * np.exp(reading.log_scale)


def chance(trait, score, b):
    if score is None:
        return 1
    passes = [0.005 + 0.99 * special.expit(INTERCEPTS[k] + SLOPES[k] * b) for k in STEPS_OF[trait]]
    return math.prod(passes[:score]) * (1 - passes[score] if score < len(passes) else 1)


@pytest.mark.parametrize("pattern", [(0, 1, 2), (2, None, 1), (None, 0, 0), (1, None, None)])
@pytest.mark.parametrize("age", [30, 70])
def test_the_likelihood_is_the_double_integral_of_the_documentation(pattern, age):
    def scaled(years):
        return 2 * np.log((years + 1) / 21) / np.log(91 / 21) - 1

    usual, sd, own = scaled(np.linspace(20, 90, 30)), special.expit(-0.4), special.expit(SPREAD)
    mean = 0.1 + np.exp(-0.2) * np.sqrt(1 - sd**2) * (scaled(age) - usual.mean()) / usual.std()
    b, local = np.linspace(-7, 7, 401)[:, None], np.linspace(-7, 7, 401)
    density = stats.norm.pdf(b, mean, sd * np.exp(0.3 * scaled(age))) * chance(0, pattern[0], b)
    density = density * stats.norm.pdf(local, b * np.sqrt(1 - own**2), own)
    density *= chance(1, pattern[1], local) * chance(2, pattern[2], local)
    expected = integrate.simpson(integrate.simpson(density, x=local), x=local)
    # The grid stops at 4, more than five SDs from either mean.
    assert likelihood([pattern], age)[0] == pytest.approx(expected, rel=1e-5)


def test_the_patterns_exhaust_the_probability_and_a_missing_score_is_their_sum():
    every = likelihood(list(itertools.product(range(3), range(2), range(3))), 45).reshape(3, 2, 3)
    assert every.sum() == pytest.approx(1)
    assert likelihood([(1, None, 2)], 45)[0] == pytest.approx(every[1, :, 2].sum())


def test_a_long_scale_has_fewer_slips_at_each_step():
    layout = Layout(np.array([0] * 4 + [1] * 8), np.zeros(12, dtype=int), 20, 90)
    never = layout.parts(np.array([*AGEING, *[-99] * 12, *[0] * 12], dtype=float))
    assert layout.passing(never)[:, 0] == pytest.approx([0.005] * 4 + [0.005 / 4] * 8)


def test_the_gradient_is_that_of_the_likelihood():
    sample = fitting.Sample(steps([(0, 1, 2), (2, None, 1)]), np.array([30.0, 70]), np.ones(2))
    by_differences = [
        np.subtract(*(fitting._gradients(LAYOUT, VECTOR + d, sample)[0] for d in (h, -h))) / 2e-5
        for h in 1e-5 * np.eye(len(VECTOR))
    ]
    found = fitting._gradients(LAYOUT, VECTOR, sample)[1]
    assert_within(found, np.transpose(by_differences), 1e-4)


def test_a_mean_beyond_the_grid_stays_at_its_edge():
    extreme = np.array([-3, 1, -6, 0, 0, 0, 0, 0, 0.0])
    assert LAYOUT.given_age(extreme, np.array([20.0])) @ GRID == pytest.approx(-4, abs=1e-6)


@pytest.mark.parametrize("size", [12, 300])
def test_the_posterior_is_the_mixture_of_each_versions_own(population, model, size):
    """By quadrature over the share of two classes. At 300, skeletons are pooled into types."""
    rng = np.random.default_rng(3)
    site = population.skeletons(ages_from([3, 2, 1, 1, 1, 1, 1], size, rng), rng, missing=0.5)
    posterior = paleodem.estimate_traits(site, model, [20, 50], "uniform", seed=1)
    problem, run = estimate_of(posterior).problem, estimate_of(posterior).run
    evidence, p = problem.evidence.product, np.linspace(0, 1, 2001)[1:-1]
    within = evidence.cells.in_class * run.states[0, :, 0]
    young, old = np.moveaxis(evidence.likelihoods @ (within.T / within.sum(axis=1)), -1, 0)
    power = 1200 / (1200 + size)
    logs = np.array(
        [
            np.log(np.outer(p, a) + np.outer(1 - p, b)).sum(axis=1)
            for a, b in zip(young, old, strict=True)
        ]
    )
    density = special.softmax(power * logs, axis=1).mean(axis=0)
    mean, sd = density @ p, np.sqrt(density @ p**2 - (density @ p) ** 2)
    # Pooling is allowed a fiftieth of an SD.
    pooling = sd / 50 * (size > 64)
    assert_mean(posterior, [mean, 1 - mean], pooling)
    assert_within(posterior.sd[0], sd, pooling + SIGMAS * posterior.mcse[0])


def test_a_lone_skeleton_has_the_prior_mean_times_its_likelihood(model, site):
    posterior = paleodem.estimate_traits(site[:1], model, LIMITS, "uniform", seed=1)
    problem, run = estimate_of(posterior).problem, estimate_of(posterior).run
    cells = problem.evidence.product.cells.in_class
    within = cells * run.states[0, :, 0]
    by_class = problem.evidence.product.likelihoods[:, 0] @ (within.T / within.sum(axis=1))
    expected = (by_class / by_class.sum(axis=1, keepdims=True)).mean(axis=0)
    found = posterior.skeletons()[list(posterior.classes)].iloc[0]
    # A probability varies by less than a half, over the draws that are kept.
    assert_within(found, expected, SIGMAS * 0.5 / np.sqrt(run.states[:, 0].size))


@pytest.mark.slow
def test_the_monte_carlo_error_is_the_spread_over_seeds(model, site):
    runs = [paleodem.estimate_traits(site, model, draws=4000, seed=seed) for seed in range(60)]
    ratios = np.std([one.mean for one in runs], axis=0, ddof=1) / np.mean(
        [one.mcse for one in runs], axis=0
    )
    assert_within(ratios, 1, SIGMAS / np.sqrt(2 * 59))
