from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import paleodem
from paleodem import DataWarning, InputError, Reference, Site, read_sites
from paleodem.core.labels import natural_order
from paleodem.reading import inputs

TABLE = [[25, 9], [8, 14], [1, 6]]
RANGES = Reference(TABLE, stages=["A (0-4)", "B (5-13)", "C (14-40)"])
ROMAN = Reference(TABLE, stages=["I", "II", "III"])
PLAIN = Reference(TABLE)


def read(text, reference, **options):
    Path("site.csv").write_text(text, encoding="utf-8")
    found = read_sites("site.csv", reference, **options)
    return {name: site.counts.tolist() for name, site in found.items()}


@pytest.mark.parametrize(
    ("text", "reference"),
    [
        ("6 2.5 4", PLAIN),
        ("6,2.5,4\n", PLAIN),
        ("6;2,5;4", PLAIN),
        ("6\n2,5\n4\n", PLAIN),
        ("effectif\n6\n2,5\n4\n12,5\n", PLAIN),
        ("Antibes 6 2.5 4", PLAIN),
        ('"x"\n"1" 6\n"2" 2.5\n"3" 4\n', RANGES),
        ("3 4\n1 6\n2 2.5", PLAIN),
        ("III 4\nI 6\nII 2,5", ROMAN),
        ("stade;effectif\n3;4\n1;6\n2;2,5\nTotal;12,5", ROMAN),
        ("count,stage\n4,Stade III\n6,stade i\n2.5,II", ROMAN),
        ("Mon site\n\nstage,count,%\n14-40,4,32\n0-4,6,48\n5–13,2.5,20\n", RANGES),
        ("stage\tLisieux\nC\t4\nA\t6\nB\t2,5", RANGES),
        ("III;I;II;Total\n4;6;2,5;12,5", ROMAN),
        ("site;0-4;5-13;14-40\nAntibes;6;2,5;4", RANGES),
        ("stade;sexe;n\nI;F;4\nI;M;2\nII;F;2,5\nIII;M;4", ROMAN),
    ],
)
def test_counts_as_people_save_them(text, reference):
    assert read(text, reference) == {"": [6, 2.5, 4]}


@pytest.mark.parametrize(
    ("text", "reference", "counts"),
    [
        ("tombe;stade\n1;I\n2;III\n3;II/III\n4;i\n5;I-III", ROMAN, [7 / 3, 5 / 6, 11 / 6]),
        ("N;Stade\n1;I\n2;III\n3;I\n4;II ou III", ROMAN, [2, 0.5, 1.5]),
        ("#;Stade\n#1;1\n#2;3\n#3;2,5", ROMAN, [1, 0.5, 1.5]),
        ("stade\n1\n3\n3", PLAIN, [1, 0, 2]),
        ("id,stage\n1,3\n2,3\n3,1", PLAIN, [1, 0, 2]),
        ("coefficient\n0\n4\n5\n13\n14\n40\n4,5", RANGES, [2.5, 2.5, 2]),
        ("coefficient\n4,3\n4,7\n12,25\n13,6\n39,9", RANGES, [1, 2, 2]),
        ("id;coefficient\n1;1,3\n2;3,8\n3;0,45\n4;0\n5;2", RANGES, [1.5, 1.5, 2]),
        ("id;sutures\n1;1,33\n2;0,2", RANGES, [1, 1, 0]),
        ("Sépulture;Âge;Coefficient;Stade\nS1;30;2;A\nS2;45;20;C\nS3;60;9;B", RANGES, None),
        ('id,score,remark\nS1,3,"broken,\nrestored"\nS2,30,\nTotal,,\n', RANGES, [1, 0, 1]),
    ],
)
@pytest.mark.filterwarnings("ignore:.*were read from the column")
def test_one_row_a_skeleton(text, reference, counts):
    assert read(text, reference)[""] == pytest.approx(counts or [1, 1, 1])


@pytest.mark.parametrize(
    "text",
    ["I\nIII\nI\nII\n", "S1 I\nS2 III\nS3 I\nS4 II\n", "nom;fémur\nS1;I\nS2;III\nS3;I\nS4;II"],
)
def test_scores_without_a_telling_heading_are_found_and_the_choice_is_said(text):
    with pytest.warns(DataWarning, match="were read from the column"):
        assert read(text, ROMAN) == {"": [2, 1, 1]}


SKELETONS = (
    "Tombe;Période;Sexe;Coefficient\n"
    "S1;GR;F;3\nS2;Méro;F;NA\nS3;méro;M;20\nS4;GR;M;7\nS5;;F;1\nS6;Méro;F;\n"
)


def test_missing_scores_are_counted_and_groups_make_several_sites():
    with pytest.warns(DataWarning, match="2 rows have no score|in none of its groups") as caught:
        assert read(SKELETONS, RANGES, group="periode") == {"GR": [1, 1, 0], "Méro": [0, 0, 1]}
    assert len(caught) == 2
    assert read(SKELETONS, RANGES, select={"Période": "gr", "sexe": "M"}) == {"": [0, 1, 0]}
    with pytest.warns(DataWarning, match="2 rows have no score"):
        posterior = paleodem.estimate("site.csv", RANGES, prior="uniform", draws=1000)
    assert (posterior.site.counts.tolist(), len(posterior.warnings)) == ([2, 1, 1], 1)


def test_a_data_frame_of_skeletons():
    people = pd.DataFrame({"sex": list("FMFF"), "stage": [1, 3, np.nan, 3]})
    with pytest.warns(DataWarning, match="1 row has"):
        assert read_sites(people[people.sex == "F"], PLAIN)[""].counts.tolist() == [1, 0, 1]


@pytest.mark.parametrize(
    "text", ["stade;GR;M\nI;1;4\nII;2;5\nIII;3;6", ";I;II;III\nGR;1;2;3\nM;4;5;6"]
)
def test_several_sites_in_one_table(text):
    assert read(text, ROMAN) == {"GR": [1, 2, 3], "M": [4, 5, 6]}
    assert read(text, ROMAN, column="m") == {"M": [4, 5, 6]}
    with pytest.raises(InputError, match=r"several sites \(GR, M\)"):
        paleodem.estimate("site.csv", ROMAN)


@pytest.mark.parametrize(
    ("text", "reference", "wording"),
    [
        ("6 2", PLAIN, "has 2 counts but"),
        ("6\n2\nx\n", PLAIN, 'line 3: "x"'),
        ("stage;count\n0-4;6\n05-juil;2\n14-40;4", RANGES, "line 3: a spreadsheet turned"),
        ("id;stade\n1;I\n2;03-avr\n3;I\n4;I", ROMAN, "line 3: a spreadsheet turned"),
        ("stage;count\n0-4;6\n5-7;2\n8-40;4", RANGES, "not those of `reference`"),
        ("stage;count\nI;6\nII;\nIII;4", ROMAN, "line 3: a cell is empty"),
        ("stage;count\nI;6\nII;2\nII;4", ROMAN, '"II" appears more than once'),
        ("stage;count\nI;6\nII;2\nIII;4\nTotal;13", ROMAN, "the total is given as 13"),
        ("id;stade\n1;I\n2;IV\n3;II", ROMAN, 'line 3: "IV" is none of the stages'),
        ("id;coefficient\n1;12\n2;41", RANGES, 'line 3: "41" is none of the stages'),
        ("id;coefficient\n1;12\n2;30", PLAIN, "none of the stages"),
        ("id;score\n1;1\n2;3\n3;2\n4;2", RANGES, "stage numbers or raw coefficients"),
        ("id;stade G;stade D\n1;I;II\n2;I;I", ROMAN, "not clear which column.*stade G, stade D"),
        ("id;stade\n1;NA\n2;?", ROMAN, "no skeleton has a score"),
        ("25 9\n8 14\n1 6", PLAIN, "a table without headings"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_refused(text, reference, wording):
    with pytest.raises(InputError, match=wording):
        read(text, reference)


def test_a_stage_that_is_not_listed_is_0_and_said():
    with pytest.warns(DataWarning, match="does not list stage II"):
        assert read("stage,count\nIII,4\nI,6", ROMAN) == {"": [6, 0, 4]}


def test_against_a_table_without_labels_the_natural_order_is_used_and_said():
    with pytest.warns(DataWarning, match="in this order: 0-4, 5-13, 14-40"):
        assert read("stage,count\n14-40,4\n0-4,6\n5-13,2", PLAIN) == {"": [6, 2, 4]}


def test_a_bundled_site_fits_a_users_copy_of_its_table_but_not_another_grouping():
    counts = np.ones((7, 2))
    roman = Reference(counts, stages=["I", "II", "III", "IV", "V", "VI", "VII"])
    assert inputs.load("maubuisson", roman, None).site.counts.tolist() == [6, 2, 4, 5, 3, 9, 8]
    with pytest.raises(InputError, match="not those of"):
        inputs.load(
            "maubuisson", Reference(counts, stages=[f"{5 * i}-{5 * i + 4}" for i in range(7)]), None
        )


def test_typed_counts_against_rows_in_alphabetical_order_warn():
    (warning,) = inputs.load(
        Site([1, 2, 3]), Reference(TABLE, stages=["0-4", "14-40", "5-13"]), None
    ).warnings
    assert "not their natural order" in str(warning)


@pytest.mark.parametrize(
    "ordered",
    [
        ["2", "10", "11"],
        ["IV", "V", "IX"],
        ["0-4", "5-13", "14+"],
        ["S2", "S10"],
        ["C", "D", "I"],
        ["3a", "3b", "4"],
    ],
)
def test_natural_order(ordered):
    assert natural_order(ordered[::-1]) == list(range(len(ordered)))[::-1]


@pytest.mark.parametrize(
    "text",
    [
        "0,2;0,3;0,5;1\n0,100;0,200;0,700;2",
        "Mes vecteurs\n60+,20-39,40-59\n0.5,0.2,0.3\n0.7,0.1,0.2",
        '"V1" "V2" "V3"\n"1" 0.2 0.3 0.5\n"2" 0.1 0.2 0.7',
        "id\tp1\tp2\tp3\n1\t0.2\t0.3\t0.5\n2\t0.1\t0.2\t0.7",
        "ordinaire 0.2 0.3 0.5\ncrise 0.1 0.2 0.7",
    ],
)
def test_candidate_files(text):
    Path("vectors.csv").write_text(text)
    np.testing.assert_allclose(
        paleodem.CandidatePrior("vectors.csv", 3).vectors, [[0.2, 0.3, 0.5], [0.1, 0.2, 0.7]]
    )
