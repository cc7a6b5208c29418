"""Child processes that never outlive their parent, and that write nothing when it is interrupted.

A child talks to its parent through two pipes. The system closes them however the parent ends, and
the child then ends too. The pools of `multiprocessing` and `loky` do not: their workers survive a
parent that is killed, and need a further process, which complains of leaked semaphores.
"""

import atexit
import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from paleodem.core import child_program, cleanup
from paleodem.core.child_program import Parent, read_message, write_message

_PACKAGES_FOLDER = Path(__file__).parents[2]
_SECONDS_TO_DIE = 5


class Child:
    """A new Python process, which calls `serve(parent)` with a `Parent` and then ends.

    `serve` must be a function that can be imported. `environment` adds to this process's variables.
    """

    def __init__(
        self, serve: Callable[[Parent], None], environment: Mapping[str, str] | None = None
    ) -> None:
        # Ctrl-C goes to every process of a terminal. Only the parent should answer it.
        isolation: dict[str, Any]
        if sys.platform == "win32":
            isolation = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
        else:
            isolation = {"start_new_session": True}
        self._process = subprocess.Popen(
            [sys.executable, "-P", child_program.__file__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            # Windows cannot remove a folder in which a process stands.
            cwd=_PACKAGES_FOLDER,
            env={**os.environ, **(environment or {})},
            **isolation,
        )
        cleanup.register(self.kill)
        atexit.register(self.close)
        assert self._process.stdin
        assert self._process.stdout
        self._outgoing, self._incoming = self._process.stdin, self._process.stdout
        # Absolute, so that nothing is imported from a folder of uploads that the child enters.
        self.send([str(Path(entry).absolute()) for entry in (*sys.path, str(_PACKAGES_FOLDER))])
        self.send(serve)

    @property
    def is_alive(self) -> bool:
        """Whether the process is still running."""
        return self._process.poll() is None

    def send(self, message: object) -> None:
        """Send an object to the child. Raise OSError if the child has ended."""
        write_message(self._outgoing, message)

    def receive(self) -> Any:
        """Wait for the next object that the child sends. Raise EOFError if the child ends first."""
        return pickle.loads(read_message(self._incoming))

    def kill(self) -> None:
        """End the process at once. Any thread may call this, and so may a signal handler."""
        self._process.kill()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(_SECONDS_TO_DIE)

    def close(self) -> None:
        """End the process at once, and release its pipes."""
        self.kill()
        for pipe in (self._outgoing, self._incoming):
            with suppress(OSError):
                pipe.close()
        cleanup.unregister(self.kill)
        atexit.unregister(self.close)
