"""The time and the memory of the whole command on exact ages, against a site of 1,000."""

import sys
import tempfile

import numpy as np
import pandas as pd

from benchmarks.huge_site import measured

SIZES = (1000, 15_000, 100_000)
COMMAND = ["-m", "paleodem_app", "estimate", "--site", "site.csv", "--age-range", "age"]


def main() -> None:
    rng, first_seconds = np.random.default_rng(1), None
    for size in SIZES:
        ages = np.where(
            rng.random(size) < 0.3, 20 * rng.beta(1, 2, size), rng.uniform(20, 90, size)
        )
        with tempfile.TemporaryDirectory() as folder:
            site = pd.DataFrame({"age": ages})
            site.to_csv(f"{folder}/site.csv", index_label="id", float_format="%.3f")
            seconds, memory = measured([sys.executable, *COMMAND, "--report", "site.html"], folder)
        first_seconds = first_seconds or seconds
        print(
            f"{size} ages: {seconds:.1f} s ({seconds / first_seconds:.1f} times), {memory:.0f} MB"
        )


if __name__ == "__main__":
    main()
