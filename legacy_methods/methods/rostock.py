"""The approach of the Rostock workshop (section 12.2.2; Hoppa and Vaupel, 2002).

    pi_i = integral of w_i(x) p(x; θ) dx

Age x is continuous. w_i(x) is an ordered probit of stage on age in the reference, taken as exact;
p(x; θ) is the density of a mortality law, fitted to the site by maximum likelihood.
"""

import numpy as np
from numpy.typing import ArrayLike

from legacy_methods.data import prepare
from legacy_methods.methods.parametric import from_law
from legacy_methods.result import Fit
from legacy_methods.solvers import law_likelihood, ordinal
from paleodem.core import checks
from paleodem.core.language import Message, setting
from paleodem.mortality.search import FAMILIES
from paleodem.reading.inputs import ReferenceLike, SiteLike

# The integral is a sum over these slices of age. They reach past the last limit by two thirds of
# the span of the limits (to 120, from 20 and 80), and the last takes whoever is left.
_SLICES = 400
_REACH = 2 / 3


def rostock(
    site: SiteLike,
    reference: ReferenceLike | None = None,
    ages: ArrayLike | None = None,
    *,
    law: str = "gompertz",
) -> Fit:
    """Return the age structure of a mortality law, fitted through an ordered probit of the stages.

    The stages must be in their natural order.

    Parameters
    ----------
    site, reference, ages
        As for `paleodem.estimate`.
    law
        As for `parametric`.

    Returns
    -------
    Fit
        `parameters` has those of the mortality law, then the probit's `slope`, `cut1`, `cut2`, ...

    References
    ----------
    Handbook of Palaeodemography (2013), section 12.2.2; Hoppa and Vaupel (2002).

    Examples
    --------
    >>> legacy_methods.rostock("maubuisson").converged
    True
    """
    data = prepare("rostock", site, reference, ages)
    limits = data.ages
    seen_stages = data.n.sum(axis=1) > 0
    family = FAMILIES[checks.choice(law, setting("law"), FAMILIES)](limits)
    if reason := data.unusable(by_columns=False) or law_likelihood.too_rich(family, data.f):
        return data.not_identified(reason)
    probit = ordinal.fit(data.n[seen_stages], ordinal.midpoints(limits))
    if not probit.converged:
        return data.not_converged(
            Message("the ordered probit could not be fitted to the reference")
        )
    slices = np.linspace(limits[0], limits[-1] + _REACH * family.span, _SLICES)
    w = np.zeros((len(seen_stages), _SLICES))
    w[seen_stages] = probit.stage_given_age(ordinal.midpoints(slices))
    optimum = law_likelihood.maximise(family, data.m, w, slices)
    cuts = {f"cut{rank}": float(cut) for rank, cut in enumerate(probit.cuts, 1)}
    likelihood = data.log_likelihood(w @ optimum.curve.shares(slices))
    return from_law(
        data, law, optimum, log_likelihood=likelihood, parameters={"slope": probit.slope, **cuts}
    )
