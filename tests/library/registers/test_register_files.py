import datetime
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import paleodem
from paleodem import registers

HEADING = "marriage,birth_min,birth_max,death_min,death_max"


def read(*lines, **options):
    Path("r.csv").write_text("\n".join(lines), encoding="utf-8")
    return registers.read("r.csv", **options)


@pytest.mark.parametrize(
    ("cell", "year"),
    [
        *(
            (cell, 1713 + 286 / 365)
            for cell in (
                "1713-10-14",
                "14/10/1713",
                "10/14/1713",
                "14.10.1713",
                "14 8bre 1713",
                "14 Octobre 1713",
                "October 14, 1713",
                "14-Oct-1713",
                "1713-10-14 00:00:00",
            )
        ),
        ("1713,25", 1713.25),
        ("1er février 1600", 1600 + 31 / 366),
        ("29/02/1700", 1700 + 58 / 365),
        ("18 brumaire an VIII", 1799 + 312 / 365),
        ("9 thermidor an 2", 1794 + 207 / 365),
    ],
)
def test_dates(cell, year):
    assert read("Mariage;Décès max", f"{cell};1900").marriage == pytest.approx([year], abs=1e-9)


def test_an_ambiguous_order_is_stated():
    with pytest.warns(paleodem.DataWarning, match="day/month/year"):
        assert read(HEADING, "01/02/1713,,,,").marriage == pytest.approx([1713 + 31 / 365])


def test_french_file_with_a_title_a_note_and_sparse_last_rows():
    register = read(
        "Paroisse de test",
        "",
        "Nom;Date du mariage;Naissance min;Naissance max;Décès au plus tôt;Décès au plus tard",
        "Personne A;1700;1670;1680;1720;1730",
        "Personne B;14/10/1713;;;;",
        "Source : données fictives",
    )
    assert register.people == ("Personne A", "Personne B")
    assert register.to_frame().iloc[0].tolist() == [1700, 1670, 1680, 1720, 1730]


def test_named_months_between_commas():
    assert (
        len(read("marriage,death_max", "14 mai 1713,1 juin 1750", "15 mai 1713,2 juin 1750")) == 2
    )


def test_workbooks_and_frames():
    frame = pd.DataFrame({"marriage": [datetime.date(1910, 1, 1)] * 2, "death_max": [1950.5, None]})
    frame.to_excel("r.xlsx", index=False)
    for source in (frame, "r.xlsx"):
        np.testing.assert_equal(
            registers.read(source).to_frame().iloc[:, [0, 4]].values,
            [[1910, 1950.5], [1910, np.nan]],
        )


def test_impossible_rows_are_listed_and_dropped_only_on_request():
    faults = {
        ",1670,,,": "missing",
        "1700,1690,,,": "before the age of 15",
        "1700,1675,1670,,": "earliest birth",
        "1700,,,,1699": "dead before",
        "1700,,,1730,1720": "earliest death",
        "1700,,1590,,": "after the age of 100",
        "1700,,,1850,": "125",
        "31/02/1700,,,,": "not a date",
    }
    with pytest.raises(paleodem.InputError) as refusal:
        read(HEADING, "1700,,,,", *faults)
    for rank, (line, cause) in enumerate(
        zip(str(refusal.value).splitlines()[1:-1], faults.values(), strict=True), 3
    ):
        assert f"line {rank}" in line
        assert cause in line
    with pytest.warns(paleodem.DataWarning, match="left out: 8"):
        assert len(read(HEADING, "1700,,,,", *faults, drop_impossible=True)) == 1


def test_a_misspelt_heading_is_not_ignored_in_silence():
    with pytest.warns(paleodem.DataWarning, match="brith_min"):
        read("marriage,brith_min,death_max", "1700,1670,1750")


def test_bounds_from_linked_marriages_and_the_eight_types():
    children = ["1725,1728,1735,1731", "1725,,,", ",,1731,", ",,,"]
    rows = [f"1700,{parents},{seen}" for parents in ("1668", "") for seen in children]
    heading = "marriage,parents_marriage,alive 1,alive 2,dead 1,dead 2"
    register = read(
        heading, *(row for count, row in enumerate(rows, 1) for _ in range(count)), birth_window=15
    )
    assert register.types == dict(zip("abcdefgh", range(1, 9), strict=True))
    assert register.to_frame().iloc[0].tolist() == [1700.5, 1668, 1684, 1728, 1732]


@pytest.mark.parametrize(
    ("cell", "year"),
    [
        ("12 Feb 1712/13", 1713 + 42 / 365),
        ("12 février 1712/1713", 1713 + 42 / 365),
        ("12/02/1699/00", 1700 + 42 / 365),
    ],
)
@pytest.mark.filterwarnings("ignore:Dates such as")
def test_a_dual_date_is_in_the_later_year(cell, year):
    assert read("mariage;décès_max", f"{cell};1750").marriage == pytest.approx([year])


@pytest.mark.parametrize(
    ("birth", "death", "bounds"),
    [
        ("BEF 1680", "AFT 11 Jan 1719", [np.nan, 1680, 1719 + 10 / 365, np.nan]),
        ("après 1670", "avant 1730", [1670, np.nan, np.nan, 1730]),
        ("BET 1670 AND 1675", "janvier 1731", [1670, 1676, 1731, 1731 + 31 / 365]),
        ("1670-1675", "9999", [1670, 1676, np.nan, np.nan]),
    ],
)
def test_dates_that_are_bounds(birth, death, bounds):
    register = read("marriage,birth,death", f"1700,{birth},{death}", missing=[9999])
    np.testing.assert_allclose(register.to_frame().iloc[0, 1:], bounds)


@pytest.mark.parametrize(
    ("row", "wording"),
    [
        ("1700,ABT 1675,,,", "approximate. Give its bounds"),
        ("1700,vers 1675,,,", "approximate. Give its bounds"),
        ("AFT 1700,1675,,,", "the marriage needs one date"),
        ("1700,BEF 1675,,,", "Move it to the other column"),
        ("12 Jul 1712/13,1675,,,", "not a date"),
    ],
)
def test_dates_that_bound_nothing_are_refused(row, wording):
    with pytest.raises(paleodem.InputError, match=f"line 2: .*{wording}"):
        read(HEADING, row)


def test_a_selection_and_its_account():
    rows = ["id;sexe;Mariage;Décès;", ";;;min;max", "a;H;1700;1720;1730", "b;F;1701;;", "c;H;;;"]
    with pytest.warns(paleodem.DataWarning, match="Impossible rows left out: 1"):
        register = read(*rows, select="sexe=H", drop_impossible=True)
    assert (register.people, register.death_max.tolist()) == (("a",), [1730])
    assert register.account.left_out == {"not_selected": 1, "impossible": 1}
