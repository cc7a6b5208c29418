"""Age classes that overlap or nest, and the classes that a site's ranges resolve."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
from tolerances import SIGMAS, assert_mean, assert_within

import paleodem
from paleodem.data import filing
from paleodem.data.age_ranges import AgeRanges


def site_of(counts):
    frame = pd.DataFrame({"age": list(counts), "n": list(counts.values())})
    (site,) = paleodem.read_sites(frame, None, age_range="age").values()
    return site


def estimate(counts, ages=None, draws=10_000, **settings):
    return paleodem.estimate(site_of(counts), None, ages, draws=draws, seed=1, **settings)


def weighted_mean(values, logs):
    """The mean of prior draws under their log likelihoods, and its error."""
    weights = np.exp(logs - logs.max())
    weights /= weights.sum()
    mean = weights @ values
    return mean, np.sqrt(weights**2 @ (values - mean) ** 2)


def test_two_classes_that_overlap_against_weighted_prior_draws():
    """Someone of 30 to 39 is filed as 20-39 with an unknown chance, and otherwise as 30-49."""
    rng, size = np.random.default_rng(1), 1_000_000
    shares, younger = rng.dirichlet([1, 1, 1], size), rng.random(size)
    first = shares[:, 0] + younger * shares[:, 1]
    expected, error = weighted_mean(shares, 40 * np.log(first) + 20 * np.log1p(-first))
    found = estimate({"20-39": 40, "30-49": 20}, [20, 30, 40], prior="uniform")
    assert_mean(found, expected, SIGMAS * error)


@pytest.mark.slow
def test_the_groups_of_one_inventory_share_their_way_of_filing():
    rng, size = np.random.default_rng(1), 2_000_000
    shares, younger = rng.dirichlet([1, 1, 1], (2, size)), rng.random(size)
    first = shares[..., 0] + younger * shares[..., 1]
    logs = [30, 4] @ np.log(first) + [2, 12] @ np.log1p(-first)
    frame = pd.DataFrame({"age": ["20-39", "30-49"] * 2, "g": [*"aabb"], "n": [30, 2, 4, 12]})
    sites = paleodem.read_sites(frame, None, age_range="age", group="g")
    found = paleodem.compare_sites(sites, None, [20, 30, 40], "uniform", draws=10_000, seed=1)
    for name, own in zip("ab", shares, strict=True):
        expected, error = weighted_mean(own, logs)
        quantity = found.shares(name)
        assert_within(quantity.mean, expected, SIGMAS * np.hypot(error, quantity.sd / 2000**0.5))


def test_the_deaths_are_not_pushed_into_the_overlaps():
    found = estimate({"18-44": 95, "35-64": 130, "50-79": 75})
    lower, upper = found.quantile([0.05, 0.95])
    assert found.classes == ("18-29", "30-39", "40-49", "50-59", "60-69", "70-79")
    assert found.mean.max() < 0.35
    # Deaths spread evenly from 18 to 79 could have been filed so.
    even = np.diff([18, 30, 40, 50, 60, 70, 80]) / 62
    assert ((lower < even) & (even < upper)).all()


@pytest.mark.slow
def test_a_class_within_another_leaves_the_rest_of_that_one_open():
    """Of 171 dead, anything from 0 to 45 died at 1 to 4."""
    counts = {"0-1": 10, "0-5": 45, "5-10": 14, "10-20": 12, "20-40": 50, "40-60": 40}
    deaths = estimate(counts, draws=4000).cemetery().life_table.deaths
    lower, upper = deaths.quantile([0.05, 0.95])[:, deaths.labels.index("1-4")]
    assert lower < 3 / 171
    assert upper > 42 / 171


@pytest.mark.parametrize(
    ("counts", "overlapping"),
    [
        ({(18, 45): 95, (35, 65): 130, (50, np.inf): 9}, [(18, 45), (35, 65), (50, np.inf)]),
        ({(0, 1): 2, (0, 5): 45, (5, 10): 14}, [(0, 1), (0, 5)]),
        # Two classes put together, and a rare range that cuts across them, are only vague.
        ({(20, 40): 30, (40, 60): 30, (20, 60): 50}, []),
        ({(20, 40): 60, (40, 60): 30, (30, 50): 4}, []),
        ({(20, 40): 60, (40, 60): 30, (30, 50): 40}, [(20, 40), (30, 50), (40, 60)]),
        # Each skeleton has a range of its own.
        ({(20 + n, 35 + 2 * n): 1 + n % 2 for n in range(30)}, []),
        # So has each child, beside adults who were filed.
        (
            {(n / 2, n / 2 + 2): 1 for n in range(30)} | {(20, 45): 20, (35, 65): 20},
            [(20, 45), (35, 65)],
        ),
    ],
)
def test_which_ranges_are_classes_that_overlap(counts, overlapping):
    ranges = AgeRanges.counted(*np.transpose(list(counts)), np.array([*counts.values()]), 0)
    found = filing.overlapping_classes(ranges)
    assert sorted(zip(found.lower, found.upper, strict=True)) == overlapping


@pytest.mark.slow
@pytest.mark.parametrize(
    ("counts", "classes"),
    [
        ({"20-39": 62, "40-59": 30, "20-59": 4}, "20-39 40-59"),
        ({"20-39": 62, "40-59": 30, "30-49": 3, "25-34": 2}, "20-39 40-59"),
        ({"20-39": 62, "40-59": 30, "30+": 2, "adult": 3}, "20-39 40-59"),
        ({"20-39": 62, "40-59": 30, "50+": 4}, "20-39 40-59 60+"),
        ({"20-39": 20, "40-59": 20, "20-59": 70}, "20-39 40-59"),
        ({"20-34": 30, "35-49": 30, "50+": 20, "40+": 3}, "20-34 35-49 50+"),
        ({"0-14": 30, "15-24": 20, "25-39": 20, "40+": 20}, "15-24 25-39 40+"),
        ({"25-34": 20, "35-44": 20, "45+": 20}, "25-34 35-44 45+"),
        ({"5-9": 5, "25-34": 20, "35-44": 20, "45+": 20}, "20-24 25-34 35-44 45+"),
        ({"20": 1, "23": 2, "31": 1, "44": 1, "47": 1}, "20-29 30-39 40+"),
        ({"22.5": 1, "47.25": 2, "80.58": 1}, "20-29 30-39 40-49 50-59 60-69 70-79 80+"),
    ],
)
def test_the_default_classes_are_those_of_the_bulk(counts, classes):
    frame = pd.DataFrame({"age": np.repeat(list(counts), list(counts.values()))})
    (site,) = paleodem.read_sites(frame.assign(id=frame.index), None, age_range="age").values()
    assert paleodem.estimate(site, draws=1000, seed=1).classes == tuple(classes.split())


@pytest.mark.parametrize(
    ("counts", "filed"),
    [
        ([1] * 18 + [8] * 10, True),
        ([1] * 22 + [8] * 10, False),
        ([1, 3, 3, 3], True),
        ([1, 3, 3, 2], False),
        ([], False),
    ],
)
def test_classes_are_ten_ranges_at_most_with_four_fifths_and_three_each(counts, filed):
    lower = 20.0 + np.arange(len(counts))
    assert filing.are_classes(AgeRanges(lower, lower + 10, np.array(counts), 0)) == filed


def test_which_ranges_are_those_of_adults():
    lower, upper = np.array([[15, 25], [20, 21], [18, 45], [15, 20], [14, 30], [15, 21.0]]).T
    found = filing.of_adults(AgeRanges(lower, upper, np.ones(6), 0))
    assert found.tolist() == [True] * 3 + [False] * 3


def test_a_first_year_that_touches_the_next_class_does_not_overlap_it():
    ranges = site_of({"0-1": 60, "1-4": 30, "5-9": 14, "10-14": 9, "15-19": 8, "20+": 90}).ranges
    assert ranges.upper.tolist() == [1, 5, 10, 15, 20, np.inf]


@pytest.mark.slow
def test_a_few_vague_rows_do_not_hide_a_difference():
    frame = pd.DataFrame({"age": ["20-40", "40-60", "20-60"] * 2, "n": [62, 30, 4, 42, 50, 4]})
    sites = paleodem.read_sites(frame.assign(g=[*"aaabbb"]), None, age_range="age", group="g")
    gap = paleodem.compare_sites(sites, draws=4000, seed=1).difference("b", "a")
    # The means of Beta(43, 51) and Beta(63, 31).
    assert_within(gap.mean[0], (43 - 63) / 94, SIGMAS * gap.sd[0] / 800**0.5)
    assert gap.quantile([0.95])[0, 0] < 0


@pytest.mark.slow
@pytest.mark.usefixtures("fresh_runs")
def test_exact_ages_take_little_memory_and_converge():
    """The square of 15,000 ranges would take over 400 MB."""
    ages = np.random.default_rng(1).uniform(0, 90, 15_000).round(3)
    (site,) = paleodem.read_sites(pd.DataFrame({"age": ages}), None, age_range="age").values()
    tracemalloc.start()
    found = paleodem.estimate(site, draws=2000, seed=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 100 * 2**20
    # A decimal age stands for the month that follows it.
    older = ((ages[:, None] + 1 / 12 - np.arange(20, 81, 10)) * 12).clip(0, 1).sum(axis=0)
    counts = -np.diff(older, append=0)
    assert_mean(found, (counts + 0.5) / (counts + 0.5).sum())
