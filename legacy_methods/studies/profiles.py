"""The true age structures on which methods are tried."""

import numpy as np

from legacy_methods.solvers.tables import shares
from paleodem.core import checks
from paleodem.core.arrays import Floats
from paleodem.core.errors import InputError
from paleodem.core.language import Message, setting
from paleodem.data.reference import Reference
from paleodem.priors import standard
from paleodem.reading import bundled

PROFILES = {
    "as-is": Message("ages as they are"),
    "young": Message("young site"),
    "old": Message("old site"),
    "standard": Message("pre-industrial standard"),
    "battle": Message("battlefield"),
    "nuns": Message("nuns"),
    "bimodal": Message("young and old"),
}
# These need no class limits. All three are near to uniform, and so flatter a vague prior.
USUAL_PROFILES = ("as-is", "young", "old")

_DECADES = np.arange(30.0, 81, 10)
_END_OF_DECADES = 100


def chosen(profiles: object) -> list[str]:
    """Return the names of the age profiles asked for, checked, with "all" spelt out."""
    names = checks.items([profiles] if isinstance(profiles, str) else profiles, setting("profiles"))
    if names == ["all"]:
        return list(PROFILES)
    return list(dict.fromkeys(checks.choice(name, setting("profiles"), PROFILES) for name in names))


def structure(name: str, table: Reference) -> Floats:
    """Return the true share of deaths in each class of `table`, under the named age profile."""
    totals = table.counts.sum(axis=0)
    falling = shares(np.arange(len(totals), 0.0, -1))
    if name in USUAL_PROFILES:
        return {"as-is": shares(totals), "young": falling, "old": falling[::-1]}[name]
    limits = table.limits()
    if not (standard.YOUNGEST_ADULT <= limits[0] < _DECADES[0] and limits[-1] < _END_OF_DECADES):
        raise InputError(
            'The profile "{name}" is of adults: its classes must start between 15 and 29 years, '
            "and the last before 100. Change `ages` or `profiles`.",
            name=name,
        )
    by_decade = {
        "standard": standard.WOMEN.shares,
        "battle": [0.55, 0.27, 0.10, 0.04, 0.02, 0.01, 0.01],
        "nuns": bundled.sites()["maubuisson"].recorded_shares,
        "bimodal": [0.30, 0.10, 0.04, 0.04, 0.08, 0.20, 0.24],
    }[name]
    cumulative_by_decade = np.append(0, np.cumsum(shares(np.asarray(by_decade))))
    cumulative_at_limits = np.interp(
        limits, [limits[0], *_DECADES, _END_OF_DECADES], cumulative_by_decade
    )
    return np.asarray(np.diff(cumulative_at_limits, append=1))
