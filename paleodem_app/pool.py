"""The processes that share the replicates of `simulate` and `validate`. They end with the run."""

import os
import pickle
import queue
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

import joblib
from joblib.parallel import ParallelBackendBase

from paleodem.core.second_core import Helper


class HelperPool(ParallelBackendBase):  # type: ignore[misc]
    """A backend for `joblib.Parallel` whose workers cannot outlive the command, as joblib's can.

    Its methods are those that joblib asks of a backend.
    """

    supports_retrieve_callback = True

    def effective_n_jobs(self, n_jobs: int | None) -> int:
        """Return the number of processes, where `n_jobs` is -1 for one a core and None for one."""
        return int(joblib.cpu_count()) if n_jobs == -1 else n_jobs or 1

    def configure(self, n_jobs: int = 1, parallel: object = None, **_: object) -> int:
        """Prepare the pool's processes, which start with their first task. Return their number."""
        self.parallel = parallel
        count = self.effective_n_jobs(n_jobs)
        threads_each = str(max(1, joblib.cpu_count() // count))
        limits = {name: os.environ.get(name, threads_each) for name in self.MAX_NUM_THREADS_VARS}
        self._helpers = [Helper(limits) for _ in range(count)]
        self._idle = queue.SimpleQueue[Helper]()
        for helper in self._helpers:
            self._idle.put(helper)
        self._threads = ThreadPoolExecutor(count)
        self._is_terminated = False
        return count

    def submit(self, func: Callable[[], Any], callback: Callable[[Future[Any]], None]) -> object:
        """Start a task in the first free process, and pass its future to `callback` once done."""
        future = self._threads.submit(self._run, func)
        future.add_done_callback(callback)
        return future

    # Its name before joblib 1.5.
    apply_async = submit

    def retrieve_result_callback(self, out: Future[Any]) -> Any:
        """Return the result of a finished task, or raise its error."""
        return out.result()

    def terminate(self) -> None:
        """End the pool's processes, and drop the tasks that are left."""
        self._is_terminated = True
        self._threads.shutdown(wait=False, cancel_futures=True)
        for helper in self._helpers:
            helper.close()

    def _run(self, task: Callable[[], Any]) -> Any:
        """Return the result of a task, from a free process or, if that fails, from this one."""
        helper = self._idle.get()
        try:
            return helper.call(pickle.dumps(joblib.wrap_non_picklable_objects(task, False)))
        except ChildProcessError:
            if self._is_terminated:
                raise
            return task()
        finally:
            self._idle.put(helper)
