"""Maximum likelihood under a mortality law (Caussinus et al., annex E).

    maximise sum_i m_i log(sum_j p_j(θ) f_ij),    p_j(θ) = S(x_j; θ) - S(x_j+1; θ)

With two or three parameters there can be more classes than stages. But the likelihood is nearly
flat, and a site that does not follow the law is forced to. With `joint`, the table is estimated
too: sum_ij n_ij log f_ij is added, as in `ml2` (handbook, chapter 13, box 10).

`plain_iteration` chooses the law from a list. `parametric` searches over all values of θ.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from legacy_methods.data import Data, prepare
from legacy_methods.result import Fit
from legacy_methods.solvers import joint as joint_solver
from legacy_methods.solvers import law_likelihood
from legacy_methods.solvers.tables import column_shares, shares
from paleodem.core import checks
from paleodem.core.arrays import Floats
from paleodem.core.language import setting
from paleodem.mortality.fitting import boundary_warning
from paleodem.mortality.search import FAMILIES, Minimum
from paleodem.reading.inputs import ReferenceLike, SiteLike

_LEAST_GAIN = 1e-6
_CYCLES = 40


def plain_iteration(m: Floats, n: Floats, laws: Floats, steps: int) -> tuple[Floats, Floats]:
    """Return the likeliest of these laws' shares, and the stage probabilities, after `steps`.

    `m` counts the site by stage, and `n` the reference, as (stage, class). `laws` has the shares
    p(θ) for many values of θ, as (law, class). With no step, the reference is taken as exact.
    """
    table = column_shares(n)
    p = laws[np.argmax(np.log(laws @ table.T) @ m)]
    for _ in range(steps):
        # The skeletons, shared out among the classes, join the reference. Then choose again.
        table = column_shares(n + m[:, None] * shares(table * p))
        p = laws[np.argmax(np.log(laws @ table.T) @ m)]
    return p, table


def parametric(
    site: SiteLike,
    reference: ReferenceLike | None = None,
    ages: ArrayLike | None = None,
    *,
    law: str = "gompertz",
    joint: bool = False,
) -> Fit:
    """Return the age structure of the mortality law under which the site's stages are likeliest.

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
        curve = law_likelihood.maximise(family, data.m, tables[0], data.ages).curve
        return curve.shares(data.ages)[None]

    table = data.f
    if joint:
        start = column_shares(data.n + 1e-3)
        _, (table,) = joint_solver.maximise(
            data.m[None], data.n[None], start[None], best_shares, _CYCLES, _LEAST_GAIN
        )
        if np.isnan(table).any():
            return data.not_converged()
    optimum = law_likelihood.maximise(family, data.m, table, data.ages)
    p = optimum.curve.shares(data.ages)
    # A reference that is taken as exact adds nothing to the likelihood.
    n = data.n if joint else np.zeros_like(data.n)
    likelihood = float(joint_solver.log_likelihood(data.m, n, table, p))
    return from_law(data, law, optimum, log_likelihood=likelihood, table=table if joint else None)


def from_law(data: Data, law: str, optimum: Minimum, **details: Any) -> Fit:
    """Return the `Fit` of a fitted mortality law: its share in each class, and its parameters.

    `law` is the law's name, and `details` are further fields of the `Fit`.
    """
    if not optimum.converged:
        return data.not_converged()
    warnings = [boundary_warning(law)] if optimum.on_boundary else []
    details["parameters"] = {**optimum.curve.parameters, **details.get("parameters", {})}
    return data.answer(
        optimum.curve.shares(data.ages), *warnings, on_boundary=optimum.on_boundary, **details
    )
