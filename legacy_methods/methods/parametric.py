"""Maximum likelihood under a mortality law (article, annex E).

    maximise sum_i m_i log(sum_j p_j(θ) f_ij),    p_j(θ) = S(x_j; θ) - S(x_j+1; θ)

With two or three parameters there can be more classes than stages. But the likelihood is nearly
flat, and a site that does not follow the law is forced to.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from legacy_methods.data import Data, prepare
from legacy_methods.result import Fit
from legacy_methods.solvers import joint as joint_solver
from legacy_methods.solvers import law_likelihood
from legacy_methods.solvers.tables import (
    column_shares,
)
from paleodem.core import checks
from paleodem.core.arrays import Floats
from paleodem.core.language import setting
from paleodem.mortality.fitting import boundary_warning
from paleodem.mortality.search import FAMILIES, Minimum
from paleodem.reading.inputs import ReferenceLike, SiteLike

_LEAST_GAIN = 1e-6
_CYCLES = 40


def parametric(
    site: SiteLike,
    reference: ReferenceLike | None = None,
    ages: ArrayLike | None = None,
    *,
    law: str = "gompertz",
    joint: bool = False,
) -> Fit:
    """Fit a mortality law to the site's stages.

    Parameters
    ----------
    site, reference, ages
        As for `paleodem.estimate`.
    law
        "gompertz", "gompertz-makeham", "weibull" or "siler".
    joint
        Estimate the reference's probabilities too, as in `ml2`, and return them as `table`.

    Returns
    -------
    Fit
        With the law's `parameters`.

    References
    ----------
    Caussinus, Buchet, Courgeau and Séguy, annex E.

    Examples
    --------
    >>> legacy_methods.parametric("maubuisson").converged
    True
    """
    data = prepare("parametric", site, reference, ages)
    family = FAMILIES[checks.choice(law, setting("law"), FAMILIES)](data.ages)
    if reason := data.unusable() or law_likelihood.too_rich(family, data.f):
        return data.not_identified(reason)

    def best_shares(pi: Floats, tables: Floats, previous: Floats | None) -> Floats:
        return law_likelihood.maximise(family, data.m, tables[0], data.ages).curve.shares(
            data.ages
        )[None]

    table = data.f
    if joint:
        start = column_shares(data.n + 1e-3)
        _, (table,) = joint_solver.maximise(
            data.m[None], data.n[None], start[None], best_shares, _CYCLES, _LEAST_GAIN
        )
        if np.isnan(table).any():
            return data.not_converged()
    found = law_likelihood.maximise(family, data.m, table, data.ages)
    p = found.curve.shares(data.ages)
    likelihood = float(joint_solver.log_likelihood(data.m, data.n * joint, table, p))
    return from_law(data, law, found, log_likelihood=likelihood, table=table if joint else None)


def from_law(data: Data, law: str, found: Minimum, **details: Any) -> Fit:
    if not found.converged:
        return data.not_converged()
    warnings = [boundary_warning(law)] if found.on_boundary else []
    details["parameters"] = {**found.curve.parameters, **details.get("parameters", {})}
    return data.answer(
        found.curve.shares(data.ages), *warnings, on_boundary=found.on_boundary, **details
    )
