"""An ordered probit regression of stage on age: P(stage <= i | age) = Φ(cut_i - slope × age)."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

from paleodem.core.arrays import Floats


@dataclass(frozen=True)
class OrderedProbit:
    """A fitted ordered probit of stage on age: P(stage <= i | age) = Φ(cuts[i] - slope × age)."""

    slope: float
    cuts: Floats
    converged: bool

    def stage_given_age(self, ages: Floats) -> Floats:
        """Return the probability of each stage at each of these ages, as (stage, age)."""
        from scipy.special import ndtr

        return np.diff(ndtr(self.cuts[:, None] - self.slope * ages), axis=0, prepend=0, append=1)


def midpoints(limits: Floats) -> Floats:
    """Return the middle of each age class, taking the open one to be as wide as the one before."""
    widths = np.diff(limits)
    return limits + np.append(widths, widths[-1]) / 2


def fit(counts: Floats, ages: Floats) -> OrderedProbit:
    """Return the ordered probit of stage on age, fitted to a reference by maximum likelihood.

    `counts` is (stage, class), with no empty stage. `ages` has the age that stands for each class.
    """
    from statsmodels.miscmodels.ordinal_model import OrderedModel

    stages, columns = np.nonzero(counts)
    weights = counts[stages, columns] / counts[stages, columns].mean()

    class Weighted(OrderedModel):  # type: ignore[misc]
        """An ordered probit in which each cell of the table is one observation, with a weight.

        statsmodels has no weights, and counts can be fractional.
        """

        def loglike(self, params: Floats) -> Any:
            return weights @ self.loglikeobs(params)

    centre, unit = ages.mean(), ages.std()
    model = Weighted(
        stages, ((ages[columns] - centre) / unit)[:, None], distr="probit", hasconst=False
    )
    with warnings.catch_warnings():
        # Its warnings are reported through `converged`.
        warnings.simplefilter("ignore")
        result = model.fit(method="bfgs", maxiter=2000, gtol=1e-6, disp=False, skip_hessian=True)
    slope = float(result.params[0]) / unit
    cuts = model.transform_threshold_params(result.params)[1:-1] + slope * centre
    return OrderedProbit(slope, cuts, bool(result.mle_retvals["converged"]))
