"""Fit a mortality law to a posterior by least squares on survival (notice, annex B)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from paleodem import checks
from paleodem.arrays import Floats
from paleodem.errors import FitWarning, InputError, emit
from paleodem.language import Message, setting
from paleodem.mortality.laws import GompertzMakeham
from paleodem.posterior import Posterior, internals

DEFAULT_START = (0.0086, 0.067)
CRITERIA = ("weighted", "plain")
LAW_TITLES = {"gompertz": "Gompertz", "gompertz-makeham": "Gompertz-Makeham"}
_PARAMETER_COUNTS = {"gompertz": 2, "gompertz-makeham": 3}

# The hazard may grow by at most exp(this) from the first limit to the last.
_STEEPEST = 50.0


@dataclass(frozen=True, eq=False)
class LawFit:
    """A fitted mortality law.

    Attributes
    ----------
    law, criterion
        What was fitted, and by which criterion in the end.
    residual
        The criterion at its minimum.
    on_boundary
        Whether a parameter lies at the end of its range. `warnings` says which.
    """

    law: str
    criterion: str
    residual: float
    on_boundary: bool
    warnings: tuple[FitWarning, ...]
    _curve: GompertzMakeham = field(repr=False)

    @property
    def parameters(self) -> dict[str, float]:
        """The notice's λ0, λ and ρ, and h0 = λ ρ exp(ρ x0), which stays finite at ρ = 0."""
        curve = self._curve
        return {
            "lambda0": curve.constant,
            "lambda": curve.level,
            "rho": curve.growth,
            "h0": curve.hazard,
        }

    def survival(self, ages: ArrayLike) -> Floats:
        """The probability of reaching each age, for someone alive at the first class limit."""
        return self._curve.survival(ages)


def fit_law(
    posterior: Posterior,
    law: str = "gompertz",
    criterion: str = "weighted",
    start: ArrayLike = DEFAULT_START,
) -> LawFit:
    """Fit a mortality law to the posterior mean of survival at the class limits.

    Parameters
    ----------
    posterior
        A result of `estimate` whose classes have age limits.
    law
        "gompertz" or "gompertz-makeham".
    criterion
        "weighted" by the inverse of the posterior covariance, or "plain" least squares.
    start
        A first guess of λ and ρ, `init` in the R programs. Several others are always tried too.
    """
    result = fit(posterior, law, criterion, start)
    emit(result.warnings)
    return result


def checked_start(start: object) -> Floats:
    values = checks.numbers(start, setting("start"))
    if len(values) != 2 or values.min() <= 0:
        raise InputError("`start`: give two positive numbers, such as 0.0086, 0.067.")
    return values


def fit(posterior: Posterior, law: str, criterion: str, start: ArrayLike) -> LawFit:
    title = LAW_TITLES[checks.choice(law, setting("law"), LAW_TITLES)]
    checks.choice(criterion, setting("criterion"), CRITERIA)
    ages = posterior.reference.ages
    if ages is None:
        raise InputError("A mortality law needs the limits of the classes. Give `ages`.")
    spare_classes = len(ages) - 1 - _PARAMETER_COUNTS[law]
    if spare_classes < 0:
        raise InputError(
            "{law}: not fitted, because there are too few classes. It needs at least {least}.",
            law=title,
            least=_PARAMETER_COUNTS[law] + 1,
        )
    # Survival to each limit but the first is the sum of the older classes.
    older = np.triu(np.ones((len(ages), len(ages))), k=1)[:-1]
    covariance = older @ internals(posterior)[1].sample.covariance @ older.T
    whitening = _whitening(covariance) if criterion == "weighted" else None
    objective = _Objective(ages, older @ posterior.mean, whitening)
    curve, residual = objective.minimum(law == "gompertz-makeham", checked_start(start))

    doubts = list(_boundary_doubts(curve, law, objective.steepest_growth))
    on_boundary = bool(doubts)
    if spare_classes == 0:
        doubts.append(
            FitWarning(
                "{law}: too few classes to judge the fit. The law has as many parameters as "
                "there are points to fit, so a small residual proves nothing.",
                law=title,
            )
        )
    if criterion == "weighted" and whitening is None:
        criterion = "plain"
        doubts.append(
            FitWarning(
                "{law}: the posterior covariance is singular, so the plain criterion was used "
                "instead of the weighted one.",
                law=title,
            )
        )
    return LawFit(law, criterion, residual, on_boundary, tuple(doubts), curve)


def criterion_title(criterion: str) -> Message:
    return Message("weighted") if criterion == "weighted" else Message("plain")


def _whitening(covariance: Floats) -> Floats | None:
    """W such that |W r|² = r' V⁻¹ r; None if V cannot be inverted."""
    values, vectors = np.linalg.eigh(covariance)
    if values[0] <= max(1e-12 * values[-1], 1e-24):
        return None
    return np.asarray((vectors / np.sqrt(values)).T)


class _Objective:
    """The criterion, in three parameters of like size that are nearly independent.

    With `span` the years from the first limit to the last: the constant hazard times the span,
    the Gompertz hazard accumulated over the span, and the growth times the span.
    """

    def __init__(self, ages: Floats, survival: Floats, whitening: Floats | None) -> None:
        self.ages = ages
        self.survival = survival
        self.whitening = np.eye(len(survival)) if whitening is None else whitening
        self.span = float(ages[-1] - ages[0])
        # The second bound keeps λ within floating point.
        self.steepest_growth = min(_STEEPEST / self.span, 500 / float(ages[-1]))

    def curve(self, scaled: Floats) -> GompertzMakeham:
        constant, accumulated, steepness = map(float, scaled)
        mean_to_first = math.expm1(steepness) / steepness if steepness else 1.0
        hazard = accumulated / (self.span * mean_to_first)
        return GompertzMakeham(
            float(self.ages[0]), hazard, steepness / self.span, constant / self.span
        )

    def minimum(self, with_constant: bool, start: Floats) -> tuple[GompertzMakeham, float]:
        """Search each boundary, then the interior, so that a boundary fit is exactly on it."""
        total = -math.log(np.clip(self.survival[-1], 1e-12, 1 - 1e-12))
        steepest = self.steepest_growth * self.span
        user = min(float(start[1]) * self.span, steepest)
        user_total = float(start[0]) * math.exp(user * self.ages[0] / self.span) * math.expm1(user)
        guesses = [(total, share * steepest) for share in (0.02, 0.1, 0.4)]
        guesses.append((min(user_total, 30), user))

        searches = [([total, 0, 0], [0]) if with_constant else ([0, total, 0], [1])]
        searches.append(([0, total, steepest], [1]))
        searches += [([0, size, steepness], [1, 2]) for size, steepness in guesses]
        if with_constant:
            searches.append(([total / 2, total / 2, steepest], [0, 1]))
            searches += [
                ([size / 2, size / 2, steepness], [0, 1, 2]) for size, steepness in guesses
            ]
        found = [self._search(np.array(first, float), free, steepest) for first, free in searches]
        best = min(residual for _, residual in found)
        return next(pair for pair in found if pair[1] <= best * (1 + 1e-8) + 1e-20)

    def _search(
        self, scaled: Floats, free: list[int], steepest: float
    ) -> tuple[GompertzMakeham, float]:
        from scipy.optimize import least_squares

        def gaps(values: Floats) -> Floats:
            scaled[free] = values
            return self.whitening @ (self.curve(scaled).survival(self.ages[1:]) - self.survival)

        upper = np.array([np.inf, np.inf, steepest])[free]
        result = least_squares(
            gaps, scaled[free], bounds=(0, upper), xtol=1e-13, ftol=1e-13, gtol=1e-14
        )
        residual = float(np.sum(gaps(result.x) ** 2))
        return self.curve(scaled), residual


def _boundary_doubts(curve: GompertzMakeham, law: str, steepest: float) -> Iterator[FitWarning]:
    title = LAW_TITLES[law]
    if curve.growth == 0:
        yield FitWarning(
            "{law}: the best fit is at the boundary rho = 0, a mortality that does not rise with "
            "age. Lambda has no meaning there: the curve is exp(-{hazard:.7g} (x - x0)).",
            law=title,
            hazard=curve.constant + curve.hazard,
        )
        return
    if law == "gompertz-makeham" and curve.constant == 0:
        yield FitWarning(
            "{law}: the best fit is at the boundary lambda0 = 0, so it is the Gompertz law again.",
            law=title,
        )
    if curve.growth >= steepest * (1 - 1e-6):
        yield FitWarning(
            "{law}: the best fit is at the upper boundary of rho, a mortality that leaps at the "
            "last limit. The law does not describe this site.",
            law=title,
        )
