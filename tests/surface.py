"""Describe what outside programs can rely on: names, arguments, flags, JSON keys, addresses.

With a release's checkout first on the path, `python tests/surface.py FILE` records its surface.
"""

import contextlib
import inspect
import io
import json
import os
import re
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np

import estimation1
import estimation2
import legacy_methods
import paleodem
from paleodem_app.cli import main
from paleodem_app.web import examples, studies, views

SAMPLES = Path(__file__).parents[1] / "sample_data"
SUMMARY = SAMPLES.with_name("reference_data") / "Spitalfields-summary.csv"
PACKAGES = (paleodem, paleodem.registers, legacy_methods)
COMMANDS = (
    "app study estimate codebook compare reference simulate validate registers lesson candidates "
    "data"
)
_QUICK = "--ages 18,35,50,65 --draws 1000 --seed 1"
JSON_RUNS = [
    f"estimate --site antibes {_QUICK} --beta --details --sensitivity",
    f"estimate --site antibes {_QUICK} --prior smoothed",
    f"estimate --site antibes {_QUICK} --prior mixture",
    f"estimate --site antibes {_QUICK} --prior candidates",
    f"estimate --site antibes {_QUICK} --versus lisieux",
    f"compare --site antibes {_QUICK} --bootstrap pfp --replicates 20",
    "reference Lisb5x7 --against Lisb5x7",
    "simulate --example 1 --replicates 2 --seed 1 --workers 1",
    "validate Lisb5x7 --methods pfp --replicates 2 --seed 1 --workers 1",
    "registers exact.csv --heaping --draws 100 --seed 1",
    "candidates --ages 20,40,60 --count 3",
    "data",
    "estimate --site traits.csv --reference Coimbra --draws 2000 --seed 1",
    "estimate --site schleswig.csv --age-range age --merge 20,41 --draws 2000 --seed 1",
    "reference Coimbra",
    "estimate --site 2,5,9,9,9,8,6 --reference Spitalfields-summary.csv --details "
    "--draws 2000 --seed 1",
    "estimate --site inventory.xlsx --reference Lisb5x7 --age-range Âge --missing 9 "
    "--covariates Période --years-in-use 100 --draws 2000 --seed 1",
    "reference Spitalfields-summary.csv",
]
# The attributes that the manual lists, by the kind of result.
ATTRIBUTES = {
    "analysis": "to_dict to_frames posteriors warnings",
    "posterior": "mean sd correlation quantile mcse ess draws weights component_probabilities "
    "classes site reference prior seed warnings to_frame to_frames survival life_table merged "
    "apply age_given_stage check_fit learning beta_approximation findings cemetery skeletons "
    "with_drift hazard_ratios",
    "site": "counts stages name warnings",
    "reference": "counts ages stages name warnings classes",
    "quantity": "labels mean sd quantile probability_positive to_frame",
    "life_table": "deaths survivors death_probability expectancy open_years",
    "fit_check": "p_value observed predicted warnings",
    "learning": "shift sd_ratio",
    "beta": "a b quantile third_moment_gap fourth_moment_gap",
    "law": "law criterion parameters residual on_boundary warnings survival",
    "sensitivity": "posteriors shift moves against_standard warnings",
    "sites": "names shares survival difference seed warnings findings",
    "dirichlet": "mean parameters",
    "smoothed": "mean parameters weights",
    "mixture": "mean components probabilities",
    "candidates": "mean vectors",
    "fit": "method classes probabilities identified converged on_boundary in_range warnings "
    "log_likelihood standard_errors table trace iterations",
    "association": "phi phi_se rho mu mu_se nu nu_se g2 df p_value aic bic dimensions converged "
    "warnings",
    "homogeneity": "chi_square df p_value warnings",
    "study": "to_frame truths classes replicates seed warnings results",
    "performance": "estimates failed mean bias sd total_mse relative_mse coverage width boundary",
    "register": "marriage birth_min birth_max death_min death_max people types warnings to_frame "
    "birth death",
    "mortality": "a b c e15 survival hazard age_at_marriage age_at_death people draws weights ess "
    "mcse seed warnings",
    "exact_fit": "a b c e15 shape scale warnings",
    "heaping": "ages observed smoothed transferred figure",
    "curve": "mean",
    "findings": "to_list",
    "cemetery": "classes life_table juvenility p5_19 living",
    "hazard_ratios": "to_frame warnings",
    "trait_model": "traits save",
    "region_check": "p_value warnings",
}


def arguments(function):
    """Each parameter as [name, kind, default]; None for what is not a function or a class."""
    if not callable(function) or (inspect.isclass(function) and issubclass(function, Exception)):
        return None
    return [
        [name, one.kind.name, None if one.default is one.empty else repr(one.default)]
        for name, one in inspect.signature(function).parameters.items()
    ]


def names():
    return {
        f"{package.__name__}.{name}": arguments(getattr(package, name))
        for package in PACKAGES
        for name in package.__all__
    }


def attributes():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", paleodem.PaleodemWarning)
        results = _results()
        return {
            f"{kind}.{name}": arguments(getattr(results[kind], name))
            for kind, listed in ATTRIBUTES.items()
            for name in listed.split()
        }


def _results():
    ages, registers = [18, 35, 50, 65], paleodem.registers
    quick = {"ages": ages, "draws": 1000, "seed": 1}
    posterior = paleodem.estimate("antibes", **quick)
    study = legacy_methods.validate("Lisb5x7", methods=["pfp"], replicates=2, seed=1)
    register = registers.simulate(100, exact=True, seed=1)
    (ranges,) = paleodem.read_sites(SAMPLES / "schleswig.csv", None, age_range="age").values()
    model = paleodem.fit_traits(SAMPLES / "known.csv", ["CLV01", "PSY01"])
    (people,) = paleodem.read_sites(
        SAMPLES / "known.csv", None, age_range="age", covariates="sex"
    ).values()
    return {
        "analysis": paleodem.analyse("antibes", **quick),
        "hazard_ratios": paleodem.estimate(people, draws=1000, seed=1).hazard_ratios(),
        "curve": paleodem.make_prior("curve", ages),
        "findings": posterior.findings(),
        "cemetery": paleodem.estimate(ranges, draws=1000, seed=1).cemetery(),
        "trait_model": model,
        "region_check": paleodem.estimate_traits(
            SAMPLES / "traits.csv", model, **quick
        ).check_fit(),
        "posterior": posterior,
        "site": posterior.site,
        "reference": posterior.reference,
        "quantity": posterior.survival(),
        "life_table": posterior.life_table(),
        "fit_check": posterior.check_fit(),
        "learning": posterior.learning(),
        "beta": posterior.beta_approximation(),
        "law": paleodem.fit_law(posterior),
        "sensitivity": paleodem.sensitivity(posterior, ["uniform"], [1]),
        "sites": paleodem.compare_sites(["antibes", "lisieux"], **quick),
        "dirichlet": posterior.prior,
        **{name: paleodem.make_prior(name, ages) for name in ("smoothed", "mixture", "candidates")},
        "fit": legacy_methods.ml1("loisy"),
        "association": legacy_methods.goodman_rc("Lisb5x7"),
        "homogeneity": legacy_methods.homogeneity("Lisb5x7", "Lisb5x7"),
        "study": study,
        "performance": study.results["young"]["pfp"],
        "register": register,
        "mortality": registers.estimate(register, draws=100, seed=1),
        "exact_fit": registers.maximum_likelihood(register),
        "heaping": registers.smooth_heaping(np.arange(40, 10, -1), 15),
    }


def _printed(program, words):
    shown, before = io.StringIO(), sys.argv
    sys.argv = ["program", *words]
    with contextlib.redirect_stdout(shown), contextlib.suppress(SystemExit):
        try:
            program()
        finally:
            sys.argv = before
    return shown.getvalue()


def flags():
    helps = {name: _printed(main, [name, "--help"]) for name in COMMANDS.split()}
    helps["paleodem"] = _printed(main, ["--help"])
    helps |= {one.__name__: _printed(one.main, ["--help"]) for one in (estimation1, estimation2)}
    return {name: re.findall(r"(?m)^  (?:-h, )?(--[\w-]+)", text) for name, text in helps.items()}


def json_keys(command):
    """Each path through the JSON, with the kind of value at its end."""
    if "exact.csv" in command:
        paleodem.registers.simulate(1000, exact=True, seed=1).to_frame().to_csv("exact.csv")
    files = {path.name: str(path) for path in [*SAMPLES.iterdir(), SUMMARY]}
    words = [files.get(word, word) for word in command.split()]
    return sorted(set(_paths(json.loads(_printed(main, [*words, "--json"])), "")))


def addresses():
    """The page's routes with their methods, and the addresses that hold no key of one run."""
    site = views.Site("key", 8000, Path(), None, None, None)
    rules = views.application(site).url_map.iter_rules()
    samples = [*examples.SAMPLES, "Coimbra-sheet.csv", "Coimbra-fiche.csv"]
    return {
        "routes": sorted(f"{method} {one.rule}" for one in rules for method in one.methods),
        "bookmarks": [
            *("", "guide", "lesson", "language/en", "language/fr"),
            *(f"new/{kind}" for kind in studies.KINDS),
            *(f"sample/{name}" for name in samples),
        ],
    }


def _paths(value, path):
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _paths(item, f"{path}/{key}")
    elif isinstance(value, list):
        yield f"{path}: list"
        # Whether a given run warns is not part of the promise.
        for item in [] if path == "/warnings" else value:
            yield from _paths(item, f"{path}[]")
    else:
        yield f"{path}: {'number' if type(value) in (int, float) else type(value).__name__}"


if __name__ == "__main__":
    target = Path(sys.argv[1]).absolute()
    os.chdir(tempfile.mkdtemp())
    record = {
        "names": names(),
        "attributes": attributes(),
        "flags": flags(),
        "json": {command: json_keys(command) for command in JSON_RUNS},
        "addresses": addresses(),
    }
    sections = (
        f"{json.dumps(section)}: {{\n"
        + ",\n".join(f" {json.dumps(key)}: {json.dumps(item)}" for key, item in entries.items())
        + "\n}"
        for section, entries in record.items()
    )
    target.write_text("{\n" + ",\n".join(sections) + "\n}\n", encoding="utf-8")
