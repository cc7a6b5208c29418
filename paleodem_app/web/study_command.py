"""`paleodem study`: run a study that the page saved."""

import contextlib
from pathlib import Path
from typing import Any

from paleodem.core.errors import InputError
from paleodem.core.language import Language, Message
from paleodem.display.report import results_name
from paleodem.reading import bundled
from paleodem.reading.files import text
from paleodem.reading.files.sources import parsing_once
from paleodem.settings.schema import DATA, RESULTS
from paleodem_app.options import flags
from paleodem_app.options.parser import Parser
from paleodem_app.web import saved_studies, study_options
from paleodem_app.web.commands import Command
from paleodem_app.web.studies import Study
from paleodem_app.web.uploads_folder import temporary_folder

SUMMARY = Message("run a study that was saved from the page")
EXAMPLE = "site.paleodem --report site.html"


def add_options(parser: Parser) -> None:
    """Add the flags of `paleodem study` to its parser."""
    parser.subject(DATA.title)
    parser.file("file", Message("the saved study"))
    parser.subject(RESULTS.title)
    parser.option("out", Message("folder for figures and tables; by default, named as the study"))
    parser.switch("json", flags.JSON)
    parser.settings("report")


def run(options: dict[str, Any], language: Language) -> None:
    """Run a saved study on temporary copies of its files. `options` holds the flags, by name."""
    if "file" not in options:
        raise InputError("Name the saved study, such as site.paleodem.")
    path = Path(options["file"]).expanduser()
    archive = text.read_any_bytes(path, Message("study"))
    if "json" not in options:
        options = {
            "out": results_name(path.name.removesuffix(saved_studies.SUFFIX), language),
            **options,
        }
    # Absolute, since the study runs in another folder.
    output_options: dict[str, Any] = {
        name: str(Path(options[name]).expanduser().absolute())
        for name in options.keys() & {"out", "report"}
    }
    if "json" in options:
        output_options["json"] = True
    with temporary_folder() as store:
        study = saved_studies.opened(archive, path.name, store)
        if not _is_finished(study):
            raise InputError("This study was saved unfinished. Open it on the page, and finish it.")
        if study.program and "json" in options:
            raise InputError("This study is of an R program, which gives no JSON. Leave that out.")
        if "out" in output_options:
            # The originals of the study's files may lie where the results go.
            for file in study.files:
                text.note_read(Path(output_options["out"], file.name))
        folder = study_options.laid_out(study, store)
        with (
            contextlib.chdir(folder),
            parsing_once(),
            text.confined(Path.cwd(), bundled.FOLDER, bundled.CANDIDATE_FOLDER),
        ):
            Command.of(study.kind, study_options.options(study) | output_options).run(language)


def _is_finished(study: Study) -> bool:
    """Return whether a study has its data, any reference it needs, and no file left to confirm."""
    is_confirmed = all(file.is_confirmed for file in study.inputs.values())
    return study.subject is not None and not study.awaits_indicator and is_confirmed
