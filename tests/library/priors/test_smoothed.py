import numpy as np
import oracles
import pytest
from oracles import TINY_REFERENCE
from published import AGES_7, AGES_13, STANDARD_13_PARAMETERS
from scipy.optimize import minimize
from tolerances import SIGMAS, assert_mean, assert_sd, assert_within, values

import paleodem
from paleodem import InputError, PriorWarning, SmoothedPrior, make_prior

# Good to 0.001, from long runs of two other algorithms.
LONG_RUNS = {
    "antibes": (
        ".0890 .0656 .0636 .0641 .0645 .0669 .0720 .0805 .0889 .0944 .0941 .0757 .0809",
        ".0475 .0266 .0230 .0218 .0243 .0237 .0243 .0233 .0240 .0224 .0255 .0241 .0409",
    ),
    "frenouville-merovingian": (
        ".2749 .1217 .0815 .0599 .0398 .0385 .0414 .0482 .0557 .0619 .0634 .0524 .0607",
        ".0554 .0263 .0200 .0168 .0175 .0154 .0152 .0149 .0159 .0149 .0166 .0156 .0301",
    ),
    "lisieux": (
        ".2099 .1134 .0834 .0675 .0536 .0519 .0541 .0592 .0644 .0674 .0666 .0532 .0556",
        ".0524 .0306 .0231 .0195 .0205 .0188 .0185 .0169 .0166 .0148 .0168 .0160 .0269",
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("site", LONG_RUNS)
def test_long_run_values(estimated, site):
    posterior = estimated(site, prior="smoothed")
    assert_mean(posterior, values(LONG_RUNS[site][0]), 0.001)
    assert_sd(posterior, values(LONG_RUNS[site][1]), 0.001)
    assert posterior.ess.min() >= 20_000


def test_article_correlation_of_the_first_two_classes(estimated):
    """Printed +0.123; long runs give -0.16, to two digits."""
    posterior = estimated("frenouville-merovingian", prior="smoothed")
    assert_within(posterior.correlation[0, 1], -0.16, 0.005 + SIGMAS / np.sqrt(posterior.ess.min()))


def test_parameters_that_keep_the_standard_as_the_mean():
    prior = make_prior("smoothed", AGES_13)
    expected = values(".964 .481 .637 .661 .952 .671 .982 .855 1.485 1.467 1.897 .621 1.326")
    assert_within(prior.parameters, expected, 0.0005)
    np.testing.assert_allclose(prior.mean, STANDARD_13_PARAMETERS / 13)


@pytest.mark.parametrize("sampler", ["auto", "prior"])
def test_against_enumeration_averaged_over_the_prior(sampler):
    site, matrix = [3, 1, 2], np.array([[0.7, 0.2, 0.1], [0.2, 0.6, 0.2], [0.1, 0.2, 0.7]])
    ages = np.random.default_rng(1).dirichlet([0.6, 1, 1.4], 20_000) @ matrix
    weights = oracles.candidate_weights(site, TINY_REFERENCE, ages)
    expected = weights @ ages
    error = np.sqrt(weights**2 @ (ages - expected) ** 2)
    prior = SmoothedPrior(matrix @ [0.6, 1, 1.4], weights=[0.2, 0.1])
    posterior = paleodem.estimate(site, TINY_REFERENCE, prior=prior, seed=1, sampler=sampler)
    assert_within(posterior.mean, expected, SIGMAS * np.hypot(error, posterior.mcse))


def test_a_mean_out_of_reach_gets_the_nearest_one_and_a_warning():
    wanted = np.array([0.05, 0.05, 0.6, 0.1, 0.1, 0.1])
    prior = SmoothedPrior(6 * wanted)

    def distance(shares):
        return ((prior.matrix @ shares - wanted) ** 2 / wanted).sum()

    bounds, whole = [(0.25 * w, 1) for w in wanted], {"type": "eq", "fun": lambda s: s.sum() - 1}
    nearest = minimize(distance, wanted, bounds=bounds, constraints=whole, tol=1e-12).x
    np.testing.assert_allclose(prior.parameters, 6 * nearest, atol=1e-4)
    with pytest.warns(
        PriorWarning, match=f"differs by up to {np.abs(prior.mean - wanted).max():.2g}"
    ):
        paleodem.estimate("loisy", prior=prior, draws=1000, seed=1)


@pytest.mark.parametrize("classes", [2, 3, 4, 7, 40, 100])
def test_equal_shares_stay_equal_even_where_the_average_is_singular(classes):
    prior = SmoothedPrior(np.ones(classes))
    np.testing.assert_allclose(prior.parameters, 1)
    assert prior.warnings == ()


def test_the_articles_weights_on_ten_year_classes_warn():
    assert "five-year classes" in str(make_prior("smoothed", AGES_7).warnings[0])
    assert make_prior("smoothed", AGES_7, smoothing=[0.2]).warnings == ()


@pytest.mark.parametrize("weights", [[0.3, 0.2], [-0.1]])
def test_bad_weights(weights):
    with pytest.raises(InputError, match="`smoothing`"):
        SmoothedPrior([1, 1, 1], weights)
