"""Who died sooner: the hazard ratios of a site."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from paleodem.core.errors import FitWarning
from paleodem.core.language import joined
from paleodem.data.covariates import ACQUIRED, LEAST_IN_A_GROUP, SEX
from paleodem.inference.hazards import HazardFit
from paleodem.inference.problem import Problem
from paleodem.questions import claims, hazards
from paleodem.questions.hazards import Frequency, Ratio
from paleodem.rendering import descriptions, hazard_texts, sentences
from paleodem.rendering.table import Displayed, Table
from paleodem.results.finding import Finding
from paleodem.sampling.sample import Sample

if TYPE_CHECKING:
    import pandas as pd

_FIGURES = ("median", "lower", "upper")


class HazardRatios(Displayed):
    """Returned by `Posterior.hazard_ratios`. It prints as tables, and has `to_frame()`."""

    def __init__(self, fit: HazardFit, problem: Problem) -> None:
        self.fit, self.problem, self.ratios = fit, problem, list(hazards.ratios(fit, problem))
        doubts = [
            *(hazard_texts.not_proportional(one) for one in self.ratios if not one.proportional),
            *map(hazard_texts.idle, fit.idle),
            *map(hazard_texts.tie_and_remedy, fit.ties),
            *(hazard_texts.set_aside(name, values) for name, values in fit.set_aside.items()),
        ]
        # What goes wrong here leaves the site's own estimate sound.
        own = (type(one)(one.message) for one in fit.warnings)
        self.warnings = (*own, *map(FitWarning, doubts))

    @cached_property
    def by_age(self) -> list[Frequency]:
        """The frequency by age of each yes, and of each grade of a mark acquired with age."""
        return list(hazards.frequencies(self.fit, self.problem))

    @property
    def frequencies(self) -> dict[str, tuple[tuple[str, ...], Sample]]:
        """`by_age` under the name of each feature: broad classes, and its share in each."""
        return {hazard_texts.feature(one): (one.labels, one.shares) for one in self.by_age}

    @property
    def _acquired(self) -> dict[str, list[Frequency]]:
        """The frequencies of each column that is acquired with age."""
        columns = [groups.covariate for groups in self.fit.groups]
        return {
            column.name: [frequency for frequency in self.by_age if frequency.column == column.name]
            for column in columns
            if column.timing == ACQUIRED
        }

    def to_frame(self) -> "pd.DataFrame":
        """One row a comparison: column, value, versus, median, lower, upper and skeletons.

        A column that is acquired with age has no ratio, so its three figures are NaN.
        """
        import pandas as pd

        keys = ["column", "value", "versus", *_FIGURES, "skeletons"]
        return pd.DataFrame(self.description(), columns=keys).astype(dict.fromkeys(_FIGURES, float))

    def description(self) -> list[dict[str, object]]:
        entries, acquired = list[dict[str, object]](), self._acquired
        of_a_yes = {frequency.column: _quantity(frequency) for frequency in self.by_age}
        for groups in self.fit.groups:
            name = groups.covariate.name
            entries += map(_described_without_ratio, acquired.get(name, ()))
            for ratio in self.ratios:
                if ratio.effect.groups is groups:
                    entries.append(_described(ratio) | {"frequency": of_a_yes.get(name)})
        return entries

    def tables(self) -> list[Table]:
        tables = []
        if self.ratios:
            tables.append(hazard_texts.table(self.ratios, beside_acquired=bool(self._acquired)))
        if self.by_age:
            tables.append(hazard_texts.frequencies(self.by_age))
        return tables

    def findings(self, risk: float) -> list[Finding]:
        """Return what may be said of each column. `risk` is that of any false statement."""
        if any(warning.voids for warning in self.fit.warnings):
            return [Finding("inconclusive", sentences.VOID)]
        findings = [Finding("inconclusive", hazard_texts.tie(names)) for names in self.fit.ties]
        examined = [ratio for ratio in self.ratios if not ratio.effect.tied_with]
        clear = _clear(examined, risk)
        doubtful = [one.effect.covariate.name for one in examined if one.may_come_with_age]
        for ratio in self.ratios:
            finding = _finding(ratio, ratio in clear)
            if doubtful and ratio.effect.covariate.name not in doubtful:
                # To adjust for a mark that came with age draws the other ratios towards 1.
                text = joined([finding.text, hazard_texts.adjusted_for(doubtful)], " ")
                finding = replace(finding, text=text, firm=False)
            findings.append(finding)
        for frequencies in self._acquired.values():
            findings.append(Finding("estimate", hazard_texts.acquired(frequencies)))
        for name, values in self.fit.set_aside.items():
            findings.append(Finding("caution", hazard_texts.set_aside(name, values)))
        if self.ratios:
            findings.append(Finding("caution", hazard_texts.NO_CAUSE))
        if any(effect.covariate.kind == SEX for effect in self.fit.effects):
            findings.append(Finding("caution", sentences.SEXES))
        if examined:
            rules = [hazard_texts.checked(len(examined)), hazard_texts.WITHOUT_TWO]
            findings.append(Finding("method", joined(rules, " ")))
        return findings


def _clear(ratios: Sequence[Ratio], risk: float) -> list[Ratio]:
    """Return the ratios that differ from 1 when all are examined together."""
    if not ratios:
        return []
    contrasts = list(map(claims.Contrast, np.eye(len(ratios))))
    verdicts = claims.verdicts(contrasts, [Sample(np.array([one.logs for one in ratios]))], risk)
    return [ratio for ratio, verdict in zip(ratios, verdicts, strict=True) if verdict.clear]


def _quantity(frequency: Frequency) -> object:
    return descriptions.of_quantity(frequency.labels, frequency.shares)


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
        "timing": ratio.effect.covariate.timing,
        "tied_with": list(ratio.effect.tied_with),
    }


def _described_without_ratio(frequency: Frequency) -> dict[str, object]:
    """Describe a mark acquired with age under the keys of a ratio, so that one loop reads both."""
    groups = frequency.groups
    return {
        "column": frequency.column,
        "value": frequency.value,
        "versus": next(name for name in groups.names if name != frequency.value),
        **dict.fromkeys(_FIGURES),
        "skeletons": float(groups.sizes.sum()),
        "years": dict.fromkeys(_FIGURES),
        "proportional": None,
        "timing": ACQUIRED,
        "tied_with": [],
        "frequency": _quantity(frequency),
    }


def _finding(ratio: Ratio, clear: bool) -> Finding:
    if min(ratio.sizes) < LEAST_IN_A_GROUP:
        return Finding("inconclusive", hazard_texts.too_few(ratio))
    if ratio.may_come_with_age and not ratio.effect.tied_with:
        return Finding("inconclusive", hazard_texts.if_fixed(ratio))
    if not ratio.proportional:
        return Finding("inconclusive", hazard_texts.no_single_ratio(ratio))
    if ratio.effect.tied_with:
        return Finding("estimate", hazard_texts.tied(ratio))
    if ratio.rests_on_two:
        return Finding("estimate", hazard_texts.resting_on_two(ratio))
    if clear and ratio.shows_a_gap:
        return Finding("hazard_ratio", hazard_texts.clear(ratio), _described(ratio), firm=True)
    return Finding("estimate", hazard_texts.unclear(ratio, ratio.shows_a_gap))
