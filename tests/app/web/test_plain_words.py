"""No flag, backtick, Python name or float noise reaches the page or the report."""

import io
import re
import zipfile
from pathlib import Path

import pytest
from catalogue import ROOT, english_texts
from forms import HOME, Page, upload
from results import run

from paleodem.core import language
from paleodem.core.language import LANGUAGES, ForTypists, Message
from paleodem.settings.table import SETTINGS, in_words
from paleodem_app.web.controls import CONTROLS

JARGON = re.compile(r"`|(?<!\w)--\w|[a-z]_[a-z]|paleodem [a-z]+ ?[\"»]|DataFrame|Python|\d{15}")
# These run only on the command line, or teach Python.
NOT_ON_THE_PAGE = (
    *("paleodem_app/options/parser.py", "paleodem_app/lesson/"),
    *(f"paleodem_app/commands/{name}.py" for name in ("simulate", "validate", "codebook")),
)
ONLY_IN_PYTHON_OR_BY_A_FLAG = (
    *("{where}: give a file or a DataFrame.", "a DataFrame", "This question needs a model of"),
    *("Name one register file", "{flag} applies to a file, not to --demo"),
)
# The user's own columns are headed so.
HEADINGS = re.compile(r"(birth|death|naissance|décès)_m(in|ax)|parents_marriage|mariage_parents")


def for_typists():
    sources = (path.read_text("utf-8") for path in ROOT.glob("paleodem*/**/*.py"))
    return [
        start for text in sources for start in re.findall(r"ForTypists\(\s*.([^{\n]{12})", text)
    ]


@pytest.mark.parametrize("code", LANGUAGES)
def test_every_text_that_the_page_can_show(code):
    said, hidden, found = in_words(code), tuple(for_typists()), []
    for (one, several), file in english_texts().items():
        if file.startswith(NOT_ON_THE_PAGE) or one.startswith(ONLY_IN_PYTHON_OR_BY_A_FLAG + hidden):
            continue
        values = dict.fromkeys(re.findall(r"\{(\w+)", one + several), 0.1 + 0.2)
        texts = [language.Plural(one, several, n, **values) for n in (1, 2) if several]
        for text in texts or [Message(one, **values)]:
            found += [said(text)] * bool(JARGON.search(HEADINGS.sub("", said(text))))
    assert found == []


def test_a_setting_has_its_label_and_a_command_is_left_out():
    text = Message("Give `age_range` or `--ns`. {more}", more=ForTypists("Or --layout."))
    assert in_words("en")(text) == "Give “Ranges of age (children)” or “Number of draws”."
    assert str(text) == "Give `age_range` or --ns. Or --layout."
    assert all(SETTINGS[name].label for name in CONTROLS)


@pytest.mark.slow
@pytest.mark.parametrize("code", LANGUAGES)
def test_a_report_of_the_command(code):
    site = ROOT / "sample_data/inventory.xlsx"
    flags = "--reference Lisb5x7 --missing 9 --age-range Âge --select Sexe=F --draws 2000"
    assert run(f"estimate --site {site} {flags} --lang {code} --report r.html") == 0
    page = re.sub(r"(?s)<(style|pre)\b.*?</\1>|<[^>]*>", " ", Path("r.html").read_text("utf-8"))
    assert not JARGON.search(page.replace(str(site), ""))


def document():
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("word/document.xml", "")
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("start", "kind"),
    [
        (b"\x89PNG\r\n\x1a\n", "a picture"),
        (b"\xff\xd8\xff\xe0", "a picture"),
        (b"%PDF-1.7", "a PDF document"),
        (document(), "a word processor's document"),
    ],
    ids=range(4),
)
def test_a_file_of_another_kind_is_named_for_what_it_is(capsys, client, start, kind):
    Path("table.csv").write_bytes(start)
    wording = f'"table.csv" is {kind}, which cannot be read as a table. Give the spreadsheet'
    for field in ("site_file", "reference_file"):
        assert wording in Page.new(client, **{field: upload("table.csv")}).text
    assert run("estimate --site table.csv --reference Lisb5x7") == 2
    assert wording in capsys.readouterr().err


def test_a_huge_file(client):
    sizes = {"CONTENT_LENGTH": str(100 * 2**20)}
    reply = client.post(f"{HOME}/key/new/estimate", data={"pasted": "1"}, environ_overrides=sizes)
    assert "comes to 100 MB, and the limit is 20 MB" in reply.text
    assert "as CSV" in reply.text


def test_the_french_has_one_term_for_one_thing():
    """The glossary of the developers' manual lists the others."""
    manual = (ROOT / "docs/development.md").read_text("utf-8").partition("## French terms")[2]
    rows = re.findall(r"(?m)^\|[^|]*\|[^|]*\| ([^|]+) \|$", manual.partition("\n## ")[0])[1:]
    avoided = [term for row in rows for term in row.split(", ")]
    catalogue = re.findall(
        r"(?ms)^msgstr.*?\n\n", (language.CATALOGUES / "fr.po").read_text("utf-8")
    )
    files = [ROOT / "README_fr.md", ROOT / "paleodem_app/guide/fr.md"]
    french = "".join(catalogue).replace('"\n"', "") + " ".join(f.read_text("utf-8") for f in files)
    french = " ".join(french.lower().split())
    assert len(avoided) > 10
    assert [term for term in avoided if re.search(rf"\b{term}\b", french)] == []
