"""`paleodem codebook`, the editing of its file, and `--codebook`."""

import csv
import json
import shutil
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from files_read import written
from results import printed, run
from served import ROOT, SAMPLES

import paleodem

pytestmark = pytest.mark.filterwarnings("ignore::paleodem.PaleodemWarning")
QUICK = "--draws 200 --seed 1 --json"
SITE = "--site list.csv --reference Lisb5x13"
ROWS = [f"S{rank};{rank % 5 + 1};{'FM'[rank % 2]};{rank % 3}" for rank in range(20)]


def inventory(*more):
    return written(" | ".join(["id;Stade;Sexe;Lot", *ROWS, *more]))


def edit(changes, path="codebook.csv", separator=","):
    """`changes` gives the new meaning by (column, value), as the file writes them."""
    with Path(path).open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.reader(file, delimiter=separator))
    for (column, value), meaning in changes.items():
        (row,) = [
            row for row in rows if [cell.strip("“”«» ") for cell in row[2:4]] == [column, value]
        ]
        row[5] = meaning
    # As a spreadsheet on Windows saves it.
    with Path(path).open("w", encoding="cp1252", newline="") as file:
        csv.writer(file, delimiter=";").writerows(rows)


def estimated(capsys, flags):
    capsys.readouterr()
    return json.loads(printed(capsys, f"estimate {flags} {QUICK}"))


def refusal(capsys, flags):
    capsys.readouterr()
    assert run(f"estimate {flags} {QUICK}") == 2
    return capsys.readouterr().err


def values(output, column):
    (entry,) = [own for own in output["reading"][0]["codebook"] if own["column"] == column]
    return {own["value"]: (own["count"], own["meaning"], own["basis"]) for own in entry["values"]}


def test_questions_are_rows_of_the_file_and_their_answers_are_given(capsys):
    inventory("T1;2,3;F;1", "T2;9;M;1", "T3;4?;M;1", "Moyenne;3;;")
    assert "Open questions: 2." in printed(capsys, f"codebook {SITE}")
    assert "Questions to answer: 2." in refusal(capsys, f"{SITE} --codebook codebook.csv")
    edit({("Stade", "2,3"): "2/3", ("Stade", "9"): "missing"})
    output = estimated(capsys, f"{SITE} --codebook codebook.csv")
    assert output["site"]["counts"] == [4, 4.5, 4.5, 5, 4]
    assert (
        values(output, "Stade").items()
        >= {
            "1": (4, "stage A (0-4)", "certain"),
            "2,3": (1, "stage B (5-13) | C (14-20)", "given"),
            "9": (1, "missing", "given"),
            "4?": (1, "stage D (21-28)", "assumed"),
        }.items()
    )
    (account,) = output["reading"]
    assert [(row["line"], row["meaning"]) for row in account["codebook_rows"]] == [
        (25, "total or mean")
    ]
    assert [own["role"] for own in account["codebook"]] == ["id", "score", "sex", "unused"]


@pytest.mark.parametrize("code", ["en", "fr"])
@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@pytest.mark.parametrize(
    ("data", "reading"),
    [
        (
            "--site inventory.xlsx --reference Lisb5x7",
            "--age-range Âge --missing 9 --select Sexe!=M --age-words périnatal=0-2mois",
        ),
        (
            "--site tombes.csv --reference Lisb5x13",
            "--missing 9,juv --sides left --group Période --merge-values Sexe=F+F?",
        ),
        ("--site schleswig.csv", "--age-range age"),
        ("--site 3,5,8 --reference known.csv --ages 19,40,60", "--column PSY01"),
        ("--site 2,5,12,16,14,10,6 --reference Spitalfields-summary.csv", ""),
        ("--site 6,2,4,5,3,9,8 --reference Lisb7x7F.txt", ""),
    ],
)
def test_an_unedited_codebook_replaces_the_flags_of_reading(capsys, data, reading, suffix, code):
    shutil.copytree(SAMPLES, ".", dirs_exist_ok=True)
    for name in ("Spitalfields-summary.csv", "Lisb7x7F.txt"):
        shutil.copy(ROOT / "reference_data" / name, ".")
    printed(capsys, f"codebook {data} {reading} --out book.{suffix} --lang {code}")
    by_flags, by_book = (
        estimated(capsys, f"{data} {how}") for how in (reading, f"--codebook book.{suffix}")
    )
    assert len(by_book.pop("warnings")) == len(by_flags.pop("warnings"))
    for output in (by_flags, by_book):
        del output["reading"]
        for group in output.get("sites", {}).values():
            group.pop("warnings", None)
    assert by_book == by_flags


def test_a_covariate_keeps_its_baseline_and_its_timing(capsys):
    inventory()
    printed(capsys, f"codebook {SITE} --covariates Lot=2,Lot=acquired,Sexe=M")
    lot, sex = sorted(
        paleodem.read_sites("list.csv", "Lisb5x13", codebook="codebook.csv")[""].covariates,
        key=lambda own: own.name,
    )
    assert (lot.levels, lot.timing, sex.levels) == (("2", "0", "1"), "acquired", ("M", "F"))


def test_a_changed_scheme_redrafts_the_values_that_were_not_edited(capsys):
    inventory()
    printed(capsys, f"codebook {SITE} --lang fr")
    edit({("Stade", "échelle"): "coefficient", ("Stade", "1"): "stade E"}, separator=";")
    assert estimated(capsys, f"{SITE} --codebook codebook.csv")["site"]["counts"] == [
        12,
        4,
        0,
        0,
        4,
    ]


def test_a_role_and_a_value_left_out(capsys):
    inventory()
    printed(capsys, f"codebook {SITE}")
    edit({("Lot", ""): "group", ("Sexe", "M"): "left out"})
    output = estimated(capsys, f"{SITE} --codebook codebook.csv")
    sizes = {name: sum(own["site"]["counts"]) for name, own in output["sites"].items()}
    assert sizes == {"0": 4, "2": 3, "1": 3}


def test_a_row_is_left_out_by_its_identifier():
    book = pd.DataFrame(
        [["codebook", "format", "", "", "1"], ["site", "row", "", "S0", "left out"]],
        columns=["file", "about", "column", "value", "meaning"],
    )
    (site,) = paleodem.read_sites(inventory(), "Lisb5x13", codebook=book).values()
    assert (site.counts.tolist(), site.account.left_out) == ([3, 4, 4, 4, 4], {"not_selected": 1})


def test_next_seasons_new_values_are_new_questions(capsys):
    inventory("T1;9;F;1")
    printed(capsys, f"codebook {SITE} --missing 9 --group Lot")
    inventory("T1;9;F;1", "T2;9;F;2", "T3;2/3;F;2")
    assert len(estimated(capsys, f"{SITE} --codebook codebook.csv")["sites"]) == 3
    inventory("T1;9;F;1", "T2;3?;F;2", "T3;2;F;7")
    asked = refusal(capsys, f"{SITE} --codebook codebook.csv")
    assert [text.split('"')[-2] for text in asked.split(" is not in the codebook")[:-1]] == [
        "3?",
        "7",
    ]


def test_last_seasons_meaning_holds_with_a_warning(capsys):
    written("id;age | a;child | b;infant | c;20-39")
    printed(capsys, "codebook --site list.csv --age-range age")
    written("id;age | a;child | c;20-39")
    with pytest.warns(paleodem.DataWarning, match="the codebook's meaning was kept"):
        (site,) = paleodem.read_sites("list.csv", None, codebook="codebook.csv").values()
    assert (site.ranges.lower[0], site.ranges.upper[0]) == (3, 12)


def teeth(heading, *rows):
    return written(" | ".join([f"id;{heading}", *(f"E{n};{row}" for n, row in enumerate(rows))]))


def test_universal_numbers_and_fourteen_stages_give_the_ages_of_the_same_teeth(capsys):
    flags = "--site list.csv --reference Teeth"
    teeth("37;36;35;46;11", "5;9;7;9;13", "7;10;7;11;13")
    expected = estimated(capsys, flags)["mean"]
    teeth("18;19;20;30;8", "5;10;8;10;14", "7;11;8;12;14")
    assert "Open questions: 2." in printed(capsys, f"codebook {flags}")
    edit(
        {
            ("", "numbering of the teeth"): "Universal",
            ("", "stages of the teeth"): "Moorrees, 14 stages",
        }
    )
    assert estimated(capsys, f"{flags} --codebook codebook.csv")["mean"] == expected


def test_demirjians_stages_are_asked_about_and_never_converted(capsys):
    flags = "--site list.csv --reference Teeth"
    teeth("31;33;36;37", "8;6;8;4", "8;8;8;7", "7;5;6;3")
    assert "Demirjian's 8 as well as Moorrees' 13" in refusal(capsys, flags)
    printed(capsys, f"codebook {flags}")
    edit({("", "stages of the teeth"): "Demirjian, 8 stages"})
    assert "cannot be turned into" in refusal(capsys, f"{flags} --codebook codebook.csv")


def test_a_registers_column_and_a_date_are_mended(capsys):
    written("Naissance;Mariage;Mort | 1700.5;1725.5;1760.25 | 1701.5;1726.5;illisible")
    assert "Open questions: 2." in printed(capsys, "codebook --register list.csv")
    edit({("Mort", ""): "date of death", ("Mort", "illisible"): "1770.5"})
    register = paleodem.registers.read("list.csv", codebook="codebook.csv")
    assert register.death_min.tolist() == [1760.25, 1770.5]


def test_a_site_can_be_drafted_before_its_reference_is_chosen(capsys):
    inventory("T1;9;F;1")
    printed(capsys, "codebook --site list.csv")
    edit({("Stade", "9"): "missing"})
    assert estimated(capsys, f"{SITE} --codebook codebook.csv")["site"]["counts"] == [4] * 5


@pytest.mark.parametrize(
    ("changes", "wording"),
    [
        ({("Stade", "1"): "stage 8"}, 'line 6: "stage 8" is not a meaning that this can have'),
        ({("Lot", ""): "date of birth"}, '"date of birth" cannot be applied here'),
        ({("Lot", ""): "gruop"}, '"gruop" cannot be applied here'),
        ({("", ""): "2"}, "saved by a later version"),
    ],
)
def test_an_entry_that_cannot_serve_is_refused(capsys, changes, wording):
    inventory()
    printed(capsys, f"codebook {SITE}")
    edit(changes)
    assert wording in refusal(capsys, f"{SITE} --codebook codebook.csv")


def test_a_codebook_that_cannot_serve_is_refused(capsys):
    inventory()
    printed(capsys, f"codebook {SITE} --covariates Sexe")
    assert "is not a codebook" in refusal(capsys, f"{SITE} --codebook list.csv")
    assert "`--codebook` applies to a file" in refusal(
        capsys, "--site antibes --codebook codebook.csv"
    )
    assert run(f"compare {SITE} --codebook codebook.csv") == 2
    assert "or a covariate" in capsys.readouterr().err


def test_no_work_is_overwritten(capsys):
    inventory("T1;9;F;1")
    for _ in range(2):
        printed(capsys, f"codebook {SITE}")
    edit({("Stade", "9"): "missing"})
    edited = Path("codebook.csv").read_bytes()
    for flags in ("", "--codebook codebook.csv", "--out list.csv"):
        assert run(f"codebook {SITE} {flags}") == 2
    assert Path("codebook.csv").read_bytes() == edited
    assert "questions: 0" in printed(
        capsys, f"codebook {SITE} --codebook codebook.csv --out new.csv"
    )


def test_a_users_text_stays_text(capsys):
    written("id;=Stade;Lot | a;I;=1+1 | b;II;5-9 | c;II;<b>x</b>")
    flags = f"{SITE} --column =Stade --group Lot"
    for name in ("book.csv", "book.xlsx"):
        printed(capsys, f"codebook {flags} --out {name}")
    cells = [cell for row in openpyxl.load_workbook("book.xlsx").active.values for cell in row]
    cells += [
        cell for row in csv.reader(Path("book.csv").read_text("utf-8").splitlines()) for cell in row
    ]
    assert "“=1+1”" in cells
    assert [cell for cell in cells if cell and cell.startswith(("=", "5-9"))] == []
    estimated(capsys, f"{flags} --report r.html")
    appendix = Path("r.html").read_text("utf-8").partition('id="codebook"')[2]
    assert "“&lt;b&gt;x&lt;/b&gt;”" in appendix


@pytest.mark.parametrize("name", ["format-1-en.csv", "format-1-fr.csv"])
def test_a_stored_codebook_of_format_1_keeps_its_meaning(name):
    """The two files were written by `paleodem codebook`, and then their questions answered."""
    folder = ROOT / "tests/release/codebooks"
    found = paleodem.read_sites(folder / "site.csv", "Lisb5x13", codebook=folder / name)
    (site,) = found.values()
    assert (list(found), site.counts.tolist()) == (["nef"], [1, 1.5, 0.5, 1, 1])
    assert (site.ranges.lower.tolist(), site.ranges.upper.tolist()) == ([0.5, 12], [19 / 12, 20])
    assert site.covariates[0].levels == ("absent", "présent")


def test_answers_on_a_renamed_column_are_not_lost_in_silence(capsys):
    inventory()
    printed(capsys, f"codebook {SITE}")
    edit({("Stade", "5"): "stage 4"})
    written(" | ".join(["id;Stade sutures;Sexe;Lot", *ROWS]))
    assert 'no column "Stade", and the codebook does not describe "Stade sutures"' in refusal(
        capsys, f"{SITE} --codebook codebook.csv"
    )


@pytest.mark.parametrize("entry", ["row,,S 3,left out", "value,Stade,V,missing"])
def test_an_added_entry_that_matches_nothing_gets_a_warning(capsys, entry):
    inventory()
    written(f"file,about,column,value,meaning | codebook,,,,1 | site,{entry}", "book.csv")
    (warning,) = estimated(capsys, f"{SITE} --codebook book.csv")["warnings"][:1]
    assert "was not found in the file" in str(warning)


def test_a_row_left_out_by_its_identifier_stays_out_once_it_is_corrected(capsys):
    inventory("T1;3;F;1")
    written("file,about,column,value,meaning | codebook,,,,1 | site,row,,T1,exclu", "book.csv")
    printed(capsys, f"codebook {SITE} --codebook book.csv")
    inventory("T1;3;M;1")
    assert estimated(capsys, f"{SITE} --codebook codebook.csv")["site"]["counts"] == [4] * 5


def test_a_renamed_group_takes_its_other_spellings_and_a_reply_is_no_name(capsys):
    places = ["Médiéval"] * 12 + ["medieval", "Médévial"] + ["Antique"] * 6
    written(" | ".join(["id;Stade;Lieu", *(f"S{n};I;{place}" for n, place in enumerate(places))]))
    printed(capsys, f"codebook {SITE} --group Lieu")
    edit({("Lieu", "Médiéval"): "Moyen Âge", ("Lieu", "Médévial"): "oui"})
    assert '"oui" is not a meaning' in refusal(capsys, f"{SITE} --codebook codebook.csv")
    text = Path("codebook.csv").read_text("cp1252")
    Path("codebook.csv").write_text(text.replace(";oui;", ";Moyen Âge;"), "cp1252")
    found = paleodem.read_sites("list.csv", "Lisb5x13", codebook="codebook.csv")
    assert {name: own.counts.sum() for name, own in found.items()} == {
        "Moyen Âge": 14,
        "Antique": 6,
    }


def test_a_registers_codebook_keeps_its_graves_and_its_codes(capsys):
    written("Sépulture,marriage,birth,death | 1,1720,1695,1760 | 2,1730,0,0 | 3,1725,1700,1770")
    printed(capsys, "codebook --register list.csv --missing 0")
    register = paleodem.registers.read("list.csv", codebook="codebook.csv", drop_impossible=True)
    assert register.people == ("1", "2", "3")


@pytest.mark.parametrize("role", ["not used", "identifier", "score", "upper age"])
def test_a_role_that_takes_the_ages_away_is_refused(role):
    written("age,stage | 25,1 | 30,2 | 50,2 | 60,1")
    written(
        f"file,about,column,value,meaning | codebook,,,,1 | reference,role,age,,{role}", "book.csv"
    )
    with pytest.raises(paleodem.InputError):
        paleodem.read_reference("list.csv", [20, 40], codebook="book.csv")
