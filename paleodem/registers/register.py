"""Married people, with what is known of their births and deaths."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from paleodem.core.arrays import Floats
from paleodem.core.errors import DataWarning
from paleodem.core.language import Message
from paleodem.data.account import Account
from paleodem.mortality.laws import NOBODY_ALIVE
from paleodem.rendering.table import Column, Displayed, Table, numeric

if TYPE_CHECKING:
    import pandas as pd

ADULT = 15
OLDEST_MARRIAGE = 100
OLDEST = NOBODY_ALIVE
COLUMNS = ("marriage", "birth_min", "birth_max", "death_min", "death_max")
_TYPES = "abcdefgh"
# Decimal years differ by rounding alone below this.
_NOISE = 1e-9


class Spans(NamedTuple):
    """Bounds on y, the age at marriage less 15, and on d, the years lived after it."""

    y0: Floats
    y1: Floats
    d0: Floats
    d1: Floats

    def part(self, chosen: "slice | NDArray[np.intp]") -> "Spans":
        return Spans(*(bound[chosen] for bound in self))


@dataclass(frozen=True, eq=False, repr=False)
class Register(Displayed):
    """Returned by `read`. Dates are decimal years, NaN where unknown."""

    marriage: Floats
    birth_min: Floats
    birth_max: Floats
    death_min: Floats
    death_max: Floats
    people: tuple[str, ...]
    name: str | Message = ""
    warnings: tuple[DataWarning, ...] = ()
    account: Account | None = field(default=None, kw_only=True)

    def __len__(self) -> int:
        return len(self.marriage)

    def spans(self) -> Spans:
        at_15 = self.marriage - ADULT
        y0 = np.fmax(at_15 - self.birth_max, 0)
        y1 = np.fmin(at_15 - self.birth_min, OLDEST_MARRIAGE - ADULT)
        d0 = np.fmax(self.death_min - self.marriage, 0)
        d1 = np.fmin(self.death_max - self.marriage, np.inf)
        return Spans(y0, np.where(y1 - y0 < _NOISE, y0, y1), d0, np.where(d1 - d0 < _NOISE, d0, d1))

    def faults(self) -> Iterator[tuple[NDArray[np.bool_], Message]]:
        """Each way for a row to be impossible, with the rows concerned."""
        y0, _, d0, _ = self.spans()
        yield np.isnan(self.marriage), Message("the date of marriage is missing")
        yield (
            self.marriage - self.birth_min < ADULT - _NOISE,
            Message("married before the age of 15"),
        )
        yield self.birth_min > self.birth_max, Message("the earliest birth is after the latest")
        yield self.death_max < self.marriage, Message("dead before the marriage")
        yield self.death_min > self.death_max, Message("the earliest death is after the latest")
        yield ADULT + y0 > OLDEST_MARRIAGE, Message("married after the age of 100")
        yield ADULT + y0 + d0 >= OLDEST, Message("alive at the age of 125")

    @property
    def is_exact(self) -> bool:
        y0, y1, d0, d1 = self.spans()
        return bool(((y0 == y1) & (d0 == d1)).all())

    @property
    def types(self) -> dict[str, int]:
        """The count of each type of life in the paper's figure 2."""
        unseen_alive = ~(self.death_min > self.marriage)
        kinds = 4 * np.isnan(self.birth_min) + 2 * unseen_alive + np.isnan(self.death_max)
        return dict(zip(_TYPES, np.bincount(kinds, minlength=8).tolist(), strict=True))

    def tables(self) -> list[Table]:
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
        import pandas as pd

        return pd.DataFrame(
            {name: getattr(self, name) for name in COLUMNS}, pd.Index(self.people, name="id")
        )
