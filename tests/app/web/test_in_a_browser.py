"""The page, driven through Chromium as a user would."""

import re
import shutil
import zipfile
from pathlib import Path

import books
import pandas as pd
import pytest
import results
from browsing import (
    NEEDS_A_BROWSER,
    QUESTION,
    answer,
    asked,
    assert_the_command_gives_the_same,
    counts,
    downloaded,
    give_role,
    listed,
    pick,
    report,
    saved,
    tables,
    then,
    type_table,
    typed,
    unfolded,
)
from playwright.sync_api import expect
from served import SAMPLES, served

pytestmark = NEEDS_A_BROWSER
MARKUP = "<img src=x onerror=alert(1)>"


def test_a_messy_workbook(open_page):
    stages = ["I"] * 9 + ["II"] * 5 + ["III"] * 4 + ["IV"] * 3 + ["V"] * 2 + [9, None]
    rows = [
        [f"S{at}{side}", side, stage]
        for side, order in (("nef", stages), (MARKUP, stages[5:]))
        for at, stage in enumerate(order)
    ]
    book = books.save(
        "xlsx",
        Notes=[["Fouille de la nef"]],
        Tombes=[["Inventaire"], [], ["Sépulture", "Lieu", "Stade"], *rows, ["Total", None, None]],
    )
    page = open_page("fr-FR")
    then(page, "set_input_files", "#files", book)
    assert "avez-vous coté" in asked(page)
    then(page, "select_option", f"{QUESTION} #reference", "Lisb5x13")
    assert "« 9 »" in asked(page).replace("\xa0", " ").replace("\u202f", " ")
    then(page, "click", f"{QUESTION} button")
    page.click("text=Lignes écartées")
    assert page.locator("details[open] tr.out").count() == 5
    give_role(page, "Lieu", "groupe")
    assert counts(page) == [["9", "4"], ["5", "5"], ["4", "4"], ["3", "3"], ["2", "2"]]
    then(page, "check", "#prior-preindustrial")
    typed(page, "#ages", "18, 35, 50, 65")
    typed(page, "#draws", "2000")
    assert MARKUP in report(page)
    assert_the_command_gives_the_same(page)
    assert downloaded(page, "page") == f"{Path(book).stem}-résultats.html"
    assert "figure-survie" in " ".join(zipfile.ZipFile(downloaded(page, "figures")).namelist())
    page.click("#back")
    assert page.locator(".menu.given option:checked").all_inner_texts() == ["groupe", "manquant"]


def test_an_ambiguous_workbook_is_settled_by_choices(open_page):
    head = ["id", "Score crâne", "Score pubis"]
    book = books.save(
        "ods",
        North=[head, ["a", 1, 5], ["b", 2, 4], ["c", 3, 1]],
        South=[head, ["a", 1, 2], ["b", 1, 3], ["c", 4, 3], ["d", 5, 1]],
    )
    page = open_page()
    then(page, "set_input_files", "#files", book)
    then(page, "select_option", "#reference", "Lisb5x13")
    for words in ("South", "Score crâne", "stage"):
        assert asked(page)
        answer(page, words)
    assert counts(page) == [["2"], ["0"], ["0"], ["1"], ["1"]]


def test_an_r_program_with_its_table(open_page):
    Path("table.txt").write_text("30 10 2\n10 20 10\n2 10 30\n")
    Path("site.R").write_text(
        'ref <- as.matrix(read.table("C:/fouille/table.txt"))\nsit <- c(9, 5, 7)\n'
        "a0 <- 20\nac <- c(40, 60)\nbet <- c(1, 1, 1)\nns <- 2000\nset.seed(3)\n"
    )
    page = open_page("fr-FR")
    then(page, "set_input_files", "#files", "site.R")
    assert "table.txt" in asked(page)
    then(page, "set_input_files", f"{QUESTION} #beside", "table.txt")
    assert counts(page) == [["9"], ["5"], ["7"]]
    report(page)
    downloaded(page, "results")
    ours = results.table("Moyennes")
    assert results.run("estimation1 site.R") == 0
    pd.testing.assert_frame_equal(ours, results.table("Moyennes"))


def test_an_inventory_of_many_traits_on_a_narrow_window(open_page):
    page = open_page()
    page.set_viewport_size({"width": 380, "height": 700})
    then(page, "set_input_files", "#files", shutil.copy(SAMPLES / "traits.csv", "."))
    then(page, "click", "button:has-text('Use Coimbra')")
    assert listed(page)[1] == ("Coimbra", "reference")
    typed(page, "#draws", "2000")
    assert page.evaluate("document.documentElement.scrollWidth") <= 380
    assert "each skeleton" in report(page).lower()
    assert_the_command_gives_the_same(page)


def test_a_cancelled_run_leaves_this_tab_and_another_usable(open_page):
    page, other = open_page(), open_page()
    for tab, site in ((page, "21, 14, 12, 16, 10"), (other, "1 2 3 4 30")):
        tab.fill("#pasted", site)
        then(tab, "click", "text=Continue")
        then(tab, "select_option", "#reference", "Lisb5x13")
    typed(page, "#draws", "5000000")
    page.click("button.main")
    page.click("#cancel")
    page.wait_for_selector("text=The run was cancelled")
    assert counts(page) == [["21"], ["14"], ["12"], ["16"], ["10"]]
    other.reload()
    assert counts(other) == [["1"], ["2"], ["3"], ["4"], ["30"]]
    typed(page, "#draws", "2000")
    assert "73 skeletons" in report(page)
    downloaded(page, "results")
    shares = tables(downloaded(page, "workbook"))[0]
    assert results.table("Posterior means")["mean"].tolist() == pytest.approx(
        shares["mean"].tolist(),
        abs=5e-4,  # Printed with three decimals.
    )


def test_a_report_fits_the_first_screen_and_a_sheet_of_paper(open_page):
    page = open_page("fr-FR")
    page.set_viewport_size({"width": 1280, "height": 720})
    then(page, "click", "button[value='inventory.xlsx']")
    then(page, "select_option", "#reference", "Lisb5x13")
    then(page, "click", f"{QUESTION} button")
    give_role(page, "Âge", "âge")
    give_role(page, "Période", "groupe")
    typed(page, "#draws", "10 000")
    report(page)
    for part in ("#conclusions", ".opening figure"):
        box = page.locator(part).bounding_box()
        assert box["y"] + box["height"] < 720
    # A4 less its margins is 180 mm wide.
    page.set_viewport_size({"width": 680, "height": 1000})
    page.emulate_media(media="print")
    shown = page.locator("table:visible").count()
    page.evaluate("document.querySelectorAll('details').forEach((one) => { one.open = true; })")
    assert shown <= 6 < page.locator("table:visible").count()
    assert page.evaluate("document.documentElement.scrollWidth") <= 680


def test_typed_counts_outlast_the_language_and_a_study_outlasts_the_page(browser, tmp_path):
    with served(tmp_path) as (address, _), browser.new_context(locale="en-GB") as context:
        (page := context.new_page()).goto(address)
        page.fill("#pasted", "9 8 7 6 5")
        then(page, "click", "text=Français")
        then(page, "select_option", "#reference", "Lisb5x13")
        page.fill("#ages", "18, 35, 50")
        then(page, "click", "nav >> text=Guide")
        then(page, "click", "nav >> text=Estimer les âges")
        name = saved(page)
    with served(tmp_path) as (address, _), browser.new_context(locale="en-GB") as context:
        (page := context.new_page()).goto(address)
        then(page, "set_input_files", "#files", name)
        assert counts(page) == [["9"], ["8"], ["7"], ["6"], ["5"]]
        expect(page.locator("#ages")).to_have_value("18, 35, 50")


def test_the_waiting_page_advances_when_the_script_is_blocked(browser, address):
    with browser.new_context(locale="en-GB") as context:
        context.route("**/app.js", lambda route: route.fulfill(content_type="text/plain", body=""))
        page = context.new_page()
        page.set_default_timeout(180_000)
        page.goto(address)
        page.click("text=Published sites")
        then(page, "click", "button[value=antibes]")
        page.click("button.main")
        page.wait_for_selector("#progress")
        page.wait_for_selector(".toolbar")
        assert "73 skeletons" in page.inner_text("body")


def test_a_site_known_by_ranges_alone(open_page):
    page = open_page()
    then(page, "set_input_files", "#files", SAMPLES / "schleswig.csv")
    then(page, "select_option", f"{QUESTION} #reference", "none")
    answer(page, "age")
    assert not page.locator(QUESTION).count()


def test_pasted_cells_with_a_reference_of_known_ages(open_page):
    page = open_page()
    page.fill("#pasted", "id\tstage\na\t1\nb\t3\nc\t3\nd\t5\n")
    then(page, "click", "text=Continue")
    then(page, "set_input_files", "#reference_file", SAMPLES / "known.csv")
    assert "Age classes" in asked(page)
    typed(page, "#ages", "18, 40, 60")
    assert counts(page) == [["1"], ["0"], ["2"], ["0"], ["1"]]


@pytest.mark.parametrize(
    ("link", "words"),
    [
        ("Older methods", "iterage"),
        ("Audit a reference", "goodman"),
        ("Marriage registers", "simulated"),
    ],
)
def test_the_further_pages(open_page, link, words):
    page = open_page()
    then(page, "click", f"nav >> text={link}")
    report(page)
    assert words in page.text_content("body").lower()
    assert zipfile.ZipFile(downloaded(page, "figures")).namelist()


def test_the_lesson(open_page):
    page = open_page(path="lesson")
    page.wait_for_selector(".toolbar")
    assert "0.382" in page.inner_text("#answer-ialk:has(b)")


def test_the_walk_of_the_guide_gives_its_paragraph(open_page):
    paragraph = " ".join(open_page(path="guide").inner_text("blockquote").split())
    page = open_page()
    then(page, "click", "button[value='inventory.xlsx']")
    then(page, "select_option", "#reference", "Lisb5x13")
    then(page, "click", "button:has-text('means no score')")
    answer(page, "Count the children")
    give_role(page, "Période", "group")
    assert f"{sum(int(n) for row in counts(page) for n in row)} of them scored" in paragraph
    typed(page, "#seed", "1")
    figures = r"by (\d+) years on average \((\d+) to (\d+)"
    assert re.search(figures, report(page)).groups() == re.search(figures, paragraph).groups()


def test_the_guides_example_of_two_methods_and_teeth(open_page):
    guide = open_page(path="guide")
    table, paragraph = (
        guide.inner_text("pre"),
        guide.locator("blockquote", has_text="teeth").inner_text(),
    )
    page = open_page()
    then(page, "click", "button[value='methods.csv']")
    answer(page, "Lisb5x13")
    type_table(page, "Buckberry and Chamberlain 2002", table)
    unfolded(page, "#further")
    then(page, "select_option", "#further", "Teeth")
    answer(page, "Count the children")
    pick(page, "select[name^=match-] >> nth=1", "Surface auriculaire")
    typed(page, "#seed", "1")
    text, paragraph = report(page), " ".join(paragraph.split())
    assert "Buckberry and Chamberlain 2002" in text
    for figures in (
        r"about \d+ years old on average \(\d+ to \d+",
        r"about \d+ would be expected \(\d+ to \d+",
    ):
        assert re.search(figures, paragraph)[0] in text
