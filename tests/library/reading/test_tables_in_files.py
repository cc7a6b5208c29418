"""The table that is found in a file: its columns, the rows set aside, and blank sheets."""

import csv
import gc
import io
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from results import run

import paleodem
from paleodem.core.language import setting
from paleodem.reading.files import sources, splitting, text
from paleodem.reading.files.sheet import find_table


def table(content):
    Path("s.csv").write_text(content, encoding="utf-8")
    return sources.read("s.csv", setting("site"), find_table)


@given(
    st.lists(st.text(" \t;,\\'\"a1é", max_size=8), min_size=1, max_size=5), st.sampled_from(";,\t")
)
def test_lines_are_cut_as_the_csv_module_cuts_them(lines, separator):
    file = io.StringIO("\n".join(lines))
    try:
        rows = list(csv.reader(file, delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        return
    found = [cells for _, cells, _ in splitting.split(lines, separator)[0] if cells]
    assert found == [[" ".join(cell.split()) for cell in row] for row in rows if row]


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ("é\r\nb\rc\r\r\nd\r\re\u2028f\u2029", "é\nb\nc\nd\n\ne\nf\n"),
        ("\x1b[1;31m12\x1b[0m\t\x7f\x85\u200b³", "12\t³"),
        ("\uff11\uff0e\uff15 ans", "1.5 ans"),
    ],
)
def test_line_ends_debris_and_wide_digits_are_mended(written, expected):
    assert text.decoded(written.encode()) == expected


def test_columns_and_tallies_follow_the_rows():
    sheet = table("id;stade;sexe\nT1;II;F\nT2;;F\nT3;II\nT4;I;M\n")
    assert sheet.column(1) == ["II", "", "II", "I"]
    assert sheet.column(-1) == ["F", "F", "", "M"]
    assert list(sheet.tally(1).items()) == [("II", 2), ("I", 1)]
    sheet.column(1).clear()
    assert sheet.column(1) == ["II", "", "II", "I"]
    assert sheet.with_rows(sheet.rows[::-1]).column(0) == ["T4", "T3", "T2", "T1"]
    assert replace(sheet, rows=sheet.rows[:2]).tally(1) == {"II": 1}
    assert sheet.with_columns([2, 0]).tally(0) == {"F": 2, "M": 1}
    with pytest.raises(IndexError):
        sheet.column(3)


def test_the_collector_runs_again_after_a_file_is_read_or_refused():
    table("id;stade\nT1;II\n")
    with pytest.raises(paleodem.InputError, match="cannot be read"):
        table("id;stade\nT1;" + "I" * 200_000)
    assert gc.isenabled()


def test_titles_and_notes_are_set_aside_in_order_and_unpadded():
    sheet = table(
        "Nécropole du Bois\nid;pubis;crâne\n;(n);(n)\nT1;1;2\nscores;[1 | 2];[1 | 2]\nT2;2;2\n"
        "# revu\nT3;1;1\nSource : rapport de fouille\nNB : 9 = non observable;\n"
    )
    assert [(row.number, row.cells) for row in sheet.set_aside] == [
        (1, ["Nécropole du Bois"]),
        (5, ["scores", "[1 | 2]", "[1 | 2]"]),
        (9, ["Source : rapport de fouille"]),
        (10, ["NB : 9 = non observable", ""]),
    ]
    # Titles are not counted as notes, and comments are.
    assert sheet.notes == 4
    assert sheet.with_rows(sheet.rows[:1]).set_aside == sheet.set_aside


@pytest.mark.parametrize(
    ("content", "lines"),
    [
        ("id;stade\nT1;1\nT2;2\n", []),
        ("Nécropole du Bois\nT1;1\nT2;2\nT3;2\n", [1]),
        ("Nécropole du Bois;;\nid;Pubis;\n;G;D\nT1;1;2\nT2;2;2\nT3;1;1\n", [1]),
    ],
)
def test_no_row_of_headings_is_set_aside(content, lines):
    assert [row.number for row in table(content).set_aside] == lines


@pytest.mark.parametrize("name", ["TA3", "Coimbra", "Teeth"])
@pytest.mark.parametrize("code", ["en", "fr"])
def test_a_scoring_sheet_given_unfilled_is_called_blank(name, code):
    assert run(f"reference {name} --sheet s.csv --lang {code}") == 0
    sheet = pd.read_csv("s.csv", sep=";" if code == "fr" else ",")
    sheet.to_excel("s.xlsx", index=False)
    sheet[:0].to_excel("headings.xlsx", index=False)
    for site in ("s.csv", "s.xlsx", "headings.xlsx", sheet, sheet[:0]):
        with pytest.raises(paleodem.InputError, match=r"is blank.*Fill it in"):
            paleodem.estimate_traits(site, name)


@pytest.mark.parametrize(
    "content",
    [
        "id;stade\n",
        "id stade\n",
        "Stade\n",
        "id,sex,stage\n,,\n,,\n",
        "Nécropole du Bois\nid;stade;sexe\n",
        "id;âge\n;(ans)\n",
        "stade;20-39;40+\n",
        "truc;machin\n",
    ],
)
def test_headings_without_rows_are_called_blank(content):
    Path("s.csv").write_text(content, encoding="utf-8")
    with pytest.raises(paleodem.InputError, match="is blank"):
        paleodem.read_sites("s.csv", "Lisb5x13")
    with pytest.raises(paleodem.InputError, match="is blank"):
        paleodem.read_reference("s.csv")


@pytest.mark.parametrize(
    "content", ["3;4;5;6;7\n", "n;3;4;5;6;7\n", "Tombe;B\n", "T1;adulte\n", "3\n4\nSite;ancien\n"]
)
def test_a_few_data_without_headings_are_not_blank(content):
    assert table(content).rows


def test_a_blank_sheet_of_a_workbook_is_passed_over():
    with pd.ExcelWriter("s.xlsx") as book:
        pd.DataFrame(columns=["id", "stade"]).to_excel(book, sheet_name="Modèle", index=False)
        filled = pd.DataFrame({"id": ["T1", "T2"], "stade": ["A", "C"]})
        filled.to_excel(book, sheet_name="Site", index=False)
    assert paleodem.read_sites("s.xlsx", "Lisb5x13")[""].counts.tolist() == [1, 0, 1, 0, 0]
