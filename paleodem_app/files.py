"""Write a set of files so that a failure leaves the earlier ones whole."""

import contextlib
import os
import secrets
from collections.abc import Mapping
from pathlib import Path

from paleodem.errors import InputError
from paleodem.language import Message
from paleodem.reading.text import portable


def utf8(text: str) -> bytes:
    """File names in it may be escaped bytes, under an ASCII locale."""
    return text.encode("utf-8", "surrogateescape").decode("utf-8", "replace").encode("utf-8")


def check_folder(folder: Path) -> None:
    """Fail now, rather than after the computation. Creates nothing."""
    absolute = folder.absolute()
    nearest = next((path for path in (absolute, *absolute.parents) if os.path.lexists(path)), None)
    if nearest is None or not nearest.is_dir() or not os.access(nearest, os.W_OK):
        raise InputError(
            '`out`: "{folder}" is not a folder that can be written to. Choose another.',
            folder=folder,
        )


def save(folder: Path, contents: Mapping[str, bytes]) -> Message:
    """Write the files, and say where they are."""
    replace_files(folder, contents)
    return Message(
        "Saved in {folder}: {names}.", folder=folder.absolute(), names=", ".join(contents)
    )


def replace_files(folder: Path, contents: Mapping[str, bytes]) -> None:
    """Write every file under a temporary name, and only then rename them, in order."""
    staged: dict[Path, Path] = {}
    path = folder
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, content in contents.items():
            path = folder / portable(name)
            _check_replaceable(path)
            staged[path] = folder / f".paleodem-{secrets.token_hex(8)}.tmp"
            with staged[path].open("xb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
        for path, temporary in staged.items():
            temporary.replace(path)
    except OSError as error:
        raise InputError(_cannot_write(path, error)) from None
    finally:
        for temporary in staged.values():
            with contextlib.suppress(OSError):
                temporary.unlink()


def _check_replaceable(path: Path) -> None:
    """On Windows a file open in a viewer cannot be replaced. Find out before any other is."""
    if path.exists():
        path.open("ab").close()


def _cannot_write(path: Path, error: OSError) -> Message:
    return Message(
        '"{path}" cannot be written ({cause}). Close it if it is open in another program, or '
        "choose another folder with `out`.",
        path=path,
        cause=error.strerror,
    )
