"""The parts of one step of the lesson: its texts, its charts and its exercises."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from paleodem.core.language import Message
from paleodem.display.table import Table, Text
from paleodem_app.lesson.cemetery import Cemetery
from paleodem_app.lesson.examples import Example

# A change in a share that is smaller than this is not called a failure.
VISIBLE = 0.01


@dataclass(frozen=True)
class Line:
    """One line of a chart in the lesson, with its `label` in the legend.

    `style` is a matplotlib format, so that lines differ without colour too.
    """

    label: Text
    x: ArrayLike
    y: ArrayLike
    style: str = "o-"


@dataclass(frozen=True)
class Chart:
    """A chart of the lesson, described as data and not yet drawn.

    `ticks` labels the x axis at 0, 1, 2..., and `logarithmic` puts that axis on a log scale.
    `position` names this chart on the slider, when a step has several.
    """

    lines: Sequence[Line]
    x_title: Message
    y_title: Message
    y_range: tuple[float, float]
    ticks: Sequence[str] = ()
    logarithmic: bool = False
    position: Text = ""


class Slider(NamedTuple):
    """The control that moves between a step's charts.

    `cases` has the indices of the two charts that make the step's point, which are the ones that
    are printed. On a screen, the slider starts at the first of them, unless it
    `opens_on_second`.
    """

    label: Message
    cases: tuple[int, int]
    opens_on_second: bool = False


class Formula(NamedTuple):
    """A formula, by the name of the macro of formulas.html that sets it."""

    name: str


class Notice(NamedTuple):
    """A sentence that is set apart, as when a step's failure does not occur on these data."""

    text: Message


class Exercise(NamedTuple):
    """A question, and the answer that the students' version leaves out."""

    question: Message
    answer: Message
    needs_the_workbook: bool = False


Block: TypeAlias = Message | Table | Formula | Notice


@dataclass(frozen=True)
class Step:
    """One step of the lesson: an explanation, charts, exercises and an example in Python.

    `source` cites the handbook, and `cemetery` has the data as the step used them. `in_print` sets
    the handbook's numbers beside ours, where it has some for these data.
    """

    title: Message
    source: Message
    cemetery: Cemetery
    blocks: Sequence[Block]
    charts: Sequence[Chart]
    exercises: Sequence[Exercise]
    example: Example
    slider: Slider | None = None
    in_print: Sequence[Table] = ()


Curve: TypeAlias = tuple[Text, ArrayLike, str]


def shares_charts(
    classes: Sequence[str], cases: Sequence[tuple[Text, Sequence[Curve]]]
) -> list[Chart]:
    """Return charts of the share of deaths by age class, all on one scale.

    A case is (position on the slider, curves), and a curve is (label, shares, style). Shares given
    as (lower or upper end, class) are intervals, and are drawn as upright lines.
    """
    heights = np.concatenate([np.ravel(shares) for _, curves in cases for _, shares, _ in curves])
    low, high = min(0, heights.min()), heights.max()
    margin = 0.05 * (high - low)
    return [
        Chart(
            [_line(curve) for curve in curves],
            Message("Age class"),
            Message("Share of deaths"),
            (low - margin, high + margin),
            classes,
            position=position,
        )
        for position, curves in cases
    ]


def _line(curve: Curve) -> Line:
    label, shares, style = curve
    heights = np.asarray(shares)
    places = np.arange(heights.shape[-1])
    if heights.ndim == 1:
        return Line(label, places, heights, style)
    # A NaN lifts the pen between two intervals.
    ends = np.vstack([heights, np.full(len(places), np.nan)])
    return Line(label, places.repeat(3), ends.T.ravel(), style)


def not_here(finding: Message) -> Notice:
    """Return the notice that a step's failure does not occur on these data, and what does."""
    return Notice(Message("This failure does not occur on these data. {finding}", finding=finding))
