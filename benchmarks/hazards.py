"""The figures of docs/accuracy.md, from the records of Coimbra, and their cost.

python -m benchmarks.hazards CAMSAD.tsv [accuracy | speed]
"""

import subprocess
import sys
import tempfile
import warnings
from functools import partial

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from statsmodels.duration.hazard_regression import PHReg

import paleodem
from benchmarks.reference_accuracy import (
    INDICATORS,
    LIMITS,
    coimbra_in_stages,
    half_of_each_class,
    summary_of,
)
from benchmarks.traits import seconds
from sample_data.make import invented

TRIALS, SIZE, SEED = 400, 60, 2028
STANDARD = np.array([0.10, 0.11, 0.12, 0.15, 0.21, 0.21, 0.10])
# The indicators, and the share of their scores that is missing.
USED = {
    "sutures": (["CRS"], 0),
    "pubis": (["PSY"], 0),
    "four indicators, a third missing": (list(INDICATORS), 1 / 3),
}
# The ages of the first group, and the second's ratio to it.
CASES = (("standard", 1), ("standard", 2), ("collection", 2))


def _site(rest: pd.DataFrame, ages: str, ratio: float, rng: np.random.Generator) -> pd.DataFrame:
    """Two groups of real skeletons, drawn so that their hazards are exactly in that ratio."""
    rest = rest.sort_values("age")
    classes = np.digitize(rest["age"], LIMITS[1:])
    chances = STANDARD / np.bincount(classes) if ages == "standard" else np.ones(len(LIMITS))
    alive = np.append(chances[classes][::-1].cumsum()[::-1], 0)
    groups = [
        rest.sample(SIZE, replace=True, weights=-np.diff(alive**power), random_state=rng)
        for power in (1, ratio)
    ]
    return pd.concat(groups, ignore_index=True).assign(lesion=np.repeat([0, 1], SIZE))


def _trial(people: pd.DataFrame, rank: int) -> list[dict[str, object]]:
    warnings.simplefilter("ignore", paleodem.PaleodemWarning)
    rng, found = np.random.default_rng([SEED, rank]), list[dict[str, object]]()
    is_known = half_of_each_class(people, rng)
    for ages, ratio in CASES:
        site, known = _site(people[~is_known], ages, ratio, rng), people[is_known]
        for name, (columns, missing) in USED.items():
            lost = rng.random((2 * SIZE, len(columns))) < missing
            scores, paper = site[columns].mask(lost), summary_of(known, columns, people)
            given = scores.assign(lesion=site["lesion"])
            posterior = paleodem.estimate_traits(
                given, paper, LIMITS, draws=1000, seed=rank, covariates=["lesion"]
            )
            (ours,) = posterior.hazard_ratios().ratios
            median, lower, upper = ours.figures
            means = [scores[one].map(known.groupby(one)["age"].mean()) for one in columns]
            points = pd.concat(means, axis=1).mean(axis=1).dropna()
            cox = PHReg(points, site.loc[points.index, ["lesion"]], ties="efron").fit()
            each = {
                "ours": np.log([median, lower, upper]),
                "point ages": cox.params[0] + np.array([0, -1.645, 1.645]) * cox.bse[0],
            }
            found += [
                {
                    "indicators": name,
                    "case": f"{ages}, ratio {ratio}",
                    "method": method,
                    "bias of the log": log - np.log(ratio),
                    "coverage": low <= np.log(ratio) <= high,
                    "found": low > 0,
                    "not proportional": method == "ours" and not ours.proportional,
                }
                for method, (log, low, high) in each.items()
            ]
    return found


def accuracy(coimbra: str) -> None:
    people = coimbra_in_stages(coimbra)
    each = Parallel(-1)(delayed(_trial)(people, rank) for rank in range(TRIALS))
    found = pd.DataFrame([row for rows in each for row in rows])
    print(found.groupby(["case", "indicators", "method"], sort=False).mean().round(3).to_string())


def speed(_: str) -> None:
    """Whole commands, on 300 invented skeletons with a lesion, a sex and a stature."""
    rng, site = np.random.default_rng(1), invented(300)
    site["stage"] = np.digitize(site.pop("age") + rng.normal(0, 15, 300), [35, 48, 60, 72]) + 1
    site["lesion"], site["sex"] = rng.choice(["yes", "no", ""], 300), rng.choice(["F", "M"], 300)
    site["stature"] = rng.normal(165, 8, 300).round()
    references = {
        "Coimbra": [],
        "reference_data/Spitalfields-summary.csv": ["--column", "stage"],
        "Spitalfields7x7": ["--column", "stage"],
    }
    with tempfile.TemporaryDirectory() as folder:
        site.to_csv(path := f"{folder}/site.csv", index=False)
        for name, flags in references.items():
            words = [sys.executable, "-m", "paleodem_app", "estimate", "--site", path, "--json"]
            words += ["--seed", "1", "--reference", name, *flags]
            without, with_them = (
                seconds(partial(subprocess.run, words + more, check=True, capture_output=True), 3)
                for more in ([], ["--covariates", "lesion,sex,stature"])
            )
            print(f"{name}: {without:.1f} s without, {with_them / without:.1f} times that with")


def main() -> None:
    for part in (speed, accuracy):
        if part.__name__ in sys.argv[2:] or not sys.argv[2:]:
            part(sys.argv[1])


if __name__ == "__main__":
    main()
