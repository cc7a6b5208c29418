"""The time for sites that are hard to sample, as a ratio to the default estimate of Antibes.

Run `python benchmarks/hard_sites.py [snapper.csv]`. That file has the columns len, age and survey
of SnapperHG1, in the R package FSAdata.
"""

import os

from paleodem.api.posterior import estimate_of

# One core. This must precede numpy.
os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"

import sys
import time
import timeit
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import paleodem
from paleodem.core.arrays import Floats
from paleodem.inference import running
from paleodem.reading.inputs import SiteLike

RANDOM_SITES, OLDEST_FISH = 50, 16
estimate = partial(paleodem.estimate, reference="Lisb5x13", seed=1)
Task = Callable[[], Floats]


def alone(site: SiteLike, **settings: Any) -> Task:
    return lambda: estimate(site, **settings).ess


def together(*sites: SiteLike) -> Task:
    problems = [estimate_of(estimate(site, draws=1000)).problem for site in sites]
    return lambda: np.hstack(
        [run.ess for run in running.run([replace(one, draws=100_000) for one in problems])]
    )


def snapper(path: str) -> Task:
    """The site is the older survey. The reference is every fish that was aged."""
    fish = pd.read_csv(path)
    table = pd.crosstab(fish["len"], fish["age"].clip(upper=OLDEST_FISH))
    lengths = fish.loc[fish["survey"] == "KAH8810", "len"].to_numpy()
    nearest = np.abs(lengths[:, None] - table.index.to_numpy()).argmin(axis=1)
    site = np.bincount(nearest, minlength=len(table))
    return alone(site, reference=table.to_numpy(), prior="uniform")


def seconds(task: Task) -> float:
    return timeit.timeit(task, number=1)


def measured(task: Task) -> tuple[float, float]:
    """The ratio, and the effective draws in the worst class."""
    before, start = seconds(alone("antibes")), time.perf_counter()
    effective, taken = task().min(), time.perf_counter() - start
    return 2 * taken / (before + seconds(alone("antibes"))), effective


def main() -> None:
    warnings.simplefilter("ignore", paleodem.PaleodemWarning)
    estimate("antibes")  # The first call loads libraries.
    tasks = {
        "100, 0, 0, 0, 100": alone([100, 0, 0, 0, 100]),
        "0, 0, 300, 0, 0, smoothed prior": alone([0, 0, 300, 0, 0], prior="smoothed"),
        "0, 0, 300, 0, 0, smooth curve": alone([0, 0, 300, 0, 0], prior="curve"),
        "0, 0, 0, 0, 100 compared with Antibes": together([0, 0, 0, 0, 100], "antibes"),
    }
    if len(sys.argv) > 1:
        tasks["snapper"] = snapper(sys.argv[1])
    print("| site | default estimates | effective draws |\n|---|--:|--:|")
    for title, task in tasks.items():
        print("| {} | {:.1f} | {:,.0f} |".format(title, *measured(task)), flush=True)
    rng = np.random.default_rng(1)
    sites = [
        rng.multinomial(rng.integers(50, 1001), rng.dirichlet([0.25] * 5))
        for _ in range(RANDOM_SITES)
    ]
    ratios, effective = np.transpose([measured(alone(site)) for site in sites])
    print(f"| random sites: median | {np.median(ratios):.1f} | {np.median(effective):,.0f} |")
    print(f"| random sites: worst of each column | {ratios.max():.1f} | {effective.min():,.0f} |")


if __name__ == "__main__":
    main()
