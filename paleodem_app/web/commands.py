"""The work that a study asks for, and the command that would do the same."""

import importlib
import pickle
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from legacy_methods.comparison import ignores_the_prior
from paleodem.api.analysis import Analysis
from paleodem.api.serving import deliver
from paleodem.core.errors import InputError
from paleodem.core.language import Language
from paleodem.display.delivery import Delivery
from paleodem.evidence import kinds, references
from paleodem.inference.request import Request
from paleodem.reading.inputs import only_site
from paleodem.settings.schema import flag
from paleodem_app.commands import estimate, registry
from paleodem_app.options.flags import reading, request_of
from paleodem_app.r_script.program import read_settings
from paleodem_app.scripts import options as script_options
from paleodem_app.scripts import program, settings
from paleodem_app.web.controls import SHORTHANDS
from paleodem_app.web.studies import AUDIT, COMPARE, ESTIMATE, SPARE_SEED

_WITHOUT_A_FLAG = ("script", "file")


@dataclass(frozen=True)
class Command:
    """A subcommand or a script, by `name`, with the options that a study of the page gives it.

    `refused` names the settings that its kind of evidence does not take. `options` has none of
    them.
    """

    name: str
    options: dict[str, Any]
    refused: tuple[str, ...] = ()

    @classmethod
    def of(cls, kind: str, options: Mapping[str, Any]) -> "Command":
        """Return the command for a study of this kind, less the options that its data refuse."""
        if "script" in options:
            flags = script_options.as_flags(_seeded(options))
            return cls(settings.script_for(options["script"]), flags)
        command = cls(kind, dict(options))
        refused: Collection[str] = ()
        if kind in (ESTIMATE, COMPARE):
            refused = kinds.refused(kinds.claiming(command.request.user_input, command.kinds))
            if "methods" in options and ignores_the_prior(options["methods"]):
                refused = [*refused, "prior"]
        elif kind == AUDIT and references.is_summary(options["reference"], reading(options)):
            refused = ("ages", "stages", *SHORTHANDS)
        elif kind == AUDIT and ("traits" in options or references.is_model(options["reference"])):
            refused = ("ages",)
        return cls(kind, {k: v for k, v in options.items() if k not in refused}, tuple(refused))

    @property
    def request(self) -> Request:
        """The library's request that the command's options make."""
        return request_of(self.options)

    @property
    def kinds(self) -> kinds.Kinds:
        """The kinds of evidence that the command can read."""
        return kinds.EVERY if self.name == ESTIMATE else kinds.PUBLISHED

    @property
    def block(self) -> dict[str, Any] | None:
        """The variables of the command's script, settings included; None for a subcommand."""
        return None if self.name in registry.COMMANDS else vars(importlib.import_module(self.name))

    def words(self) -> list[str]:
        """Return the words of the equivalent command line, which is shown but never run."""
        start = ["python", f"{self.name}.py"] if self.block else ["paleodem", self.name]
        return [*start, *_written(self.options)]

    def run(self, language: Language, kept: Path | None = None) -> None:
        """Run the command. An estimate's analysis is saved in the file `kept`, for downloads."""
        options = {**self.options, "words": self.words()}
        if block := self.block:
            program.run(self.name, block["analyse"], block, options, language)
        elif self.name == ESTIMATE and kept:
            kept.write_bytes(pickle.dumps(estimate.run(options, language), pickle.HIGHEST_PROTOCOL))
        else:
            registry.COMMANDS[self.name].run(options, language)

    def write_results(self, language: Language, kept: Path) -> None:
        """Have estimation1.py write its `résultats`, from the analysis pickled in `kept`."""
        finished = only_site(_analysis(kept).estimates)
        problem = finished.problem
        settled = {"ages": problem.classes.limits(), "seed": problem.seed}
        values = {"prior": problem.evidence.usual_prior, **self.options, **settled}
        script = Command("estimation1", script_options.as_flags(values))
        assert script.block is not None
        options = {**script.options, "words": script.words()}
        program.run(script.name, script.block["analyse"], script.block, options, language, finished)


def write_every_file(language: Language, kept: Path) -> None:
    """Write the figures and tables of the analysis pickled in `kept` into the current folder."""
    analysis, delivery = _analysis(kept), Delivery(language, ".", None, "")
    deliver(analysis, delivery, with_every_file=True)
    delivery.save(analysis.warnings)


def _analysis(kept: Path) -> Analysis:
    analysis: Analysis = pickle.loads(kept.read_bytes())
    return analysis


def _seeded(options: Mapping[str, Any]) -> dict[str, Any]:
    """Return an R program's options with its spare seed, unless it or the user sets a seed."""
    own = dict(options)
    spare = own.pop(SPARE_SEED, None)
    with suppress(InputError):  # Reading all its settings will say what is wrong.
        if spare and "seed" not in read_settings(Path(own["script"]), ["seed"]).settings:
            own.setdefault("seed", spare)
    return own


def _written(options: Mapping[str, Any]) -> Iterator[str]:
    """Yield options as the words of a command line."""
    for name, value in options.items():
        if isinstance(value, list):
            yield from (word for item in value for word in _written({name: item}))
        elif value is True:
            yield flag(name)
        elif name in _WITHOUT_A_FLAG:
            yield value
        elif str(value).startswith("-"):  # Joined, so that it cannot be taken for a flag.
            yield f"{flag(name)}={value}"
        else:
            yield from (flag(name), str(value))
