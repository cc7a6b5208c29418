import json
from pathlib import Path

import numpy as np
import pytest
import results
from results import printed
from tolerances import SIGMAS, assert_within

import estimation1
from paleodem import read_reference
from paleodem_app.cli import main
from paleodem_app.scripts.program import launch

SKELETONS = "Tombe;Période;Coefficient\nS1;GR;3\nS2;=M;NA\nS3;=M;20\nS4;GR;7\n"


def test_a_grouping_column_gives_one_estimate_for_each_site(capsys):
    Path("tombes.csv").write_text(SKELETONS, encoding="cp1252")
    command = "estimate --site tombes.csv --reference Lisb5x7 --draws 1000 --json "
    found = json.loads(printed(capsys, command + "--group période --seed 1"))
    assert {name: one["site"]["counts"] for name, one in found["sites"].items()} == {
        "GR": [1, 1, 0, 0, 0],
        "=M": [0, 0, 1, 0, 0],
    }
    assert len(found["warnings"]) == 1
    alone = json.loads(printed(capsys, command + "--select Période=GR --seed 1"))
    own = found["sites"]["GR"]
    assert own["mean"] == found["comparison"]["shares"]["GR"]["mean"]
    # One skeleton more tells next to nothing about the table.
    assert_within(alone["mean"], own["mean"], SIGMAS * np.hypot(alone["mcse"], own["mcse"]))


def test_a_reference_is_built_saved_and_never_written_over_its_source(capsys):
    rows = [f"{age},{min(5, age // 15 + shift)}" for age in range(20, 80) for shift in (0, 1, -1)]
    Path("known.csv").write_text("\n".join(["age,phase", *rows]))
    command = "reference known.csv --ages 20,40,60 --stages 0-1,2,3,4-5 --json --save "
    found = json.loads(printed(capsys, command + "table.txt"))
    saved = read_reference("table.txt")
    assert (saved.counts.tolist(), saved.counts.sum()) == (found["reference"]["counts"], 180)
    assert (saved.stages, saved.classes) == (("0-1", "2", "3", "4-5"), ("20-39", "40-59", "60+"))
    assert main((command + "known.csv").split()) == 2
    assert Path("known.csv").read_text().startswith("age,phase")


@pytest.mark.parametrize("label", ["=SUM(A1)", "$\\frac{$", "年齢"])
def test_labels_stay_text_in_the_results_and_the_figures(capsys, label):
    Path("ref.csv").write_text(
        f"stade;20-39;40-59;60+\n{label};25;9;2\nb;8;14;11\nc;1;6;19", encoding="utf-8"
    )
    flags = [
        "--ref",
        "ref.csv",
        "--sit",
        "3,4,5",
        "--bet",
        "uniform",
        "--ns",
        "1000",
        "--classes",
        "1",
        "--lang",
        "en",
    ]
    assert launch("estimation1", estimation1.analyse, vars(estimation1), flags) == 0
    assert results.table("Data").index[0] == label.replace("=", "'=")
    assert label in printed(capsys, "reference ref.csv")
    assert Path("figure-scores.png").exists()
