"""Find the mortality law of a family that minimises a sum of squares.

Each family is written in parameters of like size that are nearly independent. With `span` the
years from the first class limit to the last, they are rates times the span, and hazards
accumulated over it. A hazard that grows with age enters as log(1 + hazard), since it is huge when
nobody reaches the last limit.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from paleodem.core.arrays import Floats, spread
from paleodem.mortality.laws import GompertzMakeham, Law, Siler, Weibull

# The hazard may change by at most exp(this) from the first limit to the last.
_STEEPEST = 50.0
# The hazard of infants fades within months, so from birth it may fall by exp(this) a year.
_FASTEST_INFANT_DECLINE = 10.0

# A first guess of all the parameters, and the places of those that are left free.
_Search: TypeAlias = tuple[list[float], list[int]]


@dataclass(frozen=True)
class Minimum:
    """The mortality law at which a least squares search ended.

    Attributes
    ----------
    residual
        The sum of squares there.
    on_boundary
        Whether a parameter lies at either end of its range.
    too_steep
        Whether a parameter lies at its upper bound.
    """

    curve: Law
    residual: float
    on_boundary: bool
    too_steep: bool
    converged: bool


class Family(ABC):
    """A family of mortality laws, to be fitted to age classes that start at `ages`.

    Its parameters are scaled to be of like size and nearly independent, and are all 0 or more.
    """

    title: str
    # The places of the parameters that this family leaves free.
    free: tuple[int, ...]

    def __init__(self, ages: Floats) -> None:
        self.first, self.last = float(ages[0]), float(ages[-1])
        self.span = self.last - self.first
        # The second bound keeps the law's λ (its `level`) within floating point.
        self.steepest = min(_STEEPEST, 500 * self.span / self.last)

    @property
    @abstractmethod
    def upper(self) -> list[float]:
        """The upper bound of each scaled parameter."""

    @property
    @abstractmethod
    def usual(self) -> list[float]:
        """The largest usual value of each scaled parameter: the search looks below these first."""

    @abstractmethod
    def curve(self, scaled: Sequence[float]) -> Law:
        """Return the mortality law that has these scaled parameters."""

    @abstractmethod
    def searches(self, total: float, start: Floats) -> list[_Search]:
        """Return the searches to run: a guess of all the parameters, and the indices left free.

        `total` is log(1 + the hazard accumulated up to the last limit), and `start` a guess of the
        Gompertz λ and ρ. Searches on a boundary come first, simplest first, so that a fit on one
        lies exactly on it.
        """

    def best(self, gaps: Callable[[Law], Floats], last_survival: float, start: Floats) -> Minimum:
        """Return the law of this family that minimises the sum of squares of `gaps(law)`.

        `last_survival` is a guess of survival at the last limit, and `start` one of the Gompertz λ
        and ρ.
        """
        total = math.log1p(-math.log(np.clip(last_survival, 1e-12, 1 - 1e-12)))
        by_face: dict[tuple[float, ...], list[Minimum]] = {}
        for guess, free in self.searches(total, start):
            face = tuple(-1 if place in free else value for place, value in enumerate(guess))
            by_face.setdefault(face, []).append(self._search(gaps, guess, free))
        for face, tried in by_face.items():
            free = [place for place, value in enumerate(face) if value == -1]
            tried += [self._search(gaps, guess, free) for guess in self._scan(gaps, face, free)]
        minima = [min(tried, key=lambda minimum: minimum.residual) for tried in by_face.values()]
        least = min(minimum.residual for minimum in minima)
        return next(minimum for minimum in minima if minimum.residual <= least * (1 + 1e-8) + 1e-16)

    def _scan(
        self, gaps: Callable[[Law], Floats], face: tuple[float, ...], free: list[int]
    ) -> list[list[float]]:
        """Return the best few of many scattered starts, since a fit can have several local minima.

        The parameters at the indices `free` are scattered, and the others keep their value in
        `face`.
        """
        points = np.tile(np.array(face, dtype=float), (30 * len(free) ** 2, 1))
        unit = spread(len(points), len(free))
        starts = []
        # Usual laws; then any, since the best can be one that kills everybody at one age.
        for scattered in (
            unit**2 * np.array(self.usual)[free],
            unit * np.where(np.isinf(self.upper), self.usual, self.upper)[free],
        ):
            points[:, free] = scattered
            residuals = [np.sum(gaps(self.curve(point)) ** 2) for point in points.tolist()]
            starts += points[np.argsort(residuals)[: len(free)]].tolist()
        return starts

    def _search(
        self, gaps: Callable[[Law], Floats], guess: list[float], free: list[int]
    ) -> Minimum:
        """Return the local minimum reached from `guess`, moving only the `free` parameters."""
        from scipy.optimize import Bounds, least_squares, minimize

        scaled, upper = np.array(guess, dtype=float), np.array(self.upper)

        def residuals(values: Floats) -> Floats:
            scaled[free] = values
            return gaps(self.curve(scaled.tolist()))

        def total(values: Floats) -> float:
            return float(np.sum(residuals(values) ** 2))

        bounds = Bounds(np.zeros(len(free)), upper[free])
        result = least_squares(
            residuals, scaled[free], bounds=bounds, xtol=1e-13, ftol=1e-13, gtol=1e-14, max_nfev=60
        )
        best, converged = result.x, result.status > 0
        if not converged:
            # Gauss-Newton zigzags when the law fits badly; a quasi-Newton method does not.
            polished = minimize(total, best, jac="3-point", bounds=bounds, tol=1e-14)
            best, converged = polished.x, polished.status != 1
        residual = total(best)
        too_steep = bool(np.any(scaled >= upper * (1 - 1e-6)))
        on_boundary = too_steep or bool(scaled[list(self.free)].min() < 1e-9)
        return Minimum(self.curve(scaled.tolist()), residual, on_boundary, too_steep, converged)


class _Gompertz(Family):
    """The Gompertz laws. The scaled parameters: constant hazard (0), Gompertz hazard, growth."""

    title = "Gompertz"
    free: tuple[int, ...] = (1, 2)

    @property
    def upper(self) -> list[float]:
        return [np.inf, _STEEPEST, self.steepest]

    @property
    def usual(self) -> list[float]:
        return [4, 5, self.steepest / 2]

    def curve(self, scaled: Sequence[float]) -> Law:
        return self._makeham(*scaled)

    def _makeham(self, constant: float, accumulated: float, steepness: float) -> GompertzMakeham:
        hazard = math.expm1(accumulated) / (self.span * _mean_growth(steepness))
        return GompertzMakeham(self.first, hazard, steepness / self.span, constant / self.span)

    def searches(self, total: float, start: Floats) -> list[_Search]:
        level = [([0, total, 0], [1]), ([0, total, self.steepest], [1])]
        return level + [([0, size, rate], [1, 2]) for size, rate in self._guesses(total, start)]

    def _guesses(self, total: float, start: Floats) -> list[tuple[float, float]]:
        """Return first guesses of the scaled Gompertz hazard and growth, the last from `start`."""
        rate = min(float(start[1]) * self.span, self.steepest)
        size = float(start[0]) * math.exp(rate * self.first / self.span) * math.expm1(rate)
        return [
            *((total, share * self.steepest) for share in (0.02, 0.1, 0.4)),
            (min(math.log1p(size), 4), rate),
        ]


class _GompertzMakeham(_Gompertz):
    """The Gompertz-Makeham laws. The scaled parameters: constant, Gompertz hazard, growth."""

    title = "Gompertz-Makeham"
    free: tuple[int, ...] = (0, 1, 2)

    def searches(self, total: float, start: Floats) -> list[_Search]:
        return [
            ([total, 0, 0], [0]),
            *super().searches(total, start)[1:],
            ([total / 2, total / 2, self.steepest], [0, 1]),
            *(
                ([size / 2, size / 2, rate], [0, 1, 2])
                for size, rate in self._guesses(total, start)
            ),
        ]


class _Siler(_GompertzMakeham):
    """Siler's laws. The scaled parameters: Gompertz-Makeham's, the early hazard, its decline."""

    title = "Siler"
    free = (0, 1, 2, 3, 4)

    @property
    def upper(self) -> list[float]:
        fastest_decline = _STEEPEST
        if self.first == 0:
            fastest_decline = max(_STEEPEST, _FASTEST_INFANT_DECLINE * self.span)
        return [*super().upper, np.inf, fastest_decline]

    @property
    def usual(self) -> list[float]:
        return [*super().usual, 2, _STEEPEST / 2]

    def curve(self, scaled: Sequence[float]) -> Law:
        accumulated, decline = scaled[3:]
        early = accumulated / (self.span * _mean_growth(-decline))
        return Siler(self._makeham(*scaled[:3]), early, decline / self.span)

    def searches(self, total: float, start: Floats) -> list[_Search]:
        third = total / 3
        return [
            *(([*first, 0, 0], free) for first, free in super().searches(total, start)),
            *(
                ([third, third, rate, third, decline], [0, 1, 2, 3, 4])
                for _, rate in self._guesses(total, start)[:3]
                for decline in (3, 20)
            ),
        ]


class _Weibull(Family):
    """Weibull's laws. The scaled parameters: accumulated hazard, shape."""

    title = "Weibull"
    free = (0, 1)

    @property
    def upper(self) -> list[float]:
        return [_STEEPEST, _STEEPEST]

    @property
    def usual(self) -> list[float]:
        return [5, _STEEPEST / 2]

    def curve(self, scaled: Sequence[float]) -> Law:
        accumulated, shape = scaled
        unit = float(Weibull(self.first, self.last, 1, shape).cumulative_hazard(self.last))
        return Weibull(self.first, self.last, math.expm1(accumulated) / unit, shape)

    def searches(self, total: float, start: Floats) -> list[_Search]:
        ends: list[_Search] = [([total, shape], [0]) for shape in (0, _STEEPEST)]
        return ends + [([total, shape], [0, 1]) for shape in (0.5, 3, 10)]


FAMILIES: dict[str, type[Family]] = {
    "gompertz": _Gompertz,
    "gompertz-makeham": _GompertzMakeham,
    "weibull": _Weibull,
    "siler": _Siler,
}


def _mean_growth(rate: float) -> float:
    """Return the mean of exp(rate t) for t from 0 to 1."""
    return math.expm1(rate) / rate if rate else 1.0
