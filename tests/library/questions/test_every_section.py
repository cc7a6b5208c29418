"""What every section must do. A new one needs a case in `CASES` to which it applies."""

import json
import pickle
import shutil
import tracemalloc
from collections import Counter
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from recorded_runs import FOLDER, SAMPLES
from results import printed
from tolerances import SIGMAS, assert_within

import paleodem
from paleodem.api.serving import deliver
from paleodem.core.language import LANGUAGES, Language, Message
from paleodem.display.delivery import Delivery
from paleodem.display.table import Interval, Table, interval_ends, numeric
from paleodem.inference import running
from paleodem.questions import catalogue
from paleodem.questions.section import DriftRule, Notes, SiteSection
from paleodem.reading.files import grid, splitting, workbooks
from paleodem.sampling import adaptive
from paleodem.sampling.sample import Sample

pytestmark = pytest.mark.filterwarnings("ignore::paleodem.PaleodemWarning")
INPUTS = FOLDER / "inputs"
INVENTORY = {"site": SAMPLES / "inventory.xlsx", "reference": "Lisb5x7", "missing": 9}
CASES = {
    "counts": {
        **{"site": "antibes", "ages": "18,35,50", "prior": "mixture", "merge": "18,50"},
        **{"beta": True, "joint": "1,2", "priors": "uniform", "reductions": 1},
    },
    "groups": {**INVENTORY, "age_range": "Âge", "group": "Période"},
    "hazards": {"site": INPUTS / "exact.csv", "age_range": "age", "covariates": "cribra"},
    "traits": {"site": INPUTS / "scored.csv", "reference": "Coimbra", "ages": "19,40,60"},
}
each_case = pytest.mark.parametrize("case", CASES)


@cache
def analysed(case):
    return paleodem.analyse(**CASES[case], details=True, draws=1000, seed=1)


def sections_of(analysis):
    outline = analysis.outline
    return [*outline.together, *(one for some in outline.by_site.values() for one in some)]


def test_every_section_has_a_case():
    met = {type(section) for case in CASES for section in sections_of(analysed(case))}
    assert met == {*catalogue.ON_EACH_SITE, *catalogue.ON_THE_SITES_TOGETHER}


@each_case
def test_showing_never_samples_nor_reads(case, monkeypatch):
    """As on the page, which keeps an analysis and makes its downloads later."""
    analysis, calls = pickle.loads(pickle.dumps(analysed(case))), Counter()
    for owner, name in [
        *((running, "run"), (adaptive, "sample"), (np.random, "default_rng")),
        *((splitting, "split"), (workbooks, "sheets")),
    ]:
        monkeypatch.setattr(owner, name, counting(calls, name, getattr(owner, name)))
    json.dumps(analysis.to_dict(), allow_nan=False)
    assert all(len(frame) for frame in analysis.to_frames().values())
    assert all(analysis.text(Language(code)) for code in LANGUAGES)
    delivery = Delivery(Language("fr"), "out", "r.html", "")
    deliver(analysis, delivery, with_every_file=True)
    delivery.save(analysis.warnings)
    assert calls == {}
    planned = {figure.name for section in sections_of(analysis) for figure in section.figures()}
    saved = {path.stem.removeprefix("figure-").rstrip("-12") for path in Path("out").glob("*.png")}
    assert saved == planned


def counting(calls, name, function):
    def counted(*arguments, **options):
        calls[name] += 1
        return function(*arguments, **options)

    return counted


@pytest.mark.parametrize(
    ("flags", "parsed"),
    [
        ("--site inventory.xlsx --reference Lisb5x7 --missing 9 --age-range Âge", 1),
        ("--site 2,5,12,16,14,10,6 --reference summary.csv", 1),
        ("--site scored.csv --reference known.csv --column PSY01 --ages 19,50", 2),
        ("--site known.csv --reference known.csv --column PSY01 --ages 19,50", 1),
        ("--site scored.csv --reference known.csv --traits PSY01,CLV01", 2),
    ],
)
def test_each_file_is_parsed_once(capsys, monkeypatch, flags, parsed):
    for name in ("inventory.xlsx", "known.csv"):
        shutil.copy(SAMPLES / name, name)
    shutil.copy(INPUTS / "scored.csv", ".")
    shutil.copy(SAMPLES.with_name("reference_data") / "Spitalfields-summary.csv", "summary.csv")
    paleodem.read_reference("Lisb5x7")
    calls = Counter()
    monkeypatch.setattr(grid, "of_text", counting(calls, "text", grid.of_text))
    monkeypatch.setattr(workbooks, "sheets", counting(calls, "workbook", workbooks.sheets))
    monkeypatch.setattr(running, "run", lambda *_: pytest.exit("read"))
    with pytest.raises(pytest.exit.Exception):
        printed(capsys, f"estimate {flags}")
    assert calls.total() == parsed


class WeightOfTheFirstClass(SiteSection):
    """A question that knows nothing of the drift, of the files or of the report."""

    key = "first_class"
    drift = DriftRule.BESIDE

    def answer(self, estimate):
        return Sample(estimate.skeletons.weights.sum() * estimate.shares.values[:1])

    def tables(self, answer):
        interval = Interval(interval_ends(answer), 1)
        return [Table(Message("Youngest"), [numeric("n", answer.mean, ".1f")], interval=interval)]

    def content(self, answer):
        return answer.estimate()

    def notes(self):
        return Notes(methods=[Message("We counted the youngest.")])


def test_a_new_section_needs_only_its_line_in_the_catalogue(monkeypatch):
    monkeypatch.setattr(catalogue, "ON_EACH_SITE", (*catalogue.ON_EACH_SITE, WeightOfTheFirstClass))
    result = paleodem.analyse("antibes", ages=[18, 50], draws=1000, seed=1, report="r.html")
    content, frame = result.to_dict(), result.to_frames()["Youngest"]
    size = sum(content["site"]["counts"])
    assert content["first_class"]["mean"] == pytest.approx(size * content["mean"][0])
    second = content["first_class"]["drift"]
    assert second["upper"] == pytest.approx(size * content["drift"]["upper"][0])
    assert frame.iloc[0].tolist() == [second["lower"], second["upper"]]
    assert "Youngest" in repr(result)
    assert "We counted the youngest." in Path("r.html").read_text("utf-8")


def skeletons(site, reference, **settings):
    analysis = paleodem.analyse(site, reference, draws=500, seed=1, **settings)
    return analysis.estimates[""].skeletons


def test_the_table_of_skeletons_has_every_row_with_its_columns_and_its_likelihood():
    """The reference is so large that each of its versions is the table itself."""
    table = paleodem.Reference(1e6 * np.array([[0.9, 0.2], [0.1, 0.8]]), ages=[20, 50])
    sheet = pd.DataFrame(
        {
            "id": ["a", "b", "c", "d"],
            "stage": [None, 2, 1, None],
            "age": ["5-9", "adult", "adult", "30-39"],
            "n": [2, 1, 3, 1],
            "sex": ["", "F", "M", "F"],
        }
    )
    rows = skeletons(sheet, table, age_range="age", count_column="n")
    assert (list(rows.ids), rows.weights.tolist()) == (["b", "c", "a", "d"], [1, 3, 2, 1])
    assert list(rows.columns["sex"]) == ["F", "M", "", "F"]
    assert "stage" not in rows.columns
    assert rows.is_adult.tolist() == [True, True, False, True]
    at_ages = rows.likelihoods.mean(axis=0)[:, np.searchsorted(rows.cells.edges, [7.5, 34, 71]) - 1]
    expected = [[0, 0.1, 0.8], [0, 0.9, 0.2], [1, 0, 0], [0, 1, 0]]
    assert at_ages == pytest.approx(np.array(expected), abs=5 * (0.25 / 1e6) ** 0.5)

    counted = skeletons([7, 3], table)
    assert (list(counted.ids), counted.weights.tolist()) == (["1", "2"], [7, 3])
    assert counted.likelihoods.mean(axis=0)[:, 0] == pytest.approx([0.9, 0.1], abs=0.0025)


@pytest.mark.parametrize("sampler", ["auto", "prior"])
def test_of_millions_of_draws_only_the_shares_use_all(monkeypatch, sampler):
    def content():
        settings = {"ages": [18, 35, 50], "draws": 8000, "sampler": sampler, "details": True}
        return paleodem.analyse("antibes", seed=1, **settings).to_dict()

    whole = content()
    monkeypatch.setattr("paleodem.sampling.model._MOST_DRAWS_DERIVED", 2000)
    abridged = content()
    assert [abridged[key] for key in ("mean", "quantiles")] == [whole["mean"], whole["quantiles"]]
    derived = np.array(abridged["life_table"]["deaths"]["mean"])
    assert not np.array_equal(derived, whole["mean"])
    assert_within(derived, whole["mean"], SIGMAS * np.array(whole["mcse"]) * (8000 / 2000) ** 0.5)


@pytest.mark.slow
def test_a_long_run_is_never_copied_whole(monkeypatch):
    """The manual says 8 bytes a draw and a class. One more copy would double that."""
    monkeypatch.setattr("paleodem.sampling.model._MOST_DRAWS_DERIVED", 20_000)
    draws, classes = 1_000_000, 13
    paleodem.analyse("antibes", draws=10_000, seed=1, details=True)
    tracemalloc.start()
    try:
        paleodem.analyse("antibes", draws=draws, seed=1, details=True)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert 1 < peak / (8 * draws * classes) < 2
