"""What a method's paper prints of its collection: ages by stage, or ages of transition."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from paleodem.core.arrays import Floats
from paleodem.core.language import Message, joined
from paleodem.data.account import Account
from paleodem.data.reference import Reference

BOTH_SEXES, FEMALE, MALE = "", "F", "M"
SEX_NAMES = {BOTH_SEXES: Message("both sexes"), FEMALE: Message("women"), MALE: Message("men")}
# The years from conception to birth.
GESTATION = 0.75
_MODEST_SAMPLE = 100


@dataclass(frozen=True, eq=False)
class Moments:
    """The number of people in each stage, with the mean and the SD of their ages.

    The mean is NaN where there is nobody, and the SD where it is unknown.
    """

    n: Floats
    mean: Floats
    sd: Floats

    @classmethod
    def of_counts(cls, counts: Floats, ages: Floats, widths: Floats) -> "Moments":
        """Return the moments of counts as (stage, band), given each band's middle age and width."""
        n = counts.sum(axis=1)
        with np.errstate(divide="ignore", invalid="ignore"):
            mean = counts @ ages / n
            variance = (counts * ((ages - mean[:, None]) ** 2 + widths**2 / 12)).sum(axis=1) / n
        return cls(n, mean, np.sqrt(variance))

    def pooled(self, groups: Sequence[Sequence[int]]) -> "Moments":
        """Return the moments of merged stages. Each group has the indices of stages to merge."""
        members = np.array([np.isin(range(len(self.n)), group) for group in groups])
        mean, sd, n = np.nan_to_num(self.mean), np.nan_to_num(self.sd), members @ self.n
        with np.errstate(divide="ignore", invalid="ignore"):
            means = members @ (self.n * mean) / n
            squares = np.maximum(self.n - 1, 0) * sd**2 + self.n * (mean - means[:, None]) ** 2
            sds = np.sqrt((members * squares).sum(axis=1) / (n - 1))
        return Moments(n, means, np.where(sds > 1e-9, sds, np.nan))


@dataclass(frozen=True, eq=False)
class Transitions:
    """The mean and the SD of the age at which people pass from each stage to the next.

    They are those of age + `offset`, in years, or with `in_logs` of its natural logarithm. `n` is
    the size of the collection, if the paper gives it.
    """

    mean: Floats
    sd: Floats
    in_logs: bool
    n: float | None
    offset: float = 0

    @property
    def people(self) -> float:
        """The size of the collection, taken to be modest if the paper does not give it."""
        return self.n or _MODEST_SAMPLE

    @property
    def medians(self) -> Floats:
        """The median age of each transition, in years."""
        return self.in_years(self.mean)

    def in_years(self, values: Floats) -> Floats:
        """Return the ages, in years from birth, that values on the paper's scale stand for."""
        return (np.exp(values) if self.in_logs else values) - self.offset

    def on_scale(self, ages: Floats) -> Floats:
        """Return ages in years from birth as values on the paper's scale."""
        shifted = ages + self.offset
        return np.log(np.maximum(shifted, 0) + 1e-9) if self.in_logs else shifted


Printed: TypeAlias = Moments | Transitions


@dataclass(frozen=True, eq=False)
class Method:
    """One indicator of a paper's summary, with its printed figures for each sex.

    `name` is the heading of the site's column, if it is known. The `stages` run from the youngest.
    `table` is the table of counts that it was reduced from, if any.
    """

    name: str
    stages: tuple[str, ...]
    by_sex: Mapping[str, Printed]
    table: Reference | None = None

    @property
    def title(self) -> str:
        """What results call the indicator: the name of its table, or else its own."""
        return self.table.name if self.table else self.name


@dataclass(frozen=True, eq=False)
class Summary:
    """A paper's printed figures for one or more indicators, as read from one file."""

    name: str
    methods: Sequence[Method]
    account: Account | None


def about(name: str, sex: str, text: Message) -> Message:
    """Return the text, followed in brackets by the indicator and the sex it is about, if any."""
    parts: list[Message | str] = [name, SEX_NAMES[sex] if sex else ""]
    subject = joined([part for part in parts if part], ", ")
    return Message("{text} ({subject})", text=text, subject=subject) if name or sex else text
