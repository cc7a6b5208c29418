"""The article's figures 7 and 8: the joint density of two classes."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from paleodem.inference.problem import prior_sample
from paleodem.priors import named
from paleodem.rendering.canvas import RED, Canvas, set_margins
from paleodem.results.posterior import Posterior, internals

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_BINS, _POINTS = 60, 150


def joint(canvas: Canvas, posterior: Posterior, pair: tuple[int, int]) -> Figure:
    from scipy.ndimage import gaussian_filter

    say, (problem, run) = canvas.language.say, internals(posterior)
    samples = {say("prior"): prior_sample(problem), say("posterior"): run.sample}
    ends = [
        max(1e-3, *(float(one.marginal(at).quantile(np.array(0.99))) for one in samples.values()))
        for at in pair
    ]
    ordinary = named.if_applicable("candidates", problem.classes)
    figure = canvas.figure(4)
    set_margins(figure, left=0.75, bottom=0.6, top=0.65)
    for axes, (title, sample) in zip(
        figure.subplots(1, 2, sharey=True), samples.items(), strict=True
    ):
        x, y = sample.values[list(pair)]
        counts, *_ = np.histogram2d(x, y, _BINS, [(0, end) for end in ends], weights=sample.weights)
        density = gaussian_filter(counts.T, 1)
        extent = (0, ends[0], 0, ends[1])
        axes.imshow(
            density**0.5,
            "Blues",
            origin="lower",
            extent=extent,
            aspect="auto",
            vmin=0,
            interpolation="bilinear",
        )
        if ordinary:
            points = ordinary.draw(_POINTS, np.random.default_rng(0))[list(pair)]
            label = say("generated tables of ordinary mortality")
            axes.plot(*points, ".", color=RED, ms=2, label=label, scalex=False, scaley=False)
        r = sample.correlation[pair]
        axes.set_title(say("{title}; correlation {r:.2f}", title=title, r=r))
        axes.set_xlabel(say("Share of deaths, {label}", label=posterior.classes[pair[0]]))
        axes.locator_params(nbins=5)
        canvas.write_numbers(axes.xaxis)
        canvas.write_numbers(axes.yaxis)
    figure.axes[0].set_ylabel(say("Share of deaths, {label}", label=posterior.classes[pair[1]]))
    if ordinary:
        figure.legend(
            *figure.axes[0].get_legend_handles_labels(), loc="upper center", markerscale=4
        )
    return figure
