"""Fit a mortality law to a posterior by least squares on survival.

The method is that of annex B in the manual of Caussinus and Courgeau's R programs.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from paleodem.core import checks
from paleodem.core.arrays import Floats
from paleodem.core.errors import FitWarning, InputError, warning_line
from paleodem.core.language import ENGLISH, Message, setting
from paleodem.mortality.laws import GompertzMakeham, Law
from paleodem.mortality.search import FAMILIES, Minimum

DEFAULT_START = (0.0086, 0.067)
CRITERIA = ("weighted", "plain")
LAW_TITLES = {name: family.title for name, family in FAMILIES.items()}
NOTICE_LAWS = ("gompertz", "gompertz-makeham")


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
    parameters
        By name.

    References
    ----------
    Caussinus and Courgeau, manual (notice) of the R programs, annex B.

    Examples
    --------
    >>> law = paleodem.fit_law(paleodem.estimate("maubuisson", seed=1))
    >>> law.law, len(law.parameters)
    ('gompertz', 4)
    """

    law: str
    criterion: str
    residual: float
    on_boundary: bool
    warnings: tuple[FitWarning, ...]
    _curve: Law = field(repr=False)

    def __str__(self) -> str:
        """Return the law with its parameters, then its warnings, as `print` shows them."""
        values = ", ".join(f"{name} = {value:.4g}" for name, value in self.parameters.items())
        fitted = f"{self.law} law, by {self.criterion} least squares: {values}"
        warning_lines = [ENGLISH(warning_line(warning)) for warning in self.warnings]
        return "\n".join([fitted, *warning_lines])

    @property
    def parameters(self) -> dict[str, float]:
        """The fitted law's parameters, by name. docs/scripts.md has the formulas."""
        return self._curve.parameters

    def survival(self, ages: ArrayLike) -> Floats:
        """Return the chance of reaching each age, for someone alive at the first class limit."""
        return self._curve.survival(ages)


def checked_start(start: object) -> Floats:
    """Return a user's starting values of the Gompertz λ and ρ, or refuse them unless positive."""
    values = checks.numbers(start, setting("start"))
    if len(values) != 2 or values.min() <= 0:
        raise InputError("`start`: give two positive numbers, such as 0.0086, 0.067.")
    return values


def fit(
    ages: Floats | None,
    mean: Floats,
    covariance: Floats,
    law: str,
    criterion: str,
    start: ArrayLike,
) -> LawFit:
    """Return the mortality law whose survival is closest to an estimate's, by least squares.

    `mean` and `covariance` are the posterior's, for the shares of the classes that start at `ages`.
    The "weighted" `criterion` uses that covariance, and the "plain" one does not. `start` is a
    first guess of the Gompertz λ and ρ.
    """
    title = LAW_TITLES[checks.choice(law, setting("law"), LAW_TITLES)]
    criterion = checks.keyword(criterion, setting("criterion"), CRITERIA)
    if ages is None:
        raise InputError("A mortality law needs the limits of the classes. Give `ages`.")
    spare_classes = len(ages) - 1 - len(FAMILIES[law].free)
    if spare_classes < 0:
        raise InputError(
            "{law}: not fitted, because there are too few classes. It needs at least {least}.",
            law=title,
            least=len(FAMILIES[law].free) + 1,
        )
    # Survival to each limit but the first is the sum of the older classes.
    older = np.triu(np.ones((len(ages), len(ages))), k=1)[:-1]
    whitening = _whitening(older @ covariance @ older.T) if criterion == "weighted" else None
    weights = np.eye(len(older)) if whitening is None else whitening
    survival = older @ mean
    minimum = FAMILIES[law](ages).best(
        lambda curve: weights @ (curve.survival(ages[1:]) - survival),
        survival[-1],
        checked_start(start),
    )

    warnings = list(_boundary_warnings(minimum, law))
    if spare_classes == 0:
        warnings.append(
            FitWarning(
                "{law}: too few classes to judge the fit. The law has as many parameters as "
                "there are points to fit, so a small residual proves nothing.",
                law=title,
            )
        )
    if criterion == "weighted" and whitening is None:
        criterion = "plain"
        warnings.append(
            FitWarning(
                "{law}: the posterior covariance is singular, so the plain criterion was used "
                "instead of the weighted one.",
                law=title,
            )
        )
    return LawFit(
        law, criterion, minimum.residual, minimum.on_boundary, tuple(warnings), minimum.curve
    )


def criterion_title(criterion: str) -> Message:
    """Return the name of a least squares criterion, "weighted" or "plain", as a message."""
    return Message("weighted") if criterion == "weighted" else Message("plain")


def _whitening(covariance: Floats) -> Floats | None:
    """Return W such that |W r|² = r' V⁻¹ r for the covariance V, or None if V is singular."""
    values, vectors = np.linalg.eigh(covariance)
    if values[0] <= max(1e-12 * values[-1], 1e-24):
        return None
    return np.asarray((vectors / np.sqrt(values)).T)


def _boundary_warnings(minimum: Minimum, law: str) -> Iterator[FitWarning]:
    """Yield a warning for each way in which the fitted law lies at a boundary of its parameters."""
    title, curve = LAW_TITLES[law], minimum.curve
    if not isinstance(curve, GompertzMakeham):
        if minimum.on_boundary:
            yield boundary_warning(law)
        return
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
    if minimum.too_steep:
        yield FitWarning(
            "{law}: the best fit is at the upper boundary of rho, a mortality that leaps at the "
            "last limit. The law does not describe this site.",
            law=title,
        )


def boundary_warning(law: str) -> FitWarning:
    """Return the warning that a parameter of the named law lies at the end of its range."""
    return FitWarning(
        "{law}: a parameter lies at the boundary of its range, so the law suits these data badly "
        "or is richer than they can support.",
        law=LAW_TITLES[law],
    )
