"""Read a script's settings block and flags. R's short names stop here."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from paleodem import checks, estimation, inputs
from paleodem.arrays import Floats
from paleodem.errors import DataWarning, InputError
from paleodem.language import Message, setting
from paleodem.mortality.fitting import CRITERIA, checked_start
from paleodem.priors.named import candidates_for
from paleodem.problem import Problem
from paleodem.questions.life_table import checked_open_years
from paleodem.reading.candidates import CandidateRows
from paleodem.robustness import Variant
from paleodem.text_table import Text
from paleodem_app import accounts, data_options, prior_options
from paleodem_app.arguments import list_or_name, typed_list
from paleodem_app.r_script.program import ProgramSettings, read_settings
from paleodem_app.scripts.options import DEFAULTS, R_SETTINGS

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
    with_details: bool
    open_years: float | None
    report: object
    on_screen: bool
    notices: list[DataWarning]
    variants: list[Variant]
    candidates: Problem | None
    candidate_criterion: str
    echo: dict[str, Text]
    reading: list[Message]

    @property
    def ages(self) -> Floats:
        limits = self.problem.reference.ages
        assert limits is not None  # read() refuses to go on without them
        return limits


def read(block: Mapping[str, Any], flags: Mapping[str, Any]) -> Settings:
    from_script = ProgramSettings()
    if "script" in flags:
        block, from_script = _with_script(block, flags)
    given = {**DEFAULTS, **block, **flags}
    for name in R_SETTINGS:
        if name not in given:
            raise InputError("{where} is missing from the settings block.", where=setting(name))
    data = _data(given, flags)
    prior, notices = _prior(block, flags, data)
    adjusted = prior_options.adjusted(prior, given, data.reference)
    problem = estimation.pose(
        data,
        adjusted,
        given["coeff"],
        given["ns"],
        given["seed"],
        given["sampler"],
        given["pseudo_count"],
    )
    classes = given["classes"]
    if "classes" in from_script.settings and max(classes) > len(data.reference.classes):
        classes = None
        notices.append(
            DataWarning(
                "The program draws more classes than there are, so all were drawn. --classes "
                "chooses some."
            )
        )
    candidates, years = None, given["open_years"]
    if "vp" in given:
        candidates = replace(problem, prior=candidates_for(given["vp"], data.reference))
    read_files = [("program", account) for account in from_script.accounts]
    read_files += accounts.of_problems([candidates or problem])
    return Settings(
        problem=problem,
        levels=checks.probabilities(typed_list(given["q"]), setting("q")),
        distribution_points=checks.whole_number(given["na"], setting("na"), 2, _MAX_POINTS),
        density_points=checks.whole_number(given["nad"], setting("nad"), 2, _MAX_POINTS),
        start=checked_start(typed_list(given["init"])),
        criterion=checks.choice(given["criterion"], setting("criterion"), CRITERIA),
        classes=_classes(classes, len(data.reference.classes)),
        layout=_layout(given["layout"]),
        decimal=_DECIMAL_MARKS[checks.choice(given["decimal"], setting("decimal"), _DECIMAL_MARKS)],
        folder=Path(str(given["out"])).expanduser(),
        with_beta=bool(given["beta"]),
        with_details=bool(given["details"]) or years is not None,
        open_years=None if years is None else checked_open_years(data.reference, years),
        report=given["report"],
        on_screen=bool(given["show"]),
        notices=[*from_script.warnings, *notices],
        variants=prior_options.variants(problem, given),
        candidates=candidates,
        candidate_criterion=checks.choice(given["vp_criterion"], setting("vp_criterion"), CRITERIA),
        echo=_echo({**given, "bet": prior}, problem),
        reading=[*accounts.sentences(read_files), *from_script.notes],
    )


def _with_script(
    block: Mapping[str, Any], flags: Mapping[str, Any]
) -> tuple[dict[str, Any], ProgramSettings]:
    """The block's data are another site's, so none of them may fill a gap in the R program."""
    path, with_candidates = Path(flags["script"]), ["vp"] if "vp" in block else []
    names = [*R_SETTINGS, *with_candidates, "seed", "layout", "classes"]
    program = read_settings(path, names, flags)
    found, notices = program.settings, program.warnings
    for name in ("sit", "ref"):
        if name not in found and name not in flags and not inputs.bundled_site(flags.get("sit")):
            raise InputError(
                '"{path}" does not set {name}. Add it, or give it as a flag.',
                path=path,
                name=setting(name),
            )
    if "bet" not in found and "bet" not in flags:
        notices.append(
            DataWarning(
                '"{path}" does not set `prior`, so the pre-industrial standard was used.', path=path
            )
        )
    unset = dict.fromkeys(
        [
            "ref",
            "sit",
            "a0",
            "ac",
            *with_candidates,
            *prior_options.ADJUSTMENTS,
            *data_options.FOR_SITES,
        ]
    )
    return {**block, **unset, "bet": "preindustrial", **found}, program


def _echo(given: Mapping[str, Any], problem: Problem) -> dict[str, Text]:
    """The settings that decide the results, as the user could type them again."""
    ages = problem.reference.ages
    assert ages is not None
    names = [*R_SETTINGS, "vp", *prior_options.ADJUSTMENTS, *prior_options.VARIATIONS, "criterion"]
    names += ["vp_criterion", "sampler"] if "vp" in given else ["sampler"]
    names += ["pseudo_count"] * (problem.pseudo_count != 1) + ["open_years"]
    values = {
        **{name: list_or_name(given[name]) for name in names if given.get(name) is not None},
        "ref": problem.reference.name or Message("as typed"),
        "sit": problem.site.counts,
        "a0": ages[:1],
        "ac": ages[1:],
        "ns": str(problem.draws),
        "seed": str(problem.seed),
    }
    return {name: _typed(values[name]) for name in [*names, "seed"] if name in values}


def _data(given: Mapping[str, Any], flags: Mapping[str, Any]) -> inputs.Inputs:
    """A table chosen by a flag brings its own classes: the block's were meant for another."""
    site = list_or_name(given["sit"])
    brings_reference = (
        inputs.bundled_site(site) is not None and "sit" in flags and "ref" not in flags
    )
    source = inputs.usual_reference(site, None if brings_reference else given["ref"])
    # A user's copy of a script may have variables of its own under the other names.
    reading = data_options.reading(
        {name: (flags if name == "stages" else given).get(name) for name in data_options.FOR_SITES}
    )
    limits = {"a0": given["a0"], "ac": given["ac"]}
    replaceable = [
        name
        for name, value in limits.items()
        if value is None or ((brings_reference or "ref" in flags) and name not in flags)
    ]
    if (
        replaceable
        and (own := inputs.load_reference(source, None, reading.for_reference(True)).ages)
        is not None
    ):
        limits |= {name: own[0] if name == "a0" else own[1:] for name in replaceable}
    if limits["a0"] is None or limits["ac"] is None:
        raise InputError("`reference` does not carry the limits of its classes. Give `ages`.")
    ages = [
        checks.number(limits["a0"], setting("a0")),
        *checks.numbers(typed_list(limits["ac"]), setting("ac")),
    ]
    return inputs.load(site, source, ages, reading)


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


def _whole_numbers(value: object, name: str, largest: int) -> list[int]:
    where = setting(name)
    items = checks.items(typed_list(value), where)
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


def _typed(value: Any) -> Text:
    if isinstance(value, str | Message):
        return value
    if isinstance(value, CandidateRows):
        return value.name
    if isinstance(value, Collection):
        words = [_typed(item) for item in value] if np.ndim(list(value)) == 1 else []
        return ", ".join(map(str, words)) or Message("as typed")
    return str(value).removesuffix(".0")
