"""A site's deaths by band of age, from which every mean age and life table is computed."""

from dataclasses import dataclass, replace

import numpy as np

from paleodem.core.arrays import Floats, middles_of
from paleodem.data.age_ranges import END_OF_INFANCY, mean_ages_within
from paleodem.data.ages import AgeClasses
from paleodem.inference.problem import Problem
from paleodem.priors import standard
from paleodem.sampling.model import Run
from paleodem.sampling.sample import Sample


@dataclass(frozen=True, eq=False)
class Deaths:
    """A site's deaths in the bands of age that were estimated, which may be finer than its classes.

    Every mean age and life expectancy comes from these, so none depends on the classes shown.

    Attributes
    ----------
    limits, ages
        The lower limit of each band, and the mean age of those who die in it.
    shares
        Draws of the share of each band, as (band, draw).
    """

    limits: Floats
    ages: Floats
    shares: Sample

    @classmethod
    def of_adults(cls, problem: Problem, run: Run, open_years: float | None = None) -> "Deaths":
        """Return the deaths in the problem's bands, without the young of a whole cemetery.

        `open_years`, if given, are the mean years lived in the last class.
        """
        limits, ages = problem.bands.limits(), run.mean_ages
        if ages is None:
            ages = ages_at_death(limits, open_years_of(problem.bands))
        if open_years is not None:
            last_limit = problem.classes.limits()[-1]
            ages = np.where(limits >= last_limit, last_limit + open_years, ages)
        return cls(limits, ages, run.in_bands)

    def with_the_young(self, young_limits: Floats, run: Run) -> "Deaths":
        """Return these adult deaths preceded by the young's, whose bands start at these limits."""
        assert run.whole is not None
        assert run.young_ages is not None
        values = np.vstack([run.whole[:-1], run.whole[-1] * self.shares.values])
        return Deaths(
            np.append(young_limits, self.limits),
            np.append(run.young_ages, self.ages),
            replace(self.shares, values=values),
        )

    def from_age(self, age: float) -> "Deaths":
        """Return the deaths of those who reached this age, which is one of the limits."""
        kept = self.limits >= age
        if kept.all():
            return self
        values = self.shares.values[kept] + 1e-300
        shares = replace(self.shares, values=values / values.sum(axis=0))
        return Deaths(self.limits[kept], self.ages[kept], shares)

    def in_classes(self, limits: Floats) -> Sample:
        """Return draws of the shares of coarser classes, whose `limits` are among the bands'."""
        if len(limits) == len(self.limits):
            return self.shares
        return self.shares.added_up(np.searchsorted(self.limits, limits))

    def mean_age(self) -> Sample:
        """Return draws of the mean age at death."""
        return replace(self.shares, values=self.ages[None] @ self.shares.values)

    def years_lived_after(self, age: float) -> float:
        """Return the mean years lived beyond this limit by those who reach it."""
        later = self.limits >= age
        return float(np.average(self.ages[later], weights=self.shares.mean[later] + 1e-300) - age)


def usual_open_years(ages: Floats) -> float:
    """Return the mean years lived in the open last class, given the lower limits of the classes.

    That is the life expectancy of the pre-industrial standard where it applies, and otherwise half
    the width of the class before.
    """
    if ages[0] >= standard.YOUNGEST_ADULT and ages[-1] <= standard.OLDEST_LIMIT:
        return standard.expectancy(ages[-1])
    return float(ages[-1] - ages[-2]) / 2


def open_years_of(classes: AgeClasses) -> float:
    """Return the mean years lived in the last of these classes, be it open or closed."""
    ages = classes.limits()
    if classes.lifelong and ages[0] < standard.YOUNGEST_ADULT:
        adult = min(max(ages[-1], standard.YOUNGEST_ADULT), standard.OLDEST_LIMIT)
        return float(max(0, adult - ages[-1]) + standard.expectancy(adult))
    return usual_open_years(ages) if classes.end is None else float(classes.end - ages[-1]) / 2


def ages_at_death(ages: Floats, open_years: float) -> Floats:
    """Return the mean age at death in each class, given the lower limits `ages`.

    `open_years` are the mean years lived in the last class.
    """
    closed = middles_of(ages)
    # Classes by single years may be those of an animal, which has no such infancy.
    if ages[0] == 0 and END_OF_INFANCY in ages and np.diff(ages).max() > 1:
        closed = mean_ages_within(ages[:-1], ages[1:])
    return np.append(closed, ages[-1] + open_years)
