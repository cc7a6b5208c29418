"""Read a script's settings block and flags. R's short names stop here."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from paleodem.core import checks
from paleodem.core.arrays import Floats
from paleodem.core.errors import DataWarning, InputError
from paleodem.core.language import ForTypists, Message, setting
from paleodem.data.site import Site
from paleodem.display import accounts
from paleodem.display.names import of_reference
from paleodem.display.table import Column, Table, Text
from paleodem.evidence import kinds
from paleodem.evidence.base import Evidence
from paleodem.inference import planning
from paleodem.inference.planning import Variant
from paleodem.inference.problem import Problem
from paleodem.inference.request import ADJUSTMENTS, Request
from paleodem.mortality.fitting import CRITERIA, checked_start
from paleodem.priors.base import Prior
from paleodem.priors.named import candidates_for
from paleodem.reading import bundled, inputs
from paleodem.reading.files.sources import parsing_once
from paleodem.reading.tables.candidates import CandidateRows
from paleodem.settings.schema import READING, SCRIPTS, Kind
from paleodem.settings.table import SETTINGS, names_for
from paleodem_app.options.flags import list_or_name, request_of, typed_list
from paleodem_app.r_script.drawing import LARGEST_SIDE
from paleodem_app.r_script.program import ProgramSettings, read_settings, rearranged
from paleodem_app.scripts.options import AS_IN_THE_LIBRARY, DEFAULTS, R_SETTINGS

_DECIMAL_MARKS = {"point": ".", "comma": ",", "virgule": ","}
_MAX_POINTS = 100_000
# The parameters that the handbook chose for the nuns of Maubuisson, and that the scripts come with.
_NUNS_PRIOR = (0.337, 0.449, 0.944, 1.180, 1.652, 1.652, 0.786)


@dataclass(frozen=True)
class Settings:
    """Checked settings. `echo` has them under their R names, as the user could type them."""

    problem: Problem
    request: Request
    # The R programs have no drift, so `résultats` has it only if it is asked for.
    shows_drift: bool
    distribution_points: int
    density_points: int
    start: Floats
    criterion: str
    classes: list[int]
    layout: tuple[int, int]
    decimal: str
    folder: Path
    report: object
    on_screen: bool
    notices: list[DataWarning]
    variants: Sequence[Variant]
    candidates: Problem | None
    candidate_criterion: str
    echo: dict[str, Text]
    reading: list[Message]

    def table(self, for_a_page: bool = False) -> Table:
        """A page keeps the names of the R programs, but not those of our own making."""
        names = [setting(name) if for_a_page and "_" in name else name for name in self.echo]
        values = [*self.echo.values()]
        return Table(
            Message("Settings"),
            [Column(Message("setting"), names), Column(Message("value"), values)],
        )


@parsing_once()
def read(block: Mapping[str, Any], flags: Mapping[str, Any]) -> Settings:
    from_script = ProgramSettings()
    if "script" in flags:
        block, from_script = _with_script(block, flags)
    given = {**DEFAULTS, **block, **flags}
    for name in R_SETTINGS:
        if name not in given:
            raise InputError("{where} is missing from the settings block.", where=setting(name))
    request = _request(given, flags)
    loaded = planning.load(request, kinds.PUBLISHED)
    data = inputs.only_site(loaded)
    prior, notices = _prior(block, flags, data)
    plan = planning.plan(replace(request, prior=prior), loaded)
    problem, classes = plan.first, given.get("classes")
    if "classes" in from_script.settings and max(given["classes"]) > len(data.classes):
        classes = None
        notices.append(
            DataWarning(
                "The program draws more classes than there are, so all were drawn. {command}",
                command=ForTypists("--classes chooses some."),
            )
        )
    if _is_reordered(from_script.settings.get("sit"), problem.site):
        notices.append(rearranged("sit"))
    candidates = None
    if "vp" in given:
        candidates = replace(problem, prior=candidates_for(given["vp"], data.classes))
    read_files = [("program", account) for account in from_script.accounts]
    read_files += accounts.of_problems([candidates or problem])
    return Settings(
        problem=problem,
        request=replace(
            request, quantiles=checks.probabilities(typed_list(given["q"]), setting("q"))
        ),
        shows_drift=given.get("drift") is not None,
        distribution_points=checks.whole_number(given["na"], setting("na"), 2, _MAX_POINTS),
        density_points=checks.whole_number(given["nad"], setting("nad"), 2, _MAX_POINTS),
        start=checked_start(typed_list(given["init"])),
        criterion=checks.keyword(given["criterion"], setting("criterion"), CRITERIA),
        classes=_classes(classes, len(data.classes)),
        layout=_layout(given["layout"]),
        decimal=_DECIMAL_MARKS[checks.choice(given["decimal"], setting("decimal"), _DECIMAL_MARKS)],
        folder=Path(str(given["out"])).expanduser(),
        report=given.get("report"),
        on_screen=bool(given.get("show")),
        notices=[*from_script.warnings, *notices],
        variants=next(iter(plan.variants.values()), []),
        candidates=candidates,
        candidate_criterion=checks.keyword(
            given["vp_criterion"], setting("vp_criterion"), CRITERIA
        ),
        echo=_echo({**given, "bet": prior}, problem),
        reading=[*accounts.sentences(read_files), *from_script.notes],
    )


def _is_reordered(held: object, used: Site) -> bool:
    """Whether the labels of the program's site put its counts in another order than R's."""
    if not isinstance(held, Site):
        return False
    same_counts = sorted(held.counts) == sorted(used.counts)
    return same_counts and not np.array_equal(held.counts, used.counts)


def script_for(program: str) -> str:
    """The one that runs this R program."""
    try:
        has_candidates = "vp" in read_settings(Path(program), ["vp"]).settings
    except InputError:
        has_candidates = True  # Reading all its settings will say what is wrong.
    return "estimation2" if has_candidates else "estimation1"


def _with_script(
    block: Mapping[str, Any], flags: Mapping[str, Any]
) -> tuple[dict[str, Any], ProgramSettings]:
    """The block's data are another site's, so none of them may fill a gap in the R program."""
    path, with_candidates = Path(flags["script"]), ["vp"] if "vp" in block else []
    names = [*R_SETTINGS, *with_candidates, "seed", "layout", "classes"]
    if with_candidates:
        names.append("vp_criterion")
    program = read_settings(path, names, flags)
    found, notices = program.settings, program.warnings
    for name in ("sit", "ref"):
        if name not in found and name not in flags and not inputs.bundled_site(flags.get("sit")):
            raise InputError(
                '"{path}" does not set {name}. Add it to the program. {command}',
                command=ForTypists("You can also give it as a flag."),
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
            *ADJUSTMENTS,
            *names_for(SCRIPTS, READING),
        ]
    )
    return {**block, **unset, "bet": "preindustrial", **found}, program


def _echo(given: Mapping[str, Any], problem: Problem) -> dict[str, Text]:
    """The settings that decide the results, as the user could type them again."""
    ages = problem.classes.limits()
    names = [*R_SETTINGS, "vp", *ADJUSTMENTS, "priors", "reductions", "criterion"]
    names += ["vp_criterion", "sampler"] if "vp" in given else ["sampler"]
    names += ["pseudo_count"] * (problem.evidence.pseudo_count != 1) + ["open_years", "drift"]
    values = {
        **{name: list_or_name(given[name]) for name in names if given.get(name) is not None},
        "ref": of_reference(problem.evidence.reference),
        "sit": problem.site.counts,
        "a0": ages[:1],
        "ac": ages[1:],
        "ns": str(problem.draws),
        "seed": str(problem.seed),
    }
    return {name: _typed(values[name]) for name in [*names, "seed"] if name in values}


def _request(given: Mapping[str, Any], flags: Mapping[str, Any]) -> Request:
    """A table chosen by a flag brings its own classes: the block's were meant for another."""
    site = list_or_name(given["sit"])
    brings_reference = (
        inputs.bundled_site(site) is not None and "sit" in flags and "ref" not in flags
    )
    source = inputs.usual_reference(site, None if brings_reference else given["ref"])
    # A user's copy of a script may have variables of its own under other names.
    known = {name: given.get(name) for name in AS_IN_THE_LIBRARY} | {"stages": flags.get("stages")}
    known |= {
        name: bool(value) for name, value in known.items() if SETTINGS[name].kind is Kind.SWITCH
    }
    for name, r_name in {"reduction": "coeff", "draws": "ns"}.items():
        known[name] = checks.number(given[r_name], setting(name))
    request = request_of({**known, "site": site, "reference": source})
    reading = request.reading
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
    return replace(request, ages=ages)


def _prior(
    block: Mapping[str, Any], flags: Mapping[str, Any], data: Evidence
) -> tuple[Any, list[DataWarning]]:
    """The block's parameters were chosen for the block's site: never reuse them in silence."""
    prior = list_or_name(flags["bet"] if "bet" in flags else block["bet"])
    if isinstance(prior, str | Prior) or "bet" in flags:
        return prior, []
    values, counts = checks.numbers(prior, setting("prior")), data.site.counts
    if flags.keys() & {"sit", "ref", "ac"} and len(values) != len(data.classes):
        notice = DataWarning(
            "`prior` in the settings block is for other classes, so the pre-industrial standard "
            "was used instead. Give `--bet` to choose."
        )
        return "preindustrial", [notice]
    notices = []
    if "sit" in flags and not np.array_equal(block.get("sit", []), counts):
        notices.append(
            DataWarning(
                "The data were changed, but `prior` still comes from the settings block. If it "
                "was meant for another site, choose another. {command}",
                command=ForTypists("Give `--bet` (for instance --bet preindustrial)."),
            )
        )
    elif (
        len(values) == len(_NUNS_PRIOR)
        and np.allclose(values / values.sum(), np.divide(_NUNS_PRIOR, 7), atol=0.002)
        and not np.array_equal(counts, bundled.sites()["maubuisson"].site.counts)
    ):
        notices.append(
            DataWarning(
                "`site` is another site, but `prior` still comes from the example: it was chosen "
                'for the nuns of Maubuisson. Write yours, or bet = "preindustrial".'
            )
        )
    return prior, notices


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
        value.replace("x", ",") if isinstance(value, str) else value, "layout", LARGEST_SIDE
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
