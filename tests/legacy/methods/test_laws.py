import numpy as np
import pytest
from scipy import integrate, stats
from scipy.optimize import minimize
from scipy.special import softmax

import legacy_methods as legacy
from legacy_methods.solvers import ordinal
from paleodem.reading import bundled

AGES = np.arange(20.0, 81, 10)
# The force of mortality, and the parameters that should be found.
LAWS = {
    "gompertz": (lambda x: 0.004 * 0.07 * np.exp(0.07 * x), {"lambda": 0.004, "rho": 0.07}),
    "gompertz-makeham": (
        lambda x: 0.01 + 0.001 * 0.08 * np.exp(0.08 * x),
        {"lambda0": 0.01, "lambda": 0.001, "rho": 0.08},
    ),
    "weibull": (lambda x: 2e-7 * x**3, {"lambda": 2e-7, "shape": 4}),
    "siler": (
        lambda x: 0.03 * np.exp(-0.15 * (x - 20)) + 0.005 + 0.001 * 0.08 * np.exp(0.08 * x),
        {"early": 0.03, "decline": 0.15, "lambda0": 0.005, "rho": 0.08},
    ),
}


def survival(law, age):
    return np.exp(-integrate.quad(LAWS[law][0], 20, age)[0])


def shares(law):
    return -np.diff([survival(law, age) for age in AGES], append=0)


@pytest.mark.slow
@pytest.mark.parametrize("joint", [False, True])
@pytest.mark.parametrize("law", LAWS)
def test_a_law_is_recovered_from_its_expected_counts(law, joint):
    table = 50 * np.eye(7) + 5
    fit = legacy.parametric(500 * table / 85 @ shares(law), table, AGES, law=law, joint=joint)
    assert {name: fit.parameters[name] for name in LAWS[law][1]} == pytest.approx(
        LAWS[law][1], rel=0.01
    )
    np.testing.assert_allclose(fit.probabilities, shares(law), atol=1e-5)


def gompertz_shares(log_level, rho):
    return -np.diff(np.exp(np.exp(log_level) * (np.exp(20 * rho) - np.exp(rho * AGES))), append=0)


@pytest.mark.filterwarnings("ignore::paleodem.FitWarning")
@pytest.mark.parametrize("site", ["maubuisson", "lisieux-1", "loisy"])
def test_no_law_on_a_fine_grid_is_more_likely(site):
    """The first two have a gentle local maximum, and a higher one where all die at one age."""
    data = bundled.sites()[site]
    ages, n = data.reference.ages, data.reference.counts
    rho, mode = np.meshgrid(np.linspace(0.005, 0.8, 160), np.linspace(30, 95, 260))
    rho, mode = rho.reshape(-1, 1), mode.reshape(-1, 1)
    alive = np.exp(np.exp(rho * (ages[0] - mode)) - np.exp(rho * (ages - mode)))
    best = (
        np.log(-np.diff(alive, append=0) @ (n / n.sum(axis=0)).T + 1e-300) @ data.site.counts
    ).max()
    assert 0 <= legacy.parametric(site).log_likelihood - best < 0.01


@pytest.mark.slow
def test_a_general_optimiser_reaches_the_same_joint_likelihood():
    m, n = np.array([12, 5, 6, 5, 4, 5, 4]), bundled.references()["Lisb7x7F"].reference.counts

    def loss(free):
        table = softmax(free[2:].reshape(7, 7), axis=0)
        return -(n * np.log(table)).sum() - m @ np.log(
            table @ gompertz_shares(free[0], free[1] / 100)
        )

    joint = minimize(loss, [-3, 4, *np.log(n).ravel()])
    assert legacy.parametric(m, "Lisb7x7F", joint=True).log_likelihood == pytest.approx(
        -joint.fun, abs=1e-4
    )


SLOPE, CUTS = 0.07, np.array([1.8, 2.6, 3.3, 4.0, 4.7, 5.5])


def probit(age):
    return np.diff(stats.norm.cdf(CUTS - SLOPE * age), prepend=0, append=1)


def test_the_ordered_probit_is_recovered_from_fractional_counts():
    fit = ordinal.fit(37.5 * np.transpose([probit(age + 5) for age in AGES]), AGES + 5)
    assert (fit.slope, *fit.cuts) == pytest.approx((SLOPE, *CUTS), rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("law", LAWS)
def test_rostock_recovers_a_law_through_continuous_ages(law):
    table = 100 * np.transpose([probit(age + 5) for age in AGES])
    site = integrate.quad_vec(lambda x: probit(x) * LAWS[law][0](x) * survival(law, x), 20, 125)[0]
    np.testing.assert_allclose(
        legacy.rostock(1000 * site, table, AGES, law=law).probabilities, shares(law), atol=0.002
    )
