"""One method's answers on many replicates, gathered into arrays."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from legacy_methods.contenders.base import Answer, Failure
from paleodem.core.arrays import Floats
from paleodem.core.language import Message, joined
from paleodem.data.reference import Reference
from paleodem.inference.deaths import ages_at_death, usual_open_years
from paleodem.sampling.sample import INTERVAL, Sample


class Outcomes(NamedTuple):
    """A method's estimates and 90% intervals on many replicates, and why it first failed.

    `summaries` is (replicate, estimate or lower or upper end, each class then the mean age). NaN
    stands where the method failed, or has no interval.
    """

    summaries: Floats
    first_cause: Message | None

    @classmethod
    def of(cls, answers: Sequence[Answer | Failure], model: Reference) -> "Outcomes":
        """Return the outcomes of these answers, whose age classes are those of `model`."""
        summaries = np.full((len(answers), 3, len(model.classes) + 1), np.nan)
        causes = [answer.cause for answer in answers if isinstance(answer, Failure)]
        at_death = class_ages(model)
        for index, answer in enumerate(answers):
            if index and answer is answers[index - 1]:  # The prior alone is the same for all.
                summaries[index] = summaries[index - 1]
            elif isinstance(answer, Answer):
                summaries[index, 0] = with_mean_age(answer.shares, at_death)
                if answer.draws is not None:
                    values = with_mean_age(answer.draws.values.T, at_death).T
                    summaries[index, 1:] = Sample(values, answer.draws.weights).quantile(INTERVAL)
        return cls(summaries, next(filter(None, causes), None))

    @property
    def shares(self) -> Floats:
        """The estimated shares, as (replicate, class)."""
        return self.summaries[:, 0, :-1]

    def after_failures(self, on_the_others: Message) -> Message:
        """Return the sentences that follow a count of failures, which end on the first cause.

        `on_the_others` comes first, if any replicate succeeded.
        """
        sentences = [] if np.isnan(self.shares[:, 0]).all() else [on_the_others]
        if self.first_cause:
            sentences.append(Message("First failure: {cause}", cause=self.first_cause))
        return joined(sentences, " ")


def gathered(blocks: Sequence[Outcomes]) -> Outcomes:
    """Return the outcomes of successive blocks of replicates as one."""
    causes = (block.first_cause for block in blocks)
    summaries = np.concatenate([block.summaries for block in blocks])
    return Outcomes(summaries, next(filter(None, causes), None))


def class_ages(model: Reference) -> Floats:
    """Return the mean age at death in each class of a reference; NaN if they have no limits."""
    if model.ages is None:
        return np.full(len(model.classes), np.nan)
    return ages_at_death(model.ages, usual_open_years(model.ages))


def with_mean_age(shares: Floats, at_death: Floats) -> Floats:
    """Return the shares with their mean age at death appended, as (..., classes + 1).

    `at_death` is the mean age at death in each class.
    """
    return np.concatenate([shares, (shares @ at_death)[..., None]], axis=-1)
