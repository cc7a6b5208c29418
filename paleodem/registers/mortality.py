"""Estimate a register's mortality, and present its posterior."""

from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from paleodem.core import checks
from paleodem.core.arrays import Floats, evenly_drawn
from paleodem.core.errors import (
    DataWarning,
    PaleodemWarning,
    PrecisionWarning,
    PriorWarning,
    emit,
)
from paleodem.core.language import Advice, Message, setting
from paleodem.core.progress import progress_bar
from paleodem.display.table import Column, Displayed, Table, Text, numeric
from paleodem.registers import burial_search, parameters, people, reading, sampling
from paleodem.registers.burial_search import FollowUp
from paleodem.registers.parameters import HENRY_MARRIAGE, PRIOR_A, PRIOR_B, PRIOR_C, Priors, law
from paleodem.registers.register import ADULT, DOUBTFUL_AGE, OLDEST
from paleodem.sampling.sample import Sample

if TYPE_CHECKING:
    import pandas as pd

QUANTITIES = ("a", "b", "c", "e15")
AGES = np.arange(ADULT, 101.0, 5)
_LEVELS = np.array([0.025, 0.975])
_FEW_DEATHS = 30


class Interval(NamedTuple):
    """A posterior mean and the ends of its 95% interval: numbers, or arrays of them."""

    mean: Any
    lower: Any
    upper: Any

    def columns(self, title: Message, number_format: str) -> list[Column]:
        """Return three columns of a table: the means, headed `title`, and the interval's ends."""
        headings: list[Text] = [title, "2.5%", "97.5%"]
        return [
            numeric(name, values, number_format)
            for name, values in zip(headings, self, strict=True)
        ]


def _interval(sample: Sample) -> Interval:
    return Interval(sample.mean, *sample.quantile(_LEVELS))


class Mortality(Displayed):
    """The posterior of a register's Gompertz-Makeham mortality, as `estimate` returns it.

    `a`, `b`, `c` and `e15`, the life expectancy at 15, are each an `Interval`. `draws` is (draw, a
    or b or c), with importance `weights`. `ess` is the effective number of draws, and `mcse` the
    Monte Carlo error of each mean. See docs/registers.md.
    """

    def __init__(
        self,
        follow_up: FollowUp,
        gamma: tuple[float, float],
        priors: Priors,
        wanted_draws: int,
        seed: int,
    ) -> None:
        self.follow_up, self.register = follow_up, follow_up.register
        self.marriage_gamma = gamma
        self.priors = priors
        self.seed = seed
        with progress_bar(Message("Estimating")) as progress:
            self.draws, self.weights = sampling.sample(
                follow_up.likelihood(gamma),
                priors,
                wanted_draws,
                np.random.default_rng(seed),
                progress,
            )
        self._laws = [law(*theta) for theta in self.draws]
        expectancies = [drawn_law.expectancy() for drawn_law in self._laws]
        self._sample = Sample(np.vstack([self.draws.T, expectancies]), self.weights)
        self.a, self.b, self.c, self.e15 = (
            Interval(*map(float, row)) for row in np.transpose(_interval(self._sample))
        )
        self.ess = self._sample.kish_size
        deviations = self._sample.values - self._sample.mean[:, None]
        self.mcse = dict(
            zip(QUANTITIES, np.sqrt(deviations**2 @ self.weights**2).tolist(), strict=True)
        )
        self.warnings: tuple[PaleodemWarning, ...] = (
            *self.register.warnings,
            *self._warnings(wanted_draws),
        )

    def survival(self, ages: ArrayLike = AGES) -> Interval:
        """Return the probability of reaching each age from 15, with its 95% interval."""
        return _interval(self.curve("survival", ages))

    def hazard(self, ages: ArrayLike = AGES) -> Interval:
        """Return the force of mortality at each age, with its 95% interval."""
        return _interval(self.curve("force", ages))

    def curve(self, name: str, ages: ArrayLike) -> Sample:
        """Return the weighted draws of the law's "survival" or "force", as (age, draw)."""
        where = setting("ages")
        checked = [checks.number_between(age, where, ADULT, OLDEST) for age in np.ravel(ages)]
        return Sample(
            np.transpose([getattr(drawn_law, name)(checked) for drawn_law in self._laws]),
            self.weights,
        )

    @cached_property
    def _ages(self) -> Floats:
        """Each person's estimated ages, as (marriage or death, mean or lower or upper, person)."""
        # The larger the register, the less the parameters vary, and the fewer draws suffice.
        count = int(np.clip(100_000 / len(self.register), 16, 400))
        order = np.argsort(self._sample.values[-1])
        draw_indices = order[evenly_drawn(self.weights[order], count)]
        return people.ages(
            self.register.spans(), self.marriage_gamma, self.draws[draw_indices], _LEVELS
        )

    @property
    def age_at_marriage(self) -> Interval:
        """Each person's posterior mean age at marriage, with its 95% interval."""
        return Interval(*self._ages[0])

    @property
    def age_at_death(self) -> Interval:
        """Each person's posterior mean age at death, with its 95% interval."""
        return Interval(*self._ages[1])

    def people_table(self) -> Table:
        """Return the table of each person's ages at marriage and at death, with 95% intervals."""
        columns = [
            Column(Message("person"), self.register.people),
            *self.age_at_marriage.columns(Message("age at marriage"), ".1f"),
            *self.age_at_death.columns(Message("age at death"), ".1f"),
        ]
        return Table(Message("Each person's ages, with 95% intervals"), columns)

    def people(self) -> "pd.DataFrame":
        """Return a DataFrame of each person's ages at marriage and death, with 95% intervals."""
        names = [
            f"age_at_{event}{end}"
            for event in ("marriage", "death")
            for end in ("", "_lower", "_upper")
        ]
        return self.people_table().to_frame().set_axis(names, axis=1)

    def precision(self) -> Message:
        """Return the sentence that gives the seed, the effective draws and the largest weight."""
        return Message(
            "Importance sampling, seed {seed}: {ess:.0f} effective draws out of {count}; the "
            "largest weight is {weight:.2%}.",
            seed=self.seed,
            ess=self.ess,
            count=len(self.weights),
            weight=self.weights.max(),
        )

    def tables(self) -> list[Table]:
        """Return the table of the law's parameters, and that of survival and hazard by age."""
        estimates = [
            Column(Message("quantity"), QUANTITIES),
            *_interval(self._sample).columns(Message("mean"), "#.4g"),
            numeric(Message("MC error"), self.mcse.values(), ".1g"),
        ]
        curves = [
            numeric(Message("age"), AGES, "g"),
            *self.survival().columns(Message("survivors"), ".3f"),
            *self.hazard().columns(Message("force of mortality"), ".4f"),
        ]
        return [
            Table(
                Message("Force of mortality c + a exp(b (age - 15)), and life expectancy at 15"),
                estimates,
                name=Message("Mortality law"),
            ),
            Table(
                Message("Survival from 15 and force of mortality, with 95% intervals"),
                curves,
                name=Message("Survival"),
            ),
        ]

    def _warnings(self, wanted_draws: int) -> Iterator[PaleodemWarning]:
        """Yield the warnings: few effective draws, few deaths, extreme ages, or a distant prior."""
        if self.ess < wanted_draws:
            yield PrecisionWarning(
                "Only {ess:.0f} effective draws were reached, of {wanted}. Do not publish these "
                "figures: {advice}.",
                advice=Advice(
                    "check the priors, and raise `draws`", "check the dates, and raise `draws`"
                ),
                ess=self.ess,
                wanted=wanted_draws,
            )
        if (deaths := int(np.isfinite(self.register.death_max).sum())) < _FEW_DEATHS:
            yield DataWarning(
                "People seen dead: only {count}. The result depends much on the priors.",
                count=deaths,
            )
        y0, _, d0, _ = self.register.spans()
        if len(oldest := np.flatnonzero(ADULT + y0 + d0 > DOUBTFUL_AGE)):
            yield DataWarning(
                "By their dates, these people lived past {age}: {names}. They weigh heavily on "
                "the result: check them.",
                age=DOUBTFUL_AGE,
                names=checks.shown(", ".join(self.register.people[index] for index in oldest)),
            )
        means = np.array([self.weights @ np.log(self.draws[:, 0]), self.b.mean, self.c.mean])
        for index in np.flatnonzero(np.abs(means - self.priors.centre) > 3 * self.priors.spread):
            yield PriorWarning(
                "The data pull {name} more than 3 SDs from its prior. {advice}",
                name=QUANTITIES[index],
                advice=Advice(
                    "Check the dates, or widen {option}.",
                    "Check the dates.",
                    option=setting(f"prior_{QUANTITIES[index]}"),
                ),
            )


def estimate(
    register: Any,
    *,
    until: int | str | None = None,
    marriage_gamma: ArrayLike = HENRY_MARRIAGE,
    prior_a: ArrayLike = PRIOR_A,
    prior_b: ArrayLike = PRIOR_B,
    prior_c: ArrayLike = PRIOR_C,
    draws: int = 1000,
    seed: int | None = None,
) -> Mortality:
    """Estimate Gompertz-Makeham mortality from age 15, when births and deaths have only bounds.

    Parameters
    ----------
    register
        A file, a DataFrame, or the result of `read` or `simulate`.
    until
        The last year in which burials were searched, or "none" if the search did not stop. If it
        is not given and the burials seem to stop, an `InputError` asks for it.
    marriage_gamma
        Shape and scale of the Gamma distribution of the age at marriage less 15.
    prior_a
        The median of a, and the SD of its logarithm.
    prior_b, prior_c
        The mean and SD of a normal distribution, cut at 0.
    draws
        Effective draws wanted.
    seed
        The same seed gives the same numbers.

    Returns
    -------
    Mortality
        The posterior of a, b, c and the life expectancy at 15; see docs/registers.md.

    References
    ----------
    Villavicencio, Missov and Colchero (2016), section 3.3.

    Examples
    --------
    >>> people = paleodem.registers.simulate(200, seed=1)
    >>> paleodem.registers.estimate(people, draws=200, seed=1).survival([15]).mean.tolist()
    [1.0]
    """
    gamma = parameters.checked_marriage(marriage_gamma)
    priors = Priors.of(prior_a, prior_b, prior_c)
    wanted_draws = checks.whole_number(draws, setting("draws"), 100, 100_000)
    follow_up = burial_search.follow_up(reading.load(register), until, gamma)
    mortality = Mortality(follow_up, gamma, priors, wanted_draws, checks.seed_or_new(seed))
    emit(mortality.warnings)
    return mortality
