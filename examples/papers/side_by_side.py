"""The `Sheet` on which each script of this folder sets a paper's numbers beside paleodem's.

The printed numbers in these scripts are their authors'. docs/papers.md cites the publications,
and says which numbers agree.
"""

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

IN_FRENCH = {"table": "tableau", "figure": "figure", "section": "section", "box": "encadré"}


class Row(NamedTuple):
    """One row of a printed table, with the same numbers recomputed.

    `printed` has the paper's numbers, separated by blanks, with "nan" where it gives none. `error`
    is the Monte Carlo standard error of `ours`, if they come from random draws.
    """

    label: str
    printed: str
    ours: ArrayLike
    error: ArrayLike | None = None

    def decimals(self) -> list[int]:
        """Return the decimals of each printed number; a bare 0 or 1 has the most in its row."""
        counts = [len(number.partition(".")[2]) for number in self.printed.split()]
        # A row with no printed number still needs some digits.
        most = 3 if self.printed == "nan" else max(counts)
        return [count or most for count in counts]


class Sheet:
    """The output of one script: tables on the console, and figures in a folder.

    It reads `--lang` and `--out` from the command line. A script that simulates gives its usual
    number of `replicates`, which `--replicates` then changes. `paper` begins each file's name.
    """

    def __init__(self, paper: str, replicates: int = 0) -> None:
        parser = argparse.ArgumentParser()
        parser.add_argument("--lang", choices=["en", "fr"], default="en")
        parser.add_argument("--out", type=Path, default=Path(), help="figures")
        if replicates:
            parser.add_argument("--replicates", type=int)
        parser.set_defaults(replicates=replicates)
        flags = parser.parse_args()
        self.paper = paper
        self.lang: str = flags.lang
        self.folder: Path = flags.out
        self.replicates: int = flags.replicates
        self.rows: dict[str, list[Row]] = {}
        self.figures: dict[str, Figure] = {}

    def say(self, english: str, french: str) -> str:
        """Return a text in the language that was asked for."""
        return french if self.lang == "fr" else english

    def table(self, item: str, title: str, columns: Sequence[str], *rows: Row) -> None:
        """Print the rows of an `item`, such as "table 12.4": each as printed, then as ours."""
        self.rows.setdefault(item, []).extend(rows)
        lines = {}
        for row in rows:
            lines[row.label, self.say("printed", "imprimé")] = row.printed.split()
            lines[row.label, "paleodem"] = _written(row.ours, row.decimals())
            if row.error is not None:
                lines[row.label, "± Monte-Carlo"] = _written(row.error, np.add(row.decimals(), 1))
        frame = pd.DataFrame(lines, index=list(columns)).T.replace("nan", "")
        print(f"\n{self._name(item)}. {title}\n{frame.to_string()}")

    def figure(self, item: str, title: str, figure: Figure) -> None:
        """Save the figure of an `item`, such as "figure 13.8", and print where it is."""
        self.figures[item] = figure
        self.folder.mkdir(parents=True, exist_ok=True)
        path = self.folder / f"{self.paper}-{item.replace(' ', '-')}.png"
        figure.savefig(path, dpi=150)
        print(f"\n{self._name(item)}. {title}\n{path}")

    def _name(self, item: str) -> str:
        kind, number = item.split()
        return f"{self.say(kind, IN_FRENCH[kind]).capitalize()} {number}"


def _written(numbers: ArrayLike, decimals: ArrayLike) -> list[str]:
    pairs = zip(np.ravel(numbers), np.ravel(decimals), strict=True)
    return [f"{number:z.{count}f}" for number, count in pairs]
