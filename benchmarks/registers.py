"""Accuracy and cost of the estimate from marriage registers, on simulated ones.

Usage: python benchmarks/registers.py [accuracy | limits | cost]
"""

import os

# One core. This must precede numpy.
os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"

import sys
import time
import tracemalloc
import warnings
from dataclasses import replace
from typing import Any

import numpy as np
from joblib import Parallel, delayed

from paleodem import PaleodemWarning, registers
from paleodem.registers.parameters import HENRY_LAW

CASES: dict[str, dict[str, tuple[int, dict[str, Any]]]] = {
    "accuracy": {
        "9,101 people": (100, {}),
        "200 people": (100, {"count": 200}),
        "2,000 people, c = 0": (100, {"count": 2000, "c": 0}),
    },
    "limits": {
        "no children after death": (6, {"childless_after_death": True}),
        "no latest birth": (6, {"window": False}),
        "marriages 3 years earlier than assumed": (6, {"marriage_gamma": (3.4032, 3.4044)}),
    },
}


def trial(seed: int, window: bool = True, **design: Any) -> tuple[float, bool]:
    warnings.simplefilter("ignore", PaleodemWarning)
    register = registers.simulate(seed=seed, **design)
    if not window:
        register = replace(register, birth_max=register.birth_max * np.nan)
    truth = registers.life_expectancy(*HENRY_LAW[:2], design.get("c", HENRY_LAW[2]))
    e15 = registers.estimate(register, seed=seed).e15
    return e15.mean - truth, e15.lower <= truth <= e15.upper


def accuracy(cases: dict[str, tuple[int, dict[str, Any]]]) -> None:
    print("| case | registers | bias of e15 | 95% coverage |\n|---|--:|--:|--:|")
    for name, (count, design) in cases.items():
        errors, covered = np.transpose(
            Parallel(-1)(delayed(trial)(seed, **design) for seed in range(count))
        )
        bias = f"{errors.mean():+.2f} ± {errors.std(ddof=1) / count**0.5:.2f}"
        print(f"| {name} | {count} | {bias} | {covered.mean():.0%} |", flush=True)


def cost() -> None:
    print("| people | seconds | per person, relative | MB | effective draws |\n" + "|--:" * 5 + "|")
    registers.estimate(registers.simulate(200, seed=1), seed=1)
    each = []
    for count in (9101, 30_000, 100_000):
        register = registers.simulate(count, seed=1)
        start = time.perf_counter()
        mortality = registers.estimate(register, seed=1)
        mortality.people()
        each.append((time.perf_counter() - start) / count)
        # Tracing slows the run, so memory has a run of its own.
        tracemalloc.start()
        registers.estimate(register, draws=100, seed=1).people()
        peak = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        print(
            f"| {count:,} | {each[-1] * count:.1f} | {each[-1] / each[0]:.2f} |",
            f"{peak:.0f} | {mortality.ess:.0f} |",
            flush=True,
        )


if __name__ == "__main__":
    for part in sys.argv[1:] or [*CASES, "cost"]:
        if part == "cost":
            cost()
        else:
            accuracy(CASES[part])
