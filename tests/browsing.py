"""What a user does on the page, in Chromium."""

import base64
import os
import re
import shlex
import shutil
from pathlib import Path

import pandas as pd
import pytest

from paleodem.display.report import workbook_of
from paleodem_app.cli import main

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
NEEDS_A_BROWSER = [
    pytest.mark.slow,
    pytest.mark.skipif(
        not CHROMIUM and not os.environ.get("PALEODEM_REQUIRE_BROWSER"),
        reason="Chromium is not installed, so the page was not tested in a browser",
    ),
]
QUESTION = ".question"
DROP = """(target, files) => {
  const dataTransfer = new DataTransfer();
  for (const [name, text] of files) dataTransfer.items.add(new File([text], name));
  target.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""


def then(page, action, *arguments):
    with page.expect_navigation():
        getattr(page, action)(*arguments)


def typed(page, selector, text):
    unfolded(page, selector).fill(text)
    then(page, "press", selector, "Enter")


def asked(page):
    text = page.inner_text(QUESTION)
    assert not re.search(r"--\w|`", text)
    return text


def counts(page):
    rows = page.locator(".counts table").last.locator("tbody tr").all_inner_texts()
    return [row.split("\t")[1:] for row in rows[:-1]]


def report(page):
    page.click("button.main")
    page.wait_for_selector(f".toolbar, {QUESTION}")
    page.wait_for_load_state()
    assert not page.locator(QUESTION).count(), asked(page)
    return page.inner_text("body")


def downloaded(page, what):
    with page.expect_download() as waiting:
        page.click(f"#get-{what}")
    waiting.value.save_as(name := waiting.value.suggested_filename)
    return name


def tables(name):
    """Each sheet but the contents has a title and a blank row above its table."""
    return list(pd.read_excel(name, sheet_name=None, header=2, engine="openpyxl").values())[1:]


def assert_the_command_gives_the_same(page):
    ours = tables(downloaded(page, "workbook"))
    if (codebook := page.locator("a[download='codebook.csv']")).count():
        Path("codebook.csv").write_bytes(
            base64.b64decode(codebook.get_attribute("href").partition(",")[2])
        )
    assert main(shlex.split(page.text_content("#command"))[1:]) == 0
    Path("theirs.xlsx").write_bytes(workbook_of(Path("rapport.html").read_text(encoding="utf-8")))
    theirs = tables("theirs.xlsx")
    assert sum(table.select_dtypes("number").size for table in ours) > 50
    for first, second in zip(ours, theirs, strict=True):
        pd.testing.assert_frame_equal(first.select_dtypes("number"), second.select_dtypes("number"))


def drop(page, files, on="h1"):
    """`files` are texts by name, in which a bar stands for the end of a line."""
    with page.expect_navigation():
        page.locator(on).evaluate(
            DROP, [[name, files[name].replace(" | ", "\n")] for name in files]
        )


def unfolded(page, selector):
    """The control, once the user has opened whatever folds it away."""
    control = page.locator(selector).first
    for fold in control.locator("xpath=ancestor::details[not(@open)]").all()[:1]:
        fold.locator("summary").first.click()
        return unfolded(page, selector)
    return control


def pick(page, selector, label):
    control = unfolded(page, selector)
    control.dispatch_event("pointerdown")
    with page.expect_navigation():
        control.select_option(label=label)


def give_role(page, column, role, place=0):
    pick(page, f"#file-{place} [data-column='{column}'] .head select", role)


def answer(page, words):
    then(page, "click", f".answers button:has-text('{words}')")


def type_table(page, name, text):
    unfolded(page, "#reference_name").fill(name)
    page.fill("#pasted_reference", text.replace(" | ", "\n"))
    then(page, "click", "#paper button")


def listed(page):
    rows = page.locator("#list li").all()
    return [(row.get_attribute("data-name"), row.get_attribute("data-role")) for row in rows]


def saved(page):
    with page.expect_download() as waiting:
        page.click("#save")
    waiting.value.save_as(name := waiting.value.suggested_filename)
    return name
