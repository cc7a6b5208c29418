"""20,000 invented skeletons of 64 traits: the whole command, against their estimate alone."""

import contextlib
import io
import os
import subprocess
import sys
import tempfile
import time
from statistics import median

from paleodem.inference import planning, running
from paleodem.inference.request import Request
from paleodem_app.cli import main as command
from sample_data.make import invented

SIZE, ROUNDS = 20_000, 3


def estimate_alone() -> None:
    """Reading and sampling: no check of the regions, no skeleton's age, no finding, no output."""
    running.run([planning.plan(Request(site="site.csv", reference="Coimbra", seed=1)).first])


def whole_command() -> None:
    with contextlib.redirect_stdout(io.StringIO()):
        command(["estimate", "--site", "site.csv", "--reference", "Coimbra", "--json"])


def measured(command: list[str], folder: str) -> tuple[float, float]:
    """The seconds and the peak megabytes of a process of its own."""
    start = time.perf_counter()
    child = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL)
    _, child.returncode, usage = os.wait4(child.pid, 0)
    assert child.returncode == 0
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        invented(SIZE).drop(columns="age").to_csv(f"{folder}/site.csv", index=False)
        rounds = [
            [measured([sys.executable, __file__, task], folder) for task in TASKS]
            for _ in range(ROUNDS)
        ]
    for task, runs in zip(TASKS, zip(*rounds, strict=True), strict=True):
        seconds, memory = map(median, zip(*runs, strict=True))
        print(f"{task}: {seconds:.1f} s, {memory:.0f} MB")
    print(f"ratio: {median(whole[0] / alone[0] for alone, whole in rounds):.2f}")


TASKS = {"alone": estimate_alone, "whole": whole_command}

if __name__ == "__main__":
    TASKS[sys.argv[1]]() if sys.argv[1:] else main()
