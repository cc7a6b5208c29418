"""Who died sooner. All these cemeteries are invented."""

import io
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
from paleodem.api.posterior import estimate_of
from paleodem.core.language import ENGLISH
from paleodem.data.covariates import CATEGORIES, NUMBER, Covariate
from paleodem.questions.hazards.columns import far_values, ties
from paleodem.questions.hazards.result import HazardRatios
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
    assert found["labels"] == ("20-29", "30-39", "40-59", "60+")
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


@pytest.mark.slow
def test_a_blank_is_not_an_absence_and_a_child_is_no_adult(people):
    site = as_written(people).astype({"age": object})
    site.loc[:199, "lesion"] = None
    site.loc[390:, "age"] = "5-9"
    (found,) = of_exact_ages(site, "lesion").hazard_ratios().to_frame().itertuples()
    cox = PHReg(people["age"][200:390], people[["lesion"]][200:390]).fit()
    assert found.skeletons == 190
    assert_within(np.log(found.median), cox.params, cox.bse / 2)


@pytest.mark.slow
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


@pytest.mark.slow
@pytest.mark.usefixtures("no_confirming_priors")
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
    said = HazardRatios(replace(ratios.fit, effects=effects), estimate_of(exact)).findings(0.1)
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


@pytest.mark.usefixtures("no_confirming_priors")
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


def test_the_table_gives_the_ratios_and_the_years_gained(exact):
    ratios = exact.hazard_ratios()
    table = pd.read_csv(io.BytesIO(ratios.tables()[0].csv(ENGLISH)))
    keys = ("median", "lower", "upper")
    expected = [
        [*(entry[key] for key in keys), *(entry["years"][key] for key in keys)]
        for entry in ratios.description()
    ]
    assert_within(table.iloc[:, 2:].values, expected, 0.05)
    # The lesion doubles the hazard, so it costs years. The late period and stature gain some.
    assert np.sign(table["years of adult life gained"]).tolist() == [-1, 1, 1]


def in_few_draws(site, *covariates, ages=range(20, 81, 10)):
    reading = {"age_range": "age", "age_numbers": "ages", "count_column": "none"}
    read = paleodem.read_sites(site, None, covariates=covariates, **reading)
    return paleodem.estimate(read[""], ages=ages, draws=2000, seed=1)


def assert_same_ratios(ratios, others):
    """A run has 400 effective draws or more. A 5% quantile errs by 2.1 SDs over their root."""
    for ratio, other in zip(ratios.ratios, others.ratios, strict=True):
        assert (ratio.sizes, ratio.effect.levels) == (other.sizes, other.effect.levels)
        error = 2.1 * ratio.logs.std() * np.sqrt(2 / 400)
        assert_within(np.log(ratio.figures), np.log(other.figures), SIGMAS * error)


@pytest.mark.slow
def test_the_classes_shown_change_no_ratio(people, exact):
    columns = ["lesion", "period=early", "stature"]
    other = in_few_draws(as_written(people), *columns, ages=[20, 33, 47]).hazard_ratios()
    assert other.fit.edges == pytest.approx(exact.hazard_ratios().fit.edges)
    assert_same_ratios(exact.hazard_ratios(), other)


@pytest.mark.slow
def test_rows_of_counts_equal_the_same_skeletons_one_by_one(people):
    site = as_written(people).assign(stage=np.digitize(people["age"], [30, 45, 55, 65]) + 1)
    # Skewed, so that the middle row is not the middle skeleton.
    site["beads"] = np.random.default_rng(4).geometric(0.35, SIZE)
    site = site[["stage", "lesion", "beads"]]

    def ratios(rows):
        read = paleodem.read_sites(rows, "Lisb5x7", covariates=["lesion", "beads"])[""]
        return paleodem.estimate(read, "Lisb5x7", draws=2000, seed=1).hazard_ratios()

    counted = ratios(site.value_counts().reset_index(name="count"))
    assert sum(counted.ratios[0].sizes) == SIZE
    assert_same_ratios(ratios(site), counted)


def test_no_ratio_however_large_makes_a_likelihood_exceed_1():
    """The deaths of many a chain sum to just above 1 in single precision."""
    deaths = np.random.default_rng(1).dirichlet(np.ones(14), 500).T
    states = np.vstack([deaths, np.full(500, 0.9), np.full(500, 0.1)]).astype(np.float32)
    for value in (8.0, 100.0):
        skeleton = ProportionalHazards(np.full((1, 1, 14), 0.5), np.array([[value]]), np.ones(1))
        fit = skeleton.at(states, ())
        assert fit.log_likelihood() == pytest.approx(np.log(0.5), abs=1e-4)
        assert np.isfinite(fit.expected_counts()[0]).all()


def first_finding(posterior):
    return posterior.findings().to_list()[0]


@pytest.fixture(scope="module")
def marked(people):
    """With marks that only come with age: the chance of each step is the share of life lived."""
    rng, chance = np.random.default_rng(5), ((people["age"] - 20) / 70).clip(0, 1)
    steps = rng.binomial(2, chance)
    return as_written(people).assign(
        arthrose=np.where(rng.random(SIZE) < chance, "oui", "non"),
        enthesis=np.array(["absent", "slight", "severe"])[steps],
        caries=rng.binomial(12, chance),
    )


@pytest.mark.slow
def test_marks_that_come_with_age_have_frequencies_and_no_part_in_any_ratio(marked):
    posterior = in_few_draws(marked, "arthrose", "period=early", "enthesis", "caries")
    ratios = posterior.with_drift(0).hazard_ratios()
    assert_same_ratios(ratios, in_few_draws(marked, "period=early").hazard_ratios())
    assert ratios.to_frame()["median"].isna().tolist() == [True, False, True, True, True]
    entries = [entry for entry in ratios.description() if entry["timing"] == "acquired"]
    middle = marked["caries"].median()
    assert [entry["value"] for entry in entries][:3] == ["oui", "slight", "severe"]
    cut = float(entries[3]["value"].removeprefix("> "))
    assert cut in (middle - 1, middle)
    for entry in entries:
        values = marked[entry["column"]]
        has = values > cut if entry["column"] == "caries" else values == entry["value"]
        counted = has.groupby(np.digitize(marked["age"], [30, 40, 60])).agg(["mean", "size"])
        # Smoothing may move a class by about the sampling error of an even share.
        assert_within(entry["frequency"]["mean"], counted["mean"], 0.75 / counted["size"] ** 0.5)
    said = posterior.findings().to_list()
    assert [one["column"] for one in said if one["kind"] == "hazard_ratio"] == ["period"]
    assert sum("is taken as acquired with age" in one["text"] for one in said) == 3


@pytest.mark.slow
@pytest.mark.usefixtures("no_confirming_priors")
@pytest.mark.filterwarnings("ignore:.*contradict proportional hazards")
@pytest.mark.parametrize(
    ("source", "asked"), [("arthrose", "z"), ("arthrose", "z=oui"), ("caries", "z")]
)
def test_an_unknown_mark_that_seems_to_protect_is_only_stated_on_a_condition(marked, source, asked):
    posterior = in_few_draws(marked.rename(columns={source: "z"}), asked)
    finding = first_finding(posterior)
    assert not finding["firm"]
    assert 'only if "z" was fixed before adulthood' in finding["text"]
    assert "(only if fixed before adulthood)" in repr(posterior.hazard_ratios())


@pytest.mark.slow
@pytest.mark.usefixtures("no_confirming_priors")
def test_a_ratio_that_is_adjusted_for_such_a_mark_has_the_same_condition(people):
    site = as_written(people)
    site = site.assign(z=1 * (np.random.default_rng(1).random(len(site)) < people["age"] / 90))
    finding = first_finding(in_few_draws(site, "lesion,z"))
    assert (finding["kind"], finding["firm"]) == ("hazard_ratio", False)
    assert 'only if "z" was fixed before adulthood, as the ratio' in finding["text"]


@pytest.mark.slow
@pytest.mark.usefixtures("no_confirming_priors")
def test_a_mark_that_seems_to_protect_is_stated_once_it_is_said_to_be_fixed(people):
    site = as_written(people).assign(z=1 - people["lesion"])
    assert not first_finding(in_few_draws(site, "z"))["firm"]
    assert first_finding(in_few_draws(site, "z=fixed"))["firm"]


def with_grave_goods(seed, far):
    rng = np.random.default_rng(seed)
    goods = rng.poisson(3, 120).astype(float)
    goods[: len(far)] = far
    return pd.DataFrame({"stage": rng.integers(1, 6, 120), "goods": goods})


def of_grave_goods(site, seed):
    read = paleodem.read_sites(site, "Lisb5x13", covariates=["goods=number", "goods=fixed"])[""]
    return paleodem.estimate(read, "Lisb5x13", draws=2000, seed=seed)


@pytest.mark.slow
def test_a_far_value_is_named_and_set_aside():
    site = with_grave_goods(1, [150])
    with (
        pytest.warns(paleodem.DataWarning, match="150 lies far from the other values"),
        pytest.warns(paleodem.FitWarning, match="far from all the other values.*: 150"),
    ):
        ratios = of_grave_goods(site, 1).hazard_ratios()
    assert_same_ratios(ratios, of_grave_goods(site[1:], 2).hazard_ratios())


@pytest.mark.usefixtures("no_confirming_priors")
@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::paleodem.FitWarning")
@pytest.mark.parametrize("seed", range(8))
def test_an_extreme_value_that_stays_in_the_fit_gives_no_false_peak(seed):
    site = with_grave_goods(seed, [150, 3])
    site.loc[2:, "goods"] = 0
    posterior = of_grave_goods(site, seed)
    assert not posterior.hazard_ratios().fit.warnings
    assert "too few" in first_finding(posterior)["text"]


@pytest.mark.parametrize(
    ("values", "far"),
    [
        ([*range(150, 186), 0, 1820], [0, 1820]),
        ([*range(10)] * 9 + [150, 160, 170], [150, 160, 170]),
        ([*range(10)] * 9 + [15], []),
        ([*range(10)] * 9 + [150] * 10, []),
        ([0] * 100 + [1, 1, 1, 6, 6, 7, 8, 9], []),
    ],
)
def test_which_values_are_far(values, far):
    distinct, counts = np.unique(np.array(values, dtype=float), return_counts=True)
    assert far_values(distinct, 1.0 * counts).tolist() == far


@pytest.mark.slow
@pytest.mark.usefixtures("no_confirming_priors")
@pytest.mark.parametrize("column", ["burial_form", "beads"])
def test_a_ratio_that_two_skeletons_make_is_not_firm(column):
    """Both groups have the quantiles of one law, but for two very old people who had many beads."""
    shares = np.append((np.arange(150) + 0.5) / 150, (np.arange(8) + 0.5) / 8)
    ages = np.append(20 + 35 * shares**0.9, [78, 84]).round(2)
    ages[150:158] += 4
    site = pd.DataFrame({"age": ages, "burial_form": np.repeat(["pit", "vault"], [150, 10])})
    site["beads"] = np.append(np.arange(158) * 5 % 8, [16, 17])

    def cox_z(rows):
        fit = PHReg(rows["age"], pd.get_dummies(rows[[column]], drop_first=True, dtype=float)).fit()
        return abs(fit.params[0] / fit.bse[0])

    assert cox_z(site) > 1.645 > cox_z(site[:-2])
    finding = first_finding(in_few_draws(site, f"{column}=fixed"))
    assert not finding["firm"]
    assert "without the two skeletons that support it most" in finding["text"]


@pytest.mark.slow
def test_twin_columns_are_named_and_each_has_its_ratio_alone(people):
    site = as_written(people).assign(ground=people["late"].map({1: "annex", 0: "yard"}))
    posterior = in_few_draws(site, "period=early", "ground=yard", "lesion")
    with pytest.warns(paleodem.FitWarning, match="cannot be told apart"):
        entries = posterior.hazard_ratios().description()
    assert [entry["tied_with"] for entry in entries] == [["ground"], ["period"], []]
    cox = PHReg(people["age"], people[["late", "lesion"]]).fit()
    # As with Cox above, the bands lose about 5% of the information.
    logs = np.log([entry["median"] for entry in entries])
    assert_within(logs, cox.params[[0, 0, 1]], 3 * 0.05**0.5 * cox.bse[[0, 0, 1]])
    said = posterior.findings().to_list()
    assert '"period" and "ground" split the skeletons alike' in said[0]["text"]
    assert [one["column"] for one in said if one["kind"] == "hazard_ratio"] == ["lesion"]
    assert not any("no clear link" in one["text"] for one in said)


@pytest.mark.parametrize(
    ("names", "tied"),
    [
        ("sex twin rich", ["sex twin"]),
        ("sex near_twin rich stature", ["sex near_twin"]),
        ("sex twin_with_blanks", ["sex twin_with_blanks"]),
        ("site region sex", ["site region"]),
        ("sex rich rich_man site", ["sex rich rich_man"]),
        ("stature tall rich", ["stature tall"]),
        ("beads log_beads", ["beads log_beads"]),
        ("beads pots goods sex", ["beads pots goods"]),
        ("site_0 site_1 site_2 site_3 sex", ["site_0 site_1 site_2 site_3"]),
        ("sex cousin rich site stature beads pots", []),
    ],
)
def test_which_columns_determine_one_another(names, tied):
    rng, size = np.random.default_rng(6), 200
    sex, rich, site = rng.integers(2, size=size), rng.integers(2, size=size), np.arange(size) % 4
    stature = rng.normal(160 + 11 * sex, 6)
    beads, pots = rng.lognormal(0, 1.5, size), rng.lognormal(1, 1, size)
    numbers = {"stature": stature, "beads": beads, "log_beads": np.log(beads), "pots": pots}
    numbers["goods"] = beads + pots
    categories = {"sex": sex, "twin": 1 - sex, "rich": rich, "rich_man": sex * rich, "site": site}
    categories |= {f"site_{rank}": site == rank for rank in range(4)}
    categories |= {
        "near_twin": sex ^ (np.arange(size) < 8),
        "cousin": sex ^ (np.arange(size) < 35),
        "twin_with_blanks": np.where(site == 0, np.nan, sex),
        "region": site // 2,
        "tall": stature > 170,
    }
    columns = [
        Covariate(
            name, NUMBER if name in numbers else CATEGORIES, 1.0 * (numbers | categories)[name]
        )
        for name in names.split()
    ]
    assert [" ".join(tie) for tie in ties(columns, np.ones(size))] == tied
