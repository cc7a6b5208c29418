"""The drawings that several scripts of this folder share."""

from collections.abc import Mapping, Sequence
from typing import Any, Protocol

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike, NDArray

MARKERS = "os^D"
# The levels of each interval's ends, then its colour and its width.
INTERVALS = [([0.05, 0.95], "tab:green", 1), ([0.25, 0.75], "tab:red", 3)]


class Quantity(Protocol):
    """A posterior, or a quantity derived from one, such as its `survival()`."""

    @property
    def mean(self) -> NDArray[np.floating[Any]]: ...

    def quantile(self, q: ArrayLike) -> NDArray[np.floating[Any]]: ...


def panels(rows: int = 1, columns: int = 1) -> tuple[Figure, list[Axes]]:
    """Return a new figure, and its panels row by row."""
    figure = Figure(figsize=(max(8, 3.2 * columns), 1.6 + 2.6 * rows), layout="constrained")
    return figure, list(figure.subplots(rows, columns, squeeze=False).flat)


def intervals(
    estimates: Mapping[str, Quantity],
    labels: Sequence[str],
    axis_titles: tuple[str, str],
    stars: tuple[str, ArrayLike] | None = None,
    medians: str | None = None,
) -> Figure:
    """Return the figure of posterior means, with their 50% (red) and 90% (green) intervals.

    The `estimates`, by name, stand side by side over each of the `labels`. `stars` is the name and
    the values of something to compare them with, such as the registers. The medians are drawn too
    if `medians` gives them a name.
    """
    figure, (axes,) = panels()
    places = np.arange(len(labels))
    for rank, (name, estimate) in enumerate(estimates.items()):
        x = places + 0.2 * (rank - (len(estimates) - 1) / 2)
        for levels, colour, width in INTERVALS:
            axes.vlines(x, *estimate.quantile(levels), color=colour, lw=width)
        axes.plot(x, estimate.mean, MARKERS[rank], color="black", mfc="white", ms=4, label=name)
        if medians:
            axes.plot(x, estimate.quantile([0.5])[0], "_", color="black", ms=12, label=medians)
    if stars:
        axes.plot(places, stars[1], "*", color="tab:blue", ms=8, label=stars[0])
    for (low, high), colour, width in INTERVALS:
        axes.plot([], [], color=colour, lw=width, label=f"{high - low:.0%}")
    axes.set_xticks(places, labels)
    axes.set(xlabel=axis_titles[0], ylabel=axis_titles[1], ylim=(0, None))
    figure.legend(loc="outside upper center", ncols=6, frameon=False)
    return figure
