"""The accuracy of the young adults' share beside adolescents' ranges, as in docs/accuracy.md.

python -m benchmarks.youths

The sites are invented. Their adults' stages are drawn from the table `Lisb5x13`, which is also the
reference, so only the way of listing the young is on trial.
"""

import warnings
from collections.abc import Callable

import numpy as np
import pandas as pd

import paleodem
from paleodem.core.arrays import Floats

REFERENCE = paleodem.read_reference("Lisb5x13")
EDGES = np.append(REFERENCE.limits(), 90)
STANDARD = paleodem.make_prior("preindustrial", EDGES[:-1]).mean
SITES, ADULTS, AGED_15_TO_17, CHILDREN, SEED = 60, 150, 6, 20, 2026
# From an age to the range under which it is listed; None if that skeleton is scored.
Habit = Callable[[float, np.random.Generator], str | None]


def own_range(age: float, rng: np.random.Generator) -> str | None:
    """Return a range of five years around the age of someone under 22."""
    lower = int(age) - rng.integers(5)
    return f"{lower}-{lower + 4}" if age < 22 else None


def young_adult(age: float, rng: np.random.Generator) -> str | None:
    """Return "15-19" for all of those ages, and "20-29" for half of the people of those."""
    if age < 20:
        return "15-19"
    return "20-29" if age < 30 and rng.random() < 0.5 else None


HABITS: dict[str, Habit] = {
    "all those under 20 are 15-19": lambda age, rng: "15-19" if age < 20 else None,
    "only those under 18 are 15-19": lambda age, rng: "15-19" if age < 18 else None,
    "those under 22 have a range of their own": own_range,
    "half of those in their twenties are 20-29": young_adult,
}


def inventory(truth: Floats, habit: Habit, rng: np.random.Generator) -> pd.DataFrame:
    """Return a site whose adults die by these shares, listed by an observer with this habit."""
    rows: list[tuple[str | None, str | None]] = [("0-4", None)] * CHILDREN
    rows += [(habit(age, rng), None) for age in rng.uniform(15, 18, rng.poisson(AGED_15_TO_17))]
    for index in rng.choice(len(truth), ADULTS, p=truth):
        listed = habit(rng.uniform(EDGES[index], EDGES[index + 1]), rng)
        stage = rng.choice(list("ABCDE"), p=rng.dirichlet(REFERENCE.counts[:, index] + 1))
        rows.append((listed, None) if listed else ("adult", stage))
    return pd.DataFrame(rows, columns=["age", "stage"])


def main() -> None:
    warnings.simplefilter("ignore", paleodem.PaleodemWarning)
    print("| how the young are listed | bias | coverage | width |\n|---|--:|--:|--:|")
    for name, habit in HABITS.items():
        rng, measures = np.random.default_rng(SEED), []
        for _ in range(SITES):
            truth = rng.dirichlet(len(STANDARD) * STANDARD)
            sheet = inventory(truth, habit, rng)
            (site,) = paleodem.read_sites(sheet, REFERENCE, age_range="age").values()
            posterior = paleodem.estimate(site, REFERENCE, draws=4000, seed=1, progress=False)
            under_30, true_share = posterior.merged([18, 30]), truth[:2].sum()
            lower, upper = under_30.quantile([0.05, 0.95])[:, 0]
            error = under_30.mean[0] - true_share
            measures.append((error, lower <= true_share <= upper, upper - lower))
        bias, coverage, width = np.mean(measures, axis=0)
        print(f"| {name} | {bias:+.3f} | {coverage:.2f} | {width:.2f} |", flush=True)


if __name__ == "__main__":
    main()
