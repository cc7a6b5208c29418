import os
import subprocess
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest
import results
from matplotlib.backends.backend_agg import FigureCanvasAgg
from published import MAUBUISSON_MEAN, STANDARD_13_PARAMETERS
from tolerances import SIGMAS, assert_within

import estimation1
from paleodem_app.scripts import program, script_figures, settings

QUICK = ["--ns", "5000", "--classes", "1", "--seed", "1", "--lang", "en"]


def run(*flags, **edits):
    block = {**vars(estimation1), **edits}
    return program.launch("estimation1", estimation1.analyse, block, [*QUICK, *flags])


def script(*flags, folder=".", **environment):
    return subprocess.run(
        [sys.executable, estimation1.__file__, *flags],
        cwd=folder,
        capture_output=True,
        env={**os.environ, "PYTHONIOENCODING": "utf-8", **environment},
        encoding="utf-8",
        errors="replace",
        check=False,
    )


@pytest.fixture(scope="module")
def default_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("default")
    finished = script(folder=folder)
    assert finished.returncode == 0, finished.stderr
    return folder, finished.stdout


def test_with_no_argument_it_gives_handbook_table_13_12_in_french(default_run):
    folder, shown = default_run
    moments = results.table("Moyennes et écarts-types", folder)
    assert_within(moments["moyenne"], MAUBUISSON_MEAN, 0.003 + SIGMAS * moments["erreur MC"])
    assert results.table("Matrice", folder).shape == (7, 7)
    assert " ".join(results.table("Quantiles", folder)) == "5% 10% 25% 50% 75% 90% 95%"
    assert results.table("Données", folder)["site"].tolist() == [6, 2, 4, 5, 3, 9, 8, 37]
    assert "Précision atteinte : 100000 tirages" in results.text(folder)
    tables = results.text(folder).split("# Réglages")[1].replace("# ", "")
    assert " ".join(tables.split()) in " ".join(shown.split())


def test_it_saves_every_figure_in_both_formats_and_nothing_else(default_run):
    starts = {path.name: path.read_bytes()[:4] for path in default_run[0].iterdir()}
    assert starts == {
        "résultats": b"# Es",
        **{
            f"figure-{name}.{suffix}": start
            for name in ("densites-1", "repartitions-1", "intervalles", "survie")
            for suffix, start in (("png", b"\x89PNG"), ("pdf", b"%PDF"))
        },
    }


@pytest.mark.slow
@pytest.mark.usefixtures("fresh_runs")
def test_the_recorded_settings_reproduce_the_run(default_run):
    recorded = results.table("Réglages", default_run[0])["valeur"]
    flags = [word for name, value in recorded.items() for word in (f"--{name}", value)]
    assert script(*flags, "--classes", "1").returncode == 0
    assert results.text() == results.text(default_run[0])


@pytest.mark.slow
@pytest.mark.parametrize("site", ["antibes", "frenouville-merovingian", "lisieux"])
def test_the_printed_parameters_give_the_printed_curves(site):
    assert run("--sit", site) == 0
    curves = results.table("Survival")
    ages = curves.index.to_numpy(float)
    for name, law in results.table("Fitted").iterrows():
        if law["rho"] == 0:
            assert f"{name}: the best fit is at the boundary rho = 0" in results.text()
            aging = -law["h0"] * (ages - ages[0])
        else:
            aging = law["lambda"] * (np.exp(law["rho"] * ages[0]) - np.exp(law["rho"] * ages))
        assert_within(np.exp(aging - law["lambda0"] * (ages - ages[0])), curves[name], 0.000051)


def test_every_flag_reaches_its_setting():
    typed = (
        "--ref Lisb5x13 --sit 21,14,12,16,10 --a0 18 --ac 35,50,65 --bet 1,2,3,4 --coeff 0.75 "
        "--na 50 --nad 20 --q 0.025,0.975 --init 0.01,0.05 --criterion plain --sampler prior"
    )
    flags = typed.split()
    assert run(*flags, "--out", "a/b", "--beta", "--decimal", "comma", "--layout", "1x1") == 0
    recorded = results.table("Settings", "a/b")["value"].str.replace(" ", "")
    assert {f"--{name}": value for name, value in recorded.items()} == {
        **dict(zip(flags[::2], flags[1::2], strict=True)),
        **{"--ns": "5000", "--seed": "1"},
    }
    means = results.table("Posterior means", "a/b", decimal=",")["mean"]
    assert means.sum() == pytest.approx(1, abs=0.002)
    assert list(results.table("Beta", "a/b"))[-2:] == ["2.5%", "97.5%"]
    assert set(results.table("Fitted", "a/b")["criterion"]) == {"plain"}


def read(flags, **edits):
    return settings.read({**vars(estimation1), **edits}, flags)


@pytest.mark.parametrize("flags", [{"sit": "antibes"}, {"ref": "Lisb5x13", "sit": "1,2,3,4,5"}])
def test_a_table_chosen_by_flag_brings_its_classes_and_the_standard(flags):
    chosen = read(flags)
    np.testing.assert_allclose(chosen.problem.prior.parameters, STANDARD_13_PARAMETERS)
    assert "standard was used instead" in str(chosen.notices[0])


def test_the_nuns_prior_is_never_applied_to_another_site_in_silence():
    assert "still comes from the settings block" in str(read({"sit": "1,2,3,4,5,6,7"}).notices[0])
    assert read({"sit": "1,2,3,4,5,6,7", "bet": "uniform"}).notices == []
    assert read({"sit": "maubuisson"}).notices == []


def test_editing_only_the_site_warns_that_the_prior_is_the_nuns():
    (notice,) = read({}, sit=[9, 8, 7, 3, 2, 1, 1]).notices
    assert "chosen for the nuns" in str(notice)
    assert read({}, sit=[9, 8, 7, 3, 2, 1, 1], bet=[1] * 7).notices == []
    assert read({}).notices == []


def test_a_variable_that_only_looks_like_a_setting_is_pointed_out():
    typo, capital, foreign = map(str, read({}, detail=True, Seed=1, age_range="Age").notices)
    assert '"detail" is no setting' in typo
    assert 'Did you mean "details"' in typo
    assert 'Did you mean "seed"' in capital
    assert '"age_range" is no setting' in foreign
    weights = [1] * 7
    assert read({}, prior=weights, bet=weights, my_total=37).notices == []


def test_an_edited_block_may_leave_the_classes_to_the_table():
    chosen = read({}, sit="loisy", ref=None, a0=None, ac=None, bet="preindustrial", q=0.5)
    assert (chosen.problem.classes.ages.tolist(), chosen.request.quantiles.tolist()) == (
        [23, 35, 47, 59, 71, 83],
        [0.5],
    )


def test_too_few_classes_for_the_laws_still_give_the_estimate():
    assert run("--ac", "50") == 0
    assert "Gompertz: not fitted, because there are too few classes" in results.text()
    assert list(results.table("Survival")) == ["posterior mean"]


def test_warnings_open_the_file_and_reach_the_console(capsys):
    assert run("--sit", "frenouville-merovingian", "--bet", "uniform", "--sampler", "prior") == 0
    assert "effective sample of only" in results.text().split("\n\n")[0]
    assert "effective sample of only" in capsys.readouterr().err


@pytest.fixture
def earlier_results():
    Path("résultats").write_text("earlier")
    yield
    assert {path.name: path.read_text() for path in Path().iterdir()} == {"résultats": "earlier"}


@pytest.mark.usefixtures("earlier_results")
@pytest.mark.parametrize(
    ("flags", "wording"),
    [
        ("--sit -6,2,4,5,3,9,8", "`sit`, value 1: the count -6 is negative"),
        ("--sit 6,2,nan,5,3,9,8", '`sit`, value 3: "nan"'),
        ("--sit six,2,4,5,3,9,8", '`sit`, value 1: "six"'),
        ("--sit 6,,4,5,3,9,8", '`sit`, value 2: ""'),
        ("--sit 6,2,4", "`sit` has 3 counts but `ref` has 7"),
        ("--sit 0,0,0,0,0,0,0", "`sit` is empty"),
        ("--ref absent.txt", '`ref`: the file "absent.txt" was not found'),
        ("--ref Lisb5x8H.txt", "You must supply the file"),
        ("--a0 35", "`a0, ac`: the limits must increase"),
        ("--ac 30,x", '`ac`, value 2: "x"'),
        ("--bet 1,1,1", "`bet` has 3 values"),
        ("--bet 1,1,1,0,1,1,1", "`bet`, value 4: 0 is not positive"),
        ("--q 0.5,1", "`q`: 1 is not strictly between"),
        ("--ns 1e12", "`ns`: 1e+12 is out of range"),
        ("--coeff -1", "`coeff`: -1 is out of range"),
        ("--na 0", "`na`: 0 is out of range"),
        ("--nad 1e9", "`nad`: 1000000000 is out of range"),
        ("--init 1", "`init`: give two positive numbers"),
        ("--classes 8", "`classes`: 8 is out of range"),
        ("--layout 3", "`layout`: give two numbers"),
        ("--out résultats", "`out`"),
        ("--nonsense", "unknown argument: --nonsense"),
        ("--ns", "--ns needs a value"),
    ],
)
def test_bad_input_exits_2_with_one_message_and_writes_nothing(capsys, flags, wording):
    assert run(*flags.split()) == 2
    out, err = capsys.readouterr()
    assert (out, len(err.splitlines())) == ("", 1)
    assert wording in err


@pytest.mark.usefixtures("earlier_results")
def test_a_block_edited_by_half_is_refused(capsys):
    assert run(ref="Lisb5x13", sit=[21, 14, 12, 16, 10], a0=None, ac=None) == 2
    assert "`bet` has 7 values but there are 13" in capsys.readouterr().err


@pytest.mark.usefixtures("earlier_results")
@pytest.mark.parametrize(
    ("owner", "step", "failure", "status"),
    [
        (script_figures, "draw_survival", KeyboardInterrupt(), 130),
        (os, "fsync", KeyboardInterrupt(), 130),
        (os, "fsync", OSError(28, "No space left on device"), 2),
    ],
)
def test_a_failed_or_interrupted_run_leaves_the_old_file(monkeypatch, owner, step, failure, status):
    def fail(*_):
        raise failure

    monkeypatch.setattr(owner, step, fail)
    assert run() == status


@pytest.mark.slow
def test_show_without_a_screen_and_a_console_without_accents():
    finished = script(*QUICK, "--show", MPLBACKEND="agg", PYTHONIOENCODING="ascii")
    assert finished.returncode == 0
    assert "No screen is available" in finished.stderr
    assert "Posterior means" in results.text()


def test_show_opens_every_figure_once_the_files_are_written(monkeypatch):
    plt.switch_backend("agg")
    monkeypatch.setattr(FigureCanvasAgg, "required_interactive_framework", "a screen")
    seen = []
    monkeypatch.setattr(plt, "show", lambda: seen.append((len(plt.get_fignums()), results.text())))
    assert run("--show") == 0
    plt.close("all")
    assert seen == [(4, results.text())]


def test_help_loads_nothing_slow():
    finished = script("--help", PYTHONPROFILEIMPORTTIME="1")
    assert "--coeff" in finished.stdout
    assert "numpy" in finished.stderr
    assert not [name for name in ("scipy", "matplotlib", "pandas") if name in finished.stderr]


def test_an_edited_script_that_summarises_the_drift_says_so_in_its_titles():
    posteriors = []

    def edited(steps):
        posteriors.append(steps.estimate().with_drift())
        steps.summarise(posteriors[0])

    assert program.launch("estimation1", edited, vars(estimation1), QUICK) == 0
    allowing = "Allowing for another population and observer."
    assert results.text().count(allowing) == 3
    half_the_last_decimal = 0.0005
    assert_within(results.table(allowing)["SD"], posteriors[0].sd, half_the_last_decimal)
