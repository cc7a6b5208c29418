"""A paper's summary, fitted: for each indicator and sex, the chance of each stage at each age."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from paleodem.core import labels
from paleodem.core.errors import DataWarning, InputError
from paleodem.core.language import Message, setting
from paleodem.data.account import Account
from paleodem.data.reference import Reference, stage_names
from paleodem.data.skeletons import Scale
from paleodem.data.spans import Span
from paleodem.data.summary import BOTH_SEXES, FEMALE, MALE, Method, Moments, Summary, about
from paleodem.summaries import from_moments, from_transitions
from paleodem.summaries.curves import Curves
from paleodem.summaries.from_moments import FittedMoments

# A figure is not reproduced if it is off by so many standard errors, and by this share of itself
# (of the SD, for a mean). Beyond the second pair, nothing may be concluded.
_POORLY, _NOT_AT_ALL = (3, 0.25), (5, 0.7)
_LEAST_INDIVIDUALS, _FEW_INDIVIDUALS = 20, 70


@dataclass(frozen=True, eq=False)
class FittedMethod:
    """One published ageing method, with its fitted curves of stage on age for each sex."""

    method: Method
    by_sex: Mapping[str, Curves]

    @property
    def sexes(self) -> tuple[Curves, Curves]:
        """The curves of the women, then of the men. A paper's only set serves for both."""
        only = next(iter(self.by_sex.values()))
        return self.by_sex.get(FEMALE, only), self.by_sex.get(MALE, only)

    @property
    def span(self) -> Span:
        """The range of ages that the paper's collection covers, both sexes together."""
        return _covering([curves.span for curves in self.sexes])


def _covering(spans: Sequence[tuple[float, float]]) -> Span:
    return Span(float(np.min(spans)), float(np.max(spans)))


@dataclass(frozen=True, eq=False)
class SummaryModel:
    """A reference made from published summaries: the fitted curves of each ageing method."""

    name: str
    fits: Sequence[FittedMethod]
    account: Account | None
    warnings: tuple[DataWarning, ...]

    @cached_property
    def definitions(self) -> tuple[Scale, ...]:
        """The scale of stages of each ageing method, against which a site's scores are read."""
        return tuple(
            Scale(
                method.name,
                method.stages,
                0,
                table=method.table,
                sexes=tuple(filter(None, method.by_sex)),
            )
            for method in (fit.method for fit in self.fits)
        )

    @property
    def spans(self) -> list[Span]:
        """The range of ages that each ageing method's collection covers."""
        return [fit.span for fit in self.fits]

    @property
    def span(self) -> Span:
        """The range of ages that the collections of all the ageing methods cover together."""
        return _covering(self.spans)

    @property
    def size(self) -> float:
        """The number of individuals in the papers' collections, averaged over the methods."""
        sizes = [sum(curves.people for curves in fit.by_sex.values()) for fit in self.fits]
        return float(np.mean(sizes))

    @property
    def last_limit(self) -> float:
        """The latest age at which a class could start: the oldest that the collections cover."""
        return self.span[1]


def fit(summary: Summary) -> SummaryModel:
    """Return the model of a paper's summary: curves of stage on age, for each method and sex."""
    fits = []
    warnings = list(summary.account.warnings if summary.account else ())
    for method in summary.methods:
        by_sex: dict[str, Curves] = {}
        for sex, printed in method.by_sex.items():
            if isinstance(printed, Moments):
                by_sex[sex] = from_moments.fit(printed)
            else:
                by_sex[sex] = from_transitions.fit(printed)
        for sex, curves in by_sex.items():
            where = about(method.name or summary.name, sex, setting("reference"))
            warnings += _weaknesses(curves, method.stages, where)
        fits.append(FittedMethod(method, by_sex))
    return SummaryModel(summary.name, fits, summary.account, tuple(warnings))


def of_table(table: Reference) -> SummaryModel:
    """Return a model fitted to a reference table, through the n, mean age and SD of each stage.

    This lets a table of counts serve beside other references.
    """
    names, limits = stage_names(table), table.limits()
    order = labels.natural_order(names) or list(range(len(names)))
    # The open class is taken to be as wide as the one before.
    widths = np.append(np.diff(limits), limits[-1] - limits[-2])
    printed = Moments.of_counts(table.counts[order], limits + widths / 2, widths)
    method = Method("", tuple(names[place] for place in order), {BOTH_SEXES: printed}, table)
    return fit(Summary(table.name, [method], table.account))


def _weaknesses(curves: Curves, stages: Sequence[str], where: Message) -> Iterator[DataWarning]:
    """Yield warnings if a paper's sample is small or ill fitted, and refuse a tiny sample."""
    if curves.people < _LEAST_INDIVIDUALS:
        raise InputError(
            "{where}: {count:g} individuals are too few to learn from. Give a paper with {least} "
            "or more, or the sexes together.",
            where=where,
            count=curves.people,
            least=_LEAST_INDIVIDUALS,
        )
    if curves.people < _FEW_INDIVIDUALS:
        yield DataWarning(
            "{where}: the paper has only {count:g} individuals. With fewer than {few}, the "
            "intervals may be too narrow.",
            where=where,
            count=curves.people,
            few=_FEW_INDIVIDUALS,
        )
    if isinstance(curves, FittedMoments) and (missed := _missed(curves, *_POORLY)).any():
        warning = DataWarning(
            "{where}: the model cannot reproduce the paper's figures for these stages: {stages}. "
            "Check them against the paper. If they are right, these stages do not follow age in an "
            "orderly way, and the estimate may be off. The audit of the reference shows the gaps.",
            where=where,
            stages=", ".join(np.array(stages)[missed]),
        )
        yield warning.voiding() if _missed(curves, *_NOT_AT_ALL).any() else warning


def _missed(curves: FittedMoments, standard_errors: float, share: float) -> NDArray[np.bool_]:
    """Return whether, for each stage, the fit misses the paper's n, mean age or SD.

    A figure is missed if it is off by more than `standard_errors`, and by more than this `share` of
    itself (of the SD, for a mean).
    """
    printed, fitted = curves.printed, curves.fitted
    sizes = [
        np.log((printed.n + 1) / (fitted.n + 1)),
        (printed.mean - fitted.mean) / fitted.sd,
        np.log(printed.sd / fitted.sd),
    ]
    return np.asarray(
        ((np.abs(curves.gaps) > standard_errors) & (np.abs(sizes) > share)).any(axis=0)
    )
