"""The cost of a candidate prior, as a ratio to the Dirichlet run on the same site."""

import os

# One core. This must precede numpy.
os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"

import timeit
import warnings

import paleodem
from paleodem.priors.named import PriorLike

AGES = [18, *range(25, 81, 5)]


def seconds(site: str, prior: PriorLike) -> float:
    return min(timeit.repeat(lambda: paleodem.estimate(site, prior=prior, seed=1), number=1))


def main() -> None:
    warnings.simplefilter("ignore", paleodem.PriorWarning)
    sets = [paleodem.CandidatePrior(paleodem.generate_candidates(AGES, n)) for n in (1000, 10_000)]
    print("| site | Dirichlet | 1,000 candidates | 10,000 candidates |\n|---|--:|--:|--:|")
    for site in ("antibes", "frenouville-merovingian"):
        usual = seconds(site, "preindustrial")
        ratios = " | ".join(f"× {seconds(site, prior) / usual:.1f}" for prior in sets)
        print(f"| {site} | {usual:.2f} s | {ratios} |")


if __name__ == "__main__":
    main()
