"""Columns for hazard ratios, and values that count as one."""

import numpy as np
import pandas as pd
import pytest
from files_read import site, sites

import paleodem


def inventory(text, name="x"):
    values = text.split(";")
    return pd.DataFrame({"id": range(len(values)), "stage": "II", name: values})


def read(text, asked="x", **options):
    found = site(inventory(text, asked.partition("=")[0]), covariates=[asked], **options)
    (column,) = found.listed.covariates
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
        ("150;151;152;153;160;170;180;tall", "x", 'line 9: "tall" is not a finite number'),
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
