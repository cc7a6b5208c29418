"""The figure of the joint density of the shares of two age classes.

It follows figures 7 and 8 of Caussinus, Buchet, Courgeau and Séguy (cited in docs/method.md).
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from paleodem.core import checks
from paleodem.core.arrays import Floats
from paleodem.core.errors import InputError
from paleodem.core.language import Message, setting
from paleodem.display.canvas import RED, Canvas, set_margins
from paleodem.inference.estimate import Estimate
from paleodem.inference.problem import prior_sample
from paleodem.priors import named
from paleodem.questions.section import Illustration, SiteSection
from paleodem.sampling.sample import Sample

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_BINS, _POINTS = 60, 150


class JointDraws(NamedTuple):
    """Draws of the shares of deaths, as (class, draw), under the prior and under the posterior.

    `ordinary` holds draws from the candidate age structures; None if none suit the classes.
    """

    prior: Sample
    posterior: Sample
    ordinary: Floats | None


class JointDensitySection(SiteSection[JointDraws]):
    """The section that draws the joint density of the two classes that `joint` names."""

    def applies(self) -> bool:
        return self.request.joint is not None and self._pair is not None

    @cached_property
    def _pair(self) -> tuple[int, int]:
        """The indices of the two classes that `joint` names, counted from 0."""
        count = len(self.problem.classes)
        pair = [
            checks.whole_number(number, setting("joint"), 1, count) for number in self.request.joint
        ]
        if len(pair) != 2 or pair[0] == pair[1]:
            raise InputError("`joint`: give the numbers of two different classes, such as 1,2.")
        return pair[0] - 1, pair[1] - 1

    def answer(self, estimate: Estimate) -> JointDraws:
        candidates = named.if_applicable("candidates", self.problem.classes)
        ordinary = candidates.draw(_POINTS, np.random.default_rng(0)) if candidates else None
        return JointDraws(prior_sample(self.problem), estimate.shares, ordinary)

    def figures(self) -> list[Illustration[JointDraws]]:
        caption = Message("Joint posterior density of the shares of two age classes.")
        draw = partial(_draw, pair=self._pair, labels=self.problem.classes.labels)
        return [Illustration("conjointe", caption, draw, is_asked_for=True)]


def _draw(
    canvas: Canvas, draws: JointDraws, _: object, pair: tuple[int, int], labels: Sequence[str]
) -> Figure:
    """Draw the joint density of the shares of a `pair` of classes, before and after the data."""
    from scipy.ndimage import gaussian_filter

    say = canvas.language.say
    samples = {say("prior"): draws.prior, say("posterior"): draws.posterior}
    ends = [
        max(1e-3, *(float(law.marginal(at).quantile(np.array(0.99))) for law in samples.values()))
        for at in pair
    ]
    figure = canvas.figure(4)
    set_margins(figure, left=0.75, bottom=0.6, top=0.65)
    panels = figure.subplots(1, 2, sharey=True)
    for axes, (title, sample) in zip(panels, samples.items(), strict=True):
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
        if draws.ordinary is not None:
            points = draws.ordinary[list(pair)]
            label = say("generated tables of ordinary mortality")
            axes.plot(*points, ".", color=RED, ms=2, label=label, scalex=False, scaley=False)
        r = sample.correlation[pair]
        axes.set_title(say("{title}; correlation {r:.2f}", title=title, r=r))
        axes.set_xlabel(say("Share of deaths, {label}", label=labels[pair[0]]))
        axes.locator_params(nbins=5)
        canvas.write_numbers(axes.xaxis)
        canvas.write_numbers(axes.yaxis)
    figure.axes[0].set_ylabel(say("Share of deaths, {label}", label=labels[pair[1]]))
    if draws.ordinary is not None:
        keys = figure.axes[0].get_legend_handles_labels()
        figure.legend(*keys, loc="upper center", markerscale=4)
    return figure
