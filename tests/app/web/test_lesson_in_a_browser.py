"""The methods that the lesson's page runs by itself, against the library; and its controls."""

import warnings
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from browsing import NEEDS_A_BROWSER, QUESTION, asked, downloaded, drop, report, then
from own_cemetery import FILES, LABELS, SITE, TABLE
from tolerances import SIGMAS, assert_within

import legacy_methods as legacy
import paleodem
from paleodem_app.lesson import script
from paleodem_app.lesson.cemetery import published

pytestmark = NEEDS_A_BROWSER
CALLS = {
    "pfp": ("pfp(m, n)", lambda m, n, _: legacy.pfp(m, n)),
    "ialk": ("ialk(m, n)", lambda m, n, _: legacy.ialk(m, n)),
    "approximation": (
        "approximation(m, n, start)",
        lambda m, n, start: legacy.approximation(m, n, start=start),
    ),
    "ibfp": ("ibfp(m, n, start)", lambda m, n, start: legacy.ibfp(m, n, start=start)),
    "least_squares": ("leastSquares(m, n)", lambda m, n, _: legacy.least_squares(m, n)),
}


@pytest.fixture(scope="module")
def methods(browser):
    """A blank page that has the methods, and none of the controls."""
    page = browser.new_page()
    for name in ("methods.js", "posterior.js"):
        page.add_script_tag(path=Path(script.__file__).with_name("static") / name)
    yield page
    page.close()


def cases():
    """Published, then odd, then drawn at random with many zeros."""
    for name in ("loisy", "maubuisson", "antibes"):
        yield published(name).counts, published(name).table
    yield [3, 3, 3], [[8, 4, 0], [2, 3, 4], [0, 3, 6]]
    yield [3, 3, 3], [[8, 0, 1], [2, 0, 4], [1, 0, 6]]
    yield [7, 0, 0], [[5, 5, 1], [5, 0, 4], [0, 5, 5]]
    yield [3, 4, 2], [[40, 10], [0, 0], [20, 30]]
    yield [0, 4, 0], [[40, 10], [0, 0], [20, 30]]
    rng = np.random.default_rng(1)
    for _ in range(20):
        stages = rng.integers(2, 6)
        shape = stages, rng.integers(2, stages + 1)
        yield rng.poisson(2, stages) + np.eye(stages)[0] / 2, rng.geometric(0.15, shape) - 1


@pytest.mark.parametrize("name", CALLS)
def test_a_method_answers_or_declines_as_in_the_library(methods, name):
    call, in_python = CALLS[name]
    outcomes = set()
    for m, n in cases():
        start = np.linspace(1.1, 1, len(n[0]))
        arguments = [np.asarray(part, float).tolist() for part in (m, n, start / start.sum())]
        with warnings.catch_warnings(action="ignore", category=paleodem.PaleodemWarning):
            fit = in_python(*arguments)
        answer = methods.evaluate(
            f"([all, n, start]) => {{ const m = inKnownStages(all, n); return {call}; }}", arguments
        )
        assert ("shares" in answer) == fit.converged, (m, n, answer)
        if fit.converged:
            np.testing.assert_allclose(answer["shares"], fit.probabilities, atol=1e-6)
        outcomes.add(fit.converged)
    assert outcomes == {True, False}


def test_iterage(methods):
    nuns = published("maubuisson")
    arguments = [part.tolist() for part in (nuns.counts, nuns.table, nuns.candidates.vectors)]
    answer = methods.evaluate("(all) => iterage(...all)", arguments)
    fit = legacy.iterage("maubuisson", candidates=nuns.candidates, replicates=4000, seed=1)
    sd = fit.replicates.std(axis=0)
    assert_within(answer["shares"], fit.probabilities, SIGMAS * sd * np.sqrt(1 / 1000 + 1 / 4000))
    assert answer["errors"] == pytest.approx(sd / np.sqrt(1000), rel=0.3)
    allowed = SIGMAS * np.sqrt(0.025 * 0.975 * (1 / 1000 + 1 / 4000))
    assert np.all((fit.replicates < answer["lower"]).mean(axis=0) < 0.025 + allowed)
    assert np.all((fit.replicates > answer["upper"]).mean(axis=0) < 0.025 + allowed)


@pytest.mark.filterwarnings("ignore::paleodem.PaleodemWarning")
def test_the_bayesian_estimate_and_its_monte_carlo_error(methods):
    scores = []
    for name, counts in [
        ("loisy", None),
        ("maubuisson", None),
        ("frenouville-merovingian", None),
        ("antibes", [100, 0, 0, 0, 0]),
    ]:
        site = published(name)
        m, prior = counts or site.counts.tolist(), site.prior.parameters.tolist()
        answer = methods.evaluate("(all) => bayes(...all)", [m, site.table.tolist(), prior])
        exact = paleodem.estimate(m, site.table, prior=prior, seed=1)
        scores += list((answer["shares"] - exact.mean) / np.hypot(answer["errors"], exact.mcse))
        # A tail has the error of a proportion, among as many draws as the mean's error implies.
        draws = np.minimum(np.median(exact.sd / answer["errors"]) ** 2, 2000)
        for end, level in (("lower", 0.05), ("upper", 0.95)):
            below = exact.weights @ (exact.draws <= answer[end])
            assert_within(below, level, SIGMAS * np.sqrt(0.05 * 0.95 / draws))
    assert np.abs(scores).max() < SIGMAS
    # The error that the page states is neither too small nor too large.
    assert 0.6 < np.sqrt(np.mean(np.square(scores))) < 1.6


def test_the_bayesian_estimate_is_withheld_when_its_chains_disagree(methods):
    arguments = [[6e6, 2e6, 2e6], [[8, 3, 1], [2, 5, 4], [1, 2, 6]], [1, 1, 1]]
    assert methods.evaluate("(all) => bayes(...all)", arguments) == {"why": "too_hard"}


def shown(page, method):
    page.wait_for_selector("#answers[aria-busy=false]")
    return page.locator(f"#answer-{method} b").all_inner_texts()


def in_french(fit):
    return [f"{share:.3f}".replace(".", ",") for share in fit.probabilities]


def test_from_a_study_to_its_lesson_and_the_students_files(open_page, browser):
    page = open_page("fr-FR")
    drop(page, FILES)
    report(page)
    page.click("#own_lesson")
    page.wait_for_selector("#for_students")
    assert "site.csv" in page.inner_text("#step-1 .note")
    assert page.locator("aside details").count()
    page.click("#for_students")
    page.wait_for_selector("#with_answers")
    assert not page.locator("aside details").count()
    # The script runs under the server's policy.
    assert shown(page, "ialk") == in_french(legacy.ialk(SITE, TABLE))
    assert page.locator("#counts tr + tr th").all_inner_texts() == LABELS
    page.locator("#counts .known input").first.fill("50")
    assert shown(page, "pfp") == in_french(legacy.pfp(SITE, [[50, 8, 2], *TABLE[1:]]))
    assert "À vous" in openpyxl.load_workbook(downloaded(page, "workbook")).sheetnames

    offline = browser.new_page(offline=True)
    offline.goto(Path(downloaded(page, "page")).absolute().as_uri())
    offline.locator("#step-1 input").fill("4")
    assert offline.inner_text("#step-1 output") == "× 4"
    first_count = offline.locator("#counts .site input").first
    first_count.fill("16")
    assert shown(offline, "pfp") == in_french(legacy.pfp([16, *SITE[1:]], TABLE))
    first_count.fill("-1")
    assert "Saisissez" in offline.inner_text("#status")
    assert not offline.locator("#answers tr").count()
    offline.click("#step-3 a[data-choice]")
    assert len(shown(offline, "bayes")) == 2
    offline.emulate_media(media="print")
    assert offline.locator("#step-1 img:visible").count() == 2
    offline.close()


def test_a_study_that_no_lesson_can_use_is_told_why(open_page):
    page = open_page()
    then(page, "click", "button[value='traits.csv']")
    then(page, "select_option", "#reference", "Coimbra")
    page.goto(page.url.partition("?")[0].replace("/study/", "/lesson?study="))
    page.wait_for_selector(QUESTION)
    assert "a table of counts by stage is needed" in asked(page)
