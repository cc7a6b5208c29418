"""The laws that every answer obeys, on generated cemeteries of every kind of evidence."""

import json
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from collections_of_bones import summary_of
from results import printed
from shortcuts import slow_except
from tolerances import SIGMAS, assert_within

import paleodem

DRAWS = 8000
# The sampler promises that a fifth of the draws are effective.
EFFECTIVE = DRAWS / 5
SEEDS = slow_except([1, 2, 3], 1)
# The adults' flags. Their children are given by ranges.
KINDS = {
    "exact ages": "",
    "classes": "",
    "overlapping classes": "",
    "own ranges": "",
    "table": "--reference known.csv --column skull0",
    "indicators": "--reference known.csv --indicators skull0,spine1",
    "traits": "--reference model.json",
    "summary": "--reference summary.csv",
    "several": "--reference summary.csv --reference others.json",
}
OF_TABLES = ("table", "indicators")


def true_ages(size, rng):
    """A third of children, and adults with a mode and a spread of this cemetery's own."""
    children = rng.choice([0, 1, 5, 10, 15], size // 3, p=[0.25, 0.3, 0.2, 0.12, 0.13])
    children = children + rng.random(len(children)) * np.select(
        [children == 0, children == 1], [1, 4], 5
    )
    adults = 20 + 75 * rng.beta(rng.uniform(1.2, 2.5), rng.uniform(1.8, 3), size - len(children))
    return np.append(children, adults)


def in_classes(ages, limits):
    names = [f"{a}-{b - 1}" for a, b in pairwise(limits)] + [f"{limits[-1]}+"]
    return np.array(names)[np.digitize(ages, limits[1:])]


def cemetery(kind, seed, population, size=150):
    rng = np.random.default_rng(seed)
    ages = true_ages(size, rng)
    is_adult, young = ages >= 20, in_classes(ages, [0, 5, 10, 15, 20])
    if kind == "exact ages":
        return pd.DataFrame({"age": ages.astype(int)})
    if kind == "classes":
        return pd.DataFrame({"age": in_classes(ages, [0, 5, 10, 15, 20, 35, 50])})
    if kind == "overlapping classes":
        seeming = ages + rng.uniform(-5, 5, size)
        adults = np.select([seeming < 40, seeming < 60], ["20-44", "35-64"], "55+")
        return pd.DataFrame({"age": np.where(is_adult, adults, young)})
    if kind == "own ranges":
        lower = np.maximum(20, ages - rng.uniform(0, 12, size)).astype(int)
        adults = [
            f"{a}-{b}"
            for a, b in zip(lower, (ages + rng.uniform(1, 12, size)).astype(int), strict=True)
        ]
        return pd.DataFrame({"age": np.where(is_adult, adults, young)})
    scores = population.skeletons(ages, rng).where(pd.Series(is_adult), axis=0)
    return scores.assign(age=np.where(is_adult, "adult", young))


@pytest.fixture
def flags(kind, population, known, model):
    known.to_csv("known.csv", index=False)
    model.save("model.json")
    summary_of(known, population.names[:2]).to_csv("summary.csv", index=False)
    if kind == "several":
        paleodem.fit_traits(known, population.names[2:6]).save("others.json")
    return f"{KINDS[kind]} --age-range age"


def answers(capsys, flags, site="site.csv", draws=DRAWS):
    command = f"estimate --site {site} {flags} --draws {draws} --seed 1 --details --json"
    return json.loads(printed(capsys, command))


def figures(found):
    """Every life expectancy, mean age and index that a site has in any classes, as (figure, 3)."""

    def at(table, age):
        expectancy = table["expectancy"]
        rank = [label.split("-")[0].rstrip("+") for label in expectancy["labels"]].index(str(age))
        return {key: expectancy[key][rank] for key in ("mean", "lower", "upper")}

    whole = found["cemetery"]
    estimates = [
        *(whole[name] for name in ("juvenility", "p5_19", "e0")),
        *(at(whole["life_table"], age) for age in (0, 20, 50)),
        at(found["life_table"], 20),
        found["drift"]["mean_age"],
        whole["drift"]["e0"],
    ]
    return np.array([[one[key] for key in ("mean", "lower", "upper")] for one in estimates])


def assert_same(first, second):
    sd = (first[:, 2] - first[:, 1]) / 3.29
    # A 5% quantile has 2.1 times the Monte Carlo error of a mean.
    errors = np.outer(sd * np.sqrt(2 / EFFECTIVE), [1, 2.1, 2.1])
    assert_within(second, first, SIGMAS * errors)


@pytest.mark.usefixtures("no_confirming_priors")
@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("kind", slow_except(KINDS, "exact ages"))
def test_the_classes_shown_change_no_figure(capsys, kind, seed, flags, population):
    cemetery(kind, seed, population).to_csv("site.csv", index_label="id")
    # To merge the classes of a table changes the published model, so only the young's change.
    shown = ["20,30,40,50,60,70,80", "0,20,50", "0,1,5,12,20,30,40,50,60,70,80"]
    if kind in OF_TABLES:
        shown = ["20,35,50", "0,20,35,50", "0,1,5,12,20,35,50"]
    first, *others = (figures(answers(capsys, f"{flags} --ages {ages}")) for ages in shown)
    for other in others:
        assert_same(first, other)


@pytest.mark.usefixtures("no_confirming_priors")
@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("shown", ["", "--ages 0,20,50", "--ages 20,50 --prior curve"])
def test_with_many_exact_ages_each_figure_is_the_plain_count(capsys, seed, shown):
    size = 6000
    written = true_ages(size, np.random.default_rng(seed)).round(1)
    written[written % 1 == 0] += 0.1
    pd.DataFrame({"age": written.round(1)}).to_csv("site.csv", index_label="id")
    # A decimal age stands for the month that follows it.
    ages = written + 1 / 24
    found = answers(capsys, f"--age-range age --drift 0 {shown}")

    def dead(lower, upper=200):
        return np.sum((lower <= ages) & (ages < upper))

    counted = [
        *(dead(5, 15) / dead(20), dead(5, 20) / dead(5), ages.mean()),
        *(ages[ages >= age].mean() - age for age in (0, 20, 50, 20)),
        *(ages[ages >= 20].mean(), ages.mean()),
    ]
    mean, lower, upper = figures(found).T
    # The prior weighs as ten skeletons or so, which is a fifth of an SD here at most.
    assert_within(mean, counted, (upper - lower) / 3.29 * (0.2 + SIGMAS / np.sqrt(EFFECTIVE)))
    assert found["cemetery"]["e0"]["observed"] == pytest.approx(ages.mean(), abs=0.01)


@pytest.mark.slow
@pytest.mark.usefixtures("no_confirming_priors")
@pytest.mark.parametrize("kind", ["classes", "overlapping classes", "table", "summary"])
def test_a_table_of_counts_is_the_same_skeletons_one_by_one(capsys, kind, flags, population):
    listed = cemetery(kind, 4, population)
    listed = listed.filter(["age", *population.names[: 2 if kind == "summary" else 1]])
    listed.to_csv("site.csv", index_label="id")
    listed.value_counts(dropna=False).rename("n").reset_index().to_csv("counts.csv", index=False)
    one_by_one, counted = (
        answers(capsys, f"{flags} --ages 20,35,50", site) for site in ("site.csv", "counts.csv")
    )
    assert counted["cemetery"]["skeletons"] == len(listed)
    assert_same(figures(one_by_one), figures(counted))
    errors = np.hypot(one_by_one["mcse"], counted["mcse"])
    assert_within(counted["mean"], one_by_one["mean"], SIGMAS * errors)


@pytest.mark.slow
def test_the_classes_shown_change_no_difference_between_groups(capsys):
    rng = np.random.default_rng(1)
    ages = np.append(rng.uniform(20, 70, 150), rng.uniform(20, 100, 150))
    site = pd.DataFrame({"age": ages.astype(int), "period": np.repeat(["early", "late"], 150)})
    site.to_csv("site.csv", index_label="id")
    gaps = []
    for shown in ("20,30,40,50,60,70,80", "20,30,40"):
        found = answers(capsys, f"--age-range age --group period --drift 0 --ages {shown}")
        (gap,) = [one for one in found["comparison"]["findings"] if one["kind"] == "mean_age"]
        gaps.append(np.array([[gap[key] for key in ("mean", "lower", "upper")]]))
    assert_same(*gaps)
    assert gaps[0][0, 1] < ages[150:].mean() - ages[:150].mean() < gaps[0][0, 2]
