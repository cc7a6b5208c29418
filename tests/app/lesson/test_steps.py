"""On any data, a step says what is true of them, or why it cannot be shown."""

import re

import numpy as np
import pytest
from shortcuts import slow_except

from paleodem.core.language import Language, Message
from paleodem.inference import planning
from paleodem.inference.request import Request
from paleodem_app.lesson.cemetery import CannotShowError, Cemetery, published
from paleodem_app.lesson.step import Notice
from paleodem_app.lesson.steps import STEPS, beside_the_workbook, computed

BY_NAME = {build.__name__: build for build in STEPS}
AGES, THREE = [20, 40, 60], [[8, 3, 1], [2, 5, 4], [1, 2, 6]]
# Invented.
DATA = {
    "two stages, no ages": ([7, 3], [[9, 1], [1, 9]], None),
    "perfect": ([5, 6, 7], 10 * np.eye(3), AGES),
    "perfect, with a gap": ([5, 0, 7], 10 * np.eye(3), AGES),
    "zero counts": ([7, 0, 0], [[5, 5, 1], [5, 0, 4], [0, 5, 5]], AGES),
    "empty class": ([3, 3, 3], [[8, 0, 1], [2, 0, 4], [1, 0, 6]], AGES),
    "empty stage": ([3, 4, 2], [[40, 10], [0, 0], [20, 30]], [20, 50]),
    "useless": ([3, 4], [[5, 5, 5], [5, 5, 5]], AGES),
    "tall": ([3, 2, 1], [[40, 10], [20, 30], [4, 40]], [20, 50]),
    "fractions": ([0.3, 0.2, 0.4], THREE, AGES),
    "large": ([9000, 6000, 6000], THREE, AGES),
}
NOT_HERE, CANNOT = "does not occur on these data", "cannot be shown on your data"


def cemetery(name):
    if name not in DATA:
        return published(name)
    site, table, ages = DATA[name]
    return Cemetery.of(planning.single(Request(site=site, reference=table, ages=ages, prior=None)))


def text_of(step, code="en"):
    texts = [block.text if isinstance(block, Notice) else block for block in step.blocks]
    texts += [step.cemetery.title, *(text for exercise in step.exercises for text in exercise)]
    return " ".join(Language(code)(text) for text in texts if isinstance(text, Message))


@pytest.mark.parametrize(
    ("data", "step", "words"),
    [
        ("perfect", "imprint", NOT_HERE),
        ("perfect", "one_algorithm", NOT_HERE),
        ("perfect", "phase_means", NOT_HERE),
        ("loisy", "negative_shares", NOT_HERE),
        ("loisy", "likelihood", NOT_HERE),
        ("zero counts", "two_answers", NOT_HERE),
        ("maubuisson", "early_stop", f"{CANNOT}. On them IBFP never stops at the usual threshold"),
        ("antibes", "early_stop", "start from the mean of the prior “pre-industrial standard"),
        ("maubuisson", "ialk", "nobody died at these ages: 20-29, 40-49, 50-59, 70-79."),
        ("antibes", "imprint", "The 13 age classes are merged into 5"),
        ("loisy", "two_answers", "The 6 stages are merged into 5: I … II / III / IV / V / VI."),
        ("loisy", "likelihood", "The first stage (I … III) holds"),
        ("empty stage", "imprint", "left out: 2. Skeletons lost: 4."),
        # The handbook's second theoretical example.
        ("tall", "negative_shares", "from 0.246 to 0.754"),
        ("two stages, no ages", "phase_means", f"{CANNOT}. A mean age needs the limits"),
        ("two stages, no ages", "two_answers", f"{CANNOT}. With only two age classes"),
        ("useless", "ialk", "cannot be told apart"),
    ],
)
def test_a_step_says_what_happens_on_these_data(data, step, words):
    assert words in text_of(computed(BY_NAME[step], cemetery(data)))


@pytest.mark.parametrize("data", slow_except([name for name in DATA if name != "large"]))
def test_every_step_has_numbers_to_show(data):
    own = cemetery(data)
    # The two others fall back on examples that take seconds, and that the lesson's tests run.
    for name in BY_NAME.keys() - {"breakdown", "false_intervals"}:
        step = computed(BY_NAME[name], own)
        assert (step.cemetery.name is own.name) != (CANNOT in text_of(step)), name
        assert not re.search(r"\b(nan|inf)\b|-0,0+\b", text_of(step, "fr")), name
        for chart in step.charts:
            assert -np.inf < chart.y_range[0] < chart.y_range[1] < np.inf, name
        if step.slider:
            assert len({step.charts[case].position for case in step.slider.cases}) == 2, name


@pytest.mark.parametrize("step", ["false_intervals", "breakdown"])
def test_a_step_of_many_estimates_declines_a_very_large_site(step):
    with pytest.raises(CannotShowError, match="too long"):
        BY_NAME[step](cemetery("large"))


def test_the_worked_iteration():
    """By hand: half of each column, so stage 1 is shared as 9 to 1, and stage 2 as 1 to 9."""
    step = computed(BY_NAME["ialk"], cemetery("two stages, no ages"))
    assert "7 × 0.4500 / 0.5000 = 6.30" in text_of(step)
    shared, trace = [block.to_frame() for block in step.blocks if hasattr(block, "columns")][1:]
    np.testing.assert_allclose(shared, [[6.3, 0.7, 7], [0.3, 2.7, 3], [6.6, 3.4, 10]])
    np.testing.assert_allclose(trace.loc[["1", "in the limit"]], [[0.66, 0.34], [0.75, 0.25]])
    assert len(step.charts[0].lines) == 2
    # With 17 in the first stage: (17 * 0.9 + 3 * 0.1) / 20.
    assert str(step.exercises[0].answer).startswith("0.780, then")


@pytest.mark.filterwarnings("ignore::paleodem.PaleodemWarning")
def test_the_exercise_on_ibfp_has_a_number_for_its_answer():
    """By a plain loop, from the handbook's start, on the counts that the question describes."""
    loisy = cemetery("loisy")
    question, answer = map(str, computed(BY_NAME["early_stop"], None).exercises[1][:2])
    source, target = map(loisy.stages.index, re.search(r"(\w+) → (\w+)", question).groups())
    pi = (loisy.counts + np.eye(6)[target] - np.eye(6)[source]) / 96
    f = loisy.table / loisy.table.sum(axis=0)
    p = np.array([0.10191, 0.23279, 0.26755, 0.22668, 0.1361, 0.03497])
    while ((pi - f @ p) ** 2).sum() >= 1e-5:
        p = p * (pi / (f @ p) @ f)
    assert answer == f"{p[0]:.3f}."


@pytest.mark.parametrize(("data", "kept"), [("loisy", 3), ("maubuisson", 2)])
def test_no_exercise_sends_students_to_a_workbook_that_holds_other_data(data, kept):
    """At Maubuisson IBFP never stops, so its step is on Loisy, and the workbook is not."""
    own = cemetery(data)
    in_the_workbook = computed(BY_NAME["imprint"], own).cemetery
    questions = [
        str(exercise.question)
        for name in ("ialk", "one_algorithm", "early_stop")
        for exercise in beside_the_workbook(computed(BY_NAME[name], own), in_the_workbook).exercises
    ]
    assert sum("workbook" in question for question in questions) == kept
