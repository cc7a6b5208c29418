import json
from pathlib import Path

import pandas as pd
import pytest
from results import printed

from paleodem import registers
from paleodem_app.cli import main


@pytest.mark.slow
def test_the_demo_says_that_it_is_simulated_and_its_file_reads_back(capsys):
    assert "SIMULÉES" in printed(capsys, "registers --demo --seed 1 --lang fr --report a.html")
    assert "SIMULÉ" in Path("a.html").read_text(encoding="utf-8")
    assert Path("figure-mortalite.pdf").stat().st_size
    found = json.loads(printed(capsys, "registers registre-simule.csv --seed 1 --json"))
    table = pd.read_csv("registre-simule-parametres.csv", sep=";", decimal=",", index_col=0)
    for name in ("a", "b", "c", "e15"):
        assert found[name]["lower"] < found[name]["mean"] < found[name]["upper"]
        assert found[name]["mean"] == pytest.approx(table.loc[name, "moyenne"], rel=1e-3)


@pytest.mark.slow
def test_exact_dates_add_maximum_likelihood_and_heaping(capsys):
    register = registers.simulate(1000, exact=True, seed=1)
    register.to_frame().rename(index={"sim-1": "=1+1"}).to_csv("r.csv")
    found = json.loads(printed(capsys, "registers r.csv --heaping --json --out . --seed 1"))
    assert found["e15"]["lower"] < found["maximum_likelihood"]["e15"] < found["e15"]["upper"]
    assert found["age_at_death"]["mean"] == pytest.approx(register.death - register.birth)
    assert sum(found["heaping"]["death"]["smoothed"]) == pytest.approx(1000, rel=1e-3)
    assert "\n'=1+1," in Path("registre-personnes.csv").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "words", ["", "missing.csv", "--demo --prior-b 0.08", "--demo --heaping", "--demo --until 1790"]
)
def test_bad_input_leaves_no_file(capsys, words):
    assert main(["registers", *words.split()]) == 2
    assert capsys.readouterr().err.startswith("Error")
    assert not list(Path().iterdir())


def write_register_searched_until_1790():
    frame = registers.simulate(400, exact=True, seed=1).to_frame()
    frame.loc[frame.death_max >= 1791, ["death_min", "death_max"]] = None
    frame.to_csv("r.csv")


def test_burials_that_stop_are_asked_about_before_anything_is_written(capsys):
    write_register_searched_until_1790()
    assert main(["registers", "r.csv"]) == 2
    assert "--until" in capsys.readouterr().err
    assert [path.name for path in Path().iterdir()] == ["r.csv"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("until", "assumption", "direction"),
    [(1790, "alive when the search ended", "too high"), ("none", "No end was set", "too low")],
)
def test_the_report_says_what_blanks_were_taken_for(capsys, until, assumption, direction):
    write_register_searched_until_1790()
    command = f"registers r.csv --until {until} --draws 100 --seed 1 --json --report r.html"
    content = json.loads(printed(capsys, command))
    assert (content["until"], content["losses"]) == (until, False)
    report = Path("r.html").read_text(encoding="utf-8")
    assert assumption in report
    assert f"life expectancy is {direction}" in report
    assert "overstated" not in report


@pytest.mark.slow
def test_years_alone_keep_their_heaps_and_their_maximum_likelihood(capsys):
    people = registers.simulate(1000, exact=True, seed=1)
    dates = {"marriage": people.marriage, "birth": people.birth, "death": people.death}
    years = pd.DataFrame(dates).astype(int)
    years.to_csv("r.csv", index=False)
    content = json.loads(printed(capsys, "registers r.csv --heaping --json --draws 100 --seed 1"))
    heaps, ages = content["heaping"]["death"], years.death - years.birth
    assert heaps["observed"] == [(ages == age).sum() for age in heaps["ages"]]
    assert content["e15"]["lower"] < content["maximum_likelihood"]["e15"] < content["e15"]["upper"]
