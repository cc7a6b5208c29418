"""The article's figures 3 and 12: several sites side by side."""

from __future__ import annotations

from typing import TYPE_CHECKING

from paleodem.figures.intervals import side_by_side
from paleodem.figures.quantities import SHARES, Quantity
from paleodem.rendering.canvas import MARKS, Canvas, Series
from paleodem.results.site_comparison import SiteComparison, drifted_sites, first_problem

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def sites(canvas: Canvas, comparison: SiteComparison, quantity: Quantity = SHARES) -> Figure:
    series = [
        Series(comparison.titles[name], comparison.shares(name).sample, MARKS[rank % len(MARKS)][1])
        for rank, name in enumerate(comparison.names)
    ]
    bent = drifted_sites(comparison)
    second = [bent.shares(name).sample for name in bent.names] if bent else []
    problem = first_problem(comparison)
    return side_by_side(canvas, problem, series, quantity, registers=False, drifted=second)
