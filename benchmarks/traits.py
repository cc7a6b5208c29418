"""The cost of traits and of summaries, on invented skeletons, as a ratio to a default estimate."""

import resource
import timeit
import warnings
from collections.abc import Callable
from functools import partial

import pandas as pd

import paleodem
from benchmarks.reference_accuracy import INDICATORS, summary_of
from sample_data.make import invented


def seconds(task: Callable[[], object], repeats: int) -> float:
    return min(timeit.repeat(task, number=1, repeat=repeats))


def _in_stages(people: pd.DataFrame) -> pd.DataFrame:
    """Five for each of four regions, by its mean score."""
    means = {code: people.filter(regex=f"^{code}").mean(axis=1) for code in INDICATORS}
    return (5 * pd.DataFrame(means).rank(pct=True, method="first") // 1.0001).assign(
        age=people["age"]
    )


def main() -> None:
    warnings.simplefilter("ignore", paleodem.PaleodemWarning)
    unit = seconds(partial(paleodem.estimate, "antibes", seed=1), 5)
    print(f"Default estimate (Antibes): {unit:.2f} s")
    print("| task | seconds | default estimates | peak of the process, MB |\n|---|--:|--:|--:|")
    tasks: dict[str, tuple[Callable[..., object], int]]
    tasks = {"fit 500 × 64": (paleodem.fit_traits, 500)} | {
        f"{size:,} skeletons": (partial(paleodem.estimate_traits, seed=1), size)
        for size in (200, 1000, 3000, 10_000)
    }
    known, traits = _in_stages(invented(500)), list(INDICATORS)
    paper = summary_of(known, traits, known)
    tasks |= {
        f"{size:,} skeletons, four summaries": (
            lambda site: paleodem.estimate_traits(_in_stages(site)[traits], paper, seed=1),
            size,
        )
        for size in (200, 2000)
    }
    for title, (function, size) in tasks.items():
        taken = seconds(partial(function, invented(size)), 3 if size < 3000 else 1)
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        print(f"| {title} | {taken:.1f} | {taken / unit:.1f} | {peak:.0f} |")


if __name__ == "__main__":
    main()
