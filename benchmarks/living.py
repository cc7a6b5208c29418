"""The figures of docs/accuracy.md: coverage on model populations, then 68 published cemeteries.

python -m benchmarks.living cemeteries.csv
"""

import sys
import warnings
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

import paleodem
from paleodem.core.arrays import Floats
from paleodem.mortality import model_tables
from paleodem.mortality.model_tables import GROWTH_SD, Populations
from paleodem.questions.cemetery import populations as living
from paleodem.sampling.sample import Sample

TRIALS, CHECKED = 500, 50
SHOWN = ("birth_rate", "e0", "under_5")


def _trials(size: int, left_out: bool) -> Iterator[dict[str, object]]:
    """The truth is one family's table as printed, at any level, with a normal rate of growth."""
    every, rng = model_tables.coale_demeny(), np.random.default_rng([2026, size])
    for family in range(len(every.hazards)):
        kept = (np.arange(len(every.hazards)) != family) | (not left_out)
        tables = replace(every, hazards=every.hazards[kept], lived=every.lived[kept])
        known, levels = model_tables.plausible(tables), rng.integers(len(every.levels), size=TRIALS)
        growth = GROWTH_SD * rng.standard_normal(TRIALS)
        true = Populations.of(every.hazards[family, levels], every.lived[family, levels], growth)
        truths, drawn = (
            np.array([living.figures(one)[name] for name in SHOWN]) for one in (true, known)
        )
        shares = np.transpose([true.dead(age, age + 5) for age in (5, 10, 15)] + [true.dead(20)])
        intervals: dict[float, Floats] = {}
        for rank, (truth, own) in enumerate(zip(truths.T, shares, strict=True)):
            a, b, c, adults = rng.multinomial(size, own / own.sum()).astype(float)
            counts = {
                living.YOUNG: np.array([a + b + c, adults]),
                living.CHILDREN: np.array([a, b + c]),
                living.ADOLESCENTS: np.array([c, a + b]),
            }
            if adults not in intervals:
                weights = living.weights(counts[living.YOUNG], known)
                intervals[adults] = Sample(drawn, weights).interval
            lower, upper = intervals[adults]
            held = (lower <= truth) & (truth <= upper)
            yield {
                **{f"{name}: width": x for name, x in zip(SHOWN, upper - lower, strict=True)},
                **{f"{name}: coverage": x for name, x in zip(SHOWN, held, strict=True)},
                "no table fits": 1 - living.check(counts, known).fits if rank < CHECKED else np.nan,
            }


def _verdict(row: "pd.Series[float]") -> str:
    site = pd.DataFrame(
        {"age": ["0-4", "5-19", "20+"], "n": row[["0-4", "5-19", "20+"]].to_numpy()}
    )
    read = paleodem.read_sites(site, None, age_range="age")[""]
    found = paleodem.estimate(read, draws=20_000, seed=1)
    said = {one["kind"]: one for one in found.findings().to_list()}
    if "natural_sample" not in said:
        return "too small"
    if not said["natural_sample"]["fits"]:
        return str(said["natural_sample"]["text"]).partition(", as")[0]
    return "fits, and lacks children under 5" if said["under_5"]["firm"] else "fits"


def main() -> None:
    warnings.simplefilter("ignore", paleodem.PaleodemWarning)
    each = {
        (size, left_out): pd.DataFrame(_trials(size, left_out)).mean()
        for size in (100, 300)
        for left_out in (False, True)
    }
    print(pd.DataFrame(each).rename_axis(columns=["dead", "family left out"]).round(3), flush=True)
    print(pd.read_csv(sys.argv[1]).apply(_verdict, axis=1).value_counts().to_string())


if __name__ == "__main__":
    main()
