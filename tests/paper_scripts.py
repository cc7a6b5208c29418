"""The scripts of examples/papers, run once each, and the list of docs/papers.md."""

import functools
import re
import runpy
import sys
import warnings
from pathlib import Path
from typing import NamedTuple

import pytest

import paleodem

ROOT = Path(__file__).parents[1]
FOLDER = ROOT / "examples" / "papers"
SHARED_MODULES = {"side_by_side", "drawing", "studies"}
SCRIPTS = sorted({path.stem for path in FOLDER.glob("*.py")} - SHARED_MODULES)
# Fewer than the handbook's, to spare time. The tolerances follow the Monte Carlo error.
REPLICATES = {
    "handbook_simulation_1": 400,
    "handbook_simulation_2": 300,
    "handbook_simulation_3": 400,
    "handbook_simulation_3_priors": 200,
    "handbook_simulation_4": 400,
}
_PAPERS = {"handbook": "handbook", "article": "article", "marriage registers": "registers"}


class Listing(NamedTuple):
    status: str
    scripts: list[str]


@functools.cache
def variables_of(script, lang="en"):
    """Run a script as a user would, and return its variables."""
    flags = ["--lang", lang]
    if script in REPLICATES:
        flags += ["--replicates", str(REPLICATES[script])]
    with pytest.MonkeyPatch.context() as patch, warnings.catch_warnings():
        # The failures of the older methods are what the papers are about.
        warnings.simplefilter("ignore", paleodem.FitWarning)
        if script == "article_life_tables":
            # Its figure 5 shows a prior that cannot reach the site.
            warnings.simplefilter("ignore", paleodem.PriorWarning)
        patch.syspath_prepend(FOLDER)
        patch.setattr(sys, "argv", [script, *flags])
        return runpy.run_path(str(FOLDER / f"{script}.py"))


def listings():
    """Return the rows of the page's lists, by a name such as "handbook table 12.4"."""
    page = (ROOT / "docs" / "papers.md").read_text(encoding="utf-8")
    rows = {}
    for section in page.split("\n## "):
        title = section.partition("\n")[0].lower()
        paper = next((key for words, key in _PAPERS.items() if words in title), None)
        pattern = r"(?m)^\| ((?:table|figure|box|section) [\d.]+) \|[^|]*\| ([^|]*) \|([^|]*)\|$"
        for item, status, links in re.findall(pattern, section):
            assert f"{paper} {item}" not in rows
            words = re.sub(r"\[(.*)\]\(.*\)", r"\1", status)
            rows[f"{paper} {item}"] = Listing(words, re.findall(r"papers/(\w+)\.py", links))
    return rows
