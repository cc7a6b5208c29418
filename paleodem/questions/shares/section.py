"""The shares of the classes, as they were estimated and as they add up into coarser classes."""

from functools import partial

import numpy as np

from paleodem.core import checks
from paleodem.core.arrays import Floats
from paleodem.core.errors import InputError
from paleodem.core.language import setting
from paleodem.data.ages import class_labels
from paleodem.display import intervals
from paleodem.display.descriptions import attributes
from paleodem.display.scales import DEATH, SHARES, SURVIVAL
from paleodem.display.table import Table
from paleodem.inference.estimate import Estimate
from paleodem.inference.planning import checked_merge
from paleodem.inference.request import Request
from paleodem.questions.quantities import Derived, shares_of_deaths
from paleodem.questions.section import DriftRule, Illustration, SiteSection, TableFile
from paleodem.questions.shares import tables


class SharesSection(SiteSection[Estimate]):
    """The section on the share of deaths in each class. Its answer is the estimate itself."""

    drift = DriftRule.BESIDE
    needs_every_draw = True
    file = TableFile("estimation")

    def applies(self) -> bool:
        return len(quantile_levels(self.request)) > 0

    def answer(self, estimate: Estimate) -> Estimate:
        return estimate

    def tables(self, answer: Estimate) -> list[Table]:
        overview = tables.overview(answer.problem, answer.run, quantile_levels(self.request))
        return [overview, tables.in_short(answer.problem, answer.run)]

    def content(self, answer: Estimate) -> dict[str, object]:
        levels = quantile_levels(self.request)
        return {
            **attributes(answer.shares, "mean", "sd", "correlation"),
            "quantiles": {"levels": levels, "values": answer.shares.quantile(levels)},
            **attributes(answer.run, "ess", "mcse"),
        }

    def second_content(self, answer: Estimate) -> dict[str, object]:
        lower, upper = answer.shares.interval
        mean_age = None
        if self.problem.classes.ages is not None:
            mean_age = answer.abridged.deaths(self.request.open_years).mean_age().estimate()
        by_class = {"mean": answer.shares.mean, "lower": lower, "upper": upper}
        return {"size": answer.problem.drift.size, **by_class, "mean_age": mean_age}

    def figures(self) -> list[Illustration[Estimate]]:
        draw = partial(intervals.of_estimate, subject=self.title)
        figures = [Illustration("intervalles", SHARES.caption, draw)]
        # A whole cemetery draws these two from birth.
        if self.problem.classes.ages is not None and not self.problem.whole_cemetery:
            for name, quantity in {"survie": SURVIVAL, "quotients": DEATH}.items():
                of_quantity = partial(draw, quantity=quantity)
                figures.append(
                    Illustration(name, quantity.caption, of_quantity, yields_to_comparison=True)
                )
        return figures


def quantile_levels(request: Request) -> Floats:
    """Return the levels of the quantiles that a request asks for."""
    return checks.probabilities(request.quantiles, setting("quantiles"))


class MergedSection(SiteSection[Derived]):
    """The section on the shares of the coarser classes that `merge` names."""

    key = "merged"
    drift = DriftRule.BESIDE

    def applies(self) -> bool:
        if self.request.merge is None:
            return False
        limits = self.problem.classes.limits()
        try:
            checked_merge(self.problem.classes, self.request.merge)
        except InputError:
            raise InputError(
                "`merge`: give {first:g}, then some of the other limits of the classes: {own}.",
                first=limits[0],
                own=checks.listed(limits[1:]),
            ) from None
        return True

    def answer(self, estimate: Estimate) -> Derived:
        return merged(estimate, self.request.merge)

    def tables(self, answer: Derived) -> list[Table]:
        return answer.tables()

    def content(self, answer: Derived) -> dict[str, object]:
        return answer.description()


def merged(estimate: Estimate, ages: object) -> Derived:
    """Return the shares of the coarser classes that start at `ages`, which must be class limits."""
    classes = estimate.problem.classes
    limits = checked_merge(classes, ages)
    sums = estimate.shares.added_up(np.searchsorted(classes.limits(), limits))
    return shares_of_deaths(class_labels(limits), sums)
