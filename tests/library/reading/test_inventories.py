"""Lists of skeletons. The expected counts can be checked by eye from each invented file."""

import pytest
from files_read import NUMBERED, ROMAN, said, site, sites, written

from paleodem import InputError, Reference

LISBON = "Lisb5x13"
GRAVES = "Tombe;{};Stade | T1;{};I | T2;{};III | T3;{};III | T4;{};II"


@pytest.mark.parametrize(
    "column",
    [
        ["Secteur", "Ensemble 1", "Ensemble 2", "Ensemble 2", "Ensemble 3"],
        ["Département", "Oise", "Aisne", "Oise", "Somme"],
        ["Fouilleur", "Max", "Tous", "Total", "Moyenne"],
        ["Individu", 1, 2, 3, 3],
        ["Nb sutures observées", 10, 8, 10, 7],
        ["Stade de fouille", 1, 1, 2, 2],
        ["Phase chronologique", 1, 2, 2, 1],
        ["Longueur du fémur", 41, 44, 39, 43],
        ["Type", "Sépulture", "Stade", "Tombe", "Âge"],
        ["Effectif", 1, 1, 1, 1],
        ["", "revu", "", "", "à voir, plus tard"],
    ],
    ids=lambda column: column[0],
)
def test_another_column_changes_nothing(column):
    found = site(written(GRAVES.format(*column)))
    assert (found.counts.tolist(), said(found)) == ([1, 1, 2], "")
    assert found.account.columns["score"] == ["Stade"]


@pytest.mark.parametrize(
    ("text", "counts", "left_out"),
    [
        ("id,stage | a,1 | b,2 | c,2 | d,4 | Mean,2.25", [1, 2, 0, 1], {"summary": 1}),
        ("id,stage | 1,1 | 2,4 | Mean,2.5 | SD,2.12 | Max,4", [1, 0, 0, 1], {"summary": 3}),
        ("id;stade | a;1 | b;2 | Total :;3", [1, 1, 0, 0], {"summary": 1}),
        ("id;stade | a;1 | Sous-total;1 | b;2 | Sous-total;1", [1, 1, 0, 0], {"summary": 2}),
        ("zone;id;stade | Nef;a;1 | Nef;b;3 | Moyenne;;2", [1, 0, 1, 0], {"summary": 1}),
        ("lieu;stade | Somme;1 | Oise;2 | Oise;1 | Somme;4", [2, 1, 0, 1], {}),
        ("nom;stade | Luc;1 | Max;4 | Léa;2 | Zoé;1", [2, 1, 0, 1], {}),
        ("id;stade | a;1 | id;stade | b;2 | Source : archives", [1, 1, 0, 0], {"note": 2}),
        ("id;stade | a;1 | # b;2 | c;", [1, 0, 0, 0], {"note": 1, "no_score": 1}),
        (
            "Fouille;2019 | id;zone;sexe;stade | S 1;;; | S 2;a b;F;1 | S 3;c d;;2",
            [1, 1, 0, 0],
            {"no_score": 1},
        ),
    ],
)
def test_every_row_is_used_or_has_a_cause(text, counts, left_out):
    found = site(written(text), NUMBERED)
    assert (found.counts.tolist(), found.account.left_out) == (counts, left_out)


@pytest.mark.parametrize(
    ("text", "options", "counts", "words"),
    [
        (
            "id;stade | a;II | b;juv | c;III? | d;(I)",
            {"missing": ["JUV"]},
            [1, 1, 1],
            '"III?" = stage III',
        ),
        ("id;stade | a;II | b;III?", {"missing": ["III?"]}, [0, 1, 0], "no score"),
        ("id;stade | a;1 | b;9,0 | c;-1", {"missing": [9, -1]}, [1, 0, 0], "2 rows have no score"),
        ("Tombe;stade | T1;I | T2;II | T2;II", {}, [1, 2, 0], "identifiers repeat: T2"),
        ("id;stade | a;I | b;II | c;I | ;II", {}, [2, 2, 0], "no identifier"),
        ("lieu;côté;stade | x;G;I | x;D;I", {}, [2, 0, 0], "whatever its side"),
        ("id;Stade;Pubis | a;I;2 | b;I;3", {}, [2, 0, 0], 'from the column "Stade"'),
        ("id;Phase;Pubis | a;Méro;2 | b;GR;3", {}, [0, 1, 1], 'from the column "Pubis"'),
        ("id;Phase;TO | a;1;2 | b;1;3", {}, [2, 0, 0], 'from the column "Phase"'),
        ("id;PHASE;SCORE | a;1;6 | b;1;7 | c;3;15", {}, [2, 0, 1], ""),
        ("id;Phase;Pubis | a;1;2 | b;2;3", {"select": "Phase=2"}, [0, 0, 1], "Pubis"),
        ("id;Stade;Stade | a;I;II | b;I;II", {"column": "Stade (3)"}, [0, 2, 0], ""),
        ("id;stade;n | a;I;2 | b;I;3", {"count_column": "n"}, [5, 0, 0], ""),
        ("id;stade;n | a;I;2 | b;I;3", {"count_column": "none"}, [2, 0, 0], ""),
        ("stade;sexe;n | I;F;4 | I;M;2 | II;F;3 | III;M;7", {}, [6, 3, 7], ""),
        ('"","Var1","Var2","Freq" | "1","I","F",4 | "2","I","M",2', {}, [6, 0, 0], "Var1"),
        (
            '#Fields:a,b,c,d | "N" "S" "SB" | "a" "a male" "I" | "b" "x" "II"',
            {"column": "SB"},
            [1, 1, 0],
            "",
        ),
        ("id,note,stage | a,x; y,I | b,z; t,I", {}, [2, 0, 0], ""),
        ("# tombe;stade | # 1;I | # 2;I", {}, [2, 0, 0], ""),
        ("# tombe;stade | a;I | b;I", {}, [2, 0, 0], ""),
        ("id;stade | 1;I | # 2;I | 3;II", {}, [1, 1, 0], "taken for comments, and left out: 3"),
        ("Stade de maturation | I | I | III", {}, [2, 0, 1], ""),
        ("Stade pubien;sex;Caries | 1;2;4 | 3;1;2", {}, [1, 0, 1], ""),
        ("Lot;Stade;Stature | x;I;171 | y;II;169", {}, [1, 1, 0], ""),
        ("Individu;Stade | 1;I | 2;II | 3;III", {}, [1, 1, 1], ""),
        (";Stade; | id;G;D | a;I;II | b;;III", {"sides": "left"}, [1, 0, 1], ""),
        ("id;Pubis;;Côte; | ;G;D;G;D | a;I;II;I;I", {"column": "Pubis D"}, [0, 1, 0], ""),
    ],
)
def test_what_inventories_hold(text, options, counts, words):
    found = site(written(text), **options)
    assert found.counts.tolist() == counts
    assert words in said(found)
    assert bool(words) == bool(found.warnings)


IN_ROWS = "N°;Tombe;Côté;Stade | 1;a;G;I | 2;a;D;II | 3;b;D;III | 4;b;G; | 5;c;gauche;II"
IN_COLUMNS = "Tombe;Stade D;Stade G | a;II;I | b;III; | c;;II"


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (IN_ROWS, {}),
        (IN_ROWS.replace("Tombe;Côté", "Clé;Bord"), {"id_column": "Clé", "side_column": "Bord"}),
        (IN_COLUMNS, {}),
        (IN_COLUMNS, {"column": "Stade D,Stade G"}),
        (IN_COLUMNS, {"column": "stade"}),
        (IN_COLUMNS.replace("Stade D;Stade G", "b;a"), {"column": "a,b"}),
    ],
)
@pytest.mark.parametrize(
    ("sides", "counts"), [("left", [1, 1, 1]), ("right", [0, 2, 1]), ("mean", [0.5, 1.5, 1])]
)
def test_sides(text, options, sides, counts):
    assert site(written(text), sides=sides, **options).counts.tolist() == counts


PEOPLE = (
    "id;sexe;lieu;stade | a;F;Nef, nord;I | b;F?;Cour;II | c;M;Cour;III | d;f;Cour;II | e;;Cour;II"
)


@pytest.mark.parametrize(
    ("select", "counts"),
    [
        ("sexe=F", [1, 1, 0]),
        ("sexe=F,sexe=F?", [1, 2, 0]),
        ("sexe=F|F?", [1, 2, 0]),
        ("sexe=F,F?", [1, 2, 0]),
        ({"sexe": ["F", "F?"]}, [1, 2, 0]),
        ("sexe!=M", [1, 3, 0]),
        ("sexe!=M,sexe!=", [1, 2, 0]),
        ("sexe=F,lieu=cour", [0, 1, 0]),
        ("lieu=Nef, nord", [1, 0, 0]),
    ],
)
def test_selections(select, counts):
    found = site(written(PEOPLE), select=select)
    assert found.counts.tolist() == counts
    assert found.account.left_out == {"not_selected": 5 - sum(counts)}


def test_a_selection_says_what_it_nearly_kept_and_what_it_never_met():
    assert '("F?"): 1' in said(site(written(PEOPLE), select="sexe=F"))
    assert '(""): 1' in said(site(written("id;lieu;stade | a;Nef;I | b;;II"), select="lieu=Nef"))
    assert "no row has the value H" in said(site(written(PEOPLE), select="sexe=M|H"))


@pytest.mark.parametrize(
    ("text", "options", "counts"),
    [
        ("id,stage | a,II | b,V | c,V", {}, [0, 1, 0, 0, 2]),
        ("id,stage | a,1 | b,2 | c,5 | d,9", {"missing": [9]}, [1, 1, 0, 0, 1]),
        ("id,stage | a,1 | b,2 | c,9", {"score_kind": "coefficient"}, [2, 1, 0, 0, 0]),
        ("id,score | a,1 | b,2 | c,2/3", {"score_kind": "stage"}, [1, 1.5, 0.5, 0, 0]),
        ("id,stage | a,1 | b,12 | c,25 | d,33", {}, [1, 1, 0, 1, 1]),
        ("id,coefficient | a,1 | b,2 | c,9", {}, [2, 1, 0, 0, 0]),
        ("stade;effectif | V;5 | IV;4 | III;3 | II;2 | I;1", {}, [1, 2, 3, 4, 5]),
        ("stade;effectif | 1;9 | 2;8 | 3;7 | 4;6 | 5;5", {}, [9, 8, 7, 6, 5]),
    ],
)
def test_stage_numbers_and_coefficients(text, options, counts):
    assert site(written(text), LISBON, **options).counts.tolist() == counts


@pytest.mark.parametrize(
    ("text", "options", "counts"),
    [
        ('"","Var1","Freq" | "1","I",7 | "2","II",5 | "3","III",3', {}, {"": [7, 5, 3]}),
        (",stade,GR | 0,I,7 | 1,II,5 | 2,III,3", {}, {"": [7, 5, 3]}),
        ('"","x" | "I",7 | "II",5 | "III",3', {}, {"": [7, 5, 3]}),
        ("Sutures;Crânes | I;7 | II;5 | III;3", {}, {"": [7, 5, 3]}),
        ("Degré;n;Remarque | 1;7;revu | 2;5; | 3;3;", {}, {"": [7, 5, 3]}),
        (";I;II;III | Nombre de crânes;7;5;3 | Source : fouille;;;", {}, {"": [7, 5, 3]}),
        ("No;Stade;Effectif | 1;I;7 | 2;II;5 | 3;III;3", {}, {"": [7, 5, 3]}),
        ("stade;effectif;année | I;7;2019 | II;5;2019 | III;3;2020", {}, {"": [7, 5, 3]}),
        ("stade;total | I;7 | II;5 | III;3 | indét.;4", {}, {"": [7, 5, 3]}),
        ("stade;n | I;7 | II;5 | III;3 | juv;4", {"missing": ["juv"]}, {"": [7, 5, 3]}),
        (
            "stade;Oise;Somme | I;1;4 | II;2;5 | III;3;6",
            {},
            {"Oise": [1, 2, 3], "Somme": [4, 5, 6]},
        ),
        ("stade;H;F;Somme | I;1;4;5 | II;2;5;7 | III;3;6;9", {}, {"H": [1, 2, 3], "F": [4, 5, 6]}),
        (
            ";I;II;III | Ensemble 1;1;2;3 | Nef;4;5;6",
            {},
            {"Ensemble 1": [1, 2, 3], "Nef": [4, 5, 6]},
        ),
        ("Stade;Effectif; | ;H;F | I;1;4 | II;2;5 | III;3;6", {}, {"H": [1, 2, 3], "F": [4, 5, 6]}),
    ],
)
def test_tables_of_counts(text, options, counts):
    found = sites(written(text), **options)
    assert {name: one.counts.tolist() for name, one in found.items()} == counts


@pytest.mark.parametrize(
    ("text", "reference", "options", "wording"),
    [
        (
            "Grave,Phase,Auricular | 1,1,3 | 2,2,4",
            NUMBERED,
            {},
            "`column`, among: Phase, Auricular",
        ),
        ("id;Phase;Pubis | a;1;7 | b;2;8", ROMAN, {}, "among: Phase, Pubis"),
        ("id;Stade;Lot | a;IIII;1 | b;1V;2", ROMAN, {}, 'line 2: "IIII" is none of the stages'),
        ("id,stage | a,1 | b,2 | c,5 | d,9", LISBON, {}, 'line 5: "9" is none.*`missing`'),
        ("id,stage | a,0-4 | b,14-20 | c,9", LISBON, {}, 'line 4: "9" is none.*`missing`'),
        ("id,stage | a,A | b,C | c,9", "Lisb5x13", {}, 'line 4: "9" is none.*`missing`'),
        ("id,score | a,1 | b,2 | c,5 | d,9", LISBON, {}, "`score_kind`"),
        ("id,stage | a,0 | b,1 | c,4", LISBON, {}, "`score_kind`"),
        (
            "id,phase | a,1 | b,3",
            Reference(ROMAN.counts, stages=["1-3", "4-6", "7-10"]),
            {},
            "`score_kind`",
        ),
        ("id;stade;Effectif | a;I;2 | b;II;3", ROMAN, {}, r"\(Effectif\). Give `count_column`"),
        ("sexe;stade;nb | F;I;2 | F;I;3 | M;II;1", ROMAN, {}, "`count_column`"),
        ("stade;individu | I;12 | II;5 | III;7", ROMAN, {}, "`count_column`"),
        ("stade;n | I;30% | II;50% | III;20%", ROMAN, {}, "shares"),
        ("stade;proportion | I;0,3 | II;0,5 | III;0,2", ROMAN, {}, "shares"),
        ("sexe;stade | F;1 | M;3 | Moyenne;2", ROMAN, {}, 'line 4: .*or the "Moyenne"'),
        (IN_ROWS, ROMAN, {}, r"identifiers repeat \(a, b\).*`sides`"),
        (IN_ROWS + " | 6;c;G;I", ROMAN, {"sides": "left"}, "line 7: to pair the sides"),
        (IN_COLUMNS, ROMAN, {}, "Stade D, Stade G.*`sides`"),
        (IN_COLUMNS, ROMAN, {"column": "Stade G", "sides": "left"}, "`sides` applies to"),
        (PEOPLE, ROMAN, {"score_kind": "stage"}, "`score_kind` applies to"),
        (PEOPLE, ROMAN, {"select": "sexe=H"}, 'column "sexe": "H" is unknown'),
        (PEOPLE, ROMAN, {"select": "sexe!=H"}, '"H" is unknown'),
        (PEOPLE, ROMAN, {"select": "sexe=M,stade=I"}, "no row is left"),
        (PEOPLE, ROMAN, {"select": "sexe"}, "write heading=value"),
        (PEOPLE, ROMAN, {"sides": "both"}, "Choose among"),
        ("stade;n | I;1 | II;2 | III;4", ROMAN, {"select": "sexe=F"}, "`select` applies to"),
    ],
)
def test_doubts_and_mistakes_name_their_remedy(text, reference, options, wording):
    with pytest.raises(InputError, match=wording):
        site(written(text), reference, **options)
