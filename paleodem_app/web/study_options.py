"""The options of the command that runs a study, and the folder of files in which it runs."""

import secrets
import shutil
from pathlib import Path
from typing import Any

from paleodem.data.codebook import ROLE, Key
from paleodem.data.meanings import SCORE_OR_AGE, UNUSED
from paleodem.display import codebooks
from paleodem.settings.schema import Panel, Widget
from paleodem.settings.table import SETTINGS
from paleodem_app.web import answering, file_names
from paleodem_app.web.controls import CONTROLS, LISTS, SHORTHANDS, on_panel
from paleodem_app.web.studies import (
    AUDIT,
    ESTIMATE,
    REFERENCE,
    REGISTERS,
    SITE,
    SPARE,
    SPARE_SEED,
    Study,
    StudyFile,
)

# The older methods take one count by stage, and nothing else.
_ONLY_IN_AN_ESTIMATE = ("age", "age_to", "unit", "group", "covariate", SCORE_OR_AGE)
_OF_A_SIMULATED_REGISTER = ("marriage_gamma", "draws", "seed")


def settings_taken(study: Study) -> list[str]:
    """Return the names of the controls, and of the shorthands, that have a use for this study."""
    names = [*CONTROLS, *SHORTHANDS]
    if study.kind == REGISTERS and not (study.subject and study.subject.path):
        return list(_OF_A_SIMULATED_REGISTER)
    if study.kind != ESTIMATE:
        return [name for name in names if study.kind in SETTINGS[name].also_for]
    idle = [*on_panel(Panel.REGISTER), *on_panel(Panel.METHODS)]
    if study.program:
        idle += [*on_panel(Panel.QUESTIONS), "traits"]
    if not study.used(REFERENCE) or study.has_no_reference:
        idle += ["stages", "traits"]
    return [name for name in names if name not in idle]


def options(study: Study) -> dict[str, Any]:
    """Return the study's files and settings under the library's names."""
    chosen = _data_options(study)
    for name in settings_taken(study):
        if value := study.value(name):
            chosen[name] = _as_given(name, value)
    if _answers(study):
        chosen["codebook"] = _codebook_name(study)
    return chosen


def _data_options(study: Study) -> dict[str, Any]:
    """Return the options that name the study's data."""
    subject, data = study.subject, dict[str, Any]()
    if subject is None:
        return data
    if study.kind == REGISTERS:
        return {"file": subject.source} if subject.path else {"demo": True}
    if study.program:
        data = {"script": subject.name, SPARE_SEED: study.settings.get(SPARE_SEED)}
    elif study.kind != AUDIT:
        data["site"], *others = (file.source for file in study.used(SITE))
        if others:
            data["versus"] = others
    references = [file.source for file in study.used(REFERENCE)]
    if references and not study.has_no_reference:
        data["reference"] = references if len(references) > 1 else references[0]
    return data


def _as_given(name: str, value: str) -> object:
    """Return a control's text as its flag would have it."""
    if name == "traits":
        return "all"
    if name == "same_indicator" or (name in CONTROLS and CONTROLS[name].widget is Widget.SWITCH):
        return True
    return value.split("\n") if name in LISTS else value


def answers_in_force(study: Study, file: StudyFile) -> dict[Key, str]:
    """Return the answers on a file that this study can apply. The others are kept for later.

    Those on the values of a column that is not used are idle, and so are the roles that this kind
    of study, or any site but the first, cannot have.
    """
    refused: tuple[str, ...] = ()
    if file.role == SITE and study.kind != ESTIMATE:
        refused = _ONLY_IN_AN_ESTIMATE
    elif file.role == SITE and file is not study.subject:
        refused = ("group",)

    def is_in_force(key: Key, text: str) -> bool:
        role = answering.chosen_role(file, key.column)
        if role in refused:
            return answering.leaves_out(text)
        return role != UNUSED or key.subject == ROLE

    return {key: text for key, text in file.answers.items() if is_in_force(key, text)}


def _answers(study: Study) -> list[tuple[str, ...]]:
    """Return the answers on all the files in use, as `codebooks.of_answers` takes them."""
    return [
        (name, *key, text)
        for name, file in study.inputs.items()
        for key, text in answers_in_force(study, file).items()
    ]


def _codebook_name(study: Study) -> str:
    """Return the name of the file of the study's answers, which none of the user's files has."""
    return file_names.free_name(codebooks.FILE_NAME, (file.name for file in study.files))


def names_laid_out(study: Study) -> list[str]:
    """Return the names that the study's own files may have in the folder of a run."""
    return [*(file.name for file in study.files), _codebook_name(study)]


def laid_out(study: Study, root: Path) -> Path:
    """Copy the study's files into a new folder under `root`, and return that folder."""
    (folder := root / secrets.token_hex(8)).mkdir()
    for file in study.files:
        if file.path and file.role != SPARE:
            shutil.copyfile(file.path, folder / file.name)
    if given := _answers(study):
        (folder / _codebook_name(study)).write_bytes(codebooks.of_answers(given))
    return folder
