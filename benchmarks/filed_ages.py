"""The accuracy of ages that are given as ranges, as in docs/accuracy.md.

python -m benchmarks.filed_ages ta3_ranges.csv

The file has a row for each estimate that an observer made by eye: the true `age`, the observer's
`point`, and the `lower` and `upper` ends of the observer's range.
"""

import sys
import warnings
from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd
from numpy.typing import NDArray

import paleodem
from benchmarks.drift import LIMITS, in_classes
from legacy_methods.studies import profiles
from paleodem.core.arrays import Floats

# In completed years, both ends included.
SCHEMES = (((19, 44), (35, 64), (50, 120)), ((19, 30), (25, 45), (35, 60), (50, 120)))
FILED_SIZE, OWN_SIZE, SEED = 300, 80, 2026
# From the people, the classes and whether each holds each one's age, to how much each is liked.
Habit = Callable[[pd.DataFrame, Floats, np.random.Generator], Floats]
HABITS: dict[str, tuple[str, Habit]] = {
    "any class that holds the true age": ("age", lambda p, c, rng: rng.random((len(p), len(c)))),
    "of those, the nearest to the observer's estimate": (
        "age",
        lambda p, c, rng: -np.abs(p[["point"]].to_numpy() - c.clip(max=90).mean(axis=1)),
    ),
    "of those, the younger four times in five": (
        "age",
        lambda p, c, rng: np.where(rng.random((len(p), 1)) < 0.8, -1, 1) * c[:, 0],
    ),
    "of those, always the older": ("age", lambda p, c, rng: np.tile(c[:, 0], (len(p), 1))),
    "any class that holds the observer's estimate": (
        "point",
        lambda p, c, rng: rng.random((len(p), len(c))),
    ),
}


def sites(people: pd.DataFrame, size: int, repeats: int) -> Iterator[tuple[Floats, pd.DataFrame]]:
    """Yield the true shares of each profile but the collection's own, with a site drawn by them."""
    rng, classes = np.random.default_rng(SEED), in_classes(people["age"])
    table = paleodem.Reference([np.bincount(classes)] * 2, ages=LIMITS)
    for name in list(profiles.PROFILES)[1:] * repeats:
        truth = profiles.structure(name, table)
        chances = (truth / np.bincount(classes))[classes]
        yield truth, people.iloc[rng.choice(len(people), size, p=chances)]


def filed(site: pd.DataFrame, classes: Floats, habit: str, seed: int) -> NDArray[np.str_]:
    """Return the class under which an observer with this habit files each skeleton."""
    column, liking = HABITS[habit]
    ages = site[[column]].to_numpy().clip(LIMITS[0], classes.max())
    holds = (classes[:, 0] <= ages) & (ages < classes[:, 1] + 1)
    chosen = np.where(holds, liking(site, classes, np.random.default_rng(seed)), -np.inf)
    names = [f"{lower:g}+" if upper > 100 else f"{lower:g}-{upper:g}" for lower, upper in classes]
    return np.asarray(np.array(names)[chosen.argmax(axis=1)])


def measures(ranges: object, truth: Floats) -> dict[str, float]:
    """Return the error, coverage and width of one estimate, without the drift and with it."""
    frame = pd.DataFrame({"age": ranges})
    (site,) = paleodem.read_sites(frame, None, age_range="age").values()
    posterior = paleodem.estimate(site, None, LIMITS, draws=3000, seed=1, progress=False)
    found: dict[str, float] = {}
    for suffix, estimate in (("", posterior), (", drift", posterior.with_drift())):
        lower, upper = estimate.quantile([0.05, 0.95])
        found[f"error{suffix}"] = np.sum((estimate.mean - truth) ** 2)
        found[f"coverage{suffix}"] = np.mean((lower <= truth) & (truth <= upper))
        found[f"width{suffix}"] = np.mean(upper - lower)
    return found


def show(title: str, rows: list[dict[str, float]]) -> None:
    figures = ", ".join(f"{name} {value:.3f}" for name, value in pd.DataFrame(rows).mean().items())
    print(f"{title} ({len(rows)} sites): {figures}", flush=True)


def main(path: str) -> None:
    warnings.simplefilter("ignore", paleodem.PaleodemWarning)
    people = pd.read_csv(path).dropna(subset=["age", "point", "lower", "upper"])
    people = people[(people["age"] >= LIMITS[0]) & (people["lower"] <= people["upper"])]
    ends = people[["lower", "upper"]].clip(lower=LIMITS[0]).astype(int).astype(str)
    people = people.assign(own=ends["lower"] + "-" + ends["upper"])
    for size, repeats in ((OWN_SIZE, 4), (FILED_SIZE, 2)):
        rows = [measures(site["own"].to_numpy(), t) for t, site in sites(people, size, repeats)]
        show(f"the observer's own range, sites of {size}", rows)
    for habit in HABITS:
        rows = [
            measures(filed(site, np.array(scheme, dtype=float), habit, rank), truth)
            for scheme in SCHEMES
            for rank, (truth, site) in enumerate(sites(people, FILED_SIZE, 2))
        ]
        show(habit, rows)


if __name__ == "__main__":
    main(sys.argv[1])
