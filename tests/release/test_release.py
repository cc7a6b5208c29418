"""What was released keeps working. Expected values were recorded from the release itself."""

import json
import runpy
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
import results
import surface
from tolerances import SIGMAS, assert_within

import paleodem

RELEASE = Path(__file__).with_name("dde2435")
RECORDED = json.loads((RELEASE / "surface.json").read_text(encoding="utf-8"))


def accepts_every_call(new, old):
    """Old arguments keep their name, default and position; new ones are optional."""
    positional = [one for one in old if "POSITIONAL" in one[1]]
    return (
        new[: len(positional)] == positional
        and all(one in new for one in old)
        and all(one in old or one[2] is not None for one in new)
    )


@pytest.mark.parametrize("section", ["names", "attributes"])
def test_public_names_and_their_arguments(section):
    now = getattr(surface, section)()
    assert set(RECORDED[section]) <= set(now)
    changed = [
        name
        for name, old in RECORDED[section].items()
        # Only `estimate` can make a Posterior: its arguments are internal objects.
        if old is not None
        and name != "paleodem.Posterior"
        and not accepts_every_call(now[name], old)
    ]
    assert changed == []


def test_flags():
    now = surface.flags()
    for command, old in RECORDED["flags"].items():
        assert "--help" in old
        assert set(old) <= set(now[command]), command


@pytest.mark.parametrize("command", RECORDED["json"])
def test_json_keys(command):
    assert set(RECORDED["json"][command]) <= set(surface.json_keys(command))


def test_a_saved_table():
    table = paleodem.read_reference(RELEASE / "table.txt")
    assert table.counts.tolist() == [[30, 5, 0], [20, 20, 0], [10, 20, 15], [0, 15, 45]]
    assert (table.stages, table.ages.tolist()) == (("0-1", "2", "3", "4-5"), [20, 40, 60])


def test_a_candidate_file():
    written = np.loadtxt(RELEASE / "candidates.txt")[:, :3]
    assert_within(paleodem.CandidatePrior(RELEASE / "candidates.txt", 3).vectors, written, 1e-6)
    with pytest.raises(paleodem.InputError, match="made for classes starting at 20, 40, 60"):
        paleodem.make_prior(paleodem.CandidatePrior(RELEASE / "candidates.txt", 3), [20, 30, 60])


@pytest.mark.parametrize("number", [1, 2])
def test_a_users_copy_of_a_script_gives_the_results_that_it_gave(monkeypatch, number):
    shutil.copytree(RELEASE, ".", dirs_exist_ok=True)
    Path("then").mkdir()
    shutil.copy("resultats2.txt", "then/résultats")
    monkeypatch.setattr(sys, "argv", [f"edited{number}.py"])
    with pytest.raises(SystemExit, match=r"^0$"):
        runpy.run_path(f"edited{number}.py", run_name="__main__")
    now = results.tables()
    then = [one for one in results.tables("then") if number == 2 or "[" not in one[0]]
    assert [list(table) for _, table in now] == [list(table) for _, table in then]
    for (title, new), (_, old) in zip(now, then, strict=True):
        if "Données" in title:
            # Labels that a spreadsheet would take for dates now have an en dash.
            assert new.rename(lambda label: label.replace("–", "-")).equals(old)
        if "Moyennes" in title:
            # Both are rounded to three decimals at least.
            allowed = 0.001 + SIGMAS * np.hypot(new["erreur MC"], old["erreur MC"])
            assert_within(new["moyenne"], old["moyenne"], allowed)
