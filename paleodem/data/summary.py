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
_MODEST_SAMPLE = 100


@dataclass(frozen=True, eq=False)
class Moments:
    """For each stage. The mean is NaN where there is nobody, and the SD where it is unknown."""

    n: Floats
    mean: Floats
    sd: Floats

    @classmethod
    def of_counts(cls, counts: Floats, ages: Floats, widths: Floats) -> "Moments":
        """From counts by stage (rows) and by band of age, each about its middle."""
        n = counts.sum(axis=1)
        with np.errstate(divide="ignore", invalid="ignore"):
            mean = counts @ ages / n
            variance = (counts * ((ages - mean[:, None]) ** 2 + widths**2 / 12)).sum(axis=1) / n
        return cls(n, mean, np.sqrt(variance))

    def pooled(self, groups: Sequence[Sequence[int]]) -> "Moments":
        """Each group of stages as one."""
        members = np.array([np.isin(range(len(self.n)), group) for group in groups])
        mean, sd, n = np.nan_to_num(self.mean), np.nan_to_num(self.sd), members @ self.n
        with np.errstate(divide="ignore", invalid="ignore"):
            means = members @ (self.n * mean) / n
            squares = np.maximum(self.n - 1, 0) * sd**2 + self.n * (mean - means[:, None]) ** 2
            sds = np.sqrt((members * squares).sum(axis=1) / (n - 1))
        return Moments(n, means, np.where(sds > 1e-9, sds, np.nan))


@dataclass(frozen=True, eq=False)
class Transitions:
    """For each step to the next stage; with `in_logs`, of the natural logarithm of age."""

    mean: Floats
    sd: Floats
    in_logs: bool
    n: float | None

    @property
    def people(self) -> float:
        return self.n or _MODEST_SAMPLE

    @property
    def medians(self) -> Floats:
        return np.exp(self.mean) if self.in_logs else self.mean


Printed: TypeAlias = Moments | Transitions


@dataclass(frozen=True, eq=False)
class Method:
    """One indicator. `name` is the heading of the site's column, if it is known.

    Its `stages` run from the youngest. `table` is the one that it was reduced from, if any.
    """

    name: str
    stages: tuple[str, ...]
    by_sex: Mapping[str, Printed]
    table: Reference | None = None

    @property
    def title(self) -> str:
        return self.table.name if self.table else self.name


@dataclass(frozen=True, eq=False)
class Summary:
    name: str
    methods: Sequence[Method]
    account: Account | None


def about(name: str, sex: str, text: Message) -> Message:
    """Says which indicator and which sex a text is about, where there may be several."""
    parts: list[Message | str] = [name, SEX_NAMES[sex] if sex else ""]
    subject = joined([part for part in parts if part], ", ")
    return Message("{text} ({subject})", text=text, subject=subject) if name or sex else text
