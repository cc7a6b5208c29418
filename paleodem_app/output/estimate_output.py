"""An analysis, as text and as JSON."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from functools import cache, cached_property

from paleodem.core.arrays import Floats
from paleodem.core.language import ENGLISH, Language, Message, joined
from paleodem.inference.problem import Problem
from paleodem.priors.candidates import CandidatePrior
from paleodem.priors.false_precision import envelope
from paleodem.questions.life_table import Deaths
from paleodem.rendering import descriptions, drift_tables, estimate_tables
from paleodem.rendering.descriptions import picked
from paleodem.rendering.table import Table
from paleodem.results.analysis import Analysis
from paleodem.results.posterior import (
    SHOWN_LEVELS,
    Posterior,
    drifted,
    internals,
    is_void,
    of_prior,
)
from paleodem.results.sensitivity_analysis import Sensitivity
from paleodem.results.site_comparison import SiteComparison, drifted_sites, tables_with_drift
from paleodem_app.output import additions
from paleodem_app.output.additions import Additions, Shown


@dataclass(frozen=True)
class Presentation:
    """What is shown of an estimate, wherever it is shown."""

    levels: Floats = field(default_factory=lambda: SHOWN_LEVELS)
    with_beta: bool = False
    details_asked: bool = False
    open_years: float | None = None
    # Coarser limits, into which the posterior is added up; and two classes, counted from 0.
    merge: Floats | None = None
    joint: tuple[int, int] | None = None
    with_drift: bool = True

    @property
    def with_details(self) -> bool:
        return self.details_asked or self.open_years is not None

    def drifted(self, posterior: Posterior) -> Posterior | None:
        return drifted(posterior) if self.with_drift else None

    def additions(self, problem: Problem) -> list[Additions]:
        return additions.of(problem.evidence, self.open_years)

    @cached_property
    def results(self) -> Callable[[Posterior], Shown]:
        """Made once for the text, the JSON and the report, as are the `details`."""
        return cache(self._results)

    @cached_property
    def details(self) -> Callable[[Posterior], Shown]:
        return cache(self._details)

    def _results(self, posterior: Posterior) -> Shown:
        """The overview, then what the prior, the evidence or a switch adds."""
        problem, run = internals(posterior)
        main, bent = estimate_tables.overview(problem, run, self.levels), self.drifted(posterior)
        if bent:
            main = estimate_tables.with_drift(main, problem, run, internals(bent)[1].sample)
        else:
            main = drift_tables.without(main, problem)
        if is_void(posterior):
            main = estimate_tables.disowned(main)
        content = _of_posterior(posterior, self.levels)
        content["drift"] = _of_drift(bent or posterior, self.open_years)
        found = [([main, *of_prior(posterior)], content)]
        if self.merge is not None:
            merged, second = (one.merged(self.merge) for one in (posterior, bent or posterior))
            (table,) = merged.tables()
            table = drift_tables.appended(table, second.sample, problem) if bent else table
            content = merged.description() | {"drift": second.description()}
            found.append(([table], {"merged": content}))
        found += [one.results(posterior) for one in self.additions(problem)[::-1]]
        if self.with_beta:
            fitted = asdict(posterior.beta_approximation())
            table = estimate_tables.beta(problem, run, self.levels)
            found.append(([table], {"beta_approximation": fitted}))
        return _gathered(found)

    def _details(self, posterior: Posterior) -> Shown:
        problem, learning, found = internals(posterior)[0], posterior.learning(), list[Shown]()
        if problem.classes.ages is not None:
            table = second = posterior.life_table(self.open_years)
            tables = table.tables()
            if bent := self.drifted(posterior):
                second = bent.life_table(self.open_years)
                tables += map(drift_tables.retitled, second.tables())
            content = table.description() | {"drift": second.description()}
            found.append((tables, {"life_table": content}))
        found += [one.details(posterior) for one in self.additions(problem)]
        found.append((learning.tables(), {"learning": picked(learning, "shift", "sd_ratio")}))
        return _gathered(found)

    def text(self, analysis: Analysis, language: Language) -> str:
        parts: list[Table | Message] = []
        for name, posterior in analysis.posteriors.items():
            problem, run = internals(posterior)
            parts += [
                estimate_tables.heading(problem),
                joined(analysis.findings[name].lines(), "\n"),
                *self.results(posterior)[0],
                estimate_tables.precision(run),
            ]
            parts += self.details(posterior)[0] if self.with_details else []
            parts += reruns.tables() if (reruns := analysis.sensitivities.get(name)) else []
        if analysis.comparison and analysis.differences:
            parts.append(joined(analysis.differences.lines(), "\n"))
            parts += tables_with_drift(analysis.comparison)
        return "\n\n".join(
            p.aligned(language) if isinstance(p, Table) else language(p) for p in parts
        )

    def content(self, analysis: Analysis, language: Language) -> dict[str, object]:
        sites = {
            name: self.results(one)[1] | (self.details(one)[1] if self.with_details else {})
            for name, one in analysis.posteriors.items()
        }
        for name, said in analysis.findings.items():
            sites[name]["findings"] = said.to_list()
        for name, reruns in analysis.sensitivities.items():
            sites[name]["sensitivity"] = _of_sensitivity(reruns)
        first = next(iter(sites.values()))
        found = {"seed": first["seed"], "sites": sites} if analysis.plan.named else first
        if analysis.comparison and analysis.differences:
            told = analysis.differences.to_list()
            plain = _of_comparison(analysis.comparison)
            second = _of_comparison(bent) if (bent := drifted_sites(analysis.comparison)) else plain
            found["comparison"] = {**plain, "drift": second, "findings": told}
        if analysis.not_compared:
            found["not_compared"] = language(analysis.not_compared)
        return found


def _gathered(parts: list[Shown]) -> Shown:
    content = {key: value for _, some in parts for key, value in some.items()}
    return [table for tables, _ in parts for table in tables], content


def _of_posterior(posterior: Posterior, levels: Floats) -> dict[str, object]:
    problem, run = internals(posterior)
    found: dict[str, object] = {
        **descriptions.of_problem(problem),
        **picked(posterior, "mean", "sd", "correlation"),
        "quantiles": {"levels": levels, "values": posterior.quantile(levels)},
        **picked(posterior, "ess", "mcse"),
    }
    if run.components is not None:
        found["components"] = {"probabilities": run.components[0], "mcse": run.components[1]}
    if isinstance(problem.prior, CandidatePrior):
        least, greatest = envelope(run.sample)
        found["candidates"] = {"weights": posterior.weights, "least": least, "greatest": greatest}
    return found


def _of_drift(bent: Posterior, open_years: float | None) -> dict[str, object]:
    problem, run = internals(bent)
    (lower, upper), mean_age = run.sample.interval, None
    if problem.classes.ages is not None:
        mean_age = Deaths.of_adults(problem, run, open_years).mean_age().estimate()
    by_class = {"mean": bent.mean, "lower": lower, "upper": upper}
    return {"size": problem.drift.size, **by_class, "mean_age": mean_age}


def _of_sensitivity(result: Sensitivity) -> dict[str, object]:
    runs = [
        {
            "prior": ENGLISH(one.label),
            "reduction": one.reduction,
            **picked(posterior, "mean", "sd", "mcse"),
        }
        for one, posterior in zip(result.variants, result.posteriors, strict=True)
    ]
    return {"runs": runs, **picked(result, "shift", "moves", "against_standard")}


def _of_comparison(sites: SiteComparison) -> dict[str, object]:
    def gaps(survival: bool) -> list[dict[str, object]]:
        return [
            {
                "first": first,
                "second": second,
                **gap.description(),
                **picked(gap, "probability_positive"),
            }
            for (first, second), gap in sites.differences(survival).items()
        ]

    return {
        "shares": {name: sites.shares(name).description() for name in sites.names},
        "differences": gaps(survival=False),
        "survival_differences": [] if sites.classes.ages is None else gaps(survival=True),
    }
