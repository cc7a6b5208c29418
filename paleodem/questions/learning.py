"""How far the data moved each class from its prior."""

from dataclasses import dataclass

import numpy as np

from paleodem.arrays import Floats
from paleodem.language import Message
from paleodem.problem import Problem
from paleodem.sample import Sample
from paleodem.text_table import Column, Displayed, Table, numeric


@dataclass(frozen=True, eq=False, repr=False)
class Learning(Displayed):
    """`shift` is the change of each mean in prior SDs; `sd_ratio` is posterior SD over prior SD."""

    classes: tuple[str, ...]
    prior_mean: Floats
    mean: Floats
    shift: Floats
    sd_ratio: Floats

    def tables(self) -> list[Table]:
        columns = [
            Column(Message("class"), self.classes),
            numeric(Message("prior mean"), self.prior_mean, ".3f"),
            numeric(Message("posterior mean"), self.mean, ".3f"),
            numeric(Message("shift in prior SDs"), self.shift, ".2f"),
            numeric(Message("posterior SD / prior SD"), self.sd_ratio, ".2f"),
        ]
        return [Table(Message("What the data changed"), columns)]


def learning(problem: Problem, shares: Sample, prior_sd: Floats) -> Learning:
    sd, before = np.where(prior_sd > 1e-12, prior_sd, np.nan), problem.prior.mean
    return Learning(
        problem.reference.classes, before, shares.mean, (shares.mean - before) / sd, shares.sd / sd
    )
