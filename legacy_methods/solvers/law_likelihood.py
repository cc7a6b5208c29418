"""Maximum likelihood of a mortality law, from the stage counts of a site."""

import numpy as np

from legacy_methods.solvers.tables import rank
from paleodem.arrays import Floats
from paleodem.language import Message
from paleodem.mortality.fitting import DEFAULT_START
from paleodem.mortality.laws import Law
from paleodem.mortality.search import Family, Found


def maximise(family: Family, m: Floats, f: Floats, limits: Floats) -> Found:
    """`f` has a column for each class that starts at `limits`."""
    from scipy.special import kl_div

    def deviance_residuals(curve: Law) -> Floats:
        """Their sum of squares is -2 log L, up to a constant."""
        expected = np.maximum(m.sum() * f @ curve.shares(limits), 1e-200)
        return np.asarray(np.sign(m - expected) * np.sqrt(2 * np.maximum(0, kl_div(m, expected))))

    return family.best(deviance_residuals, last_survival=0.1, start=np.array(DEFAULT_START))


def too_rich(family: Family, f: Floats) -> Message | None:
    if len(family.free) < rank(f):
        return None
    return Message(
        "the {law} law has {count} parameters, and these stages and classes determine {most}",
        law=family.title,
        count=len(family.free),
        most=int(rank(f)) - 1,
    )
