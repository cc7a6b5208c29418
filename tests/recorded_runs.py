"""Seeded runs whose whole JSON is recorded, so that no number changes unnoticed.

`python tests/recorded_runs.py [NAME ...]` records them again: see tests/release/runs/README.md.
"""

import contextlib
import io
import json
import os
import re
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
from scipy import stats

from paleodem_app.cli import main

FOLDER = Path(__file__).absolute().with_name("release") / "runs"
SAMPLES = FOLDER.parents[2] / "sample_data"
_ESTIMATE = "estimate --draws 10000 --site"
RUNS = {
    "published": f"{_ESTIMATE} maubuisson --details --beta",
    "smoothed": f"{_ESTIMATE} antibes --prior smoothed --merge 18,35,50,65",
    "two-sites": f"{_ESTIMATE} frenouville-gallo-roman --versus frenouville-merovingian "
    "--ages 18,30,45,60",
    "mixture": f"{_ESTIMATE} 30,12,5,2,1 --reference Lisb5x7 --prior mixture",
    "inventory": f"{_ESTIMATE} inventory.xlsx --reference Lisb5x7 --age-range Âge --missing 9",
    "ranges": f"{_ESTIMATE} schleswig.csv --age-range age --years-in-use 150",
    "traits": f"{_ESTIMATE} scored.csv --reference Coimbra",
    "summary": f"{_ESTIMATE} 2,5,12,16,14,10,6 --reference Spitalfields-summary.csv --details",
    "indicators": f"{_ESTIMATE} scored.csv --reference known.csv --indicators CLV01,PSY01 "
    "--ages 19,40,60",
    "teeth": f"{_ESTIMATE} teeth.csv --reference Teeth",
    "hazards": f"{_ESTIMATE} exact.csv --age-range age --covariates cribra",
    "older-methods": "compare --site loisy --draws 10000",
    "registers": "registers parish.csv --draws 2000",
}
_SEEDS = range(1, 11)
# An error that was measured on so few seeds is itself uncertain, hence Student's law. Both the
# record and the new run have that error. One comparison in a million fails by chance.
ERRORS_ALLOWED = stats.t.isf(0.5e-6, len(_SEEDS) - 1) * np.sqrt(2)
_NOT_RESULTS = ("/version", "/seed")


def copy_inputs():
    """Put the files that the runs read in the current folder."""
    shutil.copytree(FOLDER / "inputs", ".", dirs_exist_ok=True)
    for name in ("inventory.xlsx", "schleswig.csv", "known.csv", "parish.csv"):
        shutil.copy(SAMPLES / name, name)
    shutil.copy(SAMPLES.with_name("reference_data") / "Spitalfields-summary.csv", ".")


def printed_json(name, seed=1):
    with contextlib.redirect_stdout(io.StringIO()) as shown:
        assert main([*RUNS[name].split(), "--seed", str(seed), "--json"]) == 0
    return json.loads(shown.getvalue())


def leaves(value, path=""):
    """Return each value by its path. Numbers come as arrays, and sentences without their digits."""
    if path.endswith(_NOT_RESULTS):
        return {}
    if _holds_numbers(value):
        return {path: np.array(value, dtype=float)}
    if isinstance(value, dict):
        parts = [leaves(item, f"{path}/{key}") for key, item in value.items()]
    elif isinstance(value, list):
        parts = [leaves(item, f"{path}/{rank}") for rank, item in enumerate(value)]
        parts.append({f"{path}/length": str(len(value))})
    elif isinstance(value, str) and " " in value:
        return {path: re.sub(r"-?\d+(\.\d+)?(e-?\d+)?", "#", value)}
    else:
        return {path: value}
    return {key: leaf for part in parts for key, leaf in part.items()}


def _holds_numbers(value):
    if not isinstance(value, list):
        return type(value) in (int, float)
    flat = [_holds_numbers(item) for item in value if item is not None]
    return bool(flat) and all(flat) and len({np.shape(item) for item in value}) == 1


def monte_carlo_errors(results):
    """Return, by path, the SD of each number over the seeds; None where the seed decides more."""
    first, *others = map(leaves, results)
    errors = {}
    for path, leaf in first.items():
        values = [leaf, *(other.get(path) for other in others)]
        if not isinstance(leaf, np.ndarray):
            if any(isinstance(value, np.ndarray) or value != leaf for value in values):
                errors[path] = None
        elif any(not isinstance(v, np.ndarray) or v.shape != leaf.shape for v in values):
            errors[path] = None
        elif (sd := np.nan_to_num(np.std(values, axis=0, ddof=1))).max() > 1e-12:
            # A count or a probability can sit on one value for ten seeds, and still move.
            sd = np.maximum(sd, np.median(sd[sd > 0]))
            errors[path] = np.vectorize(lambda error: float(f"{error:.2g}"))(sd).tolist()
    return errors


def record(name, keep_errors):
    results = [printed_json(name, seed) for seed in _SEEDS[: 1 if keep_errors else None]]
    _write(FOLDER / f"{name}.json", results[0])
    if not keep_errors:
        _write(FOLDER / f"{name}.errors.json", monte_carlo_errors(results))


def _write(path, content):
    lines = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in content.items()]
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


if __name__ == "__main__":
    names = [word for word in sys.argv[1:] if word != "--keep-errors"]
    os.chdir(tempfile.mkdtemp())
    copy_inputs()
    for run in names or RUNS:
        record(run, "--keep-errors" in sys.argv)
