import html
import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from results import printed
from tolerances import assert_within, values

import legacy_methods
import legacy_methods as legacy
import paleodem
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
        ("compare --site loisy --methods rostock:weibull --bootstrap rostock", '"rostock:weibull"'),
        ("compare --site loisy --methods bayes, ialk", "no blank in it"),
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


def test_the_command_takes_methods_with_their_options(capsys):
    methods = "pfp,ialk,bayes:uniform,ibfp:threshold=1e-5,ibfp:threshold=1e-3"
    found = json.loads(
        printed(capsys, f"compare --site loisy --methods {methods} --draws 500 --json")
    )
    assert list(found["methods"]) == methods.split(",")
    early = found["methods"]["ibfp:threshold=1e-3"]["probabilities"]
    assert early == legacy.ibfp("loisy", threshold=1e-3).probabilities.tolist()


def test_the_bootstrap_shows_the_zero_of_ialk_at_antibes(capsys):
    command = "compare --site antibes --ages 18,35,50,65 --methods ialk --bootstrap ialk --seed 1"
    lines = printed(capsys, f"{command} --draws 500").partition("Bootstrap: IALK\n")[2].splitlines()
    assert lines[0].split("  ")[1:3] == ["estimate", "mean of the resamples"]
    label, estimate, mean, *_ = lines[2].split()
    assert (label, estimate) == ("35-49", "0.000")
    rows = pd.read_csv("bootstrap-estimations.csv").query("`class` == '35-49' and replicate > 0")
    assert (len(rows), f"{rows['estimate'].mean():.3f}") == (1000, mean)
    found = json.loads(printed(capsys, f"{command} --draws 500 --json"))["bootstrap"]
    assert (found["estimate"][1], f"{found['mean'][1]:.3f}") == (0, mean)


def test_the_conclusions_and_the_methods_paragraph_say_what_failed_and_why(capsys):
    """The numbers are those of the handbook, section 12.2.4.5, with the inverse unrounded."""
    methods = "bayes,pfp,ialk,ml1,inverse,ibfp"
    printed(capsys, f"compare --site maubuisson --methods {methods} --seed 1 --report r.html")
    page = html.unescape(Path("r.html").read_text("utf-8"))
    conclusions = page.partition('id="conclusions"')[2].partition("<main>")[0]
    for said in (
        "Inverse: shares from -4.52 to 10.5, which are not probabilities. Nothing keeps",
        "IALK = maximum likelihood 1: no death at 20-29, 40-49, 50-59, 70-79. The closest fit",
        "assumes that the site has the ages of the reference",
        "IBFP: No estimate, because the method did not converge",
        "Nearest to the true ages: Bayesian",
    ):
        assert said in conclusions
    paragraph = page.partition('class="to-copy"')[2].partition("</p>")[0]
    for said in (
        "the iterated age-length key, IALK (Courgeau, 2013, section 12.2.2)",
        "We obtained negative shares with: inverse. Nothing keeps",
        "We obtained shares of 0 with: IALK / maximum likelihood 1. The closest fit",
        "IBFP: No estimate",
    ):
        assert said in paragraph
    assert "Rostock" not in page
    assert "Courgeau, D. (2013). Critique of current methods" in page


def test_a_failure_that_does_not_occur_is_not_claimed(capsys):
    command = "compare --site loisy --methods ialk,inverse,pfp --draws 500 --json"
    yardstick, best_fit, by_rows = json.loads(printed(capsys, command))["conclusions"]
    assert best_fit.startswith(
        "IALK = inverse: largest gap from the Bayesian estimate at 47-58 (0.382"
    )
    assert 'has the prior "pre-industrial standard' in yardstick
    assert "gives valid shares" in best_fit
    own_ages = paleodem.read_reference("Femur6x6").counts.sum(axis=0)
    gap = np.abs(values("0.244 0.225 0.222 0.142 0.132 0.035") - own_ages / own_ages.sum()).max()
    assert_within(float(re.search(r"more than ([\d.]+) from", by_rows)[1]), gap, 0.001)


def test_a_comparison_in_which_every_method_fails_says_why(capsys):
    shown = printed(capsys, "compare --site antibes --methods ialk,ml2 --draws 500 --report r.html")
    assert "IALK / maximum likelihood 2: No estimate, because the method is not identified" in shown
    assert Path("r.html").exists()


def test_a_repeated_flag_adds_methods_and_each_bayesian_estimate_has_its_merged_twin(capsys):
    shared = "--site antibes --merge 18,35,50,65 --draws 2000 --seed 1 --json"
    command = f"compare {shared} --methods bayes:uniform --methods pfp,bayes"
    methods = json.loads(printed(capsys, command))["methods"]
    assert list(methods) == [
        "bayes:uniform",
        "bayes_merged:uniform",
        "pfp",
        "bayes",
        "bayes_merged",
    ]
    fine = paleodem.estimate("antibes", prior="uniform", draws=2000, seed=1).mean
    added = np.add.reduceat(fine, [0, 3, 6, 9])
    assert methods["bayes_merged:uniform"]["probabilities"] == pytest.approx(added)


def test_zeros_that_come_from_the_start_are_not_blamed_on_the_best_fit(capsys):
    command = "compare --site loisy --methods approximation:start=70,1,1,1,1,1 --draws 500"
    shown = printed(capsys, command)
    assert "no death at" in shown
    assert "The start is not uniform" in shown
    assert "closest fit" not in shown


def test_the_methods_paragraph_has_the_bootstrap_and_the_candidates(capsys):
    command = "compare --site loisy --methods iterage --bootstrap pfp --replicates 20"
    printed(capsys, f"{command} --draws 500 --report r.html")
    paragraph = html.unescape(Path("r.html").read_text("utf-8")).partition('class="to-copy"')[2]
    assert "20 bootstrap resamples of the site's skeletons" in paragraph
    assert "generated, ordinary mortality" in paragraph
