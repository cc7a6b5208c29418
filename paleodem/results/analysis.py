"""Serve a whole request: each site, its sensitivity, and the sites compared."""

from collections.abc import Sequence
from functools import cached_property

from paleodem.core.errors import (
    DataWarning,
    PaleodemWarning,
    ReferenceWarning,
    once_each,
    worst_first,
)
from paleodem.core.language import Message, joined
from paleodem.inference.planning import Plan
from paleodem.inference.running import why_not_together
from paleodem.rendering import names
from paleodem.rendering.table import Text, about
from paleodem.results.estimation import solve_all
from paleodem.results.finding import Findings
from paleodem.results.findings import RISK
from paleodem.results.posterior import Posterior, conclusions, ensemble_of, hazards_of, misfit
from paleodem.results.sensitivity_analysis import rerun
from paleodem.results.site_comparison import SiteComparison, differences


class Analysis:
    """By the name of the site. Where several cannot be compared, `not_compared` says why."""

    def __init__(self, plan: Plan) -> None:
        self.plan, every = plan, list(plan.problems.values())
        self.posteriors = sites = dict(zip(plan.problems, solve_all(every), strict=True))
        reruns = rerun(list(sites.values()), list(plan.variants.values()))
        self.sensitivities = dict(zip(sites, reruns, strict=False))
        self.not_compared = reason = why_not_together(every) if every[1:] else None
        self.comparison = SiteComparison(sites) if every[1:] and not reason else None
        self._led_astray = _led_astray(plan, sites) if self.comparison else {}
        shared = self.comparison.warnings if self.comparison else ()
        concerned: list[tuple[Text, PaleodemWarning]] = [
            (Message("comparison"), warning) for warning in shared
        ]
        for name, one in sites.items():
            found = [*one.warnings, *misfit(one), *self._led_astray.get(name, ())]
            if not any(warning.voids for warning in found):
                ensemble_of(one).foresee()
            found += ratios.warnings if (ratios := hazards_of(one)) else ()
            found += self.sensitivities[name].warnings if reruns else ()
            concerned += [(subject(plan, name), own) for own in found if own not in shared]
        warnings = _once_for_all(concerned)
        if reason:
            warnings.append(PaleodemWarning("The sites were not compared. {reason}", reason=reason))
        self.warnings = tuple(worst_first(once_each(warnings)))

    @cached_property
    def findings(self) -> dict[str, Findings]:
        years, risk = self.plan.open_years, RISK / len(self.posteriors)
        return {
            name: conclusions(one, years, risk, self._led_astray.get(name, ()))
            for name, one in self.posteriors.items()
        }

    @cached_property
    def differences(self) -> Findings | None:
        return differences(self.comparison, self.warnings) if self.comparison else None


def _led_astray(plan: Plan, posteriors: dict[str, Posterior]) -> dict[str, list[ReferenceWarning]]:
    """A site that does not fit bends the table for all."""
    odd = [name for name, one in posteriors.items() if misfit(one)]
    warning = ReferenceWarning(
        "This site was estimated together with one that does not fit ({names}), which may have "
        "distorted it. Estimate it on its own.",
        names=joined([subject(plan, name) for name in odd], ", "),
    )
    return {name: [warning] for name in posteriors if odd and name not in odd}


def subject(plan: Plan, name: str) -> Text:
    """What tells a site's results from the others', if anything must."""
    return names.of_site(plan.problems[name].site, name) if plan.named else ""


def _once_for_all(concerned: Sequence[tuple[Text, PaleodemWarning]]) -> list[PaleodemWarning]:
    """What concerns an estimate names its sites. What concerns the files need not."""
    found = []
    for warning in once_each(one for _, one in concerned):
        sites = list(dict.fromkeys(site for site, one in concerned if str(one) == str(warning)))
        named = any(sites) and not isinstance(warning, DataWarning)
        found.append(warning.reworded(about(joined(sites, ", ") if named else "", warning.message)))
    return found
