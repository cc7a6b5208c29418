"""The life table of a stationary population with the site's ages at death."""

import numpy as np

from paleodem.core.arrays import Floats
from paleodem.data.ages import AgeClasses
from paleodem.priors import standard
from paleodem.sampling.sample import Sample


def usual_open_years(ages: Floats) -> float:
    """The life expectancy at the last limit under the pre-industrial standard, where it applies."""
    if ages[0] >= standard.YOUNGEST_ADULT and ages[-1] <= standard.OLDEST_LIMIT:
        return standard.expectancy(ages[-1])
    return float(ages[-1] - ages[-2]) / 2


def open_years_of(classes: AgeClasses) -> float:
    ages = classes.limits()
    if classes.lifelong and ages[0] < standard.YOUNGEST_ADULT:
        adult = min(max(ages[-1], standard.YOUNGEST_ADULT), standard.OLDEST_LIMIT)
        return float(max(0, adult - ages[-1]) + standard.expectancy(adult))
    return usual_open_years(ages) if classes.end is None else float(classes.end - ages[-1]) / 2


def ages_at_death(ages: Floats, open_years: float) -> Floats:
    """The mean age of those who die in each class."""
    return np.asarray(ages + np.append(np.diff(ages) / 2, open_years))


def class_ages(classes: AgeClasses, open_years: float | None) -> Floats:
    """`ages_at_death`, with the usual years in the open class unless they are given."""
    return ages_at_death(
        classes.limits(), open_years_of(classes) if open_years is None else open_years
    )


def mean_age(classes: AgeClasses, shares: Sample, open_years: float | None) -> Sample:
    return Sample(class_ages(classes, open_years)[None] @ shares.values, shares.weights)


def columns(ages: Floats, shares: Sample, open_years: float) -> list[Sample]:
    """Deaths, survivors, the probability of death and the life expectancy, for each draw."""
    at_death = ages_at_death(ages, open_years)
    # The floor stands for draws in which nobody reaches a class: whoever did would die in it.
    deaths = Sample(shares.values + 1e-300 * np.logspace(0, -7, len(ages))[:, None], shares.weights)
    alive = deaths.tail_sums().values
    mean_age = Sample(deaths.values * at_death[:, None]).tail_sums().values / alive
    found = (shares.values, alive, deaths.values / alive, mean_age - ages[:, None])
    return [Sample(values, shares.weights) for values in found]
