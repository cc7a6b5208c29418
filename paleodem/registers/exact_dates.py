"""Maximum likelihood for a fully dated register (Villavicencio et al., 2016, section 3.2)."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from paleodem.core.errors import FitWarning, InputError, emit
from paleodem.core.language import Message
from paleodem.display.table import Column, Displayed, Table, Text, numeric
from paleodem.registers import reading, sampling
from paleodem.registers.likelihood import Likelihood
from paleodem.registers.parameters import HENRY_MARRIAGE, law, natural
from paleodem.registers.register import ADULT


@dataclass(frozen=True, repr=False)
class ExactFit(Displayed):
    """The maximum likelihood estimates from a register whose births and deaths are all dated.

    The force of mortality is c + a exp(b (age - 15)), and `e15` the life expectancy at 15. `shape`
    and `scale` are those of the Gamma distribution of the age at marriage less 15.
    """

    a: float
    b: float
    c: float
    e15: float
    shape: float
    scale: float
    warnings: tuple[FitWarning, ...]

    def description(self) -> dict[str, float]:
        """Return the six estimates by name."""
        return {name: value for name, value in vars(self).items() if name != "warnings"}

    def tables(self) -> list[Table]:
        """Return the one table that shows the estimates."""
        names: list[Text] = ["a", "b", "c", "e15", Message("Gamma shape"), Message("Gamma scale")]
        columns = [
            Column(Message("quantity"), names),
            numeric(Message("value"), self.description().values(), "#.4g"),
        ]
        return [Table(Message("Maximum likelihood"), columns)]


def maximum_likelihood(register: Any) -> ExactFit:
    """Fit mortality and the age at marriage to a register whose events are all dated.

    A date may be a day, a month or a year.

    Parameters
    ----------
    register
        As for `estimate`.

    Returns
    -------
    ExactFit
        With `a`, `b`, `c`, and the `shape` and `scale` of the age at marriage.

    References
    ----------
    Villavicencio, Missov and Colchero (2016), section 3.2.

    Examples
    --------
    >>> people = paleodem.registers.simulate(exact=True, seed=1)
    >>> round(paleodem.registers.maximum_likelihood(people).b, 2)
    0.08
    """
    from scipy.stats import gamma

    loaded = reading.load(register)
    if not loaded.is_dated:
        raise InputError(
            "Maximum likelihood needs every birth and death exactly, or to within a year. With "
            "wider bounds, use the Bayesian estimate."
        )
    warnings = []
    working, converged = sampling.mode(Likelihood(loaded.spans(), HENRY_MARRIAGE), None)
    a, b, c = natural(working).tolist()
    if not converged or b == 0:
        warnings.append(
            FitWarning("The likelihood has no clear maximum: rely on the Bayesian estimate.")
        )
    shape = scale = np.nan
    years_single = loaded.ages_at_marriage() - ADULT
    if years_single.min() > 0 and np.ptp(years_single) > 1e-3:
        shape, _, scale = gamma.fit(years_single, floc=0)
    else:
        warnings.append(
            FitWarning(
                "No Gamma distribution was fitted: someone married at exactly 15, or all at the "
                "same age."
            )
        )
    emit(warnings)
    return ExactFit(a, b, c, law(a, b, c).expectancy(), float(shape), float(scale), tuple(warnings))
