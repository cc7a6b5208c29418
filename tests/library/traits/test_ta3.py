"""The bundled TA3 model reads its columns as users have them. The skeletons here are invented."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from results import printed, run

import paleodem
from paleodem.reading import bundled, indicator_names
from paleodem.traits import regions, saved_models

# With the labels of TA3's list of scores: a youth, an adult and an old person.
LABELS = {
    "clav_med_epiph": ["PF", "FF", "FF"],
    "ventral_margin": ["ser/bev", "rim", "BD"],
    "glenoid_lipping": ["abs", "<1/2", ">1/2"],
    "ischium_tub_bumps": ["abs", "abs", ">50%"],
    "fovea_margin": ["abs", ">10mm", ">10mm"],
}
NUMBERS = dict(zip(LABELS, [[1, 3, 3], [0, 2, 3], [0, 1, 2], [0, 0, 2], [0, 1, 1]], strict=True))
MIDLINE = {"L5_sup_margin": ["rnd", "shp", "lip(any)"], "L1_sup_surf": ["GF", "flat", "porous"]}
NUMBERED_MIDLINE = {"L5_sup_margin": [0, 1, 2], "L1_sup_surf": [0, 1, 3]}


def ages(site, **options):
    site = pd.DataFrame(site) if isinstance(site, dict) else site
    return paleodem.estimate_traits(site, "TA3", draws=2000, seed=1, **options).skeletons()


def sided(columns, *forms):
    return {form.format(name): own for name, own in columns.items() for form in forms}


@pytest.fixture(scope="module")
def expected():
    return ages(NUMBERS | NUMBERED_MIDLINE)


def test_its_three_skeletons_are_young_adult_and_old(expected):
    assert expected["traits"].tolist() == [7] * 3
    assert expected["upper"][0] < 30 < expected["median"][1] < 60 < expected["median"][2]


@pytest.mark.parametrize("forms", [("{}L", "{}R"), ("{}R",), ("{}l", "{}r"), ("{} G", "{} D")])
@pytest.mark.parametrize("file", ["s.csv", "s.xlsx"])
def test_sides_and_labels_are_read_as_the_numbers_are(expected, forms, file):
    site = pd.DataFrame({"id": list("abc"), **sided(LABELS, *forms), **MIDLINE})
    (site.to_csv if file == "s.csv" else site.to_excel)(file, index=False)
    assert ages(file)["median"].tolist() == expected["median"].tolist()


@pytest.mark.slow
def test_two_sides_count_for_half_unless_one_is_chosen(capsys):
    site = sided(NUMBERS, "{}L", "{}R") | {"ventral_marginR": [None, 1, 3]}
    halves = NUMBERS | {"ventral_margin": [0, "1/2", 3]}
    assert ages(site)["median"].tolist() == ages(halves)["median"].tolist()
    assert ages(site, sides="left")["median"].tolist() == ages(NUMBERS)["median"].tolist()
    pd.DataFrame(site | {"DISH": 0, "R2_ossification": "claw"}).to_csv("s.csv", index=False)
    text = printed(capsys, "estimate --site s.csv --reference TA3 --draws 2000 --report r.html")
    assert "each counts for half" in text
    assert "Not used by this model: DISH, R2_ossification." in text
    assert "Milner" in Path("r.html").read_text(encoding="utf-8")


def test_an_unknown_label_is_refused_with_those_that_are_allowed():
    with pytest.raises(paleodem.InputError, match=r'"fused" is none .*0 = NF, 1 = PF, 2 = RL'):
        ages(LABELS | {"clav_med_epiph": ["PF", "fused", "FF"]})


@pytest.mark.slow
@pytest.mark.parametrize("name", ["TA3", "Coimbra"])
@pytest.mark.parametrize(
    ("code", "kind", "separator"), [("en", "sheet", ","), ("fr", "fiche", ";")]
)
def test_a_blank_sheet_lists_the_scores_and_takes_each_of_them(name, code, kind, separator):
    assert run(f"reference {name} --sheet s.csv --lang {code}") == 0
    sheet = pd.read_csv("s.csv", sep=separator)
    assert sheet.equals(pd.read_csv(bundled.FOLDER / f"{name}-{kind}.csv", sep=separator))
    listed = [cell[1:-1].split(" | ") for cell in sheet.iloc[0, 1:]]
    for place, row in enumerate([0, 0, -1, -1], 1):
        scores = [one[row].split(" = ")[place % 2 - 1] for one in listed]
        sheet.loc[place] = [f"T{place}", *scores]
    # Sorting moves the row of the scores among the skeletons.
    sheet.iloc[[1, 2, 0, 3, 4]].to_csv("s.csv", sep=separator, index=False)
    found = paleodem.estimate_traits("s.csv", name, draws=2000, seed=1).skeletons()
    assert found["id"].tolist() == ["T1", "T2", "T3", "T4"]
    assert set(found["traits"]) == {78 if name == "TA3" else 64}
    assert found["median"][0] == found["median"][1] < 25
    assert found["median"][2] == found["median"][3] > 70


def test_what_is_bundled(capsys):
    """1,710 people and 81 traits, in the records of Milner, Boldsen, Ousley and Getz."""
    described = json.loads(printed(capsys, "data --json"))["models"]["TA3"]
    assert (described["individuals"], len(described["traits"])) == (1710, 81)
    assert "not their TA3 program" in described["source"]
    model = saved_models.read(bundled.models()["TA3"].path, "TA3")
    found = {
        str(region): {model.used[place].name for place in np.flatnonzero(own)}
        for region, own in regions.regions(model).items()
    }
    assert len(found) == 9
    assert found["skull"] == {"parietal_depression", "spheno_occipital", "occipital_condyle"}
    assert {"Hum_LW", "trapezium_lipping"} < found["upper limb"]
    model.save("copy.json")
    assert ages(LABELS).equals(
        paleodem.estimate_traits(pd.DataFrame(LABELS), "copy.json", draws=2000, seed=1).skeletons()
    )
    suggested = {one.key for trait in model.traits for one in indicator_names.named_by(trait)}
    assert suggested == {"ta3"}
