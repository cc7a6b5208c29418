"""Read the files that the TA3 program saves (.ta3), alone or in a zip archive, as a list.

Each holds one skeleton, in JSON. The format is that of assets/js/app.js in the program's source
(rer145/ta3), whose assets/db/db.json names the traits and numbers their scores:

    {"traits": [{"section": "pubic", "trait": "sup_apexL", "score": "2"}, ...],
     "properties": {"case_number": "...", "designation": "...", ...}}
"""

import io
import json
import re
import zipfile
from dataclasses import replace
from pathlib import PurePosixPath

from paleodem.core import checks
from paleodem.core.errors import DataWarning, InputError
from paleodem.core.language import Message
from paleodem.reading.files import other_kinds, text
from paleodem.reading.files.grid import FRAME, Grid, NoSuchTable, Origin, Row
from paleodem.reading.files.workbooks.content import written

_OPENING = re.compile(r'\s*\{\s*"(?:traits"\s*:\s*\[|properties"\s*:\s*\{)')
# The program's name for a trait, where the reference data have another.
_RENAMED = {"cervical_candlewax": "cerv_candlewax"}
# The program saves 1 both for "flat", which is 1 in the reference data, and for "ossified", 2.
_SPINOUS_PROCESS = "L1_spinous_process"
# The ending of entries that count the vertebrae or the ribs observed, and are no traits.
_COUNT_OF_BONES = "_scorable"


def are_in(data: bytes) -> bool:
    """Return whether a file is a case of TA3, whatever its name, or an archive that holds some."""
    is_case = _OPENING.match(text.decoded(data[:1000]))
    return bool(is_case) or any(map(other_kinds.is_ta3_case, other_kinds.members(data)))


def as_grid(data: bytes, origin: Origin) -> Grid:
    """Return the grid of the cases in a file: a row each, with a column for each trait scored."""
    if other_kinds.members(data):
        files, warnings = _unpacked(data, origin)
        cases = [
            _case(content, name, Message('{where}, "{path}"', where=origin.where, path=name))
            for name, content in files
        ]
    else:
        cases, warnings = [_case(data, origin.name, origin.where)], []
    names = list(dict.fromkeys(name for case in cases for name in case))
    if len(names) == 1:
        raise NoSuchTable(
            Message(
                "{where}: this TA3 file is blank. Score some traits in TA3, save it, and give it "
                "again.",
                where=origin.where,
            )
        )
    if unclear := [case for case in cases if case.get(_SPINOUS_PROCESS) == "1"]:
        for case in unclear:
            case[_SPINOUS_PROCESS] = "1/2"
        warnings.append(
            DataWarning(
                '{where}: TA3 may save the same score for a "flat" and an "ossified" {trait}, so '
                "that score was read as either, for: {names}.",
                where=origin.where,
                trait=_SPINOUS_PROCESS,
                names=checks.shown(", ".join(case["id"] for case in unclear)),
            )
        )
    rows = [Row(rank, [case.get(name, "") for name in names]) for rank, case in enumerate(cases, 1)]
    return Grid(replace(origin, warnings=tuple(warnings)), [Row(0, names), *rows], FRAME)


def _unpacked(data: bytes, origin: Origin) -> tuple[list[tuple[str, bytes]], list[DataWarning]]:
    """Return the name and content of each .ta3 file in an archive, and a warning of any others."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    members = sorted(archive.infolist(), key=lambda member: member.filename)
    cases = [member for member in members if other_kinds.is_ta3_case(member.filename)]
    if sum(member.file_size for member in cases) > text.MAX_FILE_BYTES:
        raise InputError(
            "{where}: once extracted, the .ta3 files of this archive exceed the limit of {limit} "
            "MB. Compress only those of the site, as the TA3 program saved them.",
            where=origin.where,
            limit=text.MAX_FILE_BYTES // 2**20,
        )
    try:
        files = [(member.filename, archive.read(member)) for member in cases]
    except Exception:  # A damaged archive fails in as many ways as it has methods of compression.
        raise InputError(
            "{where}: this archive is damaged or locked. Compress the .ta3 files again, without a "
            "password.",
            where=origin.where,
        ) from None
    others = [
        member.filename
        for member in members
        if not (member.is_dir() or other_kinds.is_ta3_case(member.filename))
        and not other_kinds.is_hidden(member.filename)
    ]
    if not others:
        return files, []
    warning = DataWarning(
        "{where}: these files do not end in .ta3, and were not read: {names}.",
        where=origin.where,
        names=checks.shown(", ".join(others)),
    )
    return files, [warning]


def _case(data: bytes, file_name: str, where: Message) -> dict[str, str]:
    """Return the cells of one skeleton by heading: its "id", then its score on each trait.

    The identifier is its case number and its designation or, without either, its file's name.
    """
    try:
        saved = json.loads(text.decoded(data))
        details = saved["properties"]
        name = " ".join(details.get(key) or "" for key in ("case_number", "designation"))
        case = {"id": written(name) or PurePosixPath(file_name).stem}
        for entry in saved["traits"]:
            trait, score = written(entry["trait"]), written(entry["score"])
            if trait.endswith(_COUNT_OF_BONES):
                continue
            if case.setdefault(_RENAMED.get(trait, trait), score) != score:
                raise ValueError
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
        raise InputError(
            "{where}: this is not one case as TA3 saves it. Open it in TA3, and save it again. To "
            "give several skeletons, put their .ta3 files in one zip archive.",
            where=where,
        ) from None
    if any(map(str.isdecimal, case)):
        raise InputError(
            "{where}: an early version of TA3 saved this file, which numbers its traits instead of "
            "naming them. Copy its scores into the blank scoring sheet of TA3, and give that.",
            where=where,
        )
    return case
