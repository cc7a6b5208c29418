"""What one step of the lesson is made of."""

from collections.abc import Sequence
from dataclasses import dataclass

from numpy.typing import ArrayLike

from paleodem.core.language import Message
from paleodem.display.table import Table, Text


@dataclass(frozen=True)
class Line:
    """`style` is a matplotlib format, so that lines differ without colour too."""

    label: Text
    x: ArrayLike
    y: ArrayLike
    style: str = "o-"


@dataclass(frozen=True)
class Chart:
    """`position` names this chart on a slider, when a step has several."""

    lines: Sequence[Line]
    x_title: Message
    y_title: Message
    y_range: tuple[float, float]
    ticks: Sequence[str] = ()
    logarithmic: bool = False
    position: Text = ""


@dataclass(frozen=True)
class Step:
    title: Message
    paragraphs: Sequence[Message]
    charts: Sequence[Chart]
    code: str
    exercise: Message
    answer: Message
    slider: Message | None = None
    first_chart: int = 0
    # Shown after the first paragraph.
    table: Table | None = None
    # What the code prints, if the step has run it already.
    printed: str = ""


def shares_chart(
    classes: Sequence[str],
    curves: Sequence[tuple[Text, ArrayLike, str]],
    y_range: tuple[float, float],
    position: Text = "",
) -> Chart:
    lines = [Line(label, range(len(classes)), shares, style) for label, shares, style in curves]
    return Chart(
        lines, Message("Age class"), Message("Share of deaths"), y_range, classes, position=position
    )
