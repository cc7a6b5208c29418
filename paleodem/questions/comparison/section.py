"""The section that compares sites or periods that share a reference.

It follows figures 3 and 12 of Caussinus, Buchet, Courgeau and Séguy (cited in docs/method.md).
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations
from typing import TYPE_CHECKING

import numpy as np

from paleodem.core import checks
from paleodem.core.errors import PaleodemWarning, without_repeats
from paleodem.core.language import Message, setting
from paleodem.display import intervals, names
from paleodem.display.canvas import MARKS, Canvas, Series
from paleodem.display.descriptions import attributes
from paleodem.display.scales import SHARES, SURVIVAL, Quantity
from paleodem.display.table import Column, Displayed, Interval, Shown, Table, interval_ends, numeric
from paleodem.inference.estimate import Estimate
from paleodem.questions.comparison.differences import on_differences
from paleodem.questions.findings.other_priors import under_other_priors
from paleodem.questions.grounds import Question
from paleodem.questions.quantities import STATIONARY, Derived, shares_of_deaths, survival_at_limits
from paleodem.questions.section import DriftRule, Illustration, Notes, Section
from paleodem.sampling.sample import Sample

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class ComparedSites(Displayed):
    """The joint posterior of several sites that were sampled together."""

    def __init__(self, estimates: Mapping[str, Estimate]) -> None:
        self.estimates, self.names = estimates, tuple(estimates)
        first = next(iter(estimates.values()))
        self.reference, self.seed = first.problem.evidence.as_table(), first.problem.seed
        self.classes = first.problem.classes
        self.titles = {
            name: names.of_site(estimate.problem.site, name) for name, estimate in estimates.items()
        }
        on_the_data = [
            warning for estimate in estimates.values() for warning in estimate.problem.warnings
        ]
        self.warnings = without_repeats([*on_the_data, *first.warnings])

    def shares(self, name: str) -> Derived:
        """Return the share of the deaths in each class, at the site of this `name`."""
        estimate = self.estimates[checks.choice(name, setting("site"), self.names)]
        return shares_of_deaths(self.classes.labels, estimate.shares)

    def survival(self, name: str) -> Derived:
        """Return the chance of reaching each class limit, at the site of this `name`."""
        return survival_at_limits(self.classes, self.shares(name).sample)

    def difference(self, first: str, second: str, survival: bool = False) -> Derived:
        """Return the first site's shares, or its survival, less the second's.

        The result's `probability_positive` is the chance that the first is larger.
        """
        quantity = self.survival if survival else self.shares
        minuend, subtrahend = quantity(first), quantity(second)
        values = np.round(minuend.sample.values - subtrahend.sample.values, 12)
        gaps = Sample(values, minuend.sample.weights)
        pair = Message(
            "{first} less {second}", first=self.titles[first], second=self.titles[second]
        )
        if survival:
            title = Message("Survival: {pair}", pair=pair)
            return Derived(title, Message("age"), minuend.labels, gaps, STATIONARY)
        title = Message("Share of deaths: {pair}", pair=pair)
        return Derived(title, Message("class"), minuend.labels, gaps)

    def differences(self, survival: bool = False) -> dict[tuple[str, str], Derived]:
        """Return, for each pair of sites, the later one's shares or survival less the earlier's."""
        pairs = combinations(self.names, 2)
        return {
            (later, earlier): self.difference(later, earlier, survival) for earlier, later in pairs
        }

    def tables(self) -> list[Table]:
        columns = [Column(Message("class"), self.classes.labels)]
        for name, estimate in self.estimates.items():
            shares = estimate.shares
            columns.append(numeric(self.titles[name], shares.mean, ".3f", shares.sd))
        title = Message("Share of deaths at each site, estimated together")
        # A report already has the sites' own tables side by side.
        tables = [Table(title, columns, shown=Shown.CONSOLE)]
        for gaps in self.differences().values():
            tables.append(_gap_table(gaps, Message("Differences in shares"), rank=80))
        if self.classes.ages is not None:
            for gaps in self.differences(survival=True).values():
                tables.append(_gap_table(gaps, Message("Differences in survival")))
        return tables


def _gap_table(gaps: Derived, name: Message, rank: int | None = None) -> Table:
    """Return the table of the differences between two sites, with the chance that each is > 0."""
    (table,) = gaps.tables()
    positive = numeric(Message("probability > 0"), gaps.probability_positive, ".3f")
    columns = [*table.columns, positive]
    interval = Interval(interval_ends(gaps.sample), len(columns))
    return replace(table, columns=columns, name=name, rank=rank, interval=interval)


class ComparisonSection(Section[ComparedSites]):
    """The section on the differences between the sites of a plan."""

    drift = DriftRule.BESIDE

    def compute(self, estimates: Mapping[str, Estimate]) -> ComparedSites:
        return ComparedSites(estimates)

    def tables(self, answer: ComparedSites) -> list[Table]:
        return answer.tables()

    def content(self, answer: ComparedSites) -> dict[str, object]:
        def described(survival: bool) -> list[dict[str, object]]:
            return [
                {
                    "first": first,
                    "second": second,
                    **gaps.description(),
                    **attributes(gaps, "probability_positive"),
                }
                for (first, second), gaps in answer.differences(survival).items()
            ]

        return {
            "shares": {name: answer.shares(name).description() for name in answer.names},
            "differences": described(survival=False),
            "survival_differences": [] if answer.classes.ages is None else described(survival=True),
        }

    def warnings(self, answer: ComparedSites) -> Sequence[PaleodemWarning]:
        return answer.warnings

    def questions(self, answer: ComparedSites, published: ComparedSites) -> list[Question]:
        runs = {name: estimate.run for name, estimate in answer.estimates.items()}
        other_priors = partial(answer.estimates[answer.names[0]].ensemble.once, under_other_priors)
        return [on_differences(self.plan.problems, runs, other_priors, answer.titles)]

    def figures(self) -> list[Illustration[ComparedSites]]:
        quantities = {"sites": SHARES}
        if self.problem.classes.ages is not None:
            quantities["sites-survie"] = SURVIVAL
        return [
            Illustration(
                name, quantity.caption, partial(_draw, quantity=quantity), is_asked_for=True
            )
            for name, quantity in quantities.items()
        ]

    def notes(self) -> Notes:
        together = Message(
            "To be compared, the sites were estimated together, so that they share the error of "
            "their reference."
        )
        return Notes(methods=[together] if self.problem.evidence.references else [])


def _draw(
    canvas: Canvas, sites: ComparedSites, drifted: ComparedSites | None, quantity: Quantity
) -> Figure:
    """Draw the intervals of every site side by side, for the shares or for survival."""
    series = [
        Series(sites.titles[name], estimate.shares, MARKS[rank % len(MARKS)][1])
        for rank, (name, estimate) in enumerate(sites.estimates.items())
    ]
    second = [estimate.shares for estimate in drifted.estimates.values()] if drifted else []
    problem = sites.estimates[sites.names[0]].problem
    return intervals.side_by_side(
        canvas, problem, series, quantity, registers=False, drifted=second
    )
