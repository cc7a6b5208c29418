"""The figures of an estimate, by the names of their files."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from paleodem.evidence.ranges import RangeEvidence
from paleodem.figures import beta, cemetery, intervals, joint, sensitivity, sites
from paleodem.figures.quantities import DEATH, SHARES, SURVIVAL, Quantity
from paleodem.inference.planning import Plan
from paleodem.inference.problem import Problem
from paleodem.inference.running import why_not_together
from paleodem.rendering.canvas import Canvas
from paleodem.rendering.table import Text
from paleodem.results.analysis import Analysis, subject
from paleodem_app.output.additions import OfPosterior
from paleodem_app.output.estimate_output import Presentation

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Planned(NamedTuple):
    """`draw` takes a canvas, and the keyword `analysis`. A comparison has no `site`."""

    kind: str
    site: str | None
    draw: "Callable[..., Figure]"


def of_site(problem: Problem, shown: Presentation, title: Text = "") -> dict[str, OfPosterior]:
    """Known from the problem alone, so that their files can be checked before computing."""
    usual = {"intervalles": SHARES, "survie": SURVIVAL, "quotients": DEATH}
    found: dict[str, OfPosterior] = {
        name: partial(intervals.of_posterior, subject=title, quantity=quantity)
        for name, quantity in usual.items()
        if quantity is SHARES or problem.classes.ages is not None
    }
    for kind in shown.additions(problem):
        found = kind.figures(found, title)
    if shown.with_beta:
        found |= {"beta": beta.distribution_functions, "beta-intervalles": beta.side_by_side}
    if shown.joint:
        found["conjointe"] = partial(joint.joint, pair=shown.joint)
    return found


def of_reruns(problem: Problem) -> dict[str, Quantity]:
    return _with_survival(problem, "sensibilite")


def _with_survival(problem: Problem, name: str) -> dict[str, Quantity]:
    return {name: SHARES} | ({} if problem.classes.ages is None else {f"{name}-survie": SURVIVAL})


def of_plan(plan: Plan, shown: Presentation) -> Iterator[Planned]:
    """The comparison's first."""
    if not why_not_together(list(plan.problems.values())):
        wholes = (one.evidence.find(RangeEvidence) for one in plan.problems.values())
        if all(whole and whole.has_children for whole in wholes):
            yield Planned("sites-quotients", None, _of_cemeteries)
        for kind, quantity in _with_survival(plan.first, "sites").items():
            yield Planned(kind, None, partial(_of_comparison, quantity=quantity))
    for name, problem in plan.problems.items():
        for kind, draw in of_site(problem, shown, subject(plan, name)).items():
            yield Planned(kind, name, partial(_of_posterior, name=name, draw=draw))
        for kind, quantity in of_reruns(problem).items() if plan.variants[name] else ():
            yield Planned(kind, name, partial(_of_reruns, name=name, quantity=quantity))


def _of_posterior(canvas: Canvas, analysis: Analysis, name: str, draw: OfPosterior) -> "Figure":
    return draw(canvas, analysis.posteriors[name])


def _of_reruns(canvas: Canvas, analysis: Analysis, name: str, quantity: Quantity) -> "Figure":
    return sensitivity.sensitivity(canvas, analysis.sensitivities[name], quantity)


def _of_comparison(canvas: Canvas, analysis: Analysis, quantity: Quantity) -> "Figure":
    assert analysis.comparison is not None
    return sites.sites(canvas, analysis.comparison, quantity)


def _of_cemeteries(canvas: Canvas, analysis: Analysis) -> "Figure":
    named = {subject(analysis.plan, name): one for name, one in analysis.posteriors.items()}
    return cemetery.quotients(canvas, named)
