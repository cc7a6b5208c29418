"""Accuracy on another collection than the reference, for several allowances for peaks.

python -m benchmarks.collection_pairs FOLDER

The folder holds ta3_populations.csv and auricular_scans.csv, which docs/accuracy.md describes. Each
has four collections. In turn, one gives the sites and the three others are the reference. Every
allowance is tried on the same sites, and is judged by its 90% intervals with the usual drift.
"""

import sys
import warnings
from collections.abc import Iterator
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd

import paleodem
from benchmarks.drift import LIMITS, MIDDLES, SEED, SIZE, in_classes
from benchmarks.trait_accuracy import OTHER_PROFILES
from legacy_methods.studies import profiles
from paleodem.api.posterior import Posterior
from paleodem.core.arrays import Floats
from paleodem.evidence import kinds
from paleodem.inference import planning
from paleodem.inference.estimate import solve
from paleodem.inference.request import Request
from paleodem.priors import curve
from paleodem.traits.model import TraitModel
from reference_data.rebuild import TA3_ASIDE

# Values of the curve's _PEAKS_SD_A_YEAR, and the coverage that the one kept must have.
ALLOWANCES = (0.0165, 0.008, 0.004, 0.0)
LEAST_COVERAGE, MOST_COVERAGE = 0.90, 0.95
# In standard errors over sites: a size must not reach the least coverage by the luck of the draw.
COVERAGE_MARGIN = 2
SITES_A_PROFILE, DRAWS = 5, 4000
# These show what a smooth curve misses. They take no part in the choice.
SHARP_PROFILES = ("one decade", "zigzag")
SCAN_MEASURES = ["MedianDNE.Whole", "MedianDNE.Apex", "Proportion.DNEunder0.0001"]
SCAN_STAGES = 6
# The interval score charges a miss 2 / (1 - 0.90) times its size.
MISS_PENALTY = 20
FIGURES = ["error", "coverage", "width", "score", "bias", "mean age"]


def pairs(folder: Path) -> Iterator[tuple[str, pd.DataFrame, pd.DataFrame]]:
    """Yield each collection's name, the people of its reference, and its own people."""
    ta3 = pd.read_csv(folder / "ta3_populations.csv").query("age >= 19")
    people = ta3.drop(columns=["id", "block", "sex", *TA3_ASIDE])
    for block in sorted(set(ta3["block"])):
        is_site = ta3["block"] == block
        yield f"TA3, block {block}", people[~is_site], people[is_site]

    scans = pd.read_csv(folder / "auricular_scans.csv").query("age >= 19")
    for collection in sorted(set(scans["collection"])):
        is_site = scans["collection"] == collection
        people = scans[["age"]].copy()
        for measure in SCAN_MEASURES:
            cuts = np.quantile(scans[measure][~is_site], np.arange(1, SCAN_STAGES) / SCAN_STAGES)
            people[measure] = np.digitize(scans[measure], cuts)
        yield f"scans, {collection}", people[~is_site], people[is_site]


def true_shares() -> dict[str, Floats]:
    """Return each profile's shares by class. "as-is" is left out: it depends on the collection."""
    table = paleodem.Reference(np.ones((2, len(LIMITS))), ages=LIMITS)
    usual = {name: profiles.structure(name, table) for name in profiles.PROFILES if name != "as-is"}
    peaked = {name: np.array(OTHER_PROFILES[name]) for name in ("middle-aged", *SHARP_PROFILES)}
    return usual | peaked


def estimate_with_drift(
    site: pd.DataFrame, model: TraitModel, allowance: float, seed: int
) -> paleodem.Posterior:
    """Return `estimate_traits(...).with_drift()`, without the checks that take most of its time."""
    request = Request(
        site=site,
        reference=model,
        ages=LIMITS,
        prior="curve",
        draws=DRAWS,
        seed=seed,
        traits="all",
        id_column="none",
    )
    with mock.patch.object(curve, "_PEAKS_SD_A_YEAR", allowance):
        return Posterior(solve(planning.single(request, kinds.EVERY), progress=False)).with_drift()


def accuracy(posterior: paleodem.Posterior, truth: Floats) -> dict[str, float]:
    """Return one estimate's figures. "mean age" and "peak covered" are 1 if the interval holds."""
    lower, upper = posterior.quantile([0.05, 0.95])
    missed_by = np.maximum(0, np.maximum(lower - truth, truth - upper))
    youngest, oldest = np.quantile(posterior.draws @ MIDDLES, [0.05, 0.95])
    peak = truth.argmax()
    return {
        "error": ((posterior.mean - truth) ** 2).sum(),
        "coverage": (missed_by == 0).mean(),
        "width": (upper - lower).mean(),
        "score": (upper - lower + MISS_PENALTY * missed_by).mean(),
        "bias": (posterior.mean - truth) @ MIDDLES,
        "mean age": float(youngest <= truth @ MIDDLES <= oldest),
        "peak": posterior.mean[peak],
        "peak covered": float(missed_by[peak] == 0),
    }


def trials_of_pair(
    reference: pd.DataFrame, people: pd.DataFrame, rng: np.random.Generator
) -> pd.DataFrame:
    """Return one row for each site drawn from `people` and each allowance."""
    model, classes = paleodem.fit_traits(reference), in_classes(people["age"])
    rows = []
    for profile, truth in true_shares().items():
        chances = (truth / np.bincount(classes))[classes]
        for rank in range(SITES_A_PROFILE):
            site = people.iloc[rng.choice(len(people), SIZE, p=chances)].drop(columns="age")
            seed = int(rng.integers(1_000_000))
            for allowance in ALLOWANCES:
                figures = accuracy(estimate_with_drift(site, model, allowance, seed), truth)
                rows.append({"profile": profile, "site": rank, "allowance": allowance, **figures})
    return pd.DataFrame(rows)


def with_errors(by_site: pd.DataFrame) -> pd.DataFrame:
    """Return the means of `by_site`, which is (pair, profile, site) by allowance, and two errors.

    The first standard error is that of drawing other sites from these collections. The second is
    that of drawing other collections, and is too small, as the pairs share their references.
    """
    cases = by_site.groupby(["pair", "profile"])
    return pd.DataFrame(
        {
            "mean": by_site.mean(),
            "SE over sites": np.sqrt((cases.sem() ** 2).sum()) / cases.ngroups,
            "SE over pairs": by_site.groupby("pair").mean().sem(),
        }
    )


def show(title: str, table: pd.DataFrame) -> None:
    print(f"\n{title}\n{table.round(4).to_string()}", flush=True)


def show_choice(trials: pd.DataFrame) -> None:
    """Print each allowance's coverage, and the one with the best score among those that cover."""
    by_site = trials.pivot(index=["pair", "profile", "site"], columns="allowance")
    coverage = with_errors(pd.DataFrame(by_site["coverage"]))
    coverage["less the margin"] = coverage["mean"] - COVERAGE_MARGIN * coverage["SE over sites"]
    covers = (coverage["less the margin"] >= LEAST_COVERAGE) & (coverage["mean"] <= MOST_COVERAGE)
    show(f"Coverage, with a margin of {COVERAGE_MARGIN} SE", coverage.assign(covers=covers))
    if not covers.any():
        print("\nNo allowance has the wanted coverage.")
        return
    score = pd.DataFrame(by_site["score"])
    best = score.mean()[covers].idxmin()
    show(f"Keep {best}. Each score less its own", with_errors(score.sub(score[best], axis=0)))


def main() -> None:
    warnings.simplefilter("ignore", paleodem.PaleodemWarning)
    by_pair = []
    for rank, (name, reference, people) in enumerate(pairs(Path(sys.argv[1]))):
        trials = trials_of_pair(reference, people, np.random.default_rng([SEED, rank]))
        by_pair.append(trials.assign(pair=name))
        usual = trials[~trials["profile"].isin(SHARP_PROFILES)]
        show(f"{name}, {len(people)} people", usual.groupby("allowance")[FIGURES].mean())

    trials = pd.concat(by_pair)
    is_sharp = trials["profile"].isin(SHARP_PROFILES)
    show("All the pairs", trials[~is_sharp].groupby("allowance")[FIGURES].mean())
    show_choice(trials[~is_sharp])
    trials["records"] = trials["pair"].str.partition(",")[0]
    sharp = trials[is_sharp].groupby(["profile", "records", "allowance"])
    show("Sharp profiles", sharp[[*FIGURES, "peak", "peak covered"]].mean())


if __name__ == "__main__":
    main()
