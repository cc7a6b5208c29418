import html
import re
import subprocess
import sys
from pathlib import Path

import pytest
from catalogue import ROOT

from paleodem_app.cli import main
from paleodem_app.lesson import page


@pytest.fixture(scope="module")
def lesson(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lesson")
    assert main(["lesson", "--lang", "fr", "--out", str(folder)]) == 0
    return (folder / "lecon.html").read_text(encoding="utf-8")


def blocks(lesson, tag):
    return [html.unescape(text) for text in re.findall(f"<{tag}>(.*?)</{tag}>", lesson, re.DOTALL)]


@pytest.mark.slow
def test_every_step_has_a_figure_code_and_a_folded_answer(lesson):
    steps = re.findall(r'<section id="step-\d+">.*?</section>', lesson, re.DOTALL)
    assert len(steps) == len(page.STEPS) == 10
    for step in steps:
        images = re.findall("<picture[^>]*>", step)
        assert sum(" hidden" not in image for image in images) == 1
        assert (f'max="{len(images) - 1}"' in step) == (len(images) > 1)
        assert "<details><summary>Réponse" in step


@pytest.mark.slow
def test_it_needs_nothing_from_outside(lesson):
    assert {link[:5] for link in re.findall(r'(?:src|href)="([^"]*)"', lesson)} == {
        "data:",
        "#step",
    }
    assert not re.search(r"<link|@import|url\(", lesson)


@pytest.mark.slow
def test_the_code_as_a_student_would_copy_it_prints_what_the_page_shows(lesson):
    Path("all.py").write_text(
        f"import sys; sys.path.insert(0, {str(ROOT)!r})\n" + "\n".join(blocks(lesson, "code")),
        encoding="utf-8",
    )
    shown = subprocess.check_output([sys.executable, "-W", "ignore", "all.py"], text=True)
    assert shown.split() == "\n".join(blocks(lesson, "samp")).split()


@pytest.mark.slow
def test_its_numbers_are_the_papers(lesson):
    text = html.unescape(lesson).replace("\u00a0", " ")
    for words in (
        "47 % des décès avant 47 ans",
        "à 0,84",
        "jusqu’à 1,32",
        "De 13 à 33",
        "de -4,5 à 10,5",
        "455 fois",
        "vides 4 classes",
        # By hand from the table of Spitalfields: 2/7, 81/180, and phases 4 to 6 under even ages.
        "29 % de ses décès entre 50 et 69 ans, et la collection 45 %",
        "en placent là 71 %",
    ):
        assert words in text
    assert f"paleodem {page.VERSION}." in text


@pytest.mark.slow
def test_it_opens_with_the_question_and_not_with_code(lesson):
    assert lesson.partition("</h1>")[2].split("\n")[1].endswith("?</p>")
    assert lesson.index("<figure>") < lesson.index("<code>")
