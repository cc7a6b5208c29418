"""The command, and the pages that it writes."""

import html
import json
import re
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest
from catalogue import ROOT
from own_cemetery import FILES, LABELS
from results import run

from paleodem.core.version import VERSION
from paleodem_app.lesson import page
from paleodem_app.lesson.steps import STEPS

OWN = "lesson --site site.csv --reference table.csv"


@pytest.fixture(scope="module")
def lesson(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lesson")
    assert run(f"lesson --lang fr --out {folder}") == 0
    assert [path.name for path in folder.iterdir()] == ["lecon.html"]
    return (folder / "lecon.html").read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def own(tmp_path_factory):
    """The folder of both versions of the lesson on the invented site."""
    folder = tmp_path_factory.mktemp("own")
    for name, text in FILES.items():
        (folder / name).write_text(text, encoding="utf-8")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        assert (run(f"{OWN} --out mine.html"), run(f"{OWN} --for-students")) == (0, 0)
    return folder


def blocks(lesson, tag):
    return [html.unescape(text) for text in re.findall(f"<{tag}>(.*?)</{tag}>", lesson, re.DOTALL)]


def sections(lesson):
    return re.findall(r'<section id="step-\d+">.*?</section>', lesson, re.DOTALL)


@pytest.mark.slow
def test_every_step_has_its_source_a_figure_code_and_a_number_to_find(lesson):
    assert len(sections(lesson)) == len(STEPS)
    for step in sections(lesson):
        assert re.search(r"Dans le Manuel.: .*1[23]\.\d", step)
        images = re.findall("<picture[^>]*>", step)
        assert sum(" hidden" not in image for image in images) == 1
        assert (f'max="{len(images) - 1}"' in step) == (len(images) > 1)
        assert len(set(blocks(step, "figcaption"))) == (2 if len(images) > 1 else 0)
        assert re.match(r"\D{0,8}\d", re.search("Réponse</summary><p>(.*?)</p>", step)[1])
        assert "<code>" in step


@pytest.mark.slow
def test_it_needs_nothing_from_outside(lesson):
    links = {link[:5] for link in re.findall(r'(?:src|href)="([^"]*)"', lesson)}
    assert links == {"data:", "#step", "#play"}
    assert not re.search(r"<link|@import|url\(|fetch\(", lesson)


@pytest.mark.slow
def test_the_code_as_a_student_would_copy_it_prints_what_the_page_shows(lesson):
    Path("all.py").write_text(
        f"import sys; sys.path.insert(0, {str(ROOT)!r})\n" + "\n".join(blocks(lesson, "code")),
        encoding="utf-8",
    )
    shown = subprocess.check_output([sys.executable, "-W", "ignore", "all.py"], text=True)
    assert shown.split() == "\n".join(blocks(lesson, "samp")).split()


@pytest.mark.slow
def test_its_numbers_are_the_papers_or_it_says_why_not(lesson):
    text = " ".join(html.unescape(re.sub("<[^>]*>", " ", lesson)).split())
    for words in (
        "47 % des décès chez les jeunes",
        "en 0,840",
        "jusqu’en 1,320",
        "De 13 à 33",
        "va jusqu’à 34",
        "de -4,524 à 10,526",
        "-5,018 11,560",
        "retrouvons ses nombres à 0,00",
        "455 ici",
        "vide alors 4 des 7 classes",
        # IBFP, from the printed start.
        "calculé ici 0,212 0,155 0,332 0,201 0,061 0,039",
        "5587 itérations, et nous 5586",
        "calculé ici 0,220 0,117 0,382 0,196 0,040 0,045 Le troisième nombre est une coquille",
        # By hand: 21 log(21/73) + ... + 10 log(10/73), as Antibes can be fitted exactly.
        "sont -115,116 et -115,116. Tous deux ont convergé",
        f"paleodem {VERSION}.",
    ):
        assert words in text
    assert "n’apparaît pas" not in text


@pytest.mark.slow
def test_it_opens_with_the_question_and_not_with_code(lesson):
    assert lesson.partition("</h1>")[2].split("\n")[1].endswith("?</p>")
    assert lesson.index("<figure") < lesson.index("<code>")


@pytest.mark.slow
def test_every_step_runs_on_a_users_site(own):
    text = (own / "mine.html").read_text(encoding="utf-8")
    assert '"site.csv" was read as a table of counts' in html.unescape(text)
    for step in sections(text):
        assert "Data: site.csv; reference table.csv" in step
        assert "Beside the handbook" not in step


@pytest.mark.slow
def test_the_students_have_the_questions_and_no_answer(own):
    lecturers, students = (
        (own / name).read_text(encoding="utf-8") for name in ("mine.html", "lesson-students.html")
    )
    answers = re.findall("Answer</summary><p>(.*?)</p>", lecturers)
    assert len(answers) == students.count("<aside>") > len(STEPS)
    assert [answer for answer in answers if answer in students] == []
    # By hand, the answer of the first: (22 * 30/40 + 9 * 9/39 + 7 * 1/33) / 38.
    assert answers[0].startswith("0.494")
    book = openpyxl.load_workbook(own / "exercises.xlsx", data_only=True)
    shown = [cell for row in book["Your turn"].values for cell in row if isinstance(cell, float)]
    assert shown
    assert not any(abs(number - 0.494) < 0.001 for number in shown)


@pytest.mark.slow
def test_a_users_labels_stay_text(own):
    text = (own / "lesson-students.html").read_text(encoding="utf-8")
    assert (text.count("<script"), text.count("</script"), text.count("<b>I")) == (2, 2, 0)
    data = json.loads(re.search('id="data">(.*?)</script>', text)[1])
    assert data["cemeteries"][0]["stages"] == LABELS
    assert not any(label in code for label in LABELS for code in blocks(text, "code"))
    book = openpyxl.load_workbook(own / "exercises.xlsx")
    cells = [cell for sheet in book for row in sheet for cell in row if "1+1" in str(cell.value)]
    assert {cell.data_type for cell in cells} == {"s"}


@pytest.fixture
def received(monkeypatch):
    """The cemeteries that the command hands to the lesson, which is not computed."""
    cemeteries = []

    def spy(language, own, preface, for_students):
        cemeteries.append(own)
        return page.Lesson(b"page", b"book")

    monkeypatch.setattr(page, "lesson", spy)
    return cemeteries


@pytest.mark.parametrize(
    ("flags", "wording"),
    [
        ("--reference Lisb5x7", "--reference applies only with --site"),
        ("--ages 20,40", "--ages applies only with --site"),
        ("--site 1,2,3 --reference Lisb5x7", "5"),
        ("--site 1,2,3", "reference"),
        ("--site loisy --for-students", "edited in a spreadsheet"),
    ],
)
def test_bad_input_is_refused_before_the_wait(capsys, received, flags, wording):
    openpyxl.Workbook().save("exercises.xlsx")
    assert run(f"lesson {flags}") == 2
    assert wording in capsys.readouterr().err
    assert received == []


def test_the_flags_of_reading_reach_the_lesson(capsys, received):
    rows = [f"{rank},{1 + rank % 5},{'FM'[rank > 6]}" for rank in range(10)]
    Path("list.csv").write_text("\n".join(["id,stage,sex", *rows]), encoding="utf-8")
    flags = "--site list.csv --reference Lisb5x13 --ages 18,35,50 --select sex=F"
    assert run(f"lesson {flags} --score-kind stage") == 0
    assert received[0].counts.tolist() == [2, 2, 1, 1, 1]
    assert received[0].classes == ("18-34", "35-49", "50+")
    assert "10 read = 7 used + 3 left out" in capsys.readouterr().out
