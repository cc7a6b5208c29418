"""From a name, a vector or an object to the prior for a given reference."""

from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from paleodem import checks
from paleodem.errors import InputError
from paleodem.language import Message, setting
from paleodem.priors.dirichlet import DirichletPrior
from paleodem.priors.standard import BOTH_SEXES, TWELVE_YEAR, WOMEN, standard
from paleodem.tables import Reference

PriorLike: TypeAlias = str | ArrayLike | DirichletPrior

_STANDARDS = {
    "preindustrial": (BOTH_SEXES, TWELVE_YEAR, WOMEN),
    "preindustrial-female": (WOMEN,),
    "preindustrial-both": (BOTH_SEXES, TWELVE_YEAR),
}
NAMES = (*_STANDARDS, "uniform")


def resolve_prior(prior: PriorLike, reference: Reference) -> DirichletPrior:
    classes = reference.counts.shape[1]
    if isinstance(prior, str):
        if checks.choice(prior, setting("prior"), NAMES) == "uniform":
            return DirichletPrior(np.ones(classes), title=Message("uniform"))
        found = standard(reference.ages, _STANDARDS[prior])
        return DirichletPrior(classes * found.shares, title=found.title)
    resolved = prior if isinstance(prior, DirichletPrior) else DirichletPrior(prior)
    if len(resolved.mean) != classes:
        raise InputError(
            "`prior` has {given} values but there are {classes} age classes. "
            "Give one for each class.",
            given=len(resolved.mean),
            classes=classes,
        )
    return resolved
