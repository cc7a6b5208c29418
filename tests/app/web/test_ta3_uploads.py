"""The page takes the files of the TA3 program, and says when a scoring sheet is blank."""

import json
import zipfile

import pytest
from forms import Page, upload

from paleodem.reading import bundled


@pytest.mark.slow
def test_an_archive_of_cases_is_shown_and_estimated(client):
    with zipfile.ZipFile("site.zip", "w") as archive:
        for name, score in (("Tombe A", "1"), ("Tombe B", "3")):
            traits = [
                {"section": "pubic", "trait": trait, "score": score}
                for trait in ("ventral_marginL", "dorsal_marginL")
            ]
            case = {"traits": traits, "properties": {"case_number": name}}
            archive.writestr(f"{name}.ta3", json.dumps(case))
    page = Page.new(client, site_file=upload("site.zip")).sent(reference="TA3")
    assert "dorsal_marginL" in page.text
    assert not page.question
    assert "Tombe B" in page.text
    page.result()


def test_a_blank_sheet_is_called_blank(client):
    page = Page.new(client, site_file=upload(bundled.FOLDER / "TA3-sheet.csv"))
    assert "this sheet is blank" in page.sent(reference="TA3").text
