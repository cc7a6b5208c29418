import json
import re

import numpy as np
import pandas as pd
import pytest
from results import printed
from scipy import stats
from tolerances import SIGMAS, assert_mean, assert_within

import paleodem

# Herrmann et al. (1990), as in mortAAR.
LIMITS = np.array([0, 5, 10, 15, 20, 27, 34, 41, 48, 55, 62, 69])
DEATHS = np.array([50, 22, 12, 8, 15, 30, 12, 19, 36, 28, 15])
SURE = 1e6 * np.eye(2)


def estimate(frame, reference=None, ages=None, prior="uniform", **reading):
    (site,) = paleodem.read_sites(frame, reference, **{"age_range": "age"} | reading).values()
    return paleodem.estimate(site, reference, ages, prior, draws=20_000, seed=1)


def assert_draws(quantity, row, expected):
    """A fifth of the draws, at least, are effective."""
    assert_within(quantity.mean[row], expected, SIGMAS * quantity.sd[row] / np.sqrt(4000))


@pytest.mark.usefixtures("no_confirming_priors")
@pytest.mark.parametrize("form", ["included", "touching", "two columns", "one row each"])
def test_schleswig(capsys, form):
    lower, upper = LIMITS[:-1], LIMITS[1:] - (form != "touching")
    frame = pd.DataFrame(
        {"age": [f"{a}-{b}" for a, b in zip(lower, upper, strict=True)], "n": DEATHS}
    )
    if form == "two columns":
        frame = pd.DataFrame({"de": lower, "à": upper, "n": DEATHS})
    if form == "one row each":
        frame = frame.loc[np.repeat(frame.index, DEATHS), ["age"]]
    frame.to_csv("s.csv", index=False)
    columns = "de,à" if form == "two columns" else "age"
    command = f"estimate --site s.csv --age-range {columns} --draws 20000 --seed 1 --json"
    found = json.loads(printed(capsys, command))["cemetery"]
    assert found["juvenility"]["observed"] == pytest.approx(34 / 155)
    assert found["p5_19"]["observed"] == pytest.approx(42 / 197)
    assert round(found["e0"]["observed"], 2) == 30.67  # As mortAAR prints it.
    assert found["life_table"]["deaths"]["labels"][-1] == "62-68"
    # With no straddling, the posterior is the prior's Dirichlet plus the counts.
    share = stats.beta(42 + 1.5, 155 + 2)
    error = SIGMAS * share.std() / np.sqrt(4000)
    assert_within(found["p5_19"]["mean"], share.mean(), error)
    assert_within(
        [found["p5_19"][end] for end in ("lower", "upper")], share.ppf([0.05, 0.95]), 2.2 * error
    )
    assert_within(found["juvenility"]["mean"], 35 / 156, 2 * error)


def test_a_straddling_range_goes_where_the_others_are():
    """Of 5-9 and 10-14, which both it may be in, the first has the share Beta(20.5, 2.5)."""
    frame = pd.DataFrame({"age": ["5-9"] * 20 + ["10-14"] * 2 + ["5-14"] * 30 + ["adulte"] * 48})
    deaths = estimate(frame).cemetery().life_table.deaths
    assert deaths.labels[:4] == ("0-4", "5-9", "10-14", "15-19")
    assert_draws(deaths, 1, 53 / 104 * 20.5 / 23)


def test_adults_with_a_stage_a_range_or_nothing_all_count():
    """The stages are the classes, so the adults are Dirichlet(1 + 10 + 4, 1 + 20)."""
    rows = [("", 1)] * 10 + [("20-49", 2)] * 20 + [("20-49", "")] * 4 + [("adult", "")] * 6
    rows += [("5-9", 1)] * 3 + [("0-4", "juv")] * 7
    frame = pd.DataFrame(rows, columns=["age", "stage"])
    posterior = estimate(frame, SURE, [20, 50])
    assert posterior.site.counts.tolist() == [10, 20]
    assert_mean(posterior, [15 / 36, 21 / 36])
    assert_draws(posterior.cemetery().juvenility, 0, (3 + 1) / (40 + 2 - 1))


@pytest.mark.slow
def test_children_join_adults_that_have_traits():
    adults = pd.DataFrame({"age": "adult", "PSY01": [0, 2] * 10})
    frame = pd.concat([pd.DataFrame({"age": ["5-9"] * 5, "PSY01": 0}), adults], ignore_index=True)
    whole = paleodem.estimate_traits(frame, ages=[20, 40, 60], age_range="age", seed=1)
    alone = paleodem.estimate_traits(adults[["PSY01"]], ages=[20, 40, 60], seed=1)
    assert_mean(whole, alone.mean, SIGMAS * alone.mcse)
    assert len(whole.skeletons()) == 20
    assert_draws(whole.cemetery().juvenility, 0, 6 / 21)


@pytest.mark.slow
@pytest.mark.parametrize("reference", ["Lisb5x13 --column stage", "Coimbra"])
def test_unsexed_children_are_in_no_group_and_give_a_warning(capsys, reference):
    rows = [("", "5-9", "", "")] * 5 + [(sex, "adult", "B", 1) for sex in "FM" * 12]
    pd.DataFrame(rows, columns=["sex", "age", "stage", "PSY01"]).to_csv("s.csv", index=False)
    command = f"estimate --site s.csv --reference {reference} --age-range age --group sex"
    found = json.loads(printed(capsys, f"{command} --ages 18,35,60 --draws 4000 --seed 1 --json"))
    assert list(found["sites"]) == ["F", "M"]
    assert re.search("left out: 5. .* juvenility is too low", " ".join(found["warnings"]))
    kinds = {one["kind"] for site in found["sites"].values() for one in site["findings"]}
    assert "juvenility" not in kinds


def test_a_missing_code_for_scores_is_still_an_age():
    frame = pd.DataFrame({"age": ["9", "adult", "adult"], "stage": [9, 9, 1]})
    with pytest.warns(paleodem.DataWarning, match='taken at its value.*"9" = 9 to'):
        (site,) = paleodem.read_sites(frame, SURE, age_range="age", missing=[9]).values()
    assert (site.ranges.lower.tolist(), site.ranges.adults, site.counts.sum()) == ([9], 2, 1)


def test_a_table_of_counts_is_not_taken_for_a_list():
    with pytest.raises(paleodem.InputError, match="count_column"):
        estimate(pd.DataFrame({"age": ["0-4", "5-9", "20+"], "Dx": [5, 3, 20]}))
