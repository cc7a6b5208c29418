"""Processes that read and compute for the page. One can be stopped without harm to the rest."""

import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

from paleodem.core.children import Child
from paleodem_app.web import tasks

_MOST_IDLE = 2


class Workers:
    """The page's worker processes.

    One is always kept ready, with its imports done, so that a click does not wait for them.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._idle = [Child(tasks.serve)]
        self._busy: set[Child] = set()
        self._is_closed = False

    def take(self) -> Child:
        """Return an idle worker, or else a new one. It is the caller's until it is given back."""
        with self._lock:
            worker = self._idle.pop() if self._idle else Child(tasks.serve)
            self._busy.add(worker)
            return worker

    def give_back(self, worker: Child, is_reusable: bool) -> None:
        """Keep a worker for later tasks, or end it if it is not reusable or enough are idle."""
        with self._lock:
            self._busy.discard(worker)
            if is_reusable and len(self._idle) < _MOST_IDLE and not self._is_closed:
                self._idle.append(worker)
                return
            worker.close()
            if not self._idle and not self._is_closed:
                self._idle.append(Child(tasks.serve))

    def close(self) -> None:
        """End every worker, idle or busy."""
        with self._lock:
            self._is_closed = True
            for worker in (*self._idle, *self._busy):
                worker.close()


class Job:
    """A task that a worker is running in `folder`, or has run.

    `label` and `progress` (0 to 1) tell how far it has come. Once `done` is set, `outcome` is a
    `tasks.Outcome`, or None if the job was cancelled or its process died.
    """

    def __init__(self, workers: Workers, task: tasks.Task, folder: Path) -> None:
        self.task = task
        self.folder = folder
        self.label = ""
        self.progress = 0.0
        self.outcome: Any = None
        self.cancelled = False
        self.done = threading.Event()
        self._lock = threading.Lock()
        self._worker: Child | None = workers.take()
        threading.Thread(target=self._follow, args=[workers, self._worker], daemon=True).start()

    def _follow(self, workers: Workers, worker: Child) -> None:
        """Send the task to its worker, note the progress and the outcome, and free the worker."""
        with suppress(EOFError, OSError):
            worker.send((self.task, self.folder))
            while isinstance(reply := worker.receive(), tasks.Step):
                self.label, self.progress = reply
            self.outcome = reply
        with self._lock:
            self._worker = None
        workers.give_back(worker, is_reusable=self.outcome is not None and not self.cancelled)
        self.done.set()

    def cancel(self) -> None:
        """Kill the job's worker, whose own children then end too, and wait until it is done."""
        with self._lock:
            if self._worker:
                self.cancelled = True
                self._worker.kill()
        self.done.wait()
