"""Who died sooner: the hazard ratios of a site."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from paleodem.core.errors import FitWarning
from paleodem.data.covariates import SEX
from paleodem.inference.hazards import HazardFit
from paleodem.inference.problem import Problem
from paleodem.questions import claims, hazards
from paleodem.questions.hazards import LEAST_IN_A_GROUP, Ratio
from paleodem.rendering import descriptions, hazard_texts, sentences
from paleodem.rendering.table import Displayed, Table
from paleodem.results.findings import Finding
from paleodem.sampling.sample import Sample

if TYPE_CHECKING:
    import pandas as pd

_FIGURES = ("median", "lower", "upper")


class HazardRatios(Displayed):
    """Returned by `Posterior.hazard_ratios`. It prints as tables, and has `to_frame()`."""

    def __init__(self, fit: HazardFit, problem: Problem) -> None:
        self.fit, self.problem, self.ratios = fit, problem, list(hazards.ratios(fit, problem))
        doubts = [hazard_texts.not_proportional(one) for one in self.ratios if not one.proportional]
        # What goes wrong here leaves the site's own estimate sound.
        own = (type(one)(one.message) for one in fit.warnings)
        self.warnings = (*own, *map(FitWarning, [*doubts, *map(hazard_texts.idle, fit.idle)]))

    @cached_property
    def frequencies(self) -> dict[str, tuple[tuple[str, ...], Sample]]:
        """For each column of yes or no: broad classes, and the share of a yes in each."""
        return {
            one.covariate.name: hazards.frequency(one, self.fit, self.problem)
            for one in self.fit.effects
            if one.covariate.yes
        }

    def to_frame(self) -> "pd.DataFrame":
        """One row a ratio: column, value, versus, median, lower, upper and skeletons."""
        import pandas as pd

        keys = ["column", "value", "versus", *_FIGURES, "skeletons"]
        return pd.DataFrame(list(map(_described, self.ratios)), columns=keys)

    def description(self) -> list[dict[str, object]]:
        by_age = {name: descriptions.of_quantity(*one) for name, one in self.frequencies.items()}
        return [
            _described(one) | {"frequency": by_age.get(one.effect.covariate.name)}
            for one in self.ratios
        ]

    def tables(self) -> list[Table]:
        found = [hazard_texts.table(self.ratios)] if self.ratios else []
        if self.frequencies:
            labels = next(iter(self.frequencies.values()))[0]
            draws = {name: one for name, (_, one) in self.frequencies.items()}
            found.append(hazard_texts.frequencies(labels, draws))
        return found

    def findings(self, risk: float) -> list[Finding]:
        """`risk` is that of any false statement, among all the columns."""
        if not self.ratios:
            return []
        if any(one.voids for one in self.fit.warnings):
            return [Finding("inconclusive", sentences.VOID)]
        asked = list(map(claims.Contrast, np.eye(len(self.ratios))))
        verdicts = claims.verdicts(asked, [Sample(np.array([r.logs for r in self.ratios]))], risk)
        sexes = any(one.covariate.kind == SEX for one in self.fit.effects)
        return [
            *(_finding(one, v.clear) for one, v in zip(self.ratios, verdicts, strict=True)),
            Finding("caution", hazard_texts.NO_CAUSE),
            *[Finding("caution", sentences.SEXES)] * sexes,
            Finding("method", hazard_texts.checked(len(asked))),
        ]


def _described(ratio: Ratio) -> dict[str, object]:
    levels = ratio.effect.levels
    return {
        "column": ratio.effect.covariate.name,
        "value": levels[ratio.rank],
        "versus": levels[0],
        **dict(zip(_FIGURES, map(float, ratio.figures), strict=True)),
        "skeletons": sum(ratio.sizes),
        "years": dict(zip(_FIGURES, map(float, ratio.years), strict=True)),
        "proportional": ratio.proportional,
    }


def _finding(ratio: Ratio, clear: bool) -> Finding:
    if min(ratio.sizes) < LEAST_IN_A_GROUP:
        return Finding("inconclusive", hazard_texts.too_few(ratio))
    if not ratio.proportional:
        return Finding("inconclusive", hazard_texts.no_single_ratio(ratio))
    _, lower, upper = ratio.figures.round(2)
    shows_a_gap = not lower <= 1 <= upper
    if clear and shows_a_gap:
        return Finding("hazard_ratio", hazard_texts.clear(ratio), _described(ratio), firm=True)
    return Finding("estimate", hazard_texts.unclear(ratio, shows_a_gap))
