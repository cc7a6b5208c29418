"""Who died sooner. All these cemeteries are invented."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import oracles
import pandas as pd
import pytest
from results import printed, run
from scipy import integrate, stats
from served import ROOT
from statsmodels.duration.hazard_regression import PHReg
from tolerances import SIGMAS, assert_within

import paleodem
from paleodem.results.hazards import HazardRatios
from paleodem.sampling.hazards import ProportionalHazards

SIZE = 400
LOG_RATIOS = {"lesion": np.log(2), "late": -0.4, "stature": -0.03}


def gompertz(logs, rng):
    """Ages from 20, under a hazard of 0.008 exp(0.05 (age - 20)) times exp(logs)."""
    return 20 + np.log1p(rng.exponential(size=len(logs)) * 0.05 / 0.008 / np.exp(logs)) / 0.05


def of_exact_ages(site, *covariates):
    read = paleodem.read_sites(
        site, None, age_range="age", age_numbers="ages", covariates=covariates
    )
    return paleodem.estimate(read[""], ages=range(20, 81, 10), seed=1)


@pytest.fixture(scope="module")
def people():
    rng = np.random.default_rng(1)
    late = rng.random(SIZE) < 0.5
    lesion = rng.random(SIZE) < 0.25 + 0.3 * late
    design = pd.DataFrame({"lesion": lesion, "late": late, "stature": rng.integers(150, 180, SIZE)})
    logs = (design - design.mean()).astype(float) @ pd.Series(LOG_RATIOS)
    return design.astype(float).assign(age=gompertz(logs.to_numpy(), rng).round(2))


def as_written(people):
    return people.drop(columns="late").assign(
        lesion=people["lesion"].map({1: "oui", 0: "non"}),
        period=people["late"].map({1: "late", 0: "early"}),
    )


@pytest.fixture(scope="module")
def exact(people):
    return of_exact_ages(as_written(people), "lesion", "period=early", "stature")


def test_with_exact_ages_it_agrees_with_cox(people, exact):
    cox, found = (
        PHReg(people["age"], people[list(LOG_RATIOS)]).fit(),
        exact.hazard_ratios().to_frame(),
    )
    assert found[["value", "versus"]].values.tolist() == [
        ["oui", "non"],
        ["late", "early"],
        [170, 160],
    ]
    assert found["skeletons"].tolist() == [SIZE] * 3
    logs, errors = cox.params * [1, 1, 10], cox.bse * [1, 1, 10]
    # Bands of age lose about 5% of the information, which is the variance of the gap.
    for key, z in (("median", 0), ("lower", -1.645), ("upper", 1.645)):
        assert_within(np.log(found[key]), logs + z * errors, 3 * 0.05**0.5 * errors)


@pytest.mark.slow
def test_with_stages_it_agrees_with_importance_sampling():
    """This is the example of the guide."""
    path, table = ROOT / "sample_data/inventory.xlsx", paleodem.read_reference("Lisb5x13")
    rows = pd.read_excel(path, header=2, engine="openpyxl")
    rows = rows[rows["Stade"].isin(list("ABCDE"))]
    counts = pd.crosstab([rows["Période"] == "récente", rows["Sexe"] == "M"], rows["Stade"])
    design, rng = np.array(counts.index.tolist(), dtype=float), np.random.default_rng(1)
    design -= np.average(design, axis=0, weights=counts.sum(axis=1))
    curves = paleodem.make_prior("curve", table.limits()).draw(300_000, rng)
    logs, by_table = oracles.hazard_coefficients(counts.values, design, table.counts, curves, rng)

    asked = {"missing": [9], "age_range": "Âge", "covariates": ["Période=ancienne", "Sexe=F"]}
    site = paleodem.read_sites(path, table, **asked)[""]
    found = paleodem.estimate(site, table, seed=1).hazard_ratios().to_frame()

    levels, weights = np.array([0.5, 0.05, 0.95]), by_table.mean(axis=0)
    in_sds = np.sqrt(levels * (1 - levels)) / stats.norm.pdf(stats.norm.ppf(levels))
    for own, ratios in zip(logs, found[["median", "lower", "upper"]].values, strict=True):
        order = own.argsort()
        expected = np.interp(levels, weights[order].cumsum(), own[order])
        # Each side errs by its draws and its tables. We have 800 effective draws, and 25 tables.
        of_draws = in_sds**2 * np.cov(own, aweights=weights) * (weights @ weights + 1 / 800)
        of_tables = np.var(by_table @ own) * (1 / len(by_table) + 1 / 25)
        assert_within(np.log(ratios), expected, SIGMAS * np.sqrt(of_draws + of_tables))


def test_the_years_are_those_of_the_true_curves(people, exact):
    def expectancy(log):
        return integrate.quad(lambda t: np.exp(-np.exp(log) * 0.16 * np.expm1(0.05 * t)), 0, 120)[0]

    lesion, share = exact.with_drift(0).hazard_ratios().description()[0], people["lesion"].mean()
    log = np.log(lesion["median"])
    gap = expectancy((1 - share) * log) - expectancy(-share * log)
    # Given the ratio, only the curve is uncertain: its scale, to about 1 / sqrt(SIZE).
    assert_within(lesion["years"]["median"], gap, SIGMAS * abs(gap) / SIZE**0.5)
    bent = exact.hazard_ratios().description()[0]
    assert bent["median"] == lesion["median"]
    assert np.ptp(list(bent["years"].values())) > np.ptp(list(lesion["years"].values()))


def test_the_frequency_by_age_is_the_one_counted(people, exact):
    found = exact.with_drift(0).hazard_ratios().description()[0]["frequency"]
    counted = people.groupby(np.digitize(people["age"], [30, 40, 60]))["lesion"].agg(
        ["mean", "sem"]
    )
    assert found["labels"] == ("20-29", "30-39", "40-59", f"60-{int(people['age'].max())}")
    # Smoothing may move a class by about its own sampling error.
    assert_within(found["mean"], counted["mean"], 1.5 * counted["sem"])


def test_the_sentence_gives_those_figures(people, exact):
    said, ratio = exact.findings().to_list(), exact.hazard_ratios().description()[0]
    years, count = ratio["years"], int(people["lesion"].sum())
    assert said[0]["text"] == (
        'Adults with "lesion = oui" died sooner than those with "non": the hazard ratio is '
        f"{ratio['median']:.2f} ({ratio['lower']:.2f} to {ratio['upper']:.2f}), from {count} and "
        f"{SIZE - count} skeletons. In years of adult life, the gap is {-years['median']:.0f} "
        f"({-years['upper']:.0f} to {-years['lower']:.0f})."
    )
    assert '"period = late" died later' in said[1]["text"]
    assert sum("look protective" in one["text"] for one in said) == 1


def test_a_blank_is_not_an_absence_and_a_child_is_no_adult(people):
    site = as_written(people).astype({"age": object})
    site.loc[:199, "lesion"] = None
    site.loc[390:, "age"] = "5-9"
    (found,) = of_exact_ages(site, "lesion").hazard_ratios().to_frame().itertuples()
    cox = PHReg(people["age"][200:390], people[["lesion"]][200:390]).fit()
    assert found.skeletons == 190
    assert_within(np.log(found.median), cox.params, cox.bse / 2)


def test_a_blank_does_not_hand_its_effect_to_another_column():
    rng = np.random.default_rng(2)
    cause = rng.random(1500) < 0.5
    site = pd.DataFrame({"age": gompertz(0.9 * cause, rng).round(2), "cause": 1.0 * cause})
    site["bystander"] = 1 * (cause ^ (rng.random(1500) < 0.15))
    site.loc[500:, "cause"] = None
    _, bystander = of_exact_ages(site, "cause", "bystander").hazard_ratios().to_frame().itertuples()
    error = np.log(bystander.upper / bystander.lower) / 3.29
    # With the blanks at the mean, it would be about 0.7 of the effect, times their share.
    assert abs(np.log(bystander.median)) < 2.5 * error < 0.9 * 0.7 * 2 / 3


def test_curves_that_cross_get_a_warning_and_no_ratio_is_stated():
    rng = np.random.default_rng(3)
    ages = np.append(rng.normal(50, 6, 100), rng.choice([24, 75], 100) + rng.uniform(-3, 3, 100))
    found = of_exact_ages(
        pd.DataFrame({"age": ages.round(2), "grave": np.repeat(["a", "b"], 100)}), "grave"
    )
    with pytest.warns(paleodem.FitWarning, match="contradict proportional hazards"):
        found.hazard_ratios()
    assert "hazards are not proportional" in found.findings().to_list()[0]["text"]


@pytest.mark.parametrize(("z", "columns", "stated"), [(1.9, 1, 1), (1.9, 5, 0), (2.6, 5, 1)])
def test_the_risk_covers_all_the_columns(exact, z, columns, stated):
    """For five independent ratios, Šidák's bound at 10% is a z of 2.31."""
    ratios, rng = exact.hazard_ratios(), np.random.default_rng(1)
    normal = stats.norm.ppf((np.arange(4000) + 0.5) / 4000)
    effects = [
        replace(ratios.fit.effects[0], logs=np.outer([0, 0.2], rng.permutation(normal) + shift))
        for shift in [z, 0, 0, 0, 0][:columns]
    ]
    said = HazardRatios(replace(ratios.fit, effects=effects), ratios.problem).findings(0.1)
    assert sum(one.kind == "hazard_ratio" for one in said) == stated
    assert ("only a hint" in str(said[0].text)) == (not stated)


def test_the_likelihood_and_its_gradient():
    rng = np.random.default_rng(1)
    each, design, weights = rng.random((2, 6, 4)), rng.normal(size=(6, 2)), rng.random(6)
    logs = np.log(np.append(rng.dirichlet(np.ones(4)), [0.3, 0.6, 0.7, 0.4]))

    def by_hand(logs, version):
        alive = np.append(np.exp(logs[:4])[::-1].cumsum()[::-1], 0)
        alive /= alive[0]
        ratios = np.exp(design @ (logs[4:6] - logs[6:]))
        return weights @ np.log((each[version] * -np.diff(alive ** ratios[:, None])).sum(axis=1))

    fit = ProportionalHazards(each, design, weights).at(np.exp(np.c_[logs, logs]), ())
    for version in (0, 1):
        slopes = [
            (by_hand(logs + 1e-6 * e, version) - by_hand(logs, version)) / 1e-6 for e in np.eye(8)
        ]
        assert fit.log_likelihood()[version] == pytest.approx(by_hand(logs, version), abs=1e-4)
        assert fit.expected_counts()[0][:, version] == pytest.approx(slopes, abs=1e-3)


def test_the_command_saves_its_figures_and_refuses_counts(capsys, people):
    site = as_written(people)[:120].assign(
        stage=lambda f: np.digitize(f["age"], [30, 45, 55, 65]) + 1
    )
    site.drop(columns="age").to_csv("site.csv", index=False)
    command = "estimate --reference Lisb5x7 --covariates lesion --draws 4000 --seed 1"
    (found,) = json.loads(printed(capsys, f"{command} --site site.csv --json --out o"))[
        "hazard_ratios"
    ]
    assert found["lower"] < found["median"] < found["upper"]
    assert {f"figure-{name}.png" for name in ("risques", "risques-survie", "frequences")} < {
        path.name for path in Path("o").iterdir()
    }
    assert run(f"{command} --site 1,2,3,4,5") == 2
    assert "lists individuals" in capsys.readouterr().err
