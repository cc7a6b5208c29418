"""Serve a whole request: each site, its sensitivity, and the sites compared."""

from dataclasses import dataclass

from paleodem.core.errors import DataWarning, FitWarning, PaleodemWarning, once_each, worst_first
from paleodem.core.language import Message, joined
from paleodem.inference.planning import Plan
from paleodem.inference.running import why_not_together
from paleodem.rendering import names
from paleodem.rendering.table import Text, about
from paleodem.results.estimation import solve_all
from paleodem.results.findings import RISK, Findings
from paleodem.results.posterior import Posterior, conclusions, misfit
from paleodem.results.sensitivity_analysis import Sensitivity, rerun
from paleodem.results.site_comparison import SiteComparison, differences


@dataclass(frozen=True)
class Analysis:
    """By the name of the site. Where several cannot be compared, `not_compared` says why."""

    plan: Plan
    posteriors: dict[str, Posterior]
    sensitivities: dict[str, Sensitivity]
    comparison: SiteComparison | None
    not_compared: Message | None
    warnings: tuple[PaleodemWarning, ...]
    findings: dict[str, Findings]
    differences: Findings | None


def analyse(plan: Plan) -> Analysis:
    every = list(plan.problems.values())
    posteriors = dict(zip(plan.problems, solve_all(every), strict=True))
    reruns = rerun(list(posteriors.values()), list(plan.variants.values()))
    sensitivities = dict(zip(posteriors, reruns, strict=False))
    reason = why_not_together(every) if every[1:] else None
    comparison = SiteComparison(posteriors) if every[1:] and not reason else None
    shared, led = (comparison.warnings, _led_astray(plan, posteriors)) if comparison else ((), {})
    warnings = [_about(Message("comparison"), warning) for warning in shared]
    findings, risk = {}, RISK / len(posteriors)
    for name, one in posteriors.items():
        findings[name] = conclusions(one, plan.open_years, risk, led.get(name, ()))
        found = [*one.warnings, *misfit(one), *led.get(name, ())]
        found += sensitivities[name].warnings if sensitivities else ()
        warnings += [_about(subject(plan, name), own) for own in found if own not in shared]
    if reason:
        warnings.append(PaleodemWarning("The sites were not compared. {reason}", reason=reason))
    gaps = differences(comparison, warnings) if comparison else None
    said = tuple(worst_first(once_each(warnings)))
    return Analysis(plan, posteriors, sensitivities, comparison, reason, said, findings, gaps)


def _led_astray(plan: Plan, posteriors: dict[str, Posterior]) -> dict[str, list[FitWarning]]:
    """A site that does not fit bends the table for all."""
    odd = [name for name, one in posteriors.items() if misfit(one)]
    warning = FitWarning(
        "This site was estimated together with one that does not fit ({names}), which may have "
        "distorted it. Estimate it on its own.",
        names=joined([subject(plan, name) for name in odd], ", "),
    )
    return {name: [warning.voiding()] for name in posteriors if odd and name not in odd}


def subject(plan: Plan, name: str) -> Text:
    """What tells a site's results from the others', if anything must."""
    return names.of_site(plan.problems[name].site, name) if plan.named else ""


def _about(site: Text, warning: PaleodemWarning) -> PaleodemWarning:
    """What concerns the files is said once; what concerns an estimate names its site."""
    if isinstance(warning, DataWarning):
        return warning
    return warning.reworded(about(site, warning.message))
