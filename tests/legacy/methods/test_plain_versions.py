"""The few lines that open a method's file reach what its fast solver reaches."""

import numpy as np
import pytest
from scipy.special import xlogy

import legacy_methods as legacy
from legacy_methods.methods import approximation, iterage, least_squares, ml1, ml2, parametric
from legacy_methods.solvers.tables import resampled_columns
from paleodem.reading import bundled

pytestmark = pytest.mark.filterwarnings("ignore::paleodem.PaleodemWarning")
SITES = pytest.mark.parametrize("name", ["loisy", "maubuisson"])


def counts(name):
    published = bundled.sites()[name]
    return published.site.counts, published.reference.counts


def of_site(m, table, p):
    return xlogy(m, table / table.sum(axis=0) @ p).sum()


@SITES
def test_ml1(name):
    m, n = counts(name)
    plain = ml1.plain_iteration(m, n, 10_000)
    assert of_site(m, n, plain) == pytest.approx(legacy.ml1(name).log_likelihood, abs=1e-6)


@SITES
def test_ml2(name):
    m, n = counts(name)
    p, table = ml2.plain_iteration(m, n, 10_000)
    reached = xlogy(n, table).sum() + of_site(m, table, p)
    assert reached == pytest.approx(legacy.ml2(name).log_likelihood, abs=1e-6)


@SITES
def test_nonnegative_least_squares(name):
    fast = legacy.least_squares(name, nonnegative=True).probabilities
    assert least_squares.plain_iteration(*counts(name), 500) == pytest.approx(fast, abs=1e-6)


@pytest.mark.parametrize("steps", [0, 30], ids=["fixed", "joint"])
def test_gompertz(steps):
    m, n = counts("loisy")
    hazard, rate = np.meshgrid(np.geomspace(0.003, 0.05, 400), np.linspace(0.01, 0.1, 400))
    hazard, rate = hazard.reshape(-1, 1), rate.reshape(-1, 1)
    survival = np.exp(-hazard / rate * np.expm1(rate * np.arange(0, 72, 12)))
    p, table = parametric.plain_iteration(m, n, -np.diff(survival, append=0), steps)
    reached = of_site(m, table, p) + (xlogy(n, table).sum() if steps else 0)
    fast = legacy.parametric("loisy", joint=bool(steps)).log_likelihood
    # The grid of laws loses a little, and can gain nothing.
    assert fast - 1e-3 < reached < fast + 1e-6


def test_approximation():
    start = np.array([2, 1, 1, 1, 1, 1]) / 7
    trace = legacy.approximation("loisy", start=start).trace
    for steps in (1, 2, 50):
        plain = approximation.plain_iteration(*counts("loisy"), start, steps)
        assert plain == pytest.approx(trace[steps])


def test_iterage():
    m, n = counts("maubuisson")
    candidates = np.random.default_rng(2).dirichlet(np.ones(7), 50)
    fit = legacy.iterage("maubuisson", candidates=candidates, replicates=20, seed=1)
    resamples = resampled_columns(n, 20, np.random.default_rng(1))
    plain = [iterage.plain_choice(m, table, candidates) for table in resamples]
    np.testing.assert_allclose(plain, fit.replicates)


def test_with_more_classes_than_stages_two_starts_end_at_two_answers_with_one_likelihood():
    m, n = np.array([5, 5]), np.array([[8, 5, 2], [2, 5, 8]])
    fits = [legacy.ialk(m, n, start=start) for start in ([3, 1, 1], [1, 9, 2])]
    for fit in fits:
        assert not fit.identified
        assert np.isnan(fit.probabilities).all()
        # Any structure with equal first and last shares predicts half in each stage.
        assert fit.trace[-1, 0] == pytest.approx(fit.trace[-1, 2])
        assert of_site(m, n, fit.trace[-1]) == pytest.approx(10 * np.log(0.5))
    assert fits[1].trace[-1, 1] - fits[0].trace[-1, 1] > 0.4


def test_a_trace_without_an_estimate_is_short_unless_more_is_asked():
    # The site lies on the first column, which EM approaches ever more slowly.
    m, n = [8, 2], [[8, 5, 2], [2, 5, 8]]
    assert legacy.ialk(m, n).iterations == 5000
    assert legacy.ialk(m, n, max_iterations=6000).iterations == 6000
