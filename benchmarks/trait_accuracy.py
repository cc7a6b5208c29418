"""The figures of docs/accuracy.md, from the records that docs/data.md points to.

python benchmarks/trait_accuracy.py CAMSAD.tsv BC2002.tsv [part ...]
"""

import sys
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import legacy_methods
import paleodem
from legacy_methods.contenders.kinds import ON_TRAITS
from legacy_methods.studies import known, running, splits, study
from legacy_methods.studies.case import Case
from paleodem.core.language import ENGLISH
from paleodem.reading.options import ReadOptions

LIMITS = [19, 30, 40, 50, 60, 70, 80]
SPLITS, SEED = 20, 2026
# Unlike the seven.
OTHER_PROFILES = {
    "middle-aged": [0.03, 0.10, 0.32, 0.33, 0.14, 0.06, 0.02],
    "plague": [0.27, 0.22, 0.18, 0.15, 0.10, 0.06, 0.02],
    "hospice": [0.01, 0.01, 0.02, 0.05, 0.16, 0.33, 0.42],
    "childbed": [0.22, 0.27, 0.08, 0.09, 0.13, 0.14, 0.07],
    "one decade": [0.04, 0.04, 0.04, 0.76, 0.04, 0.04, 0.04],
    "zigzag": [0.25, 0.04, 0.22, 0.04, 0.22, 0.04, 0.19],
}


def show(title: str, people: pd.DataFrame, methods: Sequence[str], **design: Any) -> None:
    found = legacy_methods.validate(
        people,
        LIMITS,
        profiles="all",
        methods=methods,
        replicates=SPLITS,
        seed=SEED,
        workers=-1,
        **design,
    )
    print(f"\n{title}\n{study.summary(found)[0].aligned(ENGLISH)}")
    errors = found.to_frame()["total_mse_mcse"].groupby("method").mean()
    print("error of one case's MSE:", errors.round(4).to_dict())
    print("failed:", found.to_frame()["failed"].sum(), flush=True)


def scores(people: pd.DataFrame, codes: str = "") -> list[str]:
    return list(people.iloc[:, 3:].filter(regex=f"^({codes})").columns)


def structure(coimbra: pd.DataFrame, _: pd.DataFrame) -> None:
    rivals = ["traits", "mean-score", "ridge"]
    show("64 traits", coimbra, ["prior:curve", "true-ages:curve", *rivals], traits="all")
    show("Half the scores missing", coimbra, rivals, traits="all", lost=0.5)
    show("14 traits", coimbra, rivals, traits=scores(coimbra, "CRS|PSY|IAS"))
    show("Men on women", coimbra, rivals, traits="all", reference_select="SEX=Male")


def priors(coimbra: pd.DataFrame, _: pd.DataFrame) -> None:
    methods = ["bayes:uniform", "bayes:preindustrial", "bayes:smoothed", "bayes:curve"]
    for title, codes, edges in (("Sutures", "CRS", [1, 3, 5, 7]), ("Pubis", "PSY", [1, 2, 3, 4])):
        stage = np.digitize(coimbra[scores(coimbra, codes)].sum(axis=1), edges) + 1
        people = coimbra[["ID", "AGE"]].assign(stage=stage)
        show(f"{title}, summed into five stages", people, ["prior:uniform", *methods])


def spitalfields(_: pd.DataFrame, people: pd.DataFrame) -> None:
    methods = ["bayes:uniform", "bayes:preindustrial", "bayes:curve", "traits", "ridge"]
    show("Spitalfields", people, methods, traits="all", column="PHASE")


def other_profiles(coimbra: pd.DataFrame, _: pd.DataFrame) -> None:
    people = known.load_known(coimbra, LIMITS, ReadOptions.of(traits="all"))
    cases = [
        Case(name, name, 80, dug.truth, partial(splits.draw_sites, dug))
        for name, truth in OTHER_PROFILES.items()
        for dug in [splits.Excavation(np.array(truth), 80, 0)]
    ]
    tried = ["traits", "traits:uniform", "mean-score"]
    methods = running.named_contenders(tried, people.table, None, ON_TRAITS)
    splitter = partial(splits.split_individuals, people, 0.5)
    found = running.run_study(cases, methods, people.table, SPLITS // 2, SEED, -1, splitter, 5)
    columns = ["total_mse", "interval_score", "coverage", "mean_age_coverage", "failed"]
    print(f"\nOther profiles\n{found.to_frame()[columns].round(3).to_string()}", flush=True)


def one_skeleton(coimbra: pd.DataFrame, _: pd.DataFrame) -> None:
    rng = np.random.default_rng(SEED)
    folds = rng.permutation(len(coimbra)) % 5
    print("\nOne skeleton's age, five-fold: mean absolute error, coverage, width")
    for title, codes, lost in (
        ("64 traits", "", 0),
        ("half missing", "", 0.5),
        ("14 traits", "CRS|PSY|IAS", 0),
        ("sutures", "CRS", 0),
    ):
        traits, found = scores(coimbra, codes), []
        for fold in range(5):
            site = coimbra[folds == fold][traits]
            site = site.mask(rng.random(site.shape) < lost)
            model = paleodem.fit_traits(coimbra[folds != fold], traits)
            found.append(paleodem.estimate_traits(site, model, seed=1).skeletons())
        ages = pd.concat(found).set_axis(np.argsort(folds, kind="stable")).sort_index()
        true = coimbra["AGE"]
        error, width = (ages["median"] - true).abs().mean(), (ages.upper - ages.lower).mean()
        print(
            f"{title}: {error:.2f}, {true.between(ages.lower, ages.upper).mean():.3f}, {width:.0f}"
        )


PARTS: list[Callable[[pd.DataFrame, pd.DataFrame], None]] = [
    one_skeleton,
    structure,
    spitalfields,
    other_profiles,
    priors,
]


def main() -> None:
    warnings.simplefilter("ignore", paleodem.PaleodemWarning)
    records = [pd.read_csv(path, sep="\t", encoding="utf-8-sig") for path in sys.argv[1:3]]
    for part in PARTS:
        if part.__name__ in sys.argv[3:] or not sys.argv[3:]:
            part(*records)


if __name__ == "__main__":
    main()
