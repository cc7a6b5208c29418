"""The one way out of the command, the scripts and the page, when they are told to stop.

On Ctrl-C, SIGTERM, SIGHUP or Ctrl-Break, `end_now` kills the child processes, removes the temporary
files, writes one line and exits. It raises no exception, because an import, a callback from C or
the server's loop would swallow one, or turn it into a traceback.

This module imports nothing of ours, so that it can act while the library is still being imported.
"""

import inspect
import os
import signal
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

_STOP_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
_IMPORT_MACHINERY = ("importlib", "_frozen_importlib", "runpy")
_MOST_SECONDS_TO_END = 20


@dataclass
class Ending:
    """What `end_now` does.

    It calls `clean_up`, writes `line`, and exits with `status`. If that is None, the status is
    128 plus the number of the signal, as in a shell.
    """

    # Until the settings are read, the user's language is unknown.
    line: str = "Interrupted. / Calcul interrompu."
    status: int | None = None
    clean_up: Callable[[], None] = lambda: None


planned = Ending()
_under_way = threading.Lock()


def take_over_signals() -> None:
    """Make the signals that stop a program call `end_now`, if this process is our own program."""
    if not _is_imported_by_the_program():
        return
    for name in _STOP_SIGNALS:
        number = getattr(signal, name, None)
        # One that is ignored, as under `nohup`, or that a script handles itself, stays so.
        if number and signal.getsignal(number) in (signal.SIG_DFL, signal.default_int_handler):
            end_on(number)


def end_on(signal_number: int) -> None:
    """Make a signal call `end_now`, whatever it did before."""
    signal.signal(signal_number, lambda received, _: end_now(received))


def end_now(signal_number: int = signal.SIGINT) -> None:
    """Clean up, write one line and exit the process, as the module's `planned` Ending says.

    It may be called from any thread. A second call meanwhile does nothing.
    """
    if not _under_way.acquire(blocking=False):
        return
    status = 128 + signal_number if planned.status is None else planned.status
    try:
        # A disk or a pipe that does not answer must not make the program impossible to stop.
        threading.Timer(_MOST_SECONDS_TO_END, os._exit, [status]).start()
        planned.clean_up()
        # For what a user's script has printed. The signal may have come in the midst of a write.
        with suppress(Exception):
            sys.stdout.flush()
        with open(2, "w", errors="replace", closefd=False) as standard_error:
            # A terminal's last line holds "^C", or the progress bar.
            start = "\n" if standard_error.isatty() else ""
            standard_error.write(f"{start}{planned.line}\n")
    finally:
        os._exit(status)


def _is_imported_by_the_program() -> bool:
    """Return whether only `import` lines, from the top of the main program, have led here.

    That holds for the command, and for the scripts and users' copies of them. It does not in a
    notebook, an editor's console or a test runner, which must survive Ctrl-C.
    """
    if hasattr(sys, "ps1") or sys.flags.interactive:
        return False
    if threading.current_thread() is not threading.main_thread():
        return False
    frame = inspect.currentframe()
    while frame:
        module = frame.f_globals.get("__name__", "")
        is_importing = frame.f_code.co_name == "<module>" or module.startswith(_IMPORT_MACHINERY)
        if module != __name__ and not is_importing:
            return False
        frame = frame.f_back
    return True
