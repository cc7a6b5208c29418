"""The handbook's own examples and printed results, and why some of ours differ from them.

Each function returns the tables that set its results beside ours: none, if the data are not those
of the handbook.
"""

from dataclasses import replace

import numpy as np

import legacy_methods as legacy
from paleodem.core.arrays import Floats
from paleodem.core.language import Message
from paleodem.display.table import Table
from paleodem_app.lesson.cemetery import Cemetery, published

# Section 12.2.5.1.
IBFP_START = np.array([0.10191, 0.23279, 0.26755, 0.22668, 0.1361, 0.03497])
# The frequencies of table 12.8, as section 12.2.4.5 rounds them, in thousandths.
_ROUNDED_FREQUENCIES = [
    [780, 482, 464, 260, 157, 106, 73],
    [55, 157, 124, 100, 29, 60, 73],
    [55, 133, 155, 140, 86, 167, 73],
    [46, 24, 113, 130, 186, 167, 158],
    [28, 72, 62, 110, 100, 182, 116],
    [28, 60, 62, 120, 271, 197, 174],
    [8, 72, 20, 140, 171, 121, 333],
]
TWO_BY_TWO = Cemetery(
    Message("The handbook's theoretical example 1"),
    np.array([3.0, 2]),
    np.array([[40.0, 10], [20, 30]]),
    ("1", "2"),
    ("1", "2"),
)
_PRINTED, _HERE = Message("printed"), Message("computed here")


def has_data_of(cemetery: Cemetery, example: Cemetery) -> bool:
    """Return whether a cemetery has the counts and the reference table of one of the examples."""
    same_site = np.array_equal(cemetery.counts, example.counts)
    return same_site and np.array_equal(cemetery.table, example.table)


def _beside(
    cemetery: Cemetery, section: str, printed: list[float], ours: Floats, why: Message | None = None
) -> Table:
    title = Message("Beside the handbook, section {section}: the shares of deaths", section=section)
    table = cemetery.by_class(title, [(_PRINTED, np.array(printed)), (_HERE, ours)])
    return replace(table, note=why)


def on_pfp(cemetery: Cemetery, ours: Floats) -> list[Table]:
    """Return the printed probability vectors for Loisy, beside ours."""
    if not has_data_of(cemetery, published("loisy")):
        return []
    return [_beside(cemetery, "12.1.3.1", [0.244, 0.225, 0.222, 0.142, 0.132, 0.035], ours)]


def on_columns(cemetery: Cemetery, ours: Floats) -> list[Table]:
    """Return the printed solution of the mixture for Loisy, beside ours."""
    if not has_data_of(cemetery, published("loisy")):
        return []
    why = Message(
        "We work from the counts. Rounding the frequencies to three decimals, as table 12.7 does, "
        "moves the shares by about as much, and is the likely cause."
    )
    return [_beside(cemetery, "12.2.4.5", [0.219, 0.119, 0.380, 0.197, 0.040, 0.045], ours, why)]


def on_two_classes(cemetery: Cemetery, ours: Floats) -> list[Table]:
    """Return the printed solution of the first theoretical example, beside ours."""
    if not has_data_of(cemetery, TWO_BY_TWO):
        return []
    why = Message(
        "The second number is a misprint, since shares sum to 1. Section 12.2.4.5 has it right."
    )
    return [_beside(cemetery, "12.2.3", [0.84, 1.16], ours, why)]


def on_ialk(cemetery: Cemetery, ours: Floats) -> list[Table]:
    """Return the printed limit of IALK for Loisy, beside ours."""
    if not has_data_of(cemetery, published("loisy")):
        return []
    printed = [0.220, 0.117, 0.332, 0.196, 0.040, 0.045]
    why = Message(
        "The third number is a misprint: the printed shares sum to {total:.2f}.", total=sum(printed)
    )
    return [_beside(cemetery, "12.2.5.1", printed, ours, why)]


def on_ibfp(cemetery: Cemetery, fits: dict[int, legacy.Fit]) -> list[Table]:
    """Return the printed IBFP for Loisy, beside ours. `fits[k]` has the threshold 10 ** -k."""
    if not has_data_of(cemetery, published("loisy")):
        return []
    why = Message(
        "These are for the usual threshold. At the tightest, the handbook counts 5587 iterations "
        "and we count {steps}. The gap would be explained if it counts the start as one.",
        steps=fits[10].iterations,
    )
    printed = [0.212, 0.155, 0.332, 0.201, 0.061, 0.039]
    return [_beside(cemetery, "12.2.5.1", printed, fits[5].probabilities, why)]


def on_inverse(cemetery: Cemetery, ours: Floats) -> list[Table]:
    """Return the table of the shares by inversion, printed and ours; none but for Maubuisson."""
    if not has_data_of(cemetery, published("maubuisson")):
        return []
    printed = [0.091, -0.505, -5.018, 11.560, 1.709, -3.387, -3.450]
    rounded = legacy.inverse(cemetery.counts, _ROUNDED_FREQUENCIES).probabilities
    why = Message(
        "The handbook inverts frequencies rounded to three decimals. From those we find its "
        "numbers again, within {gap:.3f}. That a rounding moves a share by {moved:.1f} is the very "
        "failure that this step shows.",
        gap=np.abs(rounded - printed).max(),
        moved=np.abs(rounded - ours).max(),
    )
    return [_beside(cemetery, "12.2.4.5", printed, ours, why)]


def on_bayes(cemetery: Cemetery, ours: Floats) -> list[Table]:
    """Return the printed posterior means for Maubuisson (table 13.11), beside ours."""
    nuns = published("maubuisson")
    same_prior = np.array_equal(cemetery.prior.parameters, nuns.prior.parameters)
    if not (has_data_of(cemetery, nuns) and same_prior):
        return []
    why = Message("Both are computed from random draws, so the last decimal may differ.")
    printed = [0.048, 0.067, 0.071, 0.135, 0.301, 0.219, 0.159]
    return [_beside(cemetery, "13.4", printed, ours, why)]
