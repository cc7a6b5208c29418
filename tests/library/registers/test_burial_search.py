"""Registers whose burials stop, made from simulated people whose true deaths are known."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from tolerances import SIGMAS, assert_within

import paleodem
from paleodem import registers
from paleodem.registers.burial_search import apparent_stop
from paleodem.registers.likelihood import TruncatedLikelihood
from paleodem.registers.parameters import HENRY_LAW, HENRY_MARRIAGE
from paleodem.registers.register import Spans

TRUE_E15 = 38.59


def parish(count=400, until=np.inf, lost=0.0, seed=1):
    """Return people married from 1700 to 1780, with the deaths that a search would find."""
    people = registers.simulate(count, exact=True, seed=seed)
    missed = np.random.default_rng([seed, 1]).random(count) < lost
    death = np.where(missed | (people.death >= until + 1), np.nan, people.death)
    return pd.DataFrame({"marriage": people.marriage, "birth": people.birth, "death": death})


def estimate(frame, **settings):
    return registers.estimate(frame, draws=200, seed=1, **settings)


def assert_true_expectancy(mortality):
    e15 = mortality.e15
    assert_within(e15.mean, TRUE_E15, SIGMAS * (e15.upper - e15.lower) / 3.92)


@pytest.mark.parametrize("variant", ["plain", "lost", "no births", "years", "later deaths"])
def test_burials_that_stop_are_asked_about(variant):
    frame = parish(until=1790, lost=0.3 * (variant == "lost"))
    if variant == "no births":
        frame = frame.drop(columns="birth")
    if variant == "years":
        frame = np.floor(frame)
    if variant == "later deaths":
        later = frame.index[frame.death.isna()][:4]
        frame.loc[later, "death"] = parish().death[later]
    with pytest.raises(paleodem.InputError, match=r"stop in 1790.*`until`") as question:
        estimate(frame)
    answers = [(remedy.setting, remedy.value) for remedy in question.value.remedies]
    assert answers == [("until", "1790"), ("until", "none")]


@pytest.mark.slow
def test_deaths_lost_at_random_are_seldom_asked_about():
    sound = [parish(count, lost=0.3, seed=seed) for count in (40, 300) for seed in range(10)]
    asked = [apparent_stop(registers.read(frame), HENRY_MARRIAGE) for frame in sound]
    assert np.count_nonzero(asked) <= stats.binom.isf(1e-3, len(sound), 0.01)


def test_sightings_are_no_search_for_burials():
    register = registers.simulate(300, seed=1)
    assert apparent_stop(register, HENRY_MARRIAGE) is None
    with pytest.raises(paleodem.InputError, match="not dated to within a year"):
        estimate(register, until=1790)


def test_until_is_a_bound_in_each_blank():
    frame = parish(until=1789)
    bounded = frame.assign(death=frame.death.astype(object).fillna("AFT 1790"))
    assert estimate(frame, until=1790).e15 == pytest.approx(estimate(bounded).e15)


def test_the_search_reaches_the_last_burial_of_its_last_year():
    frame = parish(until=1790)
    assert frame.death.max() > 1790
    survivors = estimate(frame, until=1790).register.death_min[frame.death.isna()]
    assert survivors == pytest.approx(frame.death.max(), abs=1e-6)


@pytest.mark.slow
def test_until_removes_the_bias_that_denying_the_stop_leaves():
    frame = parish(4000, until=1780)
    assert_true_expectancy(estimate(frame, until=1780))
    assert estimate(frame, until="none").e15.upper < TRUE_E15 - 3


@pytest.mark.slow
def test_the_lost_are_not_taken_for_survivors():
    with pytest.warns(paleodem.DataWarning, match="too many, or too old"):
        assert_true_expectancy(estimate(parish(4000, until=1780, lost=0.3), until=1780))


@pytest.mark.slow
def test_losses_are_noticed_where_nobody_is_too_old():
    frame = parish(4000, until=1780, lost=0.4).query("birth > 1690")
    with pytest.warns(paleodem.DataWarning, match="too many, or too old"):
        assert_true_expectancy(estimate(frame, until=1780))


def test_a_death_given_that_it_came_in_time_against_the_formula():
    a, b, c = HENRY_LAW

    def survival(years):
        return np.exp(a / b * (1 - np.exp(b * years)) - c * years)

    spans = Spans(*np.array([[10.0], [10], [20], [21]]))
    likelihood = TruncatedLikelihood(spans, np.array([30.0]), HENRY_MARRIAGE)
    expected = (survival(30) - survival(31)) / (survival(10) - survival(40))
    assert np.exp(likelihood.terms(np.array(HENRY_LAW))) == pytest.approx([expected])


@pytest.mark.slow
def test_deaths_and_marriages_after_the_search_are_set_aside_and_counted():
    complete, stopped = parish(), parish(until=1770)
    married_later = (complete.marriage > stopped.death.max()).sum()
    with pytest.warns(paleodem.DataWarning) as caught:
        mortality = estimate(complete, until=1770)
    deaths, marriages = (str(warning.message) for warning in caught)
    assert f"ended in 1770: {stopped.death.isna().sum() - married_later}." in deaths
    assert f"married after the search ended in 1770: {married_later}." in marriages
    followed = stopped[stopped.marriage < stopped.death.max()]
    assert mortality.e15 == pytest.approx(estimate(followed, until=1770).e15)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:The people with no death are too many")
def test_a_year_long_after_the_last_burial_is_doubted():
    with pytest.warns(paleodem.DataWarning, match="seem to stop in 1790, but `until` is 1890"):
        estimate(parish(until=1790), until=1890)


def test_survivors_left_out_of_the_file_are_asked_for():
    with pytest.warns(paleodem.DataWarning, match="put them back"):
        estimate(parish(until=1790).dropna(), until=1790)


@pytest.mark.parametrize(
    ("until", "cause"),
    [(90, "not a year"), (1790.5, "not a year"), ("soon", "not a year"), (1690, "no death in")],
)
def test_a_year_that_cannot_be_meant_is_refused(until, cause):
    with pytest.raises(paleodem.InputError, match=cause):
        estimate(parish(until=1790), until=until)
