"""How often a report holds a false claim, on sites simulated from the Lisbon table.

Each replicate draws the site from a known truth, bends the ages that its bones show by the usual
drift, and draws the reference again from its own columns.
"""

import warnings
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from scipy import special

import paleodem
from paleodem.core.arrays import Floats
from paleodem.settings.table import PRIOR_NAMES

LISBON = paleodem.read_reference("Lisb5x13")
AGES = LISBON.limits()
STANDARD = paleodem.make_prior("preindustrial", AGES).mean
MIDDLES = AGES + np.append(np.diff(AGES) / 2, 4.8)
SIZES = (5, 30, 120, 500)
# The default prior is tried on more sites, among which are those of the others.
REPLICATES, FOR_EVERY_PRIOR = 15, 4


def peaked(place: int, share: float) -> Floats:
    rest = STANDARD * (np.arange(len(AGES)) != place)
    return np.asarray(np.where(rest, rest / rest.sum() * (1 - share), share))


def truths(rng: np.random.Generator) -> dict[str, Floats]:
    return {
        "the standard itself": STANDARD,
        "ordinary": paleodem.make_prior("candidates", AGES).draw(1, rng)[:, 0],
        "peak at 18-24": peaked(0, 0.35),
        "peak at 40-44": peaked(4, 0.35),
        "peak at 75-79": peaked(11, 0.45),
        "catastrophic": paleodem.make_prior("catastrophic", AGES).mean,
        "crisis": paleodem.make_prior("candidates-crisis", AGES).draw(1, rng)[:, 0],
    }


def true_ages(shown: Floats, rng: np.random.Generator) -> Floats:
    """Of bones that show these ages, under one bend."""
    shift, stretch = rng.normal(0, [0.3, 0.15])
    z = special.logit(np.clip((shown - 19) / 86, 0, 1))
    return np.where(
        shown > 19, 19 + 86 * special.expit((z + 0.3 - shift) / np.exp(stretch) - 0.3), shown
    )


def as_shown(truth: Floats, rng: np.random.Generator) -> Floats:
    """The shares that the bones show. True ages are even within a class, the last ending at 90."""
    limits = np.interp(AGES[1:], ages := np.linspace(18, 104.9, 500), true_ages(ages, rng))
    below = np.interp(limits, [*AGES, 90], np.append(0, truth.cumsum()))
    return np.asarray(np.diff(below, prepend=0, append=1).clip(0))


def is_true(said: dict[str, Any], gap: Floats, limits: Floats, middles: Floats) -> bool:
    """`gap` is the truth less what it was set against."""
    if "ages" not in said:
        return bool((1 if said["side"] == "above" else -1) * gap @ middles > 1e-9)
    inside = (said["ages"][0] <= limits) & ((said["ages"][1] or np.inf) > limits)
    return bool((1 if said["direction"] == "above" else -1) * gap[inside].sum() > 1e-9)


def judged(findings: list[dict[str, Any]], truth: Floats) -> dict[str, bool]:
    stated = [one for one in findings if "ages" in one or one.get("side")]
    false = [one["firm"] for one in stated if not is_true(one, truth - STANDARD, AGES, MIDDLES)]
    firm = any(one["firm"] for one in stated)
    return {"claims": bool(stated), "firm": firm, "false": bool(false), "false firm": any(false)}


def reports(size: int, replicate: int) -> list[dict[str, object]]:
    warnings.simplefilter("ignore", paleodem.PaleodemWarning)
    rng, rows = np.random.default_rng([size, replicate]), list[dict[str, object]]()
    totals = LISBON.counts.sum(axis=0)
    for name, truth in truths(rng).items():
        site = rng.multinomial(size, LISBON.counts / totals @ as_shown(truth, rng))
        table = rng.multinomial(totals.astype(int), (LISBON.counts / totals).T).T
        for prior in PRIOR_NAMES if replicate < FOR_EVERY_PRIOR else ["preindustrial"]:
            posterior = paleodem.estimate(site, table, AGES, prior, draws=5000, seed=replicate)
            said = judged(posterior.findings().to_list(), truth)
            rows.append({"truth": name, "size": size, "prior": prior, **said})
    return rows


def twins(size: int, replicate: int, as_groups: bool) -> dict[str, bool]:
    """A report on two sites whose true ages are the standard's. Groups share their bend."""
    rng = np.random.default_rng([size, replicate, 1])
    shown = [as_shown(STANDARD, rng) for _ in range(2)]
    given_age = LISBON.counts / LISBON.counts.sum(axis=0)
    counts = [rng.multinomial(size, given_age @ shown[0 if as_groups else rank]) for rank in (0, 1)]
    frame = pd.DataFrame({"stage": LISBON.stages, "first": counts[0], "second": counts[1]})
    site, versus = (frame, None) if as_groups else (counts[0], counts[1])
    with warnings.catch_warnings(action="ignore", category=paleodem.PaleodemWarning):
        result = paleodem.analyse(site, LISBON, versus=versus, draws=5000, seed=replicate).to_dict()
    parts = [*result["sites"].values(), result["comparison"]]
    findings = [finding for part in parts for finding in part["findings"]]
    return {"groups": as_groups, **judged(findings, STANDARD)}


def main() -> None:
    cases = product(SIZES[1:], range(25), (False, True))
    pairs = pd.DataFrame(Parallel(-1)(delayed(twins)(*case) for case in cases)).groupby("groups")
    print(pairs.sum().assign(reports=pairs.size()), end="\n\n")
    tasks = (delayed(reports)(size, rank) for rank in range(REPLICATES) for size in SIZES)
    found = pd.DataFrame([row for rows in Parallel(-1)(tasks) for row in rows])
    usual = found[found["prior"] == "preindustrial"]
    for frame, key in ((found, "prior"), (usual, "truth"), (usual, "size")):
        groups = frame.groupby(key, sort=False)[["claims", "firm", "false", "false firm"]]
        print(groups.sum().assign(reports=groups.size()), end="\n\n")


if __name__ == "__main__":
    main()
