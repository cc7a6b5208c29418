"""Run a function in a background process if there is a second core, and otherwise in this one."""

import multiprocessing
import os
import pickle
import threading
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from contextlib import suppress
from functools import cache
from typing import Any, Generic, TypeVar

from paleodem.core.child_program import Parent
from paleodem.core.children import Child

_Result = TypeVar("_Result")
_IDLE_SECONDS = 300
# On Windows, Ctrl-C is only noticed between two waits.
_SECONDS_PER_WAIT = 0.1


def started(work: Callable[[], _Result]) -> Callable[[], _Result]:
    """Start `work` on the second core, and return a function that waits for its result.

    Without a second core, or if its process fails, that function does the work itself. `work` must
    be picklable, and the function returned is picklable too.
    """
    from joblib import cpu_count

    # A daemon is a worker of the user's own pool, which already keeps the cores busy.
    if cpu_count() < 2 or multiprocessing.current_process().daemon:
        return work
    return _Pending(work)


def wake() -> None:
    """Start the second core's process ahead of need, since its imports take most of a second."""
    started(int)


class Helper:
    """A child process that calls pickled functions, one at a time. It starts when it is needed.

    `environment` holds further variables for the process. A thread holds `turn` while it uses it.
    """

    def __init__(self, environment: Mapping[str, str] | None = None) -> None:
        self._environment = environment
        self.turn = threading.RLock()
        self._child: Child | None = None

    def call(self, pickled_work: bytes) -> Any:
        """Return the result of a pickled function. Raise ChildProcessError if it gives none."""
        with self.turn:
            try:
                if self._child is None or not self._child.is_alive:
                    self.close()
                    self._child = Child(_serve, self._environment)
                self._child.send(pickled_work)
                return self._child.receive()
            except (OSError, EOFError) as error:
                self.close()
                raise ChildProcessError from error

    def close(self) -> None:
        """End the helper's process, even in the middle of its work."""
        if self._child:
            self._child.close()


class _Pending(Generic[_Result]):
    """Work that is under way on the second core. Calling it returns the result.

    A pickled copy keeps the result if that has come, and otherwise does the work when called.
    """

    def __init__(self, work: Callable[[], _Result]) -> None:
        self._work = work
        # Empty until the result has come, since None may be a result.
        self._results: list[_Result] = []
        self._claim = Future[None]()
        # Copied now, since the caller goes on.
        pickled_work = pickle.dumps(work, pickle.HIGHEST_PROTOCOL)
        self._thread: threading.Thread | None = threading.Thread(
            target=self._fetch, args=[_helper_of(os.getpid()), pickled_work], daemon=True
        )
        self._thread.start()

    def __call__(self) -> _Result:
        while self._thread and self._thread.is_alive():
            self._thread.join(_SECONDS_PER_WAIT)
            # The helper is still on other work, perhaps of a run that a notebook's user stopped.
            if self._claim.cancel():
                break
        return self._results[0] if self._results else self._work()

    def __getstate__(self) -> dict[str, object]:
        return {"_work": self._work, "_results": self._results.copy(), "_thread": None}

    def _fetch(self, helper: Helper, pickled_work: bytes) -> None:
        """Get the work's result from the helper, unless the caller has taken the work back."""
        with helper.turn, suppress(ChildProcessError):
            if self._claim.set_running_or_notify_cancel():
                self._results.append(helper.call(pickled_work))


@cache
def _helper_of(process_id: int) -> Helper:
    """Return the one helper of a process. A forked process must not share its parent's."""
    return Helper()


def _serve(parent: Parent) -> None:
    """Call the functions that the parent sends, until one fails or none has come for a while."""
    # The parent then does that work itself, and so raises the error where it belongs.
    with suppress(Exception):
        while True:
            parent.send(pickle.loads(parent.receive(_IDLE_SECONDS))())
