"""Whole runs from the command line, as a ratio to an estimate without figures."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

ROUNDS = 9
UNIT = "paleodem estimate --site maubuisson --json"
COMMANDS = [
    UNIT,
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
        rounds = [
            {command: seconds(command, folder) for command in COMMANDS} for _ in range(ROUNDS)
        ]
    print("| command | seconds | ratio |\n|---|--:|--:|")
    for command in COMMANDS:
        taken = median(times[command] for times in rounds)
        ratio = median(times[command] / times[UNIT] for times in rounds)
        print(f"| `{command}` | {taken:.1f} | {ratio:.1f} |")


if __name__ == "__main__":
    main()
