"""docs/papers.md lists all that the papers print, and the scripts use only public names."""

import ast
import re
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from paper_scripts import FOLDER, ROOT, SCRIPTS, SHARED_MODULES, listings
from scipy import stats

import legacy_methods
import paleodem

# The number of the last table or figure of each series. The notice has none.
LAST_NUMBERS = {
    "handbook table 12.": 9,
    "handbook figure 12.": 2,
    "handbook table 13.": 13,
    "handbook figure 13.": 10,
    "article table ": 9,
    "article figure ": 14,
    "registers table ": 1,
    "registers figure ": 6,
}
PACKAGES = {"paleodem": paleodem, "registers": paleodem.registers, "legacy_methods": legacy_methods}
OTHER_IMPORTS = {"numpy", "scipy", "pandas", "matplotlib", *sys.stdlib_module_names}
OTHER_OWNERS = (
    *(np, np.ndarray, np.random, np.random.Generator, np.linalg, np.ufunc, stats, stats.beta),
    *(pd, pd.DataFrame, Axes, Figure, str, dict, Path),
)


def test_the_page_lists_every_table_and_figure_and_no_other():
    printed = {f"{start}{n}" for start, last in LAST_NUMBERS.items() for n in range(1, last + 1)}
    assert {item for item in listings() if re.search("table|figure", item)} == printed


def test_the_page_lists_every_script_and_gives_one_to_all_that_is_recomputed():
    rows = listings().values()
    assert sorted({script for row in rows for script in row.scripts}) == SCRIPTS
    with_script = {row.status for row in rows if row.scripts}
    without = {row.status for row in rows if not row.scripts}
    assert with_script == {"reproduced", "redrawn", "differs", "lacks its data"}
    assert without == {"input", "illustration", "lacks its data"}


def test_the_page_counts_its_tables_and_figures_rightly():
    page = (ROOT / "docs" / "papers.md").read_text(encoding="utf-8")
    stated = dict(re.findall(r"(?m)^\| ([a-z ]+) \| (\d+) \|", page))
    statuses = [row.status for item, row in listings().items() if re.search("table|figure", item)]
    assert stated == {status: str(statuses.count(status)) for status in statuses}


def documented_names():
    pages = [page.read_text(encoding="utf-8") for page in ROOT.glob("docs/*.md")]
    return set(re.findall(r"\w+", " ".join(re.findall(r"`[^`\n]+`", "\n".join(pages)))))


def private_names(source):
    """Return what a script takes from paleodem beyond `__all__` and the documented attributes."""
    of_others = {name for owner in OTHER_OWNERS for name in dir(owner)}
    allowed = documented_names() | of_others | {"say", "lang", "statistic"}
    private = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            modules = {alias.name for alias in node.names}
            private += modules - {"paleodem", "legacy_methods"} - OTHER_IMPORTS
        elif isinstance(node, ast.ImportFrom) and node.module in PACKAGES:
            private += {alias.name for alias in node.names} - set(PACKAGES[node.module].__all__)
        elif isinstance(node, ast.ImportFrom):
            private += {node.module.partition(".")[0]} - OTHER_IMPORTS - SHARED_MODULES
        elif isinstance(node, ast.Attribute):
            package = PACKAGES.get(ast.unparse(node.value))
            if node.attr.startswith("_") or node.attr not in getattr(package, "__all__", allowed):
                private.append(node.attr)
    return private


@pytest.mark.parametrize("script", [*SCRIPTS, "drawing", "studies"])
def test_a_script_uses_only_public_names(script):
    assert private_names((FOLDER / f"{script}.py").read_text(encoding="utf-8")) == []


@pytest.mark.parametrize(
    "source",
    [
        "import paleodem.core",
        "from paleodem import core",
        "from legacy_methods.solvers import em",
        "paleodem.reading",
        "posterior._run",
        "mortality.follow_up",
    ],
)
def test_a_private_name_would_be_noticed(source):
    assert private_names(source)
