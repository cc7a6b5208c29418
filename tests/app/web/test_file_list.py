"""A study is a list of files: nothing in it is replaced, lost or carried over unseen."""

import dataclasses
import io
import zipfile
from pathlib import Path

import books
import pytest
from forms import HOME, Page, upload
from results import run
from served import ROOT, SAMPLES

from paleodem_app.web import views

ADULTS = " | ".join(f"S{at};{'FM'[at % 2]};;{'ABCDE'[at % 5]}" for at in range(20))
INVENTORY = f"id;Sexe;Âge;Stade | {ADULTS} | T1;F;;9 | E1;F;5-9; | E2;M;juvenis;"
TABLE = "stage;20-39;40-59;60+ | I;25;9;2 | II;8;14;11 | III;1;6;19"
PAPER = "stage;n;mean;sd | 1;40;28;7 | 2;50;55;13"
PROGRAM = 'ref <- read.table("t.txt") | sit <- c(9, 5) | a0 <- 20 | ac <- 40 | bet <- c(1, 1)'


@pytest.fixture
def page(client):
    """An inventory with a missing code, children, and the women alone."""
    opened = Page.new(client, files=upload("a.csv", INVENTORY)).sent(reference="Lisb5x7")
    return opened.answered("9 means no score").role("Âge", "age").chose("Sexe", "M", "left out")


@pytest.fixture
def own_client(site):
    """A client of a page on which nothing has been done yet."""
    empty = {name: {} for name in ("studies", "previews", "runs", "notices", "latest", "saved")}
    stops = []
    fresh = dataclasses.replace(site, **empty, stop=lambda: stops.append(True))
    client = views.application(fresh).test_client()
    client.stops = stops
    return client


@pytest.mark.parametrize(
    ("path", "role"),
    [
        *((SAMPLES / name, "site") for name in ("inventory.xlsx", "traits.csv", "methods.csv")),
        *((SAMPLES / name, "site") for name in ("schleswig.csv", "tombes.csv")),
        (SAMPLES / "known.csv", "reference"),
        (SAMPLES / "mon_site.R", "program"),
        *(
            (ROOT / "reference_data" / name, "reference")
            for name in ("Lisb5x13.txt", "Spitalfields-summary.csv", "Teeth.json")
        ),
    ],
    ids=lambda value: getattr(value, "name", value),
)
def test_a_role_is_proposed_from_the_content(client, path, role):
    assert Page.new(client, files=upload(path)).files == [(path.name, role)]


def test_where_a_file_is_dropped_prevails_and_the_role_can_be_changed(client):
    page = Page.new(client, pasted="4, 5, 6").sent(site_file=upload("t.csv", TABLE))
    assert page.files == [("4, 5, 6", "site"), ("t.csv", "site")]
    assert page.sent(**{"role-1": "reference"}).counts == [4, 5, 6, 15]


def test_a_site_and_its_reference_can_come_at_once(client):
    files = [upload("t.csv", TABLE), upload("s.csv", "id;stage | a;I | b;III")]
    page = Page.new(client, files=files)
    assert (page.question, page.counts) == ("", [1, 0, 1, 2])


def test_a_file_of_the_same_name_is_a_correction_and_can_be_undone(page):
    corrected = page.sent(files=upload("A.csv", INVENTORY + " | T2;F;;9 | T3;F;;E"))
    assert "3 choices of yours were kept" in corrected.notices
    assert (corrected.files, corrected.question) == (page.files, "")
    assert (page.counts[-1], corrected.counts[-1], corrected.clicked("Undo").counts[-1]) == (
        10,
        11,
        10,
    )
    assert [name for name, _ in corrected.clicked("Keep both").files] == [
        "a.csv",
        "Lisb5x7",
        "2-A.csv",
    ]


def test_a_correction_under_another_name_keeps_the_choices_too(page):
    new = INVENTORY.replace("T1;F;;9", "T1;F;;A")
    added = page.sent(files=upload("a (1).csv", new))
    assert [role for _, role in added.files] == ["site", "reference", "site"]
    for replaced in (
        added.clicked('in the place of "a.csv"'),
        page.sent(**{"replace-0": upload("a (1).csv", new)}),
    ):
        assert (replaced.question, replaced.counts[-1]) == ("", 11)
        assert replaced.files == [("a (1).csv", "site"), ("Lisb5x7", "reference")]
        assert "no effect" not in replaced.text


def test_a_column_that_lost_its_heading_is_asked_about(page):
    renamed = page.sent(files=upload("a.csv", INVENTORY.replace("Âge", "Classe")))
    assert 'the column "Âge", and "a.csv" no longer has it' in renamed.question
    assert renamed.answered("Classe").table("Children")["5 to under 10 years"] == [1]
    assert "Children by" not in renamed.answered("it is gone").text


def test_a_new_value_in_a_selection_is_asked_about(page):
    corrected = page.sent(files=upload("a.csv", INVENTORY + " | T2;I;;A"))
    assert '"Sexe", which now has new values: “I”' in corrected.question
    assert corrected.answered("Leave").counts[-1] == 10
    assert corrected.answered("Keep").counts[-1] == 11


def test_a_second_site_takes_the_first_ones_choices_only_if_told_to(page):
    second = page.sent(files=upload("b.csv", INVENTORY.replace("Stade", "Stade sutures")))
    second = second.answered("keep that reference")
    assert 'Stade sutures, "9": missing · Âge: age · Sexe, "M": left out' in second.question
    alike = second.answered("in the same way")
    assert (alike.question, alike.table("Skeletons by stage")["total"]) == ("", [10, 10])
    own = second.answered("has its own").answered("9 means no score")
    assert "seems to hold the ages of children" in own.question
    own = own.answered("Do not use it")
    assert own.table("Skeletons by stage")["total"] == [10, 20]
    assert 'No column of "b.csv" has the role "age"' in own.text


def test_only_the_second_site_may_have_children(client):
    page = Page.new(client, files=upload("a.csv", "id;Stade | a;A | b;B")).sent(reference="Lisb5x7")
    page = page.sent(files=upload("b.csv", "id;Âge;Stade | a;;A | b;5-9; | c;5-9;"))
    assert page.clicked('Count the children by "Âge"').table("Children")["5 to under 10 years"] == [
        2
    ]


def test_one_workbook_may_be_both_the_site_and_the_reference(client):
    page = Page.new(client, site_file=upload("a.csv", "1;2;3")).sent(
        reference_file=upload("a.csv", TABLE)
    )
    assert (page.files, page.counts) == (
        [("a.csv", "site"), ("2-a.csv", "reference")],
        [1, 2, 3, 6],
    )


def test_a_file_that_is_set_aside_keeps_its_choices(page):
    aside = page.sent(files=upload("b.csv", "id;Stade | a;A"), **{"role-0": "spare"})
    assert aside.counts[-1] == 1
    back = aside.clicked("Remove: b.csv").sent(**{"role-0": "site"})
    assert back.answered("keep that reference").counts[-1] == 10


def test_what_concerns_a_file_goes_with_it(client):
    page = (
        Page.new(client, pasted="4, 5")
        .sent(reference_file=upload("t.csv", TABLE))
        .sent(stages="I+II, III")
    )
    assert page.counts == [4, 5, 9]
    other = page.clicked("Remove: t.csv").sent(reference="Lisb5x7")
    assert other.fields["stages"] == ""


def test_a_program_takes_no_setting_and_finds_a_table_given_before_it(client):
    page = Page.new(client, pasted="1, 2", reference_file=upload("t.txt", "9 1 | 2 8"))
    page = page.sent(draws="123", reduction="0.5", ages="20, 50").sent(files=upload("p.R", PROGRAM))
    assert (page.files, page.counts) == ([("p.R", "program"), ("t.txt", "table")], [9, 5, 14])
    assert [page.fields[name] for name in ("draws", "reduction", "ages", "seed")] == [""] * 4
    assert page.clicked("Undo").fields["draws"] == "123"


def test_typed_counts_and_tables_can_be_mended_and_stay_text(client):
    name = "<i>Smith</i> et al. 1990/91"
    page = Page.new(client, pasted="4, 5").sent(
        pasted_reference=PAPER.replace(" | ", "\n"), reference_name=name
    )
    assert page.files == [("4, 5", "site"), ("_i_Smith_-i_ et al. 1990-91", "reference")]
    mended = page.sent(**{"typed-0": "4, 6"})
    assert (mended.question, mended.files[0]) == ("", ("4, 6", "site"))
    assert "was left empty" in page.sent(**{"typed-1": " "}).notices


def test_a_refused_file_loses_nothing_else(page):
    refused = page.sent(files=upload("photo.csv", "%PDF-1.7"), draws="1234", run="1")
    assert "is a PDF document" in refused.notices
    assert (refused.files, refused.fields["draws"]) == (page.files, "1234")


def test_the_older_methods_set_the_children_aside_without_forgetting_them(client, page):
    compared = Page.at(client, "/key/new/compare")
    assert (compared.question, compared.counts) == ("", page.counts)
    assert Page.at(client, "/key/new/estimate").meaning("Âge") == "age"


def test_too_many_classes_for_the_older_methods_are_mended_by_a_click(client):
    page = Page.new(client, "compare", example="antibes")
    (advice,) = page.root.find(kind="suggestions")
    mended = page.sent(answer=advice.find("button")[0]["value"])
    assert 2 <= len(mended.fields["ages"].split(",")) <= 5
    assert not mended.root.find(kind="suggestions")


def test_an_audit_leads_on_to_an_estimate(own_client):
    audit = Page.new(own_client, "reference", files=upload(SAMPLES / "known.csv"))
    estimate = audit.sent(ages="18, 40, 60").result().clicked("Estimate ages with this")
    assert (estimate.files, estimate.fields["ages"]) == ([("known.csv", "reference")], "18, 40, 60")
    page = estimate.sent(pasted="1,2,3,4,5").answered("keep that reference")
    assert page.counts == [1, 2, 3, 4, 5, 15]


def test_the_start_page_adds_to_the_study_and_keeps_the_earlier_ones(own_client):
    first = Page.at(own_client, "/key/").sent(files=upload("a.csv", INVENTORY))
    both = Page.at(own_client, "/key/").sent(files=upload("b.csv", INVENTORY))
    assert both.files == [*first.files, ("b.csv", "site")]
    assert both.clicked("Start afresh").files == []
    home = Page.at(own_client, "/key/")
    assert home.sent(pasted="1, 2").files == [("1, 2", "site")]
    assert home.clicked("a.csv · b.csv").files == both.files


def test_quit_offers_to_save_what_is_not_saved(own_client):
    def quit_page():
        return Page(own_client, own_client.post(f"{HOME}/key/quit", data={"ask": "1"}))

    page = Page.new(own_client, files=upload("a.csv", INVENTORY))
    page.saved()
    page.sent(reference="Lisb5x7")
    asked = quit_page()
    assert ("is not saved" in asked.text, own_client.stops) == (True, [])
    Path("a.paleodem").write_bytes(
        own_client.get(HOME + asked.root.find("a", kind="save")[0]["href"]).data
    )
    assert Page.new(own_client, files=upload("a.paleodem")).files[1] == ("Lisb5x7", "reference")
    assert ("has stopped" in quit_page().text, own_client.stops) == (True, [True])


def test_every_page_links_back_to_a_running_job(own_client):
    waiting = Page.new(own_client, example="antibes").sent(draws="9000000", run="1")
    try:
        for path in ("", "guide", "new/estimate", "new/registers", "quit", "no-such-page"):
            links = Page.at(own_client, f"/key/{path}").root.find("a", kind="running")
            assert [link["href"] for link in links] == [waiting.address], path
    finally:
        own_client.post(f"{HOME}{waiting.address}/cancel")
    assert not Page.at(own_client, "/key/").root.find("a", kind="running")


def test_a_sex_that_is_left_out_is_offered_for_a_site_that_spells_it_otherwise(page):
    rows = " | ".join(f"{at};{['f', 'H', 'H?'][at % 3]};{'ABCDE'[at % 5]}" for at in range(30))
    second = page.sent(files=upload("b.csv", f"id;Genre;Stade | {rows}"), draws="1000")
    assert second.answered("in the same way").counts[-1] == 10
    whole = second.answered("has its own")
    assert "these were used whole: b.csv" in whole.text
    report = whole.result()
    assert 'skeletons with "a.csv: Sexe other than M / b.csv: everyone"' in report.text
    assert "Sexe" not in report.root.find("h1")[0].text


def test_unsexed_children_beside_the_women_alone_get_a_warning(page):
    warning = "the children who have no value there were all kept: 2"
    unsexed = INVENTORY.replace("E1;F", "E1;").replace("E2;M", "E2;")
    assert warning not in page.text
    assert warning in page.sent(files=upload("a.csv", unsexed)).answered("Keep them").text


def test_a_second_site_may_lack_a_method(client):
    rows = [f"{at};{'ABCDE'[at % 5]};{at % 2 + 1};{at // 6 + 1}" for at in range(12)]
    files = [
        upload("a.csv", " | ".join(["id;Sutures;x;y", *rows])),
        upload("x.csv", PAPER),
        upload("y.csv", PAPER),
    ]
    page = Page.new(client, files=files).sent(further="Lisb5x7")
    page = page.sent(files=upload("b.csv", "id;Sutures | a;A | b;E"))
    for method in "xy":
        page = page.picked(f'"b.csv" scored by "{method}.csv"', "none")
    assert not page.question
    assert "Set against x.csv: none" in page.text
    stopped = page.clicked("Remove: b.csv").role("Sutures", "not used")
    assert 'No column of the site goes with the “Reference” "Lisb5x7"' in stopped.question


def test_a_renamed_column_is_asked_about_before_the_sheet_of_notes(client):
    def book(heading):
        rows = [
            ["id", heading, "Stade"],
            *([at, "NS"[at % 2], "ABCDE"[at % 5]] for at in range(20)),
        ]
        return upload(books.save("xlsx", Notes=[["Fouille"]], Tombes=rows))

    page = (
        Page.new(client, files=book("Secteur")).sent(reference="Lisb5x7").role("Secteur", "group")
    )
    assert page.sent(files=book("Zone")).answered("Zone").table("Skeletons")["total"] == [10, 10]


def test_the_audit_opens_on_the_reference_in_hand_and_leads_back(own_client):
    page = Page.new(own_client, pasted="1,2,3,4,5").sent(
        reference_file=upload(SAMPLES / "known.csv")
    )
    page = page.sent(ages="18, 40, 60")
    audit = page.clicked("Audit a reference")
    assert (audit.files, audit.fields["ages"]) == ([("known.csv", "reference")], "18, 40, 60")
    back = audit.result().clicked("Estimate ages with this")
    assert (back.files, back.question, back.counts) == (page.files, "", page.counts)


def test_years_of_use_name_the_site_that_has_no_children(page):
    second = page.sent(pasted="1, 2, 3, 4, 5", site_name="Nef").answered("keep that reference")
    asked = second.sent(years_in_use="a.csv=100, Nef=100").question
    assert "Nef: “Years of use of the cemetery” gives the number of the living" in asked


def test_two_files_of_one_name_are_not_confused_by_a_correction(client):
    def site(count):
        return upload("a.csv", "id;Stade | " + " | ".join(f"{at};A" for at in range(count)))

    page = Page.new(client, files=[site(3), site(4)]).sent(reference="Lisb5x7").sent(files=site(5))
    assert page.table("Skeletons")["total"] == [3, 4]
    assert page.clicked('in the place of "2-a.csv"').table("Skeletons")["total"] == [3, 5]


def test_a_workbook_that_is_both_site_and_reference_is_corrected_as_both(client):
    def book(count):
        table = [["stage", "20-39", "40+"], ["I", count, 2], ["II", 3, 20]]
        graves = [["id", "stage"], *([f"S{at}", "I"] for at in range(count))]
        return upload(books.save("xlsx", Graves=graves, Table=table))

    data, name = book(10)
    page = Page.new(client, site_file=(io.BytesIO(data.getvalue()), name))
    page = page.sent(reference_file=(data, name)).sent(**{"sheet-0": "Graves", "sheet-1": "Table"})
    corrected = page.sent(files=book(12))
    assert corrected.counts == [12, 0, 12]
    assert "12" in corrected.root.find(id="file-1")[0].text


def test_a_codebook_goes_by_the_names_of_the_files_and_asks_about_new_values(client, capsys):
    def both(*names):
        return [upload(name, f"id;Sexe;Âge;Stade | {ADULTS} | T;M;;A") for name in names]

    page = Page.new(client, files=both("men.csv", "women.csv")).sent(reference="Lisb5x7")
    page = (
        page.chose("Sexe", "F", "left out")
        .answered("has its own")
        .chose("Sexe", "M", "left out", place=1)
    )
    archive = zipfile.ZipFile(io.BytesIO(page.saved().data))
    archive.extractall()
    swapped = Page.new(client, files=[*both("women.csv", "men.csv"), upload("codebook.csv")])
    assert swapped.sent(reference="Lisb5x7").answered("has its own").table("Skeletons")[
        "total"
    ] == [10, 11]
    command = "estimate --site files/women.csv --versus files/men.csv --reference Lisb5x7"
    assert run(f"{command} --codebook codebook.csv") == 2
    assert 'has this file as "site 2"' in capsys.readouterr().err
    later = upload("next.csv", "id;Sexe;Stade | a;Female;A | b;M;B")
    asked = (
        Page.new(client, files=later).sent(reference="Lisb5x7").sent(files=upload("codebook.csv"))
    )
    assert asked.counts[-1] == 2
    offer = asked.root.find(id="notices")[0].find("a")[0]["href"]
    assert Page.at(client, offer).answered("Leave them out").counts[-1] == 1


def test_a_meaning_is_recalled_once_the_reference_has_that_stage(client):
    page = Page.new(
        client, files=[upload("a.csv", "id;stage | a;I | b;II | c;IV"), upload("t.csv", TABLE)]
    )
    page = page.chose("stage", "IV", "stage III").sent(files=upload("t.csv", TABLE + " | IV;0;2;9"))
    assert 'the reference has a stage "IV"' in page.text
    assert page.clicked("Take it back").counts == [1, 1, 0, 1, 3]


def test_the_groups_of_a_site_that_is_no_longer_first_are_recalled(page):
    page = page.role("Sexe", "group").sent(pasted="1, 2, 3, 4, 5").answered("keep that reference")
    assert 'the column "Sexe" of "a.csv" forms none' in page.sent(answer="first=2").text


def test_a_change_made_during_a_run_is_found_from_its_report(own_client):
    page = Page.new(own_client, example="antibes").sent(draws="500")
    report = page.result()
    page.sent(ages="18, 50")
    assert (
        Page.at(own_client, report.address).clicked("Change a setting").fields["ages"] == "18, 50"
    )


def test_a_program_names_the_file_that_it_sources_and_lacks(client):
    page = Page.new(client, files=upload("main.R", 'source("settings.R")'))
    assert '"settings.R" was not found' in page.question
    page = page.sent(files=[upload("settings.R", PROGRAM), upload("t.txt", "9 1 | 2 8")])
    assert page.counts == [9, 5, 14]
    assert ("settings.R", "spare") in page.clicked("Remove: main.R").files
