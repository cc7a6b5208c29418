"""The workbook's formulas, recalculated by LibreOffice, against the library."""

import io
import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import legacy_methods as legacy
from paleodem.core.language import Language
from paleodem_app.lesson import workbook
from paleodem_app.lesson.cemetery import published

SOFFICE = shutil.which("soffice")
pytestmark = [
    pytest.mark.slow,
    pytest.mark.filterwarnings("ignore::paleodem.PaleodemWarning"),
    pytest.mark.skipif(
        not SOFFICE and not os.environ.get("PALEODEM_REQUIRE_OFFICE"),
        reason="LibreOffice is not installed, so the workbook's formulas were not recalculated",
    ),
]
LOISY = published("loisy")
# Other counts, with an empty stage in the reference and another at the site.
TABLE = LOISY.table * [[1], [2], [1], [1], [0], [1]] + np.diag([5, 0, 0, 3, 0, 0.5])
SITE, START = np.array([4, 0, 20.5, 11, 3, 9]), np.array([3, 1, 2, 1, 1, 5])


def area(sheet, title, rows, columns):
    """The cells of the table whose title starts so."""
    top = next(cell.row for cell in sheet["A"] if str(cell.value).startswith(title)) + 2
    return list(sheet.iter_rows(top, top + rows - 1, 2, columns + 1))


def values(*place):
    return np.array([[cell.value for cell in row] for row in area(*place)])


def fill(sheet, title, numbers):
    for cells, row in zip(area(sheet, title, *np.shape(numbers)), numbers, strict=True):
        for cell, number in zip(cells, row, strict=True):
            cell.value = float(number)


def right_answers():
    """By the title of each exercise, for the changed data."""
    larger = SITE + np.array([10, 0, 0, 0, 0, 0])
    trace, f = legacy.ialk(larger, TABLE, max_iterations=2).trace, TABLE / TABLE.sum(axis=0)
    answers = {"Probability vectors": legacy.pfp(larger, TABLE).probabilities}
    for step in (1, 2):
        answers[f"IALK, iteration {step}: the predicted"] = f @ trace[step - 1]
        answers[f"IALK, iteration {step}: the new"] = trace[step]
    return answers


@pytest.fixture(scope="module")
def books(tmp_path_factory):
    """openpyxl saves formulas without their values, so LibreOffice has to compute them all."""
    folder = tmp_path_factory.mktemp("books")
    written = {code: workbook.content(LOISY, Language(code)) for code in ("en", "fr")}
    openpyxl.load_workbook(io.BytesIO(written["fr"])).save(folder / "untouched.xlsx")
    for name, error in (("right", 0), ("wrong", 0.004)):
        book = openpyxl.load_workbook(io.BytesIO(written["en"]))
        fill(book["Data"], "Data:", np.column_stack([TABLE, SITE]))
        fill(book["Data"], "The start", [START])
        for title, numbers in right_answers().items():
            row = numbers.round(3)[None] + error
            fill(book["Your turn"], title, row.T if "predicted" in title else row)
        book.save(folder / f"{name}.xlsx")
    assert SOFFICE, "LibreOffice is required"
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [SOFFICE, profile, "--headless", "--convert-to", "xlsx", "--outdir", folder / "out"]
    subprocess.run([*command, *folder.glob("*.xlsx")], check=True, capture_output=True)
    paths = Path(folder, "out").iterdir()
    books = {path.stem: openpyxl.load_workbook(path, data_only=True) for path in paths}
    return books | {"cached": openpyxl.load_workbook(io.BytesIO(written["fr"]), data_only=True)}


def test_the_values_that_it_holds_are_those_of_its_formulas(books):
    compared = 0
    for sheet in books["cached"]:
        for cell in (cell for row in sheet for cell in row if cell.value is not None):
            computed = books["untouched"][sheet.title][cell.coordinate].value
            assert cell.value == pytest.approx(computed, abs=1e-9), (sheet.title, cell.coordinate)
            compared += 1
    assert compared > 13 * workbook.ITERATIONS


def test_probability_vectors_follow_the_data(books):
    shares = values(books["right"]["PFP"], "Then share out", 8, 6)[-1]
    np.testing.assert_allclose(shares, legacy.pfp(SITE, TABLE).probabilities)


def test_ialk_follows_the_data_and_the_start(books):
    trace = legacy.ialk(SITE, TABLE, start=START, max_iterations=workbook.ITERATIONS).trace
    first = values(books["right"]["One iteration"], "Then share out", 8, 6)[-1]
    np.testing.assert_allclose(first, trace[1])
    rows = values(books["right"]["IALK"], "The shares after", len(trace), 13)
    predicted = trace @ (TABLE / TABLE.sum(axis=0)).T
    np.testing.assert_allclose(rows[:, :6], trace, atol=1e-12)
    np.testing.assert_allclose(rows[:, 7:], predicted, atol=1e-12)
    known = TABLE.any(axis=1)
    np.testing.assert_allclose(rows[:, 6], np.log(predicted[:, known]) @ SITE[known])


def test_the_checks_tell_right_from_wrong(books):
    def verdicts(name, title):
        if "predicted" in title:
            return set(values(books[name]["Your turn"], title, 6, 2)[:, 1])
        return set(values(books[name]["Your turn"], title, 2, 6)[1])

    for title in right_answers():
        assert verdicts("right", title) == {"correct"}
        assert verdicts("wrong", title) == {"finish iteration 1" if "2" in title else "try again"}
