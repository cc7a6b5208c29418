"""A study is kept: in a file, and while the user goes from page to page."""

import io
import json
import zipfile
from pathlib import Path

import pandas as pd
import pytest
from forms import HOME, Page, upload
from results import printed, run

from paleodem.display.report import workbook_of
from paleodem_app.web import saved_studies

SITE = "id;sexe;stade | " + " | ".join(
    f"{at};{sex};{'ABCDE9'[at % 6]}" for at, sex in enumerate(["F", "F?", "M", "M", "F"] * 8)
)
# The names of format 1. A later release must open every one of them.
SETTINGS = (
    "sheet column sides score_kind missing same_indicator age_range age_to age_words age_numbers "
    "group select merge_values versus versus_sheet covariates years_in_use id_column count_column "
    "side_column reference reference_2 reference_3 ages reference_sheet reference_column "
    "age_column reference_select stages traits prior reduction drift draws seed sensitivity "
    "birth_window drop_impossible marriage_gamma"
)


def by_hand(files=None, **changes):
    files = {"é.csv": SITE.replace(" | ", "\n")} if files is None else files
    settings = {
        "reference": "Lisb5x7",
        "missing": "9",
        "select": ["sexe=F", "sexe=F?"],
        "seed": "7",
    }
    choices = {"format": 1, "kind": "estimate", "site": "é.csv", "reference_file": ""}
    choices |= {"files": list(files), "settings": settings | {"draws": "2000"}} | changes
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("study.json", json.dumps(choices))
        for name, content in files.items():
            archive.writestr(f"files/{name}", content)
    return buffer.getvalue()


def numbers(report):
    _, *sheets = pd.read_excel(
        io.BytesIO(workbook_of(report)), None, header=2, engine="openpyxl"
    ).values()
    return [sheet.select_dtypes("number").fillna(0).values.tolist() for sheet in sheets]


def saved(client, page):
    return client.post(HOME + page.address, data=page.fields | {"save": "1"}, follow_redirects=True)


def test_the_page_and_the_command_give_the_numbers_of_the_saved_study(client):
    page = Page.new(client, site_file=upload("Île Bö.csv", SITE)).sent(reference="Lisb5x7")
    page = page.sent(missing="9", merge_values="sexe=F|F?", draws="2 000", drift="0,5")
    page = page.sent(group="sexe", prior="uniform")
    first, file = numbers(page.result().html), saved(client, page)
    assert "%C3%8Ele-B%C3%B6.paleodem" in file.headers["Content-Disposition"]
    again = Page.new(client, site_file=(io.BytesIO(file.data), "renamed.zip"))
    assert again.fields == page.fields
    assert numbers(again.result().html) == first
    Path("s.paleodem").write_bytes(file.data)
    assert run("study s.paleodem --report r.html") == 0
    assert numbers(Path("r.html").read_text("utf-8")) == first
    assert Path("s-results/estimation-2.csv").exists()


@pytest.mark.slow
def test_an_r_program_keeps_the_seed_that_it_was_given(client):
    program = 'ref <- "Lisb5x7" | sit <- c(9, 5, 7, 2, 1) | ns <- 2000'
    page = Page.new(client, site_file=upload("p.R", program))
    report = page.result()
    link = report.html.partition('id="save" href="')[2].partition('"')[0]
    again = Page.new(client, site_file=(io.BytesIO(client.get(HOME + link).data), "p.paleodem"))
    assert numbers(again.result().html) == numbers(report.html)


def test_format_1(capsys, tmp_path):
    Path("s.paleodem").write_bytes(by_hand())
    Path("é.csv").write_text(SITE.replace(" | ", "\n"), encoding="utf-8")
    flags = "--reference Lisb5x7 --missing 9 --select sexe=F,sexe=F? --seed 7 --draws 2000"
    found = json.loads(printed(capsys, "study s.paleodem --json"))
    assert found == json.loads(printed(capsys, f"estimate --site é.csv {flags} --json"))
    every = dict.fromkeys(SETTINGS.split(), "1")
    assert saved_studies.opened(by_hand(settings=every), "s", tmp_path).settings == every


@pytest.mark.parametrize(
    ("content", "wording"),
    [
        (by_hand()[:-30], "it is damaged"),
        (by_hand(format=2), "a later version"),
        (by_hand(kind="app"), "it is damaged"),
        (by_hand(site=["a"]), "it is damaged"),
        (by_hand(settings={"out": "elsewhere"}), 'an unknown setting, "out"'),
        (by_hand({"../up.csv": "1"}), "no plain name of a file"),
        (by_hand({"é.csv": bytes(21 * 2**20)}), "too large"),
    ],
    ids=range(7),
)
def test_what_is_no_sound_study_is_refused(capsys, client, content, wording):
    Path("s.paleodem").write_bytes(content)
    assert wording in Page.new(client, site_file=upload("s.paleodem")).text
    assert run("study s.paleodem") == 2
    assert wording in capsys.readouterr().err
    assert [path.name for path in Path().iterdir()] == ["s.paleodem"]


def test_a_study_reads_nothing_outside_itself(capsys):
    Path("beside.csv").write_text("1,2,3,4,5")
    Path("s.paleodem").write_bytes(by_hand({}, site=str(Path("beside.csv").absolute())))
    assert run("study s.paleodem --json") == 2
    assert "was not found" in capsys.readouterr().err


def test_its_results_never_replace_the_original_of_an_input(capsys):
    Path("estimation.csv").write_text(text := SITE.replace(" | ", "\n"))
    Path("s.paleodem").write_bytes(by_hand({"estimation.csv": text}, site="estimation.csv"))
    assert run("study s.paleodem --out .") == 2
    assert Path("estimation.csv").read_text() == text


def followed(client, path):
    return Page(client, client.get(f"{HOME}/key/{path}", follow_redirects=True))


def test_the_links_of_the_header_keep_the_site(client):
    page = Page.new(client, pasted="9, 8, 7, 6, 5").sent(reference="Lisb5x7")
    for path in ("guide", "new/registers", "new/reference"):
        assert "9, 8, 7" not in followed(client, path).text
    assert followed(client, "new/compare").counts == page.counts == [9, 8, 7, 6, 5, 35]
    assert followed(client, "new/estimate").fields == page.fields
    assert "9, 8, 7, 6, 5" in followed(client, "").text


def test_what_was_typed_goes_with_a_link_which_leads_nowhere_else(client):
    assert "Glossary" in Page.new(client, pasted="4 3 2", link="/key/guide").text
    assert "4 3 2" in followed(client, "new/estimate").text
    reply = client.post(f"{HOME}/key/new/estimate", data={"link": "//example.invalid/"})
    assert reply.location.startswith(f"{HOME}/key/")
