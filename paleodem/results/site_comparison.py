"""Compare sites or periods that share a reference (article, figures 3 and 12)."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike

from paleodem.core import checks
from paleodem.core.errors import InputError, PaleodemWarning, emit, once_each
from paleodem.core.language import Message, setting
from paleodem.inference import planning, running
from paleodem.inference.problem import Problem
from paleodem.inference.request import USUAL_PRIOR, PriorChoice, Request
from paleodem.priors.named import PriorLike
from paleodem.reading.inputs import ReferenceLike, SiteLike
from paleodem.rendering import drift_tables, names, question_tables
from paleodem.rendering.table import Displayed, Table
from paleodem.results import quantities
from paleodem.results.estimation import solve_all
from paleodem.results.finding import Findings
from paleodem.results.findings import of_sites
from paleodem.results.posterior import Posterior, drifted, ensemble_of, internals, misfit
from paleodem.results.quantities import Derived
from paleodem.sampling import adaptive
from paleodem.sampling.sample import Sample
from paleodem.traits.model import TraitModel


class SiteComparison(Displayed):
    """The joint posterior of several sites. Returned by `compare_sites`."""

    def __init__(self, posteriors: Mapping[str, Posterior]) -> None:
        self._posteriors, self.names = posteriors, tuple(posteriors)
        self._ensemble = ensemble_of(first := next(iter(posteriors.values())))
        self.reference, self.seed = first.reference, first.seed
        self.classes = self._ensemble.problems[0].classes
        self.titles = {name: names.of_site(one.site, name) for name, one in posteriors.items()}
        warnings = [warning for one in self._ensemble.problems for warning in one.warnings]
        self.warnings = once_each([*warnings, *first.prior.warnings, *internals(first)[1].warnings])

    def shares(self, name: str) -> Derived:
        posterior = self._posteriors[checks.choice(name, setting("site"), self.names)]
        return quantities.shares(self.classes.labels, internals(posterior)[1].sample)

    def survival(self, name: str) -> Derived:
        return quantities.survival(self.classes, self.shares(name).sample)

    def difference(self, first: str, second: str, survival: bool = False) -> Derived:
        """First less second. `probability_positive` is the chance that the first is larger."""
        one, other = (
            self.survival(name) if survival else self.shares(name) for name in (first, second)
        )
        gaps = Sample(np.round(one.sample.values - other.sample.values, 12), one.sample.weights)
        pair = Message(
            "{first} less {second}", first=self.titles[first], second=self.titles[second]
        )
        if survival:
            title = Message("Survival: {pair}", pair=pair)
            return Derived(title, Message("age"), one.labels, gaps, question_tables.STATIONARY)
        return Derived(
            Message("Share of deaths: {pair}", pair=pair), Message("class"), one.labels, gaps
        )

    def differences(self, survival: bool = False) -> dict[tuple[str, str], Derived]:
        """Each later site less each earlier one."""
        return {(b, a): self.difference(b, a, survival) for a, b in combinations(self.names, 2)}

    def findings(self) -> Findings:
        """The differences that can be stated, in sentences. Other priors must confirm them."""
        each = self._posteriors.values()
        return differences(self, [w for one in each for w in (*one.warnings, *misfit(one))])

    @cached_property
    def _drifted(self) -> "SiteComparison | None":
        found = {name: bent for name, one in self._posteriors.items() if (bent := drifted(one))}
        return SiteComparison(found) if found else None

    def _gaps(self) -> list[tuple[Derived, bool]]:
        """Each, and whether it is of survival."""
        kinds = (False, True) if self.classes.ages is not None else (False,)
        return [(gap, kind) for kind in kinds for gap in self.differences(kind).values()]

    def tables(self) -> list[Table]:
        draws = {self.titles[name]: self.shares(name).sample for name in self.names}
        return [
            question_tables.sites(self.classes.labels, draws),
            *(
                question_tables.difference(gap.tables()[0], gap.probability_positive, kind)
                for gap, kind in self._gaps()
            ),
        ]


def drifted_sites(comparison: SiteComparison) -> SiteComparison | None:
    """Under the drift that was asked for, if any was."""
    return comparison._drifted


def tables_with_drift(comparison: SiteComparison) -> list[Table]:
    shares, *gaps = comparison.tables()
    if bent := comparison._drifted:
        gaps = [
            drift_tables.appended(table, second.sample, first_problem(comparison))
            for table, (second, _) in zip(gaps, bent._gaps(), strict=True)
        ]
    return [shares, *gaps]


def first_problem(comparison: SiteComparison) -> Problem:
    return comparison._ensemble.problems[0]


def differences(comparison: SiteComparison, warnings: Sequence[PaleodemWarning]) -> Findings:
    problems = dict(zip(comparison.names, comparison._ensemble.problems, strict=True))
    runs = dict(zip(comparison.names, comparison._ensemble.runs, strict=True))
    ensemble, said = comparison._ensemble, once_each(warnings)
    return of_sites(problems, runs, lambda: ensemble.under_other_priors, comparison.titles, said)


def compare_sites(
    sites: Mapping[str, SiteLike] | Sequence[SiteLike],
    reference: ReferenceLike | TraitModel | None = None,
    ages: ArrayLike | None = None,
    prior: PriorLike = USUAL_PRIOR,
    reduction: float = 1.0,
    draws: int = adaptive.DEFAULT_DRAWS,
    seed: int | None = None,
    *,
    pseudo_count: float = 1.0,
    sampler: str = "auto",
) -> SiteComparison:
    """Estimate several sites together, so that the error of their common reference is shared.

    Parameters
    ----------
    sites
        A list, or a dictionary by name.
    reference, ages, prior, reduction, draws, seed, pseudo_count, sampler
        As for `estimate`. The prior cannot be candidates. The reference may be a model of traits,
        as for `estimate_traits`; the default prior is then the curve.

    Returns
    -------
    SiteComparison
        With `shares`, `survival` and `difference`; see docs/questions.md.

    References
    ----------
    Caussinus, Buchet, Courgeau and Séguy, figures 3 and 12.

    Examples
    --------
    >>> both = paleodem.compare_sites({"a": [9, 1], "b": [1, 9]}, [[9, 1], [1, 9]], [20, 50])
    >>> both.difference("a", "b").probability_positive.round().tolist()
    [1.0, 0.0]
    """
    request = Request(
        sites, reference, ages, PriorChoice(prior), reduction, draws, seed, sampler, pseudo_count
    )
    problems = planning.plan(request).problems
    if reason := running.why_not_together(every := list(problems.values())):
        raise InputError(reason)
    comparison = SiteComparison(dict(zip(problems, solve_all(every), strict=True)))
    emit(comparison.warnings)
    return comparison
