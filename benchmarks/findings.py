"""How often a report holds a false claim, on sites simulated from the Lisbon table.

Each replicate draws the site from a known truth, and the reference again from its own columns.
"""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import paleodem
from paleodem.core.arrays import Floats
from paleodem.inference import planning
from paleodem.inference.request import Request
from paleodem.priors.named import NAMES
from paleodem.results.analysis import Analysis

LISBON = paleodem.read_reference("Lisb5x13")
AGES = LISBON.limits()
STANDARD = paleodem.make_prior("preindustrial", AGES).mean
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


def judged(findings: Sequence[dict[str, Any]], truth: Floats) -> list[bool]:
    """Whether each claim is true."""
    gap, found = truth - STANDARD, []
    for one in findings:
        if "ages" in one:
            low, high = one["ages"]
            inside = (low <= AGES) & ((high or np.inf) > AGES)
            found.append((1 if one["direction"] == "above" else -1) * gap[inside].sum() > 1e-9)
        elif one.get("side"):
            middles = AGES + np.append(np.diff(AGES) / 2, 4.8)
            found.append((1 if one["side"] == "above" else -1) * gap @ middles > 1e-9)
    return found


def reports(size: int, replicate: int) -> list[dict[str, object]]:
    warnings.simplefilter("ignore", paleodem.PaleodemWarning)
    rng, rows = np.random.default_rng([size, replicate]), list[dict[str, object]]()
    totals = LISBON.counts.sum(axis=0)
    for name, truth in truths(rng).items():
        site = rng.multinomial(size, LISBON.counts / totals @ truth)
        table = rng.multinomial(totals.astype(int), (LISBON.counts / totals).T).T
        for prior in NAMES if replicate < FOR_EVERY_PRIOR else ["preindustrial"]:
            posterior = paleodem.estimate(site, table, AGES, prior, draws=5000, seed=replicate)
            true = judged(posterior.findings().to_list(), truth)
            rows.append(
                {"truth": name, "size": size, "prior": prior}
                | {"claims": bool(true), "false": not all(true)}
            )
    return rows


def twins(size: int, replicate: int) -> bool:
    """Whether a report on two sites, both drawn from the standard, claims anything at all."""
    rng = np.random.default_rng([size, replicate, 1])
    stages = LISBON.counts / LISBON.counts.sum(axis=0) @ STANDARD
    sites = list(rng.multinomial(size, stages, 2))
    found = Analysis(planning.plan(Request(sites, LISBON, draws=5000, seed=replicate)))
    every = [*found.findings.values(), *filter(None, [found.differences])]
    return any(judged(one.to_list(), STANDARD) for one in every)


def main() -> None:
    pairs = Parallel(-1)(delayed(twins)(size, rank) for rank in range(25) for size in SIZES[1:])
    print(f"Two sites alike: {sum(pairs)} false reports in {len(pairs)}\n")
    tasks = (delayed(reports)(size, rank) for rank in range(REPLICATES) for size in SIZES)
    found = pd.DataFrame([row for rows in Parallel(-1)(tasks) for row in rows])
    summary = {
        "reports": ("false", "size"),
        "claims": ("claims", "mean"),
        "false": ("false", "mean"),
    }
    usual = found[found["prior"] == "preindustrial"]
    for frame, key in ((found, "prior"), (usual, "truth"), (usual, "size")):
        print(frame.groupby(key, sort=False).agg(**summary).round(3), end="\n\n")
    worst = found.groupby(["prior", "truth"])["false"].agg(["sum", "size"])
    print(worst[worst["sum"] > 0])


if __name__ == "__main__":
    main()
