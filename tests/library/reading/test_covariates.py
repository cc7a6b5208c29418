"""Columns for hazard ratios, and values that count as one."""

import re

import numpy as np
import pandas as pd
import pytest
from files_read import site, sites

import paleodem
from paleodem.reading.words import covariate_words


def inventory(text, name="x"):
    values = text.split(";")
    return pd.DataFrame({"id": range(len(values)), "stage": "II", name: values})


def read(text, asked="x", **options):
    found = site(inventory(text, asked.partition("=")[0]), covariates=[asked], **options)
    (column,) = found.covariates
    return column, " ".join(map(str, found.account.choices))


@pytest.mark.parametrize(
    "text",
    [
        *("yes;no;Yes;", "oui;NON;oui?;NO", "1;0;1.0;NA", "O;N;o;?", "présent;absent;Présente;-"),
        *("+;-;+;", "TRUE;FALSE;TRUE;", "VRAI;FAUX;VRAI;n.o.", "P;A;P;", "x;0;X;", "yes;none;y;"),
    ],
)
def test_the_spellings_of_yes_and_no(text):
    column, said = read(text)
    np.testing.assert_array_equal(column.values, [1, 0, 1, np.nan])
    assert column.yes == column.levels[1]
    assert "not observable: 1" in said


@pytest.mark.parametrize(
    ("text", "asked", "levels"),
    [
        ("A;B;B;C", "x", ("B", "A", "C")),
        ("A;B;B;C", "x=c", ("C", "A", "B")),
        ("1;2;2;3", "x", ("2", "1", "3")),
        ("oui;non", "x=oui", ("oui", "non")),
        ("F;F?;femme;M;ind;I", "sex", ("F", "M")),
        ("1;2;2;3", "x=number", ()),
        ("161,5;170;158", "x", ()),
    ],
)
def test_categories_and_their_baseline(text, asked, levels):
    assert read(text, asked)[0].levels == levels


@pytest.mark.parametrize(
    ("text", "asked", "wording"),
    [
        ("x;;x;", "x", 'write "no" where the feature is absent'),
        ("0;1;9", "x", "9 lies far from the other values"),
        ("150;151;152;153;160;170;180;999", "x", "999 lies far"),
        ("150;151;152;153;160;170;180;tall", "x", 'line 9: "tall" is unlike the other values'),
        (";".join("abcdefghi"), "x", "at most 8 can be compared"),
        ("a;b", "x=c", '"c" is unknown'),
    ],
)
def test_what_is_refused(text, asked, wording):
    with pytest.raises(paleodem.InputError, match=wording.replace("line 9", ".*")):
        read(text, asked)


def test_a_code_can_be_declared_and_a_column_has_one_role():
    assert read("0;1;9", missing=["x=9"])[0].levels == ("0", "1")
    with pytest.raises(paleodem.InputError, match="already serves"):
        sites(inventory("a;b"), covariates=["x"], group="x")


def test_merged_values_serve_for_groups_and_selections():
    graves = inventory("F;F?;M;f;M?", "sex")
    found = sites(graves, group="sex", merge_values=["sex=F+F?", "sex=M|M?"])
    assert {name: one.counts.sum() for name, one in found.items()} == {"F": 3, "M": 2}
    assert site(graves, select="sex=F", merge_values="sex=F+F?").counts.sum() == 3
    with pytest.raises(paleodem.InputError, match='"X" is unknown'):
        sites(graves, merge_values="sex=F+X")


@pytest.mark.parametrize(
    ("timing", "names"),
    [
        (
            "acquired",
            "arthrose;Arthrose du genou;Osteoarthritis;OA_hip;DISH;Caries;Nb dents cariées",
        ),
        ("acquired", "AMTL;Pertes ante-mortem;ToothLoss;Fractures;Site de fracture;Enthésopathies"),
        ("acquired", "Schmorl's nodes;Ostéophytes;Hyperostose frontale interne;Périostite"),
        ("fixed", "Sexe;Geschlecht;Période;Phase 2;Site;LEH;Hypoplasies de l'émail;Taille (cm)"),
        ("fixed", "Cribra orbitalia;Porotic hyperostosis;Stature estimée;Longueur du fémur"),
        (None, "x;lesion;Lesion site;Objets;Perimortem trauma;Coast;Radish"),
    ],
)
def test_a_heading_tells_when_a_feature_came_about(timing, names):
    timings = {name: covariate_words.timing_of_heading(name) for name in names.split(";")}
    assert timings == dict.fromkeys(timings, timing)


@pytest.mark.parametrize(
    ("name", "asked", "timing", "wording"),
    [
        ("caries", ["caries"], "acquired", "taken as acquired with age.*write caries=fixed"),
        ("caries", ["caries=fixed"], "fixed", r"taken as fixed before adulthood\.$"),
        ("cribra", ["cribra"], "fixed", "taken as fixed.*write cribra=acquired"),
        ("x", ["x"], None, "does not tell"),
        ("x", ["x=Acquis,x=1"], "acquired", r"Categories: 1 \(1\), 2 \(2\).*as acquired"),
        ("x", ["x=fixe", "x=number"], "fixed", "A number.*as fixed"),
        ("hip, left", ["hip, left=acquired"], "acquired", "as acquired"),
    ],
)
def test_the_user_may_give_the_timing_and_the_account_says_it(name, asked, timing, wording):
    found = site(inventory("1;2;2", name), covariates=asked)
    assert found.covariates[0].timing == timing
    assert re.search(wording, str(found.account.choices[-1]))


def test_a_timing_is_not_mistaken_for_a_baseline_nor_given_twice():
    column, _ = read("loose;loose;fixed", "x=fixed")
    assert (column.levels, column.timing) == (("fixed", "loose"), None)
    with pytest.raises(paleodem.InputError, match="both as fixed and as acquired"):
        site(inventory("0;1"), covariates=["x=fixed", "x=acquired"])


@pytest.mark.parametrize(
    "grades", ["absent;léger;modéré;sévère", "0;2;10", "I;IV;V", "0;+;++", "sain;atteint"]
)
def test_an_acquired_mark_is_listed_from_its_lowest_grade(grades):
    in_order = grades.split(";")
    column, _ = read(";".join([in_order[-1], *in_order[::-1]]), "arthrose")
    assert column.levels == column.grades == tuple(in_order)
