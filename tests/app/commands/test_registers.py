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


def test_exact_dates_add_maximum_likelihood_and_heaping(capsys):
    register = registers.simulate(1000, exact=True, seed=1)
    register.to_frame().rename(index={"sim-1": "=1+1"}).to_csv("r.csv")
    found = json.loads(printed(capsys, "registers r.csv --heaping --json --out . --seed 1"))
    assert found["e15"]["lower"] < found["maximum_likelihood"]["e15"] < found["e15"]["upper"]
    assert found["age_at_death"]["mean"] == pytest.approx(register.death - register.birth)
    assert sum(found["heaping"]["death"]["smoothed"]) == pytest.approx(1000, rel=1e-3)
    assert "\n'=1+1," in Path("registre-personnes.csv").read_text(encoding="utf-8")


@pytest.mark.parametrize("words", ["", "missing.csv", "--demo --prior-b 0.08", "--demo --heaping"])
def test_bad_input_leaves_no_file(capsys, words):
    assert main(["registers", *words.split()]) == 2
    assert capsys.readouterr().err.startswith("Error")
    assert not list(Path().iterdir())
