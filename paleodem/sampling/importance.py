"""The algorithm of the R programs: draws from the prior, weighted by their likelihood.

Handbook, section 13.2.1. It is exact in the limit, but on a large or unusual site a handful of
draws take all the weight.
"""

import numpy as np

from paleodem.core.errors import PrecisionWarning
from paleodem.core.progress import Progress
from paleodem.sampling.coordinates import draw_dirichlet
from paleodem.sampling.model import Model, Run, effective_size
from paleodem.sampling.sample import Sample

_CELLS_PER_BLOCK = 200_000


def sample(model: Model, draws: int, rng: np.random.Generator, progress: Progress) -> Run:
    """Return the posterior as `draws` draws from the prior, weighted by their likelihood."""
    prior, likelihood = model.prior, model.likelihood
    shapes = likelihood.table_shapes
    values = np.empty((len(prior.draw(1, np.random.default_rng(0))), draws))
    log_weights = np.empty(draws)
    block = max(1, _CELLS_PER_BLOCK // sum(table.size for table in shapes))
    for start in range(0, draws, block):
        end = min(draws, start + block)
        values[:, start:end] = p = prior.draw(end - start, rng)
        tables = [draw_dirichlet(table, end - start, rng) for table in shapes]
        log_weights[start:end] = likelihood.at(p, tables).log_likelihood()
        progress(end / draws)
    weights = np.exp(log_weights - log_weights.max())
    weights /= weights.sum()

    posterior = Sample(values, weights)
    kish_size = posterior.kish_size
    # The delta method alone gives 0 when one draw has all the weight. The second term is the
    # order of the estimator's bias, and matters only then.
    variance = [
        weights**2 @ (row - mean) ** 2 + row.var() / kish_size**2
        for row, mean in zip(values, posterior.mean, strict=True)
    ]
    mcse = np.sqrt(variance)
    ess = effective_size(posterior, mcse)
    return Run(posterior, ess, mcse, draws, precision_warnings(min(kish_size, ess.min()), draws))


def precision_warnings(effective: float, draws: int) -> tuple[PrecisionWarning, ...]:
    """Return a warning that voids the estimate if too few draws are `effective`, or nothing."""
    if effective >= np.clip(draws / 10, 200, 2000):
        return ()
    warning = PrecisionWarning(
        "Weighting draws from the prior, as the R programs do, left an effective sample of only "
        "{effective:.0f} out of {draws}. The figures, and their Monte Carlo errors, may be far "
        'off. Set `sampler` to "auto".',
        effective=effective,
        draws=draws,
    )
    return (warning.voiding(),)
