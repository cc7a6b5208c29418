"""The report of a comparison: its own figures, table and sentences, then the Bayesian analysis."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from legacy_methods import conclusions
from legacy_methods.contenders.base import Contender
from paleodem.api.analysis import Analysis
from paleodem.core.language import Message
from paleodem.data.ages import AgeClasses
from paleodem.display import accounts
from paleodem.display.report import Report
from paleodem.display.scales import DEATH, SHARES, SURVIVAL, Quantity
from paleodem.inference.problem import Problem
from paleodem.inference.request import Request

if TYPE_CHECKING:
    from legacy_methods.compared import Comparison

REMARKS = Message("Remarks on each method")
_CAPTIONS = {
    SHARES: Message("Share of deaths in each age class, as each method estimates it."),
    SURVIVAL: Message("Survival by age, as each method estimates it."),
    DEATH: Message(
        "Probability of death by age, computed from each method's shares. The Bayesian curve "
        "therefore differs a little from the posterior means of the life table."
    ),
}


def quantities(classes: AgeClasses) -> list[Quantity]:
    """Return the quantities that a comparison draws: only the shares, if classes lack limits."""
    return [SHARES] if classes.ages is None else list(_CAPTIONS)


def files_read(problem: Problem, contenders: Iterable[Contender]) -> accounts.Accounts:
    """Return the accounts of the files of a site, of its reference, and of any candidates."""
    read = accounts.of_problems([problem])
    candidate_sets = {id(method.candidates): method.candidates for method in contenders}
    for candidates in filter(None, candidate_sets.values()):
        read += accounts.of_inputs("candidates", candidates)
    return read


def add_to(report: Report, compared: Comparison) -> None:
    """Give a report its title, then a comparison, then the Bayesian analysis of its site."""
    report.title = Message("The older methods beside the Bayesian estimate")
    if compared.methods:
        for quantity in quantities(compared.estimate.problem.classes):
            report.figures.append((compared.drawing(quantity), _CAPTIONS[quantity]))
    report.leading += compared.tables()
    if said := compared.conclusions():
        report.conclusions.append((Message("By the other methods, shown for comparison"), said))
    Analysis.of_one(compared.estimate, Request()).added_to(
        report, Message("By the Bayesian estimate")
    )
    report.further.append((REMARKS, compared.further_remarks()))
    report.method += conclusions.for_methods_paragraph(compared.entries, compared.estimate)
    report.citations = [*report.citations, conclusions.CITATION]
