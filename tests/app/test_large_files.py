"""A file that is too large is given the advice that suits its kind."""

import zipfile
from pathlib import Path

import pytest
from results import run

XLSX, XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
SITE = "estimate --reference Lisb5x7 --site"


@pytest.mark.parametrize(
    ("command", "first_bytes", "advice"),
    [
        ("estimation1 --lang en a.R", b"#", "An R program is far smaller"),
        ("estimate --site 1,2 --reference a.json", b"{", "A model of traits is far smaller"),
        ("study a.paleodem", XLSX, "saves no study of that size"),
        ("estimate --reference Lisb5x7 --site s.csv --codebook a.xlsx", XLSX, "A codebook is"),
        (f"{SITE} a.xlsx", XLSX, "A list of skeletons is far smaller, so it may hold photographs"),
        ("reference a.xls", XLS, "A workbook of that size may hold photographs"),
        (f"{SITE} a.csv", b"id,stage", "keep only the rows and the columns"),
        ("registers a.csv", b"id,birth", "keep only the rows and the columns"),
        (f"{SITE} a.zip", XLSX, "Compress those alone"),
        (f"{SITE} a.jpg", b"\xff\xd8\xff", "is a picture"),
    ],
)
def test_the_advice_suits_the_kind_of_file(capsys, command, first_bytes, advice):
    Path("s.csv").write_text("id,stage\na,A\nb,E")
    with Path(command.split()[-1]).open("wb") as file:
        file.write(first_bytes)
        file.truncate(21 * 2**20)
    assert run(command) == 2
    said = capsys.readouterr().err
    assert advice in said
    assert ("photographs" in said) == ("photographs" in advice)


def test_a_program_is_known_by_its_use_whatever_its_name(capsys):
    Path("program.txt").write_text("#" * 2 * 2**20)
    assert run("estimation1 --lang en program.txt") == 2
    assert "limit of 1 MB. An R program is far smaller" in capsys.readouterr().err


def test_an_archive_of_large_cases_is_not_said_to_be_damaged(capsys):
    with zipfile.ZipFile("cases.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("T1.ta3", bytes(21 * 2**20))
    assert run("estimate --reference TA3 --site cases.zip") == 2
    said = capsys.readouterr().err
    assert ("exceed the limit of 20 MB" in said, "damaged" in said) == (True, False)
