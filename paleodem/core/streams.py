"""Writing to a stream whose reader may have left, or whose disk may be full."""

import errno
import os
from typing import TextIO

from paleodem.core.errors import InputError

# Windows reports a closed pipe as an invalid argument.
_CLOSED = (errno.EPIPE, errno.EINVAL)
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_streams_cut_short: list[TextIO] = []


def is_disk_full(error: OSError) -> bool:
    """Return whether a write failed for lack of room: a full disk, a quota or a limit on size."""
    return error.errno in _NO_ROOM


def write_line(text: str, stream: TextIO | None) -> None:
    """Write a line now. If the pipe is closed or the disk is full, drop it and all later lines.

    The run goes on, since its files are still wanted. `check_written` reports the full disk.
    """
    if stream is None:
        return
    try:
        print(text, file=stream, flush=True)
    except OSError as error:
        if is_disk_full(error):
            _streams_cut_short.append(stream)
        elif error.errno not in _CLOSED:
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def forget_failures() -> None:
    """Make `check_written` ignore the text that was dropped so far, before a new run."""
    _streams_cut_short.clear()


def check_written() -> None:
    """Raise InputError if a full disk has made `write_line` drop some text."""
    if _streams_cut_short:
        raise InputError(
            "The printed text is incomplete: the disk to which it was redirected is full. Free "
            "some space, or redirect it to another disk, and run again."
        )
