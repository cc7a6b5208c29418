"""Read a script's settings block and flags. R's short names stop here."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from paleodem import checks, estimation, inputs
from paleodem.arrays import Floats
from paleodem.errors import DataWarning, InputError
from paleodem.language import Language, Message, setting
from paleodem.mortality.fitting import CRITERIA, checked_start
from paleodem.problem import Problem
from paleodem.text_table import Text
from paleodem_app import explanations
from paleodem_app.arguments import Parser, list_or_name, typed_list

# The library's names for the settings, as the user of a script knows them.
R_NAMES = {
    "reference": "ref",
    "site": "sit",
    "ages": "a0, ac",
    "prior": "bet",
    "draws": "ns",
    "reduction": "coeff",
    "start": "init",
}

_OPTIONS = {
    "ref": explanations.REFERENCE,
    "sit": explanations.SITE,
    "a0": Message("lower limit of the first age class"),
    "ac": Message("the following limits (30,40,50); the last class is open"),
    "bet": explanations.PRIOR,
    "ns": explanations.DRAWS,
    "coeff": explanations.REDUCTION,
    "na": Message("points on each distribution function"),
    "nad": Message("points on each density"),
    "q": explanations.QUANTILES,
    "init": Message("first guess of Gompertz's lambda and rho"),
    "criterion": Message("fit of the mortality laws: weighted or plain"),
    "classes": Message("numbers of the classes to draw (1,4,6)"),
    "layout": Message("rows and columns of panels on a page (3,3)"),
    "seed": explanations.SEED,
    "sampler": explanations.SAMPLER,
    "decimal": Message("decimal mark in the tables: point or comma"),
    "out": Message("folder for the results and the figures"),
}
_SWITCHES = {"beta": explanations.BETA, "show": Message("open the figures on the screen")}
_DECIMAL_MARKS = {"point": ".", "comma": ",", "virgule": ","}
_MAX_POINTS = 100_000


@dataclass(frozen=True)
class Settings:
    """Checked settings. `echo` has them under their R names, as the user could type them."""

    problem: Problem
    levels: Floats
    distribution_points: int
    density_points: int
    start: Floats
    criterion: str
    classes: list[int]
    layout: tuple[int, int]
    decimal: str
    folder: Path
    with_beta: bool
    on_screen: bool
    notices: list[DataWarning]

    @property
    def ages(self) -> Floats:
        limits = self.problem.reference.ages
        assert limits is not None  # read() refuses to go on without them
        return limits

    @property
    def echo(self) -> dict[str, Text]:
        problem = self.problem
        return {
            "ref": problem.reference.name or Message("as typed"),
            "sit": _typed(problem.site.counts),
            "a0": _typed(self.ages[:1]),
            "ac": _typed(self.ages[1:]),
            "bet": _typed(problem.prior.parameters),
            "ns": str(problem.draws),
            "coeff": repr(problem.reduction).removesuffix(".0"),
            "na": str(self.distribution_points),
            "nad": str(self.density_points),
            "q": _typed(self.levels),
            "init": _typed(self.start),
            "criterion": self.criterion,
            "sampler": problem.sampler,
            "seed": str(problem.seed),
        }


def parser(program: str, language: Language) -> Parser:
    description = language.say(
        "Bayesian estimate of an age-at-death structure. "
        "Each flag overrides the setting of the same name at the top of the script."
    )
    result = Parser(language=language, prog=program, description=description)
    for name, explanation in _OPTIONS.items():
        result.option(name, explanation)
    for name, explanation in _SWITCHES.items():
        result.switch(name, explanation)
    return result


def read(block: Mapping[str, Any], flags: Mapping[str, Any]) -> Settings:
    given = {**block, **flags}
    for name in (*_OPTIONS, *_SWITCHES):
        if name not in given:
            raise InputError("{where} is missing from the settings block.", where=setting(name))
    data = _data(given, flags)
    prior, notices = _prior(block, flags, data)
    return Settings(
        problem=estimation.pose(
            data, prior, given["coeff"], given["ns"], given["seed"], given["sampler"]
        ),
        levels=checks.probabilities(_vector(given["q"]), setting("q")),
        distribution_points=checks.whole_number(given["na"], setting("na"), 2, _MAX_POINTS),
        density_points=checks.whole_number(given["nad"], setting("nad"), 2, _MAX_POINTS),
        start=checked_start(_vector(given["init"])),
        criterion=checks.choice(given["criterion"], setting("criterion"), CRITERIA),
        classes=_classes(given["classes"], len(data.reference.classes)),
        layout=_layout(given["layout"]),
        decimal=_DECIMAL_MARKS[checks.choice(given["decimal"], setting("decimal"), _DECIMAL_MARKS)],
        folder=Path(str(given["out"])).expanduser(),
        with_beta=bool(given["beta"]),
        on_screen=bool(given["show"]),
        notices=notices,
    )


def _data(given: Mapping[str, Any], flags: Mapping[str, Any]) -> inputs.Inputs:
    """A table chosen by a flag brings its own classes: the block's were meant for another."""
    site, source = list_or_name(given["sit"]), given["ref"]
    published = inputs.bundled_site(site)
    brings_reference = published is not None and "sit" in flags and "ref" not in flags
    reference = inputs.load_reference(
        inputs.usual_reference(site, None if brings_reference else source)
    )
    limits = {"a0": given["a0"], "ac": given["ac"]}
    if reference.ages is not None:
        own = {"a0": reference.ages[0], "ac": reference.ages[1:]}
        for name, value in limits.items():
            replaced = (brings_reference or "ref" in flags) and name not in flags
            limits[name] = own[name] if replaced or value is None else value
    if limits["a0"] is None or limits["ac"] is None:
        raise InputError("`reference` does not carry the limits of its classes. Give `ages`.")
    first = checks.number(limits["a0"], setting("a0"))
    return inputs.load(
        site, reference, [first, *checks.numbers(_vector(limits["ac"]), setting("ac"))]
    )


def _prior(
    block: Mapping[str, Any], flags: Mapping[str, Any], data: inputs.Inputs
) -> tuple[Any, list[DataWarning]]:
    """The block's parameters were chosen for the block's site: never reuse them in silence."""
    prior = list_or_name(flags["bet"] if "bet" in flags else block["bet"])
    if isinstance(prior, str) or "bet" in flags or not flags.keys() & {"sit", "ref", "ac"}:
        return prior, []
    if len(checks.items(prior, setting("prior"))) != len(data.reference.classes):
        notice = DataWarning(
            "`prior` in the settings block is for other classes, so the pre-industrial standard "
            "was used instead. Give --bet to choose."
        )
        return "preindustrial", [notice]
    notice = DataWarning(
        "Flags changed the data, but `prior` still comes from the settings block. If it was meant "
        "for another site, give --bet (for instance --bet preindustrial)."
    )
    same_site = "sit" not in flags or np.array_equal(block.get("sit", []), data.site.counts)
    return prior, [] if same_site else [notice]


def _vector(value: object) -> object:
    """As in R, one number is a vector."""
    return [value] if isinstance(value, int | float) else typed_list(value)


def _whole_numbers(value: object, name: str, largest: int) -> list[int]:
    where = setting(name)
    items = checks.items(_vector(value), where)
    return [checks.whole_number(item, where, 1, largest) for item in items]


def _classes(value: object, count: int) -> list[int]:
    if value is None:
        return list(range(count))
    return [number - 1 for number in dict.fromkeys(_whole_numbers(value, "classes", count))]


def _layout(value: object) -> tuple[int, int]:
    sizes = _whole_numbers(
        value.replace("x", ",") if isinstance(value, str) else value, "layout", 6
    )
    if len(sizes) != 2:
        raise InputError("`layout`: give two numbers, the rows and the columns, such as 3,3.")
    return sizes[0], sizes[1]


def _typed(values: Floats) -> str:
    return ", ".join(repr(float(value)).removesuffix(".0") for value in values)
