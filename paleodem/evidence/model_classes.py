"""The default age classes under fitted references, and warnings about ill-suited classes."""

from collections.abc import Iterator, Sequence

import numpy as np

from paleodem.core.arrays import Floats
from paleodem.core.errors import DataWarning
from paleodem.core.language import Advice
from paleodem.data.ages import USUAL_ADULT_LIMITS, USUAL_YOUNG_LIMITS
from paleodem.data.spans import YEARS_OF_GRACE, Span
from paleodem.evidence.references import Fitted


def usual_limits(models: Sequence[Fitted], first: float) -> Floats:
    """Return default class limits: `first`, then every tenth year that some reference reaches.

    The step is 5 years or 1 where that gives too few classes. From birth, the usual limits of the
    young are added. The result is empty where the references cover too few years.
    """
    last = int(min(USUAL_ADULT_LIMITS[-1], max(model.last_limit for model in models)))
    young = [] if first else [age for age in USUAL_YOUNG_LIMITS[1:] if age <= last]
    for width in (10, 5, 1):
        regular = [age for age in range(0, last + 1, width) if age >= first + width / 2]
        later = np.union1d(young, regular)
        if len(later) > 1:
            return np.append(first, later)
    return np.zeros(0)


def warnings(spans: Sequence[Span], limits: Floats) -> Iterator[DataWarning]:
    """Yield a warning for each way in which class limits misfit the ages that references saw."""
    youngest, oldest = np.floor([np.min(spans), np.max(spans)])
    if limits[0] > min(span.youngest for span in spans) + YEARS_OF_GRACE:
        yield DataWarning(
            "`ages` starts at {first:g}, so every skeleton is taken to be at least that old. If "
            "some may be younger, start at {youngest:g}, as the reference does.",
            first=limits[0],
            youngest=youngest,
        )
    if limits[0] < (least := min(span.least_age for span in spans)):
        yield DataWarning(
            "The reference has nobody under {youngest:g}, and cannot age a child. Every skeleton "
            "is taken to be at least {least:.0f}, so the classes before that say nothing. {advice}",
            advice=Advice(
                "Count the children by their teeth, or with `age_range`.",
                "Count the children by their teeth, or write their ages in a column and give it "
                "the role “age” in the codebook.",
            ),
            youngest=youngest,
            least=least,
        ).voiding()
    if limits[-1] > max(span.oldest for span in spans):
        yield DataWarning(
            "The reference has ages from {youngest:g} to {oldest:g} only. Beyond them the model "
            "guesses, so the classes there are unreliable. Keep `ages` within that range.",
            youngest=youngest,
            oldest=oldest,
        )
