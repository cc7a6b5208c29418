"""The bootstrap of any older method of estimating ages (Caussinus et al., figure 13)."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from legacy_methods import catalogue
from legacy_methods.data import Data
from legacy_methods.methods.iterage import MAX_REPLICATES
from legacy_methods.result import ROUNDING, Fit
from legacy_methods.solvers.tables import resampled, resampled_columns
from paleodem.core import checks
from paleodem.core.errors import FitWarning, emit
from paleodem.core.language import Message, setting
from paleodem.core.progress import progress_bar
from paleodem.reading import inputs
from paleodem.reading.inputs import ReferenceLike, SiteLike

RESAMPLED = ("site", "reference", "both")
_CELLS_PER_BLOCK = 50_000


def bootstrap(
    method: str | Callable[..., Fit],
    site: SiteLike,
    reference: ReferenceLike | None = None,
    ages: ArrayLike | None = None,
    *,
    resample: str = "site",
    replicates: int = 1000,
    seed: int | None = None,
    **options: Any,
) -> Fit:
    """Apply a method to resampled data, to see how unstable it is.

    Parameters
    ----------
    method
        A method of this package, or its name.
    site, reference, ages
        As for `paleodem.estimate`.
    resample
        "site", "reference" (each column by itself) or "both".
    replicates, seed
        The number of resamples, and the seed from which they are drawn.
    **options
        Passed on to the method.

    Returns
    -------
    Fit
        `probabilities` is the mean of the `replicates`, and `interval` their 95% range.

    References
    ----------
    Caussinus, Buchet, Courgeau and Séguy, figure 13.

    Examples
    --------
    >>> legacy_methods.bootstrap("pfp", "maubuisson", replicates=20, seed=1).replicates.shape
    (20, 7)
    """
    estimator = catalogue.find(method)
    loaded = inputs.load(site, reference, ages)
    resample = checks.keyword(resample, setting("resample"), RESAMPLED)
    count = checks.whole_number(replicates, setting("replicates"), 1, MAX_REPLICATES)
    seed = checks.seed_or_new(seed)
    # The data as they are: this checks the options, and finds a method that cannot apply.
    original = estimator.quietly(loaded.site, loaded.reference, **options)
    if not original.identified:
        emit(original.warnings)
        return original

    m, n = loaded.site.counts, loaded.reference.counts
    rng = np.random.default_rng(seed)
    block_size = max(1, _CELLS_PER_BLOCK // n.size) if estimator.batched else 1
    block_estimates = []
    with progress_bar(Message("Bootstrap")) as report:
        for done in range(0, count, block_size):
            size = min(block_size, count - done)
            sites = np.tile(m, (size, 1)) if resample == "reference" else resampled(m, size, rng)
            tables = (
                np.tile(n, (size, 1, 1)) if resample == "site" else resampled_columns(n, size, rng)
            )
            block_estimates.append(
                estimator.solve_many(sites, tables, loaded.reference.ages, rng, **options)
            )
            report((done + size) / count)
    estimates = np.concatenate(block_estimates)

    data = Data(original.method, loaded.reference, m, loaded.warnings)
    successes = estimates[~np.isnan(estimates[:, 0])]
    if len(successes) == 0:
        return data.not_converged(
            Message("it failed on every resample"), replicates=estimates, seed=seed
        )
    warnings = []
    if len(successes) < count:
        warnings.append(
            FitWarning(
                "The method gave no estimate on {failed} of the {count} resamples. The mean and "
                "the interval describe the others.",
                failed=count - len(successes),
                count=count,
            )
        )
    if boundary_count := np.count_nonzero(successes.min(axis=1) <= ROUNDING):
        warnings.append(
            FitWarning(
                "On {touching} of the {count} resamples, a share was 0 or negative.",
                touching=boundary_count,
                count=count,
            )
        )
    return data.answer(successes.mean(axis=0), *warnings, replicates=estimates, seed=seed)
