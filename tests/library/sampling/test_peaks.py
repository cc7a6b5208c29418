"""Sites whose posterior has several peaks, with deep valleys between them."""

import numpy as np
import oracles
import pandas as pd
import pytest
from published import STANDARD_13_PARAMETERS
from scipy import stats
from tolerances import SIGMAS, assert_mean, assert_within

import paleodem
from paleodem.reading import bundled
from paleodem.sampling import adaptive, peaks
from paleodem.sampling.target import State

LISBON = bundled.references()["Lisb5x13"].reference.counts


def exact(stages, counts, one_site=True):
    return oracles.two_groups_means(stages, counts, LISBON, STANDARD_13_PARAMETERS, one_site)


def site_of(stages, counts):
    return np.bincount(stages, counts, minlength=5)


def test_the_convolution_agrees_with_the_enumeration():
    table, prior = oracles.TINY_REFERENCE, [0.6, 1, 1.4]
    found = oracles.two_groups_means((0, 2), (3, 2), table, prior, one_site=True)
    np.testing.assert_allclose(found, oracles.dirichlet_posterior([3, 0, 2], table, prior)[0])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("stages", "counts"),
    [((4, 0), (100, 0)), ((2, 0), (100, 0)), ((0, 4), (100, 100)), ((1, 3), (48, 53))],
)
def test_the_peaks_of_a_site_get_their_exact_weights(stages, counts):
    expected = exact(stages, counts)
    assert np.sort(expected)[-2] > 0.05, "the case must have two peaks"
    posterior = paleodem.estimate(site_of(stages, counts), "Lisb5x13", seed=4, progress=False)
    assert posterior.ess.min() >= 20_000
    assert_mean(posterior, expected)


@pytest.mark.slow
@pytest.mark.parametrize("stages", [(4, 0), (4, 4), (2, 4)])
def test_so_do_those_of_two_sites_that_share_a_reference(stages):
    counts = (100, 60)
    sites = {name: site_of([stages[k]], [counts[k]]) for k, name in enumerate("ab")}
    comparison = paleodem.compare_sites(sites, "Lisb5x13", seed=4)
    for name, expected in zip(sites, exact(stages, counts, one_site=False), strict=True):
        shares = comparison.shares(name)
        # Without a warning, 20,000 draws at least are effective.
        assert_within(shares.mean, expected, SIGMAS * shares.sd / 20_000**0.5)


@pytest.mark.parametrize(
    "prior", ["curve", paleodem.SmoothedPrior([0.5, 0.5], [0.05])], ids=["curve", "smoothed"]
)
def test_so_do_those_of_any_prior(prior):
    """The oracle weights draws of the prior by their exact likelihood."""
    site, table = [0, 70], [[13, 14], [1, 1]]
    posterior = paleodem.estimate(site, table, [20, 50], prior, seed=4)
    young = posterior.prior.draw(400_000, np.random.default_rng(1))[0]
    grid = np.linspace(0, 1, 4001)
    likelihoods = oracles.candidate_weights(site, table, np.column_stack([grid, 1 - grid]))
    weights = np.interp(young, grid, likelihoods)
    weights /= weights.sum()
    low, valley, high = np.histogram(young, [0, 0.4, 0.6, 1], weights=weights)[0]
    assert valley < 1e-4 < 0.05 < min(low, high)
    mean = weights @ young
    error = np.sqrt(weights**2 @ (young - mean) ** 2 + posterior.mcse[0] ** 2)
    assert_within(posterior.mean[0], mean, SIGMAS * error)


@pytest.mark.slow
@pytest.mark.parametrize("prior", ["smoothed", "curve"])
def test_a_mass_grave_converges_under_the_other_priors(prior):
    posterior = paleodem.estimate([0, 0, 300, 0, 0], "Lisb5x13", prior=prior, seed=1)
    assert posterior.ess.min() >= 20_000


@pytest.mark.slow
@pytest.mark.parametrize("prior", ["preindustrial", "curve"])
def test_so_does_one_that_has_traits(prior):
    alike = pd.DataFrame({"PSY01": [1] * 300, "IAS01": 1, "CLV01": 1, "L4SS": 0})
    assert paleodem.estimate_traits(alike, prior=prior, seed=1).ess.min() >= 8000


@pytest.mark.slow
def test_error_bars_on_the_weights_match_the_errors_over_seeds():
    stages, counts, seeds = (0, 4), (100, 100), 30
    expected = exact(stages, counts)
    site, heaviest = site_of(stages, counts), expected.argmax()
    runs = [paleodem.estimate(site, "Lisb5x13", draws=5000, seed=seed) for seed in range(seeds)]
    errors = np.array([((run.mean - expected) / run.mcse)[heaviest] for run in runs])
    assert abs(errors.mean()) < SIGMAS / seeds**0.5
    assert stats.chi2.ppf(1e-4, seeds) < errors @ errors < stats.chi2.isf(1e-4, seeds)


@pytest.mark.slow
def test_more_peaks_than_the_chains_can_visit_void_the_result(monkeypatch):
    monkeypatch.setattr(adaptive, "_LEAST_ON_A_PEAK", 400)
    with pytest.warns(paleodem.PrecisionWarning, match="too many to be weighed. Do not publish"):
        paleodem.estimate([100, 0, 0, 0, 100], "Lisb5x13", seed=1)


@pytest.mark.slow
def test_a_run_that_falls_short_goes_on_with_as_many_draws(monkeypatch):
    """These peaks give a third of an effective draw a move."""
    monkeypatch.setattr(adaptive, "WANTED_EFFECTIVE_SHARE", 0.6)
    stages, counts = (1, 3), (48, 53)
    site = site_of(stages, counts)
    posterior = paleodem.estimate(site, "Lisb5x13", draws=20_000, seed=4, progress=False)
    assert len(posterior.draws) == 20_000
    assert posterior.ess.min() >= 12_000
    assert_mean(posterior, exact(stages, counts))


def test_a_lesser_peak_is_one_however_it_varies_between_the_versions_of_a_model():
    """Two climbers in each of 50 strata: one on a young peak, and one on a lower, old one."""
    shapes = np.where((np.arange(40) < 20)[:, None] == [True, False], 4, 0.1)
    p = np.random.default_rng(1).gamma(np.tile(shapes, 50))
    ends = [State(p, p, np.tile([0.0, -1], 50), p / p.sum(axis=0))]
    _, roots, heights, waves, same = peaks._gathered(ends, 50)
    assert heights[peaks._distinct(roots, heights, waves, -10, same)[0]].tolist() == [0, -1]
