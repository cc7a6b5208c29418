"""Compare sites or periods that share a reference (article, figures 3 and 12)."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from paleodem import checks, estimation, inputs
from paleodem.errors import InputError, emit, once_each
from paleodem.inputs import ReferenceLike, SiteLike
from paleodem.language import Message, setting
from paleodem.priors.base import GammaPrior
from paleodem.priors.named import PriorLike
from paleodem.problem import Problem
from paleodem.progress import progress_bar
from paleodem.questions import life_table
from paleodem.questions.derived import Derived
from paleodem.sample import Sample
from paleodem.sampling import adaptive
from paleodem.sampling.model import Model, Run
from paleodem.sampling.several_sites import EachSite, SharedTable
from paleodem.tables import Site
from paleodem.text_table import Column, Displayed, Table, numeric

MAX_SITES = 10


class SiteComparison(Displayed):
    """The joint posterior of several sites. Returned by `compare_sites`."""

    def __init__(self, problems: Mapping[str, Problem], run: Run) -> None:
        first = next(iter(problems.values()))
        self.names = tuple(problems)
        self.reference, self.seed = first.reference, first.seed
        parts = np.split(run.sample.values, len(problems))
        self._samples = {
            name: Sample(part / part.sum(axis=0))
            for name, part in zip(problems, parts, strict=True)
        }
        doubts = [
            *(doubt for one in problems.values() for doubt in one.warnings),
            *first.prior.warnings,
            *run.warnings,
        ]
        self.warnings = once_each(doubts)

    def shares(self, name: str) -> Derived:
        sample = self._samples[checks.choice(name, setting("site"), self.names)]
        return Derived(Message("Share of deaths"), Message("class"), self.reference.classes, sample)

    def survival(self, name: str) -> Derived:
        return life_table.survival(self.reference, self.shares(name).sample)

    def difference(self, first: str, second: str, survival: bool = False) -> Derived:
        """First less second. `probability_positive` is the chance that the first is larger."""
        one, other = (
            self.survival(name) if survival else self.shares(name) for name in (first, second)
        )
        gaps = np.round(one.sample.values - other.sample.values, 12)
        pair = Message("{first} less {second}", first=first, second=second)
        if survival:
            return Derived(
                Message("Survival: {pair}", pair=pair), Message("age"), one.labels, Sample(gaps)
            )
        return Derived(
            Message("Share of deaths: {pair}", pair=pair),
            Message("class"),
            one.labels,
            Sample(gaps),
        )

    def differences(self, survival: bool = False) -> dict[tuple[str, str], Derived]:
        """Each later site less each earlier one."""
        return {(b, a): self.difference(b, a, survival) for a, b in combinations(self.names, 2)}

    def tables(self) -> list[Table]:
        means = [numeric(name, self.shares(name).mean, ".3f") for name in self.names]
        found = [
            Table(
                Message("Share of deaths at each site, estimated together"),
                [Column(Message("class"), self.reference.classes), *means],
            )
        ]
        for survival in (False, True) if self.reference.ages is not None else (False,):
            for gap in self.differences(survival).values():
                (table,) = gap.tables()
                chance = numeric(Message("probability > 0"), gap.probability_positive, ".3f")
                found.append(replace(table, columns=[*table.columns, chance]))
        return found

    def description(self) -> dict[str, object]:
        differences = [
            {
                "first": first,
                "second": second,
                **gap.description(),
                "probability_positive": gap.probability_positive,
            }
            for (first, second), gap in self.differences().items()
        ]
        return {
            "shares": {name: self.shares(name).description() for name in self.names},
            "differences": differences,
        }


def compare_sites(
    sites: Mapping[str, SiteLike] | Sequence[SiteLike],
    reference: ReferenceLike | None = None,
    ages: ArrayLike | None = None,
    prior: PriorLike = "preindustrial",
    reduction: float = 1.0,
    draws: int = adaptive.DEFAULT_DRAWS,
    seed: int | None = None,
    *,
    pseudo_count: float = 1.0,
) -> SiteComparison:
    """Estimate several sites together, so that the error of their common reference is shared.

    `sites` is a list, or a dictionary by name. The rest is as for `estimate`; the prior must be a
    Dirichlet or a smoothed one.
    """
    listed: list[Any] = (
        list(sites.values())
        if isinstance(sites, Mapping)
        else list(checks.items(sites, setting("site")))
    )
    table = inputs.load_reference(
        inputs.usual_reference(listed[0] if listed else None, reference), ages
    )
    seed = estimation.seed_or_new(seed)
    posed = [
        estimation.pose(
            inputs.load(site, table, None), prior, reduction, draws, seed, "auto", pseudo_count
        )
        for site in listed
    ]
    names = (
        list(map(str, sites))
        if isinstance(sites, Mapping)
        else distinct_names([one.site for one in posed])
    )
    comparison = solve(dict(zip(names, posed, strict=True)))
    emit(comparison.warnings)
    return comparison


def distinct_names(sites: Sequence[Site]) -> list[str]:
    names = [site.name for site in sites]
    return (
        names
        if all(names) and len(set(names)) == len(names)
        else [str(n + 1) for n in range(len(names))]
    )


def obstacle(problems: Mapping[str, Problem]) -> Message | None:
    if not 2 <= len(problems) <= MAX_SITES:
        return Message("A comparison takes from 2 to {limit} sites.", limit=MAX_SITES)
    if not isinstance(next(iter(problems.values())).prior, GammaPrior):
        return Message("A comparison of sites needs a Dirichlet or a smoothed `prior`.")
    return None


def solve(problems: Mapping[str, Problem]) -> SiteComparison:
    if reason := obstacle(problems):
        raise InputError(reason)
    first = next(iter(problems.values()))
    assert isinstance(first.prior, GammaPrior)
    model = Model(
        EachSite(first.prior, len(problems)),
        SharedTable([one.stage_counts for one in problems.values()]),
    )
    with progress_bar(True) as report:
        run = adaptive.sample(model, first.draws, np.random.default_rng(first.seed), report)
    return SiteComparison(problems, run)
