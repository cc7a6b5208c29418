"""Effective draws made in the time that numpy takes to draw p and P once from their prior."""

import os

# One core. This must precede numpy.
os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"

import time

import numpy as np

import paleodem
from paleodem.core.arrays import Floats

SEEDS, PRIOR_DRAWS, GROUPS = 10, 100_000, 200
TAILS = (0.05, 0.95)


def effective_for_quantiles(posterior: paleodem.Posterior) -> Floats:
    """In each class and tail. Draws `GROUPS` apart hold whole chains, so groups are independent."""
    below = posterior.draws <= posterior.quantile(TAILS)[:, None]
    shares = below.reshape(len(TAILS), -1, GROUPS, below.shape[-1]).mean(axis=1)
    return np.asarray(TAILS[0] * TAILS[1] * GROUPS / shares.var(axis=1, ddof=1))


def ratios(site: str, seed: int) -> list[float]:
    start = time.perf_counter()
    posterior = paleodem.estimate(site, seed=seed)
    middle, rng = time.perf_counter(), np.random.default_rng(seed)
    mean = posterior.prior.mean
    for shapes in (len(mean) * mean, *(posterior.reference.counts.T + 1)):
        rng.dirichlet(shapes, PRIOR_DRAWS)
    prior_draws = PRIOR_DRAWS * (middle - start) / (time.perf_counter() - middle)
    effective = posterior.ess.mean(), posterior.ess.min(), effective_for_quantiles(posterior).mean()
    return [count / prior_draws for count in effective]


def main() -> None:
    print("| site | means | mean of the worst class | 5% and 95% quantiles |\n|---|--:|--:|--:|")
    for site in ("antibes", "lisieux", "frenouville-merovingian"):
        medians = np.median([ratios(site, seed) for seed in range(SEEDS)], axis=0)
        print(f"| {site} |", *(f"{ratio:.2f} |" for ratio in medians), flush=True)


if __name__ == "__main__":
    main()
