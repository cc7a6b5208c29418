"""Tables of counts and their codebooks. Each expected count is copied from the table beside it."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from paleodem import DataWarning, InputError, Reference
from paleodem.core.language import setting
from paleodem.data.meanings import InStages
from paleodem.data.stages import Stages
from paleodem.reading import bundled, inputs
from paleodem.reading.drafting.draft import collecting
from paleodem.reading.drafting.telling import OpenQuestions
from paleodem.reading.files import sources
from paleodem.reading.files.sheet import find_table
from paleodem.reading.options import ReadOptions
from paleodem.reading.sites.site_tables import is_table_of_counts
from paleodem.reading.tables.saved import as_text

ROMAN = Reference(np.ones((3, 2)), stages=["I", "II", "III"])
PLAIN = Reference(np.ones((3, 2)))
TWO_SITES = "stage,North,South\nI,21,10\nII,14,8\nIII,12,6"
NORTH, SOUTH = [21, 14, 12], [10, 8, 6]
BY_AGE = "stage,20-39,40-59,60+\nI,25,9,2\nII,8,14,11\nIII,1,6,19"


def options_with(answers, given_as, **flags):
    if answers:
        rows = [f"{given_as},{answer}" for answer in answers]
        heading = ["file,about,column,value,meaning", "codebook,,,,1"]
        Path("codebook.csv").write_text("\n".join(heading + rows), encoding="utf-8")
    return ReadOptions.of(codebook="codebook.csv" if answers else None, **flags)


def sites(text, *answers, reference=ROMAN, **flags):
    Path("site.csv").write_text(text, encoding="utf-8")
    options = options_with(answers, "site", **flags)
    found = inputs.sites_of("site.csv", inputs.load_reference(reference), options)
    options.refuse_unused(site.account for site in found.values())
    return found


def counts(found):
    return {name: site.counts.tolist() for name, site in found.items()}


def first(found):
    return next(iter(found.values()))


def table(text, *answers):
    Path("table.csv").write_text(text, encoding="utf-8")
    return inputs.load_reference("table.csv", None, options_with(answers, "reference"))


def questions(read, *arguments, **keywords):
    with pytest.raises(OpenQuestions) as caught:
        read(*arguments, **keywords)
    return list(map(str, caught.value.questions))


def roles(data):
    return {name: column.role.meaning for name, column in data.account.codebook.columns.items()}


def is_table(text, *answers, reference="Lisb5x13", **flags):
    Path("site.csv").write_text(text, encoding="utf-8")
    stages = Stages.of(inputs.load_reference(reference))
    options = options_with(answers, "site", **flags)
    return sources.read(
        "site.csv",
        setting("site"),
        lambda grid: is_table_of_counts(find_table(grid), stages, options),
    )


def test_a_sites_codebook_has_its_rows_its_roles_and_its_labels():
    site = sites("stade;n;%;Remarque\nI;6;50;revu\n2;2;17;\nIII;3;25;\nindet;1;8;\nTotal;12;100;")[
        ""
    ]
    codebook = site.account.codebook
    assert site.counts.tolist() == [6, 2, 3]
    assert roles(site) == {"stade": "score", "n": "count", "%": "unused", "Remarque": "unused"}
    assert {line: entry.meaning for line, (_, entry) in codebook.rows.items()} == {6: "summary"}
    assert codebook.meanings("stade") == {
        "I": InStages(("I",)),
        "2": InStages(("II",)),
        "III": InStages(("III",)),
        "indet": "missing",
    }
    assert site.account.left_out == {"summary": 1, "no_score": 1}


def test_every_column_that_is_left_out_is_named():
    found = sites(
        ",stage,North,South,Total,% North,Remark\n"
        "1,I,21,10,31,44.7,seen\n2,II,14,8,22,29.8,\n3,III,12,6,18,25.5,"
    )
    assert counts(found) == {"North": NORTH, "South": SOUTH}
    assert not first(found).warnings
    assert list(map(str, first(found).account.choices)) == [
        "Columns left out: (1) (row numbers), Total (total), % North (shares, not counts), "
        "Remark (no counts)."
    ]


@pytest.mark.parametrize("name", ["East (50% excavated)", "East 50%", "Est fouillé à 50 %"])
def test_a_percentage_in_a_sites_name_does_not_make_shares_of_its_counts(name):
    found = sites(f"stage,North,{name}\nI,21,6\nII,14,13\nIII,12,3.5")
    assert counts(found) == {"North": NORTH, name: [6, 13, 3.5]}
    assert not first(found).warnings


@pytest.mark.parametrize("heading", ["%", "Zone 1 %", "% of all", "Pourcentage"])
def test_shares_beside_counts_are_left_out_without_a_warning(heading):
    site = sites(f"stage,Zone 1,{heading}\nI,21,45\nII,14,30\nIII,12,26")[""]
    assert (site.counts.tolist(), site.warnings) == (NORTH, ())


@pytest.mark.parametrize(("heading", "last"), [("East (% unknown)", 3), ("East (100%)", 81)])
def test_a_column_that_could_be_shares_or_counts_warns_until_the_codebook_says(heading, last):
    text = f"stage,North,{heading}\nI,21,6\nII,14,13\nIII,12,{last}"
    (warning,) = sites(text)[""].warnings
    assert f'"{heading}" was taken for percentages' in str(warning)
    assert not sites(text, f"role,{heading},,not used")[""].warnings
    assert counts(sites(text, f"role,{heading},,counts"))[heading] == [6, 13, last]


@pytest.mark.parametrize("corner", ["stage", "Phase", "Stade sutures"])
@pytest.mark.parametrize("names", ["1 2 3 4 5", "I II III IV V"])
def test_stage_numbers_label_several_sites_against_ranges(corner, names):
    rows = map(",".join, zip(names.split(), "98765", "12304", strict=True))
    found = sites("\n".join([f"{corner},North,South", *rows]), reference="Lisb5x13")
    assert counts(found) == {"North": [9, 8, 7, 6, 5], "South": [1, 2, 3, 0, 4]}
    assert not first(found).warnings


def test_a_table_that_lacks_a_stage_number_is_still_a_table():
    found = sites("stage,North,South\n1,9,1\n2,8,2\n3,7,3\n5,5,4", reference="Lisb5x13")
    assert counts(found) == {"North": [9, 8, 7, 0, 5], "South": [1, 2, 3, 0, 4]}
    assert "does not list stage D (21-28)" in str(first(found).warnings[0])


@pytest.mark.parametrize(
    ("heading", "scores"),
    [
        ("stage,x,y", "123"),
        ("stage,x,y", "31524"),
        ("stage,x,y", "11235"),
        ("coefficient,x,y", "12345"),
        ("score,x,y", "12345"),
        ("stage,femur,stature", "12345"),
        ("stage,depth (cm),x", "12345"),
        ("stage,grave,x", "12345"),
        ("stage,x,%", "12345"),
    ],
)
def test_a_short_list_of_skeletons_is_no_table(heading, scores):
    rows = [f"{score},{40 + rank},{17 * rank}" for rank, score in enumerate(scores)]
    assert not is_table("\n".join([heading, *rows]))


def test_score_kind_says_that_scores_number_the_stages():
    text = "score,North,South\n1,9,1\n2,8,2\n3,7,3\n4,6,0\n5,5,4"
    found = sites(text, reference="Lisb5x13", score_kind="stage")
    assert counts(found)["North"] == [9, 8, 7, 6, 5]


@pytest.mark.parametrize("role", ["identifier", "group", "covariate", "sexe"])
def test_a_codebook_that_describes_a_list_rules_out_a_table(role):
    assert is_table(TWO_SITES, reference=ROMAN)
    assert not is_table(TWO_SITES, f"role,South,,{role}", reference=ROMAN)


def test_a_codebook_with_several_columns_of_counts_makes_a_table():
    text = "stage,North,South\nyoung,21,10\nold,14,8"
    answers = ["role,North,,counts", "role,South,,counts"]
    answers += ["value,stage,young,stage I", "value,stage,old,II | III"]
    assert counts(sites(text, *answers)) == {"North": [21, 7, 7], "South": [10, 4, 4]}


def test_all_questions_come_at_once_and_the_codebook_answers_them():
    text = "stage,North,South\nI,2l,10\nII,14,\nIIl,12,6\nTotal,47,24"
    label, typo, empty = questions(sites, text)
    assert 'line 4: "IIl" is none of the stages' in label
    assert 'line 2: "2l" is not' in typo
    assert "line 3: a cell is empty" in empty
    assert '"South"' in empty
    answers = ["value,North,2l,21", "value,South,,number 8", "value,stage,IIl,stade III"]
    assert counts(sites(text, *answers)) == {"North": NORTH, "South": SOUTH}


@pytest.mark.parametrize(
    ("meaning", "wording"), [("missing", "cannot be missing"), ("-1", "is not a meaning")]
)
def test_a_bad_count_needs_a_number(meaning, wording):
    with pytest.raises(InputError, match=wording):
        sites(TWO_SITES.replace("14", "?"), f"value,North,?,{meaning}")


def test_a_codebook_can_correct_a_count_that_is_a_number():
    assert counts(sites(TWO_SITES, "value,South,8,18"))["South"] == [10, 18, 6]


def test_a_wrong_total_is_a_question_about_that_total():
    text = TWO_SITES + "\nTotal,47,25"
    (asked,) = questions(sites, text)
    assert "line 5: the total is given as 25, but the counts add up to 24" in asked
    assert counts(sites(text, "row,,Total,total or mean")) == {"North": NORTH, "South": SOUTH}


def test_a_site_named_like_a_total_counts_in_the_total():
    text = "stage,North,Somme,Total\nI,21,10,31\nII,14,8,22\nIII,12,6,18"
    assert counts(sites(text)) == {"North": NORTH, "Somme": SOUTH}


def test_a_codebook_leaves_out_a_column_or_a_row():
    site = sites(TWO_SITES.replace("8", "?"), "role,South,,not used")[""]
    assert site.counts.tolist() == NORTH
    assert "South (not selected)" in str(site.account.choices[0])
    for answer in ["row,,Mean,total or mean", "value,stage,Mean,left out"]:
        found = sites(TWO_SITES + "\nMean,15.7,8", answer)
        assert counts(found) == {"North": NORTH, "South": SOUTH}
        assert (first(found).account.rows_used, first(found).warnings) == (3, ())


def test_the_labels_of_stages_may_be_headings():
    text = "site,I,II,III,IIIb,NA\nNorth,21,14,10,2,5\nSouth,10,8,5,1,0"
    answers = ["role,site,,site", "scheme,IIIb,stage,stage III"]
    assert len(questions(sites, text, answers[0])) == 1
    found = sites(text, *answers)
    assert counts(found) == {"North": NORTH, "South": SOUTH}
    assert "counted under NA have no score" in str(first(found).warnings[0])


def test_a_missing_code_is_for_labels_and_never_for_counts():
    found = sites("stage,North,South\nI,9,10\nII,14,8\nIII,12,6\n9,3,3", missing=[9])
    assert counts(found) == {"North": [9, 14, 12], "South": SOUTH}


def test_labels_matched_by_order_warn_until_the_codebook_says():
    text = "stage,n\nold,12\nyoung,21\nmature,14"
    (warning,) = sites(text, reference=PLAIN)[""].warnings
    assert "in this order: old, young, mature" in str(warning)
    answers = ["value,stage,young,1", "value,stage,mature,2", "value,stage,old,3"]
    site = sites(text, *answers, reference=PLAIN)[""]
    assert (site.counts.tolist(), site.stages, site.warnings) == (NORTH, None, ())


def test_a_sheet_that_is_not_meant_leaves_no_draft():
    with pd.ExcelWriter("book.xlsx") as book:
        finds = {"Matière": ["fer", "verre", "os"], "Sacs": [3, 4, 5]}
        pd.DataFrame(finds).to_excel(book, sheet_name="Mobilier", index=False)
        site = {"stage": ["I", "II", "III"], "n": NORTH}
        pd.DataFrame(site).to_excel(book, sheet_name="Site", index=False)
    with collecting() as drafts:
        assert counts(inputs.sites_of("book.xlsx", ROMAN, ReadOptions())) == {"": NORTH}
    assert [list(codebook.columns) for codebook in drafts] == [["stage", "n"]]


def test_a_references_codebook_says_whether_its_rows_are_ages():
    assert roles(table(BY_AGE)) == {
        "stage": "score",
        **dict.fromkeys(["20-39", "40-59", "60+"], "count"),
    }
    assert roles(table("age,I,II\n20-39,25,8\n40+,9,14"))["age"] == "age"
    text = "x,20-39,40+\n20-24,9,3\n25-29,2,5"
    (asked,) = questions(table, text)
    assert "both the rows and the columns" in asked
    assert table(text, "role,x,,score").counts.tolist() == [[9, 3], [2, 5]]
    assert table(text, "role,x,,age").counts.tolist() == [[9, 2], [3, 5]]


def test_a_references_bad_counts_are_asked_at_once():
    text = BY_AGE.replace(",9,", ",-,").replace("19", "l9")
    assert len(questions(table, text)) == 2
    mended = table(text, "value,40-59,-,0", "value,60+,l9,19")
    assert mended.counts.tolist() == [[25, 0, 2], [8, 14, 11], [1, 6, 19]]


def test_a_codebook_leaves_out_a_references_column_of_unknown_age():
    reference = table("stage,20-39,40+,inconnu\nI,9,3,1\nII,2,5,1", "role,inconnu,,not used")
    assert (reference.counts.tolist(), reference.ages.tolist()) == ([[9, 3], [2, 5]], [20, 40])


def test_a_first_column_that_could_be_labels_is_a_question():
    text = "1 9 3\n2 5 4\n3 1 1\n4 0 7"
    assert len(questions(table, text)) == 1
    assert table(text, "role,(1),,score").counts[0].tolist() == [9, 3]
    assert table(text, "role,(1),,counts").counts[0].tolist() == [1, 9, 3]


def test_an_unlabelled_total_is_doubtful_until_the_codebook_says():
    text = "25 9 2\n8 14 11\n1 6 19\n34 29 32"
    (warning,) = table(text).warnings
    assert isinstance(warning, DataWarning)
    kept = table(text, "row,,34,individual")
    assert (len(kept.counts), kept.warnings) == (4, ())


def test_a_saved_table_has_a_codebook_too():
    text = as_text(Reference([[9, 3], [2, 5], [1, 7]], ages=[20, 40], stages=["a", "b", "c"]))
    assert roles(table(text)) == {"(1)": "score", "20-39": "count", "40+": "count"}
    shorter = table(text, "row,,b,title or note")
    assert (shorter.counts.tolist(), shorter.stages) == ([[9, 3], [1, 7]], ("a", "c"))


def test_bundled_tables_leave_no_draft():
    with collecting() as drafts:
        assert bundled.references.__wrapped__()
    assert not drafts
