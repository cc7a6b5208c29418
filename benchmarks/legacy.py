"""The older methods against R, and their resampling against one Bayesian estimate.

Needs Rscript and gnm (Debian: r-base-core, r-cran-gnm).
"""

import os

# One core each. This must precede numpy, and R inherits it.
os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"

import statistics
import subprocess
import timeit
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import legacy_methods
import paleodem
from paleodem.reading import bundled


def seconds(job: Callable[[], object], number: int = 1) -> float:
    job()
    return statistics.median(timeit.repeat(job, number=number)) / number


def in_r(peer: str, reference: str, *site: float) -> list[float]:
    script, table = Path(__file__).with_name("legacy_peers.R"), bundled.FOLDER / f"{reference}.txt"
    output = subprocess.check_output(["Rscript", script, peer, table, *map(str, site)], text=True)
    return [float(word) for word in output.split()]


def row(task: str, own: float, peer: str, other: float, reached: str = "") -> None:
    print(
        f"| {task} | {1000 * own:.2f} | {peer} | {1000 * other:.2f} | {other / own:.1f} "
        f"| {reached} |"
    )


def main() -> None:
    warnings.simplefilter("ignore", paleodem.PaleodemWarning)
    print("| task | ms | peer | ms | times faster | reached: ours, the peer's |")
    print("|---|--:|---|--:|--:|---|")
    rc = partial(legacy_methods.goodman_rc, "Lisb5x13")
    time, g2 = in_r("gnm", "Lisb5x13")
    row("RC(1), Lisb5x13", seconds(rc, 20), "gnm", time, f"G2 {rc().g2:.4f}, {g2:.4f}")
    for name in ("maubuisson", "loisy"):
        data = bundled.sites()[name]
        ml1 = partial(legacy_methods.ml1, data.site, data.reference)
        for peer, title in (("plain", "constrOptim"), ("gradient", "constrOptim, exact gradient")):
            time, likelihood = in_r(peer, data.reference.name, *data.site.counts)
            reached = f"log L {ml1().log_likelihood:.6f}, {likelihood:.6f}"
            row(f"ml1, {name}", seconds(ml1, 20), title, time, reached)

    bayes = seconds(partial(paleodem.estimate, "antibes", seed=1))
    resample = partial(legacy_methods.bootstrap, "ialk", "antibes", replicates=10_000, seed=1)
    row(
        "10,000 bootstrap fits, Antibes in 4 classes",
        seconds(partial(resample, ages=[18, 35, 50, 65])),
        "estimate",
        bayes,
    )
    row(
        "Iterage 1,000 × 1,000, Antibes",
        seconds(partial(legacy_methods.iterage, "antibes", seed=1)),
        "estimate",
        bayes,
    )


if __name__ == "__main__":
    main()
