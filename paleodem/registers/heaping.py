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
_STEP_FRACTIONS = 0.5 ** np.arange(8)


@dataclass(frozen=True, eq=False, repr=False)
class Heaping(Displayed):
    """Counts of people by single age, `observed` and `smoothed` of their heaps at round ages.

    `transferred` is the share of each true age that was reported as the round age beside it.
    """

    ages: Floats
    observed: Floats
    smoothed: Floats
    transferred: Floats

    def tables(self) -> list[Table]:
        """Return the one table of the counts at each age, with and without heaping."""
        columns = [
            numeric(Message("age"), self.ages, "g"),
            numeric(Message("observed"), self.observed, "g"),
            numeric(Message("without heaping"), self.smoothed, ".1f"),
            numeric(Message("share rounded"), self.transferred, ".2f"),
        ]
        return [Table(Message("Age heaping"), columns)]

    def figure(self, lang: str = "en") -> "Figure":
        """Return the figure of the observed and smoothed counts, in the language "en" or "fr"."""
        with journal_style():
            language = Language(checks.choice(lang, setting("lang"), LANGUAGES))
            return self.draw(Canvas(language), Message("Age (years)"))

    def draw(self, canvas: Canvas, title: Message) -> "Figure":
        """Return the figure of the observed and smoothed counts; `title` labels the age axis."""
        say = canvas.language.say
        figure = canvas.figure(3.4)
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
    to_round_age = np.select([ages % 5 == 4, ages % 5 == 1], [1, -1])
    neighbours = np.flatnonzero((to_round_age != 0) & np.isin(ages + to_round_age, ages))
    identity = np.eye(len(ages))
    moves = identity[:, neighbours + to_round_age[neighbours]] - identity[:, neighbours]
    trend = np.polynomial.Polynomial.fit(ages, np.log(observed + 0.5), 2)(ages)
    theta = np.append(trend, np.full(len(neighbours), 0.05))
    fits = []
    for penalty in _PENALTIES:
        # A fit that did not converge is no candidate, nor a start for the next.
        if fit := _fit(observed, neighbours, moves, penalty, theta):
            fits.append(fit)
            theta = fit[1]
    if not fits:
        raise InputError(
            "The heaps could not be removed: the fit did not converge. Check the counts, or leave "
            "out the ages at which there is nobody."
        )
    logs, shares = np.split(min(fits, key=lambda fit: fit[0])[1], [len(ages)])
    return Heaping(ages.astype(float), observed, np.exp(logs), identity[:, neighbours] @ shares)


def _fit(
    observed: Floats,
    neighbours: np.typing.NDArray[np.intp],
    moves: Floats,
    penalty: float,
    start: Floats,
) -> tuple[float, Floats] | None:
    """Return the AIC and the parameters of the heaping model at one penalty on roughness.

    The parameters are the log of the true count at each age, then the share that each of the
    `neighbours` of a round age gives to it. `moves` is (age, neighbour): -1 at the neighbour and 1
    at its round age. The method is Fisher's scoring within bounds; None if it does not converge.
    """
    from scipy.linalg import block_diag
    from scipy.optimize import lsq_linear

    size = len(observed)
    identity = np.eye(size)
    roughness = block_diag(
        penalty**0.5 * np.diff(identity, 3, axis=0), np.eye(len(neighbours)) / _SHARE_SD
    )
    low, high = np.repeat([[-np.inf, 0], [np.inf, 0.99]], [size, len(neighbours)], axis=1)

    def expected(theta: Floats) -> tuple[Floats, Floats]:
        """Return the expected count at each age, and its derivatives as (age, parameter)."""
        latent = np.exp(np.clip(theta[:size], -300, 50))
        composition = identity + (moves * theta[size:]) @ identity[neighbours]
        return composition @ latent, np.hstack([composition * latent, moves * latent[neighbours]])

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
        promised_gain = 2 * gaps @ design @ step - ((design @ step) ** 2).sum()
        if promised_gain < _LEAST_GAIN * loss(theta) + 1e-9:
            dimension = (np.linalg.qr(design)[0][:size] ** 2).sum()
            return deviance(theta) + 2 * float(dimension), theta
        theta = min(
            (np.clip(theta + fraction * step, low, high) for fraction in _STEP_FRACTIONS), key=loss
        )
    return None
