"""Work handed to another process, where there is a core for it. The result is the same."""

import multiprocessing
import pickle
from collections.abc import Callable
from concurrent.futures import BrokenExecutor
from contextlib import suppress
from typing import TypeVar

_Result = TypeVar("_Result")
_IDLE_SECONDS = 300


def started(work: Callable[[], _Result]) -> Callable[[], _Result]:
    """What gives its result. Failing another process, that does the work."""
    import loky

    # The page's workers can be killed at any time, and so may have no children.
    if loky.cpu_count() < 2 or multiprocessing.current_process().daemon:
        return work
    try:
        # Copied now, since the caller goes on.
        helper = loky.get_reusable_executor(1, timeout=_IDLE_SECONDS)
        future = helper.submit(_done, pickle.dumps(work, pickle.HIGHEST_PROTOCOL))
    except (OSError, BrokenExecutor):
        return work

    def result() -> _Result:
        with suppress(BrokenExecutor):
            done: _Result = future.result()
            return done
        return work()

    return result


def wake() -> None:
    """Its start, and its import of this package, take most of a second."""
    started(int)


def _done(work: bytes) -> object:
    return pickle.loads(work)()
