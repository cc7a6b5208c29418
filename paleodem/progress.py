"""A progress bar on standard error, which appears only once a run has proved long."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from paleodem.sampling.model import Progress

DELAY_SECONDS = 2.0


@contextmanager
def progress_bar(wanted: bool) -> Iterator[Progress]:
    if not wanted or sys.stderr is None:
        yield lambda done: None
        return
    from tqdm import tqdm

    # No words, so it needs no translation.
    layout = "{percentage:3.0f}% |{bar}| {elapsed}"
    with tqdm(
        total=1000, bar_format=layout, delay=DELAY_SECONDS, mininterval=0.5, miniters=0, leave=False
    ) as bar:

        def show(done: float) -> None:
            bar.update(int(1000 * done) - bar.n)

        yield show
