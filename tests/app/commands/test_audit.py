"""What the audit of a table tells its reader."""

import json
import re
from html import unescape
from pathlib import Path

import numpy as np
import pytest
from results import printed, run
from scipy import stats

from legacy_methods.audit import findings, order
from paleodem import Reference
from paleodem.reading import bundled

# In each, the share that has reached any stage never falls from one class to the next.
SOUND = [
    "18 2 | 3 17",
    "20 0 0 | 0 20 0 | 0 0 20",
    "10 2 0 | 5 10 4 | 0 3 12",
    "12 3 0 | 4 9 0 | 0 5 15",
    "90 30 5 | 30 60 30 | 5 30 90",
    "20 5 1 0 | 8 15 6 2 | 1 7 14 9 | 0 1 6 15",
    # A second dimension fits this one far better, as its middle class is the most uniform.
    "200 20 15 | 50 260 60 | 15 20 220",
]
# The oldest class has many at the first stage, and many at the last.
COMES_BACK = "60 20 2 16 | 20 50 56 20 | 2 12 24 56"


def typed(rows):
    Path("t.txt").write_text(rows.replace(" | ", "\n"))
    classes = len(rows.partition(" | ")[0].split())
    return "t.txt --ages " + ",".join(map(str, range(20, 20 * classes + 1, 20)))


def audited(capsys, reference):
    return json.loads(printed(capsys, f"reference {reference} --json"))


def report(reference, code="en"):
    assert run(f"reference {reference} --report a.html --lang {code}") == 0
    body = Path("a.html").read_text("utf-8").partition("<h1>")[2].partition('<pre id="command"')[0]
    return " ".join(unescape(re.sub(r"<[^>]*>", " ", body)).split())


@pytest.mark.parametrize("name", bundled.references())
def test_a_published_table_is_at_worst_small(capsys, name):
    found = audited(capsys, name)
    assert set(found["flaws"]) <= {"thin_classes"}
    assert "RC(" not in str(found["warnings"])
    assert [model["dimensions"] for model in found["models"]] == [0, 1, 2, 3]


@pytest.mark.parametrize("rows", SOUND)
def test_a_sound_table_raises_no_alarm(capsys, rows):
    found = audited(capsys, typed(rows))
    assert (found["flaws"], found["warnings"]) == ([], [])


@pytest.mark.parametrize(
    ("rows", "flaw", "words"),
    [
        ("30 31 30 | 30 30 29 | 31 30 30", "no_association", "use a larger collection"),
        ("30 60 30 | 90 30 5 | 5 30 90", "stage_order", "reversed from 1 to 2"),
        ("0 20 0 | 20 0 0 | 0 0 20", "stage_order", "reversed from 1 to 2"),
        ("8 10 12 14 | 10 10 10 10 | 11 10 9 8 | 30 15 8 2", "stage_order", "in reverse order"),
        ("30 60 8 | 40 30 32 | 30 10 60", "class_order", "reversed from 20-39 to 40-59"),
        # 80 of 82, and 76 of 92.
        (COMES_BACK, "setback", "98% of the class 60-79 have reached stage 2, but only 83%"),
    ],
)
def test_a_doubtful_table_is_told_where_and_is_not_sent_on(capsys, rows, flaw, words):
    assert flaw in audited(capsys, typed(rows))["flaws"]
    text = report(typed(rows))
    assert words in text
    assert "then estimate their ages" not in text
    assert "its stages follow age" not in text


@pytest.mark.parametrize(
    ("code", "parts"),
    [
        ("en", ["What the verdict means", "What was checked", "What to do next", "lines climb"]),
        ("fr", ["Ce que signifie", "Ce qui a été vérifié", "Que faire ensuite", "lignes montent"]),
    ],
)
@pytest.mark.parametrize("name", ["Lisb5x13", "Spitalfields7x7"])
def test_the_report_explains_itself_and_names_no_flag(name, code, parts):
    """Goodman's scores exist for the first table only."""
    text = report(name, code)
    assert [part for part in parts if part not in text] == []
    assert re.findall(r"--\w+|`|paleodem estimate|\bNA\b|converg", text) == []


def test_swapped_rows_are_found_where_goodmans_errors_are_wide(capsys):
    """The second row holds the young, and the first the middle-aged."""
    rows = "3 7 1 | 9 2 0 | 0 3 11"
    assert "stage_order" in audited(capsys, typed(rows))["flaws"]


def test_mean_ranks_are_compared_as_by_students_test():
    counts = np.array([[2.0, 5, 9], [6, 4, 3]])
    (fall,) = order.Scale.of_mean_ranks(("a", "b"), counts).falls
    people = [np.repeat([1, 2, 3], row.astype(int)) for row in counts]
    assert fall.z == pytest.approx(stats.ttest_ind(*people).statistic)


def test_the_covariance_of_the_stages_is_that_of_the_classes_of_the_turned_table():
    counts = bundled.references()["Lisb5x7"].reference.counts
    straight, turned = (findings.audit(Reference(table), 1, None) for table in (counts, counts.T))
    np.testing.assert_allclose(
        straight.scores.mu_covariance, turned.scores.nu_covariance, atol=1e-7
    )
