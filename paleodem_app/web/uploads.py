"""Take in what a form uploads or types: files for the list, a saved study, a codebook."""

import secrets
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from werkzeug.datastructures import FileStorage

from paleodem.core.errors import InputError
from paleodem.core.language import Language
from paleodem.reading import answers
from paleodem.reading.files import other_kinds
from paleodem_app.web import dropped_codebooks, file_list, file_roles, saved_studies
from paleodem_app.web.controls import LONGEST_VALUE
from paleodem_app.web.file_list import Change
from paleodem_app.web.file_names import safe_name
from paleodem_app.web.studies import REFERENCE, SITE, TABLE, StudyFile

# The role that each field of the form proposes for its files. The first leaves it to their content.
_PLACES = {"files": "", "site_file": SITE, "reference_file": REFERENCE, "beside": TABLE}
# The field in which a file of each role is typed, and that of its name.
_TYPED = {SITE: ("pasted", "site_name"), REFERENCE: ("pasted_reference", "reference_name")}


def take_files(change: Change, fields: Mapping[str, Sequence[FileStorage]], store: Path) -> None:
    """Apply a form's uploads, by the name of their field. They are written into `store`."""
    sent = [
        (field, safe_name(upload.filename), upload.read())
        for field, batch in fields.items()
        for upload in batch
        if upload.filename
    ]
    for _, name, data in sent:
        is_saved = saved_studies.is_study(data) or name.lower().endswith(saved_studies.SUFFIX)
        if is_saved and len(sent) == 1:
            change.start_over(saved_studies.opened(data, name, store))
            change.was_opened = True
            return
        other_kinds.refuse(data, name)
    arrivals, codebooks = [], []
    for field, name, data in sent:
        path, place = _kept(data, store), field.removeprefix("replace-")
        if answers.is_codebook(path):
            codebooks.append((name, path))
        elif place.isdecimal() and int(place) < len(change.study.files):
            old = change.study.files[int(place)]
            role = file_roles.proposed(change.study, name, path, old.role)
            file_list.replace_file(change, old, StudyFile(name, role, path))
        else:
            arrivals.append((name, path, _PLACES.get(field, "")))
    file_list.receive(change, arrivals)
    for name, path in codebooks:
        dropped_codebooks.take(change, name, answers.read(path))


def _kept(data: bytes, store: Path) -> Path:
    (path := store / secrets.token_hex(8)).write_bytes(data)
    return path


def mend_typed(change: Change, form: Mapping[str, str], store: Path) -> None:
    """Apply the changes made to the text, or to the name, of each table that was typed earlier."""
    for place in range(len(change.study.files)):
        old = change.study.files[place]
        if not old.is_typed or f"typed-{place}" not in form:
            continue
        text, name = _tidied(form[f"typed-{place}"]), form.get(f"typed-name-{place}", "").strip()
        if not text:
            raise InputError(
                '"{name}" was left empty. Type its table, or remove it.', name=old.name
            )
        old_name = old.name if old.path else ""
        if (text, name) != (old.text, old_name):
            new = _typed_file(text, name or old_name, old.role, store)
            file_list.replace_file(change, old, new)


def take_typed(change: Change, form: Mapping[str, str], store: Path, language: Language) -> None:
    """Add to the list the site, or the reference, that was typed or pasted in the form."""
    for role, (text_field, name_field) in _TYPED.items():
        text, name = _tidied(form.get(text_field, "")), form.get(name_field, "").strip()
        if not text or role not in change.study.roles:
            continue
        if role == REFERENCE and not name:
            name = language.say("typed table")
        file = _typed_file(text, name, role, store)
        if file.path:
            file = replace(file, name=file_list.free_name(change.study, file.name))
        file_list.add(change, file)


def _tidied(text: str) -> str:
    return text.replace("\r\n", "\n").strip("\n ")


def _typed_file(text: str, name: str, role: str, store: Path) -> StudyFile:
    """Return typed text as an item of the list. One line of counts with no name needs no file."""
    if not name and text[0].isdigit() and "\n" not in text and "\t" not in text:
        return StudyFile(text[:LONGEST_VALUE], role, is_typed=True)
    # A slash in a citation would otherwise cut it as a path is cut.
    file_name = safe_name(name.replace("/", "-").replace("\\", "-").replace(":", " ") or "site.txt")
    return StudyFile(file_name, role, _kept(text.encode("utf-8", "replace"), store), True)
