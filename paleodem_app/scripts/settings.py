"""Read and check a script's settings, from the block at its top and from its flags.

R's short names (sit, ref, bet...) are translated here into those of the library.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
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
from paleodem_app.scripts.options import AS_IN_THE_LIBRARY, BLOCK_NAMES, DEFAULTS, R_SETTINGS

_DECIMAL_MARKS = {"point": ".", "comma": ",", "virgule": ","}
_MAX_POINTS = 100_000
# The parameters that the handbook chose for the nuns of Maubuisson, and that the scripts come with.
_NUNS_PRIOR = (0.337, 0.449, 0.944, 1.180, 1.652, 1.652, 0.786)


@dataclass(frozen=True)
class Settings:
    """The checked settings of one run of a script.

    Attributes
    ----------
    problem, candidates
        The estimate to make under the prior `bet`, and under the candidates `vp` if there are any.
    distribution_points, density_points
        R's `na` and `nad`: the number of points on each curve.
    start, criterion, candidate_criterion
        The first guess of Gompertz's parameters, and how the mortality laws are fitted.
    classes, layout
        The age classes to draw, counted from 0, and a page's rows and columns of panels.
    variants
        The same estimate under the other priors or reductions that were asked for.
    echo
        The settings under their R names, as the user could type them.
    notices, reading
        The warnings about the settings, and the sentences on how each file was read.
    """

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
        """Return the table of the settings that decide the results.

        `for_a_page` puts in words the names that have an underscore, and keeps the short ones of R.
        """
        names = [setting(name) if for_a_page and "_" in name else name for name in self.echo]
        values = [*self.echo.values()]
        return Table(
            Message("Settings"),
            [Column(Message("setting"), names), Column(Message("value"), values)],
        )


@parsing_once()
def read(block: Mapping[str, Any], flags: Mapping[str, Any]) -> Settings:
    """Check a script's settings, and load their data. The `flags` override the settings `block`."""
    program = ProgramSettings()
    if "script" in flags:
        block, program = _with_script(block, flags)
    values = {**DEFAULTS, **block, **flags}
    for name in R_SETTINGS:
        if name not in values:
            raise InputError("{where} is missing from the settings block.", where=setting(name))
    request = _request(values, flags)
    loaded = planning.load(request, kinds.PUBLISHED)
    evidence = inputs.only_site(loaded)
    prior, notices = _prior(block, flags, evidence)
    plan = planning.plan(replace(request, prior=prior), loaded)
    problem, classes = plan.first, values.get("classes")
    if "classes" in program.settings and max(values["classes"]) > len(evidence.classes):
        classes = None
        notices.append(
            DataWarning(
                "The program draws more classes than there are, so all were drawn. {command}",
                command=ForTypists("--classes chooses some."),
            )
        )
    if _is_reordered(program.settings.get("sit"), problem.site):
        notices.append(rearranged("sit"))
    candidates = None
    if "vp" in values:
        candidates = replace(problem, prior=candidates_for(values["vp"], evidence.classes))
    read_files = [("program", account) for account in program.accounts]
    read_files += accounts.of_problems([candidates or problem])
    return Settings(
        problem=problem,
        request=replace(
            request, quantiles=checks.probabilities(typed_list(values["q"]), setting("q"))
        ),
        shows_drift=values.get("drift") is not None,
        distribution_points=checks.whole_number(values["na"], setting("na"), 2, _MAX_POINTS),
        density_points=checks.whole_number(values["nad"], setting("nad"), 2, _MAX_POINTS),
        start=checked_start(typed_list(values["init"])),
        criterion=checks.keyword(values["criterion"], setting("criterion"), CRITERIA),
        classes=_classes(classes, len(evidence.classes)),
        layout=_layout(values["layout"]),
        decimal=_DECIMAL_MARKS[
            checks.choice(values["decimal"], setting("decimal"), _DECIMAL_MARKS)
        ],
        folder=Path(str(values["out"])).expanduser(),
        report=values.get("report"),
        on_screen=bool(values.get("show")),
        notices=[*_idle_names(block), *program.warnings, *notices],
        variants=next(iter(plan.variants.values()), []),
        candidates=candidates,
        candidate_criterion=checks.keyword(
            values["vp_criterion"], setting("vp_criterion"), CRITERIA
        ),
        echo=_echo({**values, "bet": prior}, problem),
        reading=[*accounts.sentences(read_files), *program.notes],
    )


def _idle_names(block: Mapping[str, Any]) -> Iterator[DataWarning]:
    """Yield a warning for each variable of a script that looks like a setting, but is none.

    A variable whose list or text was assigned to a setting is only the user's own name for it.
    """
    used = [block[name] for name in BLOCK_NAMES if isinstance(block.get(name), str | list | tuple)]
    for name, value in block.items():
        is_plain_value = isinstance(value, str | int | float | list | tuple)
        if name in BLOCK_NAMES or not is_plain_value or any(value is other for other in used):
            continue
        if nearest := checks.nearest_name(name, BLOCK_NAMES):
            remedy = Message('Did you mean "{nearest}"?', nearest=nearest)
        elif name in SETTINGS:
            remedy = Message("docs/scripts.md lists its settings.")
        else:
            continue
        yield DataWarning(
            '"{name}" is no setting of this script, and was not used as one. {remedy}',
            name=name,
            remedy=remedy,
        )


def _is_reordered(in_program: object, used: Site) -> bool:
    """Return whether the site `used` has the counts of an R program's site, in another order.

    That happens when the stages were sorted by their labels, whereas R goes by position.
    """
    if not isinstance(in_program, Site):
        return False
    same_counts = sorted(in_program.counts) == sorted(used.counts)
    return same_counts and not np.array_equal(in_program.counts, used.counts)


def script_for(program: str) -> str:
    """Return the name of the script that runs an R program: "estimation2" if it sets `vp`."""
    try:
        has_candidates = "vp" in read_settings(Path(program), ["vp"]).settings
    except InputError:
        has_candidates = True  # Reading all its settings will say what is wrong.
    return "estimation2" if has_candidates else "estimation1"


def _with_script(
    block: Mapping[str, Any], flags: Mapping[str, Any]
) -> tuple[dict[str, Any], ProgramSettings]:
    """Return the settings block with an R program's settings put in, and the program as read.

    The block's data are another site's, so none of them may fill a gap in the R program.
    """
    path, with_candidates = Path(flags["script"]), ["vp"] if "vp" in block else []
    names = [*R_SETTINGS, *with_candidates, "seed", "layout", "classes"]
    if with_candidates:
        names.append("vp_criterion")
    program = read_settings(path, names, flags)
    in_program, notices = program.settings, program.warnings
    for name in ("sit", "ref"):
        if (
            name not in in_program
            and name not in flags
            and not inputs.bundled_site(flags.get("sit"))
        ):
            raise InputError(
                '"{path}" does not set {name}. Add it to the program. {command}',
                command=ForTypists("You can also give it as a flag."),
                path=path,
                name=setting(name),
            )
    if "bet" not in in_program and "bet" not in flags:
        notices.append(
            DataWarning(
                '"{path}" does not set `prior`, so the pre-industrial standard was used.', path=path
            )
        )
    data_names = ["ref", "sit", "a0", "ac", *with_candidates]
    unset = dict.fromkeys([*data_names, *ADJUSTMENTS, *names_for(SCRIPTS, READING)])
    return {**block, **unset, "bet": "preindustrial", **in_program}, program


def _echo(settings: Mapping[str, Any], problem: Problem) -> dict[str, Text]:
    """Return the settings that decide the results, as the user could type them again."""
    ages = problem.classes.limits()
    names = [*R_SETTINGS, "vp", *ADJUSTMENTS, "priors", "reductions", "criterion"]
    names += ["vp_criterion", "sampler"] if "vp" in settings else ["sampler"]
    if problem.evidence.pseudo_count != 1:
        names.append("pseudo_count")
    names += ["open_years", "drift"]
    values = {
        **{name: list_or_name(settings[name]) for name in names if settings.get(name) is not None},
        "ref": of_reference(problem.evidence.reference),
        "sit": problem.site.counts,
        "a0": ages[:1],
        "ac": ages[1:],
        "ns": str(problem.draws),
        "seed": str(problem.seed),
    }
    return {name: _typed(values[name]) for name in [*names, "seed"] if name in values}


def _request(settings: Mapping[str, Any], flags: Mapping[str, Any]) -> Request:
    """Return the library's request for a script's settings, with its age classes but no `bet`.

    If a flag chooses a reference that carries its own age limits, they replace the `a0` and `ac` of
    the script's settings block, which were meant for another reference.
    """
    site = list_or_name(settings["sit"])
    brings_reference = (
        inputs.bundled_site(site) is not None and "sit" in flags and "ref" not in flags
    )
    source = inputs.usual_reference(site, None if brings_reference else settings["ref"])
    # A user's copy of a script may have variables of its own under other names.
    for_library = {name: settings.get(name) for name in AS_IN_THE_LIBRARY} | {
        "stages": flags.get("stages")
    }
    for_library |= {
        name: bool(value)
        for name, value in for_library.items()
        if SETTINGS[name].kind is Kind.SWITCH
    }
    for name, r_name in {"reduction": "coeff", "draws": "ns"}.items():
        for_library[name] = checks.number(settings[r_name], setting(name))
    request = request_of({**for_library, "site": site, "reference": source})
    limits = {"a0": settings["a0"], "ac": settings["ac"]}
    replaceable = [
        name
        for name, value in limits.items()
        if value is None or ((brings_reference or "ref" in flags) and name not in flags)
    ]
    if replaceable:
        carried = inputs.load_reference(source, None, request.reading.for_reference(True)).ages
        if carried is not None:
            limits |= {name: carried[0] if name == "a0" else carried[1:] for name in replaceable}
    if limits["a0"] is None or limits["ac"] is None:
        raise InputError("`reference` does not carry the limits of its classes. Give `ages`.")
    ages = [
        checks.number(limits["a0"], setting("a0")),
        *checks.numbers(typed_list(limits["ac"]), setting("ac")),
    ]
    return replace(request, ages=ages)


def _prior(
    block: Mapping[str, Any], flags: Mapping[str, Any], evidence: Evidence
) -> tuple[Any, list[DataWarning]]:
    """Return the prior to use, and warnings if it seems to have been meant for another site.

    Dirichlet parameters in the script's settings `block` were chosen for the site of that block, so
    they get a warning when the flags give another site.
    """
    prior = list_or_name(flags["bet"] if "bet" in flags else block["bet"])
    if isinstance(prior, str | Prior) or "bet" in flags:
        return prior, []
    values, counts = checks.numbers(prior, setting("prior")), evidence.site.counts
    if flags.keys() & {"sit", "ref", "ac"} and len(values) != len(evidence.classes):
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
    """Return a setting's value as the user would type it."""
    if isinstance(value, str | Message):
        return value
    if isinstance(value, CandidateRows):
        return value.name
    if isinstance(value, Collection):
        words = [_typed(item) for item in value] if np.ndim(list(value)) == 1 else []
        return ", ".join(map(str, words)) or Message("as typed")
    return str(value).removesuffix(".0")
