"""Whole runs from the command line, as a ratio to an estimate without figures."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

ROUNDS = 3
UNIT = "paleodem estimate --site maubuisson --json"
ANTIBES = "paleodem estimate --site antibes --report r.html"
GUIDE = (
    "paleodem estimate --site inventory.xlsx --reference Lisb5x13 --missing 9 --age-range Âge "
    "--group Période --prior curve --report r.html"
)
COMMANDS = [
    UNIT,
    ANTIBES,
    GUIDE,
    "estimation1",
    "estimation2",
    "paleodem compare --site maubuisson",
    "paleodem lesson",
]


def seconds(command: str, folder: str) -> float:
    program, *words = command.split()
    # As on a user's machine, Python keeps what it has compiled.
    environment = {**os.environ, "PYTHONDONTWRITEBYTECODE": ""}
    start = time.perf_counter()
    subprocess.run(
        [Path(sys.executable).with_name(program), *words],
        cwd=folder,
        env=environment,
        capture_output=True,
        check=True,
    )
    return time.perf_counter() - start


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        shutil.copy(Path(__file__).parents[1] / "sample_data" / "inventory.xlsx", folder)
        rounds = [
            {command: seconds(command, folder) for command in COMMANDS} for _ in range(ROUNDS)
        ]
    print("| command | seconds | ratio |\n|---|--:|--:|")
    for command in COMMANDS:
        taken = median(times[command] for times in rounds)
        ratio = median(times[command] / times[UNIT] for times in rounds)
        print(f"| `{command}` | {taken:.1f} | {ratio:.1f} |")
    ratio = median(times[GUIDE] / times[ANTIBES] for times in rounds)
    print(f"\nThe guide's example takes {ratio:.1f} times as long as Antibes with its report.")


if __name__ == "__main__":
    main()
