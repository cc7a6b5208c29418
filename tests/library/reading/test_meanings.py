"""Sheets that are easy to misread. Each expected value is what the sheet's writer meant."""

import math

import pandas as pd
import pytest
from files_read import quietly, said, site, sites, written

import paleodem
from paleodem import InputError

LISBON, OPEN = "Lisb5x13", math.inf
BY_STAGE = [9, 10, 6, 9, 6]
STAGES = [stage for stage, count in enumerate(BY_STAGE, 1) for _ in range(count)]


def inventory(*footer, name="list.csv", **columns):
    columns = {"Stade sutures": STAGES} | columns
    rows = [";".join(map(str, row)) for row in zip(*columns.values(), strict=True)]
    lines = [f"S{rank};{row}" for rank, row in enumerate(rows, 1)]
    return written(" | ".join([";".join(["Sépulture", *columns]), *lines, *footer]), name)


def questions(*arguments, **options):
    with pytest.raises(InputError) as caught:
        site(*arguments, **options)
    return [str(question) for question in caught.value.questions]


def ranges(text, **options):
    found = site(written(text), None, **{"age_range": "age"} | options).ranges
    return dict(zip(zip(found.lower, found.upper, strict=True), found.counts, strict=True))


def of_words(words):
    return list(ranges(" | ".join(["age;n", *(f"{word};5" for word in words.split(", "))])))


@pytest.mark.parametrize(
    "footer",
    [
        ["Moyenne;2,83"],
        ["Total;40", "Écart-type;1,41", "Médiane;III"],
        ["Légende :;", "1;ouverte", "9;non observable", "NMI;40"],
        ["9 = non observable;"],
        ["Récapitulatif;", "Stade 1;9", "Stade 2;10", "Non cotés;2", "Total hommes;3"],
    ],
)
def test_rows_under_the_skeletons_change_nothing(footer):
    found = site(inventory(*footer), LISBON)
    assert (found.counts.tolist(), said(found)) == (BY_STAGE, "")


def test_a_legend_is_found_in_decomposed_text_and_beside_a_filled_column():
    rows = [f"S{n};F;I;2019" for n in range(9)] + ["Le\u0301gende;;;2019", "F;femme;;2019"]
    found = site(written(" | ".join(["id;Sexe;Stade;Campagne", *rows])))
    assert found.account.left_out == {"note": 2}


def test_a_code_in_a_third_of_the_rows_is_one_question():
    sheet = inventory(*(f"T{rank};9" for rank in range(20)), "Total;60")
    (asked,) = questions(sheet, LISBON)
    assert 'line 42: "9" is none of the stages' in asked
    assert site(sheet, LISBON, missing=[9]).counts.tolist() == BY_STAGE


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("infant, child, subadult, young adult", [(0, 3), (3, 12), (12, 20), (20, 35)]),
        ("infant, toddler, child, old", [(0, 1), (1, 3), (3, 12), (50, OPEN)]),
        ("Infant 1, Infant 2, Juvenile, Senile", [(0, 7), (7, 14), (14, 20), (60, OPEN)]),
        ("young adult, middle adult, mature", [(20, 35), (35, 50), (50, OPEN)]),
        ("frühadult, spätadult, matur", [(20, 30), (30, 40), (40, 60)]),
        ("frühadult, mitteladult, spätadult", [(20, 27), (27, 33), (33, 40)]),
        ("0-1, 1-4, 5-9", [(0, 1), (1, 5), (5, 10)]),
        ("-0.5-0, 1-5, 6-11, Adult unsp.", [(0, 1), (1, 6), (6, 12)]),
        ("[0,4], (4,9], (9,14]", [(0, 5), (5, 10), (10, 15)]),
        ("[0,5], (5,10], (10,15]", [(0, 5), (5, 10), (10, 15)]),
        ("20-34, 35-44, 45-100", [(20, 35), (35, 45), (45, OPEN)]),
        ("70-79, 80-89, 90-99", [(70, 80), (80, 90), (90, 100)]),
    ],
)
def test_a_column_of_ages_is_one_scheme(words, expected):
    assert of_words(words) == expected


@pytest.mark.parametrize(
    ("words", "wording"),
    [
        ("young adult, adult, old adult", "the middle class, or an adult of unknown age"),
        ("adulte jeune, adulte, adulte âgé", "the middle class, or an adult of unknown age"),
        ("Child 2, 20-39", "a numbered class, or an age"),
        ("1, 2, 3, 4, 5, 6, 7", "ages in years, or the codes of age classes"),
    ],
)
def test_ages_with_two_readings_are_asked_about(words, wording):
    with pytest.raises(InputError, match=wording):
        of_words(words)


def test_the_flags_that_those_questions_name_answer_them():
    adults = "age;n | young adult;30 | adult;50 | old adult;30"
    assert ranges(adults, age_words="adult=35-50")[35, 50] == 50
    assert (35, 50) not in ranges(adults, age_words="adult=adult")
    codes = "age;n | 1;9 | 2;8 | 3;7"
    assert ranges(codes, age_numbers="ages")[3, 4] == 7
    assert ranges(codes, age_words="1=0-4,2=5-19,3=20+") == {(0, 5): 9, (5, 20): 8, (20, OPEN): 7}


def test_a_few_adults_of_unknown_age_only_give_a_warning():
    found = site(written("age;n | young adult;30 | adult;5 | old adult;30"), None, age_range="age")
    assert (found.ranges.adults, "the middle class" in said(found)) == (5, True)


@pytest.mark.parametrize("named", ["Âge max", "Âge min", "Âge", "Âge min,Âge max"])
def test_a_minimum_and_a_maximum_are_one_range(named):
    text = "id;Âge min;Âge max | a;5;9 | b;3; | c;50; | d;20;39"
    assert list(ranges(text, age_range=named)) == [(3, 4), (5, 10), (20, 40), (50, OPEN)]


def test_known_ages_may_have_two_ends_too():
    text = "id;age min;age max;stage | a;22;26;1 | b;45;45;2 | c;35;50;2 | d;18;19;1"
    assert quietly(paleodem.read_reference, written(text), [20, 40]).counts.tolist() == [
        [1, 0],
        [0, 1],
    ]


def test_a_slip_among_known_scores_hides_no_code():
    frame = pd.DataFrame({"age": 30, "stage": [1, 2, 3] * 20 + [9] * 5 + [40]})
    with pytest.raises(InputError, match=r'(?s)"9" does not look.*"40" does not look'):
        paleodem.read_reference(frame, [20, 40])


def test_columns_that_would_share_a_name_stay_apart():
    found = site(written("id;Lot;Lot;Lot (3);Stade | a;x;y;z;I | b;x;y;z;II"))
    assert len(found.account.codebook.columns) == 5


def test_cemeteries_side_by_side():
    text = "Age;North;South;% | 0-4;20;31;5 | 5-19;8;0;6 | 20+;41;38;7"
    found = sites(written(text), None, age_range="Age")
    assert {name: own.ranges.counts.tolist() for name, own in found.items()} == {
        "North": [20, 8, 41],
        "South": [31, 38],
    }
    with pytest.raises(InputError, match="`count_column`"):
        ranges("age;Dx;lx | 0-4;20;100 | 5-19;8;71 | 20+;41;59")


def test_composite_scores_are_grouped_into_the_seven_phases():
    frame = pd.DataFrame({"id": range(15), "Buckberry score": range(5, 20)})
    assert site(frame, "Spitalfields7x7").counts.tolist() == [2, 2, 2, 2, 2, 2, 3]


@pytest.mark.parametrize("as_table", [False, True])
def test_five_stages_against_a_table_of_seven(as_table):
    sheet = inventory(**{"Stade sutures": STAGES * 3})
    if as_table:
        sheet = written("stade;n | 1;27 | 2;30 | 3;18 | 4;27 | 5;18")
    (asked,) = questions(sheet, "Lisb7x7F")
    assert "use Lisb5x13" in asked
    assert site(sheet, "Lisb7x7F", same_indicator=True).counts.tolist() == [
        27,
        30,
        18,
        27,
        18,
        0,
        0,
    ]


def test_a_few_young_skeletons_may_well_lack_the_last_stages():
    assert said(site(inventory(**{"Stade sutures": [1, 1, 1, 1, 2, 2, 3, 4, 5]}), "Lisb7x7F")) == ""


def test_a_reference_is_not_set_against_another_bone_than_its_file_names():
    paper = written("stage;n;mean;sd | 1;30;22;4 | 2;40;35;9 | 3;50;55;13", "pubis.csv")
    sheet = written("id;Phase auriculaire | a;1 | b;2 | c;3 | d;3")
    with pytest.raises(InputError, match=r"names the auricular surface.*is of the pubic symphysis"):
        paleodem.analyse(sheet, paper, draws=100)


def test_a_column_of_ages_that_is_not_used_is_named():
    found = site(inventory(Âge=["5-9"] * 40), LISBON)
    assert "were not used: Âge" in str(found.account.choices[-1])


def test_the_sex_is_read_whatever_its_method():
    assert site(inventory(**{"Sexe (DSP)": ["F"] * 40}), LISBON).sex == "F"


def test_a_misspelt_group_is_asked_about_and_a_numbered_one_is_not():
    periods = ["Carolingien"] * 20 + ["Phase 1"] * 18 + ["Phase 2", "Carolingein"]
    with pytest.raises(
        InputError, match='"Carolingein" is rare, and nearly "Carolingien"'
    ) as caught:
        sites(inventory(Période=periods), LISBON, group="Période")
    assert caught.value.count == 1
    merged = "Période=Carolingien|Carolingein"
    found = sites(inventory(Période=periods), LISBON, group="Période", merge_values=merged)
    assert [own.counts.sum() for own in found.values()] == [21, 18, 1]


def covariate(name, values, **options):
    found = site(inventory(**{name: values}), LISBON, **{"covariates": [name]} | options)
    return found.covariates[0], said(found)


@pytest.mark.parametrize("odd", [["0"] * 6, ["1,73", "1,61", "1,55", "1,8", "1,66", "1,7"] * 2])
def test_many_statures_in_the_wrong_unit_are_still_odd(odd):
    statures = [*odd, *range(150, 190 - len(odd))]
    asked = questions(inventory(Stature=statures), LISBON, covariates=["Stature"])
    assert len(asked) == len(set(odd))


@pytest.mark.parametrize("most", [30, 70])
def test_a_long_tail_of_counts_only_gives_a_warning(most):
    column, warning = covariate("Objets", [*range(10), *range(10), *range(10), *range(9), most])
    assert (column.values.max(), f"{most} lies far" in warning) == (most, True)


@pytest.mark.parametrize(
    "values",
    [
        [f"-19.{n}" for n in range(34)] + [f"-11.{n}" for n in range(6)],
        [*range(1200, 1234), *range(1700, 1706)],
        [0] * 33 + [6, 10, 11, 22, 31, 54, 114],
        [160, 162, 163, 165, 166, 168] * 6 + [160, 162, 163, 181],
        list(range(60, 100)),
    ],
    ids=["two diets", "two phases", "beads", "few statures", "degrees"],
)
def test_two_groups_or_a_tail_are_numbers_and_raise_no_question(values):
    assert covariate("Orientation", values)[0].values.tolist() == list(map(float, values))


@pytest.mark.parametrize("ages", [[1, 1, 2, 2, 3, 3, 4, 5, 6, 8, 9, 11], range(1, 13)])
def test_the_exact_ages_of_children_are_not_asked_about(ages):
    assert site(pd.DataFrame({"age": ages}), None, age_range="age").ranges.total == 12


def test_rows_that_are_not_selected_do_not_change_the_ranges_of_the_others():
    text = "id;Zone;age | a;A;5-9 | b;A;10-14 | d;B;9-12 | e;B;14-18 | f;B;12-14 | g;B;0-5"
    assert list(ranges(text, select="Zone=A")) == [(5, 10), (10, 15)]


def test_a_stage_that_only_the_too_young_have_is_still_a_stage():
    text = "id;age;phase | a;17;1 | c;25;2 | e;45;3"
    table = quietly(paleodem.read_reference, written(text), [20, 40])
    assert table.counts.tolist() == [[0, 0], [1, 0], [0, 1]]


def test_a_middling_conservation_is_no_mean():
    text = "Stade;Conservation | 1;bonne | 2;moyenne | 3;mauvaise | 4;bonne | 5;bonne | 5;bonne"
    assert site(written(text), LISBON).counts.sum() == 6


def test_a_column_of_groups_may_be_part_of_the_identifiers_and_has_no_other_role():
    sheet = written("Lieu;Tombe;Stade | nef;1;I | nef;2;II | cour;1;II")
    found = sites(sheet, group="Lieu", id_column="Lieu,Tombe")
    assert {name: own.skeletons.ids for name, own in found.items()} == {
        "nef": ["nef 1", "nef 2"],
        "cour": ["cour 1"],
    }
    with pytest.raises(InputError, match=r"two roles \(group, score\)"):
        sites(sheet, group="Stade", column="Stade")


def test_no_is_asked_about_beside_another_word_for_no():
    for yes, no in (("présent", "absent"), ("P", "A"), ("1", "0")):
        with pytest.raises(InputError, match='"NO" could mean no, or "non observable"'):
            covariate("Cribra", [yes, no, yes, "NO"] * 10)


def test_statures_may_have_their_unit():
    column, _ = covariate("Stature", ["1m68", "1,65 m", "1.7m", "1,59"] * 10)
    assert column.values[:4].tolist() == [1.68, 1.65, 1.7, 1.59]


def test_numbered_types_are_asked_about_and_percentages_are_numbers():
    types = [rank % 7 + 1 for rank in range(40)]
    with pytest.raises(InputError, match="a quantity, or the codes of categories"):
        covariate("Type de tombe", types)
    assert len(covariate("Type de tombe", types, covariates=["Type de tombe=1"])[0].levels) == 7
    assert covariate("Conservation", [f"{n}%" for n in range(40)])[0].values[-1] == 39


def test_a_heading_may_hold_a_comma_and_explain_its_codes():
    heading = "sex (0 = male, 1 = female)"
    sheet = inventory(**{"cribra": [0, 1] * 20, heading: [1] * 25 + [0] * 15})
    cribra, sex = site(sheet, LISBON, covariates=[f"cribra,{heading}"]).covariates
    assert (cribra.name, sex.levels, sex.values.sum()) == ("cribra", ("woman", "man"), 15)


def test_a_zero_for_no_stage_leaves_the_zeros_of_a_lesion():
    sheet = inventory("T1;0;1", Cribra=[0, 1] * 20)
    found = site(sheet, LISBON, covariates=["Cribra"], missing=[0])
    assert (found.counts.tolist(), (found.covariates[0].values == 0).sum()) == (BY_STAGE, 20)
    assert 'as in "Cribra=0"' in said(found)


@pytest.mark.filterwarnings("ignore::paleodem.PaleodemWarning")
@pytest.mark.parametrize("missing", ["9", "Stade sutures=9"])
def test_the_first_sites_code_leaves_the_true_coefficients_of_the_second(missing):
    first = inventory("T1;9", name="first.csv")
    second = inventory(name="second.csv", **{"Stade sutures": [9, 9, 9, 2, 17, 25, 33, 38]})
    result = paleodem.analyse(first, LISBON, versus=second, missing=missing, draws=200, seed=1)
    counts = [own["site"]["counts"] for own in result.to_dict()["sites"].values()]
    assert counts == [BY_STAGE, [1, 3, 1, 1, 2]]


def test_the_questions_of_two_sites_come_at_once():
    first, second = inventory("T1;2,3", name="first.csv"), inventory("T1;x", name="second.csv")
    with pytest.raises(InputError, match=r'(?s)first.csv.*"2,3".*second.csv.*"x"'):
        paleodem.analyse(first, LISBON, versus=second)


@pytest.mark.filterwarnings("ignore::paleodem.PaleodemWarning")
def test_years_in_use_may_have_their_unit():
    sheet = written("age;n | 0-4;30 | 5-9;9 | 10-19;9 | 20-39;30 | 40+;30")
    with_unit, bare = (
        paleodem.analyse(sheet, age_range="age", years_in_use=years, draws=200, seed=1).to_dict()
        for years in ("200 ans", 200)
    )
    assert with_unit == bare


def register(heading, *rows, **options):
    return quietly(paleodem.registers.read, written(" | ".join([heading, *rows])), **options)


@pytest.mark.parametrize("death", ["Décédé le", "Sépulture", "burial", "Inhumé le", "Date de mort"])
def test_the_headings_of_a_death(death):
    found = register(f"id;Né le;Marié le;{death}", "a;1700.5;1725.5;1760.25")
    assert (found.death_min.tolist(), found.death_max.tolist()) == ([1760.25], [1760.25])


def test_a_burial_serves_only_where_the_death_has_no_date_and_a_grave_is_no_burial():
    rows = ["1700.5;1725.5;1760.25;1760.75", "1700.5;1725.5;;1770.5"]
    assert register("birth;marriage;death;burial", *rows).death_max.tolist() == [1760.25, 1770.5]
    found = register("Sépulture;birth;marriage;death", "1204;1700.5;1725.5;1760.25")
    assert (found.people, found.death_max.tolist()) == (("1204",), [1760.25])


def test_burials_are_found_when_the_month_comes_first():
    found = register("marriage,birth,burial", "7/25/1724,4/17/1697,1/18/1735")
    assert found.death_max.tolist() == pytest.approx([1735 + 17 / 365])


def test_a_lone_column_of_the_dead_is_asked_about():
    with pytest.raises(InputError, match="the date of death, or a later date"):
        register("Naissance;Mariage;Mort", "1700.5;1725.5;1760.25")
    linked = register("mariage;mariage_parents;vivant;décédé", "1725.5;1690.5;1750.5;1760.25")
    assert (linked.death_min.tolist(), linked.death_max.tolist()) == ([1750.5], [1760.25])
