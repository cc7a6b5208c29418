"""Children from their teeth, and what a reference says of ages that it never saw."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from collections_of_bones import summary_of
from files_read import written
from results import printed
from scipy import stats
from tolerances import SIGMAS, assert_within

import paleodem

LOWER = ["I1", "I2", "C", "PM1", "PM2", "M1", "M2", "M3"]
# The median stages of the reference's children of 6 to 12 months, 3 and 4 years, and 7 to 9 years.
JAWS = [
    [2, 1, 1, -1, -1, 2, -1, -1],
    [7, 7, 6, 5, 3, 8, 3, -1],
    [11, 10, 9, 8, 8, 11, 8, 2],
    [13] * 8,
]
SITE = pd.DataFrame(JAWS, columns=[f"man_{tooth}_L" for tooth in LOWER])


def ages(site, reference="Teeth", **settings):
    return paleodem.estimate_traits(site, reference, seed=1, **settings).skeletons()


@pytest.fixture(scope="module")
def usual():
    return ages(SITE)


def test_typical_jaws_get_the_ages_at_which_they_are_typical(usual):
    assert (usual["median"][:3] > [0.5, 3, 7]).all()
    assert (usual["median"][:3] < [1, 5, 10]).all()
    assert usual["traits"].tolist() == [4, 7, 8, 8]
    assert list(usual.columns[5:]) == ["0", "1-4", "5-9", "10-14", "15-19", "20+"]


@pytest.mark.parametrize(
    "text",
    [
        "31;32;33;34;35;36;37;38 | " + " | ".join(";".join(map(str, jaw)) for jaw in JAWS),
        "Inventaire des dents | Tombe;41;42;43;44;45;46;47;48 | "
        + " | ".join(f"{at};" + ";".join(map(str, jaw)) for at, jaw in enumerate(JAWS, 11)),
        "id;dent 31;D32;X33;3.4;FDI 35;t36;37;38 | a;Cco;ci;Ci;;;CCO;; | "
        "b;Ri;Ri;Crc;Cr ¾;Coc;R1/4;Coc; | c;Rc;R3/4;R½;R 1/4;R.25;Rc;r¼;Cco | d" + ";Ac" * 8,
    ],
)
def test_fdi_numbers_and_the_names_of_the_stages(usual, text):
    assert ages(written(text, "teeth.csv"))["median"].tolist() == usual["median"].tolist()


def test_one_side_can_be_asked_for(usual):
    both = SITE.assign(man_M1_R=13)
    assert ages(both, traits=list(SITE.columns))["median"].tolist() == usual["median"].tolist()


def test_another_numbering_is_refused_and_milk_teeth_are_named():
    with pytest.raises(paleodem.InputError, match="stage for the cleft"):
        ages(SITE.replace(13, 14))
    with pytest.warns(paleodem.DataWarning, match="no milk teeth, so .* not used: 75"):
        ages(SITE.assign(**{"75": 6}))


@pytest.mark.parametrize("limits", [[0, 10], [0, 0.5, 1, 2, 3, 7, 12], [0, 5, 10, 15]])
def test_an_age_does_not_depend_on_the_classes(usual, limits):
    found = ages(SITE, ages=limits)
    # Ages are spread evenly within a cell, which a limit may cut: a tenth of the interval.
    allowed = 0.1 * (usual["upper"] - usual["lower"])
    assert_within(found["median"], usual["median"], allowed)


def test_a_child_is_not_made_older_to_fit_the_classes():
    with pytest.raises(paleodem.InputError, match="starts at 5, but some skeletons are younger"):
        ages(SITE, ages=[5, 10, 15])


@pytest.mark.slow
def test_young_ages_are_in_months_and_finished_teeth_set_no_upper_limit(capsys, usual):
    SITE.to_csv("site.csv", index=False)
    said = printed(capsys, "estimate --site site.csv --reference Teeth --seed 1")
    table = pd.read_csv("squelettes.csv")
    infant, finished = usual.iloc[0], usual.iloc[3]
    months = [f"{12 * infant[key]:.0f}" for key in ("median", "lower", "upper")]
    assert table["age"][0] == "{} months ({} to {})".format(*months)
    assert table["age"][3] == f"at least {int(finished['lower'])} years"
    assert table.loc[3, ["median", "95%"]].isna().all()
    assert finished["lower"] > 16
    assert finished["upper"] > 100
    assert "modern American children" in said
    assert "no milk teeth" in said
    assert "only if the list holds the adults too" in said


@pytest.fixture(scope="module")
def own_children():
    """Four epiphyses that have all fused by 17, in a collection that stops there."""
    rng = np.random.default_rng(1)
    age = rng.uniform(0, 17, 400)
    pace = np.log(age + 0.75)[:, None] + 0.12 * rng.standard_normal((400, 4))
    scores = np.searchsorted(np.log([1.3, 2, 3.5, 6, 9, 13]), pace)
    return pd.DataFrame(scores, columns=list("abcd")).assign(age=age)


@pytest.mark.slow
def test_a_users_own_model_follows_the_same_rules(own_children):
    known, site = own_children[:200], own_children[200:].reset_index(drop=True)
    found = ages(site.drop(columns="age"), known)
    infants, fused = site["age"] < 1, (site[list("abcd")] == 6).all(axis=1)
    assert (found["median"] - site["age"])[infants].abs().mean() < 0.25
    assert (found["upper"][fused] > 100).all()
    covered = site["age"].between(found["lower"], found["upper"])
    assert covered.mean() > 0.9 - SIGMAS * stats.sem(covered)


@pytest.mark.slow
def test_an_adult_method_cannot_age_a_child():
    youngest = pd.DataFrame({"PSY01": [0] * 3, "CLV01": [0] * 3})
    with pytest.warns(paleodem.DataWarning, match="cannot age a child"):
        found = ages(youngest, "Coimbra", ages=[0, 5, 10, 15, 20, 40])
    assert found[["0-4", "5-9"]].max(axis=None) < 1e-6


def inventory():
    """3 infants, 4 children of 3 or 4, 5 of about 8; 2 newborns and 1 child by range; 12 adults."""
    children = SITE.iloc[[0] * 3 + [1] * 4 + [2] * 5].assign(CLV01=0, range="immature")
    adults = pd.DataFrame({"CLV01": [1, 2] * 6, "man_M3_L": [13, -1] * 6})
    ranged = pd.DataFrame({"range": ["perinatal", "perinatal", "10-14"], "man_M1_L": [1, -1, -1]})
    return pd.concat([children, ranged, adults], ignore_index=True)


def test_teeth_ranges_and_bones_give_one_life_table_from_birth():
    found = paleodem.estimate_traits(inventory(), ["Teeth", "Coimbra"], age_range="range", seed=1)
    whole, each = found.cemetery(), found.skeletons()
    assert whole.classes[:6] == ("0", "1-4", "5-9", "10-14", "15-18", "19-29")
    assert len(each) == 24
    assert (each["upper"][:12] < 15).all()
    assert (each["lower"][12:] >= 19).all()
    # Given each one's class, the shares are a Dirichlet vector.
    counts = each[list(whole.classes[:5])].sum() + np.array([2, 0, 0, 1, 0])
    error = np.sqrt(12 / 4 / 1000) / (27 + 4.5)  # Each one's class is averaged over 1,000 draws.
    assert_within(whole.life_table.deaths.mean[:5], (counts + 0.5) / (27 + 4.5), SIGMAS * error)
    # The reference's children with the second jaw are 3 to 5.5 years old: it straddles two classes.
    assert np.add.reduceat(counts.to_numpy(), [0, 1, 3, 4]).round().tolist() == [5, 9, 1, 0]


@pytest.mark.slow
def test_there_the_ages_do_not_depend_on_the_classes_either():
    usual, coarse = (
        ages(inventory(), ["Teeth", "Coimbra"], age_range="range", ages=limits)
        for limits in (None, [0, 10, 19, 50])
    )
    assert_within(coarse["median"], usual["median"], 0.05 * (usual["upper"] - usual["lower"]))


@pytest.mark.slow
def test_a_range_says_whether_finished_teeth_are_an_adults():
    written_as = ["15-19", "immature", "adult", None]
    finished = SITE.iloc[[3] * 4].drop(columns="man_M3_L").assign(range=written_as)
    site = pd.concat([finished, inventory()], ignore_index=True)
    with pytest.warns(paleodem.DataWarning, match=r"set no upper limit of age: 1\."):
        each = ages(site, ["Teeth", "Coimbra"], age_range="range")[:4]
    assert (each["upper"] < 20).tolist() == [True, True, False, False]
    assert (each[["10-14", "15-18"]].sum(axis=1) > 1e-6).tolist() == [True, True, False, True]


@pytest.mark.slow
def test_adolescents_count_among_the_young_with_or_without_their_teeth():
    ranges = ["5-9"] * 10 + ["15-19"] * 10 + ["adult"] * 30
    site = pd.DataFrame({"range": ranges, "36": [None] * 10 + [13] * 10 + [None] * 30})
    found = paleodem.estimate_traits(site, "Teeth", age_range="range", seed=1)
    # 20 of 50, with the prior's half a skeleton in three young classes, and two among the adults.
    share = found.cemetery().description()["p5_19"]["mean"]
    assert_within(share, 21.5 / 53.5, SIGMAS * np.sqrt(0.24 / 54.5 / 8000))


def test_a_papers_table_for_children_is_no_misfit(own_children):
    paper = summary_of(own_children[:200], ["a"])
    found = paleodem.estimate_traits(own_children[["a"]][200:], paper, seed=1)
    assert not [one for one in found.warnings if isinstance(one, paleodem.FitWarning)]
    counted = np.histogram(own_children["age"][200:], [0, 1, 5, 10, 99])[0] / 200
    # Ten and over are taken together: the last stage sets no upper limit.
    assert_within(found.mean[:3], counted[:3], 3 * found.sd[:3])
    with pytest.raises(paleodem.InputError, match="no fit to check"):
        found.check_fit()


@pytest.mark.slow
def test_it_needs_no_range_and_takes_groups_and_a_table(capsys):
    site = inventory().drop(columns=["range", "CLV01"]).drop([12, 13, 14])
    site = site.assign(sutures=[None] * 12 + ["B", "D"] * 6, period=["a", "b"] * 12)
    site.to_csv("site.csv", index=False)
    flags = "--reference Teeth --reference Lisb5x13 --group period --draws 4000 --report r.html"
    found = json.loads(printed(capsys, f"estimate --site site.csv {flags} --seed 1 --json"))
    for one in found["sites"].values():
        assert one["cemetery"]["skeletons"] == 12
        assert one["cemetery"]["juvenility"]["observed"] is None
        assert sum(age < 15 for age in one["skeletons"]["median"]) == 6
    assert "Stull" in Path("r.html").read_text("utf-8")


@pytest.mark.slow
def test_teeth_and_newborns_alone():
    site = inventory()[:15].drop(columns=["CLV01"])
    found = paleodem.estimate_traits(site, "Teeth", [0, 1, 5, 10, 15], age_range="range", seed=1)
    assert found.cemetery().classes[:6] == ("0", "1-4", "5-9", "10-14", "15-19", "20-29")
    assert "the cemetery has fewer than 10 adults" in str(found.findings())


@pytest.mark.slow
def test_the_shares_of_children_are_as_uncertain_as_their_number_makes_them():
    """Few infants and no adult, which a curve made for adults would smooth away."""
    counts = np.array([3, 30, 27])
    site = SITE.iloc[np.repeat([0, 1, 2], counts)].reset_index(drop=True)
    found = paleodem.estimate_traits(site, "Teeth", [0, 2, 6, 12, 20], seed=1)
    shares = counts / counts.sum()
    error = np.sqrt(shares * (1 - shares) / counts.sum())
    assert_within(found.mean[:3], shares, error)
    assert (found.sd[:3] > 0.8 * error).all()
    # What a uniform prior would leave to a class with nobody in it.
    assert found.mean[-1] < 1 / (counts.sum() + 5)


@pytest.mark.slow
def test_one_crown_is_an_infants_even_among_many_adolescents():
    """No child of the reference has a first molar at this stage after its second birthday."""
    site = pd.concat([pd.DataFrame({"man_M1_L": [2]}), SITE.iloc[[0] * 4 + [2] * 20 + [3] * 40]])
    assert ages(site.reset_index(drop=True))["upper"][0] < 2


@pytest.mark.slow
def test_a_model_of_the_whole_of_life_serves_a_whole_cemetery():
    rng = np.random.default_rng(1)
    age = np.append(rng.uniform(0, 20, 150), rng.uniform(20, 90, 150))
    pace = np.log(age + 0.75)[:, None] + 0.15 * rng.standard_normal((300, 3))
    scores = pd.DataFrame(np.searchsorted(np.log([2, 7, 18, 35, 60]), pace), columns=list("abc"))
    site = scores.assign(range=np.where(age < 20, "immature", "adult"))[::3]
    found = paleodem.estimate_traits(site, scores.assign(age=age), age_range="range", seed=1)
    assert not found.warnings
    assert ((found.skeletons()["median"] < 19.5) == (age[::3] < 20)).all()
