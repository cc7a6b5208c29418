"""What the page asks, and what each answer does."""

import html
import io
import json
import re
import shlex
from contextlib import redirect_stdout

import pytest
from files_read import written
from forms import HOME, Page, upload
from served import SAMPLES

from paleodem_app.cli import main

ROMAN = "stage;20-39;40-59;60+ | I;25;9;2 | II;8;14;11 | III;1;6;19"


def dropped(client, text, kind="estimate"):
    return Page.new(client, kind, site_file=upload(written(text, "site.csv")))


def of_ranges(client, text, **settings):
    return dropped(client, text).sent(**{"reference": "none", "age_range": "age"} | settings)


def juvenility_as_counted(page):
    """By the command that the page ran, since its report rounds."""
    typed = re.search(r'id="command">(.*?)<', page.sent(draws="500").result().html)[1]
    with redirect_stdout(io.StringIO()) as shown:
        assert main([*shlex.split(html.unescape(typed))[1:], "--json"]) == 0
    return json.loads(shown.getvalue())["cemetery"]["juvenility"]["observed"]


@pytest.mark.parametrize("kind", ["estimate", "compare"])
def test_nothing_runs_until_the_user_has_said_what_was_scored(client, kind):
    page = dropped(client, "Tombe;Stade | a;1 | b;3 | c;5", kind)
    assert (page.fields["reference"], page.answers) == ("", {})
    assert page.controls_asked == ["reference", "reference_file"]
    assert "What did you score?" in page.sent(run="1").question
    assert page.sent(reference="Lisb5x13").counts == [1, 0, 1, 0, 1, 3]


def test_the_headings_propose_an_answer(client):
    page = dropped(client, "Tombe;Phase Buckberry | a;1 | b;6 | c;7")
    assert page.fields["reference"] == ""
    assert "auricular surface, after Buckberry and Chamberlain (Phase Buckberry)" in page.question
    assert page.answered("Spitalfields7x7").counts == [1, 0, 0, 0, 0, 1, 1, 3]
    wrong = page.sent(reference="Lisb5x13")
    assert wrong.answered("Spitalfields7x7").fields["reference"] == "Spitalfields7x7"
    traits = Page.new(client, site_file=upload(SAMPLES / "traits.csv"))
    assert list(traits.answers.values()) == [{"answer": "reference=Coimbra"}]


def test_an_indicator_that_is_not_bundled_needs_insisting_each_time(client):
    page = dropped(client, "Tombe;Suchey-Brooks | a;I | b;III | c;V")
    assert "No reference of that indicator is bundled" in page.question
    page = page.sent(reference="Lisb5x13")
    assert {"reference", "same_indicator"} <= set(page.controls_asked)
    page = page.sent(same_indicator="on")
    assert (page.question, "used all the same" in page.text) == ("", True)
    assert "names the pubic symphysis" in page.sent(reference="Femur6x6").question
    assert "names the pubic symphysis" in page.sent(same_indicator=None).question


def test_another_site_is_asked_about_again_unless_the_reference_is_the_users(client):
    page = Page.new(client, example="antibes")
    assert (page.question, page.fields["reference"]) == ("", "Lisb5x13")
    assert "What did you score?" in page.sent(pasted="1,2,3,4,5").question
    own = page.sent(reference_file=upload(written(ROMAN, "own.csv"))).sent(pasted="4,5,6")
    assert own.counts == [4, 5, 6, 15]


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


def test_each_code_adds_to_the_last_and_keeps_to_its_column(client):
    text = "id;age;Stade | a;?;I | b;old;II | c;?;VI | d;?;VI | e;9;9 | f;5-9;III"
    page = dropped(client, text).sent(reference="Lisb5x13", age_range="age", missing="9")
    assert "next stage" in page.question
    page = page.sent(missing="age=old").answered("VI means no score (2 skeletons")
    assert page.answered("9 means no score (1 skeleton").fields["missing"] == "9,VI,age=old"


@pytest.mark.slow
def test_a_unit_and_a_name_are_explained_on_the_page(client):
    page = of_ranges(client, "id;age | a;5-9 j | b;20-39 j | c;juvenis | d;40-59 j")
    page = page.sent(age_words="juvenis=10-20").answered('"j" means years')
    assert '"juvenis" = 10 to under 20 years' in page.text
    assert juvenility_as_counted(page) == 1.5 / 2


@pytest.mark.slow
def test_a_table_of_lower_limits(client):
    page = of_ranges(client, "age;Dx | 0;30 | 5;12 | 10;8 | 15;6 | 20;45 | 40;35")
    assert page.controls_asked == ["count_column"]
    assert juvenility_as_counted(page.sent(count_column="Dx").answered("lower limits")) == 20 / 80


def test_ranges_alone_need_their_column(client):
    page = dropped(client, "id;age | a;5-9 | b;20-39").answered("only ranges")
    assert "Which column holds the ranges" in page.question
    assert not page.sent(age_range="age").question


@pytest.mark.slow
def test_the_from_and_to_columns(client):
    text = "id;min;max | a;5;9 | b;10;14 | c;;4 | d;20;39 | e;20;39 | f;20;39 | g;40;"
    page = of_ranges(client, text, age_range="min", age_to="max")
    assert juvenility_as_counted(page) == 2 / 4


@pytest.mark.parametrize("field", ["site_file", "reference_file"])
def test_a_second_file_is_refused_not_dropped(client, field):
    page = Page.new(client, **{field: [upload(name, ROMAN) for name in ("a.csv", "b.csv")]})
    assert "several files at once (a.csv, b.csv), and none was read" in page.text


def test_a_file_that_an_r_program_does_not_read_is_named(client):
    program = 'ref <- read.table("Lisb5x7.txt") | sit <- scan("a.txt")'
    files = [upload("b.txt", "5 4 3 2 1"), upload("a.txt", "1 2 3 4 5"), upload("p.R", program)]
    page = Page.new(client, site_file=files)
    assert page.counts == [1, 2, 3, 4, 5, 15]
    assert "were not used: b.txt." in page.text


@pytest.mark.slow
def test_a_papers_table_is_typed_mended_and_joined_by_the_teeth(client):
    rows = [f"{at};{at % 3 + 1};" for at in range(12)] + ["c1;;4", "c2;;8"]
    page = dropped(client, " | ".join(["Tombe;Suchey-Brooks;36", *rows]))
    typed = "phase;n;moyenne;écart-type\r\n1;30;24;5\r\n2;50;58;12\r\n3;40;38;9"
    page = page.sent(pasted_reference=typed)
    assert "two rows are not swapped" in page.question
    assert "2;50;58;12" in page.text
    page = page.sent(
        pasted_reference=typed.replace("2;50", "4;50")
        .replace("3;40", "2;40")
        .replace("4;50", "3;50")
    )
    assert "fitted mean" in page.text
    assert "traits" not in page.fields
    assert "reference_3" not in page.fields
    report = page.sent(reference_2="Teeth", draws="2000").result()
    assert "--reference reference.txt --reference Teeth" in report.text
    assert "Set against reference.txt: Suchey-Brooks" in report.text
    assert "of 14 skeletons" in report.text


def test_a_further_reference_may_be_a_file_and_a_summary_can_be_audited(client):
    paper = "indicator,stage,n,mean,sd | {0},1,40,28,7 | {0},2,50,55,13"
    page = dropped(client, "id,rib,hip | a,1,1 | b,2, | c,,2")
    page = page.sent(reference_file=upload("paper.csv", paper.format("rib")))
    page = page.sent(further_file=upload("paper.csv", paper.format("hip")))
    assert "Set against 2-paper.csv: hip" in page.text
    audit = Page.new(client, "reference", reference_file=upload("paper.csv", paper.format("rib")))
    assert "This summary can serve" in audit.result().text
    for name in ("summary.csv", "transitions.csv", "Spitalfields-summary.csv"):
        assert "mean" in client.get(f"{HOME}/key/sample/{name}").text


GRAVES = "n°;remark;sexe;cribra;stade | " + " | ".join(
    f"S{at};-;{sex};{('oui', 'non')[at % 2]};{'ABCDE'[at % 5]}"
    for at, sex in enumerate(["F", "F?", "M", "I"] * 10)
)


def test_a_selection_takes_several_values_and_doubtful_ones_can_be_merged(client):
    page = Page.new(client, site_file=upload("a.csv", GRAVES)).sent(reference="Lisb5x7")
    assert page.sent(select=["sexe=F", "sexe=M"]).counts[-1] == 20
    assert 'value="sexe=F|F?"' in page.html
    merged = page.sent(merge_values="sexe=F|F?").sent(select="sexe=F")
    assert merged.counts[-1] == 20
    assert merged.sent(select=None).counts[-1] == 40
    assert re.findall(r"<th[^>]*>([^<]+)", merged.html)[1:6] == [
        "n°",
        "sexe",
        "stade",
        "remark",
        "cribra",
    ]


@pytest.mark.slow
def test_two_files_are_compared(client):
    page = Page.new(client, site_file=upload("a.csv", GRAVES)).sent(reference="Lisb5x7")
    page = page.sent(
        versus_file=upload("a.csv", "stade;n | A;9 | B;2 | C;0 | D;1 | E;0"), draws="2000"
    )
    assert page.counts[-1] == 12
    assert "The sites compared" in page.result().text
    assert page.sent(versus="").counts[-1] == 40


@pytest.mark.slow
def test_hazard_ratios_are_asked_for_by_ticks(client):
    page = Page.new(client, site_file=upload("a.csv", GRAVES)).sent(reference="Lisb5x7")
    assert re.findall(r'name="covariates" value="([^"]+)"', page.html) == [
        "remark",
        "sexe",
        "cribra",
    ]
    report = page.sent(covariates=["cribra", "sexe", "sexe=M"], draws="2000").result().text
    assert "cribra: oui against non" in report
    assert "sexe: F against M" in report
