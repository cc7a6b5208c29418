"""No run destroys a file of the user's, and one that cannot write says so before it computes."""

import io
import os
import re
import shutil
from pathlib import Path

import matplotlib.image
import pytest
import results
from books import save
from files_read import site, written

from paleodem import read_reference, writing

pytestmark = pytest.mark.usefixtures("no_confirming_priors")
TABLE = "stage;20-39;40-59;60+ | 0-4;25;9;2 | 5-7;8;14;11 | 8-12;1;6;19"
SITE = "stage;count | 0-4;9 | 5-7;5 | 8-12;3"
REGISTER = "marriage,birth,death_min,death_max | 1700,1675,1730,1735 | 1701,1670,1720,1740"
SCRIPT = "--ns 300 --classes 1 --seed 1 --lang en"


def run(command):
    return results.run(re.sub(r"^estimation\d", rf"\g<0> {SCRIPT}", command))


def snapshot():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    ("name", "text", "command"),
    [
        ("comparaison.csv", SITE, "compare --site comparaison.csv --reference t.csv"),
        ("comparaison.csv", TABLE, "compare --site 1,2,3 --reference ./comparaison.csv --out ."),
        ("validation.csv", TABLE, "validate validation.csv"),
        ("simulation.csv", TABLE, "simulate --reference simulation.csv --truth 1,1,1 --size 9"),
        ("registre-personnes.csv", REGISTER, "registers registre-personnes.csv"),
        ("connus.txt", TABLE, "reference connus --save connus.txt"),
        ("b.csv", TABLE, "reference t.csv --against b.csv --save b.csv"),
        ("s.html", SITE, "estimate --site s.html --reference t.csv --report s.html"),
        ("résultats", SITE, "estimation1 --sit résultats --ref t.csv"),
        ("résultats", "6 2 4 5 3 9 8", "estimation1 p.R"),
    ],
)
def test_no_command_writes_over_what_it_read(capsys, name, text, command):
    written(TABLE, "t.csv")
    written('ref <- read.table("Lisb7x7F.txt") | sit <- scan("résultats")', "p.R")
    written(text, name)
    before = snapshot()
    assert run(command) == 2
    assert f'{name}" would replace a file that was read' in capsys.readouterr().err
    assert snapshot() == before


def test_nor_under_another_of_its_names(capsys):
    os.link(written(TABLE, "t.csv"), "link.txt")
    assert run("reference t.csv --save link.txt") == 2
    assert "would replace a file that was read" in capsys.readouterr().err


@pytest.mark.parametrize("command", ["reference Lisb5x7 --save", "candidates --ages 20,40 --out"])
@pytest.mark.parametrize("name", ["book.xlsx", "renamed.txt", "new.ods"])
def test_text_never_goes_into_a_workbook(capsys, command, name):
    shutil.copy(save("xlsx", Notes=[["kept"]]), "renamed.txt")
    before = snapshot()
    assert run(f"{command} {name}") == 2
    assert "names a workbook" in capsys.readouterr().err
    assert snapshot() == before


@pytest.mark.slow
@pytest.mark.parametrize(
    "command",
    [
        "estimate --site loisy --versus loisy --reductions 0.5 --priors uniform --draws 300 "
        "--report r.html",
        "compare --site 9,5,3 --reference t.csv --draws 300 --bootstrap pfp --replicates 9",
        "reference t.csv --save new.txt",
        "simulate --reference t.csv --truth 1,1,1 --size 9,20 --methods pfp --replicates 2 "
        "--workers 1",
        "simulate --example 1 --replicates 2 --workers 1",
        "validate t.csv --profiles young --methods pfp --replicates 2 --workers 1",
        "registers --demo --draws 100",
        "estimation2 --classes 1,2 --layout 1,1 --reductions 0.5 --priors uniform",
    ],
)
def test_every_output_is_checked_before_anything_is_computed(monkeypatch, command):
    written(TABLE, "t.csv")
    checked, saved = set(), []
    check, replace_files = writing.check, writing.replace_files

    def noting_check(folder, names=(), are_workbooks=False):
        checked.update(() if saved else names)
        check(folder, names, are_workbooks)

    def noting_write(folder, contents):
        saved.extend(contents)
        replace_files(folder, contents)

    monkeypatch.setattr(writing, "check", noting_check)
    monkeypatch.setattr(writing, "replace_files", noting_write)
    assert run(command) == 0
    assert saved
    assert set(saved) <= checked


@pytest.mark.parametrize(
    ("command", "obstacle"),
    [
        ("estimation1", "résultats"),
        ("estimation1", "figure-densites-1.pdf"),
        ("estimation1 --report r.html", "r.html"),
        ("estimate --site loisy --report r.html", "r.html"),
        ("compare --site loisy", "comparaison.csv"),
    ],
)
def test_an_unwritable_output_stops_the_run_at_once(capsys, monkeypatch, command, obstacle):
    monkeypatch.setattr("paleodem.inference.running.run", lambda *_: pytest.fail("it computed"))
    Path(obstacle).mkdir()
    assert run(command) == 2
    assert f'{obstacle}" cannot be written' in capsys.readouterr().err


@pytest.mark.slow
@pytest.mark.usefixtures("real_figures")
def test_clean_up_removes_only_our_own_leftovers():
    assert run("estimation1 --classes 1,2,3 --layout 1,1") == 0
    shutil.copy("figure-survie.png", "figure-survie-2024.png")
    shutil.copy("figure-densites-1.pdf", "figure-densites-4.pdf")
    with Path("figure-densites-3.pdf").open("ab") as annotated:
        annotated.write(b"% a note")
    stale, fresh, foreign = (
        ".paleodem-" + "0" * 16 + ".tmp",
        ".paleodem-" + "1" * 16 + ".tmp",
        ".paleodem-a.tmp",
    )
    for name in (stale, fresh, foreign):
        Path(name).touch()
    for name in (stale, foreign):
        os.utime(name, (0, 0))
    before = set(snapshot())
    assert run("estimation1") == 0
    pages = {
        f"figure-{name}-{page}.{kind}"
        for name in ("densites", "repartitions")
        for page in (2, 3)
        for kind in ("png", "pdf")
    }
    assert {path.name for path in before - set(snapshot())} == {stale, *pages} - {
        "figure-densites-3.pdf"
    }
    assert matplotlib.image.imread(io.BytesIO(Path("figure-survie.png").read_bytes())).ndim == 3


@pytest.mark.slow
def test_no_label_of_our_tables_looks_like_a_date_and_they_read_back():
    written(TABLE.replace("20-39;40-59;60+", "1-4;5-9;10+"), "t.csv")
    assert run("estimation1 --ref t.csv --sit 9,5,3 --bet uniform") == 0
    assert run("compare --site 9,5,3 --reference t.csv --draws 300") == 0
    cells = re.split(
        r"[\t,\r\n]", results.text() + Path("comparaison.csv").read_text(encoding="utf-8")
    )
    assert {"5–7", "8–12", "1–4", "5–9"} <= set(cells)
    assert not [cell for cell in cells if re.fullmatch(r"\d\d?-\d\d?", cell)]
    results.table("Data")[["site"]].to_csv("back.csv")
    assert site("back.csv", read_reference("t.csv")).counts.tolist() == [9, 5, 3]
