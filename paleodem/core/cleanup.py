"""The list of what a run must undo before it ends: its child processes and its temporary files.

A signal ends the command and the scripts on the spot, so no `finally` block runs. They call
`run_all` instead (see `paleodem_app.ending`). The library only keeps the list.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

_actions: list[Callable[[], None]] = []


def register(action: Callable[[], None]) -> None:
    """Add an action to those that `run_all` calls. Calling it twice must do no harm."""
    _actions.append(action)


def unregister(action: Callable[[], None]) -> None:
    """Take an action off the list of those that `run_all` calls, if it is there."""
    with suppress(ValueError):
        _actions.remove(action)


@contextmanager
def afterwards(action: Callable[[], None]) -> Iterator[None]:
    """Call `action` when the block ends, or when a signal ends the program inside the block."""
    register(action)
    try:
        yield
    finally:
        action()
        unregister(action)


def run_all() -> None:
    """Call every registered action, the latest first, even if some of them fail."""
    while _actions:
        with suppress(Exception):
            _actions.pop()()
