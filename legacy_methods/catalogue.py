"""The methods by name, and how each solves many problems at once."""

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
    function: Callable[..., Fit]
    batched: Callable[..., Floats] | None = None
    random: bool = False

    def quietly(self, *arguments: Any, **options: Any) -> Fit:
        """The warnings are still on the result."""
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
        """The estimate for each pair of a site and a reference; NaN where there is none."""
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
    """One of ours by name or function, or a user's own function with the same convention."""
    if callable(method):
        return next(
            (known for known in METHODS.values() if known.function is method), Method(method)
        )
    return METHODS[checks.choice(method, setting("method"), METHODS)]
