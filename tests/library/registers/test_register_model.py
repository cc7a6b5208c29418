"""The model of marriage registers, against the paper's formulas written out afresh."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize, stats
from tolerances import SIGMAS, assert_within

import paleodem
from paleodem import registers
from paleodem.registers import people
from paleodem.registers.likelihood import Likelihood
from paleodem.registers.register import Spans

THETA, GAMMA = np.array([0.00082, 0.08233, 0.00984]), (3.4032, 4.28594)
# y0, y1, d0, d1
BOUNDS = [(0, 85, 25, 31), (0, 85, 55, np.inf), (3, 23, 0, 28), (40, 85, 0, 2), (0, 0.5, 30, 40)]


def survival(years, theta=THETA):
    a, b, c = theta
    return np.exp(a / b * (1 - np.exp(b * years)) - c * years)


def density(years, theta=THETA):
    return (theta[2] + theta[0] * np.exp(theta[1] * years)) * survival(years, theta)


def g(y, gamma=GAMMA):
    return y ** (gamma[0] - 1) * np.exp(-y / gamma[1])


def mass(bounds, of=lambda y, x: 1, gamma=GAMMA, oldest=125):
    y0, y1, d0, d1 = bounds
    return integrate.dblquad(
        lambda x, y: of(y, x) * g(y, gamma) * density(x) / survival(y),
        y0,
        y1,
        lambda y: min(y + d0, oldest),
        lambda y: min(y + d1, oldest),
        epsabs=1e-14,
    )[0]


def spans(*bounds):
    return Spans(*np.array(bounds, dtype=float).T)


def test_the_two_life_expectancies():
    assert round(registers.life_expectancy(*THETA), 2) == 38.59
    assert round(registers.life_expectancy(0.00042, 0.09062, 0.01096), 2) == 39.75


@pytest.mark.parametrize("gamma", [GAMMA, (1.2, 6), (12, 1)])
@pytest.mark.parametrize("bounds", BOUNDS)
def test_likelihood_against_double_integration(bounds, gamma):
    married = integrate.quad(g, *bounds[:2], (gamma,), epsabs=0)[0]
    expected = np.log(mass(bounds, gamma=gamma) / married)
    assert Likelihood(spans(bounds), gamma).terms(THETA) == pytest.approx([expected], abs=1e-4)


@pytest.mark.parametrize("width", [0, 1e-6])
def test_narrow_bounds_tend_to_exact_dates(width):
    found = Likelihood(spans((10, 10 + width, 30, 30 + width)), GAMMA).terms(THETA)
    assert np.exp(found) / (width or 1) == pytest.approx([density(40) / survival(10)], rel=1e-5)


def test_an_exact_death_with_an_unknown_birth():
    joint = integrate.quad(lambda y: g(y) * density(y + 30) / survival(y), 0, 85)[0]
    found = Likelihood(spans((0, 85, 30, 30)), GAMMA).terms(THETA)
    assert np.exp(found) == pytest.approx([joint / integrate.quad(g, 0, 85)[0]], rel=1e-4)


@pytest.mark.parametrize("bounds", BOUNDS)
def test_a_persons_ages_against_double_integration(bounds):
    marriage, death = people.ages(spans(bounds), GAMMA, [THETA], [0.025, 0.975])[..., 0] - 15
    total = mass(bounds)
    # Ages are shown to a tenth of a year.
    assert marriage[0] == pytest.approx(mass(bounds, lambda y, x: y) / total, abs=0.05)
    assert death[0] == pytest.approx(mass(bounds, lambda y, x: x) / total, abs=0.05)
    for level, age in zip([0.025, 0.975], death[1:], strict=True):
        assert mass(bounds, oldest=age - 0.1) < level * total < mass(bounds, oldest=age + 0.1)


@pytest.mark.slow
@pytest.mark.parametrize("c", [0.00984, 0])
def test_a_parish_of_200_against_sampling_from_the_prior(c):
    register, rng, count = registers.simulate(200, c=c, seed=1), np.random.default_rng(1), 30_000
    thetas = rng.normal([np.log(0.001), 0.08, 0.007], [1.5, 0.03, 0.01], (count, 3))
    thetas = thetas[(thetas[:, 1:] > 0).all(axis=1)].T
    thetas[0] = np.exp(thetas[0])
    nodes, widths = np.polynomial.legendre.leggauss(24)
    logs = 0
    with np.errstate(all="ignore"):
        for y0, y1, d0, d1 in zip(*register.spans(), strict=True):
            y = (y0 + (y1 - y0) * (nodes + 1) / 2)[:, None]
            dying = (survival(y + d0, thetas) - survival(y + d1, thetas)) / survival(y, thetas)
            logs += np.log(widths @ (g(y) * np.nan_to_num(dying)))
    weights = np.exp(logs - logs.max())
    weights /= weights.sum()
    years = np.linspace(0, 110, 221)[:, None]
    e15 = np.trapezoid(survival(years, thetas), years, axis=0)
    found = registers.estimate(register, seed=1, draws=4000)
    for name, values in {"b": thetas[1], "c": thetas[2], "e15": e15}.items():
        mean, ours = weights @ values, getattr(found, name)
        error = np.hypot(np.linalg.norm(weights * (values - mean)), found.mcse[name])
        assert_within(ours.mean, mean, SIGMAS * error)
        tail_error = (0.025 * 0.975 * (weights @ weights + 1 / found.ess)) ** 0.5
        tails = [weights @ (values < ours.lower), weights @ (values > ours.upper)]
        assert_within(tails, 0.025, SIGMAS * tail_error)


@pytest.mark.slow
def test_recovery_on_a_simulated_register():
    register = registers.simulate(9101, seed=1)
    found = registers.estimate(register, seed=1)
    assert found.ess >= 1000
    assert found.e15.upper - found.e15.lower < 3
    assert_within(found.e15.mean, 38.59, SIGMAS * (found.e15.upper - found.e15.lower) / 3.92)
    events = {"age_at_death": register.death, "age_at_marriage": register.marriage}
    for name, date in events.items():
        ages, truth = getattr(found, name), date - register.birth
        covered = np.mean((ages.lower <= truth) & (truth <= ages.upper))
        assert_within(covered, 0.95, SIGMAS * (0.95 * 0.05 / 9101) ** 0.5)


def test_maximum_likelihood_with_exact_dates():
    register = registers.simulate(3000, exact=True, seed=1)
    y, x = register.marriage - register.birth - 15, register.death - register.birth - 15
    best = optimize.minimize(
        lambda z: -np.log(density(x, np.exp(z)) / survival(y, np.exp(z))).sum(),
        np.log(THETA),
        method="Nelder-Mead",
        options={"xatol": 1e-7, "fatol": 1e-9},
    )
    fit = registers.maximum_likelihood(register)
    assert [fit.a, fit.b, fit.c] == pytest.approx(np.exp(best.x), rel=1e-4)
    # The likelihood equations of the Gamma.
    assert fit.shape * fit.scale == pytest.approx(y.mean())
    assert stats.gamma(fit.shape, scale=fit.scale).expect(np.log) == pytest.approx(np.log(y).mean())
    with pytest.raises(paleodem.InputError, match="exactly"):
        registers.maximum_likelihood(registers.simulate(50, seed=1))


def test_priors_are_settable_and_a_clash_is_reported():
    register = registers.simulate(500, exact=True, seed=1)
    tight = registers.estimate(register, prior_b=(0.05, 1e-5), seed=1)
    assert tight.b.mean == pytest.approx(0.05, abs=1e-5)
    with pytest.warns(paleodem.PriorWarning, match="prior_c"):
        registers.estimate(
            register, prior_a=(1e-4, 0.01), prior_b=(0.05, 1e-4), prior_c=(0, 0.002), seed=1
        )


def test_a_register_without_deaths_is_refused():
    register = registers.simulate(50, seed=1)
    with pytest.raises(paleodem.InputError, match="Nobody"):
        registers.estimate(replace(register, death_max=register.death_max * np.nan))
    with pytest.warns(paleodem.DataWarning, match="only 1"):
        registers.estimate(pd.DataFrame({"marriage": [1700], "death_max": [1730]}), seed=1)


@pytest.mark.slow
def test_a_mistyped_century_is_pointed_out():
    frame = registers.simulate(100, seed=1).to_frame()
    frame.loc["typo"] = [1700, None, None, 1801, None]
    with pytest.warns(paleodem.DataWarning, match="past 105: typo"):
        registers.estimate(frame, prior_b=(0.08, 0.1), seed=1)


def test_heaping_is_removed_from_a_known_distribution():
    ages = np.arange(21, 90)
    true = 400_000 * density(ages - 15.0)
    moved = true * np.select([ages % 5 == 4, ages % 5 == 1], [0.3, 0.2])
    moved[[0, -1]] = 0
    heaped = (
        true - moved + np.roll(moved * (ages % 5 == 4), 1) + np.roll(moved * (ages % 5 == 1), -1)
    )
    observed = np.random.default_rng(1).poisson(heaped)
    found = registers.smooth_heaping(observed, 21)
    assert np.abs(observed - true).max() > 10 * true.max() ** 0.5
    assert_within(found.smoothed, true, SIGMAS * true**0.5)
    assert_within(found.transferred, moved / true, SIGMAS / true**0.5)
    assert found.smoothed.sum() == pytest.approx(observed.sum(), rel=1e-4)
    assert found.figure().axes[0].lines[0].get_ydata() == pytest.approx(found.smoothed)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_the_fit_to_forty_people_is_the_most_likely(seed):
    """At the maximum, the derivative in the level of the curve is 0: the totals are equal."""
    ages = np.random.default_rng(seed).integers(10, 70, 40)
    assert registers.smooth_heaping(np.bincount(ages), 15).smoothed.sum() == pytest.approx(40, 1e-3)


def test_a_fit_that_did_not_converge_is_never_shown(monkeypatch):
    monkeypatch.setattr("paleodem.registers.heaping._MOST_STEPS", 1)
    with pytest.raises(paleodem.InputError, match="did not converge"):
        registers.smooth_heaping([140, 80, 100, 100, 80] * 6, 20)
