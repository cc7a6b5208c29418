"""Tidy results: one row for each estimate or measure, under headings that no language changes."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from paleodem.core.arrays import Floats

if TYPE_CHECKING:
    import pandas as pd

ESTIMATES = ("case", "replicate", "method", "class", "truth", "estimate", "lower", "upper")
# The replicate that stands for the data as they are. Resamples and simulations count from 1.
AS_OBSERVED = 0


class Estimates(NamedTuple):
    """One method's estimates in one case. `shares`, `lower` and `upper` are (replicate, class).

    `truth` has a share for each class. It is None if unknown, as is an interval that is lacking.
    """

    case: str
    method: str
    truth: Floats | None
    shares: Floats
    lower: Floats | None = None
    upper: Floats | None = None


class Measure(NamedTuple):
    """One measure of a method's accuracy. `age_class` is empty if it concerns all the classes."""

    case: str
    method: str
    age_class: str
    measure: str
    value: float
    mc_error: float


def estimates_frame(
    parts: Sequence[Estimates], classes: Sequence[str], first_replicate: int
) -> "pd.DataFrame":
    """Return a row for each case, replicate, method and class, sorted in that order."""
    import pandas as pd

    by_case: dict[str, list[pd.DataFrame]] = {}
    for part in parts:
        count = len(part.shares)
        # The sum of published shares has rounding noise, as in 0.17099999999999999.
        truth = None if part.truth is None else part.truth.round(15)
        numbers = (truth, part.shares, part.lower, part.upper)
        columns = (
            part.case,
            np.arange(first_replicate, first_replicate + count).repeat(len(classes)),
            part.method,
            list(classes) * count,
            *(
                np.broadcast_to(np.nan if values is None else values, part.shares.shape).ravel()
                for values in numbers
            ),
        )
        frame = pd.DataFrame(dict(zip(ESTIMATES, columns, strict=True)))
        by_case.setdefault(part.case, []).append(frame)
    cases = (
        pd.concat(frames).sort_values("replicate", kind="stable") for frames in by_case.values()
    )
    return pd.concat(cases, ignore_index=True)


def measures_frame(measures: Iterable[Measure]) -> "pd.DataFrame":
    """Return a row for each measure, under case, method, class, measure, value and mc_error."""
    import pandas as pd

    frame = pd.DataFrame(list(measures), columns=list(Measure._fields))
    return frame.rename(columns={"age_class": "class"})
