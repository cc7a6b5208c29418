"""The iteration behind IALK, the approximation method and IBFP (formula 12.3)."""

from collections.abc import Iterator

import numpy as np

from legacy_methods.solvers.simplex import OPTIMALITY
from paleodem.core import checks
from paleodem.core.arrays import Floats
from paleodem.core.language import setting

DEFAULT_ITERATIONS = 200_000


def iterates(pi: Floats, f: Floats, p: Floats, limit: object) -> Iterator[tuple[Floats, Floats]]:
    """The start and each iterate, with the factor that makes the next. Stops at the limit point."""
    pi, f = pi[pi > 0], f[pi > 0]
    for _ in range(checks.whole_number(limit, setting("max_iterations"), 1, 10**6) + 1):
        factor = pi / (f @ p) @ f
        yield p, factor
        if has_converged(factor):
            return
        p = p * factor


def has_converged(factor: Floats) -> bool:
    """Small steps prove nothing here: EM crawls. No factor above 1 is the optimality condition."""
    return bool(factor.max() <= 1 + OPTIMALITY)


def run(pi: Floats, f: Floats, start: Floats, limit: object) -> tuple[Floats | None, Floats]:
    """The limit point, or None if it was not reached, and the trace."""
    trace = []
    for p, factor in iterates(pi, f, start, limit):
        trace.append(p)
        if has_converged(factor):
            # A share that is tiny and still shrinking tends to 0, which EM never quite reaches.
            kept = np.where((p < 1e-5) & (p < 1 - factor), 0, p)
            return kept / kept.sum(), np.array(trace)
    return None, np.array(trace)
