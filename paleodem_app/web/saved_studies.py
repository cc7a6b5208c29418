"""A study as one file: a zip of its choices and its inputs. docs/app.md describes it."""

import io
import json
import secrets
import zipfile
import zlib
from dataclasses import replace
from pathlib import Path
from typing import Any

from paleodem.core import checks
from paleodem.core.errors import InputError
from paleodem.core.language import Message
from paleodem.core.version import VERSION
from paleodem.data import codebook
from paleodem.display import codebooks
from paleodem.reading.files.other_kinds import STUDY_MEMBER, members
from paleodem.reading.files.text import MAX_FILE_BYTES
from paleodem.settings.schema import Widget
from paleodem_app.web.controls import CONTROLS, LONGEST_VALUE
from paleodem_app.web.studies import KINDS, Study, safe_name

FORMAT, SUFFIX = 1, ".paleodem"
_MOST_FILES, _MOST_UNPACKED, _LONGEST_CHOICES = 50, 5 * MAX_FILE_BYTES, 2**20
_LIMIT = MAX_FILE_BYTES // 2**20


def is_study(data: bytes) -> bool:
    """Return whether these bytes are the zip of a saved study."""
    return STUDY_MEMBER in members(data)


def packed(study: Study, whole_codebook: bytes = b"") -> bytes:
    """Return a study as the bytes of a .paleodem file. Refuse one too large to be opened again.

    `whole_codebook` is the file of the study's codebook, which is kept as a record.
    """
    settings: dict[str, object] = {
        name: value.split("\n") if CONTROLS[name].widget == Widget.TICKS else value
        for name, value in study.settings.items()
    }
    if study.answers:
        # Among the settings, so that an earlier release refuses the study and does not misread it.
        settings["codebook"] = {"format": codebook.FORMAT, "answers": study.answers}
    choices = {"format": FORMAT, "paleodem": VERSION, "kind": study.kind, "site": study.site}
    inputs = {"reference_file": study.reference_file, "files": [*study.files], "settings": settings}
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(STUDY_MEMBER, json.dumps(choices | inputs, indent=1))
        if whole_codebook:
            archive.writestr(codebooks.FILE_NAME, whole_codebook)
        for name, path in study.files.items():
            archive.writestr(f"files/{name}", path.read_bytes())
        size = sum(member.file_size for member in archive.infolist())
    if buffer.tell() > MAX_FILE_BYTES or size > _MOST_UNPACKED or len(study.files) > _MOST_FILES:
        raise InputError(
            "This study is too large to be saved: its files come to more than {limit} MB, or are "
            "more than {count}. Give smaller files, with only the sheets that serve.",
            limit=_LIMIT,
            count=_MOST_FILES,
        )
    return buffer.getvalue()


def opened(data: bytes, name: str, store: Path) -> Study:
    """Return the study in a .paleodem file. Its own files go into `store`, under random names."""
    try:
        if len(data) > MAX_FILE_BYTES:
            raise _Unfit(Message("it is too large"))
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            choices = json.loads(_member(archive, STUDY_MEMBER, _LONGEST_CHOICES))
            _check_format(choices, FORMAT, name)
            contents = _contents(archive, choices["files"])
        study = Study(choices["kind"], _text(choices["site"]), _text(choices["reference_file"]))
        if given := choices["settings"].pop("codebook", None):
            _check_format(given, codebook.FORMAT, name)
            for answer in given["answers"]:
                study = study.with_answer(answer)
        settings = {key: _setting(key, value) for key, value in choices["settings"].items()}
        if study.kind not in KINDS or study.reference_file not in ("", *contents):
            raise _Unfit(_DAMAGED)
    except InputError:
        raise
    except _FAULTS as error:
        raise InputError(
            '"{name}" cannot be opened as a study: {cause}. Use the file as paleodem saved it.',
            name=name,
            cause=error.args[0] if isinstance(error, _Unfit) else _DAMAGED,
        ) from None
    files = {member: store / secrets.token_hex(8) for member in contents}
    for member, path in files.items():
        path.write_bytes(contents[member])
    return replace(study, files=files).with_settings(settings)


class _Unfit(ValueError):
    """The reason, as a Message, why a file cannot be opened as a study."""


_DAMAGED = Message("it is damaged, or is another kind of file")
# What is raised by a damaged or locked archive, or by choices that have another shape.
_FAULTS = (
    *(zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError),
    *(ValueError, LookupError, TypeError, AttributeError),
)


def _check_format(choices: Any, known: int, name: str) -> None:
    if choices["format"] > known:
        raise InputError(
            '"{name}" was saved by a later version of paleodem. Install that version, or a newer.',
            name=name,
        )
    if choices["format"] != known:
        raise _Unfit(_DAMAGED)


def _member(archive: zipfile.ZipFile, name: str, limit: int) -> bytes:
    """Return one file of an archive, unpacking at most `limit` bytes: its stated size may lie."""
    if archive.getinfo(name).compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise _Unfit(_DAMAGED)
    with archive.open(name) as file:
        if len(data := file.read(limit + 1)) > limit:
            raise _Unfit(Message("it is too large"))
    return data


def _contents(archive: zipfile.ZipFile, names: list[str]) -> dict[str, bytes]:
    if len(names) > _MOST_FILES:
        raise _Unfit(Message("it is too large"))
    contents: dict[str, bytes] = {}
    for name in names:
        if name != safe_name(name):
            raise _Unfit(Message('"{name}" is no plain name of a file', name=checks.shown(name)))
        room = min(MAX_FILE_BYTES, _MOST_UNPACKED - sum(map(len, contents.values())))
        contents[name] = _member(archive, f"files/{name}", room)
    return contents


def _text(value: object) -> str:
    if not isinstance(value, str) or len(value) > LONGEST_VALUE:
        raise _Unfit(_DAMAGED)
    return value.encode().decode()  # JSON can hold half a character, which a page cannot.


def _setting(name: str, value: Any) -> str:
    if name not in CONTROLS:
        raise _Unfit(Message('it has an unknown setting, "{name}"', name=checks.shown(_text(name))))
    return _text("\n".join(value) if isinstance(value, list) else value)
