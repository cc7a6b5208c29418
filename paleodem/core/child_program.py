"""The program that a `children.Child` runs, and the form of the messages in its pipes.

It imports nothing of ours, so that it watches over its parent before the library's slow imports.
"""

import os
import pickle
import queue
import sys
import threading
from contextlib import suppress
from typing import IO, Any

_LENGTH_BYTES = 8


class Parent:
    """The parent process, as its child sees it. The child ends as soon as the parent has gone."""

    def __init__(self) -> None:
        # The pipes leave the standard streams. Otherwise a `print` would garble the messages, and
        # on Windows numpy's import would hang while a thread reads the standard input.
        incoming = os.fdopen(os.dup(0), "rb")
        self._outgoing = os.fdopen(os.dup(1), "wb")
        nowhere = os.open(os.devnull, os.O_RDWR)
        os.dup2(nowhere, 0)
        os.dup2(nowhere, 1)
        self._inbox = queue.SimpleQueue[bytes]()
        threading.Thread(target=self._listen, args=[incoming], daemon=True).start()

    def send(self, message: object) -> None:
        """Send an object to the parent."""
        try:
            write_message(self._outgoing, message)
        except OSError:
            os._exit(0)

    def receive(self, seconds: float | None = None) -> Any:
        """Wait for the parent's next object. Raise `queue.Empty` if none comes within `seconds`."""
        return pickle.loads(self._inbox.get(timeout=seconds))

    def _listen(self, incoming: IO[bytes]) -> None:
        """Queue the parent's messages, and end this process when their pipe closes."""
        with suppress(EOFError, OSError):
            while True:
                self._inbox.put(read_message(incoming))
        os._exit(0)


def write_message(pipe: IO[bytes], message: object) -> None:
    """Write an object to a pipe, as its length and its pickle. Raise OSError if that is closed."""
    pickled = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
    try:
        pipe.write(len(pickled).to_bytes(_LENGTH_BYTES))
        pipe.write(pickled)
        pipe.flush()
    except ValueError:  # Another thread has closed our end.
        raise BrokenPipeError from None


def read_message(pipe: IO[bytes]) -> bytes:
    """Return the pickle of the next object in a pipe. Raise EOFError if the pipe closes first."""
    with suppress(ValueError):  # Another thread has closed our end.
        length = int.from_bytes(pipe.read(_LENGTH_BYTES))
        if length and len(pickled := pipe.read(length)) == length:
            return pickled
    raise EOFError


if __name__ == "__main__":
    parent = Parent()
    sys.path[:] = parent.receive()
    serve = parent.receive()
    serve(parent)
