"""On the page too, nothing is stated that the data cannot show."""

import pytest
from forms import Page, upload

COUNTS = {"0-4": 40, "5-9": 20, "10-14": 12, "15-19": 21, "20-39": 90, "40-59": 80}


def of_ranges(client, text):
    page = Page.new(client, site_file=upload("s.csv", text))
    return page.sent(reference="none").role("age", "age").sent(draws="2000")


@pytest.mark.slow
def test_the_age_at_which_the_sample_starts(client):
    page = of_ranges(client, "age;n | " + " | ".join(f"{age};{n}" for age, n in COUNTS.items()))
    report = page.sent(from_age="15").result().text
    assert "the sample starts at the age of 15" in report
    assert "From the age of 15. Life table" in report
    assert "juvenility" not in report


@pytest.mark.slow
def test_whose_years_they_are_is_asked(client):
    rows = [f"{age};{period};{n}" for period in ("early", "late") for age, n in COUNTS.items()]
    page = of_ranges(client, "age;period;n | " + " | ".join(rows))
    page = page.role("period", "group").sent(years_in_use="200")
    assert page.controls_asked == ["years_in_use"]
    report = page.answered("follow one another").result().text
    assert report.count("in 100 years") == 2


def test_a_site_that_overwrites_its_reference(client):
    page = Page.new(client, pasted="0, 4, 7, 6, 10, 32, 125")
    report = page.sent(reference="Spitalfields7x7", draws="2000").result().text
    assert "more than the reference gives at any age" in report
    assert "Nothing can be concluded about adult ages" in report
    assert "A check of the estimate failed" in report
    assert "it is the one to publish" not in report
    assert "Prior: smooth curve. Do not publish these figures" in report
