"""The cards of a codebook: each role and each meaning is changed by a click."""

import io
import re
import zipfile

import pandas as pd
import pytest
from forms import HOME, Page, upload
from served import SAMPLES

SEXES = ["F", "F?", "M", "I"]
GRAVES = "n°;remark;sexe;arthrose;stade | " + " | ".join(
    f"S{at};-;{SEXES[at % 4]};{'oui' if at % 5 + at % 3 > 2 else 'non'};{'ABCDE'[at % 5]}"
    for at in range(80)
)
PAPER = "stage;n;mean;sd\n1;40;25;5\n2;50;40;10\n3;50;60;13"


@pytest.fixture
def page(client):
    return Page.new(client, files=upload("a.csv", GRAVES)).sent(reference="Lisb5x7", draws="2000")


def test_a_card_has_its_values_their_counts_and_their_meanings(page):
    rows = page.card("sexe").find("tr")[1:]
    shown = {
        row.find("th")[0].text: (row.find("td")[0].text, row.find("option")[0].text) for row in rows
    }
    assert shown == {
        "F": ("20", "woman"),
        "F?": ("20", "woman"),
        "M": ("20", "man"),
        "I": ("20", "missing"),
    }
    assert page.meaning("remark") == "not used"


def test_a_score_is_given_another_stage_and_taken_back(page):
    changed = page.chose("stade", "A", "stage B").chose("stade", "E", "missing")
    assert changed.counts == [0, 32, 16, 16, 0, 64]
    assert changed.chose("stade", "A", "take my choice back").counts == [16, 16, 16, 16, 0, 64]


def test_groups_are_merged_renamed_and_left_out(page):
    page = page.role("sexe", "group").chose("sexe", "F?", "“F”").chose("sexe", "I", "left out")
    page = page.chose("sexe", "M", "another name", name="<b>hommes</b>")
    assert page.table("Skeletons by stage")["total"] == [40, 20]
    assert "<b>hommes</b>" in page.root.find(id="counted")[0].text
    assert page.role("arthrose", "group").meaning("sexe") != "group"


def test_any_column_can_select_rows(page):
    page = page.role("arthrose", "selection")
    assert (page.question, page.counts[-1]) == ("", 80)
    assert page.chose("arthrose", "non", "left out").counts[-1] == GRAVES.count("oui")


def test_children_are_counted_by_age_class_before_the_run(client):
    ages = ["périnatal", "0-6 mois", "2", "1-4", "3-7", "5-9", "15-19", "30-39", "adulte"]
    rows = " | ".join(f"{at};{age};" for at, age in enumerate(ages))
    page = Page.new(client, files=upload("a.csv", f"id;âge;stade | {rows} | x;;A")).sent(
        reference="Lisb5x7"
    )
    page = page.clicked('Count the children by "âge"')
    assert {label: cells[0] for label, cells in page.table("Children by age class").items()} == {
        "0 to under 12 months": 2,
        "1 to under 5 years": 2,
        "3 to under 8 years, across classes": 1,
        "5 to under 10 years": 1,
        "10 to under 15 years": 0,
        "15 to under 20 years": 1,
        "adults aged by a range": 1,
        "aged by their scores, or adults of unknown age": 2,
        "total": 10,
    }
    changed = page.chose("âge", "3-7", "other ages", from_="10,5", to="12")
    assert changed.table("Children by age class")["10 to under 15 years"] == [1]
    refused = page.chose("âge", "3-7", "other ages", from_="8", to="x")
    assert "make no range" in refused.notices
    assert refused.meaning("âge", "3-7") == "3 to under 8 years"


def test_a_trait_is_left_out_and_taken_back(client):
    page = Page.new(client, files=upload(SAMPLES / "traits.csv")).answered("Coimbra")
    used = int(re.search(r"Traits: (\d+) of", page.text)[1])
    trait = page.root.find(id="folded-0")[0].find(kind="card")[0]["data-column"]
    without = page.role(trait, "not used")
    assert f"Traits: {used - 1} of" in without.text
    assert f"Traits: {used} of" in without.role(trait, "score").text


def test_one_click_answers_for_a_code_in_every_column(client):
    paper = "indicator;stage;n;mean;sd | " + " | ".join(
        f"{n};1;40;28;7 | {n};2;50;55;13" for n in "xyz"
    )
    files = [upload("a.csv", "id;x;y;z | a;1;2;9 | b;9;9;1 | c;2;1;2"), upload("p.csv", paper)]
    page = Page.new(client, files=files)
    assert "Columns concerned: 3 (x, y, z)" in page.question
    assert not page.answered('"9" means missing').question


def test_two_papers_are_matched_to_their_columns(client):
    rows = " | ".join(f"{at};{at % 2 + 1};{at % 3 + 1}" for at in range(12))
    page = Page.new(client, files=upload("a.csv", f"id;Méthode A;Méthode B | {rows}"))
    page = page.sent(pasted_reference=PAPER, reference_name="Three")
    page = page.sent(pasted_reference=PAPER.rpartition("\n")[0], reference_name="Two")
    assert "which columns go with these references" in page.question
    page = page.picked('scored by "Three"', "Méthode B")
    assert "Set against Three: Méthode B" in page.text
    assert "Set against Two: Méthode A" in page.text
    renamed = page.sent(**{"typed-name-1": "Smith 1990"})
    assert "Set against Smith 1990: Méthode B" in renamed.text
    unscored = page.picked('scored by "Two"', "none").sent(**{"typed-name-2": "Jones"})
    assert 'goes with the “Reference” "Jones"' in unscored.question


def test_an_answer_that_cannot_be_applied_can_be_taken_back(client):
    page = Page.new(
        client, files=upload("a.csv", "id;stade | a;1 | b;2 | c;1 | d;2 | e;1 | f;2,3")
    ).sent(reference="Lisb5x7")
    page = page.answered("B (5-13) | C (14-20)").sent(**{"bundled-1": "Spitalfields7x7"})
    assert "your answer (stade" in page.question
    assert "codebook.csv" not in page.question
    assert page.chose("stade", "2,3", "missing").counts[-1] == 5


def test_a_role_that_stops_the_reading_stays_within_reach(page):
    stopped = page.role("stade", "not used")
    assert "no column seems to hold" in stopped.question
    assert stopped.role("stade", "score").counts[-1] == 80


def test_a_mark_that_comes_with_age_has_its_frequency_and_no_ratio(page):
    page = page.role("arthrose", "covariate")
    assert page.meaning("arthrose", "timing") == "acquired"
    report = page.result().text
    assert 'The frequency of "arthrose" is' in report
    assert not re.search("oui against non|Hazard ratios (were|of)", report)


@pytest.mark.slow
def test_the_timing_and_the_baseline_are_obeyed_and_saved(client, page):
    page = page.role("arthrose", "covariate").chose("arthrose", "timing", "fixed")
    page = page.role("sexe", "covariate").chose("sexe", "baseline", "man")
    report = Page.new(client, files=(io.BytesIO(page.saved().data), "a.paleodem")).result().text
    assert "arthrose: oui against non" in report
    assert "sexe: F against M" in report


def test_the_children_who_have_only_teeth_are_counted_apart(client):
    page = Page.new(client, example="methods.csv").answered("Lisb5x13").sent(further="Teeth")
    counts = page.role("Âge", "age").table("Children by age class")
    sheet = pd.read_csv(SAMPLES / "methods.csv")
    assert counts["to be aged by their teeth, or other traits of children"] == [sheet["36"].count()]
    assert counts["total"] == [len(sheet)]


def test_the_figures_of_a_study_with_answers_can_be_downloaded(client, page):
    report = page.chose("stade", "A", "missing").result()
    archive = zipfile.ZipFile(io.BytesIO(client.get(f"{HOME}{report.address}/figures").data))
    assert "estimation.csv" in archive.namelist()
    assert "codebook.csv" not in archive.namelist()


def test_a_group_whose_letters_are_jumbled_is_asked_about(client):
    rows = " | ".join(f"S{at};{'Nord' if at % 2 else 'Sud'};A" for at in range(20))
    page = Page.new(client, files=upload("a.csv", f"id;Secteur;Stade | {rows} | T;Nrod;B"))
    assert '"Nrod" is rare' in page.sent(reference="Lisb5x7").role("Secteur", "group").question
