"""Tidy rows, in Python and as CSV."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from results import printed

import legacy_methods as legacy
from paleodem.core.language import ENGLISH
from paleodem.display.table import frame_as_csv

pytestmark = pytest.mark.filterwarnings("ignore::paleodem.PaleodemWarning")
COLUMNS = ["case", "replicate", "method", "class", "truth", "estimate", "lower", "upper"]
METHODS, TRUTH = "bayes:uniform,ibfp:threshold=1e-9", [0.5, 0.3, 0.2]
COMMAND = "simulate --reference Lisb5x7 --ages 20,40,60 --truth 5,3,2 --size 20,80"


@pytest.fixture(scope="module")
def study():
    """IBFP fails on most replicates, since it cannot come so close."""
    return legacy.simulate(
        "Lisb5x7", TRUTH, [20, 80], [20, 40, 60], methods=METHODS, replicates=6, seed=1
    )


def test_there_is_one_row_for_each_case_replicate_method_and_class(study):
    rows = study.estimates()
    assert list(rows) == COLUMNS
    keys = [["20", "80"], range(1, 7), METHODS.split(","), ["20-39", "40-59", "60+"]]
    assert pd.MultiIndex.from_frame(rows[COLUMNS[:4]]).equals(pd.MultiIndex.from_product(keys))
    assert rows["truth"].tolist() == TRUTH * 24
    assert rows["estimate"].isna().sum() == 3 * study.to_frame()["failed"].sum() > 0


def test_every_measure_and_its_error_follow_from_the_rows(study):
    rows = study.estimates().query("method == 'bayes:uniform' and case == '80'")
    error = rows["estimate"] - rows["truth"]
    terms = rows.assign(
        mean=rows["estimate"],
        bias=error,
        mse=error**2,
        relative=error**2 / rows["truth"],
        coverage=rows["truth"].between(rows["lower"], rows["upper"]).astype(float),
        width=rows["upper"] - rows["lower"],
    )
    measures = study.measures().query("method == 'bayes:uniform' and case == '80'")
    found = measures.set_index(["measure", "class"])[["value", "mc_error"]]
    assert found.index.is_unique
    assert found.notna().all(axis=None)
    found = found.sort_index()
    for name in ("mean", "bias", "mse", "coverage"):
        expected = terms.groupby("class")[name].agg(["mean", "sem"])
        np.testing.assert_allclose(found.loc[name].loc[expected.index], expected, atol=1e-15)
    by_replicate = terms.groupby("replicate")
    for name, values in {
        "total_mse": by_replicate["mse"].sum(),
        "relative_mse": by_replicate["relative"].sum(),
        "coverage": by_replicate["coverage"].mean(),
        "width": by_replicate["width"].mean(),
    }.items():
        np.testing.assert_allclose(found.loc[name, ""], [values.mean(), values.sem()], atol=1e-15)


@pytest.mark.parametrize(("lang", "marks"), [("en", {}), ("fr", {"sep": ";", "decimal": ","})])
def test_the_command_writes_the_same_rows_with_every_digit(capsys, study, lang, marks):
    printed(
        capsys, f"{COMMAND} --methods {METHODS} --replicates 6 --seed 1 --workers 1 --lang {lang}"
    )
    for name, expected in (("estimations", study.estimates()), ("mesures", study.measures())):
        saved = pd.read_csv(f"simulation-{name}.csv", dtype={"case": str}, **marks)
        # Some versions of pandas read the last digits wrongly.
        pd.testing.assert_frame_equal(saved.fillna({"class": ""}), expected, rtol=1e-13, atol=1e-15)
    assert Path("simulation.csv").read_text("utf-8-sig").count("\n") == 5


def test_a_comparison_has_the_same_columns():
    compared = legacy.compare("maubuisson", methods=["ml1", "ibfp", "iterage"], draws=500, seed=1)
    rows = compared.estimates()
    assert list(rows) == COLUMNS
    assert set(zip(rows["case"], rows["replicate"], strict=True)) == {("maubuisson", 0)}
    filled = rows.groupby("method")[["estimate", "lower"]].count()
    assert filled.T.to_dict("list") == {"ml1": [7, 0], "ibfp": [0, 0], "iterage": [7, 7]}
    ml1 = rows.query("method == 'ml1'")
    squared = compared.measures().query("method == 'ml1' and measure == 'squared'")["value"]
    assert squared.item() == pytest.approx(((ml1["estimate"] - ml1["truth"]) ** 2).sum())


def test_labels_stay_text_in_a_spreadsheet():
    frame = pd.DataFrame({"method": ["=1+1"], "class": ["5-9"], "estimate": [-0.5]})
    assert frame_as_csv(frame, ENGLISH).decode("utf-8-sig").split()[1] == "'=1+1,5–9,-0.5"
