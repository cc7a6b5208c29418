"""The hazard ratios of a site as a result: their tables, their JSON and their findings."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from paleodem.core.errors import FitWarning
from paleodem.core.language import joined
from paleodem.data.covariates import ACQUIRED, LEAST_IN_A_GROUP, SEX
from paleodem.display import descriptions
from paleodem.display.table import Displayed, Table
from paleodem.inference.estimate import Estimate
from paleodem.questions.findings import claims
from paleodem.questions.grounds import SEXES, VOID, Finding, Prominence
from paleodem.questions.hazards import texts
from paleodem.questions.hazards.fitting import HazardFit
from paleodem.questions.hazards.ratios import (
    Frequency,
    Ratio,
    frequencies_of,
    ratios_of,
    survival_curves,
)
from paleodem.sampling.sample import INTERVAL, Sample

if TYPE_CHECKING:
    import pandas as pd

_FIGURES = ("median", "lower", "upper")


class HazardRatios(Displayed):
    """The hazard ratios of a site's covariates, and the frequency of their features by age.

    `Posterior.hazard_ratios` returns it. It prints as tables, and has `to_frame()`.
    """

    def __init__(self, fit: HazardFit, estimate: Estimate) -> None:
        self.fit, self.ratios = fit, list(ratios_of(fit, estimate))
        # The frequency by age of each yes, and of each grade of a mark acquired with age.
        self.by_age = list(frequencies_of(fit, estimate))
        # For each effect, the ends of the 90% bands of its curves, as (end, level, edge).
        self.survival_bands = [
            np.quantile(survival_curves(effect.survival, fit, estimate), INTERVAL, axis=2)
            for effect in fit.effects
        ]
        doubts = [
            *(texts.not_proportional(ratio) for ratio in self.ratios if not ratio.proportional),
            *map(texts.idle, fit.idle),
            *map(texts.tie_and_remedy, fit.ties),
            *(texts.set_aside(name, values) for name, values in fit.set_aside.items()),
        ]
        # What goes wrong here leaves the site's own estimate sound.
        of_the_sampler = (type(warning)(warning.message) for warning in fit.warnings)
        self.warnings = (*of_the_sampler, *map(FitWarning, doubts))

    @property
    def frequencies(self) -> dict[str, tuple[tuple[str, ...], Sample]]:
        """The frequency of each feature, by its name: broad age classes, and its share in each."""
        return {texts.feature(entry): (entry.labels, entry.shares) for entry in self.by_age}

    @property
    def _acquired(self) -> dict[str, list[Frequency]]:
        """The frequencies by age of each covariate that is acquired with age, by its name."""
        columns = [groups.covariate for groups in self.fit.groups]
        return {
            column.name: [frequency for frequency in self.by_age if frequency.column == column.name]
            for column in columns
            if column.timing == ACQUIRED
        }

    def to_frame(self) -> "pd.DataFrame":
        """Return one row for each comparison of a value with the baseline of its column.

        The frame has column, value, versus, median, lower, upper and skeletons. A column that is
        acquired with age has no ratio, so its three figures are NaN.
        """
        import pandas as pd

        keys = ["column", "value", "versus", *_FIGURES, "skeletons"]
        return pd.DataFrame(self.description(), columns=keys).astype(dict.fromkeys(_FIGURES, float))

    def description(self) -> list[dict[str, object]]:
        """Return one entry for each comparison, as the JSON gives it."""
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
            tables.append(texts.table(self.ratios, beside_acquired=bool(self._acquired)))
        if self.by_age:
            tables.append(texts.frequencies(self.by_age))
        return tables

    def findings(self, risk: float) -> list[Finding]:
        """Return the findings on each covariate. `risk` is the chance of any false statement."""
        if any(warning.voids for warning in self.fit.warnings):
            return [Finding("inconclusive", VOID)]
        findings = [Finding("inconclusive", texts.tie(names)) for names in self.fit.ties]
        examined = [ratio for ratio in self.ratios if not ratio.effect.tied_with]
        clear = _clear(examined, risk)
        doubtful = [ratio.effect.covariate.name for ratio in examined if ratio.may_come_with_age]
        for ratio in self.ratios:
            finding = _finding(ratio, ratio in clear)
            if doubtful and ratio.effect.covariate.name not in doubtful:
                # To adjust for a mark that came with age draws the other ratios towards 1.
                text = joined([finding.text, texts.adjusted_for(doubtful)], " ")
                finding = replace(finding, text=text, firm=False, prominence=Prominence.USUAL)
            findings.append(finding)
        for frequencies in self._acquired.values():
            findings.append(Finding("estimate", texts.acquired(frequencies)))
        for name, values in self.fit.set_aside.items():
            findings.append(Finding("caution", texts.set_aside(name, values)))
        if self.ratios:
            findings.append(Finding("caution", texts.NO_CAUSE))
        if any(effect.covariate.kind == SEX for effect in self.fit.effects):
            findings.append(Finding("caution", SEXES))
        if examined:
            rules = [texts.rule_of_statement(len(examined)), texts.WITHOUT_TWO]
            findings.append(Finding("method", joined(rules, " ")))
        return findings


def _clear(ratios: Sequence[Ratio], risk: float) -> list[Ratio]:
    """Return the ratios whose simultaneous intervals, of joint level 1 - `risk`, exclude 1."""
    if not ratios:
        return []
    contrasts = list(map(claims.Contrast, np.eye(len(ratios))))
    logs = Sample(np.array([ratio.logs for ratio in ratios]))
    verdicts = claims.verdicts(contrasts, [logs], risk)
    return [ratio for ratio, verdict in zip(ratios, verdicts, strict=True) if verdict.clear]


def _quantity(frequency: Frequency) -> object:
    return descriptions.of_quantity(frequency.labels, frequency.shares)


def _described(ratio: Ratio) -> dict[str, object]:
    """Return the JSON entry of one hazard ratio."""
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
    """Return the JSON entry of a covariate acquired with age, which has no hazard ratio.

    It has the keys of a ratio's entry, with None for the figures, so that one loop reads both.
    """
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
    """Return the finding on one hazard ratio, which is `clear` if it holds among all examined."""
    if min(ratio.sizes) < LEAST_IN_A_GROUP:
        return Finding("inconclusive", texts.too_few(ratio))
    if ratio.may_come_with_age and not ratio.effect.tied_with:
        return Finding("inconclusive", texts.ratio_with_age_caveat(ratio))
    if not ratio.proportional:
        return Finding("inconclusive", texts.no_single_ratio(ratio))
    if ratio.effect.tied_with:
        return Finding("estimate", texts.tied(ratio))
    if ratio.rests_on_two:
        return Finding("estimate", texts.resting_on_two(ratio))
    if clear and ratio.shows_a_gap:
        return Finding("hazard_ratio", texts.clear(ratio), _described(ratio), True, Prominence.NEWS)
    return Finding("estimate", texts.unclear(ratio, ratio.shows_a_gap))
