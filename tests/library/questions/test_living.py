"""From the dead to the living."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from results import printed, run
from scipy import stats
from tolerances import SIGMAS, assert_within

import paleodem
from paleodem.mortality import model_tables
from paleodem.mortality.model_tables import Populations
from paleodem.questions.cemetery import populations as living
from paleodem.questions.cemetery.figures import model_band
from paleodem.reading import bundled

RANGES = ["0-4", "5-9", "10-14", "15-19", "20+"]
ORDINARY = [20, 24, 14, 17, 245]
TABLES = pd.read_csv(bundled.FOLDER / "Coale-Demeny.csv", index_col=[0, 1])


def estimated(counts, ranges=RANGES):
    site = paleodem.read_sites(pd.DataFrame({"age": ranges, "n": counts}), None, age_range="age")
    return paleodem.estimate(site[""], draws=20_000, seed=1)


def said(posterior):
    return {one["kind"]: one for one in posterior.findings().to_list()}


def numbers(text):
    return list(map(int, re.findall(r"\d+", text.replace("1,000", ""))))


@pytest.fixture(scope="module")
def ordinary():
    return estimated(ORDINARY)


def test_the_tables_have_their_life_expectancies():
    tables = model_tables.coale_demeny()
    still = Populations.of(
        tables.hazards.reshape(-1, 22), tables.lived.reshape(-1, 22), np.zeros(52)
    )
    assert_within(still.e0, np.tile(np.arange(20, 51, 2.5), 4), 0.01)
    assert_within(still.birth_rate * still.e0, 1, 1e-9)
    assert_within(still.dead(0, 5), 1 - TABLES["l5"] / 1e5, 1e-9)


def test_a_growing_population_against_its_projection():
    """Births that rise by 1% a year, through the table West 30, by tenths of a year."""
    tables, ages = model_tables.coale_demeny(), np.arange(1051) / 10
    alive = np.interp(ages, [*model_tables.AGES, 105], [*TABLES.loc["West", 30][:22] / 1e5, 0])
    births = np.exp(-0.01 * (ages[1:] - 0.05))
    deaths, people = -np.diff(alive) * births, (alive[1:] + alive[:-1]) / 20 @ births
    found = Populations.of(tables.hazards[3, 4:5], tables.lived[3, 4:5], np.array([0.01]))
    # The straight lines put infants' deaths a little late.
    assert found.birth_rate[0] == pytest.approx(1 / people, rel=0.01)
    assert found.dead(0, 5)[0] == pytest.approx(deaths[:50].sum() / deaths.sum(), rel=0.01)
    assert found.dead(5, 20)[0] == pytest.approx(deaths[50:200].sum() / deaths.sum(), rel=0.01)


def test_the_band_is_that_of_the_printed_tables():
    own = TABLES.query("25 <= e0 <= 35")
    dying = np.array([1 - own["l1"] / 1e5, 1 - own["l20"] / own["l1"]])
    assert_within(model_band(np.array([0, 1, 20.0])), [dying.min(axis=1), dying.max(axis=1)], 1e-9)


@pytest.fixture(scope="module")
def by_rejection():
    """The populations that would have given exactly 55 young among 300."""
    every, rng = model_tables.usual_populations(), np.random.default_rng(1)
    drawn = rng.binomial(300, every.dead(5, 20) / every.dead(5), (30, len(every.e0)))
    kept = np.nonzero(drawn == 55)[1]
    return {name: values[kept] for name, values in living.figures(every).items()} | {
        "death_rate": (every.birth_rate - every.growth)[kept]
    }


def assert_like(figures, values, rounding=0):
    # Each end rests on the 5% of the draws that lie beyond it.
    allowed = rounding + SIGMAS * 3 * values.std() / len(values) ** 0.5
    assert_within(figures, [values.mean(), *np.quantile(values, [0.05, 0.95])], allowed)


def test_each_risk_of_dying_young_is_read_at_its_own_age():
    tables = model_tables.coale_demeny()
    still = Populations.of(
        tables.hazards.reshape(-1, 22), tables.lived.reshape(-1, 22), np.zeros(52)
    )
    figures = living.figures(still)
    assert_within(figures["q1"], 1 - TABLES["l1"] / 1e5, 1e-9)
    assert_within(figures["q5"], 1 - TABLES["l5"] / 1e5, 1e-9)
    assert_within(figures["birth_rate"], 1000 / TABLES.index.get_level_values("e0"), 0.03)


def test_the_classical_birth_rate_is_the_regression_of_mortaar():
    assert living.classical(0.4)["birth_rate"] == pytest.approx(66.8)


def test_the_figures_of_the_living(ordinary, by_rejection):
    found = ordinary.cemetery(years_in_use=200).living
    for name in ("birth_rate", "e0", "q1", "q5", "under_5"):
        assert_like(list(found[name].values()), by_rejection[name])
    deaths = stats.gamma(300).rvs(len(by_rejection["e0"]), 1) / (1 - by_rejection["under_5"])
    assert_like(list(found["population"].values()), deaths / 200 / by_rejection["death_rate"])
    assert "population" not in ordinary.cemetery().living


def test_the_sentences(ordinary, by_rejection):
    found = said(ordinary)
    _, *rates = numbers(found["living"]["text"])
    assert_like(rates[:3], by_rejection["birth_rate"], 0.5)
    assert_like(rates[3:], by_rejection["e0"], 0.5)
    _, _, count, *expected = numbers(found["under_5"]["text"])
    assert (count, found["under_5"]["firm"]) == (20, True)
    assert_like(expected, stats.nbinom(300, 1 - by_rejection["under_5"]).rvs(random_state=1), 0.5)
    # The mean is (55 + 1.5) / (300 + 3.5). Table 1 of Bocquet-Appel (2002) has 16 below 0.186.
    assert "higher than in 16 of the 68" in found["p5_19"]["text"]


def test_enough_infants_are_not_called_lacking(by_rejection):
    found = said(estimated([200, *ORDINARY[1:]]))["under_5"]
    chance = stats.beta(200.5, 303.5).cdf(by_rejection["under_5"])
    assert_within(found["probability_lacking"], chance.mean(), SIGMAS * 2 * stats.sem(chance))
    assert (
        f"not shown to be lacking (probability: {found['probability_lacking']:.0%})"
        in found["text"]
    )


def test_one_range_for_all_the_young_tells_as_much(ordinary):
    coarse = estimated([20, 55, 245], ["0-4", "5-19", "20+"]).cemetery().living["birth_rate"]
    fine = ordinary.cemetery().living["birth_rate"]
    # The matched Beta law has an error of about 2% in its weight.
    assert_within(
        list(coarse.values()), list(fine.values()), 0.02 * (fine["upper"] - fine["lower"])
    )


@pytest.mark.parametrize(
    ("counts", "cause"),
    [
        ([2, 1, 1, 50, 250], "as after a battle"),
        ([40, 50, 45, 40, 100], "as after an epidemic"),
        ([1, 0, 0, 1, 300], "as in a convent"),
    ],
)
def test_where_no_table_fits_no_figure_is_given(counts, cause):
    found = estimated(counts)
    assert cause in said(found)["natural_sample"]["text"]
    assert not {"living", "under_5"} & said(found).keys()
    assert found.cemetery().living is None


@pytest.mark.usefixtures("no_confirming_priors")
def test_the_classical_estimates_and_the_command(capsys):
    """Schleswig has a juvenility of 34/155, here put through the formulas by hand."""
    site = Path(bundled.FOLDER.parent, "sample_data/schleswig.csv")
    command = f"estimate --site {site} --age-range age --draws 4000 --seed 1 --json"
    found = json.loads(printed(capsys, f"{command} --years-in-use 150"))["cemetery"]
    classical = {"e0": 22.549, "q1": 0.290, "q5": 0.465, "birth_rate": 43.858}
    assert found["living"]["classical"] == pytest.approx(classical, abs=2e-3)
    assert found["living"]["population"].keys() == {"mean", "lower", "upper"}
    assert found["natural_sample"]["under_5"]["found"] == pytest.approx(50, abs=0.5)
    assert run("estimate --site antibes --years-in-use 150") == 2
    assert "needs both the children and the adults" in capsys.readouterr().err


def test_nothing_depends_on_the_classes_that_are_shown():
    frame = pd.DataFrame({"age": RANGES, "n": [150, *ORDINARY[1:]]})
    (site,) = paleodem.read_sites(frame, None, age_range="age").values()
    whole = paleodem.estimate(site, ages=[0, 20, 40], draws=20_000, seed=1).cemetery()
    young = stats.beta(55 + 1.5, 245 + 2)
    assert whole.classes == ("0-19", "20-39", "40+")
    assert_within(whole.p5_19.mean, young.mean(), SIGMAS * young.std() / 4000**0.5)


def test_changing_the_figures_returned_leaves_the_estimate_as_it_was(ordinary):
    ordinary.cemetery().living["e0"]["mean"] = -1
    assert 20 < ordinary.cemetery().living["e0"]["mean"] < 50
