"""Remove the heaps at ages ending in 0 and 5 (after Camarda, Eilers and Gampe, 2008).

A penalised composite link model: the counts are Poisson around a smooth latent distribution, of
which each neighbour of a round age gives that age a share.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from paleodem.core import checks
from paleodem.core.arrays import Floats, deviance_residuals
from paleodem.core.errors import InputError
from paleodem.core.language import LANGUAGES, Language, Message, setting
from paleodem.display.canvas import BLACK, RED, Canvas, journal_style, set_margins
from paleodem.display.table import Displayed, Table, numeric

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PENALTIES = np.logspace(8, 1, 15)
_FEWEST_AGES = 10
# A light ridge, which settles the shares where nobody was counted.
_SHARE_SD = 0.5
# A fit has converged once a step promises less than this share of its deviance.
_LEAST_GAIN, _MOST_STEPS = 1e-8, 100
_PARTS = 0.5 ** np.arange(8)


@dataclass(frozen=True, eq=False, repr=False)
class Heaping(Displayed):
    """`transferred` is the share of each true age that was reported as the round age beside it."""

    ages: Floats
    observed: Floats
    smoothed: Floats
    transferred: Floats

    def tables(self) -> list[Table]:
        columns = [
            numeric(Message("age"), self.ages, "g"),
            numeric(Message("observed"), self.observed, "g"),
            numeric(Message("without heaping"), self.smoothed, ".1f"),
            numeric(Message("share rounded"), self.transferred, ".2f"),
        ]
        return [Table(Message("Age heaping"), columns)]

    def figure(self, lang: str = "en") -> "Figure":
        with journal_style():
            language = Language(checks.choice(lang, setting("lang"), LANGUAGES))
            return self.draw(Canvas(language), Message("Age (years)"))

    def draw(self, canvas: Canvas, title: Message) -> "Figure":
        figure, say = canvas.figure(3.4), canvas.language.say
        set_margins(figure, left=0.7, bottom=0.55, top=0.4)
        axes = figure.add_subplot(xlabel=canvas.language(title), ylabel=say("people").capitalize())
        axes.bar(
            self.ages, self.observed, color="0.75", edgecolor=BLACK, lw=0.2, label=say("observed")
        )
        axes.plot(self.ages, self.smoothed, color=RED, label=say("without heaping"))
        canvas.write_numbers(axes.yaxis)
        figure.legend(loc="upper center", ncols=2)
        return figure


def smooth_heaping(counts: ArrayLike, first_age: int) -> Heaping:
    """Remove the heaps at ages ending in 0 and 5.

    Parameters
    ----------
    counts, first_age
        The number of people at each single age, from `first_age` on.

    Returns
    -------
    Heaping
        With `ages`, `observed`, `smoothed` and `transferred`.

    References
    ----------
    Villavicencio, Missov and Colchero (2016), section 2.2; Camarda, Eilers and Gampe (2008).

    Examples
    --------
    >>> heaping = paleodem.registers.smooth_heaping([140, 80, 100, 100, 80] * 6 + [140], 20)
    >>> round(float(heaping.smoothed[15]), -1)
    100.0
    """
    observed = checks.counts(counts, setting("counts"))
    ages = checks.whole_number(first_age, setting("first_age"), 0, 120) + np.arange(len(observed))
    if np.count_nonzero(observed) < _FEWEST_AGES or len(ages) > 150:
        raise InputError(
            "To remove heaping, give counts by single age: 150 at most, with people at 10 ages or "
            "more."
        )
    step = np.select([ages % 5 == 4, ages % 5 == 1], [1, -1])
    givers = np.flatnonzero((step != 0) & np.isin(ages + step, ages))
    identity = np.eye(len(ages))
    moves = identity[:, givers + step[givers]] - identity[:, givers]
    trend = np.polynomial.Polynomial.fit(ages, np.log(observed + 0.5), 2)(ages)
    theta, fits = np.append(trend, np.full(len(givers), 0.05)), []
    for penalty in _PENALTIES:
        # A fit that did not converge is no candidate, nor a start for the next.
        if fit := _fit(observed, givers, moves, penalty, theta):
            fits.append(fit)
            theta = fit[1]
    if not fits:
        raise InputError(
            "The heaps could not be removed: the fit did not converge. Check the counts, or leave "
            "out the ages at which there is nobody."
        )
    logs, shares = np.split(min(fits, key=lambda fit: fit[0])[1], [len(ages)])
    return Heaping(ages.astype(float), observed, np.exp(logs), identity[:, givers] @ shares)


def _fit(
    observed: Floats,
    givers: np.typing.NDArray[np.intp],
    moves: Floats,
    penalty: float,
    start: Floats,
) -> tuple[float, Floats] | None:
    """The AIC and the parameters, by Fisher's scoring within bounds. None if it fails to settle."""
    from scipy.linalg import block_diag
    from scipy.optimize import lsq_linear

    size, identity = len(observed), np.eye(len(observed))
    roughness = block_diag(
        penalty**0.5 * np.diff(identity, 3, axis=0), np.eye(len(givers)) / _SHARE_SD
    )
    low, high = np.repeat([[-np.inf, 0], [np.inf, 0.99]], [size, len(givers)], axis=1)

    def expected(theta: Floats) -> tuple[Floats, Floats]:
        """The counts, and their slopes."""
        latent = np.exp(np.clip(theta[:size], -300, 50))
        composition = identity + (moves * theta[size:]) @ identity[givers]
        return composition @ latent, np.hstack([composition * latent, moves * latent[givers]])

    def deviance(theta: Floats) -> float:
        return float((deviance_residuals(observed, expected(theta)[0]) ** 2).sum())

    def loss(theta: Floats) -> float:
        return deviance(theta) + float(((roughness @ theta) ** 2).sum())

    theta = start
    for _ in range(_MOST_STEPS):
        mean, slopes = expected(theta)
        design = np.vstack([slopes / mean[:, None] ** 0.5, roughness])
        gaps = np.append((observed - mean) / mean**0.5, -roughness @ theta)
        step = lsq_linear(design, gaps, (low - theta, high - theta), method="bvls").x
        if (
            2 * gaps @ design @ step - ((design @ step) ** 2).sum()
            < _LEAST_GAIN * loss(theta) + 1e-9
        ):
            dimension = (np.linalg.qr(design)[0][:size] ** 2).sum()
            return deviance(theta) + 2 * float(dimension), theta
        theta = min((np.clip(theta + part * step, low, high) for part in _PARTS), key=loss)
    return None
