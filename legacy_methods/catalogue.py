"""The older methods by name, each with a way to solve many sites and references at once."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from legacy_methods.methods import (
    approximation,
    ialk,
    ibfp,
    inverse,
    ipfp,
    iterage,
    law_on_bayes,
    least_squares,
    ml1,
    ml2,
    parametric,
    pfp,
    rostock,
)
from legacy_methods.result import Fit
from legacy_methods.solvers.tables import known_stages
from paleodem.core import checks
from paleodem.core.arrays import Floats
from paleodem.core.errors import PaleodemWarning
from paleodem.core.language import setting
from paleodem.data.reference import Reference
from paleodem.data.site import Site


@dataclass(frozen=True)
class Method:
    """An older method of estimating an age structure, with what is needed to run it many times.

    `function` fits one site. `batched`, if there is one, takes arrays of sites and references and
    returns the shares alone, faster. `random` says that `function` takes a `seed`.
    """

    function: Callable[..., Fit]
    batched: Callable[..., Floats] | None = None
    random: bool = False

    def quietly(self, *arguments: Any, **options: Any) -> Fit:
        """Return the method's fit without emitting its warnings, which stay on the result."""
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", PaleodemWarning)
            return self.function(*arguments, **options)

    def solve_many(
        self,
        sites: Floats,
        references: Floats,
        ages: Floats | None,
        rng: np.random.Generator,
        **options: Any,
    ) -> Floats:
        """Return the estimated shares for each pair of a site and a reference, as (pair, class).

        `sites` is (pair, stage) and `references` (pair, stage, class). A row is NaN where the
        method gives no estimate.
        """
        if self.batched:
            sites = known_stages(sites, references)
            return np.where(
                sites.any(axis=1, keepdims=True), self.batched(sites, references, **options), np.nan
            )
        estimates = []
        for site, reference in zip(sites, references, strict=True):
            seed = {"seed": int(rng.integers(10**9))} if self.random else {}
            estimates.append(
                self.quietly(
                    Site(site), Reference(reference, ages=ages), **options, **seed
                ).probabilities
            )
        return np.array(estimates)


METHODS = {
    method.function.__name__: method
    for method in (
        Method(pfp.pfp, pfp.solve),
        Method(ipfp.ipfp),
        Method(ialk.ialk, ml1.solve),
        Method(approximation.approximation, approximation.solve),
        Method(ibfp.ibfp),
        Method(inverse.inverse, inverse.solve),
        Method(least_squares.least_squares, least_squares.solve),
        Method(ml1.ml1, ml1.solve),
        Method(ml2.ml2, ml2.solve),
        Method(parametric.parametric),
        Method(rostock.rostock),
        Method(law_on_bayes.law_on_bayes, random=True),
        Method(iterage.iterage, random=True),
    )
}


def find(method: str | Callable[..., Fit]) -> Method:
    """Return the `Method` that a name or a function stands for.

    A user's own function is accepted if it is called as this package's are.
    """
    if callable(method):
        return next(
            (known for known in METHODS.values() if known.function is method), Method(method)
        )
    return METHODS[checks.choice(method, setting("method"), METHODS)]
