"""The screen of the registers."""

import pytest
from forms import HOME, Page, upload

from paleodem import registers


@pytest.mark.slow
@pytest.mark.parametrize(
    ("answer", "assumption"),
    [("until 1790", "Burials were searched until 1790"), ("did not stop", "No end was set")],
)
def test_each_answer_reaches_the_report(client, answer, assumption):
    frame = registers.simulate(400, exact=True, seed=1).to_frame()
    frame.loc[frame.death_max >= 1791, ["death_min", "death_max"]] = None
    page = Page.new(client, "registers", site_file=upload("r.csv", frame.to_csv())).ended()
    assert "The burials seem to stop in 1790" in page.question
    assert page.controls_asked == ["until"]
    assert assumption in page.answered(answer).result().text


@pytest.mark.parametrize("code", ["en", "fr"])
def test_the_blank_sheet_is_read_once_it_is_filled(client, code):
    page = Page.new(client, "registers")
    assert 'It needs a column "marriage"' in page.text
    (link,) = [one["href"] for one in page.root.find("a") if one.text == "a blank sheet"]
    blank = client.get(HOME + link, headers={"Accept-Language": code}).data.decode("utf-8-sig")
    rows = [f"P{at};1720;1695;1760;;;;" for at in range(30)] + ["Q;1720;;;1690;1700;1750;1755"]
    filled = "\n".join([blank.strip().replace(",", ";"), *rows])
    page = page.sent(files=upload("mine.csv", filled))
    assert (page.files, page.question) == ([("mine.csv", "register")], "")
    roles = [one.find("option")[0].text for one in page.root.find(kind="card")]
    assert roles == [
        *("identifier", "date of marriage", "date of birth", "date of death"),
        *("earliest birth", "latest birth", "earliest death", "latest death"),
    ]


def test_the_sample_opens(client):
    page = Page.new(client, "registers").clicked("Open the sample")
    assert (page.files, page.question) == ([("parish.csv", "register")], "")
    assert "Rows: 300 read, all used." in page.text
