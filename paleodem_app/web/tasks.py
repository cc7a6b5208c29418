"""What a worker does: run a command, or only read its data, inside one folder."""

import contextlib
import importlib
import io
import signal
import sys
import time
import traceback
import warnings
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from paleodem.core.errors import InputError, PaleodemWarning
from paleodem.core.language import CONSOLE_LANGUAGE, Message
from paleodem.core.progress import LISTENER
from paleodem.reading import bundled
from paleodem.reading.files import text
from paleodem.settings.table import in_words
from paleodem_app.web import preview, questions
from paleodem_app.web.commands import Command

LOOK, READ, RUN = "look", "read", "run"
_SECONDS_BETWEEN_STEPS = 0.1
_SLOW_IMPORTS = "matplotlib.figure matplotlib.backends.backend_svg scipy.optimize jinja2 xlsxwriter"


@dataclass(frozen=True)
class Task:
    """`goal` is to look at the `files`, to read them too, to run, or else a download."""

    goal: str
    kind: str
    options: dict[str, Any]
    language: str
    files: dict[str, str] = field(default_factory=dict)
    # Where the estimate that a download comes from was made.
    source: Path | None = None


class Step(NamedTuple):
    label: str
    progress: float


@dataclass(frozen=True)
class Outcome:
    question: questions.Question | None = None
    seen: preview.Preview | None = None


def serve(connection: Any) -> None:
    """Until the server goes."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # Nothing may be imported from a folder of uploads.
    sys.path[:] = [str(Path(entry).absolute()) for entry in sys.path]
    for module in _SLOW_IMPORTS.split():
        importlib.import_module(module)
    warnings.simplefilter("ignore", PaleodemWarning)
    last = 0.0

    def tell(label: Message, done: float) -> None:
        nonlocal last
        if time.monotonic() > last + _SECONDS_BETWEEN_STEPS:
            last = time.monotonic()
            connection.send(Step(CONSOLE_LANGUAGE.get()(label), done))

    LISTENER.set(tell)
    with contextlib.suppress(EOFError, OSError):
        while True:
            connection.send(perform(*connection.recv()))


def perform(task: Task, folder: Path) -> Outcome:
    language, seen = in_words(task.language), preview.Preview()
    CONSOLE_LANGUAGE.set(language)
    with (
        contextlib.chdir(folder),
        text.confined(folder, bundled.FOLDER, bundled.CANDIDATE_FOLDER),
        text.noting_reads(),
        contextlib.redirect_stdout(io.StringIO()),
        contextlib.redirect_stderr(io.StringIO()),
    ):
        try:
            if task.goal in (LOOK, READ):
                sheets = preview.look(seen, task.files)
            if task.goal == LOOK:
                return Outcome(None, seen)
            command = Command.of(task.kind, task.options)
            kept = (task.source or folder).with_suffix(".estimate")
            if task.goal == READ:
                preview.read(seen, command, sheets, language)
            elif task.goal == RUN:
                command.run(language, kept)
            else:
                command.download(task.goal, language, kept)
        except InputError as error:
            return Outcome(
                questions.of(error, language, folder, task.files.get("versus", "")), seen
            )
        except Exception:  # The page must outlive a fault of ours, and show it.
            fault = Message(
                "paleodem met a fault of its own. Please send this to its developers: {trace}",
                trace=traceback.format_exc(limit=-3),
            )
            return Outcome(questions.Question(language(fault)), seen)
    return Outcome(None, seen)
