"""Married people, with what is known of their births and deaths."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import compress
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from paleodem.core.arrays import Floats
from paleodem.core.errors import DataWarning
from paleodem.core.language import Message
from paleodem.data.account import Account
from paleodem.display.table import Column, Displayed, Table, numeric
from paleodem.mortality.laws import NOBODY_ALIVE

if TYPE_CHECKING:
    import pandas as pd

ADULT = 15
OLDEST_MARRIAGE = 100
OLDEST = NOBODY_ALIVE
DOUBTFUL_AGE = 105
# An event is dated if its bounds are no further apart than a year, leap day included.
LONGEST_DATE = 1.01
COLUMNS = ("marriage", "birth_min", "birth_max", "death_min", "death_max")
_TYPES = "abcdefgh"
# Decimal years differ by rounding alone below this.
_NOISE = 1e-9


class Spans(NamedTuple):
    """Each person's bounds on the age at marriage and on the years lived after it.

    y0 and y1 are the least and the greatest age at marriage, less 15. d0 and d1 are the least and
    the most years from marriage to death; d1 is infinite if the person was never seen dead.
    """

    y0: Floats
    y1: Floats
    d0: Floats
    d1: Floats

    def part(self, chosen: "slice | NDArray[np.intp]") -> "Spans":
        """Return the spans of the chosen people."""
        return Spans(*(bound[chosen] for bound in self))


@dataclass(frozen=True, eq=False, repr=False)
class Register(Displayed):
    """Married people and their dates, as `read` returns them: decimal years, NaN where unknown.

    `partly_dated` counts the people with a date that the file gave only to the month or the year.
    """

    marriage: Floats
    birth_min: Floats
    birth_max: Floats
    death_min: Floats
    death_max: Floats
    people: tuple[str, ...]
    name: str | Message = ""
    warnings: tuple[DataWarning, ...] = ()
    account: Account | None = field(default=None, kw_only=True)
    partly_dated: int = field(default=0, kw_only=True)

    def __len__(self) -> int:
        return len(self.marriage)

    def part(self, chosen: NDArray[np.bool_]) -> "Register":
        """Return the register of the chosen people."""
        return Register(
            self.marriage[chosen],
            self.birth_min[chosen],
            self.birth_max[chosen],
            self.death_min[chosen],
            self.death_max[chosen],
            tuple(compress(self.people, chosen)),
            self.name,
            self.warnings,
            account=self.account,
        )

    def spans(self) -> Spans:
        """Return each person's bounds on the age at marriage and on the years lived after it."""
        at_15 = self.marriage - ADULT
        y0 = np.fmax(at_15 - self.birth_max, 0)
        y1 = np.fmin(at_15 - self.birth_min, OLDEST_MARRIAGE - ADULT)
        d0 = np.fmax(self.death_min - self.marriage, 0)
        d1 = np.fmin(self.death_max - self.marriage, np.inf)
        return Spans(y0, np.where(y1 - y0 < _NOISE, y0, y1), d0, np.where(d1 - d0 < _NOISE, d0, d1))

    def faults(self) -> Iterator[tuple[NDArray[np.bool_], Message]]:
        """Yield each way for dates to be impossible: a mask of the people concerned, and why."""
        y0, _, d0, _ = self.spans()
        yield np.isnan(self.marriage), Message("the date of marriage is missing")
        yield (
            self.marriage - self.birth_min < ADULT - _NOISE,
            Message("married before the age of 15"),
        )
        yield self.birth_min > self.birth_max, Message("the earliest birth is after the latest")
        # A month or a year stops just short of its upper bound.
        ends_at_marriage = (self.death_max == self.marriage) & (self.death_min < self.death_max)
        yield (
            (self.death_max < self.marriage) | ends_at_marriage,
            Message("dead before the marriage"),
        )
        yield self.death_min > self.death_max, Message("the earliest death is after the latest")
        yield ADULT + y0 > OLDEST_MARRIAGE, Message("married after the age of 100")
        yield ADULT + y0 + d0 >= OLDEST, Message("alive at the age of 125")

    def impossible(self) -> NDArray[np.bool_]:
        """Return, for each person, whether their dates have any fault."""
        return np.asarray(np.any([concerned for concerned, _ in self.faults()], axis=0))

    @property
    def dated_births(self) -> NDArray[np.bool_]:
        """A mask of the people whose birth is known to within a year."""
        return self.birth_max - self.birth_min <= LONGEST_DATE

    @property
    def dated_deaths(self) -> NDArray[np.bool_]:
        """A mask of the people whose death is known to within a year."""
        return self.death_max - self.death_min <= LONGEST_DATE

    @property
    def is_dated(self) -> bool:
        """Whether every birth and every death is known to within a year."""
        return bool((self.dated_births & self.dated_deaths).all())

    @property
    def has_burials(self) -> bool:
        """Whether most known deaths are dated, as by burials, and not bounded by sightings."""
        return bool(2 * self.dated_deaths.sum() > np.isfinite(self.death_max).sum())

    def ages_at_marriage(self) -> Floats:
        """Return the ages at marriage of the people whose birth is known to within a year.

        Each birth is taken at the middle of its bounds.
        """
        y0, y1, _, _ = self.spans()
        return (ADULT + (y0 + y1) / 2)[self.dated_births]

    def ages_at_death(self) -> Floats:
        """Return the ages at death of the people whose birth and death are both dated.

        Each date is taken at the middle of its bounds.
        """
        ages = (self.death_min + self.death_max - self.birth_min - self.birth_max) / 2
        return ages[self.dated_births & self.dated_deaths]

    @property
    def types(self) -> dict[str, int]:
        """The number of people of each type, "a" to "h", in figure 2 of Villavicencio et al.

        A type says whether the earliest birth is known, whether the person was seen alive after
        marriage, and whether they were seen dead.
        """
        unseen_alive = ~(self.death_min > self.marriage)
        kinds = 4 * np.isnan(self.birth_min) + 2 * unseen_alive + np.isnan(self.death_max)
        return dict(zip(_TYPES, np.bincount(kinds, minlength=8).tolist(), strict=True))

    def tables(self) -> list[Table]:
        """Return the one table that counts the people by what is known of their birth and death."""
        answers = [Message("yes"), Message("no")]
        questions = {
            4: Message("earliest birth known"),
            2: Message("seen alive after marriage"),
            1: Message("seen dead"),
        }
        columns = [
            Column(Message("type"), list(_TYPES)),
            *(
                Column(question, [answers[kind // bit % 2] for kind in range(8)])
                for bit, question in questions.items()
            ),
            numeric(Message("people"), self.types.values(), ".0f"),
        ]
        return [Table(Message("{name}: {count} people", name=self.name, count=len(self)), columns)]

    def to_frame(self) -> "pd.DataFrame":
        """Return a DataFrame of each person's marriage and bounds of birth and of death."""
        import pandas as pd

        return pd.DataFrame(
            {name: getattr(self, name) for name in COLUMNS}, pd.Index(self.people, name="id")
        )
