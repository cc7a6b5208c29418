"""Young skeletons whose ranges reach into the adults' classes, in invented cemeteries."""

import numpy as np
import pandas as pd
import pytest
from tolerances import SIGMAS, assert_mean, assert_within

import paleodem
from paleodem.data.age_ranges import AgeRanges
from paleodem.data.youths import Youths

# Each stage is one class.
SURE = 1e6 * np.eye(2)
PRIOR_DRAWS = 2_000_000
STAGE_COUNTS = {"A": 25, "B": 22, "C": 22, "D": 28, "E": 30}
SCORED = [("adult", stage) for stage, count in STAGE_COUNTS.items() for _ in range(count)]


def sheet(rows):
    return pd.DataFrame(rows, columns=["age", "stage", "group"][: len(rows[0])])


def estimate(rows, reference, ages=None, **settings):
    (site,) = paleodem.read_sites(sheet(rows), reference, age_range="age").values()
    return paleodem.estimate(site, reference, ages, draws=20_000, seed=1, **settings)


def weighted_mean(values, logs):
    """The mean of prior draws under their log likelihoods, and its error."""
    weights = np.exp(logs - logs.max())
    weights /= weights.sum()
    mean = weights @ values
    return mean, np.sqrt(weights**2 @ (values - mean) ** 2)


def chances(rng, listed_young):
    """Prior draws of the share of 18-21 among the adults, and the log chance of each kind of row.

    The kinds are 15-19, stage 1 (18-21), stage 2 (22 and over), and an adult with no score.
    """
    *_, under_18, adults = rng.dirichlet([0.5] * 4 + [2], PRIOR_DRAWS).T
    first = rng.random(PRIOR_DRAWS)
    as_young = adults * first / 2 * listed_young
    kinds = [
        under_18 + as_young,
        adults * first - as_young,
        adults * (1 - first),
        adults - as_young,
    ]
    return first, np.log(kinds)


def rows_of(counts, *group):
    kinds = [("15-19", ""), ("", 1), ("", 2), ("adult", "")]
    return [
        (*kind, *group) for kind, count in zip(kinds, counts, strict=True) for _ in range(count)
    ]


@pytest.mark.parametrize("counts", [[12, 2, 6, 0], [1, 9, 4, 6]])
def test_against_weighted_prior_draws(counts):
    """Someone of 18 or 19 is listed as 15-19 with an unknown chance, and otherwise as an adult."""
    rng = np.random.default_rng(1)
    first, logs = chances(rng, rng.beta(0.5, 0.5, PRIOR_DRAWS))
    mean, error = weighted_mean(first, counts @ logs)
    found = estimate(rows_of(counts), SURE, [18, 22], prior="uniform")
    assert_mean(found, [mean, 1 - mean], SIGMAS * error)


@pytest.mark.slow
def test_the_groups_of_one_inventory_share_the_chance_of_being_listed_young():
    rng, counts = np.random.default_rng(1), {"a": [0, 7, 1, 0], "b": [6, 1, 2, 0]}
    listed_young = rng.beta(0.5, 0.5, PRIOR_DRAWS)
    drawn = {name: chances(rng, listed_young) for name in counts}
    logs = sum(counts[name] @ drawn[name][1] for name in counts)
    rows = [row for name in counts for row in rows_of(counts[name], name)]
    sites = paleodem.read_sites(sheet(rows), SURE, age_range="age", group="group")
    found = paleodem.compare_sites(sites, SURE, [18, 22], "uniform", draws=20_000, seed=1)
    for name in counts:
        mean, error = weighted_mean(drawn[name][0], logs)
        shares = found.shares(name)
        assert_within(shares.mean[0], mean, SIGMAS * np.hypot(error, shares.sd[0] / 4000**0.5))


@pytest.mark.parametrize(("written", "count"), [("15-19", 10), ("20-29", 15)])
def test_youths_add_no_more_deaths_under_30_than_themselves(written, count):
    alone = estimate(SCORED + [("0-4", "")] * 20, "Lisb5x13").mean[:2].sum()
    found = estimate(SCORED + [("0-4", "")] * 20 + [(written, "")] * count, "Lisb5x13")
    at_most = (alone * len(SCORED) + count) / (len(SCORED) + count)
    assert alone < found.mean[:2].sum() < at_most


@pytest.mark.slow
@pytest.mark.usefixtures("no_checks_of_traits")
@pytest.mark.filterwarnings("ignore:.*no tooth is beyond stage 8")
def test_nor_do_adolescents_who_are_aged_by_their_teeth():
    adults = pd.DataFrame({"range": "adult", "PSY01": [0, 2, 2] * 20})
    children = pd.DataFrame({"range": ["5-9"] * 5, "36": 8})
    adolescents = pd.DataFrame({"range": ["15-19"] * 10, "36": 13})
    alone, found = (
        paleodem.estimate_traits(
            pd.concat(parts, ignore_index=True), ["Teeth", "Coimbra"], age_range="range", seed=1
        ).mean[0]
        for parts in ([adults, children], [adults, children, adolescents])
    )
    assert alone < found < (alone * 60 + 10) / 70


@pytest.mark.usefixtures("no_confirming_priors")
@pytest.mark.parametrize("order", [1, -1])
def test_a_site_with_youths_is_compared_with_one_that_has_no_ranges(order):
    """A reference that leaves no doubt makes the two independent."""
    (inventory,) = paleodem.read_sites(
        sheet(rows_of([12, 2, 6, 0])), SURE, age_range="age"
    ).values()
    sites = dict([("ranged", inventory), ("counted", [3, 5])][::order])
    found = paleodem.compare_sites(sites, SURE, [18, 22], "uniform", draws=20_000, seed=1)
    alone = estimate(rows_of([12, 2, 6, 0]), SURE, [18, 22], prior="uniform")
    for name, expected in {"ranged": alone.mean, "counted": [0.4, 0.6]}.items():
        shares = found.shares(name)
        assert_within(shares.mean, expected, SIGMAS * shares.sd * (2 / 4000) ** 0.5)


@pytest.mark.parametrize(
    ("counts", "first_adult", "reach"),
    [
        ({(15, 20): 10}, 18, [1, 1]),
        ({(15, 20): 10}, 20, []),
        ({(15, 20): 9, (17, 22): 1}, 18, [1, 1, 0.1, 0.1]),
        ({(10, 17): 30, (17, 19): 2}, 16, [1, 1, 1]),
        ({(20, 23): 5}, 18, [0, 0, 1, 1, 1]),
        ({(20, 23): 5, (50, np.inf): 5}, 18, []),
        ({(15, 45): 5}, 18, []),
    ],
)
def test_the_years_that_the_youths_take_in(counts, first_adult, reach):
    lower, upper = np.array(list(counts), dtype=float).T
    ranges = AgeRanges(lower, upper, np.array(list(counts.values()), dtype=float), adults=50)
    assert Youths.of(ranges, first_adult).reach.tolist() == pytest.approx(reach)


@pytest.mark.parametrize(
    ("ranges", "lacking"),
    [
        (["50+"] * 8, "under 40"),
        (["20-29", "30-49"] * 4, "over 50"),
        (["50+"] * 7, None),
        (["20-29"] * 8, None),
        (["20-29", "50+"] * 4, None),
    ],
)
@pytest.mark.filterwarnings("ignore::paleodem.DataWarning")
def test_unscored_adults_of_one_age_only_are_pointed_out(ranges, lacking):
    rows = SCORED + [(written, "") for written in ranges]
    (site,) = paleodem.read_sites(sheet(rows), "Lisb5x13", age_range="age").values()
    said = [str(warning) for warning in site.warnings if "fair sample" in str(warning)]
    assert len(said) == (lacking is not None)
    assert all(
        f"8 adults have a range and no score, and none of them is {lacking}" in s for s in said
    )
