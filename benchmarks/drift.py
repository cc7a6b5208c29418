"""The figures of docs/accuracy.md, from the records that docs/data.md points to.

python -m benchmarks.drift CAMSAD.tsv ta3.csv [part ...]
"""

import sys
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from scipy import special

import paleodem
from benchmarks.findings import is_true, true_ages
from legacy_methods.studies import profiles
from paleodem.core.arrays import Floats
from paleodem.traits.model import TraitModel
from reference_data.rebuild import TA3_ASIDE

LIMITS = np.array([19.0, 30, 40, 50, 60, 70, 80])
MIDDLES = np.array([24.5, 35, 45, 55, 65, 75, 84.8])
STANDARD = paleodem.make_prior("preindustrial-both", LIMITS).mean
SPLITS, SIZE, SEED = 20, 80, 2026
Rows = list[dict[str, Any]]


def in_classes(ages: Any) -> Any:
    return np.digitize(ages, LIMITS[1:])


def halves(people: pd.DataFrame, rng: np.random.Generator) -> tuple[TraitModel, pd.DataFrame]:
    ranks = pd.Series(rng.random(len(people))).groupby(in_classes(people["age"])).rank(pct=True)
    first = ranks.to_numpy() <= 0.5
    return paleodem.fit_traits(people[first]), people[~first]


def sites(rest: pd.DataFrame, rng: np.random.Generator) -> Iterator[tuple[Floats, Any]]:
    """For each profile: each person's chance of being buried, and who is."""
    classes = in_classes(rest["age"])
    table = paleodem.Reference([np.bincount(classes)] * 2, ages=LIMITS)
    for name in profiles.PROFILES:
        chances = (profiles.structure(name, table) / np.bincount(classes))[classes]
        yield chances, rng.choice(len(rest), SIZE, p=chances)


def estimated(site: pd.DataFrame, model: TraitModel) -> paleodem.Posterior:
    warnings.simplefilter("ignore", paleodem.PaleodemWarning)
    scores = site.drop(columns="age")
    return paleodem.estimate_traits(scores, model, LIMITS, draws=10_000, seed=1, id_column="none")


def judged(posterior: paleodem.Posterior, truth: Floats, ages: Floats) -> Rows:
    rows = []
    for size in (0, 1):
        one = posterior.with_drift(size)
        (lower, upper), each = one.quantile([0.05, 0.95]), one.skeletons()
        youngest, oldest = np.quantile(one.draws @ MIDDLES, [0.05, 0.95])
        firm = [said for said in one.findings().to_list() if said["firm"]]
        rows.append(
            {
                "drift": size,
                "error": ((one.mean - truth) ** 2).sum(),
                "coverage": ((lower <= truth) & (truth <= upper)).mean(),
                "width": (upper - lower).mean(),
                "bias": (one.mean - truth) @ MIDDLES,
                "mean age": youngest <= truth @ MIDDLES <= oldest,
                "skeleton": ((each["lower"] <= ages) & (ages <= each["upper"])).mean(),
                "firm": bool(firm),
                "false": not all(is_true(said, truth - STANDARD, LIMITS, MIDDLES) for said in firm),
            }
        )
    return rows


def _bent_sites(people: pd.DataFrame, seed: int) -> Rows:
    """The recorded ages are taken as those that the bones show, and the true ones are bent."""
    warnings.simplefilter("ignore", paleodem.PaleodemWarning)
    rng, rows = np.random.default_rng([SEED, seed]), Rows()
    model, rest = halves(people, rng)
    for chances, buried in sites(rest, rng):
        ages = true_ages(rest["age"].to_numpy() + 0.5, rng)
        truth = np.bincount(in_classes(ages), chances, len(LIMITS)).astype(float)
        rows += judged(estimated(rest.iloc[buried], model), truth, ages[buried] - 0.5)
    return rows


def show(title: str, found: list[Rows], *keys: str) -> None:
    frame = pd.DataFrame([row for rows in found for row in rows]).groupby([*keys], sort=False)
    print(f"\n{title}\n{frame.mean().assign(sites=frame.size()).round(3).to_string()}", flush=True)


def calibration(coimbra: pd.DataFrame, ta3: pd.DataFrame) -> None:
    for title, people in (("Coimbra", coimbra.drop(columns="SEX")), ("TA3", ta3)):
        found = Parallel(-1)(delayed(_bent_sites)(people, seed) for seed in range(SPLITS))
        show(f"{title}, on sites whose ages are bent", found, "drift")


def _other_sex(model: TraitModel, rest: pd.DataFrame, seed: int) -> Rows:
    ages, rows = rest["age"].to_numpy(), Rows()
    for chances, buried in sites(rest, np.random.default_rng([SEED, seed])):
        truth = np.bincount(in_classes(ages), chances).astype(float)
        rows += judged(estimated(rest.iloc[buried], model), truth, ages[buried])
    return rows


def sexes(coimbra: pd.DataFrame, _: pd.DataFrame) -> None:
    for sex in ("Male", "Female"):
        own, people = coimbra["SEX"] == sex, coimbra.drop(columns="SEX")
        model, rest = paleodem.fit_traits(people[own]), people[~own]
        found = Parallel(-1)(delayed(_other_sex)(model, rest, seed) for seed in range(SPLITS // 2))
        show(f"Coimbra, fitted on one sex ({sex}) and tried on the other", found, "drift")


def rescored(people: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """An invented observer, who calls each step earlier or later by 1.25 logits (SD)."""
    scores = people.drop(columns="age")
    look = ((scores - scores.mean()) / scores.std()).mean(axis=1).rank(pct=True)
    found = people.copy()
    for name, own in scores.items():
        # Those who look oldest within a score are the first to be given the next.
        ranks = (own + 0.5 * (look + rng.random(len(own)))).rank(pct=True)
        below = np.array([(own.dropna() <= score).mean() for score in range(int(own.max()))])
        cuts = special.expit(special.logit(below) + 1.25 * rng.standard_normal(len(below)))
        found[name] = np.where(own.isna(), np.nan, (ranks.to_numpy()[:, None] > cuts).sum(axis=1))
    return found


def _checks(people: pd.DataFrame, pubis: list[str], seed: int) -> Rows:
    warnings.simplefilter("ignore", paleodem.PaleodemWarning)
    rng, rows = np.random.default_rng([SEED, seed, 1]), Rows()
    (model, rest), top = halves(people, rng), people.max()
    other, some = rescored(rest, rng), list(rng.choice(model.traits, 6, replace=False))
    cases = {
        "the same observer": (rest, []),
        "another observer": (other, []),
        "the pubis reversed": (other.assign(**(top - other)[pubis]), pubis),
        "six traits reversed": (other.assign(**(top - other)[some]), some),
        "the pubis from 1": (other.assign(**(other[pubis] + 1)), pubis),
    }
    for _, buried in sites(rest, rng):
        for case, (scored, faulty) in cases.items():
            said = estimated(scored.iloc[buried], model).warnings
            voiding = " ".join(str(one) for one in said if one.voids)
            rows.append(
                {
                    "case": case,
                    "caution": any("gaps, in years" in str(one) for one in said),
                    "void": bool(voiding),
                    "named": np.mean([name in voiding for name in faulty]) if faulty else np.nan,
                }
            )
    return rows


def regions(coimbra: pd.DataFrame, ta3: pd.DataFrame) -> None:
    of_ta3 = ["pubic_collar", "symph_relief", "sup_apex", "ventral_margin", "dorsal_margin"]
    for title, people, pubis in (
        ("Coimbra", coimbra.drop(columns="SEX"), ["PSY01", "PSY02", "PSY03"]),
        ("TA3", ta3, of_ta3),
    ):
        found = Parallel(-1)(delayed(_checks)(people, pubis, seed) for seed in range(SPLITS // 4))
        show(f"{title}, the check of the regions", found, "case")


PARTS: list[Callable[[pd.DataFrame, pd.DataFrame], None]] = [calibration, sexes, regions]


def main() -> None:
    warnings.simplefilter("ignore", paleodem.PaleodemWarning)
    coimbra = pd.read_csv(sys.argv[1], sep="\t").drop(columns="ID").rename(columns={"AGE": "age"})
    ta3 = pd.read_csv(sys.argv[2]).drop(columns=list(TA3_ASIDE)).query("age >= 19")
    for part in PARTS:
        if part.__name__ in sys.argv[3:] or not sys.argv[3:]:
            part(coimbra, ta3)


if __name__ == "__main__":
    main()
