"""Maximum likelihood of a mortality law, from the stage counts of a site."""

import numpy as np

from legacy_methods.solvers.tables import rank
from paleodem.core.arrays import Floats, deviance_residuals
from paleodem.core.language import Message
from paleodem.mortality.fitting import DEFAULT_START
from paleodem.mortality.laws import Law
from paleodem.mortality.search import Family, Minimum


def maximise(family: Family, m: Floats, f: Floats, limits: Floats) -> Minimum:
    """Return the mortality law of this family under which the site's counts m are likeliest.

    `f` is the stage probabilities, as (stage, class), for the classes that start at `limits`.
    """

    def residuals(curve: Law) -> Floats:
        return deviance_residuals(m, np.maximum(m.sum() * f @ curve.shares(limits), 1e-200))

    return family.best(residuals, last_survival=0.1, start=np.array(DEFAULT_START))


def too_rich(family: Family, f: Floats) -> Message | None:
    """Return a message if a law has more parameters than the (stage, class) table f determines."""
    if len(family.free) < rank(f):
        return None
    return Message(
        "the {law} law has {count} parameters, and these stages and classes determine {most}",
        law=family.title,
        count=len(family.free),
        most=int(rank(f)) - 1,
    )
