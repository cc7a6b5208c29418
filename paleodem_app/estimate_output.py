"""One estimate, as text and as JSON."""

from dataclasses import asdict

from paleodem import summaries
from paleodem.arrays import Floats
from paleodem.language import Language
from paleodem.posterior import Posterior, findings, internals
from paleodem.priors.candidates import CandidatePrior
from paleodem.priors.false_precision import envelope
from paleodem_app import json_output


def text(posterior: Posterior, levels: Floats, with_beta: bool, language: Language) -> str:
    problem, result = internals(posterior)
    tables = [summaries.overview(problem, result, levels), *findings(posterior)]
    if with_beta:
        tables.append(summaries.beta(problem, result, levels))
    parts = [language(summaries.heading(problem)), *(table.aligned(language) for table in tables)]
    return "\n\n".join([*parts, language(summaries.precision(result))])


def content(posterior: Posterior, levels: Floats, with_beta: bool) -> dict[str, object]:
    problem, result = internals(posterior)
    found: dict[str, object] = {
        **json_output.of_problem(problem),
        "mean": posterior.mean,
        "sd": posterior.sd,
        "correlation": posterior.correlation,
        "quantiles": {"levels": levels, "values": posterior.quantile(levels)},
        "ess": posterior.ess,
        "mcse": posterior.mcse,
    }
    if result.components is not None:
        found["components"] = {"probabilities": result.components, "mcse": result.components_mcse}
    if isinstance(problem.prior, CandidatePrior):
        least, greatest = envelope(result.sample)
        found["candidates"] = {"weights": posterior.weights, "least": least, "greatest": greatest}
    if with_beta:
        found["beta_approximation"] = asdict(posterior.beta_approximation())
    return found
