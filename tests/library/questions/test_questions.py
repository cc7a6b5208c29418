"""Derived quantities, and sites estimated together, against exact enumerations."""

import itertools

import numpy as np
import pytest
from oracles import TINY_REFERENCE, compositions, log_dirichlet_moment
from scipy.special import exp1, gammaln
from tolerances import SIGMAS, assert_within

import paleodem

AGES, PRIOR = [20, 40, 60], np.array([0.6, 1, 1.4])
SHAPES = np.array(TINY_REFERENCE) + 1.0


def allocations(site):
    return [np.array(rows) for rows in itertools.product(*(compositions(n, 3) for n in site))]


def log_weight(*tables):
    """Of one way to give ages to the skeletons of sites that share a reference."""
    own = (log_dirichlet_moment(PRIOR, t.sum(axis=0)) - gammaln(t + 1).sum() for t in tables)
    return log_dirichlet_moment(SHAPES, sum(tables)).sum() + sum(own)


@pytest.fixture(scope="module")
def tiny():
    return paleodem.estimate([3, 1, 2], TINY_REFERENCE, AGES, PRIOR, seed=1)


def test_life_table_by_hand():
    # One candidate, so that the structure is known.
    prior = paleodem.CandidatePrior([[0.2, 0.3, 0.5]])
    with pytest.warns(paleodem.PriorWarning):
        posterior = paleodem.estimate([3, 1, 2], TINY_REFERENCE, AGES, prior, seed=1)
    table = posterior.life_table(open_years=12)
    assert table.survivors.mean == pytest.approx([1, 0.8, 0.5])
    assert table.death_probability.mean == pytest.approx([0.2, 0.375, 1])
    assert table.expectancy.mean == pytest.approx([2 + 9 + 26, (3 + 16) / 0.8, 12])
    assert "12.0 years" in repr(table)


@pytest.mark.slow
def test_intervals_come_from_the_draws(tiny):
    older = tiny.draws[:, 1:].sum(axis=1)
    expected = np.quantile(older, [0.05, 0.95])
    for found in (tiny.survival(), tiny.merged([20, 40]), tiny.apply(lambda p: [0, 1 - p[0]])):
        assert found.quantile([0.05, 0.95])[:, 1] == pytest.approx(expected, abs=1e-4)
    with pytest.raises(paleodem.InputError, match="Keep its first limit"):
        tiny.merged([40, 60])


@pytest.mark.parametrize("first", [18, 25])
def test_merged_classes_start_where_the_first_does(tiny, first):
    with pytest.raises(paleodem.InputError, match="must start at 20"):
        tiny.merged([first, 60])


def test_age_given_stage_averages_over_the_structure_and_the_table(tiny):
    tables, rng, count = allocations([3, 1, 2]), np.random.default_rng(1), 200_000
    weights = np.exp([log_weight(table) for table in tables])
    drawn = np.array(tables)[rng.choice(len(tables), count, p=weights / weights.sum())]
    cells = rng.gamma(SHAPES + drawn)
    joint = cells / cells.sum(axis=1, keepdims=True) * rng.gamma(PRIOR + drawn.sum(axis=1))[:, None]
    exact = (joint / joint.sum(axis=2, keepdims=True)).mean(axis=0)
    for found, expected in zip(tiny.age_given_stage().values(), exact, strict=True):
        error = found.sd * (1 / found.sample.values.shape[1] + 1 / count) ** 0.5
        assert_within(found.mean, expected, SIGMAS * error)


@pytest.mark.slow
def test_a_site_that_no_structure_explains_is_flagged(estimated):
    assert estimated("antibes").check_fit().p_value > 0.1
    posterior = paleodem.estimate([0, 60, 0], np.multiply(TINY_REFERENCE, 50), AGES, PRIOR, seed=1)
    with pytest.warns(paleodem.FitWarning, match="does not fit"):
        assert posterior.check_fit().p_value < 0.01


def test_a_perfect_indicator_moves_the_prior_as_the_conjugate_formula_says():
    site, prior = np.array([30, 5, 5]), PRIOR / 3
    posterior = paleodem.estimate(site, np.eye(3) * 1e6, AGES, PRIOR, seed=1)
    mean, prior_sd = (PRIOR + site) / 43, np.sqrt(prior * (1 - prior) / 4)
    # The prior's moments may be simulated too, from no fewer than 10,000 draws.
    allowed = SIGMAS / 100 * (1 + np.abs(mean - prior) / prior_sd)
    assert_within(posterior.learning().shift, (mean - prior) / prior_sd, allowed)


def test_sites_share_the_error_of_their_reference():
    sites = [3, 1, 0], [2, 2, 1]
    pairs = list(itertools.product(*map(allocations, sites)))
    weights = np.exp([log_weight(*pair) for pair in pairs])
    weights /= weights.sum()
    shapes = PRIOR + np.array(pairs).sum(axis=2)
    total = shapes.sum(axis=2, keepdims=True)
    means = shapes / total
    gaps = means[:, 0] - means[:, 1]
    mean = weights @ gaps
    variance = weights @ (gaps**2 + (means * (1 - means) / (total + 1)).sum(axis=1)) - mean**2
    comparison = paleodem.compare_sites(sites, TINY_REFERENCE, AGES, PRIOR, seed=1)
    found = comparison.difference("1", "2")
    batches = np.array([found.sample.values[:, start::50] for start in range(50)])
    for values, expected in ((batches.mean(axis=2), mean), (batches.var(axis=2), variance)):
        assert_within(values.mean(axis=0), expected, SIGMAS * values.std(axis=0) / 7)
    assert found.probability_positive == pytest.approx((found.sample.values > 0).mean(axis=1))


@pytest.mark.parametrize("sampler", ["auto", "prior"])
def test_a_difference_is_the_first_site_less_the_second(sampler):
    # With a perfect indicator each posterior is a Dirichlet of total 8.
    sites = {"young": [4, 1, 0], "old": [0, 1, 4]}
    comparison = paleodem.compare_sites(
        sites, np.eye(3) * 1e6, AGES, PRIOR, seed=1, sampler=sampler
    )
    for survival, expected in ((False, [-0.5, 0, 0.5]), (True, [0, 0.5, 0.5])):
        gap = comparison.difference("old", "young", survival)
        # A fifth of the draws are effective at least, where they are not weighted.
        assert_within(gap.mean, expected, SIGMAS * gap.sd * (5 / gap.sample.kish_size) ** 0.5)
    table = comparison.to_frames()["Survival: old less young"]
    assert table["mean"].tolist() == gap.mean.tolist()
    assert (table["probability > 0"].iloc[1:] > 0.9).all()


def test_the_default_years_in_the_open_class_are_those_of_the_standard(tiny):
    # By hand, from the article's shares of deaths at 60-64 ... 75-79 and 80+. Past 80 the standard
    # is continued with a hazard of 0.155 that grows by 7% a year, whose integral is known.
    shares = np.array([0.097, 0.106, 0.108, 0.088, 0.096])
    past_80 = np.exp(0.155 / 0.07) * exp1(0.155 / 0.07) / 0.07
    years = shares @ [2.5, 7.5, 12.5, 17.5, 20 + past_80] / shares.sum()
    table = tiny.life_table()
    assert table.open_years == pytest.approx(years, abs=1e-3)
    assert table.expectancy.mean[-1] == pytest.approx(years, abs=1e-3)
    children = paleodem.estimate([3, 1, 2], TINY_REFERENCE, [0, 2, 8], PRIOR, draws=100, seed=1)
    assert children.life_table().open_years == 3


def test_a_comparison_needs_two_sites():
    with pytest.raises(paleodem.InputError, match="from 2 to"):
        paleodem.compare_sites(["antibes"])


def test_results_display_in_a_notebook_with_labels_as_text():
    reference = paleodem.Reference(TINY_REFERENCE, ages=AGES, stages=["<b>", "B", "C"])
    check = paleodem.estimate([3, 1, 2], reference, prior=PRIOR, seed=1).check_fit()
    assert "<table>" in check._repr_html_()
    assert "&lt;b&gt;" in check._repr_html_()
    (frame,) = check.to_frames().values()
    assert frame["observed"].to_dict() == {"<b>": 3, "B": 1, "C": 2}


def test_every_derived_quantity_uses_the_weights():
    # A perfect indicator and one skeleton in the last stage: the odds are 0.1 to 0.4.
    prior = paleodem.CandidatePrior([[0.6, 0.3, 0.1], [0.2, 0.4, 0.4]])
    with pytest.warns(paleodem.PriorWarning):
        posterior = paleodem.estimate([0, 0, 1], np.eye(3) * 1e6, AGES, prior, seed=1)
    life = posterior.life_table(open_years=10)
    for found in (posterior.survival(), life.survivors, posterior.merged([20, 40])):
        assert found.mean[1] == pytest.approx(0.2 * 0.4 + 0.8 * 0.8, abs=1e-4)
    assert posterior.apply(min).mean == pytest.approx([0.2 * 0.1 + 0.8 * 0.2], abs=1e-4)
    assert life.expectancy.mean[0] == pytest.approx(0.2 * 20 + 0.8 * 34, abs=1e-2)


def test_simulated_sites_have_the_size_of_a_fractional_one():
    posterior = paleodem.estimate([1.2, 1, 0.2], TINY_REFERENCE, AGES, PRIOR, draws=5000, seed=1)
    assert posterior.check_fit().predicted.mean.sum() == pytest.approx(2.4)
