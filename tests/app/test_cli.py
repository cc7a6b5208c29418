import json

import numpy as np
import pytest
from results import printed

import paleodem
from paleodem.core.language import ENGLISH, Message
from paleodem.display.table import Column, Table, numeric
from paleodem_app.cli import main
from paleodem_app.options.flags import typed_list


@pytest.mark.usefixtures("no_confirming_priors")
def test_json_equals_the_library_and_holds_the_inputs(capsys):
    found = json.loads(
        printed(
            capsys,
            "estimate --site 21,14,12,16,10 --reference Lisb5x13 --ages 18,35,50,65 --prior 1,2,3,4"
            " --reduction 0.5 --draws 4000 --quantiles 0.1,0.9 --seed 7 --beta --json",
        )
    )
    expected = paleodem.estimate("antibes", None, [18, 35, 50, 65], [1, 2, 3, 4], 0.5, 4000, 7)
    for name in ("mean", "sd", "correlation", "ess", "mcse"):
        assert found[name] == getattr(expected, name).tolist()
    assert found["quantiles"]["values"] == expected.quantile([0.1, 0.9]).tolist()
    assert found["beta_approximation"]["a"] == expected.beta_approximation().a.tolist()
    assert (found["format"], found["seed"], found["version"]) == (1, 7, paleodem.__version__)
    assert found["site"]["counts"] == [21, 14, 12, 16, 10]
    assert found["reference"]["ages"] == [18, 35, 50, 65]
    assert (found["prior"]["parameters"], found["warnings"]) == ([1, 2, 3, 4], [])


def test_only_the_warnings_of_the_json_change_with_the_language(capsys):
    command = "estimate --site lisieux --sampler prior --draws 2000 --seed 1 --json --lang "
    english, french = (json.loads(printed(capsys, command + code)) for code in ("en", "fr"))
    assert "effective sample" in english.pop("warnings")[0]
    assert "tirages efficaces" in french.pop("warnings")[0]
    assert english == french


@pytest.mark.usefixtures("no_confirming_priors")
def test_the_table_is_english_by_default(capsys):
    command = "estimate --site maubuisson --draws 2000 --seed 3"
    assert "prior: pre-industrial standard for women; seed 3" in printed(capsys, command)
    assert "écart-type" in printed(capsys, "--lang=fr " + command)


def test_data_lists_everything_with_its_source(capsys):
    listing, content = printed(capsys, "data"), json.loads(printed(capsys, "data --json"))
    assert list(content["references"])[:4] == ["Lisb5x13", "Lisb5x7", "Lisb7x7F", "Femur6x6"]
    assert len(content["sites"]) == 10
    for name, entry in {**content["references"], **content["models"], **content["sites"]}.items():
        assert any(name in line and entry["source"] in line for line in listing.splitlines())
    assert np.shape(content["references"]["Lisb5x7"]["counts"]) == (5, 7)


@pytest.mark.parametrize(
    ("command", "wording"),
    [
        ("estimate", "--site is required"),
        ("estimate --lang fr", "--site est obligatoire"),
        ("estimate --site 1,2 --json", "`reference` is missing"),
        ("estimate --site antibes --quantiles 5", "`quantiles`: 5 is not strictly between"),
        ("estimate --site antibes --seed x", '`seed`: "x"'),
        ("estimat", "is not among"),
    ],
)
def test_bad_input(capsys, command, wording):
    assert main(command.split()) == 2
    out, err = capsys.readouterr()
    assert (out, wording in err) == ("", True)


def test_no_command_shows_the_help(capsys):
    assert "estimate the age structure" in printed(capsys, "")


@pytest.mark.parametrize("text", ["31.5,2", "31.5, 2", " 31.5  2", "31,5;2", "c(31.5, 2)"])
def test_lists_as_people_type_them(text):
    assert typed_list(text) == ["31.5", "2"]


def test_a_label_never_becomes_a_formula_or_another_cell():
    table = Table(Message("Sites"), [Column("a\tb", ["=1+1"]), numeric("n", [-0.5], "g")])
    assert table.tabbed(ENGLISH) == "# Sites\na b\tn\n'=1+1\t-0.5"


@pytest.mark.slow
@pytest.mark.usefixtures("no_confirming_priors")
def test_generated_candidates_go_through_a_file_into_an_estimate(capsys):
    ages = "--ages 18,35,50,65"
    assert printed(capsys, f"candidates {ages} --count 200 --crisis --out mine.txt") == ""
    assert np.loadtxt("mine.txt").shape == (200, 8)
    vectors = json.loads(printed(capsys, f"candidates {ages} --count 200 --crisis --json"))[
        "vectors"
    ]
    found = json.loads(
        printed(capsys, f"estimate --site antibes {ages} --candidates mine.txt --json")
    )
    np.testing.assert_allclose(found["prior"]["vectors"], vectors, atol=2e-6)
    np.testing.assert_allclose(
        found["candidates"]["weights"] @ np.array(vectors), found["mean"], atol=2e-6
    )


@pytest.mark.slow
@pytest.mark.usefixtures("no_confirming_priors")
def test_a_mixture_and_its_sensitivity_in_json(capsys, tmp_path):
    command = "estimate --site maubuisson --prior mixture --priors uniform --draws 2000 --json"
    command += " --out ."
    found = json.loads(printed(capsys, command))
    assert sum(found["components"]["probabilities"]) == pytest.approx(1)
    runs = found["sensitivity"]["runs"]
    assert [(run["prior"], run["reduction"]) for run in runs][1:3] == [
        ("chosen", 0.5),
        ("uniform", 1),
    ]
    assert runs[0]["mean"] == found["mean"]
    assert (tmp_path / "figure-sensibilite.pdf").exists()
