"""The manual's examples run as written, and its links lead somewhere."""

import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest
from results import run
from served import ROOT

import paleodem

PAGES = sorted([*ROOT.glob("README*.md"), *ROOT.glob("docs/*.md"), *ROOT.glob("*/guide/*.md")])
# These set up the environment or wait for a browser; `.ci/run` and tests/app/web try them.
ELSEWHERE = ("python3 -m venv", "paleodem app")


def examples(page):
    return re.findall(r"(?ms)^```(sh|python|r)\n(.*?)^```", page.read_text(encoding="utf-8"))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::paleodem.PaleodemWarning")
@pytest.mark.parametrize("page", list(filter(examples, PAGES)), ids=lambda page: page.name)
def test_the_examples_of_a_page(page):
    for folder in ("sample_data", "reference_data"):
        shutil.copytree(ROOT / folder, folder)
    for kind, code in examples(page):
        if kind == "python":
            exec(code, {"paleodem": paleodem})
        elif kind == "sh":
            for line in code.replace("\\\n", "").splitlines():
                if not line.startswith(ELSEWHERE):
                    _, name, *words = shlex.split(line)
                    assert run(" ".join([name.removesuffix(".py"), *words])) == 0, line
        elif shutil.which("Rscript"):
            assert Path("résultats").exists() or run("estimation1") == 0
            Path("example.R").write_text(f"{code}stopifnot(length(tables) > 3)", encoding="utf-8")
            subprocess.run(["Rscript", "example.R"], check=True)


def anchors(page):
    titles = re.findall(r"(?m)^#+ (.*)", page.read_text(encoding="utf-8"))
    return {re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-") for title in titles}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_of_a_page(page):
    prose = re.sub(r"(?s)```.*?```|`[^`\n]*`", "", page.read_text(encoding="utf-8"))
    for link in re.findall(r"\]\((?!http)([^)\s]+)\)", prose):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def of_the_guide(code, title):
    """A section, and the numbers of its paragraph for a paper."""
    text = (ROOT / f"paleodem_app/guide/{code}.md").read_text(encoding="utf-8")
    section = next(one for one in text.split("\n## ") if one.startswith(title))
    return section, re.findall(r"\d+(?:[.,]\d+)?", " ".join(re.findall("(?m)^> .*", section)))


@pytest.mark.parametrize(("code", "title"), [("en", "From a paper's"), ("fr", "Du tableau")])
def test_a_papers_table_gives_the_guides_paragraph(code, title):
    section, numbers = of_the_guide(code, title)
    Path("paper.csv").write_text(re.search(r"(?s)```text\n(.*?)```", section)[1], encoding="utf-8")
    counts = list(map(int, re.search(r"`(\d[\d, ]+)`", section)[1].split(",")))
    said = paleodem.estimate(counts, "paper.csv", seed=1).findings().to_list()[0]
    shares = [said["mean"], said["drift"]["lower"], said["drift"]["upper"], said["standard"]]
    mean, *others = (f"{100 * share:.0f}" for share in shares)
    assert (said["ages"], said["firm"]) == ((15, 40), True)
    assert numbers == [str(sum(counts)), "2002", "15", mean, "40", *others]


@pytest.mark.slow
def test_the_guides_paragraph_on_hazards_and_the_living():
    asked = {"missing": [9], "age_range": "Âge", "covariates": ["Période", "Sexe"]}
    site = paleodem.read_sites(ROOT / "sample_data/inventory.xlsx", "Lisb5x13", **asked)[""]
    found = paleodem.estimate(site, "Lisb5x13", prior="curve", seed=1)
    said, living = found.findings().to_list(), found.cemetery(years_in_use=200).living
    infants = next(one for one in said if one["kind"] == "under_5")
    expected = [said[0]["median"], 90, said[0]["lower"], said[0]["upper"], infants["found"], 5]
    expected += [infants["mean"], infants["lower"], infants["upper"], 5]
    expected += [*living["birth_rate"].values(), *living["population"].values(), 200]
    assert "only a hint" in said[1]["text"]
    for code, title in (("en", "Who died sooner"), ("fr", "Mortalité différentielle")):
        numbers = [float(one.replace(",", ".")) for one in of_the_guide(code, title)[1]]
        # Another machine may draw otherwise. An end of 4,000 draws has an error of about 2%.
        assert numbers == pytest.approx(expected, rel=0.06)
