"""Read an invented inventory at the stated limit, against pandas on the same file."""

import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import paleodem

ROWS, COLUMNS = 100_000, 30


def seconds(read: Callable[[], object], runs: int) -> float:
    """Return the time of the fastest of these runs."""
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        read()
        times.append(time.perf_counter() - start)
    return min(times)


def seconds_for_distinct_values(rows: int, folder: str) -> float:
    """Return the time to read a list in which no two ages, and no two statures, are equal."""
    rng = np.random.default_rng(1)
    ages, statures = 20 + 70 * rng.permutation(rows) / rows, 150 + 40 * rng.permutation(rows) / rows
    path = Path(folder, f"distinct{rows}.csv")
    pd.DataFrame({"age": ages, "stature": statures}).to_csv(path, index=False, float_format="%.4f")

    def read() -> None:
        (site,) = paleodem.read_sites(path, None, age_range="age", covariates=["stature"]).values()
        assert np.isclose(site.covariates[0].values.sum(), statures.sum())

    return seconds(read, runs=1)


def main() -> None:
    rng = np.random.default_rng(1)
    people = pd.DataFrame(
        {
            "Sépulture": [f"S{rank}" for rank in range(ROWS)],
            "Sexe": rng.choice(["F", "M", "F?"], ROWS),
            "Coefficient": rng.integers(0, 41, ROWS),
            **{f"Mesure {rank}": rng.integers(0, 500, ROWS) for rank in range(COLUMNS - 3)},
        }
    )
    expected = np.histogram(people["Coefficient"], [0, 5, 14, 21, 29, 41])[0]
    with tempfile.TemporaryDirectory() as folder:
        text, book = Path(folder, "people.csv"), Path(folder, "people.xlsx")
        people.to_csv(text, index=False)
        people.to_excel(book, index=False)
        peers: dict[Path, Callable[[], object]] = {
            text: partial(pd.read_csv, text),
            book: partial(pd.read_excel, book, engine="openpyxl"),
        }
        for path, peer in peers.items():

            def ours(path: Path = path) -> None:
                assert (paleodem.read_sites(path, "Lisb5x13")[""].counts == expected).all()

            runs = 3 if path == text else 1
            own, other = seconds(ours, runs), seconds(peer, runs)
            size = path.stat().st_size / 2**20
            print(f"{path.suffix}, {size:.0f} MB: {own:.2f} s, {own / other:.2f} times pandas")
        few, many = (seconds_for_distinct_values(rows, folder) for rows in (ROWS // 4, ROWS))
        print(
            f"{ROWS:,} distinct values: {many:.2f} s, {many / few:.1f} times the {few:.2f} s of "
            f"{ROWS // 4:,} (4 is linear)"
        )


if __name__ == "__main__":
    main()
