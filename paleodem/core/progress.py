"""A progress bar on standard error, for a person who watches a run that has proved long."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Protocol

from paleodem.core.language import CONSOLE_LANGUAGE, Message
from paleodem.core.streams import write_line

DELAY_SECONDS = 2.0
# If set, this function receives the label and the share done, and no bar is drawn.
LISTENER = ContextVar[Callable[[Message, float], None] | None]("listener", default=None)
_ANNOUNCER = ContextVar[Callable[[Message], None] | None]("announcer", default=None)


class Progress(Protocol):
    """A function that a long computation calls to report how far it has got."""

    def __call__(self, done: float, /) -> None:
        """Report that the share `done`, from 0 to 1, of the work now planned is finished."""


def announce(news: Message) -> None:
    """Show a message at once to the user who is waiting for the computation under way.

    Nothing is shown outside a `progress_bar` that has a label.
    """
    if announcer := _ANNOUNCER.get():
        announcer(news)


@contextmanager
def progress_bar(label: Message | None) -> Iterator[Progress]:
    """Yield the function to which a computation reports its progress, shown under `label`.

    Progress goes to the `LISTENER` if one is set, or else to a bar in a terminal or a notebook.
    With no label, nothing is shown.
    """
    listener = LISTENER.get()
    current_label = label

    def tell(done: float) -> None:
        if listener and current_label:
            listener(current_label, done)

    def relabel(news: Message) -> None:
        nonlocal current_label
        current_label = news
        tell(0)

    announcer = relabel if listener else _write
    token = _ANNOUNCER.set(None if label is None else announcer)
    try:
        if label and not listener and _watched():
            yield from _bar(label)
        else:
            yield tell
    finally:
        _ANNOUNCER.reset(token)


def _write(news: Message) -> None:
    over_the_bar = "\r" if _watched() else ""
    write_line(over_the_bar + CONSOLE_LANGUAGE.get()(news), sys.stderr)


def _watched() -> bool:
    """Return whether a person can see standard error: in a terminal, or in a notebook."""
    # A notebook shows its standard error, though that is no terminal.
    return sys.stderr is not None and (sys.stderr.isatty() or "ipykernel" in sys.modules)


def _bar(label: Message) -> Iterator[Progress]:
    from tqdm import tqdm

    layout = CONSOLE_LANGUAGE.get()(label) + " {percentage:3.0f}% |{bar}| {elapsed}"
    with tqdm(
        total=1000, bar_format=layout, delay=DELAY_SECONDS, mininterval=0.5, miniters=0, leave=False
    ) as bar:

        def show(done: float) -> None:
            bar.update(int(1000 * done) - bar.n)

        yield show
