"""The choice of the methods to compare, on the page."""

import io
from pathlib import Path

import numpy as np
import pytest
from forms import Page
from published import FIVE_CANDIDATES

import legacy_methods


@pytest.fixture
def page(client):
    return Page.new(client, "compare", example="loisy")


def test_ticked_and_typed_methods_are_run_together(page):
    chosen = page.sent(methods=["pfp", "ialk", "ibfp:threshold=0,001; ml2"])
    assert chosen.fields["methods"] == ["pfp", "ialk", "ml2", "ibfp:threshold=0,001"]
    result = chosen.result()
    rows = result.table("Table 1. Share of deaths by method")
    assert list(rows) == [
        "probability vectors",
        "IALK",
        "maximum likelihood 2",
        "IBFP (threshold 0.001)",
    ]
    early = legacy_methods.ibfp("loisy", threshold=0.001).probabilities
    assert rows["IBFP (threshold 0.001)"] == early.round(3).tolist()
    assert "--methods 'pfp, ialk, ml2, ibfp:threshold=0,001'" in result.command


def test_the_choice_is_saved_and_is_idle_in_an_estimate(client, page):
    saved = page.sent(methods=["pfp", "bayes:uniform"]).saved().data
    opened = Page.new(client, files=(io.BytesIO(saved), "loisy.paleodem"))
    assert opened.fields["methods"] == ["pfp", "bayes:uniform"]
    estimate = Page.at(client, "/key/new/estimate")
    assert (estimate.question, "methods" in estimate.fields) == ("", False)
    assert opened.sent(methods="").fields["methods"] == ""


@pytest.mark.parametrize(
    ("typed", "wording"),
    [("magic", '"magic" is unknown'), ("ibfp:threshold=7", "7 is out of range")],
)
def test_a_fault_is_a_question_beside_the_list_before_any_run(page, typed, wording):
    asked = page.sent(methods=["pfp", typed])
    assert wording in asked.question
    assert "methods" in asked.controls_asked
    assert asked.fields["methods"] == ["pfp", typed]


def test_the_prior_is_not_offered_while_no_method_would_use_it(page):
    own = page.sent(methods="bayes:uniform")
    assert (own.question, "prior" in own.fields) == ("", False)
    assert own.sent(methods="bayes").fields["prior"] == page.fields["prior"]


def test_a_method_cannot_name_a_file_outside_the_study(client):
    np.savetxt("candidates.txt", FIVE_CANDIDATES)
    method = f"iterage:{Path('candidates.txt').absolute()}"
    assert legacy_methods.compare("maubuisson", methods=method, draws=200).methods
    assert Page.new(client, "compare", example="maubuisson").sent(methods=method).question
