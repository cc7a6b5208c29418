"""The checks and indices of a posterior, on draws and tables whose answers are known."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy import optimize, stats
from tolerances import SIGMAS, assert_within

from paleodem.data.age_ranges import AgeRanges
from paleodem.evidence.product import Product
from paleodem.inference import planning
from paleodem.inference.deaths import usual_open_years
from paleodem.inference.request import Request
from paleodem.questions.cemetery import indices
from paleodem.questions.fit import reference_fit, region_check, stage_check
from paleodem.questions.sensitivity.reruns import Reruns
from paleodem.questions.shares.beta import approximate
from paleodem.questions.skeletons.ages import quantiles
from paleodem.sampling.sample import Sample


def problem_of(site, table):
    return planning.single(Request(site=site, reference=table, prior="uniform", seed=1))


@pytest.mark.parametrize(("first", "warns"), [(9, False), (12, False), (13, True), (0, True)])
def test_the_p_value_of_fit_is_a_binomial_tail_where_the_stages_are_known(first, warns):
    size, problem = 40_000, problem_of([first, 20 - first], [[9, 1], [1, 9]])
    joint = np.broadcast_to(np.array([[0.1, 0.26], [0.3, 0.34]])[..., None], (2, 2, size))
    p_value, simulated, warnings = stage_check.check_fit(problem, joint)
    counts = np.arange(21)
    exact = stats.binom(20, 0.36).pmf(counts) @ (np.abs(counts - 7.2) >= abs(first - 7.2))
    assert_within(p_value, exact, SIGMAS * (exact * (1 - exact) / size) ** 0.5)
    assert_within(simulated.mean, [7.2, 12.8], SIGMAS * (20 * 0.36 * 0.64 / size) ** 0.5)
    assert [f"p-value {p_value:.3f}" in str(one) and one.voids for one in warnings] == [
        True
    ] * warns


def test_with_three_stages_it_is_the_tail_of_pearsons_chi_square():
    size, shares = 40_000, np.array([0.1, 0.3, 0.6])
    joint = np.broadcast_to(shares[:, None, None] / 2, (3, 2, size))
    problem = problem_of([3, 2, 5], [[9, 1], [5, 5], [1, 9]])
    every = np.array([(a, b, 10 - a - b) for a in range(11) for b in range(11 - a)])
    gaps = stats.chisquare(every, 10 * shares, axis=1).statistic
    own = stats.chisquare([3, 2, 5], 10 * shares).statistic
    exact = stats.multinomial(10, shares).pmf(every) @ (gaps >= own - 1e-9)
    assert_within(stage_check.check_fit(problem, joint)[0], exact, SIGMAS * (exact / size) ** 0.5)
    assert stage_check.check_fit(problem, joint)[0] == stage_check.check_fit(problem, joint)[0]


@pytest.mark.parametrize("ages", [[0, 20, 50], [20, 80, 110]])
def test_where_no_standard_applies_the_open_class_is_as_long_as_the_one_before(ages):
    assert usual_open_years(np.array(ages)) == 15


def test_a_failed_prediction_blames_the_prior_only_if_some_ages_fit_well():
    """The site is beyond either class, so all of it goes to the first: a G test of two rows."""
    # A G of 2.0 on one degree of freedom has a p-value of 0.16, and 3.2 one of 0.07.
    for g, blamed in ((2.0, "prior"), (3.2, "reference")):

        def gap(count, g=g):
            table = [[count, 40 - count], [30.02, 10.02]]
            return stats.chi2_contingency(table, correction=False, lambda_=0).statistic - g

        count = optimize.brentq(gap, 30, 39)
        fit = reference_fit.check(np.array([count, 40 - count]), np.array([[30.0, 5], [10, 60]]))
        assert fit.deviance == pytest.approx(g, rel=1e-4)
        assert f"does not fit the {blamed}" in str(stage_check._misfit_after_all(fit, 0))


def ranges(*rows, adults=0):
    return AgeRanges(*np.array(rows, dtype=float).T, adults)


def test_the_indices_as_counted():
    closed = [(0, 10, 4), (10, 20, 6), (15, 25, 2), (30, 50, 7)]
    children, young, adults = 2 + 3, 2 + 6 + 1, 1 + 7
    mean_age = (4 * 5 + 6 * 15 + 2 * 20 + 7 * 40) / 19
    assert indices.counted(ranges(*closed), 18) == pytest.approx(
        (children / adults, young / (young + adults), mean_age)
    )
    more = indices.counted(ranges(*closed, (20, np.inf, 3), adults=4), 20)
    assert more == pytest.approx((children / 15, young / (young + 15), np.nan), nan_ok=True)
    # Some of these may be under 20.
    assert np.isnan(indices.counted(ranges(*closed, adults=4), 18)).all()
    assert np.isnan(indices.counted(ranges(*closed, (15, np.inf, 1)), 20)).all()


def test_the_beta_approximation_of_two_points():
    """0.2 or 0.6: mean 0.4 and variance 0.04, so Beta(2, 3)."""
    found = approximate(Sample(np.array([[0.2, 0.6], [0.5, 0.5]])))
    assert (found.a[0], found.b[0]) == pytest.approx((2, 3))
    assert np.isnan(found.a[1])
    for order, gap in ((3, found.third_moment_gap), (4, found.fourth_moment_gap)):
        ratio = stats.beta(2, 3).moment(order) / np.mean([0.2**order, 0.6**order])
        assert gap[0] == pytest.approx(ratio ** (1 / order) - 1)
    assert found.quantile(0.3)[0] == pytest.approx(stats.beta(2, 3).ppf(0.3))


def test_what_moves_and_what_stays_on_one_side_of_the_standard():
    noise = np.linspace(-1, 1, 1001)
    first, second = (Sample(np.add.outer(means, noise)) for means in ([2, -2, 0, 2], [3, -4, 0, 0]))
    second = Sample(second.values + noise / 100)
    third = Sample(first.values + 0.1)
    variants = [
        SimpleNamespace(problem=SimpleNamespace(standard=SimpleNamespace(mean=np.zeros(4))))
    ]
    estimates = [SimpleNamespace(shares=shares) for shares in (first, second, third)]
    assert Reruns(variants, estimates).shift == pytest.approx(
        np.array([1, 2, 0.1, 2]) / noise.std()
    )
    sides = Reruns(variants, estimates[:2]).against_standard
    assert sides == ("above", "below", "compatible", "depends")


def test_a_skeletons_age_is_bayes_rule_averaged_over_the_draws():
    rng = np.random.default_rng(1)
    likelihoods, shares = rng.random((2, 5, 3)), rng.dirichlet([1, 1, 1], (2, 4))
    joint = likelihoods[:, :, None] * shares[:, None]
    expected = (joint / joint.sum(axis=3, keepdims=True)).mean(axis=(0, 2))
    evidence = SimpleNamespace(likelihoods=likelihoods)
    assert Product.posterior_ages(evidence, shares.swapaxes(1, 2)) == pytest.approx(expected)
    edges, levels = np.array([20.0, 30, 70]), np.array([0.01, 0.25, 0.75])
    found = quantiles(np.array([[0.5, 0.5]]), edges, levels)
    assert found[:, 0] == pytest.approx([20, 24.5, 49.5])


@pytest.mark.parametrize(
    ("gaps", "tests", "words"),
    [
        ([2.7, -2.7], 1, "in years: a, +4; b, -7. That"),
        ([0.5, -3.1, 2.7], 3, "in years: b, -7. That"),
        ([0.5, -2.8, 2.7], 3, None),
    ],
)
def test_the_regions_p_value_has_bonferronis_bound(gaps, tests, words):
    found = region_check.Disagreement(list("abc"), None, None, np.array(gaps))
    assert found.p_value == pytest.approx(2 * tests * stats.norm.sf(np.abs(gaps).max()))
    said = found.warnings(lambda: np.array([4.4, -6.6, 3]))
    assert [words in str(one) and not one.voids for one in said] == [True] * bool(words)
