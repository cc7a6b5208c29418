import numpy as np
import pytest
from collections_of_bones import LIMITS, ages_from
from results import run, table
from tolerances import SIGMAS, assert_mean, assert_within

import paleodem

FIVE_YEAR = [18, *range(25, 81, 5)]


@pytest.mark.parametrize(
    "ages", [FIVE_YEAR, [20, 50], [0, 1, 5, 15, 40], [1, 2, 3], [17.5, 18, 99], [20, 300]]
)
def test_any_limits_give_shares_that_leave_room_for_every_class(ages):
    draws = paleodem.make_prior("curve", ages).draw(2000, np.random.default_rng(1))
    assert draws.shape == (len(ages), 2000)
    assert np.allclose(draws.sum(axis=0), 1)
    assert (np.median(draws, axis=1) > 1e-3).all()


@pytest.mark.parametrize("coarse", [[18, 40, 60], [18, 25, 80], [18, 50]])
def test_it_does_not_depend_on_how_the_classes_are_cut(coarse):
    """Draw for draw, where the limits fall on the same cells; a cut cell moves a share a little."""
    uneven = sorted({*coarse, 21.3, 33, 47.9, 71, 88})
    own, *finer = (
        np.add.reduceat(
            paleodem.make_prior("curve", ages).draw(500, np.random.default_rng(1)),
            np.searchsorted(ages, coarse),
        )
        for ages in (coarse, FIVE_YEAR, uneven)
    )
    assert np.allclose(own, finer[0], atol=1e-12)
    assert np.abs(own - finer[1]).mean() < 0.002


def test_the_posterior_is_that_of_weighted_prior_draws():
    """The weights are computed here, so the gradient and the sampler are both checked."""
    site, reference = np.array([9, 2, 5]), np.array([[8, 3, 1], [2, 5, 3], [0, 2, 7]])
    rng, count = np.random.default_rng(1), 200_000
    p = paleodem.make_prior("curve", [20, 40, 60]).draw(count, rng)
    stages = sum(
        rng.dirichlet(n + 1, count).T * share for n, share in zip(reference.T, p, strict=True)
    )
    weights = (stages ** site[:, None]).prod(axis=0)
    weights /= weights.sum()
    error = np.sqrt((p - (p @ weights)[:, None]) ** 2 @ weights**2)
    posterior = paleodem.estimate(site, reference, [20, 40, 60], "curve", seed=1)
    assert_mean(posterior, p @ weights, SIGMAS * error)


@pytest.mark.slow
def test_the_data_can_make_it_rough():
    """With ages as good as known, 800 skeletons give a zigzag that no smoothing would keep."""
    counts = np.array([200, 30, 180, 30, 180, 30, 150])
    ages = range(20, 81, 10)
    posterior = paleodem.estimate(counts, 1e5 * np.eye(7), list(ages), "curve", draws=4000, seed=1)
    shares = counts / counts.sum()
    assert_within(posterior.mean, shares, 2 * np.sqrt(shares * (1 - shares) / counts.sum()))


@pytest.mark.slow
@pytest.mark.parametrize("counts", [[4, 60, 20, 45, 21, 0], [50, 5, 8, 30, 3, 54]])
def test_childhood_follows_the_data(counts):
    """With ages as good as known, each share is the one counted, within its binomial error."""
    found = paleodem.estimate(counts, 1e5 * np.eye(6), [0, 1, 5, 10, 15, 20], "curve", seed=1)
    shares = np.divide(counts, sum(counts))
    assert_within(found.mean, shares, np.sqrt((shares * (1 - shares) + 0.01) / sum(counts)))


@pytest.mark.slow
def test_it_serves_the_comparison_of_sites_and_the_scripts(estimated):
    alone = estimated("antibes", prior="curve")
    both = paleodem.compare_sites({"a": "antibes", "b": [1, 0, 0, 0, 0]}, prior="curve", seed=1)
    # One more skeleton changes a cell of the shared table, of 1,225 people, by a thousandth.
    assert_within(both.shares("a").mean, alone.mean, 0.001 + 2 * SIGMAS * alone.mcse)
    for script in ("estimation1", "estimation2"):
        assert run(f"{script} --sit antibes --bet curve --seed 1 --lang en --classes 1") == 0
        assert_mean(alone, table("Posterior means")["mean"].to_numpy(), 0.0005)


def test_it_is_refused_for_other_classes_than_its_own():
    prior = paleodem.make_prior("curve", [20, 40, 60])
    with pytest.raises(paleodem.InputError, match="made for classes starting at 20, 40, 60"):
        paleodem.estimate([1, 2], [[1, 2, 3], [3, 2, 1]], [20, 30, 60], prior)


def test_its_gradient_is_that_of_its_density():
    """By central differences, of the prior and of a multinomial likelihood."""
    coordinates = paleodem.make_prior("curve", FIVE_YEAR).coordinates(1, np.float64)
    rng = np.random.default_rng(1)
    z, counts = 0.6 * rng.standard_normal((coordinates.size, 1)), rng.uniform(0, 9, (13, 1))

    def density(z):
        point = coordinates.at(z)
        return point.log_density()[0] + (counts * np.log(point.probabilities)).sum()

    steps = 1e-5 * np.eye(coordinates.size)[..., None]
    expected = [(density(z + step) - density(z - step)) / 2e-5 for step in steps]
    found = coordinates.at(z).gradient(counts.copy(), counts.sum())
    assert found[:, 0] == pytest.approx(expected, abs=1e-5)


@pytest.mark.usefixtures("no_checks_of_traits")
@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::paleodem.FitWarning")
@pytest.mark.parametrize(
    ("prior", "truth", "least_coverage"),
    [
        ("curve", [0.03, 0.10, 0.32, 0.33, 0.14, 0.06, 0.02], 0.9),
        ("uniform", [0.04, 0.04, 0.04, 0.76, 0.04, 0.04, 0.04], 0.75),
    ],
    ids=["the curve, a peak of two decades", "the uniform prior, a peak of one"],
)
def test_the_prior_advised_for_a_peak_covers_it(population, prior, truth, least_coverage):
    """The intervals are those with drift. The curve misses deaths that crowd into one decade."""
    truth, coverages = np.array(truth), []
    rng = np.random.default_rng(1)
    model = paleodem.fit_traits(population.known(600, rng))
    for seed in range(40):
        site = population.skeletons(ages_from(truth, 80, rng), rng)
        posterior = paleodem.estimate_traits(site, model, LIMITS, prior, draws=4000, seed=seed)
        lower, upper = posterior.with_drift().quantile([0.05, 0.95])
        coverages.append(np.mean((lower <= truth) & (truth <= upper)))
    error = np.std(coverages) / np.sqrt(len(coverages))
    assert np.mean(coverages) > least_coverage - SIGMAS * error
