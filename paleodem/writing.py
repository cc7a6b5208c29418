"""Write a set of files so that nothing of the user's is lost, even by a failure."""

import contextlib
import errno
import os
import re
import secrets
import sys
import time
import zipfile
from collections.abc import Iterable, Mapping
from datetime import datetime
from pathlib import Path

from paleodem.core import cleanup
from paleodem.core.errors import InputError
from paleodem.core.language import ForTypists, Message
from paleodem.reading.files import workbooks
from paleodem.reading.files.text import portable, was_read

WORKBOOK = "estimation.xlsx"
# These are replaced only if nobody has edited them. The last two are the lesson's.
_OUR_WORKBOOKS = (WORKBOOK, "exercises.xlsx", "exercices.xlsx")
WORKBOOK_DATE = datetime(2000, 1, 1)
_TEMPORARY = re.compile(r"\.paleodem-[0-9a-f]{16}\.tmp")
# A younger one may belong to a run that is still writing.
_STALE_SECONDS = 600
# The longest path of a file that Windows takes, unless long paths are turned on.
_LONGEST_ON_WINDOWS = 259
# Python gives these codes of Windows as a refusal of access, or as a missing file.
_ERRNO_BY_WINERROR = {
    19: errno.EROFS,  # ERROR_WRITE_PROTECT
    21: errno.ENOENT,  # ERROR_NOT_READY
    32: errno.EBUSY,  # ERROR_SHARING_VIOLATION
    33: errno.EBUSY,  # ERROR_LOCK_VIOLATION
    206: errno.ENAMETOOLONG,  # ERROR_FILENAME_EXCED_RANGE
}

_ELSEWHERE = Message("Choose another folder with `out`, or in the name of the file.")
_OTHER_DISK = ForTypists("You may also choose a folder on another disk.")
_IS_OPEN = Message("it is open in another program. Close it there, and run again.")
_NOT_ALLOWED = Message(
    "you have no permission to write there, or the disk is protected. {advice}", advice=_ELSEWHERE
)
_BAD_NAME = Message(
    "its name has a character that this disk does not allow. Choose a name made of letters, digits "
    "and hyphens."
)
_CAUSE_BY_ERRNO = {
    errno.ENOSPC: Message(
        "the disk is full. Free some space, and run again. No file was damaged. {advice}",
        advice=_OTHER_DISK,
    ),
    errno.EDQUOT: Message(
        "the space allowed to you on this disk (your quota) is used up. Remove some of your files, "
        "and run again. No file was damaged. {advice}",
        advice=_OTHER_DISK,
    ),
    errno.EFBIG: Message(
        "it would be larger than the system allows for one file. No file was damaged. {advice}",
        advice=_ELSEWHERE,
    ),
    errno.EROFS: Message("the disk is read-only. {advice}", advice=_ELSEWHERE),
    errno.EACCES: _NOT_ALLOWED,
    errno.EPERM: _NOT_ALLOWED,
    errno.EBUSY: _IS_OPEN,
    errno.ETXTBSY: _IS_OPEN,
    errno.ENAMETOOLONG: Message(
        "its name, or its whole path, is too long. Choose a shorter name, or a folder that lies "
        "less deep."
    ),
    errno.EINVAL: _BAD_NAME,
    errno.EILSEQ: _BAD_NAME,
    errno.ENOENT: Message(
        "the folder cannot be found. If that is on a removable disk or on the network, connect it "
        "again. {advice}",
        advice=_OTHER_DISK,
    ),
}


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
        raise InputError(_cannot_write(folder, error, is_folder=True)) from None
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
    except (OSError, ValueError) as error:
        raise InputError(_cannot_write(path, error, is_folder=path == folder)) from None


def _remove(paths: Iterable[Path]) -> None:
    for path in paths:
        with contextlib.suppress(OSError, ValueError):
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
    except (OSError, ValueError) as error:
        raise InputError(_cannot_write(path, error)) from None
    if path.name in _OUR_WORKBOOKS:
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


def _cannot_write(path: Path, error: OSError | ValueError, is_folder: bool = False) -> Message:
    """Return the message for a failed write to a file or a folder, with its cause and remedy."""
    # A ValueError comes from a name that Python cannot even pass to the system.
    cause = _cause(path, error, is_folder) if isinstance(error, OSError) else _BAD_NAME
    if is_folder:
        return Message('Nothing can be written in "{path}": {cause}', path=path, cause=cause)
    return Message('"{path}" cannot be written: {cause}', path=path, cause=cause)


def _cause(path: Path, error: OSError, is_folder: bool) -> Message:
    """Return why a write failed, and what to do.

    One code stands for several causes, above all on Windows, so the path is looked at too.
    """
    code = _ERRNO_BY_WINERROR.get(getattr(error, "winerror", 0), error.errno or 0)
    # Unlike those of Path, the tests of os.path say no to a name that is too long.
    is_file, is_directory = os.path.isfile, os.path.isdir
    folders = [path, *path.parents] if is_folder else path.parents
    if in_the_way := next(filter(is_file, folders), None):
        return Message(
            '"{name}" is a file, not a folder. {advice}', name=in_the_way, advice=_ELSEWHERE
        )
    if code in (errno.EISDIR, errno.EACCES) and not is_folder and is_directory(path):
        return Message("a folder has that name. Rename that folder, or choose another name.")
    if code == errno.EACCES and is_file(path):
        if not os.access(path, os.R_OK | os.W_OK):
            return Message(
                "the file is read-only, or belongs to someone else. Allow changes in its "
                "properties, or choose another name."
            )
        # Windows refuses an open file just as it does one that the user has no right to change.
        return Message(
            "it is probably open in another program. Close it there, and run again. If it is not "
            "open, you have no permission to change it: choose another name."
        )
    if code in (errno.ENOENT, errno.EINVAL) and _is_too_long_for_windows(error.filename or path):
        code = errno.ENAMETOOLONG
    return _CAUSE_BY_ERRNO.get(code) or Message(
        'the system answered "{answer}". {advice}',
        answer=error.strerror or error,
        advice=_ELSEWHERE,
    )


def _is_too_long_for_windows(path: str | Path) -> bool:
    """Return whether this is Windows, and a path is one that it would report as missing."""
    return sys.platform == "win32" and len(str(Path(path).absolute())) > _LONGEST_ON_WINDOWS
