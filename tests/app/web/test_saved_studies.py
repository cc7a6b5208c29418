"""A study is kept: in a file, and while the user goes from page to page."""

import io
import json
import re
import unicodedata
import zipfile
from pathlib import Path

import pandas as pd
import pytest
from forms import HOME, Page, upload
from results import printed, run

from paleodem.display.report import workbook_of
from paleodem_app.web import saved_studies, study_options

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


def test_the_page_and_the_command_give_the_numbers_of_the_saved_study(client):
    page = Page.new(client, site_file=upload("Île Bö.csv", SITE)).sent(reference="Lisb5x7")
    page = page.answered("9 means no score").role("sexe", "group").chose("sexe", "F?", "“F”")
    page = page.sent(draws="2 000", drift="0,5", prior="uniform")
    first, file = numbers(page.result().html), page.saved()
    assert "%C3%8Ele-B%C3%B6.paleodem" in file.headers["Content-Disposition"]
    again = Page.new(client, site_file=(io.BytesIO(file.data), "renamed.zip"))
    assert again.fields == page.fields
    assert numbers(again.result().html) == first
    Path("s.paleodem").write_bytes(file.data)
    assert run("study s.paleodem --report r.html") == 0
    assert numbers(Path("r.html").read_text("utf-8")) == first
    assert Path("s-results/estimation-2.csv").exists()


@pytest.mark.slow
def test_an_r_program_with_no_seed_repeats_its_result_though_saved_before_the_run(client):
    program = 'ref <- "Lisb5x7" | sit <- c(9, 5, 7, 2, 1) | ns <- 2000'
    page = Page.new(client, site_file=upload("p.R", program))
    Path("p.paleodem").write_bytes(page.saved().data)
    first = numbers(page.result().html)
    assert numbers(Page.new(client, files=upload("p.paleodem")).result().html) == first
    assert run("study p.paleodem --report r.html") == 0
    assert numbers(Path("r.html").read_text("utf-8")) == first


def test_format_1(capsys):
    Path("s.paleodem").write_bytes(by_hand())
    Path("é.csv").write_text(SITE.replace(" | ", "\n"), encoding="utf-8")
    flags = "--reference Lisb5x7 --missing 9 --select sexe=F,sexe=F? --seed 7 --draws 2000"
    found = json.loads(printed(capsys, "study s.paleodem --json"))
    assert found == json.loads(printed(capsys, f"estimate --site é.csv {flags} --json"))


def test_format_2(capsys):
    """As the manual describes it. A later release must open this."""
    usual = {"is_stored": False, "is_typed": False, "settings": {}, "answers": []}
    usual |= {"earlier_scores": None, "earlier_values": {}, "has_own_choices": False}
    answers = [["value", "stade", "9", "missing"], ["value", "sexe", "M", "left out"]]
    files = [
        usual | {"name": "é.csv", "role": "site", "is_stored": True, "answers": answers},
        usual | {"name": "Lisb5x7", "role": "reference"},
    ]
    choices = {"format": 2, "codebook_format": 1, "kind": "estimate", "files": files}
    with zipfile.ZipFile("s.paleodem", "w") as archive:
        archive.writestr(
            "study.json", json.dumps(choices | {"settings": {"seed": "7", "draws": "500"}})
        )
        archive.writestr("files/é.csv", SITE.replace(" | ", "\n"))
    found = json.loads(printed(capsys, "study s.paleodem --json"))
    women = [at for at in range(40) if at % 5 in (0, 1, 4)]
    assert found["site"]["counts"] == [sum(at % 6 == stage for at in women) for stage in range(5)]
    assert found["seed"] == 7


def test_every_setting_of_format_1_reaches_its_flag(tmp_path):
    files = dict.fromkeys(["s.xlsx", "k.xlsx", "v.xlsx", "t.csv", "old.csv"], "1")
    settings = {name: f"<{name}>" for name in SETTINGS.split()}
    settings |= {
        "reference": "own",
        "reference_2": "Teeth",
        "reference_3": "t.csv",
        "versus": "v.xlsx",
    }
    saved = by_hand(files, site="s.xlsx", reference_file="k.xlsx", settings=settings)
    study = saved_studies.opened(saved, "s", tmp_path)
    special = {
        "site": "s.xlsx#<sheet>",
        "versus": ["v.xlsx#<versus_sheet>"],
        "reference": ["k.xlsx#<reference_sheet>", "Teeth", "t.csv"],
        "age_range": "<age_range>,<age_to>",
        "traits": "all",
        **dict.fromkeys(["same_indicator", "sensitivity"], True),
        **{
            name: [f"<{name}>"]
            for name in ("select", "reference_select", "merge_values", "covariates")
        },
    }
    joined = "sheet versus_sheet reference_sheet age_to reference_2 reference_3"
    of_registers = "birth_window drop_impossible marriage_gamma"
    plain = {
        name: text
        for name, text in settings.items()
        if name not in f"{joined} {of_registers}".split()
    }
    assert study_options.options(study) == plain | special
    assert (study.files[-1].name, study.files[-1].role) == ("old.csv", "spare")
    settings = dict.fromkeys(f"{of_registers} until select".split(), "1")
    register = saved_studies.opened(by_hand(kind="registers", settings=settings), "s", tmp_path)
    assert study_options.options(register).keys() == {"file", *settings}


def test_a_setting_that_format_1_hid_stays_without_effect(tmp_path):
    hidden = {"stages": "1-2,3", "traits": "on", "age_column": "x", "years_in_use": "100"}
    saved = by_hand(settings={"reference": "Lisb5x7", **hidden})
    study = saved_studies.opened(saved, "s", tmp_path)
    assert study_options.options(study) == {"site": "é.csv", "reference": "Lisb5x7"}


def test_the_typed_choices_of_format_1_become_cards_that_can_be_changed(client):
    page = Page.new(client, files=(io.BytesIO(by_hand()), "s.paleodem"))
    # Of the 24 rows of women, those numbered 5, 11, 29 and 35 have a 9.
    assert page.counts[-1] == 20
    assert not page.root.find(id="shorthands")
    assert [page.meaning("sexe", "M"), page.meaning("stade", "9")] == ["left out", "missing"]
    assert page.chose("sexe", "M", "take my choice back").counts[-1] == 34


def test_a_choice_of_format_1_that_no_card_can_hold_stays_in_force_and_in_view(client):
    files = {
        "é.csv": "stade;nord;sud\n" + "".join(f"{name};5;{n}\n" for n, name in enumerate("ABCDE"))
    }
    saved = by_hand(files, settings={"reference": "Lisb5x7", "column": "sud"})
    page = Page.new(client, files=(io.BytesIO(saved), "s.paleodem"))
    assert page.table("Skeletons by stage")["total"] == [10]
    (listed,) = page.root.find(id="shorthands")
    assert "sud" in listed.text
    assert page.sent(answer=listed.find("button")[0]["value"]).table("Skeletons by stage")[
        "total"
    ] == [25, 10]


def rezipped(data, rename, encoding=None):
    """With an `encoding`, the names are written in it, and the archive does not say so."""
    with (
        zipfile.ZipFile(io.BytesIO(data)) as old,
        zipfile.ZipFile(buffer := io.BytesIO(), "w") as new,
    ):
        names = {rename(name): old.read(name) for name in old.namelist()}
        names["__MACOSX/étude/._study.json"] = b"\0"
        raw = {name: name.encode(encoding) for name in names} if encoding else {}
        stand_ins = {name: f"{rank}".ljust(len(raw[name]), "~") for rank, name in enumerate(raw)}
        for name, content in names.items():
            new.writestr(stand_ins.get(name, name), content)
    zipped = buffer.getvalue()
    for name, stand_in in stand_ins.items():
        zipped = zipped.replace(stand_in.encode(), raw[name])
    return zipped


@pytest.mark.parametrize(
    ("rename", "encoding"),
    [
        (lambda name: f"étude/{name}", None),
        (lambda name: unicodedata.normalize("NFD", f"étude/{name}"), None),
        (lambda name: unicodedata.normalize("NFD", name), "utf-8"),
        (lambda name: f"étude/{name}".replace("/", "\\"), "cp850"),
    ],
    ids=["in a folder", "decomposed", "by macOS", "by Windows"],
)
def test_a_study_that_was_unzipped_and_zipped_again(client, rename, encoding):
    page = Page.new(client, files=upload("Île d'Âre.csv", SITE)).sent(reference="Lisb5x7")
    page = page.answered("9 means no score")
    again = Page.new(
        client, files=(io.BytesIO(rezipped(page.saved().data, rename, encoding)), "a.zip")
    )
    assert (again.files, again.counts) == (page.files, page.counts)


def test_a_saved_study_holds_only_the_files_in_its_list(client):
    page = Page.new(client, files=upload("secret.csv", SITE)).sent(reference="Lisb5x7")
    page = page.sent(files=upload("other.csv", SITE)).clicked("Remove: secret.csv")
    page = page.sent(**{"replace-1": upload("last.csv", SITE)})
    archive = zipfile.ZipFile(io.BytesIO(page.saved().data))
    assert [name for name in archive.namelist() if "files/" in name] == ["files/last.csv"]
    assert not re.search(
        "secret|other.csv", "".join(archive.read(name).decode() for name in archive.namelist())
    )


def test_no_temporary_path_reaches_a_report_or_the_results(client, site):
    program = (
        'setwd("C:/fouille") | ref <- read.table("t.txt") | sit <- c(9, 5) | a0 <- 20 | ac <- 40'
    )
    page = Page.new(client, files=upload("p.R", program + " | bet <- c(1, 1) | ns <- 500"))
    assert "t.txt" in page.question
    texts = [page.text, (page := page.sent(files=upload("t.txt", "9 1 | 2 8"))).text]
    report = page.result()
    texts += [report.text, client.get(f"{HOME}{report.address}/results").text]
    Path("p.paleodem").write_bytes(page.saved().data)
    assert run("study p.paleodem --report r.html --out .") == 0
    texts += [Path(name).read_text("utf-8") for name in ("r.html", "résultats")]
    assert "C:/fouille" in texts[2]
    assert [
        text for text in texts if site.folder.name in text or re.search(r"paleodem-\w{16}", text)
    ] == []


@pytest.mark.parametrize(
    ("content", "wording"),
    [
        (by_hand()[:-30], "it is damaged"),
        (by_hand(format=3), "a later version"),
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
