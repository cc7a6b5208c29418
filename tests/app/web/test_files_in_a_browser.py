"""Correcting a file or giving another, in Chromium: nothing is replaced or carried over unseen."""

import json
import re

import pytest
import results
from browsing import (
    NEEDS_A_BROWSER,
    QUESTION,
    answer,
    asked,
    counts,
    downloaded,
    drop,
    give_role,
    listed,
    pick,
    report,
    saved,
    then,
    type_table,
    typed,
)
from playwright.sync_api import expect
from served import SAMPLES

pytestmark = NEEDS_A_BROWSER
ADULTS = " | ".join(f"S{at};{['nef', 'cour'][at % 2]};;{'ABCDE'[at % 5]}" for at in range(20))
INVENTORY = f"id;Lieu;Âge;Stade | {ADULTS} | T1;nef;;9 | E1;nef;5-9; | E2;cour;1-4;"
TABLE = "stage;20-39;40-59;60+ | I;25;9;2 | II;8;14;11 | III;1;6;19"
THREE_PHASES = "stage;n;mean;sd | 1;40;25;5 | 2;50;40;10 | 3;50;60;13"
TWO_PHASES = "stage;n;mean;sd | 1;40;28;7 | 2;50;55;13"
PROGRAM = (
    'ref <- read.table("t.txt") | sit <- c(9, 5) | a0 <- 20 | ac <- 40 | bet <- c(1, 1) | '
    "ns <- 700 | coeff <- 0.8"
)


def counted(page):
    return page.inner_text("#counted")


@pytest.fixture
def page(open_page):
    return open_page()


@pytest.fixture
def inventory(page):
    """With its reference, its missing code, its ranges and its groups."""
    drop(page, {"a.csv": INVENTORY})
    then(page, "select_option", "#reference", "Lisb5x7")
    answer(page, "9 means no score")
    answer(page, "Count the children")
    give_role(page, "Lieu", "group")
    return page


def test_a_program_runs_on_the_corrected_table_with_its_own_settings(page):
    drop(page, {"s.txt": "9 5", "t.txt": "stage;20-39;40+ | 1;9;1 | 2;2;8"})
    typed(page, "#draws", "123")
    typed(page, "#reduction", "0.5")
    drop(page, {"t.txt": "31 4 | 7 42", "p.R": PROGRAM})
    assert listed(page) == [("p.R", "program"), ("s.txt", "table"), ("t.txt", "table")]
    assert "were not used: s.txt" in counted(page)
    report(page)
    downloaded(page, "results")
    assert results.table("Data").iloc[:2, :2].to_numpy().tolist() == [[31, 4], [7, 42]]
    assert re.search(r"ns\s+700\s+coeff\s+0.8\s", results.text())


def test_the_table_that_a_program_asks_for_joins_it(page):
    drop(page, {"p.R": PROGRAM})
    assert "t.txt" in asked(page)
    drop(page, {"t.txt": "31 4 | 7 42"})
    assert (listed(page), counts(page)) == (
        [("p.R", "program"), ("t.txt", "table")],
        [["9"], ["5"]],
    )


def test_a_reference_or_a_second_site_dropped_beside_its_button_is_added(page):
    drop(page, {"a.csv": "id;stage | a;I | b;III"})
    drop(page, {"t.csv": TABLE}, on="label[for=reference_file]")
    drop(page, {"b.csv": "id;stage | a;II"}, on="#versus summary")
    assert listed(page) == [("a.csv", "site"), ("t.csv", "reference"), ("b.csv", "site")]
    assert counts(page) == [["1", "0"], ["0", "1"], ["1", "0"]]


def test_a_corrected_inventory_keeps_the_reference_the_codes_the_ranges_and_the_groups(inventory):
    drop(inventory, {"a.csv": INVENTORY + " | T2;cour;;9 | T3;cour;;E | E3;cour;1-4;"})
    assert not inventory.locator(QUESTION).count()
    assert counts(inventory) == [["2", "2"]] * 4 + [["2", "3"]]
    assert "1 to under 5 years\t0\t2" in counted(inventory)


def test_a_fourth_reference_is_added_and_a_typed_table_leaves_the_teeth(page):
    rows = " | ".join(
        f"{at};{at % 2 + 1};{at % 2 + 1};{at % 2 + 1};{at % 3 + 1};" for at in range(9)
    )
    drop(page, {"a.csv": f"id;x;y;z;w;36 | {rows} | child;;;;;6"})
    then(page, "select_option", "#reference", "Teeth")
    for name in "xyz":
        drop(page, {f"{name}.csv": TWO_PHASES})
    type_table(page, "w", THREE_PHASES)
    assert [name for name, _ in listed(page)] == ["a.csv", "Teeth", "x.csv", "y.csv", "z.csv", "w"]
    assert re.findall(r"Set against (\S+): (\w+)", counted(page)) == [
        *(("Teeth", "36"), ("x.csv", "x"), ("y.csv", "y"), ("z.csv", "z"), ("w", "w"))
    ]


@pytest.mark.parametrize("how", ["dropped", "of the same name", "replacing", "after a removal"])
def test_ribs_are_not_set_against_the_table_of_the_pubis_unasked(page, how):
    drop(page, {"pubis.csv": "id;Phase pubis | a;1 | b;3"})
    type_table(page, "Smith 1990", THREE_PHASES)
    ribs = "id;Phase côte | a;2 | b;3"
    if how == "after a removal":
        then(page, "click", "button[value='remove=0']")
    if how == "replacing":
        content = {
            "name": "ribs.csv",
            "mimeType": "text/csv",
            "buffer": ribs.replace(" | ", "\n").encode(),
        }
        then(page, "set_input_files", "#replace-0", content)
    else:
        drop(page, {"pubis.csv" if "name" in how else "ribs.csv": ribs})
    then(page, "click", "#run")
    assert "Smith 1990. Was it scored on the same bones" in asked(page)
    answer(page, "choose another")
    assert "What did you score?" in asked(page)


def test_a_second_site_whose_ages_have_another_heading(inventory):
    drop(inventory, {"b.csv": "id;Classe;Stade | a;;A | b;;E | c;10-14; | d;10-14;"})
    give_role(inventory, "Classe", "age", place=2)
    assert "10 to under 15 years\t0\t0\t2" in counted(inventory)
    typed(inventory, "#draws", "2000")
    assert "b.csv" in report(inventory)


def test_a_typed_table_is_audited_after_a_list(page):
    then(page, "click", "nav >> text=Audit a reference")
    then(page, "set_input_files", "#reference_file", SAMPLES / "known.csv")
    typed(page, "#ages", "18, 40, 60")
    type_table(page, "Smith 1990", THREE_PHASES)
    assert "This summary can serve" in report(page)
    then(page, "click", "#estimate")
    assert listed(page) == [("Smith 1990", "reference")]


def test_from_a_flawed_inventory_to_a_saved_study_with_no_choice_given_twice(page, capsys):
    """Each question is answered once. A question that came again would stop the next step."""
    rows = [f"S{at};;{at % 3 + 1};{at % 2 + 1}" for at in range(30)]
    head, children = "Tombe;Âge;Méthode A;Méthode B", "E1;juvenis;; | E2;1-4;; | E3;5-9;;"
    flawed = " | ".join([head, *rows, children, "T1;;9;1", "T2;;33;2", "T3;;1;22"])
    drop(page, {"nef.csv": flawed})
    type_table(page, "Smith 1990", THREE_PHASES)
    type_table(page, "Dupont 2001", TWO_PHASES)
    pick(page, f"{QUESTION} select[name^=match-]", "Méthode A")
    assert all(f'"{value}" is none' in asked(page) for value in ("9", "33", "22"))
    answer(page, "9 means no score")
    drop(page, {"nef.csv": (once := flawed.replace(";33;", ";3;"))})
    assert re.findall(r'"(\w+)" is none', asked(page)) == ["22"]
    drop(page, {"nef.csv": once.replace(";22", ";2")})
    answer(page, "Count the children")
    juvenis = page.get_by_label("juvenis", exact=True)
    juvenis.select_option(label="other ages…")
    page.keyboard.type("12\n20")
    with page.expect_navigation():
        page.keyboard.press("Enter")
    drop(page, {"cour.csv": " | ".join([head, *rows[:18], "E1;juvenis;;", "T1;;9;2"])})
    assert "Was it scored" not in asked(page)
    answer(page, "in the same way")
    assert "12 to under 20 years, across classes\t1\t1" in counted(page)
    typed(page, "#draws", "2000")
    text = report(page)
    assert "Smith 1990" in text
    assert "Dupont 2001" in text
    assert "reference.txt" not in page.text_content("body")
    found = json.loads(results.printed(capsys, f"study {saved(page)} --json"))
    assert [(own["file"], own["rows_used"]) for own in found["reading"]] == [
        *(("nef.csv", 36), ("cour.csv", 20), ("Smith 1990", 3), ("Dupont 2001", 2))
    ]
    then(page, "click", "#back")
    then(page, "click", "#quit")
    expect(page.locator("main")).to_contain_text("paleodem has stopped")


def test_a_trait_is_left_out_by_keyboard_alone(page):
    def tab_to(selector, most):
        for _ in range(most):
            page.keyboard.press("Tab")
            if page.evaluate("selector => document.activeElement.matches(selector)", selector):
                return
        pytest.fail(f"{selector} is more than {most} stops away")

    def confirm():
        with page.expect_navigation():
            page.keyboard.press("Enter")

    tab_to("button[value='traits.csv']", 20)
    confirm()
    confirm()  # The first answer has the focus.
    used = int(re.search(r"Traits: (\d+)", counted(page))[1])
    tab_to("#folded-0 > summary", 25)
    page.keyboard.press("Enter")
    tab_to("#folded-0 select", 1)
    page.keyboard.type("not")
    confirm()
    assert f"Traits: {used - 1} of" in counted(page)
    assert page.evaluate("document.activeElement.selectedOptions[0].text") == "not used"


def test_what_was_typed_is_offered_for_saving_at_quit(page):
    page.fill("#pasted", "9 8 7 6 5")
    then(page, "click", "#quit")
    assert "9 8 7 6 5" in page.inner_text("main")
    expect(page.locator("a.save")).to_be_visible()


def test_after_the_back_button_the_menus_say_what_is_computed(inventory):
    menu = "[data-column='Stade'] tr:has(label:text-is('A')) select"
    pick(inventory, menu, "missing")
    inventory.go_back()
    expect(inventory.locator(menu)).to_have_value("")
    assert counts(inventory)[0] == ["2", "2"]


def test_a_correction_dropped_on_the_report_joins_its_study(inventory):
    typed(inventory, "#draws", "1000")
    report(inventory)
    drop(inventory, {"a.csv": INVENTORY + " | T3;cour;;E"})
    assert counts(inventory)[-1] == ["2", "3"]
