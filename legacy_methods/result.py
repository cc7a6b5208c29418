"""The result that every older method returns: `Fit`."""

from dataclasses import dataclass

import numpy as np

from paleodem.core.arrays import Floats
from paleodem.core.errors import PaleodemWarning
from paleodem.core.language import Message
from paleodem.display.table import Column, Displayed, Table, numeric

ROUNDING = 1e-9


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Displayed):
    """An estimate of the age structure, and what is wrong with it.

    From `log_likelihood` on, attributes are None where the method has no such thing.

    Attributes
    ----------
    probabilities
        The share of each class. All NaN if the method is not identified or did not converge.
    identified
        Whether the method applies and has a single answer.
    converged
        Whether it reached that answer.
    on_boundary
        Whether a share is 0 or, for a mortality law, a parameter is at the end of its range.
    warnings
        What is wrong with the data or the estimate, in words.
    log_likelihood
        Sum of m_i log(stage probability); with that of the reference, where it is estimated too.
    table
        The reconstituted table by stage and age, or the estimated stage given age.
    trace
        The start, then each iterate, one a row.
    standard_errors
        The asymptotic standard error of each share; they exist only away from the boundary.
    parameters
        The parameters of the mortality law or the regression, by name.
    replicates
        The estimate from each resample, one a row; NaN where the method failed.
    seed
        The seed from which the resamples were drawn.

    References
    ----------
    Handbook of Palaeodemography (2013), chapter 12.

    Examples
    --------
    >>> fit = legacy_methods.ml1("maubuisson")
    >>> fit.converged, fit.on_boundary
    (True, True)
    """

    method: str
    classes: tuple[str, ...]
    probabilities: Floats
    identified: bool = True
    converged: bool = True
    on_boundary: bool = False
    warnings: tuple[PaleodemWarning, ...] = ()
    log_likelihood: float | None = None
    table: Floats | None = None
    trace: Floats | None = None
    standard_errors: Floats | None = None
    parameters: dict[str, float] | None = None
    replicates: Floats | None = None
    seed: int | None = None

    @property
    def in_range(self) -> bool:
        """Whether the estimated shares are valid probabilities: none is negative or missing."""
        return bool(np.all(self.probabilities >= -ROUNDING))

    @property
    def iterations(self) -> int | None:
        """The number of steps that an iterative method took; None for the other methods."""
        return None if self.trace is None else len(self.trace) - 1

    @property
    def interval(self) -> Floats | None:
        """The 2.5% and 97.5% quantiles of the replicates, as (quantile, class), or None."""
        if self.replicates is None or not self.converged:
            return None
        return np.asarray(np.nanquantile(self.replicates, [0.025, 0.975], axis=0))

    def tables(self) -> list[Table]:
        """Return the one table that shows this fit: the estimated share of each class."""
        columns = [Column(Message("class"), self.classes), *self._estimate_columns()]
        if self.standard_errors is not None:
            columns.append(numeric(Message("standard error"), self.standard_errors, ".3f"))
        if (interval := self.interval) is not None:
            columns += [numeric("2.5%", interval[0], ".3f"), numeric("97.5%", interval[1], ".3f")]
        return [Table(self._table_title(), columns)]

    def _estimate_columns(self) -> list[Column]:
        return [numeric(Message("estimate"), self.probabilities, ".3f")]

    def _table_title(self) -> Message:
        return Message("Method: {name}", name=self.method)
