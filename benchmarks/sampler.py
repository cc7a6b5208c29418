"""Effective draws a second in the worst class: paleodem, the R programs' algorithm, and JAGS.

Run `python benchmarks/sampler.py`. Needs Rscript and rjags (Debian: r-base-core, r-cran-rjags).
"""

import os

from paleodem.api.posterior import estimate_of

# One core each. This must precede numpy, and R inherits it.
os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"

import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np

import paleodem
from paleodem.core.arrays import Floats

SEEDS = 5
# The least ratio aimed at, to R and to JAGS.
TARGETS = {"antibes": (1.5, 50), "lisieux": (20, 50), "frenouville-merovingian": (150, 50)}


def rate(runs: Floats) -> float:
    """Each row holds a run's seconds, then the effective size of each class."""
    return float(runs[:, 1:].sum(axis=0).min() / runs[:, 0].sum())


def own_runs(site: str) -> Floats:
    rows = []
    for seed in range(SEEDS):
        start = time.perf_counter()
        posterior = paleodem.estimate(site, seed=seed, progress=False)
        rows.append([time.perf_counter() - start, *posterior.ess])
    return np.array(rows)


def peer_runs(peer: str, site: str) -> Floats:
    problem = estimate_of(paleodem.estimate(site, draws=1000)).problem
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(Path(folder, "reference.txt"), problem.evidence.as_table().counts)
        np.savetxt(Path(folder, "site.txt"), problem.site.counts)
        np.savetxt(Path(folder, "prior.txt"), len(problem.prior.mean) * problem.prior.mean)
        command = ["Rscript", str(Path(__file__).with_name("peers.R")), peer, folder, str(SEEDS)]
        return np.loadtxt(subprocess.check_output(command, text=True).splitlines())


def main() -> None:
    print("| site | paleodem | R | JAGS | ratio to R (aim) | ratio to JAGS (aim) |")
    print("|---|--:|--:|--:|--:|--:|")
    for site, (over_r, over_jags) in TARGETS.items():
        r, jags = rate(peer_runs("prior", site)), rate(peer_runs("jags", site))
        own = rate(own_runs(site))
        print(
            f"| {site} | {own:,.0f} | {r:,.0f} | {jags:,.0f} "
            f"| {own / r:.1f} ({over_r}) | {own / jags:.0f} ({over_jags}) |",
            flush=True,
        )


if __name__ == "__main__":
    main()
