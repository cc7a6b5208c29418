"""The figures of docs/accuracy.md, from the records of docs/data.md.

python -m benchmarks.reference_accuracy CAMSAD.tsv BC2002.tsv pubis.csv children.csv [part ...]
"""

import sys
import warnings
from collections.abc import Sequence

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from numpy.typing import NDArray

import paleodem
from legacy_methods.studies import profiles
from reference_data import rebuild

LIMITS = [19, 30, 40, 50, 60, 70, 80]
SEED, SIZE, DRAWS, SPLITS = 2026, 80, 4000, 10
# The regions of Coimbra whose scores are summed, and the stages that each sum is cut into.
# The ilium's sum has only four values.
INDICATORS = {"PSY": 6, "IAS": 4, "CRS": 5, "ACT": 5}
BANDS = [0, 1, 5, 10, 15]
LOWER_LEFT = "^man_.*L$"
# The shares of those bands, the last ending at 20.
OF_CHILDREN = {
    "attritional": [0.35, 0.35, 0.14, 0.08, 0.08],
    "few infants": [0.08, 0.35, 0.27, 0.15, 0.15],
    "under 15": [0.2, 0.4, 0.2, 0.2, 0],
    "plague": [0.05, 0.2, 0.3, 0.25, 0.2],
}


def summary_of(people: pd.DataFrame, columns: Sequence[str], stages: pd.DataFrame) -> pd.DataFrame:
    """As a paper would print it. `stages` shows which there are."""
    each = {
        name: people.groupby(name)["age"]
        .agg(n="size", mean="mean", sd="std")
        .reindex(sorted(set(stages[name])))
        .fillna({"n": 0})
        for name in columns
    }
    return pd.DataFrame(pd.concat(each, names=["indicator", "stage"])).round(1).reset_index()


def _estimate(
    method: str, site: pd.DataFrame, known: pd.DataFrame, every: pd.DataFrame
) -> paleodem.Posterior:
    first, *others = columns = list(site.columns)
    if method == "summary":
        summary = summary_of(known, columns, every)
        return paleodem.estimate_traits(site, summary, LIMITS, draws=DRAWS, seed=1)
    if others:
        return paleodem.estimate_traits(site, known, LIMITS, draws=DRAWS, seed=1)
    stages = sorted(set(every[first]))
    table = paleodem.read_reference(known, LIMITS, column=first, stages=stages)
    counts = site[first].value_counts().reindex(stages, fill_value=0).to_numpy()
    return paleodem.estimate(counts, table, prior="curve", draws=DRAWS, seed=1)


def half_of_each_class(people: pd.DataFrame, rng: np.random.Generator) -> "pd.Series[bool]":
    classes = np.digitize(people["age"], LIMITS[1:])
    return pd.Series(rng.random(len(people)), people.index).groupby(classes).rank() % 2 == 0


def _split(people: pd.DataFrame, lost: float, rank: int) -> list[dict[str, object]]:
    warnings.simplefilter("ignore", paleodem.PaleodemWarning)
    rng, found = np.random.default_rng([SEED, rank]), list[dict[str, object]]()
    classes = pd.Series(np.digitize(people["age"], LIMITS[1:]), people.index)
    is_known = half_of_each_class(people, rng)
    known, rest, of_rest = people[is_known], people[~is_known], classes[~is_known]
    table = paleodem.Reference([np.bincount(classes)] * 2, ages=LIMITS)
    for truth in (profiles.structure(name, table) for name in list(profiles.PROFILES)[1:]):
        chances = (truth / np.bincount(of_rest))[of_rest]
        site = rest.sample(SIZE, replace=True, weights=chances, random_state=rng).drop(
            columns="age"
        )
        site = site.mask(rng.random(site.shape) < lost).reset_index(drop=True)
        for method in ("records", "summary"):
            try:
                posterior = _estimate(method, site, known, people)
            except paleodem.InputError as error:
                found.append({"method": method, "refused": 1})
                print(error, file=sys.stderr)
                continue
            lower, upper = posterior.quantile([0.05, 0.95])
            found.append(
                {
                    "method": method,
                    "error": ((posterior.mean - truth) ** 2).sum(),
                    "coverage": ((lower <= truth) & (truth <= upper)).mean(),
                    "width": (upper - lower).mean(),
                    "voided": any(warning.voids for warning in posterior.warnings),
                    "misfit": any(
                        isinstance(one, paleodem.FitWarning) for one in posterior.warnings
                    ),
                    "refused": 0,
                    "split": rank,
                }
            )
    return found


def _show(title: str, people: pd.DataFrame, lost: float = 0) -> None:
    people = people[people["age"] >= LIMITS[0]]
    each = Parallel(-1)(delayed(_split)(people, lost, rank) for rank in range(SPLITS))
    found = pd.DataFrame([row for rows in each for row in rows])
    table = found.drop(columns="split").groupby("method").mean().astype(float)
    table["its SE"] = found.groupby(["method", "split"])["error"].mean().groupby("method").sem()
    print(f"\n{title}\n{table.round(4).to_string()}", flush=True)


def _in_stages(values: "pd.Series[int]", count: int) -> NDArray[np.intp]:
    """Merges the two rarest neighbours until `count` remain. Quantiles would lose some to ties."""
    lowest, sizes = map(list, np.unique(values, return_counts=True))
    if len(sizes) < count:
        raise ValueError(f"{len(sizes)} values cannot make {count} stages")
    while len(sizes) > count:
        at = int(np.argmin(np.add(sizes[:-1], sizes[1:])))
        sizes[at : at + 2] = [sizes[at] + sizes[at + 1]]
        del lowest[at + 1]
    return np.digitize(values, lowest)


def coimbra_in_stages(coimbra: str) -> pd.DataFrame:
    records = pd.read_csv(coimbra, sep="\t")
    stages = {
        code: _in_stages(records.filter(regex=f"^{code}").sum(axis=1), count)
        for code, count in INDICATORS.items()
    }
    return pd.DataFrame({"age": records["AGE"], **stages})


def summaries(coimbra: str, spitalfields: str, pubis: str, _: str) -> None:
    people = coimbra_in_stages(coimbra)
    _show("Coimbra, four indicators, a third of the scores missing", people, 1 / 3)
    _show("Coimbra, pubis", people[["age", "PSY"]])
    records = pd.read_csv(spitalfields, sep="\t", encoding="utf-8-sig").rename(columns=str.lower)
    _show("Spitalfields", records[["age", "phase"]])
    _show("Suchey-Brooks", pd.read_csv(pubis)[["age", "phase"]])


def _children(people: pd.DataFrame, columns: str, evenly: bool, rank: int) -> pd.DataFrame:
    warnings.simplefilter("ignore", paleodem.PaleodemWarning)
    teeth = people.filter(regex=columns)
    rng = np.random.default_rng([SEED, rank])
    is_known = rng.permutation(len(people)) % 2 == 0
    site = teeth[~is_known & (teeth > 0).any(axis=1)]
    if evenly:
        years = people["age"][site.index].astype(int)
        chances = (years < 20) / years.map(years.value_counts())
        site = site.sample(len(site), replace=True, weights=chances, random_state=rng)
    true, site = people["age"][site.index].reset_index(drop=True), site.reset_index(drop=True)
    posterior = paleodem.estimate_traits(site, rebuild.teeth(people[is_known]), seed=1)
    found = posterior.skeletons()
    return pd.DataFrame(
        {
            "band": pd.cut(true, BANDS, right=False),
            "error": (found["median"] - true).abs(),
            "coverage": true.between(found["lower"], found["upper"]),
            "voided": any(warning.voids for warning in posterior.warnings),
        }
    )


def teeth(*paths: str) -> None:
    people = pd.read_csv(paths[3])
    cases = {
        "All the teeth": ("^ma[nx]_", False),
        "The lower left teeth": (LOWER_LEFT, False),
        "The same, with ages spread evenly": (LOWER_LEFT, True),
    }
    for title, case in cases.items():
        each = Parallel(-1)(delayed(_children)(people, *case, rank) for rank in range(10))
        table = pd.concat(each).groupby("band", observed=True).mean()
        print(f"\n{title}\n{table.round(3).to_string()}", flush=True)


def _shares_of_children(people: pd.DataFrame, rank: int) -> list[dict[str, object]]:
    warnings.simplefilter("ignore", paleodem.PaleodemWarning)
    rng, found = np.random.default_rng([SEED, rank]), list[dict[str, object]]()
    is_known = rng.permutation(len(people)) % 2 == 0
    model, rest = rebuild.teeth(people[is_known]), people[~is_known & (people["age"] < 20)]
    teeth = rest.filter(regex=LOWER_LEFT)
    teeth = teeth[(teeth > 0).any(axis=1)]
    bands = np.digitize(rest["age"][teeth.index], BANDS[1:])
    for name, shares in OF_CHILDREN.items():
        truth = np.array(shares)
        chances = (truth / np.bincount(bands))[bands]
        site = teeth.sample(
            SIZE, replace=True, weights=chances, random_state=rng, ignore_index=True
        )
        posterior = paleodem.estimate_traits(site, model, [*BANDS, 20], draws=DRAWS, seed=1)
        lower, upper = posterior.quantile([0.05, 0.95])[:, :-1]
        found.append(
            {
                "profile": name,
                "error": ((posterior.mean - [*truth, 0]) ** 2).sum(),
                "coverage": ((lower <= truth) & (truth <= upper))[truth > 0].mean(),
                "put at 20 or over": posterior.mean[-1],
                "voided": any(warning.voids for warning in posterior.warnings),
            }
        )
    return found


def shares_of_children(*paths: str) -> None:
    people = pd.read_csv(paths[3])
    each = Parallel(-1)(delayed(_shares_of_children)(people, rank) for rank in range(40))
    table = pd.DataFrame([row for rows in each for row in rows]).groupby("profile").mean()
    print(f"\nShares, by the lower left teeth\n{table.round(3).to_string()}", flush=True)


def main() -> None:
    for part in (teeth, shares_of_children, summaries):
        if part.__name__ in sys.argv[5:] or not sys.argv[5:]:
            part(*sys.argv[1:5])


if __name__ == "__main__":
    main()
