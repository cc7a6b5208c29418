"""The report, the further questions as flags, and the worked example."""

import base64
import contextlib
import io
import json
import re
import runpy
import shlex
from html.parser import HTMLParser
from pathlib import Path

import openpyxl
import pytest
import results
from results import printed

import estimation2
from paleodem.display.report import workbook_of
from paleodem_app.cli import main

HOSTILE = ["<script>alert(1)</script>", "=1+1 $\\frac{$ {{7*7}}"]


class Page(HTMLParser):
    def __init__(self, name):
        super().__init__()
        self.tags, self.links, self.text = set(), [], ""
        self.feed(Path(name).read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.links += [value for name, value in attrs if name in ("src", "srcset", "href")]

    def handle_data(self, data):
        self.text += data

    def tables(self):
        coded = (link.partition(",")[2] for link in self.links if link.startswith("data:text/csv"))
        return [base64.b64decode(one).decode("utf-8-sig") for one in coded]


@pytest.mark.slow
@pytest.mark.usefixtures("fresh_runs", "real_figures")
def test_the_page_is_offline_and_its_command_reproduces_it(capsys):
    printed(capsys, "estimate --site antibes --draws 20000 --report a.html")
    page = Page("a.html")
    assert all(link.startswith(("data:", "#")) for link in page.links)
    assert "Caussinus" in page.text
    assert main(shlex.split(re.search(r"paleodem (estimate .*)", page.text)[1])) == 0
    assert Page("a.html").tables() == page.tables() != []


@pytest.mark.slow
@pytest.mark.usefixtures("real_figures")
def test_hostile_labels_stay_text(capsys):
    rows = [f"{group};{stage}" for group in HOSTILE for stage in "AABCDE"]
    Path("site.csv").write_text("\n".join(["period;stage", *rows]))
    command = "estimate --site site.csv --group period --reference Lisb5x13 --ages 18,35,60"
    printed(capsys, f"{command} --seed 1 --draws 20000 --report a.html")
    page = Page("a.html")
    assert "script" not in page.tags
    assert all(label in page.text for label in HOSTILE)
    assert "'=1+1" in page.tables()[0]


def test_a_report_cannot_replace_a_data_file(capsys):
    assert main(["estimate", "--site", "antibes", "--report", "site.csv"]) == 2
    assert ".html" in capsys.readouterr().err


@pytest.mark.slow
@pytest.mark.usefixtures("no_confirming_priors")
def test_compare_and_the_scripts_write_reports(capsys):
    printed(capsys, "compare --site maubuisson --seed 1 --report a.html")
    assert "IALK" in Page("a.html").tables()[0]
    program = estimation2.launch(
        "estimation2",
        estimation2.analyse,
        vars(estimation2),
        ["--report", "b.html", "--open-years", "7", "--seed", "1", "--classes", "1"],
    )
    assert program == 0
    assert "[Candidats] Table de mortalité" in Page("b.html").text
    assert results.table("Table de mortalité")["espérance de vie"].iloc[-1] == 7


@pytest.mark.slow
@pytest.mark.usefixtures("no_confirming_priors")
def test_json_has_the_details_and_the_comparison(capsys):
    command = "estimate --site frenouville-gallo-roman --versus frenouville-merovingian --details"
    found = json.loads(printed(capsys, f"{command} --ages 18,30,60 --seed 1 --json"))
    for site in found["sites"].values():
        assert site["life_table"]["deaths"]["mean"] == pytest.approx(site["mean"])
    (difference,) = found["comparison"]["differences"]
    assert difference["first"] == "frenouville-merovingian"
    assert difference["probability_positive"][0] > 0.95


@pytest.mark.slow
def test_the_worked_example_finds_the_young_merovingian_dead(capsys):
    names = runpy.run_path(str(Path(__file__).parents[3] / "examples" / "frenouville.py"))
    assert [site.counts.sum() for site in names["periods"].values()] == [69, 200]
    assert names["excess"].probability_positive[0] > 0.95
    assert "plus forte pour «\u00a0gallo-romaine\u00a0»" in Page("frenouville.html").text


@pytest.mark.slow
def test_the_top_names_the_run_and_a_voiding_warning_precedes_everything(capsys):
    command = "estimate --site frenouville-merovingian --concentration 1000 --draws 5000 --seed 1"
    printed(capsys, f"{command} --report a.html")
    text = Page("a.html").text
    order = ["Merovingian period, 200 skeletons", "Lisb5x13", "concentration 1000"]
    order += ["the prior is at fault", "Nothing can be concluded", "Results"]
    assert sorted(order, key=text.index) == order
    assert "More people died" not in text


@pytest.mark.slow
def test_a_french_page_has_commas_and_french_names(capsys):
    command = "estimate --site frenouville-gallo-roman --versus frenouville-merovingian --seed 1"
    printed(
        capsys, f"{command} --prior lissée --sensitivity --draws 5000 --lang fr --report a.html"
    )
    text = Page("a.html").text
    text = re.sub(r"paleodem (estimate .*|[\d.]+)", "", text[text.rindex("}") :])
    assert not re.findall(r"\d\.\d|preindustrial|smoothed|frenouville-", text)
    assert "4,8 années" in text


@pytest.mark.slow
@pytest.mark.usefixtures("no_confirming_priors")
def test_the_page_rounds_to_the_uncertainty_and_the_workbook_keeps_every_table(capsys):
    Path("site.csv").write_text("\n".join(["period;stage", *(f"=1+1;{s}" for s in "ABCDE" * 4)]))
    command = "estimate --site site.csv --group period --reference Lisb5x13 --draws 5000 --seed 1"
    found = json.loads(printed(capsys, f"{command} --report a.html --out o --json"))
    page, (site,) = Page("a.html"), found["sites"].values()
    assert f"18-24{site['mean'][0]:.2f}{site['sd'][0]:.2f}" in page.text
    (link,) = (link for link in page.links if "spreadsheetml" in link)
    content = base64.b64decode(link.partition(",")[2])
    assert content == Path("o/estimation.xlsx").read_bytes()
    contents, *sheets = openpyxl.load_workbook(io.BytesIO(content))
    *tables, codebook = page.tables()
    assert (len(sheets), "=1+1" in codebook) == (len(tables), True)
    assert [cell.value for cell in sheets[0]["B"][3:]] == pytest.approx(site["mean"])
    cells = [cell for sheet in (contents, *sheets) for row in sheet for cell in row]
    assert "f" not in {cell.data_type for cell in cells}


@pytest.mark.slow
@pytest.mark.usefixtures("no_confirming_priors")
def test_our_workbook_is_replaced_until_the_user_has_saved_it(capsys):
    command = ["estimate", "--site", "maubuisson", "--draws", "1000", "--out", "o"]
    assert main(command) == main(command) == 0
    openpyxl.load_workbook("o/estimation.xlsx").save("o/estimation.xlsx")
    assert main(command) == 2
    assert "edited in a spreadsheet" in capsys.readouterr().err


@pytest.fixture(scope="module")
def two_periods(tmp_path_factory):
    site = Path(__file__).parents[3] / "sample_data/inventory.xlsx"
    flags = "--reference Lisb5x7 --missing 9 --age-range Âge --group Période --draws 10000 --seed 1"
    with contextlib.chdir(tmp_path_factory.mktemp("report")):
        assert results.run(f"estimate --site {site} {flags} --report a.html") == 0
        return Path("a.html").read_text(encoding="utf-8")


def test_what_stays_unfolded(two_periods):
    unfolded = re.sub(r"(?s)<details>.*?</details>", "", two_periods)
    titles = re.findall(r"<caption>Table (\d+)\. ", unfolded)
    assert titles == ["1", "2", "3", "4"]
    assert re.findall(r"class=group>(\w+)", unfolded)[:2] == ["récente", "ancienne"]
    captions = re.findall(r"<figcaption>Figure (\d+)\. (.*?)<", two_periods)
    assert [int(rank) for rank, _ in captions] == list(range(1, len(captions) + 1))
    assert captions[0][1].startswith("Probability of death")
    assert "122 skeletons" in captions[0][1]
    order = ["<figcaption>", 'id="conclusions"', 'id="contents"', "<table>", 'id="method"']
    assert sorted(order, key=two_periods.index) == order


def test_each_caveat_is_said_once(two_periods):
    for words in ("it is the one to publish", "Growth cannot be", "represent the dead", "is firm"):
        assert two_periods.count(words) == 1, words


def test_the_methods_are_those_of_the_run(two_periods):
    paragraph = re.search(r'<p class="to-copy">(.*?)</p>', two_periods)[1]
    for words in ("of 244 skeletons", "Lisbon", "Courgeau (2013)", "Demeny (1983)", "the seed 1"):
        assert paragraph.count(words) == 1, words
    assert "Coale, A. J." in two_periods


def test_tabs_and_downloads_have_names(two_periods):
    tabs = openpyxl.load_workbook(io.BytesIO(workbook_of(two_periods))).sheetnames
    assert tabs[:4] == ["Contents", "Ages at death", "The living", "Indices (drift)"]
    assert not [name for name in tabs if name.startswith("Table")]
    downloads = re.findall(r'download="(.*?)"', two_periods)
    # The codebook keeps the name by which the report's command asks for it.
    assert [name for name in downloads if not name.startswith("inventory")] == ["codebook.csv"]


@pytest.mark.parametrize(
    ("rows", "verdict"),
    [
        ("90 30 5 | 30 60 30 | 5 30 90", "can serve as a reference: its stages follow age"),
        ("30 60 30 | 90 30 5 | 5 30 90", "its stages are not in the order of age"),
        ("30 31 30 | 30 30 29 | 31 30 30", "cannot serve as a reference"),
    ],
)
def test_an_audit_opens_with_a_verdict(capsys, rows, verdict):
    Path("t.txt").write_text(rows.replace(" | ", "\n"))
    printed(capsys, "reference t.txt --ages 20,40,60 --report a.html")
    assert verdict in Path("a.html").read_text("utf-8").partition("</h1>")[2].split("\n")[1]
