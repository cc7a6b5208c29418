import numpy as np
import oracles
import pytest
from oracles import TINY_REFERENCE
from scipy import stats
from scipy.special import softmax
from tolerances import SIGMAS, assert_mean, assert_within

import paleodem
from paleodem import InputError, MixturePrior
from paleodem.api.posterior import estimate_of
from paleodem.sampling import bridge

SITE = [4, 1, 2]
CASES = {
    "overlapping": ([[0.6, 1, 1.4], [2, 0.7, 0.3]], [0.7, 0.3]),
    "far apart": ([[30, 100, 170], [200, 70, 30]], [0.5, 0.5]),
    "three": ([[1, 1, 1], [9, 2, 1], [1, 2, 9]], [0.2, 0.3, 0.5]),
    "underflowing": ([[1, 0.002, 1], [1, 1, 1]], [0.5, 0.5]),
}


def exact(components, probabilities):
    parts = [oracles.dirichlet_posterior(SITE, TINY_REFERENCE, prior) for prior in components]
    shares = softmax(np.log(probabilities) + [evidence for _, _, evidence in parts])
    return shares, shares @ [mean for mean, _, _ in parts]


def estimate(case, **settings):
    prior = MixturePrior(*CASES[case])
    return paleodem.estimate(SITE, TINY_REFERENCE, prior=prior, progress=False, **settings)


@pytest.mark.parametrize("sampler", ["auto", "prior"])
@pytest.mark.parametrize("case", CASES)
def test_against_the_enumerated_latent_tables(case, sampler):
    shares, mean = exact(*CASES[case])
    posterior = estimate(case, draws=40_000, seed=1, sampler=sampler)
    error = estimate_of(posterior).run.components[1]
    assert_mean(posterior, mean)
    assert_within(posterior.component_probabilities, shares, SIGMAS * error)
    assert error.max() < 0.03


@pytest.mark.slow
def test_error_bars_match_the_spread_over_seeds():
    runs = [estimate_of(estimate("overlapping", draws=2000, seed=seed)).run for seed in range(80)]
    spread = np.std([[*run.sample.mean, *run.components[0]] for run in runs], axis=0, ddof=1)
    claimed = np.mean([[*run.mcse, *run.components[1]] for run in runs], axis=0)
    assert np.abs(np.log(claimed / spread)).max() < np.log(1.5)


@pytest.mark.slow
def test_three_sites_each_have_their_own_component():
    """A reference that leaves no doubt makes each a Dirichlet-multinomial."""
    sites, (components, odds) = [[9, 1, 0], [0, 2, 8], [3, 3, 3]], CASES["three"]
    settings = {"prior": MixturePrior(components, odds), "draws": 9000, "seed": 1}
    found = paleodem.compare_sites(sites, 1e6 * np.eye(3), **settings)
    for site, estimate in zip(sites, found.estimates.values(), strict=True):
        posterior = paleodem.Posterior(estimate)
        logs = [stats.dirichlet_multinomial(one, sum(site)).logpmf(site) for one in components]
        shares, after = softmax(np.log(odds) + logs), np.add(components, site)
        error = estimate.run.components[1]
        assert_within(posterior.component_probabilities, shares, SIGMAS * error)
        assert_mean(posterior, shares @ (after / after.sum(axis=1, keepdims=True)))


def test_priors_that_cannot_be_linked_are_said(monkeypatch):
    monkeypatch.setattr(bridge, "_MAX_LINKS", 0)
    with pytest.warns(paleodem.PrecisionWarning, match="too far apart"):
        estimate("far apart", draws=2000, seed=1)


@pytest.mark.slow
def test_the_data_move_frenouville_towards_a_catastrophe_and_the_nuns_away(estimated):
    merovingian = estimated("frenouville-merovingian", prior="mixture", draws=20_000)
    nuns = estimated("maubuisson", prior="mixture", draws=20_000)
    assert nuns.component_probabilities[1] < 0.5 < merovingian.component_probabilities[1]
    assert (
        f"catastrophic mortality   0.500      {merovingian.component_probabilities[1]:.3f}"
        in str(merovingian)
    )


def test_draws_of_the_prior_have_its_mean():
    draws = MixturePrior([[9, 1], [1, 9]], [0.25, 0.75]).draw(40_000, np.random.default_rng(1))
    assert_within(draws[0].mean(), 0.25 * 0.9 + 0.75 * 0.1, SIGMAS * draws[0].std() / 200)


@pytest.mark.parametrize(
    "arguments", [([[1, 1]],), ([[1, 1], [1, 1, 1]],), ([[1, 1], [2, 1]], [0.5, 0.6])]
)
def test_bad_mixtures(arguments):
    with pytest.raises(InputError, match="mixture"):
        MixturePrior(*arguments)
