"""The page's choice between a column fixed before adulthood and one acquired with age."""

import re
from pathlib import Path

import pytest
from forms import HOME, Page, upload

# The mark goes with the late stages.
GRAVES = "id;stade;arthrose;sexe | " + " | ".join(
    f"{at};{'ABCDE'[at % 5]};{'oui' if at % 5 + at % 3 > 2 else 'non'};{'FM'[at % 2]}"
    for at in range(90)
)


@pytest.fixture
def page(client):
    opened = Page.new(client, site_file=upload("a.csv", GRAVES))
    return opened.sent(reference="Lisb5x7", covariates=["arthrose"], draws="2000")


def test_a_mark_that_comes_with_age_has_its_frequency_and_no_ratio(page):
    assert page.options("timing_1") == ["", "arthrose=fixed", "arthrose=acquired"]
    assert "automatic (acquired with age)" in page.text
    report = page.result().text
    assert 'The frequency of "arthrose" is' in report
    assert "Frequency by age at death" in report
    assert not re.search("oui against non|Hazard ratios (were|of)", report)


@pytest.mark.slow
def test_the_menu_is_obeyed_and_saved_with_the_study(client, page):
    page = page.sent(timing_1="arthrose=fixed")
    saved = client.post(
        HOME + page.address, data=page.fields | {"save": "1"}, follow_redirects=True
    )
    Path("study.paleodem").write_bytes(saved.data)
    reopened = Page.new(client, site_file=upload("study.paleodem"))
    assert reopened.fields["covariates"] == ["arthrose"]
    assert reopened.fields["timing_1"] == "arthrose=fixed"
    assert "arthrose: oui against non" in reopened.result().text
    assert "taken as acquired with age" in reopened.sent(timing_1="").text


def test_a_typed_timing_prevails_and_unticking_drops_it(page):
    page = page.sent(covariates=["arthrose", "sexe", "sexe=acquired"], timing_2="sexe=fixed")
    assert page.fields["timing_2"] == "sexe=acquired"
    page = page.sent(covariates=["arthrose"])
    assert page.fields["covariates"] == ["arthrose"]
    assert "timing_2" not in page.fields
