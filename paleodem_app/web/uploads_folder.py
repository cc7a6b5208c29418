"""The temporary folder in which the page and `paleodem study` keep copies of the user's files."""

import os
import secrets
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from paleodem.core import cleanup
from paleodem.core.errors import InputError
from paleodem.core.language import Message
from paleodem.core.streams import is_disk_full

_PREFIX, _LOCK, _MARK = "paleodem-", "running.lock", "uploads-of-the-page"
NO_ROOM = Message(
    "The disk that holds this computer's temporary files is full. Free some space on it, and try "
    "again. Your own files are unchanged."
)


@contextmanager
def temporary_folder() -> Iterator[Path]:
    """Make a private folder, which is removed when the block ends or the program is stopped.

    Those that killed programs have left are removed first. Each folder holds a lock, which the
    system releases however its process ends, and so tells that the folder is stale.
    """
    from filelock import FileLock

    try:
        root = Path(tempfile.gettempdir()).resolve()
    except FileNotFoundError:  # Python could write in none of the usual places.
        raise InputError(NO_ROOM) from None
    _remove_stale_folders(root)
    folder = root / f"{_PREFIX}{secrets.token_hex(8)}"
    lock = FileLock(folder / _LOCK, thread_local=False)
    with ExitStack() as undo:
        undo.enter_context(cleanup.afterwards(lambda: _remove(folder)))
        undo.enter_context(cleanup.afterwards(lock.release))
        try:
            folder.mkdir(mode=0o700)
            lock.acquire()
            # Only once it is locked, or another program that starts now would remove it.
            (folder / _MARK).touch()
            yield folder
        except OSError as error:
            if not is_disk_full(error):
                raise
            raise InputError(NO_ROOM) from None


def _remove(folder: Path) -> None:
    """Remove a temporary folder. If a file in it resists, leave it marked for a later attempt."""
    with suppress(OSError):
        # Windows cannot remove a folder in which a process stands.
        if Path.cwd().is_relative_to(folder):
            os.chdir(folder.parent)
    shutil.rmtree(folder, ignore_errors=True)
    with suppress(OSError):  # As a rule, the folder has gone.
        (folder / _MARK).touch()


def _remove_stale_folders(root: Path) -> None:
    """Remove our temporary folders under `root` whose lock no running program holds."""
    from filelock import FileLock

    for folder in root.glob(f"{_PREFIX}*"):
        with suppress(OSError):  # A lock that is held raises one too.
            if not folder.is_symlink() and (folder / _MARK).is_file():
                with FileLock(folder / _LOCK, timeout=0):
                    pass
                _remove(folder)
