"""What was released keeps working. Expected values were recorded from the release itself."""

import json
import runpy
import shutil
import sys
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
import results
import surface
from shortcuts import slow_except
from tolerances import SIGMAS, assert_within

import paleodem
from paleodem_app.web import saved_studies, views
from paleodem_app.web.workers import Workers

RELEASES = [Path(__file__).with_name(name) for name in ("dde2435", "d9121aa", "1d06fa9")]
FIRST, SECOND, THIRD = RELEASES
SURFACES = [json.loads((one / "surface.json").read_text(encoding="utf-8")) for one in RELEASES]
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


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
    assert {name for one in SURFACES for name in one[section]} <= set(now)
    changed = [
        name
        for recorded in SURFACES
        for name, old in recorded[section].items()
        # Only `estimate` can make a Posterior: its arguments are internal objects.
        if old is not None
        and name != "paleodem.Posterior"
        and not accepts_every_call(now[name], old)
    ]
    assert changed == []


def test_flags():
    now = surface.flags()
    for command, old in (pair for one in SURFACES for pair in one["flags"].items()):
        assert "--help" in old
        assert set(old) <= set(now[command]), command


@pytest.mark.slow
@pytest.mark.parametrize("command", sorted({run for one in SURFACES for run in one["json"]}))
def test_json_keys(command):
    promised = {key for one in SURFACES for key in one["json"].get(command, ())}
    assert promised <= set(surface.json_keys(command))


@pytest.mark.slow
@pytest.mark.parametrize("recorded", [one["addresses"] for one in SURFACES[1:]])
def test_the_addresses_of_the_page(tmp_path, recorded):
    assert set(recorded["routes"]) <= set(surface.addresses()["routes"])
    with closing(Workers()) as workers:
        site = views.Site("key", 8000, tmp_path, workers, None, None)
        client = views.application(site).test_client()
        for address in recorded["bookmarks"]:
            reply = client.get(f"http://127.0.0.1:8000/key/{address}", follow_redirects=True)
            assert reply.status_code == 200, address


@pytest.mark.parametrize(
    ("release", "stages", "counts"),
    [
        (FIRST, "0-1 2 3 4-5", [[30, 5, 0], [20, 20, 0], [10, 20, 15], [0, 15, 45]]),
        (SECOND, "0 1 2 3", [[14, 5, 2], [23, 16, 7], [9, 17, 29], [0, 4, 24]]),
        (THIRD, "0 1 2 3", [[22, 4, 0], [13, 18, 6], [3, 28, 17], [0, 5, 34]]),
    ],
)
def test_a_saved_table(release, stages, counts):
    table = paleodem.read_reference(release / "table.txt")
    assert table.counts.tolist() == counts
    assert (table.stages, table.ages.tolist()) == (tuple(stages.split()), [20, 40, 60])


@pytest.mark.usefixtures("no_confirming_priors")
def test_a_saved_model_gives_the_ages_that_it_gave(capsys):
    shutil.copytree(SECOND, ".", dirs_exist_ok=True)
    command = "estimate --site site.csv --reference model.json --missing 9 --ages 20,40,60"
    now = json.loads(results.printed(capsys, f"{command} --prior uniform --seed 7 --json"))
    then = json.loads(Path("estimate.json").read_text(encoding="utf-8"))
    assert then["model"].items() <= now["model"].items()
    assert_within(now["mean"], then["mean"], SIGMAS * np.hypot(now["mcse"], then["mcse"]))
    for key in ("id", "traits"):
        assert now["skeletons"][key] == then["skeletons"][key]


@pytest.mark.slow
@pytest.mark.usefixtures("no_confirming_priors")
def test_a_saved_study_opens_whole_and_gives_the_shares_that_it_gave(capsys, tmp_path):
    study = saved_studies.opened((THIRD / "study.paleodem").read_bytes(), "study", tmp_path)
    assert [(one.name, one.role) for one in study.files] == [
        ("site.csv", "site"),
        ("known.csv", "reference"),
    ]
    assert study.files[0].path.read_bytes() == (THIRD / "site.csv").read_bytes()
    now = json.loads(results.printed(capsys, f"study {THIRD / 'study.paleodem'} --json"))
    then = json.loads((THIRD / "study.json").read_text(encoding="utf-8"))
    assert list(now["sites"]) == list(then["sites"]) == ["M", "F"]
    for new, old in zip(now["sites"].values(), then["sites"].values(), strict=True):
        for key in ("site", "reference", "prior", "reduction", "draws", "seed"):
            assert new[key] == old[key]
        assert_within(new["mean"], old["mean"], SIGMAS * np.hypot(new["mcse"], old["mcse"]))


@each_release
def test_a_candidate_file(release):
    written = np.loadtxt(release / "candidates.txt")[:, :3]
    assert_within(paleodem.CandidatePrior(release / "candidates.txt", 3).vectors, written, 1e-6)
    with pytest.raises(paleodem.InputError, match="made for classes starting at 20, 40, 60"):
        paleodem.make_prior(paleodem.CandidatePrior(release / "candidates.txt", 3), [20, 30, 60])


@pytest.mark.parametrize("release", slow_except(RELEASES, THIRD), ids=lambda folder: folder.name)
@pytest.mark.parametrize("number", [1, 2])
def test_a_users_copy_of_a_script_gives_the_results_that_it_gave(monkeypatch, release, number):
    shutil.copytree(release, ".", dirs_exist_ok=True)
    Path("then").mkdir()
    # The second script's results hold the first's, where those were not recorded apart.
    shutil.copy(next(Path().glob(f"resultats{number}.txt"), "resultats2.txt"), "then/résultats")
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
