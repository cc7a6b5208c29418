"""The parts of one step of the lesson: its texts, its charts and their lines."""

from collections.abc import Sequence
from dataclasses import dataclass

from numpy.typing import ArrayLike

from paleodem.core.language import Message
from paleodem.display.table import Table, Text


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


@dataclass(frozen=True)
class Step:
    """One step of the lesson: an explanation, charts, a Python example and an exercise.

    With several charts, `slider` labels the control that moves between them, which starts at
    `first_chart`. `table` is shown after the first paragraph. `printed` is what `code` prints, if
    the step has run it already.
    """

    title: Message
    paragraphs: Sequence[Message]
    charts: Sequence[Chart]
    code: str
    exercise: Message
    answer: Message
    slider: Message | None = None
    first_chart: int = 0
    table: Table | None = None
    printed: str = ""


def shares_chart(
    classes: Sequence[str],
    curves: Sequence[tuple[Text, ArrayLike, str]],
    y_range: tuple[float, float],
    position: Text = "",
) -> Chart:
    """Return a chart of the share of deaths by age class; a curve is (label, shares, style)."""
    lines = [Line(label, range(len(classes)), shares, style) for label, shares, style in curves]
    return Chart(
        lines, Message("Age class"), Message("Share of deaths"), y_range, classes, position=position
    )
