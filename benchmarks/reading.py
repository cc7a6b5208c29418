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


def seconds(read: Callable[[], object]) -> float:
    start = time.perf_counter()
    read()
    return time.perf_counter() - start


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

            own, other = seconds(ours), seconds(peer)
            size = path.stat().st_size / 2**20
            print(f"{path.suffix}, {size:.0f} MB: {own:.1f} s, {own / other:.2f} times pandas")


if __name__ == "__main__":
    main()
