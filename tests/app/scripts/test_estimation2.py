from pathlib import Path

import numpy as np
import pytest
import results
from published import FIVE_CANDIDATES
from tolerances import SIGMAS, assert_within, values

import estimation1
import estimation2
from paleodem_app.scripts import options
from paleodem_app.scripts.program import launch

QUICK = "--ns 5000 --classes 1 --seed 1 --lang en "


def run(flags, script=estimation2):
    return launch(script.__name__, script.analyse, vars(script), (QUICK + flags).split())


@pytest.mark.slow
def test_with_no_argument_it_gives_both_sets_of_results_and_the_comparison(monkeypatch):
    monkeypatch.setattr("sys.argv", ["estimation2"])
    assert estimation2.main() == 0
    titles = [title for title, _ in results.tables()]
    for start in ("Moyennes", "Matrice", "Quantiles", "Lois de mortalité", "Survie"):
        title = next(title for title in titles if title.startswith(start))
        assert f"[Candidats] {title}" in titles
    each = ["densites{}-1", "repartitions{}-1", "intervalles{}", "survie{}"]
    names = [name.format(suffix) for name in each for suffix in ("", "-candidats")]
    names += ["comparaison-apriori-1", "comparaison-aposteriori-1", "comparaison-intervalles"]
    names += ["comparaison-survie"]
    assert {path.stem for path in Path().glob("*.pdf")} == {f"figure-{name}" for name in names}


@pytest.mark.slow
def test_its_first_half_is_estimation1():
    assert run("--out one", estimation1) == run("--out two") == 0
    first, second = (results.text(folder).split("# Data")[1] for folder in ("one", "two"))
    assert second.startswith(first.rstrip())


def test_the_two_blocks_and_the_defaults_agree():
    for name in options.R_SETTINGS:
        assert getattr(estimation1, name) == getattr(estimation2, name)
    for name, default in options.DEFAULTS.items():
        assert np.array_equal(getattr(estimation2, name, default) or None, default)


def test_a_users_file_with_extra_columns():
    np.savetxt("mine.txt", np.column_stack([FIVE_CANDIDATES, range(5), [58.4] * 5]), "%g")
    assert run("--vp mine.txt") == 0
    found = results.table("[Candidates] Posterior means")
    expected = values(".0318 .0402 .0732 .1395 .2402 .2612 .2139")
    assert_within(found["mean"], expected, 0.0001 + SIGMAS * found["MC error"])
    assert results.table("[Candidates] Best").index.tolist() == [5, 2, 1, 4, 3]
    assert results.table("[Candidates] Range").loc["20-29"].tolist()[:2] == [0.02, 0.35]
    assert set(results.table("Fitted")["criterion"]) == {"weighted"}
    assert set(results.table("[Candidates] Fitted")["criterion"]) == {"plain"}
    assert "A few candidates carry all the weight" in results.text()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("site", "warned"), [("frenouville-merovingian", True), ("antibes", False)]
)
def test_the_envelope_warning(site, warned):
    assert run(f"--sit {site} --vp ordinary-13") == 0
    assert ("lies outside the envelope" in results.text()) == warned


@pytest.mark.slow
def test_other_classes_need_no_file_and_the_weighted_fit_can_be_asked_for():
    assert run("--sit antibes --ac 35,50,65 --vp-criterion weighted") == 0
    assert results.table("[Candidates] Range").shape[0] == 4
    assert set(results.table("[Candidates] Fitted")["criterion"]) == {"weighted"}


@pytest.mark.slow
def test_a_single_candidate_still_gives_every_figure():
    np.savetxt("one.txt", FIVE_CANDIDATES[:1], "%g")
    assert run("--vp one.txt --beta") == 0
    assert results.table("[Candidates] Posterior means")["SD"].max() == 0


@pytest.mark.parametrize(
    ("flags", "wording"),
    [
        ("--vp theirs.txt", '`vp`: the file "theirs.txt" was not found'),
        ("--vp ordinary-13", "line 4: the first 7 values sum to"),
    ],
)
def test_bad_candidates_stop_the_run_before_it_starts(capsys, flags, wording):
    assert run(flags) == 2
    out, err = capsys.readouterr()
    assert (out, wording in err, list(Path().iterdir())) == ("", True, [])


@pytest.mark.slow
@pytest.mark.parametrize(
    "flags",
    [
        "--bet preindustrial --scale 0.5,0.5,1,1,1,1,1 --concentration 10 --smoothing 0.1",
        "--mix catastrophic --mix-probability 0.2",
    ],
)
def test_an_adjusted_prior_is_recorded_so_that_it_can_be_run_again(flags):
    assert run(flags + " --out first", estimation1) == 0
    recorded = results.table("Settings", "first")["value"].str.replace(" ", "")
    again = " ".join(f"--{name.replace('_', '-')} {value}" for name, value in recorded.items())
    assert run(again, estimation1) == 0
    assert results.text() == results.text("first")
    assert ("Probability of each component" in results.text()) == ("mix" in flags)


@pytest.mark.slow
def test_sensitivity_gives_one_table_and_one_figure():
    assert run("--sensitivity", estimation1) == 0
    assert list(results.table("Sensitivity"))[:3] == [
        "chosen r=1",
        "chosen r=0.5",
        "preindustrial r=1",
    ]
    assert Path("figure-sensibilite.png").exists()
