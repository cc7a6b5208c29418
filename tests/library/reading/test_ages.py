"""Ages as people write them. Each expected span is what its writer meant, in years."""

import json
import math
import random
import re

import books
import pandas as pd
import pytest
from files_read import ROMAN, quietly, said, site, written
from results import printed

import paleodem
from paleodem import InputError

OPEN, MONTH, DAY = math.inf, 1 / 12, 1 / 365.25


def read(text, reference=None, **options):
    return site(written(text), reference, **{"age_range": "age"} | options)


def spans(found):
    ranges = found.ranges
    every = zip(ranges.lower, ranges.upper, ranges.counts, strict=True)
    return [pytest.approx((low, high)) for low, high, count in every for _ in range(int(count))]


def of_cells(*cells, heading="age", **options):
    frame = pd.DataFrame({"id": [f"S{n}" for n in range(len(cells))], heading: cells})
    return site(frame, None, age_range=heading, **options)


def choices(found):
    return " ".join(map(str, found.account.choices))


SPELLINGS = {
    (5, 10): "5-9 | [5–9] | [5-10[ | [5,10) | (5,10] | 5--9 | 5 à 9 | 5à9 ans | "
    "5-9 Jahre | 5/9 ans | de 5 a 9 años | entre 5 et 9 ans | between 5 and 9 | "
    "zwischen 5 und 9 Jahren | entre 5 y 9 | von 5 bis 9 | 5 to 9 yrs | 5-9 y | 5-9? | (5-9) | "
    "5-9 (?) | ca. 5-9 | 5-<10 | > 5 et < 10 ans | infans (5-9) | 5-9 (enfant) | [5-9] ans | "
    "5a-9a",
    (1, 10): "[1-4]-[5-9] | [1-4][5-9] | [1-4]/[5-9] | 1-4 ou 5-9 | 1-4/5-9",
    (50, OPEN): "50+ | +50 | 50+ ans | 50 ans et plus | 50 et + | > à 50 | ≥50 | "
    "sup. à 50 ans | 50-x | 50-ω | 50-? | [50,Inf) | + de 50 ans | über 50 | ab 50 Jahre | "
    "más de 50 años | 50 o más | older than 50 | 50 and over | 50-60+ | 50 - 60+ ans | "
    "adulte > 50 ans | old adult | OA",
    (0, 1): "<1 | < 1 an | [0] | - de 1 an | inf. à 1 an | unter 1 | "
    "menos de 1 año | under 12 months",
    (0, 6): "0--5 | <=5 | bis 5 | jusqu'à 5 ans | 5 ans ou moins | naissance - 5 ans",
    (40, 41): "40 | ca. 40 | ~40 | vers 40 ans | 40 ans env. | um 40 | 4.00E+01 | 40?",
    (0.5, 19 / 12): "6-18 mois | [6-18] mois | 6 a 18 meses | 6-18 Mon. | 6 mois - 1 an 6 mois",
    (0.5, 3): "6 mois - 2 ans",
    (1.5, 19 / 12): "1 an et demi | 1 an 6 mois | 1y 6m | 1a6m | 1½ | 1,5 ans | 18 mois",
    (1.5, 2.5): "1,5-2,5 | 2 ans ± 6 mois | 24 mois +/- 6",
    (9, 11): "10+/-1 | 10 ± 1 ans | 10 +- 1 | 10 ± 12 mois",
    (5 - 16 / 12, 5 + 16 / 12): "5 +/- 16 mois",
    (0, MONTH): "Périnatal | 38 SA | 36-40 SA | 38 ± 2 SA | 38 SSW | nouveau-né | "
    "7 months in utero",
    (0, 20): "immature | juv. | enfant | sub-adult | Kind | niño",
    (0, 7): "infans I | Inf. I | inf1 | Infantil I",
    (7, 14): "infans II | Inf. II | INF 2",
    (0, 14): "infans | infans I-II | infans I - infans II",
    (14, 20): "juvenis | jugendlich",
    (20, 35): "YA | young adult | adulte jeune | adulto joven",
    (20, 60): "adultus-maturus | adult-matur",
    (40, OPEN): "maturus/senilis | matur+",
}


@pytest.mark.parametrize("span", SPELLINGS, ids=str)
def test_the_spellings_of_a_span(span):
    for cell in SPELLINGS[span].split(" | "):
        assert spans(of_cells(cell)) == [span], cell


@pytest.mark.parametrize(
    "cell",
    [
        *("9-5", "5 kg", "-3", "5-9 x", "5 9", "1-4-5", "5 ans 3", "40s", "1/2", "5²", "<0", "130"),
        *("5 ± 16", "3 ans ± 12", "40-30+", "adulte 5-9", "5-9 cassé", "infans III", "20-999"),
        *("6 mois - 2", "1. Lebensjahr", "5-9 oder so", "1-3/4-6 mois", "pas adulte"),
    ],
)
def test_what_is_not_understood_whole_is_refused_by_line(cell):
    with pytest.raises(InputError, match=r"row 2: .* is not an age.*`age_words`"):
        of_cells("5-9", cell)


@pytest.mark.parametrize(
    ("cells", "expected", "exceptions"),
    [
        (("0-4", "5-9", "10-20", "20-39"), [(0, 5), (5, 10), (10, 20), (20, 40)], "10-20"),
        (("0--5", "5-9", "20-30", "30+"), [(0, 5), (5, 10), (20, 30), (30, OPEN)], "5-9"),
        (("0-7", "7-14", "14-20"), [(0, 7), (7, 14), (14, 20)], None),
        (("0-5", "6-10", "11-15", "15"), [(0, 6), (6, 11), (11, 16), (15, 16)], None),
    ],
)
def test_whether_a_range_includes_its_last_year(cells, expected, exceptions):
    found = of_cells(*cells)
    assert spans(found) == expected
    assert re.findall(r'the others\. In "age": "(.*?)"', choices(found)) == [exceptions] * bool(
        exceptions
    )


def test_a_date_is_refused():
    with pytest.raises(InputError, match=r"row 2: .*into a date"):
        of_cells("5-9", "05-sept")


UNITS = {
    1: ["", "ans", "an", "years", "yrs", "y", "Jahre", "J.", "años", "a"],
    MONTH: ["mois", "months", "mo.", "m", "Monate", "meses"],
    7 * DAY: ["semaines", "sem.", "weeks", "Wochen", "semanas"],
    DAY: ["jours", "j", "days", "Tage", "días"],
}
FORMS = {
    "range": "{a}-{b} {u} | {a} – {b}{u} | {a} {u} - {b} {u} | de {a} à {b} {u} | {a} to {b} {u} | "
    "{a} bis {b} {u} | entre {a} y {b} {u} | [{a}-{b}] {u} | {a}--{b} {u} | {a}/{b} {u} | "
    "{a} a {b} {u} | {a} ou {b} {u}",
    "one": "{a} {u} | {a}{u} | ca. {a} {u} | environ {a} {u} | etwa {a} {u} | hacia {a} {u}",
    "above": "{a}+ {u} | {a} {u} + | >{a} {u} | plus de {a} {u} | over {a} {u} | über {a} {u} | "
    "{a}-x {u} | {a}-{b}+ {u} | más de {a} {u} | {a} {u} et plus",
    "below": "<{b} {u} | moins de {b} {u} | under {b} {u} | unter {b} {u} | menos de {b} {u}",
    "margin": "{b} {u} ± {a} {u} | {b} {u} +/- {a} | {b}+-{a} {u}",
}
JUNK = ["kg", "x 2", "bis", "7", "(fragment)", "mm", "not", "%"]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_a_random_age_is_read_back_or_refused(seed):
    rng, refused = random.Random(seed), []
    for _ in range(400):
        form, unit = rng.choice(list(FORMS)), rng.choice(list(UNITS))
        a, b = sorted(rng.sample(range(1, 70), 2))
        name, pattern = rng.choice(UNITS[unit]), rng.choice(FORMS[form].split(" | "))
        if name == "j" and re.search("bis|etwa|über|unter", pattern):
            continue  # That is German, and so years.
        cell = rng.choice([str, str.upper, str.title])(pattern.format(a=a, b=b, u=name).strip())
        cell = cell.replace(" ", rng.choice([" ", "  ", "\xa0"])) + rng.choice(["", "", " ?"])
        low, high = {
            "range": (a, b + 1),
            "one": (a, a + 1),
            "above": (a, OPEN),
            "below": (0, b),
            "margin": (b - a, b + a),
        }[form]
        try:
            assert spans(of_cells(cell)) == [(low * unit, high * unit)], cell
        except InputError:
            refused += [] if name.lower()[:2] in ("j", "j.") else [cell]
        with pytest.raises(InputError):
            of_cells(f"{rng.choice(JUNK[:2] + JUNK[4:])} {cell} {rng.choice(JUNK)}")
    # Only a margin in months, 3/4, and "46 a ?" have two readings.
    assert [cell for cell in refused if not re.search(r"(?i)\+-|/|\sa\s+\?", cell)] == []


@pytest.mark.parametrize(
    ("text", "heading", "first"),
    [
        ("Grab;Alter | 1;5-9 J. | 2;20-39 J.", "Alter", (5, 10)),
        ("id;leeftijd | 1;5-9 j | 2;20-39", "leeftijd", (5, 10)),
        ("id;age | 1;5-9 J | 2;20-39 Jahre", "age", (5, 10)),
        ("id;Alter (J.) | 1;5-9 | 2;20-39", "Alter (J.)", (5, 10)),
        ("id;age | 1;5-9 j | 2;20-39 ans", "age", (5 * DAY, 10 * DAY)),
        ("id;âge | 1;5-9 j | 2;20-39 | 3;40-59", "âge", (5 * DAY, 10 * DAY)),
        ("id;âge (j) | 1;5-9 | 2;400", "âge (j)", (5 * DAY, 10 * DAY)),
    ],
)
def test_the_file_settles_j(text, heading, first):
    found = read(text, age_range=heading)
    assert spans(found)[0] == first
    assert f'"j" was read as {"years" if first[0] == 5 else "days"}' in choices(found)


@pytest.mark.parametrize("cells", [("5-9 j", "20-39 j"), ("5-9 J.", "20-39", "40-59")])
def test_otherwise_j_is_asked(cells):
    with pytest.raises(InputError, match=r"days .* or years") as caught:
        of_cells(*cells)
    answers = [of_cells(*cells, age_words=one.value) for one in caught.value.remedies]
    assert [spans(one)[0] for one in answers] == [(5, 10), (5 * DAY, 10 * DAY)]


def test_a_margin_in_months_is_read_by_its_size_and_by_the_file():
    infant = of_cells("18 ± 6 mois")
    assert spans(infant) == [(1, 2)]
    assert "Both numbers were read as months" in said(infant)
    for cells in [("18 ± 6 mois", "5 ± 16 mois"), ("8 ± 6 mois",)]:
        with pytest.raises(InputError, match=r"could mean .* or .*8.5 years"):
            of_cells(*cells)
    with pytest.raises(InputError) as caught:
        of_cells("8 ± 6 mois")
    assert spans(of_cells("8 ± 6 mois", age_words=caught.value.remedies[1].value)) == [(7.5, 8.5)]


@pytest.mark.parametrize(
    ("heading", "unit"),
    [
        *[(name, MONTH) for name in ("Alter (Monate)", "edad en meses", "âge à la mort (mois)")],
        *[(name, 1) for name in ("classe d'âge", "Âge D", "Alter in Jahren")],
        ("age (d)", DAY),
    ],
)
def test_the_unit_of_a_heading(heading, unit):
    assert spans(of_cells("6-9", heading=heading)) == [(6 * unit, 10 * unit)]


def test_a_column_of_units_and_two_columns_with_their_own():
    found = read("id;age;unité;sexe | a;6;mois;M | b;6;ans;M | c;20-39;;M")
    assert spans(found) == [(0.5, 7 / 12), (6, 7), (20, 40)]
    with pytest.raises(InputError, match='"6 lunes" is not an age'):
        read("id;age;unité | a;6;mois | b;6;ans | c;6;lunes")
    text = "id;de (mois);à (ans) | a;6;2 | b;240; | c;;4 | d;adulte;"
    found = read(text, age_range="de (mois),à (ans)")
    assert (spans(found), found.ranges.adults) == ([(0, 5), (0.5, 3), (20, OPEN)], 1)


@pytest.mark.parametrize("kind", books.FORMATS)
def test_a_unit_that_the_format_of_a_cell_shows(kind):
    cells = [
        books.Shown(6, '0" mois"', "6 mois"),
        books.Shown(6, '[<2]0" an";0" ans"', "6 ans"),
        books.Shown(9, "0\\ \\m\\o\\i\\s", "9 mois"),
        books.Shown("12-17", '@" mois"', "12-17 mois"),
        books.Shown(60, '"> "0', "> 60"),
        9,
    ]
    rows = [[f"S{n}", cell, books.Shown(2, '0" ind."', "2 ind.")] for n, cell in enumerate(cells)]
    book = books.save(kind, Site=[["id", "age", "n"], *rows])
    found = site(book, None, age_range="age", count_column="n")
    expected = [(0.5, 7 / 12), (0.75, 10 / 12), (1, 1.5), (6, 7), (9, 10), (60, OPEN)]
    assert spans(found)[::2] == expected
    book = books.save(kind, Site=[["id", "age"], ["a", books.Shown(6, '0" lunes"', "6 lunes")]])
    with pytest.raises(InputError, match='"6 lunes" is not an age'):
        site(book, None, age_range="age")


@pytest.mark.parametrize(
    ("cells", "expected", "adults"),
    [
        (("juv", "adult", "matur"), [(14, 20), (20, 40), (40, 60)], 0),
        (("infans I", "juv", "adult"), [(0, 7), (14, 20)], 1),
        (("juv", "adult", "YA", "erwachsen"), [(0, 20), (20, 35)], 2),
        (("infant", "child", "adolescent"), [(0, 3), (3, 12), (12, 20)], 0),
        (("adulte mature", "adulte âgé", "adulte"), [(35, 50), (50, OPEN)], 1),
    ],
)
def test_a_name_means_what_it_does_in_the_school_of_its_neighbours(cells, expected, adults):
    found = of_cells(*cells)
    assert (spans(found), found.ranges.adults) == (expected, adults)


def test_the_account_gives_the_limits_of_each_name():
    assert '"juvenis" = 14 to under 20 years (1), "senilis" = 60 years or over (1)' in choices(
        of_cells("senilis", "juvenis")
    )


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("juvenis=12-20,vieux=>=45", [(12, 20), (45, OPEN)]),
        ({"Juvenis": "13-19", "vieux": "senilis"}, [(13, 20), (60, OPEN)]),
        ("juvenis=18-25; vieux=26-45", [(18, 26), (26, 45)]),
        ("juvenis=12,5-17,5,vieux=50+", [(12.5, 17.5), (50, OPEN)]),
    ],
)
def test_the_user_says_what_a_word_means(words, expected):
    assert spans(of_cells("juvenis", "vieux ?", age_words=words)) == expected


def test_a_numbered_class_leaves_other_numbers_alone():
    assert spans(of_cells("1", "1-2", age_words="1=20-39")) == [(1, 3), (20, 40)]


@pytest.mark.parametrize(
    ("words", "wording"),
    [
        ("juvenils=12-20", "in no column of ages"),
        ("juvenis=tall", "neither an age nor a unit"),
        ("juvenis", "write word=meaning"),
    ],
)
def test_a_meaning_that_cannot_serve_is_refused(words, wording):
    with pytest.raises(InputError, match=wording):
        of_cells("juvenis", age_words=words)


@pytest.mark.parametrize("last", ["adulte jeune", "ca. 40", "60 ans et plus"])
def test_a_lone_column_keeps_its_blanks_its_commas_and_its_last_row(last):
    assert read(f"age | 6 mois | 1,5 ans | 5-9 Jahre | {last}").ranges.total == 4


def test_missing_codes_for_one_column():
    text = "id;age;stage | a;0;0 | b;5-9;0 | c;99;I | d;99;0"
    everywhere = read(text, ROMAN, missing=[0, 99])
    assert spans(everywhere) == [(0, 1), (5, 10), (99, 100)]
    assert 'add "age=0,99"' in said(everywhere)
    for missing in ([0, "age=0", "age=99"], {"age": [0, 99], "stage": 0}):
        found = read(text, ROMAN, missing=missing)
        assert (spans(found), found.ranges.adults) == ([(5, 10)], 3)
    with pytest.raises(InputError, match='column "ag", which no list has'):
        read(text, ROMAN, missing=[0, "ag=99"])


def test_known_ages_are_read_by_the_same_grammar():
    text = "Alter;stage | 6 Monate;1 | 3 J.;1 | ca. 25;2 | 2,5E+01;2 | über 60;2 | 99;1"
    table = quietly(paleodem.read_reference, written(text), [0, 2, 20, 60], missing="Alter=99")
    assert table.counts.tolist() == [[1, 1, 0, 0], [0, 0, 2, 1]]


@pytest.mark.parametrize(
    "text",
    [
        "age;Geschlecht;X | 0-4;?;30 | 5-9;?;12 | 20-39;m;20 | 20-39;w;20 | 40+;m;15 | 40+;w;20",
        "Période;age;X | 1;0-19;30 | 1;20+;12 | 2;0-19;30 | 2;20+;45",
        "age;X;% | 0-4;30;26 | 5-9;12;10 | 20-39;20;17 | 20-39;20;17 | 40+;35;30",
        "N°;age;X | 1;0-4;30 | 2;5-9;12 | 3;10-19;20 | 4;20+;55",
        "Nr;age;sex;X | 1;0-4;?;30 | 2;5-9;?;12 | 3;20-39;m;20 | 4;20-39;w;20 | 5;40+;m;35",
        "id;age;X | a;infans I;30 | b;infans II;12 | c;juvenis;20 | d;adultus;55",
        "sex;age;X | ?;0-4;30 | m;20-39;12 | m;40+;20 | w;20-39;20 | w;40+;35",
        "N°;age;X | 1;[1-4];30 | 2;[1-4]-[5-9];12 | 3;[5-9];20 | 4;30+;20 | 5;adulte;35",
        "X;age | 5;0-4 | 32;5-19 | 80;20+",
        "Tombes;age | 5;0-4 | 32;5-19 | 80;20+",
        "age;X;Remarque | 0-19;62;peu | 20+;55;",
        "age;Tombes | 0-4;62 | 5-19;20 | 20+;35",
        "age;Site A | 0-4;62 | 5-19;20 | 20+;35",
    ],
)
def test_counts_under_any_heading_are_never_one_skeleton_a_row(text):
    counts = next(n for n in text.split(" | ")[0].split(";") if n in ("X", "Tombes", "Site A"))
    with pytest.raises(InputError, match=f"as many as a column says .*{counts}.*`count_column`"):
        read(text)
    assert read(text, count_column=counts).ranges.total == 117
    assert read(text, count_column="none").ranges.total == text.count("|")


@pytest.mark.parametrize(
    ("text", "wording"),
    [
        ("age;n | 0-4; | 5-9; | 20+;", '"n", is empty'),
        ("age;Dx | 0-4; | 5-9; | 20+;", '"Dx", is empty'),
        ("age;n;% | 0-4;;30 | 5-9;;20 | 20+;;50", '"n", is empty'),
        ("age;n | 0-4;- | 5-9;- | 20+;-", "as many as a column says"),
        ("age;n | <5;30 | <10;12 | <20;8 | <40;9 | 40+;7", "only the upper limit"),
        ("age;n | 0-;30 | 5-;12 | 10-;8 | 20-;9", "lower limits"),
        ("age;effectif | 0-4;3 | 5-9; | 20+;7", "line 3: a cell is empty"),
        ("age;morts | 0-4;30 (60%) | 20+;20 (40%)", "as many as a column says"),
    ],
)
def test_counts_that_cannot_be_read_are_refused(text, wording):
    with pytest.raises(InputError, match=wording):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        "id;age;poids | a;20-39;31 | b;5-9;12 | c;40-59;28 | d;0-4;5",
        "Grab;age;Geschlecht | 1;20-39;m | 2;20-39;w | 3;5-9;? | 4;40-59;m",
        "age;sexe;stature | 20-39;F;158 | 20-39;M;171 | 40-59;F;160 | 40-59;M;168",
        "id;age;longueur (mm) | 1;0-4;90 | 2;5-9;210 | 3;20-39;440 | 4;40-59;430",
        "Tombe;age;x | 3;0-4;7 | 12;5-9;2 | 15;20-39;44 | 80;40-59;43",
        "Clé;age;x | K1;0-4;7 | K2;20-39;2 | K3;20-39;44 | K4;5-9;43",
        "id;age;n | a;20-39; | b;5-9; | c;20-39; | d;0-4;",
    ],
)
def test_a_short_list_is_still_read_without_a_question(text):
    assert read(text).ranges.total == 4


@pytest.mark.parametrize("size", [12, 30, 100])
def test_so_is_a_list_without_identifiers_that_has_many_columns(size):
    rng = random.Random(size)
    values = [["0-4", "5-9", "10-14", "20-39", "40+"], "FM?", ["I", "II", "III"], "123", "01"]
    rows = [";".join([*map(rng.choice, values), str(rng.randrange(400))]) for _ in range(size)]
    text = " | ".join(["age;sexe;Stade;niveau;cribra;fosse", *rows])
    assert read(text, ROMAN).ranges.total == size


@pytest.mark.parametrize(
    "limits", [(0, 5, 10, 20, 40), (0, 1, 5, 20, "60+"), (0, 7, 14, 21, 28), (0, 7, 14, 20, 40)]
)
def test_a_table_of_single_numbers_may_give_lower_limits(limits):
    text = " | ".join(["age;n", *(f"{age};4" for age in limits)])
    with pytest.raises(InputError, match="exact ages, or the lower limits"):
        read(text)
    starts = [float(str(age).rstrip("+")) for age in limits]
    expected = list(zip(starts, [*starts[1:], OPEN], strict=True))
    assert spans(read(text, age_numbers="limits"))[::4] == expected
    assert spans(read(text, age_numbers="ages"))[0] == (0, 1)


def test_the_limits_are_those_of_the_whole_table_whatever_is_selected():
    text = "age;sex;n | 0;F;1 | 20;M;1 | 40;F;2 | 60;M;1"
    found = read(text, age_numbers="limits", select="sex=F", count_column="n")
    assert spans(found) == [(0, 20), (40, 60), (40, 60)]


def test_exact_ages_with_counts_raise_no_question():
    assert read("age;n | 0;9 | 1;4 | 2;3 | 4;1 | 23;2 | 37;1 | 38;1 | 61;1").ranges.total == 22
    with pytest.raises(InputError, match="`age_numbers` applies to"):
        read("age;n | 0-4;9 | 20+;4", age_numbers="limits")


def test_children_among_the_stages():
    text = "id;Stade | a;[5-9] | b;1-3 | c;périnatal | d;I | e;II/III | f;9"
    found = read(text, ROMAN, age_range="Stade", missing=[9])
    assert spans(found) == [(0, MONTH), (1, 4), (5, 10)]
    assert (found.counts.tolist(), found.ranges.adults) == ([1, 0.5, 0.5], 3)
    with pytest.raises(InputError, match='"9" is none of the stages'):
        read(text, ROMAN, age_range="Stade")
    with pytest.raises(InputError, match="a range of ages, or a score between stages"):
        read("id;Stade | a;1-3 | b;2 | c;[5-9]", ROMAN, age_range="Stade")


def test_a_name_in_place_of_a_score_gives_the_age():
    found = read("id;age;stage | a;;infans II | b;;I | c;10-14;juv", ROMAN)
    assert spans(found) == [(7, 14), (10, 15)]


def test_the_json_says_what_was_assumed(capsys):
    command = f"estimate --site {written('id;age | a;juvenis | b;20-39')} --age-range age --json"
    (account,) = json.loads(printed(capsys, f"{command} --draws 200 --lang fr"))["reading"]
    assert '"juvenis" = 14 to under 20 years' in account["choices"][0]


@pytest.mark.parametrize("heading", ["Age range", "Alter (Klasse)", "Edad de muerte"])
def test_the_headings_of_known_ages(heading):
    text = f"{heading};stage | 20-39;1 | 20-39;2 | 40-59;2"
    assert quietly(paleodem.read_reference, written(text)).counts.tolist() == [[1, 0], [1, 1]]
