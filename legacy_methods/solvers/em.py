"""The EM iteration behind IALK, the approximation method and IBFP (handbook, formula 12.3)."""

from collections.abc import Iterator

import numpy as np

from legacy_methods.solvers.simplex import OPTIMALITY
from paleodem.core import checks
from paleodem.core.arrays import Floats
from paleodem.core.language import setting

DEFAULT_ITERATIONS = 200_000


def iterates(
    pi: Floats, f: Floats, p: Floats, max_iterations: object
) -> Iterator[tuple[Floats, Floats]]:
    """Yield the shares p at each EM step, from the start on, with the factors that give the next.

    `pi` is the site's stage frequencies and `f` the (stage, class) probabilities. The iteration
    ends at the maximum of the likelihood, or after `max_iterations` steps.
    """
    pi, f = pi[pi > 0], f[pi > 0]
    for _ in range(checks.whole_number(max_iterations, setting("max_iterations"), 1, 10**6) + 1):
        factor = pi / (f @ p) @ f
        yield p, factor
        if has_converged(factor):
            return
        p = p * factor


def has_converged(factor: Floats) -> bool:
    """Return whether EM is at the maximum: its next step multiplies no share by more than 1.

    That is the optimality condition. Small steps would prove nothing, since EM crawls.
    """
    return bool(factor.max() <= 1 + OPTIMALITY)


def run(
    pi: Floats, f: Floats, start: Floats, max_iterations: object
) -> tuple[Floats | None, Floats]:
    """Iterate EM, and return the shares that it converges to and its trace, as (step, class).

    The shares are None if `max_iterations` steps were not enough.
    """
    trace = []
    for p, factor in iterates(pi, f, start, max_iterations):
        trace.append(p)
        if has_converged(factor):
            # A share that is tiny and still shrinking tends to 0, which EM never quite reaches.
            kept = np.where((p < 1e-5) & (p < 1 - factor), 0, p)
            return kept / kept.sum(), np.array(trace)
    return None, np.array(trace)
