"""The interpretation of missing deaths in a register, given when the search for burials stopped.

A "blank" is a person with no recorded death, who either outlived the search or was lost from sight.

A death is found with one probability up to the end of the search, and with a smaller one after it.
For someone last seen alive at t, with S the chance of surviving to a date, a blank then has the
probability

    (1 - found before) (S(t) - S(end)) + (1 - found after) S(end).

Fitting this with and without an end tells whether the search stopped. Fitting it with and without
losses before the end tells whether every blank can be a survivor.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paleodem.core import checks, labels
from paleodem.core.arrays import Floats
from paleodem.core.errors import DataWarning, InputError, Remedy
from paleodem.core.language import Message, setting
from paleodem.registers import sampling
from paleodem.registers.dates import FIRST_YEAR, LAST_YEAR
from paleodem.registers.likelihood import Likelihood, TruncatedLikelihood
from paleodem.registers.parameters import PRIOR_A, PRIOR_B, PRIOR_C, Priors, natural
from paleodem.registers.register import ADULT, DOUBTFUL_AGE, Register

NO_STOP = "none"
_WORDS_FOR_NO_STOP = (NO_STOP, "no", "non", "aucun", "aucune")
# Gains in log-likelihood. Where the search did not stop, an end at the last burial gains about a
# standard exponential, which passes 5 once in 150. Where nobody was lost, allowing for losses
# gains half a chi-squared half of the time, which passes 2.7 once in 100.
_EVIDENCE_OF_A_STOP, _EVIDENCE_OF_LOSSES = 5, 2.7
# A stop that fewer people outlive could be a mere flaw of the law at the oldest ages.
_LEAST_SHARE_SURVIVING = 0.02
# After a stop, deaths are found at most this often, relative to before.
_MOST_FOUND_AFTER_A_STOP = 0.2
_YEARS_COMPARED = 5
_MOST_PEOPLE_FITTED = 10_000


@dataclass(frozen=True)
class FollowUp:
    """A register whose missing deaths are interpreted by when the search for burials stopped.

    Attributes
    ----------
    register
        With the bounds of death that the estimate uses.
    until
        The last year searched; `NO_STOP` if the user said that the search never stopped; None if
        the user said nothing.
    end
        The decimal year at which the search stopped, or infinity.
    has_losses
        Whether some people with no recorded death were lost from sight before the search stopped.
    """

    register: Register
    until: int | str | None = None
    end: float = math.inf
    has_losses: bool = False

    def likelihood(self, gamma: tuple[float, float]) -> Likelihood:
        """Return the register's likelihood, given the Gamma shape and scale of age at marriage."""
        if not self.has_losses:
            return Likelihood(self.register.spans(), gamma)
        # The lost cannot be told from the survivors, so only the deaths that were found speak.
        dead = self.register.part(np.isfinite(self.register.death_max))
        return TruncatedLikelihood(dead.spans(), self.end - dead.marriage, gamma)


def follow_up(register: Register, until: object, gamma: tuple[float, float]) -> FollowUp:
    """Return the register with its blank deaths interpreted, for burials searched `until` a year.

    If `until` is None and the burials seem to stop, raise an `InputError` that asks for it. `gamma`
    is the shape and the scale of the law of the age at marriage.
    """
    if np.isnan(register.death_max).all():
        raise InputError(
            "Nobody in the register is known to have died, so mortality cannot be estimated. Give "
            "death_max where it is known."
        )
    if until is None:
        if year := apparent_stop(register, gamma):
            raise _error_asking_until(register, year)
        return FollowUp(register)
    if labels.folded(str(until)) in _WORDS_FOR_NO_STOP:
        return FollowUp(register, NO_STOP)
    return _stopped(register, _checked_year(until, register), gamma)


def apparent_stop(
    register: Register, gamma: tuple[float, float], stated_end: float = math.inf
) -> int | None:
    """Return the year in which a register's burials seem to stop before `stated_end`, or None.

    `gamma` is the shape and the scale of the law of the age at marriage.
    """
    if not register.has_burials:
        return None
    years = [year for year in _possible_last_years(register) if year + 1 <= stated_end]
    if not years:
        return None
    blank = _blanks(register, min(years))
    if not blank.any():
        return None
    fits = {
        year: _fit_search(
            register, blank, _end_of_search(register, year), gamma, _MOST_FOUND_AFTER_A_STOP
        )
        for year in years
    }
    year = max(years, key=lambda year: fits[year].log_posterior)
    if fits[year].share_surviving < _LEAST_SHARE_SURVIVING:
        return None
    gain = fits[year].log_posterior - _fit_search(register, blank, stated_end, gamma).log_posterior
    return year if gain > _EVIDENCE_OF_A_STOP else None


def _error_asking_until(register: Register, year: int) -> InputError:
    return InputError(
        "The burials seem to stop in {year}: of the people with no death ({count} of {total}), "
        "many could still have been alive then. Ignoring that would make life expectancy too low. "
        'Give `until`: the last year in which burials were searched, or "none" if the search did '
        "not stop.",
        year=year,
        count=int(np.isnan(register.death_max).sum()),
        total=len(register),
    ).offering(
        Remedy(Message("Burials were searched until {year}", year=year), "until", str(year)),
        Remedy(Message("The search did not stop"), "until", NO_STOP),
    )


def _checked_year(until: object, register: Register) -> int:
    """Return `until` as a year, or raise an `InputError` if it cannot apply to this register."""
    try:
        year = checks.whole_number(until, setting("until"), FIRST_YEAR, LAST_YEAR)
    except InputError:
        raise InputError(
            '`until`: "{value}" is not a year. Give one such as 1790, or "none" if the search for '
            "burials did not stop.",
            value=checks.shown(until),
        ) from None
    if not register.has_burials:
        raise InputError(
            "`until` applies to a search for burials, but most deaths in this register are not "
            "dated to within a year. Leave it out. For someone known to be alive in {year}, write "
            '"AFT {year}" as the death.',
            year=year,
        )
    if not (register.death_max <= year + 1).any():
        raise InputError(
            "`until`: the register has no death in {year} or before. Check the year.", year=year
        )
    return year


def _stopped(register: Register, year: int, gamma: tuple[float, float]) -> FollowUp:
    """Return the register with its missing deaths bounded by a search that ended this year.

    `gamma` is the shape and the scale of the law of the age at marriage.
    """
    end = _end_of_search(register, year)
    # Of those who outlived the search, the first to die are the likeliest to be known of by chance.
    # To keep their deaths would shorten life, so everyone's record stops at the same date.
    censored = replace(
        register,
        death_min=np.minimum(register.death_min, end),
        death_max=np.where(register.death_max <= end, register.death_max, np.nan),
    )
    survives = np.isnan(censored.death_max) & (censored.marriage < end)
    survivors = replace(censored, death_min=np.where(survives, end, censored.death_min))
    has_losses = _has_losses(censored, _blanks(censored, year), end, gamma)
    warnings = _search_warnings(register, year, end, has_losses)
    if earlier := apparent_stop(censored, gamma, end):
        warnings.append(
            DataWarning(
                "The burials seem to stop in {earlier}, but `until` is {year}. If the search "
                "stopped in {earlier}, this life expectancy is wrong: correct the year.",
                earlier=earlier,
                year=year,
            )
        )
    used = replace(censored if has_losses else survivors, warnings=(*register.warnings, *warnings))
    return FollowUp(used, year, end, has_losses)


def _search_warnings(
    register: Register, year: int, end: float, has_losses: bool
) -> list[DataWarning]:
    """Return the warnings about a register whose search for burials ended in `year`."""
    warnings = []
    followed = register.marriage < end
    if later_deaths := int((followed & (register.death_max > end)).sum()):
        warnings.append(
            DataWarning(
                "Deaths dated after the search ended in {year}: {count}. These dates were not "
                "used, since the deaths of the other survivors are unknown. If the search went on, "
                "correct `until`.",
                year=year,
                count=later_deaths,
            )
        )
    if later_marriages := int((register.marriage > end).sum()):
        warnings.append(
            DataWarning(
                "People married after the search ended in {year}: {count}. They tell nothing of "
                "mortality.",
                year=year,
                count=later_marriages,
            )
        )
    if (register.death_max <= end).all():
        warnings.append(
            DataWarning(
                "Everyone has a death by {year}, so `until` changes nothing. If the people with no "
                "burial were left out of the file, put them back: without them life expectancy is "
                "too low.",
                year=year,
            )
        )
    if has_losses:
        warnings.append(
            DataWarning(
                "The people with no death are too many, or too old, to have all been alive in "
                "{year}: some left, or their burial was missed. So only the deaths that were found "
                "are used, allowing for the end of the search.",
                year=year,
            )
        )
    return warnings


def _end_of_search(register: Register, year: int) -> float:
    """Return the decimal year at which a search that ended in `year` is known to have stopped.

    It is the date of the last burial found in that year, or else the start of the year.
    """
    in_time = register.dated_deaths & (register.death_min < year + 1)
    return min(float(register.death_max[in_time].max(initial=year)), year + 1)


def _blanks(register: Register, year: int) -> NDArray[np.bool_]:
    """Return a mask of the people known neither to have died nor to have lived to `year`."""
    return np.isnan(register.death_max) & ~(register.death_min >= year)


def _possible_last_years(register: Register) -> list[int]:
    """Return the one or two years in which the search for burials may have stopped.

    They are the year of the last burial, and the late year after which burials fall most sharply.
    These differ where a few deaths are known from other sources.
    """
    burial_years = np.sort(register.death_min[register.dated_deaths].astype(int))
    late_years = np.unique(burial_years[len(burial_years) * 3 // 4 :])
    earlier, by_then, later = (
        np.searchsorted(burial_years, late_years + shift, side="right")
        for shift in (-_YEARS_COMPARED, 0, _YEARS_COMPARED)
    )
    falls = np.sqrt(by_then - earlier) - np.sqrt(later - by_then)
    return sorted({int(late_years[falls.argmax()]), int(late_years[-1])})


def _has_losses(
    register: Register, blank: NDArray[np.bool_], end: float, gamma: tuple[float, float]
) -> bool:
    """Return whether the people with no death are too many or too old to all outlive the search.

    `blank` marks these people, and `end` is the decimal year at which the search stopped.
    """
    if not blank.any():
        return False
    least_ages = ADULT + register.spans().y0 + end - register.marriage
    if (least_ages[blank] > DOUBTFUL_AGE).any():
        return True
    with_losses = _fit_search(register, blank, end, gamma)
    without_losses = _fit_search(register, blank, end, gamma, allow_losses=False)
    return with_losses.log_posterior - without_losses.log_posterior > _EVIDENCE_OF_LOSSES


class _SearchFit(NamedTuple):
    """The fit of a model of the search for burials.

    `share_surviving` is the expected share of the register's people who have no recorded death and
    were alive at the end of the search.
    """

    log_posterior: float
    share_surviving: float


def _fit_search(
    register: Register,
    blank: NDArray[np.bool_],
    end: float,
    gamma: tuple[float, float],
    most_found_after: float = 1,
    allow_losses: bool = True,
) -> _SearchFit:
    """Fit mortality and the chances of finding a death, for a search that stops at `end`.

    `blank` marks the people with no death. After the end, a death is found at most
    `most_found_after` times as often as before. Without `allow_losses`, every earlier one is found.
    """
    from scipy.optimize import minimize
    from scipy.special import expit

    if len(register) > _MOST_PEOPLE_FITTED:
        chosen = np.random.default_rng(0).permutation(len(register)) < _MOST_PEOPLE_FITTED
        register, blank = register.part(chosen), blank[chosen]
    count_before = int((register.death_max <= end).sum())
    count_after = int((~blank).sum()) - count_before
    blanks = register.part(blank)
    as_seen = Likelihood(register.spans(), gamma)
    # Nobody lives to see the end of a search that has none.
    reached = np.fmax(blanks.death_min, np.minimum(end, blanks.marriage + 200))
    outliving = Likelihood(replace(blanks, death_min=reached).spans(), gamma)
    # The usual priors, whatever the user's, so that a question depends on the data alone.
    priors = Priors.of(PRIOR_A, PRIOR_B, PRIOR_C)

    def evaluated(point: Floats) -> _SearchFit:
        """Return the log-posterior and the share surviving at a point of the optimiser.

        `point` holds the log Gompertz hazard at 65, b and c, in `sampling.UNITS`. Two logits
        follow: of the chance of finding a death before the end, and of the chance after it as a
        fraction of the most allowed.
        """
        working = point[:3] * sampling.UNITS
        theta = natural(working)
        found_before = expit(point[3]) if allow_losses else 1.0
        found_after = found_before * most_found_after * expit(point[4])
        log_seen = as_seen.by_person(theta)
        alive_at_end = np.exp(outliving.by_person(theta) - log_seen[blank])
        blank_chance = 1 - found_before + (found_before - found_after) * alive_at_end
        log_posterior = (
            sampling.log_prior(priors, working)
            + log_seen.sum()
            + count_before * np.log(found_before)
            + count_after * np.log(found_after)
            + np.log(np.maximum(blank_chance, 1e-300)).sum()
        )
        survivors = ((1 - found_after) * alive_at_end / blank_chance).sum()
        return _SearchFit(float(log_posterior), float(survivors / len(register)))

    def cost(point: Floats) -> float:
        value = evaluated(point).log_posterior
        return -value / len(register) if np.isfinite(value) else 1e10

    with np.errstate(all="ignore"):
        best = minimize(
            cost,
            [*sampling.START / sampling.UNITS, 1, 0],
            method="L-BFGS-B",
            bounds=[*(sampling.SEARCHED / sampling.UNITS[:, None]).tolist(), (-15, 15), (-15, 15)],
            options={"ftol": 1e-4 / len(register), "gtol": 1e-2 / len(register), "maxcor": 30},
        )
        return evaluated(best.x)
