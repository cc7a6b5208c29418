"""A paper's table as users type it, and their mistakes."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from files_read import written
from results import printed, run

import paleodem
from paleodem.reading.references import summaries
from paleodem.summaries import model

ROWS = "1,20,24.0,4.5 | 2,45,35.5,9.0 | 3,60,48.0,12.5 | 4,25,63.0,12.0"
PLAIN = f"stage,n,mean,sd | {ROWS}"
FIGURES = [[20, 45, 60, 25], [24, 35.5, 48, 63], [4.5, 9, 12.5, 12]]
FRENCH = "I;20;24,0;4,5 | II;45;35,5;9 | III;60;48;12,5 | IV;25;63;12"


def read(text):
    return summaries.read(written(text, "paper.csv"))


def figures(found):
    return np.array([found.n, found.mean, found.sd])


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        f"Stade;Effectif;Âge moyen;Écart-type | {FRENCH}",
        f"Tableau 3. Âges par phase | Phase;N;Moyenne (ans);É.T. | {FRENCH} | Total;150;;",
        "Phase n Mean S.D. | " + ROWS.replace(",", " "),
        "stage,n,mean age,Standard deviation,95% range | "
        + ROWS.replace(" |", ",19-80 |")
        + ",30-90",
        "stage,n,mean,sd | 2,45,35.5,9 | 1,20,24,4.5 | 4,25,63,12 | 3,60,48,12.5",
        "stage,n,mean,sd | 1,25,63,12 | 2,60,48,12.5 | 3,45,35.5,9 | 4,20,24,4.5",
        "stage,n,mean,sd | open,20,24,4.5 | partial,45,35.5,9 | fused,60,48,12.5 | gone,25,63,12",
        "stage,n,mean,se | 1,20,24,1.00623 | 2,45,35.5,1.34164 | 3,60,48,1.61374 | 4,25,63,2.4",
        "indicator,sex,stage,n,mean,sd | ,," + ROWS.replace("| ", "| ,,") + " | ,,5,,,",
    ],
)
def test_one_table_however_it_is_typed(text):
    assert summaries.is_summary(written(text, "paper.csv"))
    (method,) = read(text).methods
    assert figures(method.by_sex[""]) == pytest.approx(np.array(FIGURES), abs=1e-4)


@pytest.mark.parametrize(
    "text",
    [
        "indicateur;sexe;stade;n;moyenne;écart type | pubis;Femmes;1;30;25;5 | ;;2;40;50;12 | "
        ";Hommes;1;35;27;6 | ;;2;45;47;11 | ;Ensemble;1;65;26;5 | ;;2;85;48;11",
        ",,Female,,,Male,, | indicator,phase,n,mean,SD,n,mean,SD | pubis,1,30,25,5,35,27,6 | "
        "pubis,2,40,50,12,45,47,11",
    ],
)
def test_the_sexes_in_rows_or_side_by_side(text):
    (method,) = read(text).methods
    assert method.name == "pubis"
    assert {sex: figures(one).tolist() for sex, one in method.by_sex.items()} == {
        "F": [[30, 40], [25, 50], [5, 12]],
        "M": [[35, 45], [27, 47], [6, 11]],
    }


@pytest.mark.parametrize(
    ("text", "medians", "logs"),
    [
        ("from,to,mean,sd,n | 1,2,30,8,90 | 2,3,55,14,90", [30, 55], False),
        (
            "de;à;moyenne log;écart-type log;n | II;III;4;0,3;90 | I;II;3;0,3;90",
            np.exp([3, 4]),
            True,
        ),
        (
            "from,to,log10 mean,log10 sd,n | a,b,1.5,0.1,90 | b,c,1.8,0.1,90",
            [10**1.5, 10**1.8],
            True,
        ),
        ("from,to,mean (years),sd (years),n | 1,2,1.5,0.4,90 | 2,3,3,0.6,90", [1.5, 3], False),
        ("from,to,mean (months),sd,n | 1,2,18,5,90 | 2,3,36,7,90", [1.5, 3], False),
    ],
)
def test_transitions_on_each_scale(text, medians, logs):
    found = read(text).methods[0].by_sex[""]
    assert (found.in_logs, found.n) == (logs, 90)
    assert found.medians == pytest.approx(medians)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("stage,mean,sd | 1,24,4.5 | 2,35,9 | 3,50,12", "five times as large.*ages of transition"),
        ("stage,n,mean,sd | 1,,24,4.5 | 2,,35,9 | 3,,50,12", "without n"),
        ("phase,range | 1,15-24 | 2,19-40 | 3,21-53", "`age_range`. Such ranges copy"),
        ("phase;âge | I;15-24 | II;19-40 | III;21-53", "`age_range`"),
        ("stage,min,max | 1,15,24 | 2,19,40 | 3,21,53", "`age_range`"),
        ("stage,n,mean | 1,20,24 | 2,45,35 | 3,60,50", "Add the columns that it lacks"),
        (
            "stage,n,mean,sd | 1,20,24,4.5 | 2,60,48,12.5 | 3,45,35.5,9 | 4,25,63,12",
            "falls from 48 in stage 2 to 35.5 in stage 3. Check that two rows are not swapped",
        ),
        (
            "stage,n,mean,sd | 1,20,24,1 | 2,45,35.5,1.3 | 3,60,48,1.6 | 4,25,63,2.4",
            "standard errors",
        ),
        ("stage,n,mean,sd | 1,30,2,0.1 | 2,40,5,0.15 | 3,50,9,0.2", "standard errors"),
        ("stage,n,mean,sd | 1,20,24,4.5 | 2,45,35.5,9 | 4,25,63,12", "stage 3 is missing"),
        (f"{PLAIN} | 3,10,50,11", 'stage "3" has several rows'),
        (PLAIN.replace("35.5", "355"), "line 3: 355 cannot be a stage's mean age"),
        (PLAIN.replace(",9.0", ","), "line 3: give the stage, its n"),
        (
            "stage,n,mean,sd | I-II,50,25,6 | II-III,50,40,9 | III-IV,50,60,12",
            "look like transitions",
        ),
        (
            "sex,stage,n,mean,sd | F,1,30,25,5 | F,2,40,50,12 | M,1,35,27,6 | M,2,9,40,9 | "
            "M,3,45,57,11",
            "women have the stages 1, 2, and men 1, 2, 3",
        ),
        ("sex,stage,n,mean,sd | 1,1,30,25,5 | 1,2,40,50,12", '"1" is no sex'),
        ("stage,n,mean,sd | 1,5,24,4.5 | 2,6,45,9", "11 individuals are too few"),
        ("from,to,mean,sd | 1,2,3.2,0.3 | 2,3,3.9,0.3", "scale of these transitions is in doubt"),
        ("from,to,log mean,log sd | 1,2,30,8 | 2,3,55,14", "in doubt"),
        ("from,to,log mean,log sd | 1,2,1.5,0.1 | 2,3,1.8,0.1", "in doubt"),
        ("from,to,mean,sd | 1,2,30,8 | 3,4,55,14", "do not follow one another: 1 → 2, 3 → 4"),
        (
            "from,to,mean,sd | 1,2,55,14 | 2,3,30,8",
            "stage 2 is entered at 55 years, and left at 30",
        ),
        ("from,to,mean,sd | 1,2,30,0.9 | 2,3,55,1.8", "standard errors of the means"),
    ],
)
def test_a_mistake_gets_its_message(text, words):
    with pytest.raises(paleodem.InputError, match=words):
        paleodem.estimate([6, 2, 4], written(text, "paper.csv"), [20, 40, 60])


@pytest.mark.parametrize(
    ("text", "words", "voids"),
    [
        ("from,to,mean,sd | 1,2,30,8 | 2,3,55,14", "modest sample of 100", False),
        (PLAIN.replace("63.0", "47"), "falls from 48 in stage 3 to 47", False),
        (PLAIN.replace("12.5", "1.6").replace("12.0", "16"), "cannot reproduce.*stages: .*3", True),
    ],
)
def test_a_doubt_gets_its_warning(text, words, voids):
    found = model.fit(read(text)).warnings
    (own,) = [one for one in found if pd.Series([str(one)]).str.contains(words).item()]
    assert own.voids == voids


def test_two_rows_with_one_merged_label_are_one_stage():
    (method,) = read(PLAIN.replace("| 3,", "| 3+4,").replace("| 4,", "| 3+4,")).methods
    assert (method.stages, method.by_sex[""].n.tolist()) == (("1", "2", "3+4"), [20, 45, 85])


@pytest.mark.parametrize(
    "text",
    [
        "stage,20-39,40+,mean | 1,9,1,25 | 2,1,9,50",
        "id,age,stage,mean | a,25,1,0.5 | b,60,2,1.5",
        "stage,age | 1,20-29 | 1,30-39 | 2,30-39 | 2,40-49",
    ],
)
def test_other_references_are_not_taken_for_one(text):
    assert not summaries.is_summary(written(text, "table.csv"))


def test_what_needs_a_table_says_so():
    with pytest.raises(paleodem.InputError, match="is a paper's summary"):
        paleodem.read_reference(written(PLAIN, "paper.csv"))


def test_the_audit_sets_the_fit_beside_the_paper(capsys):
    written(PLAIN, "paper.csv")
    (found,) = json.loads(printed(capsys, "reference paper.csv --json"))["summary"]["indicators"]
    n, mean, sd = np.array(FIGURES)
    assert [found[key] for key in ("n", "mean", "sd")] == FIGURES
    assert (np.abs(found["fitted"]["mean"] - mean) < 2 * sd / np.sqrt(n)).all()
    assert "the model reproduces its figures" in printed(
        capsys, "reference paper.csv --report r.html"
    )
    assert Path("figure-stades.png").exists()
    assert "fitted SD" in Path("r.html").read_text("utf-8")
    assert run("reference paper.csv --ages 20,40") == 2


@pytest.mark.parametrize("language", ["en", "fr"])
@pytest.mark.parametrize("form", ["summary", "transitions"])
def test_a_blank_form_is_read_once_it_is_filled(capsys, form, language):
    printed(capsys, f"reference {form} --sheet form.csv --lang {language}")
    with pytest.raises(paleodem.InputError, match="still blank"):
        summaries.read("form.csv")
    mark = ";" if language == "fr" else ","
    head, *rows = Path("form.csv").read_text("utf-8").splitlines()
    given = ["40 25 6", "50 55 12"] if form == "summary" else ["30 8 90"]
    rows[: len(given)] = [
        row[:-2] + one.replace(" ", mark) for row, one in zip(rows, given, strict=False)
    ]
    Path("form.csv").write_text("\n".join([head, *rows]), "utf-8")
    assert summaries.read("form.csv").methods[0].stages == ("1", "2")
