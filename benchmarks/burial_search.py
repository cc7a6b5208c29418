"""How often a register is asked when its burials stop, and how right `until` then makes it.

Usage: python benchmarks/burial_search.py [sound | stopped | until]
"""

import os

# One core. This must precede numpy.
os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"

import itertools
import sys
import warnings
import zlib
from dataclasses import dataclass, replace

import numpy as np

from paleodem import PaleodemWarning, registers
from paleodem.registers.burial_search import apparent_stop
from paleodem.registers.parameters import HENRY_LAW, HENRY_MARRIAGE
from paleodem.registers.register import Register

LAST_MARRIAGE = 1780
SIZES, SPANS = (30, 150, 1000), (5, 25, 80)


@dataclass(frozen=True)
class Design:
    """How a simulated register is made.

    Attributes
    ----------
    people, span
        How many married, and over how many years.
    years_searched
        How long after the last marriage the search stops, if it does.
    lost
        The share of the deaths that are missed at random.
    leaving
        The yearly rate at which the living leave, and are then lost.
    strays
        The share of the deaths after the search that are known all the same.
    oldest
        The age at which all who are left die, against the law.
    """

    people: int = 150
    span: int = 25
    years_searched: int | None = None
    lost: float = 0
    leaving: float = 0
    strays: float = 0
    oldest: float = np.inf
    births_known: bool = True

    def register(self, replicate: int) -> Register:
        seed = zlib.crc32(f"{self} {replicate}".encode())
        truth, rng = registers.simulate(self.people, seed=seed), np.random.default_rng([seed, 1])
        marriage = LAST_MARRIAGE - rng.uniform(0, self.span, self.people)
        birth, death = (date + marriage - truth.marriage for date in (truth.birth, truth.death))
        death = np.minimum(death, np.maximum(birth + self.oldest, marriage))
        found = rng.random(self.people) < (1 - self.lost) * np.exp(
            self.leaving * (marriage - death)
        )
        if self.years_searched is not None:
            in_time = death < LAST_MARRIAGE + self.years_searched
            found &= in_time | (rng.random(self.people) < self.strays)
        birth = np.where(self.births_known, birth, np.nan)
        death = np.where(found, death, np.nan)
        return Register(marriage, birth, birth, death, death, truth.people)


SOUND = {
    "10% lost": Design(lost=0.1),
    "50% lost": Design(lost=0.5),
    "30% lost, no births": Design(lost=0.3, births_known=False),
    "1% leave each year": Design(leaving=0.01),
    "30% lost, nobody passes 80": Design(lost=0.3, oldest=80),
}
STOPPED = {
    "10 years after the last marriage": Design(years_searched=10),
    "25 years after": Design(years_searched=25),
    "40 years after": Design(years_searched=40),
    "25 years after, 30% lost": Design(years_searched=25, lost=0.3),
    "25 years after, no births": Design(years_searched=25, births_known=False),
    "25 years after, 5% of later deaths known": Design(years_searched=25, strays=0.05),
}
ANSWERED = {
    "150 people": Design(years_searched=25),
    "1,000 people": Design(1000, years_searched=25),
    "150 people, 30% lost": Design(years_searched=25, lost=0.3),
    "1,000 people, 30% lost": Design(1000, years_searched=25, lost=0.3),
    "1,000 people, 30% lost, marriages over 80 years": Design(1000, 80, 25, lost=0.3),
}


def questions(cases: dict[str, Design], replicates: int) -> None:
    """Print how many registers are asked: for each size, over each of the spans of marriages."""
    print(f"Asked, of {replicates}, for marriages over {SPANS} years")
    print("| case |", *(f"{size:,} people |" for size in SIZES))
    for name, design in cases.items():
        asked = np.zeros((len(SIZES), len(SPANS)), dtype=int)
        for (row, size), (column, span) in itertools.product(enumerate(SIZES), enumerate(SPANS)):
            for replicate in range(replicates):
                register = replace(design, people=size, span=span).register(replicate)
                asked[row, column] += apparent_stop(register, HENRY_MARRIAGE) is not None
        print(f"| {name} |", *(" / ".join(map(str, row)) + " |" for row in asked), flush=True)


def accuracy(replicates: int) -> None:
    """Print the error of e15 when the stop is denied, and when `until` states it."""
    truth = registers.life_expectancy(*HENRY_LAW)
    print("| case | bias without | bias with | 95% coverage | losses noticed |")
    for name, design in ANSWERED.items():
        trials = []
        for replicate in range(replicates):
            register = design.register(replicate)
            denied, stated = (
                registers.estimate(register, until=until, draws=300, seed=replicate)
                for until in ("none", LAST_MARRIAGE + (design.years_searched or 0) - 1)
            )
            covered = stated.e15.lower <= truth <= stated.e15.upper
            errors = denied.e15.mean - truth, stated.e15.mean - truth
            trials.append([*errors, covered, stated.follow_up.has_losses])
        without, bias, coverage, noticed = np.mean(trials, axis=0)
        error = np.std(trials, axis=0, ddof=1)[1] / replicates**0.5
        print(
            f"| {name} | {without:+.1f} | {bias:+.1f} ± {error:.1f} | {coverage:.0%} |",
            f"{noticed:.0%} |",
            flush=True,
        )


if __name__ == "__main__":
    warnings.simplefilter("ignore", PaleodemWarning)
    parts = sys.argv[1:] or ["sound", "stopped", "until"]
    if "sound" in parts:
        questions(SOUND, 20)
    if "stopped" in parts:
        questions(STOPPED, 10)
    if "until" in parts:
        accuracy(40)
