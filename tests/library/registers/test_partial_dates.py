"""Dates known to the month or the year. The Republican days are those of the usual concordance."""

import datetime
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import paleodem
from paleodem import registers


def read(*rows, heading="marriage;birth;death"):
    Path("r.csv").write_text("\n".join([heading, *rows]), encoding="utf-8")
    return registers.read("r.csv")


def decimal(text):
    date = pd.Timestamp(text)
    return date.year + (date.day_of_year - 1) / (365 + date.is_leap_year)


SPELLINGS = {
    ("1812-09-01", "1812-10-01"): "1812-09|1812/09|1812-9|09/1812|9/1812|09-1812|09.1812|09 1812|"
    "septembre 1812|Sept. 1812|SEP 1812|Sep-1812|September, 1812|7bre 1812|1812 Sep|en sept 1812|"
    "1812-09-00|1812-09-??|1812-09-XX|00/09/1812|??/09/1812|xx.09.1812|--/09/1812|../09/1812|"
    "/09/1812|?? sept 1812",
    ("1811-12-01", "1812-01-01"): "1811-12|décembre 1811|Xbre 1811",
    ("1812-01-01", "1813-01-01"): "1812|1812.0|en 1812|1812-00-00|00/00/1812|??/??/1812|1812-XX-XX",
    ("1812-01-01", "1814-01-01"): "1812/13|1812-13|1812/1813|1812-1813",
    ("1813-02-01", "1813-03-01"): "Feb 1812/13",
    ("1800-12-22", "1801-01-21"): "nivôse an IX|Nivose An 9|nivôse de l'an IX|niv. IX",
    ("1801-09-23", "1802-09-23"): "an X|An 10|l'an X|en l’an X",
    ("1798-09-19", "1798-09-19"): "3e jour complémentaire an VI|3ème jour complémentaire de l'an 6|"
    "3 compl. an VI|3 sans-culottide an VI",
    ("1799-09-17", "1799-09-23"): "jours complémentaires an VII",
    ("1799-09-22", "1799-09-22"): "6e jour complémentaire an VII",
}


@pytest.mark.parametrize(
    ("cell", "period"),
    [(cell, period) for period, cells in SPELLINGS.items() for cell in cells.split("|")],
)
def test_a_date_is_the_period_that_it_names(cell, period):
    register = read(f"1781-02-06;1755-03-02;{cell}")
    bounds = [register.death_min[0], register.death_max[0]]
    assert bounds == pytest.approx(list(map(decimal, period)), abs=1e-9)


def test_a_slash_is_read_as_in_the_other_cells():
    alone, beside_a_month = read("1781;1755;1811/12"), read("1781/02;1755;1811/12")
    assert (alone.death_min[0], alone.death_max[0]) == (1811, 1813)
    assert beside_a_month.death_min == pytest.approx([decimal("1811-12-01")], abs=1e-9)


@pytest.mark.parametrize(
    ("row", "first", "last"),
    [
        ("June 1784;1758-12-19;1830-03-08", "1784-06-01", "1784-07-01"),
        ("1788-04-22;1763-06-27;1788", "1788-04-22", "1788-04-22"),
        ("1788;1763;1788", "1788-01-01", "1789-01-01"),
        ("1788;1763;1788-02-01", "1788-01-01", "1788-02-01"),
        ("1786;1771-11-01;1800", "1786-11-01", "1787-01-01"),
    ],
)
def test_a_marriage_is_in_the_middle_of_what_is_possible(row, first, last):
    assert read(row).marriage == pytest.approx([(decimal(first) + decimal(last)) / 2], abs=1e-9)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (";1763;1812", "marriage is missing"),
        ("1788;1763;1787", "dead before"),
        ("1788-01-01;1763;1787", "dead before"),
        ("1788-06-01;1763;mai 1788", "dead before"),
        ("1788-04-22;1763;1788-04-01", "dead before"),
        ("1788;1774;1800", "before the age of 15"),
        ("1788-1790;1763;1800", "needs one date"),
        ("1788;1763;13/1812", "not a date"),
        ("1788;1763;6e jour complémentaire an VI", "not a date"),
        ("1788;1763;an XV", "not a date"),
        ("25;0;60", "not a date"),
    ],
)
def test_what_no_day_of_the_period_allows_is_still_impossible(row, cause):
    with pytest.raises(paleodem.InputError, match=f"line 2: .*{cause}"):
        read(row)


def test_a_whole_number_among_decimal_years_or_as_a_bound_is_the_first_of_january():
    assert read("1781.5;1755.25;1812.75", "1782;1756;1813").to_frame().iloc[1].tolist() == [
        *(1782, 1756, 1756, 1813, 1813)
    ]
    register = read("1781;1755;1756;1812", heading="marriage;birth_min;birth_max;death")
    assert register.to_frame().iloc[0].tolist() == [1781, 1755, 1756, 1812, 1813]


def test_a_bound_in_the_year_of_the_marriage_is_the_end_of_that_year():
    with pytest.warns(paleodem.DataWarning, match="whole year or month: 2"):
        register = read("1788-04-22;1788", "1788-04-22;1790", heading="marriage;death_max")
    assert register.death_max == pytest.approx([decimal("1788-12-31"), 1790], abs=1e-4)


def test_a_month_that_a_spreadsheet_stored_as_its_first_day():
    book = openpyxl.Workbook()
    book.active.append(["marriage", "death"])
    book.active.append([datetime.date(1912, 9, 17), datetime.date(1912, 9, 1)])
    book.active["B2"].number_format = "mmm-yy"
    book.save("r.xlsx")
    with pytest.warns(paleodem.DataWarning, match="whole year or month: 2"):
        assert registers.read("r.xlsx").death_max == pytest.approx(
            [decimal("1912-09-30")], abs=1e-4
        )


def test_years_alone_give_the_fit_of_the_exact_dates():
    exact = registers.simulate(2000, exact=True, seed=1)
    years = pd.DataFrame({"marriage": exact.marriage, "birth": exact.birth, "death": exact.death})
    register = registers.read(np.floor(years).astype(int))
    assert register.partly_dated == 2000
    # Rounding gives each of three dates an error of SD 0.29, so a mean of 2,000 one under 0.012.
    assert registers.maximum_likelihood(register).e15 == pytest.approx(
        registers.maximum_likelihood(exact).e15, abs=4.5 * 0.012
    )
