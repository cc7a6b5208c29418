"""The handbook's figures 13.5 and 13.9: the exact posterior against its Beta approximation."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from paleodem.core.language import Message
from paleodem.figures import intervals, marginals
from paleodem.rendering.canvas import RED, Canvas, Series
from paleodem.results.posterior import Posterior, internals
from paleodem.sampling.sample import Sample

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LEVELS = (np.arange(1000) + 0.5) / 1000
_COLUMNS, _MOST_PANELS = 3, 15


def series(posterior: Posterior) -> list[Series]:
    """Evenly spaced quantiles stand for draws of each Beta distribution."""
    quantiles = posterior.beta_approximation().quantile(_LEVELS)
    approximate = Sample(np.where(np.isnan(quantiles), posterior.mean, quantiles).T)
    return [
        Series(Message("exact"), internals(posterior)[1].sample),
        Series(Message("Beta approximation"), approximate, RED, ":"),
    ]


def distribution_functions(canvas: Canvas, posterior: Posterior) -> Figure:
    shown = range(0, len(posterior.classes), math.ceil(len(posterior.classes) / _MOST_PANELS))
    panels = marginals.Panels(shown, posterior.classes, (_MOST_PANELS, _COLUMNS))
    return next(marginals.distribution_functions(canvas, panels, series(posterior), 300))


def side_by_side(canvas: Canvas, posterior: Posterior) -> Figure:
    return intervals.side_by_side(canvas, internals(posterior)[0], series(posterior))
