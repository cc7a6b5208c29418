"""What a worker does: run a command, or only read its data, inside one folder."""

import contextlib
import importlib
import io
import time
import traceback
import warnings
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from paleodem.core.child_program import Parent
from paleodem.core.errors import InputError, PaleodemWarning
from paleodem.core.language import CONSOLE_LANGUAGE, Language, Message
from paleodem.core.progress import LISTENER
from paleodem.core.streams import is_disk_full
from paleodem.reading import bundled
from paleodem.reading.files import text
from paleodem.reading.files.sources import parsing_once
from paleodem.settings.table import in_words
from paleodem_app.web import file_preview, preview, questions
from paleodem_app.web.commands import Command, write_every_file
from paleodem_app.web.uploads_folder import NO_ROOM

LOOK, READ, RUN = "look", "read", "run"
_SECONDS_BETWEEN_STEPS = 0.1
_SLOW_IMPORTS = "matplotlib.figure matplotlib.backends.backend_svg scipy.optimize jinja2 xlsxwriter"


@dataclass(frozen=True)
class Task:
    """A piece of work that the page asks of a worker.

    `goal` is LOOK (show the `files`), READ (check the data too), RUN, or the name of a download.
    `kind` names the command, `options` holds its settings, and `language` is the page's code.
    `files` names each file by what a codebook calls it, such as "site 2". For a download, `source`
    is the folder in which the estimate was made.
    """

    goal: str
    kind: str
    options: dict[str, Any]
    language: str
    files: dict[str, str] = field(default_factory=dict)
    source: Path | None = None


class Step(NamedTuple):
    """A report on a running task: what it is doing, and the share that is done, from 0 to 1."""

    label: str
    progress: float


@dataclass(frozen=True)
class Outcome:
    """The result of a task: the `question` that stopped it, if any, and the data as `seen`."""

    question: questions.Question | None = None
    seen: preview.Preview = field(default_factory=preview.Preview)


def serve(server: Parent) -> None:
    """Perform the tasks that the server sends to this worker, replying with steps and outcomes."""
    for module in _SLOW_IMPORTS.split():
        importlib.import_module(module)
    warnings.simplefilter("ignore", PaleodemWarning)
    last_step_time = 0.0

    def send_step(label: Message, done: float) -> None:
        nonlocal last_step_time
        if time.monotonic() > last_step_time + _SECONDS_BETWEEN_STEPS:
            last_step_time = time.monotonic()
            server.send(Step(CONSOLE_LANGUAGE.get()(label), done))

    LISTENER.set(send_step)
    # A folder that has gone ends the worker, and the page says that the computation stopped.
    with contextlib.suppress(OSError):
        while True:
            server.send(perform(*server.receive()))


def perform(task: Task, folder: Path) -> Outcome:
    """Do a task inside `folder`, which holds its files. Any failure comes back as a question."""
    language = in_words(task.language)
    seen = preview.Preview()
    CONSOLE_LANGUAGE.set(language)
    with (
        contextlib.chdir(folder),
        text.confined(folder, bundled.FOLDER, bundled.CANDIDATE_FOLDER),
        text.noting_reads(),
        parsing_once(),
        contextlib.redirect_stdout(io.StringIO()),
        contextlib.redirect_stderr(io.StringIO()),
    ):
        try:
            _do(task, (task.source or folder).with_suffix(".estimate"), seen, language)
        except InputError as error:
            return Outcome(questions.from_error(error, language), seen)
        except Exception as error:  # The page must outlive a fault of ours, and show it.
            if isinstance(error, OSError) and is_disk_full(error):
                return Outcome(questions.Question(language(NO_ROOM)), seen)
            fault = Message(
                "paleodem met a fault of its own. Please send this to its developers: {trace}",
                trace=traceback.format_exc(limit=-3),
            )
            return Outcome(questions.Question(language(fault)), seen)
    return Outcome(None, seen)


def _do(task: Task, estimate_file: Path, seen: preview.Preview, language: Language) -> None:
    """Read, run or write what a task asks. `estimate_file` keeps a run's analysis for downloads."""
    if task.goal in (LOOK, READ):
        seen.files = {name: file_preview.look(source) for name, source in task.files.items()}
    if task.goal == READ:
        preview.read(seen, Command.of(task.kind, task.options), language)
    elif task.goal == RUN:
        Command.of(task.kind, task.options).run(language, estimate_file)
    elif task.goal == "results":
        Command.of(task.kind, task.options).write_results(language, estimate_file)
    elif task.goal == "figures":
        write_every_file(language, estimate_file)
