"""References from lists of individuals. The expected tables can be checked by eye."""

import pytest
from files_read import quietly, said, written

from paleodem import InputError, read_reference

AGES = [20, 40]


def read(text, ages=AGES, **options):
    return quietly(read_reference, written(text), ages, **options)


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("id,age,stage | a,25,0 | b,45,1 | c,50,M | d,30,9", {"missing": ["M", 9]}, "no score"),
        ("id,age,stage | a,25,1 | b,45,2 | c,50,-1 | d,-1,1", {"missing": [-1]}, "no age"),
        ("id,age,stage | a,25,1 | b,99,2 | c,50,99", {"missing": [99]}, '"99" = 99 years'),
        ("id,agey,stage | a,25,1 | b,45,2", {"age_column": "agey"}, ""),
        ("âge au décès;Stade pubien | 25;I | 45;II?", {}, '"II?" = stage II'),
        ("age,score | 22,6.3 | 45,8.2", {"stages": ["6-7.9", "8-9.9"]}, ""),
        ("id,age (months),stage | a,479,1 | b,480,2", {}, "converted to years"),
        ("id,AgeMonths,stage | a,479,1 | b,480,2", {}, "converted to years"),
        ("id,age,stage | ,(months), | a,479,1 | b,480,2", {}, "converted to years"),
        ("id;âge;stade | a;300 mois;1 | b;45 ans;2 | c;6 mois;1", {}, "younger than 20"),
        ("id,age,stage | a,20-39,1 | b,50+,2 | c,30-50,1 | d,<25,2", {}, "several classes: 2"),
        ("id,age,sex,year,SB | a,25,F,1901,1 | b,45,M,1932,2", {}, 'column "SB"'),
        ("id,age,side,stage | a,25,L,1 | a,,R,2 | b,45,R,2", {"sides": "left"}, ""),
        ("age,stage | 25,1 | 45,2 | Mean,1.5", {}, ""),
        ("id,age,age class,stage | a,25,20-29,1 | b,45,40-49,2", {}, ""),
    ],
)
def test_one_young_in_the_first_stage_and_one_old_in_the_second(text, options, words):
    found = read(text, **options)
    assert found.counts.tolist() == [[1, 0], [0, 1]]
    assert words in said(found)
    assert bool(words) == bool(found.warnings)


def test_rows_that_count_several_individuals():
    assert read("age,stage,n | 25,1,4 | 25,2,1 | 45,2,6").counts.tolist() == [[4, 0], [1, 6]]


def test_a_missing_code_for_the_scores_is_no_missing_age():
    found = read("age,stage | 9,1 | 12,2 | 14,9", [5, 10], missing=[9])
    assert found.counts.tolist() == [[1, 0], [0, 1]]


@pytest.mark.parametrize(
    ("text", "wording"),
    [
        ("id,age,pubis,rib | a,25,1,1 | b,35,1,2 | c,45,2,2", "`column`, among: pubis, rib"),
        ("age,TO,ST | 25,1,1 | 35,1,2 | 45,2,2 | 52,3,2", "among: TO, ST"),
        ("age,phase,score | 25,2,5 | 35,1,9 | 45,2,12 | 50,1,15", "among: phase, score"),
        ("Clé,Degré,Âge supposé | S1,1,25 | S2,2,45", "`age_column`"),
        ("id,agey,stage | a,25,1 | b,45,2", "`age_column`, among: id, agey, stage"),
        (
            "age,stage | 25,0 | 30,1 | 45,M | 50,2 | 66,9",
            '(?s)line 6: "9" does not.*line 4: "M" does not.*`missing`',
        ),
        ("age,stage | 25,1 | 30,2 | 45,3 | 66,99", '"99" does not look like a stage.*`missing`'),
        ("age,stage | 25,1 | 30,2 | 45,x", '"x" does not look like a stage.*`missing`'),
        ("age,stage | 25,-1 | 30,2 | 45,1", '"-1" does not look like a stage.*`missing`'),
        ("age,score | 22,6.3 | 45,8.2", "`stages`"),
        ("id,âge,stade | a,23, | b,45,", "nobody has a stage"),
        ("id,age,stage | a,12-oct,1 | b,45,2", "line 2: a spreadsheet turned this age into a date"),
        ("id,age,stage | a,adult,1 | b,45,2", '"adult" is not an age.*`missing`'),
        ("id,age,stage | a,300,1 | b,45,2", '"300" is not an age'),
    ],
)
def test_doubts_and_mistakes_name_their_remedy(text, wording):
    with pytest.raises(InputError, match=wording):
        read(text)


@pytest.mark.parametrize(
    ("text", "ages", "classes"),
    [
        ('"","0","1","2" | "10",9,2,0 | "11",3,8,2', None, ("0", "1", "2+")),
        (",0,1,2 | I,9,2,0 | II,3,8,2", [20, 30, 40], ("20-29", "30-39", "40+")),
        (",0,1,2 | 0,9,2,0 | 1,3,8,2", None, ("1", "2", "3")),
    ],
)
def test_columns_numbered_from_zero(text, ages, classes):
    assert read(text, ages).classes == classes
