import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from results import printed
from tolerances import assert_within, values

import legacy_methods
import legacy_methods as legacy
from paleodem_app.cli import main


def test_maubuisson_as_json_writes_no_file(capsys):
    found = json.loads(printed(capsys, "compare --site maubuisson --draws 5000 --seed 1 --json"))
    assert set(found["methods"]) >= {"bayes", "pfp", "ialk", "inverse", "ml1", "ml2", "iterage"}
    ialk = found["methods"]["ialk"]
    assert_within(ialk["probabilities"], values("0 .110 0 0 .614 0 .276"), 0.0005)
    gaps = np.subtract(ialk["probabilities"], values(".012 .025 .087 .170 .289 .210 .207"))
    expected = [gaps @ gaps, (gaps**2 / found["truth"]).sum(), np.abs(gaps).max()]
    assert list(ialk["distances"].values()) == pytest.approx(expected)
    assert (ialk["on_boundary"], found["methods"]["inverse"]["in_range"]) == (True, False)
    assert list(found["left_out"]) == ["ibfp"]
    assert (found["format"], found["seed"], list(Path().iterdir())) == (1, 1, [])


@pytest.mark.slow
def test_the_table_the_remarks_the_csv_and_the_figures_in_french(capsys):
    command = "compare --site antibes --draws 2000 --lang fr --bootstrap pfp --replicates 50"
    shown = printed(capsys, command)
    assert "plus de classes d'âge (13) que de stades (5)" in shown
    table = pd.read_csv("comparaison.csv", sep=";", decimal=",", index_col=0)
    assert table.loc["vecteurs de probabilités", "18-24"] == round(
        legacy.pfp("antibes").probabilities[0], 3
    )
    assert {path.stem for path in Path().glob("*.p[nd][gf]")} == {
        *("figure-methodes", "figure-methodes-survie", "figure-methodes-quotients"),
        "figure-bootstrap",
    }


def test_without_ages_the_laws_are_left_out_and_the_truth_may_be_counts():
    compared = legacy.compare([3, 2], [[40, 10], [20, 30]], truth=[4, 1], draws=2000)
    assert compared.to_frame().loc["ml1"].tolist() == pytest.approx(
        [0.84, 0.16, 0.0032, 0.01, 0.04]
    )
    assert "Give `ages`" in str(compared.remarks["rostock"][0])
    assert "rostock" not in compared.methods


def test_the_audit_of_the_lisbon_table(capsys):
    shown = printed(capsys, "reference Lisb5x13")
    assert "AIC prefers K = 1 and BIC K = 1" in shown
    assert Path("figure-scores.png").exists()
    found = json.loads(printed(capsys, "reference --reference Lisb5x13 --json"))
    assert [one["older"] for one in found["inversions"]] == ["70-74", "75-79"]
    assert (round(found["phi"], 3), found["thin_classes"]) == (0.76, [])


def test_the_audit_finds_thin_classes_swapped_columns_and_a_different_table(capsys):
    assert "fewer than 30 individuals in: 83+" in printed(capsys, "reference Femur6x6")
    table = np.array([[60, 30, 8], [30, 40, 32], [10, 30, 60]])
    np.savetxt("right.txt", table)
    np.savetxt("swapped.txt", table[:, [1, 0, 2]])
    shown = printed(capsys, "reference swapped.txt --against right.txt")
    assert "reversed from 1 to 2, by more than chance explains" in shown
    assert "on 6 df" in shown
    assert "They differ." in shown


@pytest.mark.parametrize(
    ("command", "wording"),
    [
        ("compare --site loisy --truth 1,2", "`truth`"),
        ("compare --site loisy --law line", "`law`"),
        ("compare --site loisy --bootstrap magic", "`bootstrap`"),
        ("reference", "Name one reference table"),
        ("reference Lisb5x13 --against Femur6x6", "same stages"),
    ],
)
def test_bad_input(capsys, command, wording):
    assert main(command.split()) == 2
    assert wording in capsys.readouterr().err
    assert list(Path().iterdir()) == []


@pytest.mark.slow
@pytest.mark.usefixtures("no_confirming_priors")
def test_table_8_merges_the_posterior_where_ages_merges_the_reference(capsys):
    """The article prints three digits of a run that is itself a simulation."""
    command = "--site antibes --merge 18,35,50,65 --seed 1 --json"
    methods = json.loads(printed(capsys, f"compare {command}"))["methods"]
    merged = methods["bayes_merged"]["probabilities"]
    assert merged == pytest.approx([0.226, 0.188, 0.248, 0.336], abs=0.009)
    assert merged == pytest.approx(
        json.loads(printed(capsys, f"estimate {command}"))["merged"]["mean"]
    )
    first = json.loads(printed(capsys, f"compare {command.replace('merge', 'ages')}"))["methods"]
    assert methods["bayes"] == first["bayes"]
    alone = legacy_methods.law_on_bayes("antibes", ages=[18, 35, 50, 65], seed=1)
    assert first["law_on_bayes"]["probabilities"] == pytest.approx(alone.probabilities)
