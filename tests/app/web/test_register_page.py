"""The question that the page asks of a register whose burials stop."""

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
    page = Page.new(client, "registers", site_file=upload("r.csv", frame.to_csv())).sent(run="1")
    while "<progress" in page.html:
        page = Page(client, client.get(HOME + page.address, follow_redirects=True))
    assert "The burials seem to stop in 1790" in page.question
    assert page.controls_asked == ["until"]
    assert assumption in page.answered(answer).result().text
