"""The page offers only what will be accepted, and computes nothing twice."""

import re
from pathlib import Path

import pytest
import results
from forms import Page, upload

from paleodem.inference import running
from paleodem_app.web import tasks
from paleodem_app.web.commands import Command
from paleodem_app.web.tasks import Task

PROGRAM = 'ref <- read.table("Lisb5x7") | sit <- c(9, 8, 7, 6, 5) | bet <- rep(1, 7) | ns <- 2000'


def test_what_the_evidence_refuses_is_neither_offered_nor_sent(client):
    page = Page.new(client, site_file=upload("s.csv", "age,stage | 0-4,A | 20-29,B | 30-39,B"))
    page = page.sent(reference="Lisb5x7").sent(reduction="0.5", draws="1000")
    assert page.fields["reduction"] == "0.5"
    page = page.sent(reference="none").answered("age")
    assert ("reduction" in page.fields, page.question) == (False, "")
    assert "reduction" not in page.sent(prior="mixture").result().command


def test_a_prior_that_these_classes_cannot_have_is_not_offered(client):
    table = upload("t.csv", "stage,0-4,5-9 | 1,9,1 | 2,1,9")
    page = Page.new(client, pasted="3,4", reference_file=table)
    assert re.findall(r'id="prior-(\w+)"', page.html) == ["curve", "uniform"]
    assert "Coimbra" not in page.options("further")


@pytest.mark.parametrize(
    ("more", "script"), [("", "1"), (" | vp <- matrix(1 / 7, 2, 7) | set.seed(7)", "2")]
)
def test_the_reader_of_r_chooses_the_script_and_the_seed(more, script):
    """Both may come from a file that the program reads."""
    Path("p.R").write_text('source("more.R")\n# vp <- 1; set.seed(3)')
    Path("more.R").write_text((PROGRAM + more).replace(" | ", "\n"))
    command = Command.of("estimate", {"script": "p.R", "spare_seed": "11"})
    assert command.name == f"estimation{script}"
    assert command.options.get("seed") == (None if more else "11")


@pytest.mark.slow
def test_the_command_of_a_program_has_the_seed_of_its_report(client):
    page = Page.new(client, site_file=upload("p.R", PROGRAM)).result()
    assert f"seed {re.search(r'--seed ([0-9]+)', page.command)[1]}," in page.text


def test_a_download_never_samples_again_and_is_what_the_commands_give(monkeypatch):
    options = {"site": "antibes", "ages": "18,35,50", "draws": "2000", "seed": "4"}
    options |= {"reference": "Lisb5x13", "prior": "uniform", "sensitivity": True}
    folders = {name: Path(name).absolute() for name in ("run", "figures", "results")}
    for goal, folder in folders.items():
        folder.mkdir()
        task = Task(goal, "estimate", options, "en", source=folders["run"])
        assert tasks.perform(task, folder).question is None
        monkeypatch.setattr(running, "run", lambda *_, **__: pytest.fail("it sampled"))
    monkeypatch.undo()
    monkeypatch.chdir(folders["run"])
    monkeypatch.setattr("paleodem.display.files.rendered", lambda _: {})
    script = "--sit antibes --ref Lisb5x13 --a0 18 --ac 35,50 --ns 2000 --seed 4 --bet uniform"
    assert results.run(f"estimation1 {script} --sensitivity --lang en") == 0
    assert results.text(folders["results"]) == results.text()
    words = "--site antibes --ages 18,35,50 --draws 2000 --seed 4 --prior uniform --out ."
    assert results.run(f"estimate {words}") == 0
    saved = Path("estimation.csv").read_bytes()
    assert (folders["figures"] / "estimation.csv").read_bytes() == saved
