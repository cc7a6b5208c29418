"""The settings that an R program holds at its end."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from paleodem.core import checks
from paleodem.core.errors import DataWarning, InputError, without_repeats
from paleodem.core.language import Advice, ForTypists, Message, setting
from paleodem.data.account import Account
from paleodem.mortality.fitting import checked_start
from paleodem.reading import bundled, inputs
from paleodem_app.r_script import conversion
from paleodem_app.r_script.files import MissingFile
from paleodem_app.r_script.interpreter import SEED, Interpreter, Result, Unknown
from paleodem_app.r_script.values import Value, Vector

_DRAWING = ("layout", "classes")
# These only present the results, and their short names are often reused in a loop.
_REUSED: dict[str, Callable[[Any], object]] = {
    "q": lambda levels: checks.probabilities(levels, setting("q")),
    "na": lambda count: checks.whole_number(count, setting("na"), 2, 10**9),
    "nad": lambda count: checks.whole_number(count, setting("nad"), 2, 10**9),
    "init": checked_start,
}


@dataclass
class ProgramSettings:
    """The settings read from an R program, under their R names, and what to tell the user.

    `accounts` say how each of the user's files was read. `notes` are remarks that are no warnings.
    """

    settings: dict[str, Any] = field(default_factory=dict)
    warnings: list[DataWarning] = field(default_factory=list)
    accounts: list[Account] = field(default_factory=list)
    notes: list[Message] = field(default_factory=list)


def read_settings(
    path: Path, names: Collection[str], flags: Mapping[str, Any] | None = None
) -> ProgramSettings:
    """Return the values that the R program at `path` leaves in the settings called `names`.

    A setting that `flags` gives is left out, and need not be known. If they give `ref`, that table
    stands in wherever the program's own cannot be evaluated.
    """
    flags = flags or {}
    stand_ins = {"ref": lambda: _table_of(flags["ref"])} if "ref" in flags else {}
    program = Interpreter(path.parent, stand_ins)
    program.run(path)
    result = ProgramSettings(accounts=program.files.accounts, notes=program.files.notes)
    wanted = [name for name in names if name not in flags]
    # A bundled site that is given by a flag brings its own reference.
    lost = None if "sit" in flags else program.unforeseen
    for name in wanted:
        if name in _DRAWING:
            _take_drawing(program, name, result)
        elif name == "seed":
            _take_seed(program, result)
        elif name == "vp_criterion":
            _take_criterion(program, path, result)
        elif name in program.variables:
            _take_variable(program, name, path, result)
        elif name in ("sit", "ref") and lost and isinstance(lost.cause, MissingFile):
            raise _refusal(name, lost)  # The file that is lacking may well set it.
    unset = [
        name
        for name in ("bet", "coeff", "a0", "ac")
        if name in wanted and name not in result.settings
    ]
    if program.unforeseen and unset:
        result.warnings.append(
            DataWarning(
                "{where}: this statement could not be followed. If it sets {names}, write that "
                "with plain numbers. {command}",
                command=ForTypists("You can also give it as a flag."),
                where=program.unforeseen.origin,
                names=", ".join(unset),
            )
        )
    _say_what_is_not_followed(program, names, result)
    result.warnings = list(without_repeats([*program.files.warnings, *result.warnings]))
    result.notes = list({str(note): note for note in result.notes}.values())
    return result


def _say_what_is_not_followed(
    program: Interpreter, names: Collection[str], result: ProgramSettings
) -> None:
    """Add to `result` a warning or a note for each statement of the R program that is not obeyed.

    `names` are the settings that the running script takes.
    """
    coeff = program.variables.get("coeff")
    is_reduced = isinstance(coeff, Vector) and coeff.flat.tolist() != [1]
    if program.own_reduction and is_reduced and "ref" in result.settings:
        result.warnings.append(
            DataWarning(
                "{where}: the program applies `reduction` to `reference`, and the estimate applies "
                "it again. Remove this statement, unless you want it applied twice.",
                where=program.own_reduction,
            )
        )
    if "vp" in program.variables and "vp" not in names:
        result.notes.append(
            Message("The program also sets `candidates`, which only Estimation2 uses.")
        )
    if program.files.other_output:
        result.warnings.append(
            DataWarning(
                "{where}: the files that the program writes are not written. The results go to "
                '"résultats" and the figures to "figure-…", which each run replaces. {command}',
                command=ForTypists("To keep them, give each run its own folder with --out."),
                where=program.files.other_output,
            )
        )


def _table_of(source: str) -> Value:
    try:
        return Vector(inputs.load_reference(source).counts)
    except InputError:
        return None  # The flag's own reading will say why.


def _take_drawing(program: Interpreter, name: str, result: ProgramSettings) -> None:
    choice = program.drawing.layout() if name == "layout" else program.drawing.classes()
    if choice.numbers:
        result.settings[name] = choice.numbers
    if choice.warning:
        result.warnings.append(choice.warning)
    if choice.note:
        result.notes.append(choice.note)


def _take_criterion(program: Interpreter, path: Path, result: ProgramSettings) -> None:
    criterion = program.criterion.chosen(Message('"{name}"', name=path))
    if isinstance(criterion, DataWarning):
        result.warnings.append(criterion)
    elif criterion:
        result.settings["vp_criterion"] = criterion


def _take_seed(program: Interpreter, result: ProgramSettings) -> None:
    """Add the program's seed to `result`, if it is a valid one.

    Our draws are not R's, so a seed that is unknown changes nothing.
    """
    seed = program.variables.get(SEED, program.variables.get("seed"))
    if (
        isinstance(seed, Vector)
        and seed.data.size == 1
        and not seed.is_text
        and 0 <= seed.flat[0] < 2**32
    ):
        result.settings["seed"] = int(seed.flat[0])


def _take_variable(program: Interpreter, name: str, path: Path, result: ProgramSettings) -> None:
    """Add the program's variable `name` to the settings of `result`; refuse it if it is unknown."""
    value = program.variables[name]
    if name in _REUSED and name in program.before_loop and not _is_possible(name, value):
        value, where = program.before_loop[name]
        result.notes.append(
            Message(
                "{where}: this loop leaves in {name} a value that the setting cannot have, so its "
                "value before the loop was kept. {command}",
                where=where,
                name=setting(name),
                command=ForTypists("{flag} gives another.", flag=setting(f"--{name}")),
            )
        )
    if isinstance(value, Unknown):
        raise _refusal(name, value)
    if value is None:
        return
    try:
        value, warning = conversion.without_empty_rows(value)
        result.settings[name] = conversion.converted(name, value)
    except InputError as error:
        where = Message('"{name}"', name=path)
        raise _refusal(name, Unknown(error, where, where)) from None
    if warning:
        result.warnings.append(warning)
    if conversion.is_rearranged(value, result.settings[name]):
        result.warnings.append(rearranged(name))
    if name == "vp" and conversion.has_vectors_in_rows(value):
        result.notes.append(
            Message(
                "The R program needs one candidate a column of `candidates`. Here its rows were "
                "taken instead, as t(vp) would give them."
            )
        )


def rearranged(name: str) -> DataWarning:
    """Return the warning for a setting whose labels contradict the order that R holds."""
    return DataWarning(
        "{name} was put in the order of its labels. R goes by position, and would give other "
        "results: check the data.",
        name=setting(name),
    )


def _is_possible(name: str, value: Result) -> bool:
    """Return whether the setting `name` can have this value. An unknown value passes."""
    try:
        return (
            isinstance(value, Unknown)
            or _REUSED[name](conversion.converted(name, value)) is not None
        )
    except InputError:
        return False


def _refusal(name: str, unknown: Unknown) -> InputError:
    """Return the error that says why the setting `name` could not be evaluated."""
    cause = unknown.cause
    if isinstance(cause, MissingFile):
        return _missing_file(name, cause, unknown.origin)
    reason = cause.message
    if reason.template.endswith((".", "{advice}")):
        # A fault in a file of data, which names its own place and remedy.
        return InputError(
            "{where}: {name} cannot be evaluated. {cause}",
            where=unknown.where,
            name=setting(name),
            cause=reason,
        )
    if str(unknown.origin) != str(unknown.where):
        reason = Message("it depends on {where}, where {cause}", where=unknown.origin, cause=reason)
    return InputError(
        "{where}: {name} cannot be evaluated: {cause}. Write it with plain numbers. {command}",
        where=unknown.where,
        name=setting(name),
        cause=reason,
        command=ForTypists("You can also give it as {flag}.", flag=setting(f"--{name}")),
    )


def _missing_file(name: str, cause: MissingFile, where: Message) -> InputError:
    remedy: Message = Advice(
        "copy it there, or give {flag}",
        "add it to the files, as a table of the program",
        flag=setting(f"--{name}"),
    )
    if name == "vp":
        remedy = Message(
            "sets by other authors are not bundled, so {advice}",
            advice=Advice(
                "copy yours there, or give `--vp` candidates for a generated set",
                "add yours to the files, as a table of the program",
            ),
        )
    elif name == "ref" and inputs.missing_lisbon_table(cause.name):
        remedy = Message(
            "it came with the R programs, so {advice}",
            advice=Advice(
                "copy it there from the CD-ROM of the Manuel de paléodémographie, or give `--ref` "
                "with a bundled table ({names})",
                "take it from the CD-ROM of the Manuel de paléodémographie, and add it to the "
                "files as a table of the program",
                names=", ".join(bundled.references()),
            ),
        )
    return InputError("{where}: {cause}; {way}.", where=where, cause=cause.message, way=remedy)
