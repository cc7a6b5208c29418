"""The arithmetic of life tables and mean ages, on figures small enough to work by hand."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from paleodem.data.age_ranges import AgeRanges, mean_ages_within
from paleodem.data.ages import AgeClasses
from paleodem.evidence import band_ages
from paleodem.inference.deaths import Deaths, ages_at_death, usual_open_years
from paleodem.priors import standard
from paleodem.questions.life_table.section import columns
from paleodem.sampling.sample import Sample

# Two draws of four bands.
SHARES = np.array([[0.4, 0.1, 0.3, 0.2], [0.2, 0.2, 0.1, 0.5]]).T
DEATHS = Deaths(np.array([0.0, 5, 20, 50]), np.array([2.0, 10, 30, 70]), Sample(SHARES))


def ranges(*rows):
    return AgeRanges(*np.array(rows, dtype=float).T, 0)


def test_a_life_table_in_classes_wider_than_the_bands():
    deaths, alive, risk, years = columns(np.array([0.0, 20]), DEATHS)
    assert_allclose(deaths.values, [[0.5, 0.4], [0.5, 0.6]])
    assert_allclose(alive.values, [[1, 1], [0.5, 0.6]])
    assert_allclose(risk.values, [[0.5, 0.4], [1, 1]])
    assert_allclose(years.values, [[24.8, 40.4], [23 / 0.5 - 20, 38 / 0.6 - 20]])
    assert_allclose(DEATHS.mean_age().values, [[24.8, 40.4]])


def test_every_column_keeps_the_weights_of_the_draws():
    weighted = Deaths(DEATHS.limits, DEATHS.ages, Sample(SHARES, np.array([0.9, 0.1])))
    means = [column.mean[1] for column in columns(np.array([0.0, 5, 20]), weighted)]
    risks, years = np.array([[0.1 / 0.6, 0.2 / 0.8], [24 / 0.6 - 5, 40 / 0.8 - 5]]) @ [0.9, 0.1]
    assert_allclose(means, [0.11, 0.62, risks, years])


def test_the_open_class_has_the_standards_years_at_its_own_limit():
    assert usual_open_years(np.array([15.0, 30, 45, 60])) == standard.expectancy(60)


def test_only_a_range_that_narrows_an_adults_age_counts_as_aged():
    telling = [(20, 40, 1), (30, 50, 2), (50, np.inf, 4)]
    silent = [(20, np.inf, 10), (5, 10, 20), (15, 25, 40)]
    assert ranges(*telling, *silent).aged_from(20) == 7


def test_the_deaths_from_an_age():
    later = DEATHS.from_age(5)
    assert (later.limits.tolist(), later.ages.tolist()) == ([5, 20, 50], [10, 30, 70])
    assert_allclose(later.shares.values.T, [[1 / 6, 3 / 6, 2 / 6], [2 / 8, 1 / 8, 5 / 8]])
    assert DEATHS.years_lived_after(20) == pytest.approx((0.2 * 30 + 0.35 * 70) / 0.55 - 20)


def test_infants_die_a_third_of_the_way_through_their_class():
    lower, upper = np.array([[0, 1], [1, 5], [0, 5], [3, 4], [2, 4], [0, 6], [5, 10.0]]).T
    assert_allclose(mean_ages_within(lower, upper), [1 / 3, 7 / 3, 5 / 3, 3.5, 8 / 3, 3, 7.5])


@pytest.mark.parametrize(
    ("limits", "ages"),
    [
        ([0, 1, 5, 15], [1 / 3, 7 / 3, 10, 19]),
        ([0, 1, 2, 3, 4, 5], [0.5, 1.5, 2.5, 3.5, 4.5, 9]),
        ([0, 2, 4], [1, 3, 8]),
        ([1, 5, 15], [3, 10, 19]),
    ],
)
def test_only_a_human_table_from_birth_has_infants(limits, ages):
    assert_allclose(ages_at_death(np.array(limits, dtype=float), 4), ages)


def test_exact_ages_keep_their_mean_within_each_band():
    bands = AgeClasses.of(np.array([20.0, 40]))
    exact = ranges((21, 22, 3), (35, 36, 1), (90, 91, 2))
    assert_allclose(band_ages.from_ranges(bands, exact, np.array([4.0, 2])), [25, 90.5])
    # Four more deaths in the first band have no range, and count at its middle.
    assert_allclose(band_ages.from_ranges(bands, exact, np.array([8.0, 1])), [27.5, 90.5])


def test_so_do_thousands_of_them():
    ages = np.random.default_rng(1).uniform(20, 39.9, 2500)
    exact = AgeRanges.counted(ages - 0.001, ages + 0.001, np.ones(2500), 0)
    found = band_ages.from_ranges(AgeClasses.of(np.array([19.0, 40])), exact, np.array([2500, 1]))
    assert found[0] == pytest.approx(ages.mean())


def test_a_range_across_two_bands_is_shared_as_the_deaths_are():
    """30-49 holds half of each band, so its 8 go 6 and 2, at 35 and at 45."""
    bands = AgeClasses.of(np.array([20.0, 40]), end=60)
    found = band_ages.from_ranges(bands, ranges((30, 50, 8)), np.array([12.0, 4]))
    assert_allclose(found, [(6 * 35 + 6 * 30) / 12, (2 * 45 + 2 * 50) / 4])


def test_an_open_range_has_the_life_expectancy_of_the_standard():
    bands = AgeClasses.of(np.array([20.0, 50]))
    found = band_ages.from_ranges(bands, ranges((50, np.inf, 3), (60, np.inf, 1)), np.array([1, 4]))
    at_50, at_60 = (age + standard.expectancy(age) for age in (50, 60))
    assert_allclose(found, [35, (3 * at_50 + at_60) / 4])


def test_the_mean_age_of_a_band_from_its_cells():
    classes = AgeClasses.of(np.array([20.0, 25]))
    cells = classes.cells()
    shares = np.zeros(len(cells.middles))
    shares[[0, 1, 2, 4]] = 0.1, 0.3, 0.2, 0.4
    assert_allclose(cells.middles[:5], [21.25, 23.75, 26.25, 28.75, 31.25])
    assert_allclose(band_ages.from_cells(classes, cells, shares), [23.125, 26.25 + 10 / 3])


@pytest.mark.parametrize(
    ("rows", "blurred"),
    [
        ([(10, 20, 50)], True),
        ([(12, 20, 50)], False),
        ([(10, 18, 50)], False),
        ([(10, 20, 50), (10, 15, 4)], True),
        ([(10, 20, 50), (10, 15, 5)], False),
        ([(10, 20, 50), (18, 25, 5)], False),
        ([(20, 40, 50)], False),
    ],
)
def test_whether_ranges_blur_the_age_of_fifteen(rows, blurred):
    assert ranges(*rows).blur(15) == blurred
