"""Each class's posterior approximated by a Beta distribution (handbook, section 13.2.2.2)."""

from __future__ import annotations

import math
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from paleodem.core.arrays import Floats, frozen
from paleodem.core.language import Message
from paleodem.display import intervals, marginals
from paleodem.display.canvas import RED, Canvas, Series
from paleodem.display.table import Table, numeric
from paleodem.inference.estimate import Estimate
from paleodem.questions.quantities import checked_levels
from paleodem.questions.section import Illustration, SiteSection
from paleodem.questions.shares.section import quantile_levels
from paleodem.questions.shares.tables import class_column, percents, share_format
from paleodem.sampling.sample import Sample

if TYPE_CHECKING:
    from matplotlib.figure import Figure


_LEVELS = (np.arange(1000) + 0.5) / 1000
_COLUMNS, _MOST_PANELS = 3, 15


@dataclass(frozen=True, eq=False)
class BetaApproximation:
    """The Beta(a, b) that has the posterior mean and variance of each class's share.

    Attributes
    ----------
    a, b
        The parameters; NaN for a class whose draws do not vary.
    third_moment_gap, fourth_moment_gap
        The handbook's check: the relative difference between the Beta's and the posterior's
        moment of order k, each raised to the power 1/k. It finds 0.018 and 0.038 very close.
    """

    a: Floats
    b: Floats
    third_moment_gap: Floats
    fourth_moment_gap: Floats

    def quantile(self, q: ArrayLike) -> Floats:
        """Return the Beta quantiles at `q`, as (level, class), or by class for a single level."""
        from scipy.special import betaincinv

        return np.asarray(betaincinv(self.a, self.b, checked_levels(q)[..., None]))


def approximate(sample: Sample) -> BetaApproximation:
    """Return the Beta distributions that have the means and the variances of these shares."""
    mean = sample.mean
    with np.errstate(divide="ignore", invalid="ignore"):
        total = np.where(sample.sd > 0, mean * (1 - mean) / sample.sd**2 - 1, np.nan)
        a = mean * total

        def gap(order: int) -> Floats:
            moment = np.prod([(a + k) / (total + k) for k in range(order)], axis=0)
            return frozen((moment / sample.moment(order)) ** (1 / order) - 1)

        return BetaApproximation(frozen(a), frozen(total - a), gap(3), gap(4))


class BetaSection(SiteSection[Estimate]):
    """The section on the Beta approximation of the shares (handbook, figures 13.5 and 13.9)."""

    key = "beta_approximation"
    needs_every_draw = True

    def applies(self) -> bool:
        return self.request.beta

    def answer(self, estimate: Estimate) -> Estimate:
        return estimate

    def tables(self, answer: Estimate) -> list[Table]:
        fitted, levels = approximate(answer.shares), quantile_levels(self.request)
        columns = [
            class_column(answer.problem),
            numeric("a", fitted.a, ".4g"),
            numeric("b", fitted.b, ".4g"),
            numeric(Message("gap 3"), fitted.third_moment_gap, ".4f"),
            numeric(Message("gap 4"), fitted.fourth_moment_gap, ".4f"),
        ]
        for label, values in zip(percents(levels), fitted.quantile(levels), strict=True):
            columns.append(numeric(label, values, share_format(answer.run), answer.shares.sd))
        title = Message(
            "Beta approximation: parameters, relative gaps in moments 3 and 4, quantiles"
        )
        return [Table(title, columns)]

    def content(self, answer: Estimate) -> dict[str, object]:
        return asdict(approximate(answer.shares))

    def figures(self) -> list[Illustration[Estimate]]:
        of_laws = Message("Posterior distribution of each share, and its Beta approximation.")
        of_intervals = Message("Intervals of each share, exact and by the Beta approximation.")
        return [
            Illustration("beta", of_laws, _draw_distribution_functions),
            Illustration("beta-intervalles", of_intervals, draw_beta_intervals),
        ]


def exact_and_beta(shares: Sample) -> list[Series]:
    """Return two series to draw: the shares' draws, and even quantiles of their Beta laws."""
    quantiles = approximate(shares).quantile(_LEVELS)
    approximated = Sample(np.where(np.isnan(quantiles), shares.mean, quantiles).T)
    return [
        Series(Message("exact"), shares),
        Series(Message("Beta approximation"), approximated, RED, ":"),
    ]


def _draw_distribution_functions(canvas: Canvas, estimate: Estimate, _: object = None) -> Figure:
    labels = estimate.problem.classes.labels
    shown = range(0, len(labels), math.ceil(len(labels) / _MOST_PANELS))
    panels = marginals.Panels(shown, labels, (_MOST_PANELS, _COLUMNS))
    series = exact_and_beta(estimate.shares)
    return next(marginals.distribution_functions(canvas, panels, series, 300))


def draw_beta_intervals(canvas: Canvas, estimate: Estimate, _: object = None) -> Figure:
    """Draw each class's exact intervals beside those of the Beta approximation."""
    return intervals.side_by_side(canvas, estimate.problem, exact_and_beta(estimate.shares))
