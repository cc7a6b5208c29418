"""The tidy CSV files of a comparison, a bootstrap or a study: its estimates and its measures."""

from collections.abc import Callable
from typing import TYPE_CHECKING, TypeAlias

from paleodem.display.delivery import Delivery
from paleodem.display.table import frame_as_csv

if TYPE_CHECKING:
    import pandas as pd

_FrameMaker: TypeAlias = "Callable[[], pd.DataFrame]"


def names(stem: str) -> tuple[str, str]:
    """Return the names of the file of estimates and of the file of measures."""
    return f"{stem}-estimations.csv", f"{stem}-mesures.csv"


def add(
    outputs: Delivery, stem: str, estimates: _FrameMaker, measures: "_FrameMaker | None" = None
) -> None:
    """Add the tidy files to a run's outputs. Their rows are made only if it writes files."""
    if not outputs.writes_files:
        return
    for name, make_frame in zip(names(stem), (estimates, measures), strict=True):
        if make_frame:
            outputs.add_file(name, frame_as_csv(make_frame(), outputs.language))
