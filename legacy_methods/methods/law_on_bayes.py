"""A mortality law fitted by least squares to the Bayesian estimate (article, table 9)."""

import numpy as np
from numpy.typing import ArrayLike

from legacy_methods.data import Data
from legacy_methods.result import Fit
from paleodem import estimation, inputs
from paleodem.inputs import ReferenceLike, SiteLike
from paleodem.mortality import fitting
from paleodem.priors.named import PriorLike
from paleodem.sampling.adaptive import DEFAULT_DRAWS


def law_on_bayes(
    site: SiteLike,
    reference: ReferenceLike | None = None,
    ages: ArrayLike | None = None,
    *,
    law: str = "gompertz",
    criterion: str = "weighted",
    prior: PriorLike = "preindustrial",
    seed: int | None = None,
) -> Fit:
    """`paleodem.estimate`, then `paleodem.fit_law`, as the shares of the classes."""
    loaded = inputs.load(site, reference, ages)
    data = Data("law_on_bayes", loaded.reference, loaded.site.counts, ())
    limits = data.ages
    posterior = estimation.solve(estimation.pose(loaded, prior, 1, DEFAULT_DRAWS, seed, "auto"))
    fit = fitting.fit(posterior, law, criterion, fitting.DEFAULT_START)
    return data.answer(
        -np.diff(fit.survival(limits), append=0),
        *posterior.warnings,
        *fit.warnings,
        on_boundary=fit.on_boundary,
        parameters=fit.parameters,
        seed=posterior.seed,
    )
