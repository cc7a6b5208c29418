"""Estimates against summaries, alone or with other references."""

import json

import numpy as np
import pandas as pd
import pytest
from collections_of_bones import LIMITS, ages_from, summary_of
from files_read import written
from results import printed, run
from scipy import stats
from tolerances import SIGMAS, assert_mean, assert_within

import paleodem
from paleodem.evidence import factor
from paleodem.inference import planning
from paleodem.inference.request import Request
from paleodem.priors.curve import within_classes

# So large a paper that its own error is nothing.
EXACT = 1e7


def transitions(**means):
    """Each indicator has two stages, and an SD of 12 years. A pair is for women, then men."""
    rows = [
        (name, sex, 1, 2, mean, 12, EXACT)
        for name, given in means.items()
        for sex, mean in (zip("FM", given, strict=True) if np.ndim(given) else [("both", given)])
    ]
    return pd.DataFrame(rows, columns=["indicator", "sex", "from", "to", "mean", "sd", "n"])


def product(site, reference):
    return planning.plan(
        Request(site=pd.DataFrame(site), reference=reference, ages=[20, 50])
    ).first.evidence.product


def with_slips(chance):
    return 0.995 * chance + 0.0025


def test_counts_by_stage_against_quadrature():
    paper = transitions(pubis=45)
    posterior = paleodem.estimate([6, 10], paper, [20, 50], "uniform", seed=1)
    cells, grid = product({"pubis": [1, 2]}, paper).cells, (np.arange(400) + 0.5) / 400
    late = (
        with_slips(stats.norm.cdf(cells.middles, 45, 12)) @ within_classes(cells) @ [grid, 1 - grid]
    )
    weights = (1 - late) ** 6 * late**10
    assert_mean(posterior, np.array([grid, 1 - grid]) @ weights / weights.sum(), 1e-4)
    assert posterior.site.counts.tolist() == [6, 10]
    assert posterior.check_fit().p_value > 0.1
    young = posterior.age_given_stage()
    assert young["1"].mean[0] > posterior.mean[0] > young["2"].mean[0]


def test_two_indicators_are_a_bivariate_normal():
    found = product({"a": [2], "b": [2]}, transitions(a=40, b=55))
    ages, correlations = found.cells.middles, factor.correlations()
    assert (correlations.mean(), correlations.std()) == pytest.approx((0.4, 0.11), abs=0.005)
    for version in (0, 25, 49):
        z = np.transpose([(ages - 40) / 12, (ages - 55) / 12])
        law = stats.multivariate_normal([0, 0], np.where(np.eye(2), 1, correlations[version]))
        exact = 0.995**2 * law.cdf(z) + 0.995 * 0.0025 * stats.norm.cdf(z).sum(axis=1) + 0.0025**2
        # Eleven values of the factor, and the paper's own error.
        assert_within(found.likelihoods[version, 0], exact / exact.max(), 0.003)


def test_an_unknown_sex_gets_the_mixture_and_a_missing_score_counts_for_nothing():
    site = {"sexe": ["F", "homme", "?", "F?"], "a": [2] * 4, "b": [None] * 4}
    found = product(site, transitions(a=(35, 55), b=40))
    women, men = (with_slips(stats.norm.cdf(found.cells.middles, at, 12)) for at in (35, 55))
    exact = np.array([women, men, (women + men) / 2, women])
    assert_within(found.likelihoods.mean(axis=0), exact / exact.max(axis=1, keepdims=True), 0.003)


@pytest.mark.slow
def test_a_small_paper_gives_wider_intervals_than_a_large_one():
    sds = [
        paleodem.estimate([150, 150], transitions(a=45).assign(n=n), [20, 50], seed=1).sd[0]
        for n in (70, EXACT)
    ]
    assert sds[0] > 1.3 * sds[1]


def test_every_form_of_a_site_gives_the_same():
    paper = transitions(pubis=45)
    forms = [
        [2, 3],
        written("stade;effectif | II;3 | I;2", "counts.csv"),
        written("Tombe;pubis | a;1 | b;1 | c;II | d;2 | e;2", "list.csv"),
    ]
    first, *others = (paleodem.estimate(one, paper, [20, 50], seed=1) for one in forms)
    for other in others:
        assert other.site.counts.tolist() == [2, 3]
        assert_within(other.mean, first.mean, SIGMAS * np.hypot(other.mcse, first.mcse))


@pytest.fixture
def papers(known, population, site):
    site.to_csv("site.csv", index_label="id")
    first, second = population.names[:2]
    summary_of(known, [first]).to_csv("a.csv", index=False)
    summary_of(known, [second]).drop(columns="indicator").to_csv(f"{second}.csv", index=False)
    summary_of(known, [first, second]).to_csv("both.csv", index=False)
    return first, second


def test_two_files_are_as_one_and_the_account_says_which_column_went_where(capsys, papers):
    command = "estimate --site site.csv --seed 1 --draws 2000 --json --reference"
    apart = json.loads(printed(capsys, f"{command} a.csv --reference {papers[1]}.csv"))
    together = json.loads(printed(capsys, f"{command} both.csv"))
    assert apart["skeletons"]["median"] == pytest.approx(together["skeletons"]["median"])
    told = " ".join(apart["reading"][0]["choices"])
    assert f"Set against a.csv: {papers[0]} " in told
    assert f"Set against {papers[1]}.csv: {papers[1]} " in told


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("estimate --reference a.csv --reference both.csv", "two references claim the column"),
        ("estimate --reference a.csv --reference Teeth", "No column of the site goes with"),
        ("estimate --reference both.csv --column skull0", "`column` applies to"),
        ("compare --reference Lisb5x7 --reference Lisb5x13", "several references were given"),
    ],
)
def test_what_cannot_be_combined(capsys, papers, flags, words):
    assert run(f"{flags} --site site.csv") == 2
    assert words in capsys.readouterr().err.replace("--column", "column")


def test_a_stage_that_the_paper_lacks_is_asked_about():
    with pytest.raises(paleodem.InputError, match=r'"3" is none of the stages.*another method'):
        paleodem.estimate_traits(pd.DataFrame({"a": [1, 2, 3]}), transitions(a=45))


def test_bundled_tables_go_with_the_columns_that_name_their_indicators():
    site = pd.DataFrame({"Sutures": [0, 40, None], "Auriculaire": [1, 7, 5]})
    found = paleodem.estimate_traits(
        site, ["Spitalfields7x7", "Lisb5x13"], seed=1, score_kind="coefficient"
    )
    ages = found.skeletons()
    assert ages["traits"].tolist() == [2, 2, 1]
    assert ages["median"][0] < 25 < 60 < ages["median"][1]


def test_an_indicator_numbered_backwards_voids_the_findings(known, population):
    rng, names = np.random.default_rng(3), population.names[:4]
    site = population.skeletons(ages_from([1] * 7, 100, rng), rng)[names]
    paper = summary_of(known, names)
    assert paleodem.estimate_traits(site, paper, draws=2000, seed=1).warnings == ()
    site[names[2]] = site[names[2]].max() - site[names[2]]
    with pytest.warns(paleodem.FitWarning, match=f"skeleton: {names[2]}. Their stages seem"):
        assert paleodem.estimate_traits(site, paper, draws=2000, seed=1).warnings[-1].voids


def test_stages_that_no_ages_give_void_the_findings():
    paper = written("from,to,mean,sd,n | 1,2,35,15,500 | 2,3,45,15,500", "paper.csv")
    with pytest.warns(paleodem.FitWarning, match="90% of its skeletons are in stage 2"):
        assert paleodem.estimate([5, 90, 5], paper, seed=1).findings().items[0].kind == "void"


@pytest.mark.usefixtures("no_checks_of_traits")
@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::paleodem.PaleodemWarning")
def test_each_skeletons_interval_holds_its_age(population):
    rng, names, covered = np.random.default_rng(4), population.names[:4], []
    for _ in range(20):
        paper, ages = summary_of(population.known(250, rng), names), ages_from([1] * 7, 80, rng)
        site = population.skeletons(ages, rng, missing=0.3)[names]
        found = paleodem.estimate_traits(site, paper, LIMITS, draws=4000, seed=1).skeletons()
        covered.append(np.mean((found["lower"] <= ages - 0.5) & (ages - 0.5 <= found["upper"])))
    assert np.mean(covered) > 0.9 - SIGMAS * stats.sem(covered)
