"""Write a set of files so that nothing of the user's is lost, even by a failure."""

import contextlib
import os
import re
import secrets
import time
import zipfile
from collections.abc import Iterable, Mapping
from datetime import datetime
from pathlib import Path

from paleodem.core import cleanup
from paleodem.core.errors import InputError
from paleodem.core.language import ForTypists, Message
from paleodem.core.streams import is_disk_full
from paleodem.reading.files import workbooks
from paleodem.reading.files.text import portable, was_read

WORKBOOK = "estimation.xlsx"
WORKBOOK_DATE = datetime(2000, 1, 1)
_TEMPORARY = re.compile(r"\.paleodem-[0-9a-f]{16}\.tmp")
# A younger one may belong to a run that is still writing.
_STALE_SECONDS = 600


def check(folder: Path, names: Iterable[str] = (), are_workbooks: bool = False) -> None:
    """Raise InputError if `folder` cannot be written to, or a named file cannot be replaced.

    A file cannot be replaced if it is an input, is locked, or is a user's workbook, unless
    the new files `are_workbooks` too and the caller has checked that nothing would be lost.
    Call this once the inputs are read, so that a run fails before it computes rather than after.
    """
    absolute = folder.absolute()
    nearest = next(
        (path for path in (absolute, *absolute.parents) if os.path.lexists(path)), folder
    )
    probe = _temporary_path(nearest)
    try:
        # Only trying tells: permissions do not, on Windows or on a read-only disk.
        with cleanup.afterwards(lambda: _remove([probe])):
            probe.touch(exist_ok=False)
    except (OSError, ValueError) as error:
        if isinstance(error, OSError) and is_disk_full(error):
            raise InputError(_cannot_write(folder, error)) from None
        raise InputError(
            '"{folder}" is not a folder that can be written to. Choose another with `out`, or in '
            "the name of the file.",
            folder=folder,
        ) from None
    for name in names:
        _check_replaceable(folder / portable(name), are_workbooks)


def save(folder: Path, contents: Mapping[str, bytes]) -> Message:
    """Write files in `folder` from their `contents` by name, and return a message saying so."""
    replace_files(folder, contents)
    return Message(
        "Saved in {folder}: {names}.", folder=folder.absolute(), names=", ".join(contents)
    )


def replace_files(folder: Path, contents: Mapping[str, bytes]) -> None:
    """Write files in `folder` from their `contents` by name, keeping the old ones on a failure.

    Every file is written under a temporary name, and only then are they renamed, in order.
    """
    temporaries = {folder / portable(name): _temporary_path(folder) for name in contents}
    path = folder
    check(folder, contents, all(map(workbooks.is_workbook, contents.values())))
    # First, since they may be what fills the disk.
    _remove_stale_temporaries(folder)
    try:
        with cleanup.afterwards(lambda: _remove(temporaries.values())):
            folder.mkdir(parents=True, exist_ok=True)
            for name, content in contents.items():
                path = folder / portable(name)
                with temporaries[path].open("xb") as file:
                    file.write(content)
                    file.flush()
                    os.fsync(file.fileno())
            for path, temporary in temporaries.items():
                temporary.replace(path)
    except OSError as error:
        raise InputError(_cannot_write(path, error)) from None


def _remove(paths: Iterable[Path]) -> None:
    for path in paths:
        with contextlib.suppress(OSError):
            path.unlink()


def _temporary_path(folder: Path) -> Path:
    return folder / f".paleodem-{secrets.token_hex(8)}.tmp"


def _remove_stale_temporaries(folder: Path) -> None:
    """Remove from `folder` the temporary files that runs left when they were killed outright."""
    for path in folder.glob(".paleodem-*.tmp"):
        with contextlib.suppress(OSError):
            if (
                _TEMPORARY.fullmatch(path.name)
                and time.time() - path.stat().st_mtime > _STALE_SECONDS
            ):
                path.unlink()


def _check_replaceable(path: Path, is_workbook: bool) -> None:
    """Raise InputError if a file is one of the inputs, is locked, or is a user's workbook."""
    if was_read(path):
        raise InputError(
            'Writing "{path}" would replace a file that was read. Choose another name, or another '
            "folder with `out`.",
            path=path,
        )
    try:
        # On Windows, a file that is open in another program cannot be replaced.
        with path.open("r+b") as file:
            first_bytes = file.read(4)
    except FileNotFoundError:
        first_bytes = b""
    except OSError as error:
        raise InputError(_cannot_write(path, error)) from None
    if path.name == WORKBOOK:
        if first_bytes and not _is_our_workbook(path):
            raise InputError(
                '"{path}" was made or edited in a spreadsheet, and would be replaced. Rename it, '
                "or choose another folder with `out`.",
                path=path,
            )
    elif is_workbook:
        return
    elif workbooks.is_workbook(first_bytes) or path.suffix.lower() in workbooks.SUFFIXES:
        raise InputError(
            '"{path}" names a workbook, and text would be written there. Choose a name that ends '
            "in .txt.",
            path=path,
        )


def _is_our_workbook(path: Path) -> bool:
    """Return whether a workbook is as paleodem wrote it.

    Ours bear one fixed date, which a spreadsheet replaces when it saves them.
    """
    with contextlib.suppress(zipfile.BadZipFile, KeyError, OSError), zipfile.ZipFile(path) as book:
        stamp = f">{WORKBOOK_DATE.isoformat()}Z</dcterms:modified>"
        return stamp.encode() in book.read("docProps/core.xml")
    return False


def _cannot_write(path: Path, error: OSError) -> Message:
    """Return the message for a failed write to `path`, with its cause and its remedy."""
    if is_disk_full(error):
        return Message(
            '"{path}" cannot be written: the disk is full. Free some space, and run again. No file '
            "was damaged. {elsewhere}",
            path=path,
            elsewhere=ForTypists("You may also choose a folder on another disk."),
        )
    return Message(
        '"{path}" cannot be written ({cause}). Close it if it is open in another program, or '
        "choose another folder with `out`.",
        path=path,
        cause=error.strerror,
    )
