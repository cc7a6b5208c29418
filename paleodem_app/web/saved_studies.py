"""A study as one file: a zip of its choices and its inputs. docs/app.md describes it."""

import io
import json
import secrets
import zipfile
import zlib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from paleodem.core import checks
from paleodem.core.errors import InputError
from paleodem.core.language import Message
from paleodem.core.version import VERSION
from paleodem.data import codebook
from paleodem.data.codebook import Key
from paleodem.display import codebooks
from paleodem.reading.files.other_kinds import STUDY_MEMBER, members, study_member
from paleodem.reading.files.text import MAX_FILE_BYTES
from paleodem_app.web import saved_format_1
from paleodem_app.web.archives import DAMAGED, TOO_LARGE, StudyArchive, Unfit
from paleodem_app.web.controls import CONTROLS, LONGEST_VALUE, SHORTHANDS
from paleodem_app.web.file_names import composed, safe_name
from paleodem_app.web.studies import FILE_ROLES, KINDS, SPARE_SEED, Study, StudyFile

FORMAT, SUFFIX = 2, ".paleodem"
_MOST_FILES, _MOST_UNPACKED, _LONGEST_CHOICES = 50, 5 * MAX_FILE_BYTES, MAX_FILE_BYTES
_LIMIT = MAX_FILE_BYTES // 2**20
# What is raised by a damaged or locked archive, or by choices that have another shape.
_FAULTS = (
    *(zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError),
    *(ValueError, LookupError, TypeError, AttributeError),
)


def is_study(data: bytes) -> bool:
    """Return whether these bytes are the zip of a saved study."""
    return study_member(members(data)) is not None


def packed(study: Study, whole_codebook: bytes = b"") -> bytes:
    """Return a study as the bytes of a .paleodem file. Refuse one too large to be opened again.

    `whole_codebook` is the file of the study's codebook, which is kept as a record.
    """
    choices = {
        "format": FORMAT,
        "codebook_format": codebook.FORMAT,
        "paleodem": VERSION,
        "kind": study.kind,
        "files": list(map(_record, study.files)),
        "settings": study.settings,
    }
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(STUDY_MEMBER, json.dumps(choices, indent=1))
        if whole_codebook:
            archive.writestr(codebooks.FILE_NAME, whole_codebook)
        for file in study.files:
            if file.path:
                archive.writestr(f"files/{file.name}", file.path.read_bytes())
        size = sum(member.file_size for member in archive.infolist())
    if buffer.tell() > MAX_FILE_BYTES or size > _MOST_UNPACKED or len(study.files) > _MOST_FILES:
        raise InputError(
            "This study is too large to be saved: its files come to more than {limit} MB, or are "
            "more than {count}. Give smaller files, with only the sheets that serve.",
            limit=_LIMIT,
            count=_MOST_FILES,
        )
    return buffer.getvalue()


def _record(file: StudyFile) -> dict[str, object]:
    """Return one item of the list as `study.json` holds it."""
    return {
        "name": file.name,
        "role": file.role,
        "is_stored": file.path is not None,
        "is_typed": file.is_typed,
        "settings": file.settings,
        "answers": [[*key, text] for key, text in file.answers.items()],
        "earlier_scores": file.earlier_scores,
        "earlier_values": file.earlier_values,
        "has_own_choices": file.has_own_choices,
    }


def opened(data: bytes, name: str, store: Path) -> Study:
    """Return the study in a .paleodem file. Its own files go into `store`, under random names."""
    try:
        if len(data) > MAX_FILE_BYTES:
            raise Unfit(TOO_LARGE)
        with zipfile.ZipFile(io.BytesIO(data)) as zipped:
            archive = StudyArchive(zipped)
            choices = json.loads(archive.read(STUDY_MEMBER, _LONGEST_CHOICES))
            _check_format(choices, name)
            contents = _contents(archive, _stored_names(choices))
        paths = {member: store / secrets.token_hex(8) for member in contents}
        study = _study(choices, paths)
    except InputError:
        raise
    except _FAULTS as error:
        raise InputError(
            '"{name}" cannot be opened as a study: {cause}. Use the file as paleodem saved it.',
            name=name,
            cause=error.args[0] if isinstance(error, Unfit) else DAMAGED,
        ) from None
    for member, path in paths.items():
        path.write_bytes(contents[member])
    return study


def _check_format(choices: Any, name: str) -> None:
    if choices["format"] > FORMAT or choices.get("codebook_format", 0) > codebook.FORMAT:
        raise InputError(
            '"{name}" was saved by a later version of paleodem. Install that version, or a newer.',
            name=name,
        )
    if choices["format"] not in (1, FORMAT) or choices["kind"] not in KINDS:
        raise Unfit(DAMAGED)


def _stored_names(choices: Any) -> list[str]:
    """Return the names of the files that a study says its archive holds."""
    if len(choices["files"]) > _MOST_FILES:
        raise Unfit(TOO_LARGE)
    if choices["format"] == 1:
        return list(map(_name, choices["files"]))
    return [_name(record["name"]) for record in choices["files"] if record["is_stored"]]


def _contents(archive: StudyArchive, names: Sequence[str]) -> dict[str, bytes]:
    contents: dict[str, bytes] = {}
    for name in names:
        if name != safe_name(name):
            raise Unfit(Message('"{name}" is no plain name of a file', name=checks.shown(name)))
        room = min(MAX_FILE_BYTES, _MOST_UNPACKED - sum(map(len, contents.values())))
        contents[name] = archive.read(f"files/{name}", room)
    return contents


def _study(choices: Any, paths: Mapping[str, Path]) -> Study:
    """Return the study that `study.json` describes. `paths` are those of its files, by name."""
    if choices["format"] == 1:
        settings = {
            _text(key): _name("\n".join(value) if isinstance(value, list) else value)
            for key, value in choices["settings"].items()
        }
        site, reference = _name(choices["site"]), _name(choices["reference_file"])
        filled = {key: value for key, value in settings.items() if value}
        return saved_format_1.study(choices["kind"], site, reference, paths, filled)
    files = tuple(_file(record, paths) for record in choices["files"])
    return Study(choices["kind"], files, _settings(choices["settings"], SPARE_SEED, *SHORTHANDS))


def _file(record: Any, paths: Mapping[str, Path]) -> StudyFile:
    name, earlier = _name(record["name"]), record["earlier_scores"]
    given = {Key(*map(_cell, key)): _cell(text) for *key, text in record["answers"]}
    if record["role"] not in FILE_ROLES or any(
        key.subject not in codebook.SUBJECTS for key in given
    ):
        raise Unfit(DAMAGED)
    return StudyFile(
        name,
        record["role"],
        paths[name] if record["is_stored"] else None,
        bool(record["is_typed"]),
        _settings(record["settings"], "sheet"),
        given,
        None if earlier is None else tuple(map(_cell, earlier)),
        {_cell(column): tuple(map(_cell, own)) for column, own in record["earlier_values"].items()},
        bool(record["has_own_choices"]),
    )


def _settings(stored: Any, *further: str) -> dict[str, str]:
    """Return stored settings, which must be the page's controls or have a `further` name."""
    for name in stored:
        if name not in (*CONTROLS, *further):
            raise Unfit(
                Message('it has an unknown setting, "{name}"', name=checks.shown(_text(name)))
            )
    return {name: _text(value) for name, value in stored.items()}


def _cell(value: object) -> str:
    """Return a stored text of any length."""
    if not isinstance(value, str):
        raise Unfit(DAMAGED)
    return value.encode().decode()  # JSON can hold half a character, which a page cannot.


def _text(value: object) -> str:
    """Return a stored text that a control could have held."""
    if len(text := _cell(value)) > LONGEST_VALUE:
        raise Unfit(DAMAGED)
    return text


def _name(value: object) -> str:
    """Return a stored name with its accents joined to their letters. Its safety is not checked."""
    return composed(_text(value))
