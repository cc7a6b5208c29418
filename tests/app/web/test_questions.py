"""What the page asks, and what each answer does."""

import base64
import io
import json
import shlex
from contextlib import redirect_stdout
from pathlib import Path

import books
import pytest
from files_read import written
from forms import HOME, Page, upload
from served import SAMPLES

from paleodem_app.cli import main

ROMAN = "stage;20-39;40-59;60+ | I;25;9;2 | II;8;14;11 | III;1;6;19"


def dropped(client, text, kind="estimate"):
    return Page.new(client, kind, files=upload(written(text, "site.csv")))


def of_ranges(client, text):
    return dropped(client, text).sent(reference="none").role("age", "age")


def juvenility_as_counted(page):
    """By the command that the page ran, with the report's codebook, since the report rounds."""
    report = page.sent(draws="500").result()
    link, typed = report.root.find("a", download="codebook.csv")[0]["href"], report.command
    Path("codebook.csv").write_bytes(base64.b64decode(link.partition(",")[2]))
    with redirect_stdout(io.StringIO()) as shown:
        assert main([*shlex.split(typed)[1:], "--json"]) == 0
    return json.loads(shown.getvalue())["cemetery"]["juvenility"]["observed"]


@pytest.mark.parametrize("kind", ["estimate", "compare"])
def test_nothing_runs_until_the_user_has_said_what_was_scored(client, kind):
    page = dropped(client, "Tombe;Stade | a;1 | b;3 | c;5", kind)
    assert (page.fields["reference"], page.answers) == ("", {})
    assert page.controls_asked == ["reference", "reference_file", "reference_name"]
    assert "What did you score?" in page.sent(run="1").question
    assert page.sent(reference="Lisb5x13").counts == [1, 0, 1, 0, 1, 3]


def test_the_headings_propose_an_answer(client):
    page = dropped(client, "Tombe;Phase Buckberry | a;1 | b;6 | c;7")
    assert page.fields["reference"] == ""
    assert "auricular surface, after Buckberry and Chamberlain (Phase Buckberry)" in page.question
    assert page.answered("Spitalfields7x7").counts == [1, 0, 0, 0, 0, 1, 1, 3]
    wrong = page.sent(reference="Lisb5x13")
    assert wrong.answered("Spitalfields7x7").files[1:] == [("Spitalfields7x7", "reference")]
    traits = Page.new(client, site_file=upload(SAMPLES / "traits.csv"))
    assert list(traits.answers.values()) == ["reference=Coimbra"]


def test_an_indicator_that_is_not_bundled_needs_insisting_each_time(client):
    page = dropped(client, "Tombe;Suchey-Brooks | a;I | b;III | c;V")
    assert "No reference of that indicator is bundled" in page.question
    page = page.sent(reference="Lisb5x13")
    assert "reference" in page.controls_asked
    page = page.answered("These scores are those of the reference")
    assert (page.question, "used all the same" in page.text) == ("", True)
    assert "names the pubic symphysis" in page.sent(**{"bundled-1": "Femur6x6"}).question
    insisting = page.chose("Suchey-Brooks", "indicator", "take my choice back")
    assert "names the pubic symphysis" in insisting.question


def test_children_among_the_stages_are_offered_as_ages(client):
    text = "Tombe;Stade | a;[5-9] | b;[5-9] | c;[10-14] | d;I | e;II | f;III | g;III"
    page = dropped(client, text).sent(reference_file=upload(written(ROMAN, "own.csv")))
    assert list(page.answers) == [
        "Read such cells as ages",
        "[5-9] means no score (2 skeletons lose their score)",
        "[10-14] means no score (1 skeleton loses its score)",
    ]
    page = page.answered("as ages")
    assert page.counts == [1, 1, 2, 4]
    assert juvenility_as_counted(page) == 3 / 4


def test_a_code_keeps_to_its_column(client):
    text = "id;age;Stade | a;?;I | b;old;II | c;?;VI | d;?;VI | e;9;9 | f;5-9;III"
    page = dropped(client, text).sent(reference="Lisb5x13").role("age", "age")
    assert "next stage" in page.question
    page = page.answered("VI means no score (2 skeletons").answered("9 means no score (1 skeleton")
    assert [page.meaning("age", "9"), page.meaning("Stade", "9")] == [
        "9 to under 10 years",
        "missing",
    ]


@pytest.mark.slow
def test_a_unit_and_a_name_are_explained_on_the_page(client):
    page = of_ranges(client, "id;age | a;5-9 j | b;20-39 j | c;juvenis | d;40-59 j")
    page = page.answered('"j" means years').chose(
        "age", "juvenis", "other ages", from_="10", to="20"
    )
    assert page.meaning("age", "20-39 j") == "20 to under 40 years"
    assert page.meaning("age", "juvenis") == "10 to under 20 years"
    assert juvenility_as_counted(page) == 1.5 / 2


@pytest.mark.slow
def test_a_table_of_lower_limits(client):
    page = of_ranges(client, "age;Dx | 0;30 | 5;12 | 10;8 | 15;6 | 20;45 | 40;35")
    assert juvenility_as_counted(page.answered("Dx: counts").answered("lower limits")) == 20 / 80


def test_ranges_alone_need_their_column(client):
    page = dropped(client, "id;age | a;5-9 | b;20-39").answered("only ranges")
    assert 'Which column of "site.csv" holds the ranges' in page.question
    assert not page.answered("age").question


@pytest.mark.slow
def test_the_from_and_to_columns(client):
    text = "id;min;max | a;5;9 | b;10;14 | c;;4 | d;20;39 | e;20;39 | f;20;39 | g;40;"
    page = dropped(client, text).sent(reference="none").role("min", "age").role("max", "upper age")
    assert juvenility_as_counted(page) == 2 / 4


def test_a_lower_age_takes_its_upper_one(client):
    page = dropped(client, "id;Âge min;Âge max | a;2;4 | b;20;39").answered("only ranges")
    page = page.answered("Âge min")
    assert page.meaning("Âge max") == "upper age"
    assert page.table("Children by age class")["1 to under 5 years"] == [1]


def test_a_file_that_an_r_program_does_not_read_is_named(client):
    program = 'ref <- read.table("Lisb5x7.txt") | sit <- scan("a.txt")'
    files = [upload("b.txt", "5 4 3 2 1"), upload("a.txt", "1 2 3 4 5"), upload("p.R", program)]
    page = Page.new(client, files=files)
    assert page.counts == [1, 2, 3, 4, 5, 15]
    assert "were not used: b.txt." in page.text


@pytest.mark.slow
def test_a_papers_table_is_typed_mended_and_joined_by_the_teeth(client):
    rows = [f"{at};{at % 3 + 1};" for at in range(12)] + ["c1;;4", "c2;;8"]
    page = dropped(client, " | ".join(["Tombe;Suchey-Brooks;36", *rows]))
    typed = "phase;n;moyenne;écart-type\r\n1;30;24;5\r\n2;50;58;12\r\n3;40;38;9"
    page = page.sent(pasted_reference=typed)
    assert "two rows are not swapped" in page.question
    assert "2;50;58;12" in page.fields["typed-1"]
    mended = typed.replace("2;50", "4;50").replace("3;40", "2;40").replace("4;50", "3;50")
    page = page.sent(**{"typed-1": mended, "typed-name-1": "Brooks and Suchey 1990"})
    assert "fitted mean" in page.text
    assert "traits" not in page.fields
    report = page.sent(further="Teeth", draws="2000").result()
    assert "--reference 'Brooks and Suchey 1990' --reference Teeth" in report.command
    assert "Set against Brooks and Suchey 1990: Suchey-Brooks" in report.text
    assert "of 14 skeletons" in report.text


def test_a_further_reference_may_be_a_file_and_a_summary_can_be_audited(client):
    paper = "indicator,stage,n,mean,sd | {0},1,40,28,7 | {0},2,50,55,13"
    page = dropped(client, "id,rib,hip | a,1,1 | b,2, | c,,2")
    page = page.sent(reference_file=upload("paper.csv", paper.format("rib")))
    page = page.sent(reference_file=upload("other.csv", paper.format("hip")))
    assert "Set against other.csv: hip" in page.text
    audit = Page.new(client, "reference", reference_file=upload("paper.csv", paper.format("rib")))
    assert "This summary can serve" in audit.result().text
    for name in ("summary.csv", "transitions.csv", "Spitalfields-summary.csv"):
        assert "mean" in client.get(f"{HOME}/key/sample/{name}").text


GRAVES = "n°;remark;sexe;cribra;stade | " + " | ".join(
    f"S{at};-;{sex};{('oui', 'non')[at % 2]};{'ABCDE'[at % 5]}"
    for at, sex in enumerate(["F", "F?", "M", "I"] * 10)
)


@pytest.mark.slow
def test_two_files_are_compared(client):
    page = Page.new(client, site_file=upload("a.csv", GRAVES)).sent(reference="Lisb5x7")
    other = upload("b.csv", "stade;n | A;9 | B;2 | C;0 | D;1 | E;0")
    page = page.sent(site_file=other, draws="2000")
    assert page.counts[-1] == 12
    assert "The sites compared" in page.result().text
    assert page.clicked("Remove: b.csv").counts[-1] == 40


def test_a_workbook_of_two_inventories_asks_for_each_files_sheet(client):
    def book(name):
        head = ["id", "Stade"]
        saved = books.save("xlsx", North=[head, ["a", "A"]], South=[head, ["a", "B"], ["b", "E"]])
        return upload(saved)[0], name

    page = Page.new(client, files=book("a.xlsx")).sent(reference="Lisb5x7").answered("South")
    page = page.sent(files=book("b.xlsx"))
    assert 'Which sheet of "b.xlsx"' in page.question
    assert page.answered("North").table("Skeletons by stage")["total"] == [2, 1]
