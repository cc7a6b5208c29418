"""Goodman's RC(K) association model (Caussinus et al., section 3; Goodman, 1986).

    log p_ij = α_i + β_j + sum_k φ_k μ_ik ν_jk

Under the table's own margins as weights, the stage scores μ and the age scores ν have mean 0 and
variance 1. In a coherent reference one dimension is enough, and both sets of scores increase.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from legacy_methods.audit import association
from paleodem.core import checks
from paleodem.core.arrays import Floats
from paleodem.core.errors import DataWarning, FitWarning, PaleodemWarning, emit
from paleodem.core.language import setting
from paleodem.data.reference import Reference, stage_names
from paleodem.reading import inputs
from paleodem.reading.inputs import ReferenceLike


@dataclass(frozen=True, eq=False)
class RC:
    """Goodman's RC(K) association model, fitted to a reference table by `goodman_rc`.

    With one dimension `phi` and `rho` are numbers and the scores are vectors; otherwise each has a
    last axis of length K. Scores are NaN for an empty row or column, and all results are NaN if
    the fit did not converge.

    Attributes
    ----------
    phi, phi_se
        Strength of the association.
    mu, mu_se, nu, nu_se
        Scores of the stages and of the age classes, and their standard errors.
    g2, df
        Likelihood-ratio statistic against the saturated model, and its degrees of freedom.
    individuals
        The total count of the table.
    nu_covariance, mu_covariance
        The covariance of the first dimension's scores, among the classes or the stages that are
        not empty.
    """

    dimensions: int
    phi: Any
    phi_se: Any
    mu: Floats
    mu_se: Floats
    nu: Floats
    nu_se: Floats
    g2: float
    df: int
    individuals: float
    converged: bool
    warnings: tuple[PaleodemWarning, ...]
    nu_covariance: Floats = field(repr=False)
    mu_covariance: Floats = field(repr=False)

    @property
    def rho(self) -> Any:
        """The correlation of the bivariate normal with this association: φ = ρ / (1 - ρ²)."""
        return 2 * self.phi / (1 + np.sqrt(1 + 4 * self.phi**2))

    @property
    def p_value(self) -> float:
        """The p-value of the test of fit, `g2` on `df` degrees of freedom; NaN if `df` is 0."""
        from scipy.special import chdtrc

        return float(chdtrc(self.df, self.g2)) if self.df else np.nan

    @property
    def aic(self) -> float:
        """Akaike's information criterion, less that of the saturated model. Smaller is better."""
        return self.g2 - 2 * self.df

    @property
    def bic(self) -> float:
        """The Bayesian information criterion, less that of the saturated model."""
        return float(self.g2 - np.log(self.individuals) * self.df)


def goodman_rc(reference: ReferenceLike, dimensions: int = 1, ages: ArrayLike | None = None) -> RC:
    """Fit RC(K) to a reference by maximum likelihood. K = 0 is independence of stage and age.

    Parameters
    ----------
    reference, ages
        As for `paleodem.estimate`.
    dimensions
        K, the number of dimensions of the association between stage and age.

    Returns
    -------
    RC
        The scores `mu` and `nu`, their standard errors, and the test of the fit.

    References
    ----------
    Caussinus, Buchet, Courgeau and Séguy, section 3; Goodman (1986).

    Examples
    --------
    >>> legacy_methods.goodman_rc("Lisb5x13").df
    33
    """
    result = fit(inputs.read_reference(reference, ages), dimensions)
    emit(result.warnings)
    return result


def most_dimensions(reference: Reference) -> int:
    """Return the largest K for which an RC(K) model can be fitted to this reference."""
    return int(min(np.count_nonzero(reference.counts.sum(axis=axis)) for axis in (0, 1))) - 1


def _sparsest(reference: Reference) -> list[str]:
    """Return the names of the stages and classes that fill the fewest cells, six at most."""
    filled = np.concatenate([np.count_nonzero(reference.counts, axis=axis) for axis in (1, 0)])
    names = np.array([*stage_names(reference), *reference.classes])
    return list(names[filled == filled[filled > 0].min()][:6].tolist())


def fit(reference: Reference, dimensions: object) -> RC:
    """Return the RC(K) model of a reference that is already read, without emitting its warnings."""
    from scipy.special import kl_div

    k = checks.whole_number(dimensions, setting("dimensions"), 0, most_dimensions(reference))
    filled_rows, filled_columns = reference.counts.sum(axis=1) > 0, reference.counts.sum(axis=0) > 0
    n = reference.counts[filled_rows][:, filled_columns]
    warnings: list[PaleodemWarning] = []
    if n.shape != reference.counts.shape:
        warnings.append(
            DataWarning("Empty rows and columns of `reference` were left out of the fit.")
        )
    model = association.maximise(n, k)
    covariance = None if model is None else model.score_covariance(n)
    score_count = 1 + len(n) + n.shape[1]
    if model is None or covariance is None:
        model = None
        warnings.append(
            FitWarning(
                "RC({dimensions}) did not converge: empty cells probably let its scores grow "
                "without limit. Merge stages or classes, starting with: {labels}.",
                dimensions=k,
                labels=", ".join(_sparsest(reference)),
            )
        )
        values = np.full((score_count, k), np.nan)
        covariance = np.full((score_count * k,) * 2, np.nan)
        g2 = np.nan
    else:
        values = model.scores()
        g2 = float(2 * kl_div(n, model.expected()).sum())
    errors = np.sqrt(np.maximum(0, np.diag(covariance))).reshape(score_count, k)

    def split(stacked: Floats) -> tuple[Any, Floats, Floats]:
        """Return phi, mu and nu from their stacked array, with NaN for empty stages and classes."""
        full = np.full((1 + len(filled_rows) + len(filled_columns), k), np.nan)
        full[np.concatenate([[True], filled_rows, filled_columns])] = stacked
        full = full[:, 0] if k == 1 else full
        return full[0], full[1 : 1 + len(filled_rows)], full[1 + len(filled_rows) :]

    (phi, mu, nu), (phi_se, mu_se, nu_se) = split(values), split(errors)
    first_mu = slice(k, (1 + len(n)) * k, max(k, 1))
    first_nu = slice((1 + len(n)) * k, None, max(k, 1))
    df = (len(n) - 1 - k) * (n.shape[1] - 1 - k)
    return RC(
        k,
        phi,
        phi_se,
        mu,
        mu_se,
        nu,
        nu_se,
        max(g2, 0),
        df,
        float(n.sum()),
        model is not None,
        tuple(warnings),
        covariance[first_nu, first_nu],
        covariance[first_mu, first_mu],
    )
