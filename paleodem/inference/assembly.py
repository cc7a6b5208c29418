"""Build one model from its parts, and sample it: several sites, traits, ranges of age."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from paleodem.core.arrays import Floats
from paleodem.core.progress import Progress
from paleodem.data.age_ranges import AgeRanges, overlaps
from paleodem.data.ages import Cells
from paleodem.inference.problem import Problem
from paleodem.priors.base import DifferentiablePrior
from paleodem.priors.curve import CurvePrior, central_shares
from paleodem.priors.dirichlet import DirichletPrior
from paleodem.sampling import adaptive
from paleodem.sampling.mixed_ages import MixedAges
from paleodem.sampling.model import Likelihood, Model, Run
from paleodem.sampling.ranges import WithRanges
from paleodem.sampling.sample import Sample
from paleodem.sampling.several_sites import Independent, StackablePrior, Together
from paleodem.traits.evidence import Evidence
from paleodem.traits.fitting import VERSIONS

# These draws are nearly independent, so fewer do as well as the usual number.
TRAIT_DRAWS = 40_000
# The prior of a whole cemetery, in imaginary skeletons: in each young class, and among the adults.
_YOUNG_WEIGHT, _ADULT_WEIGHT = 0.5, 2.0


@dataclass(frozen=True)
class Part:
    """One site. The two matrices turn what is sampled into the adults' classes, and their cells.

    The first `young` components are not of the adults.
    """

    prior: StackablePrior
    likelihood: Likelihood
    to_classes: Floats
    to_cells: Floats | None = None
    young: int = 0


def of_problem(problem: Problem) -> Part:
    prior = problem.prior
    assert isinstance(prior, DifferentiablePrior)
    if problem.traits:
        part = of_traits(prior, problem.traits)
    else:
        part = Part(prior, problem.stage_counts, np.eye(len(prior.mean)))
    return part if problem.site.ranges is None else _with_ranges(part, problem, problem.site.ranges)


def of_traits(prior: DifferentiablePrior, evidence: Evidence) -> Part:
    cells, (likelihoods, counts) = evidence.cells, evidence.types
    to_cells: Floats
    to_classes: Floats
    if isinstance(prior, CurvePrior):
        prior = CurvePrior(prior.ages, by_cell=True)
        to_cells, to_classes = np.eye(len(cells.middles)), cells.in_class
    else:
        to_cells, to_classes = _spread(cells), np.eye(len(cells.in_class))
    likelihood = MixedAges(likelihoods @ to_cells, evidence.power * counts)
    return Part(prior, likelihood, to_classes, to_cells)


def _spread(cells: Cells) -> Floats:
    """From classes to cells, for a prior that says nothing of the ages within a class."""
    within = cells.in_class * central_shares(cells.middles, cells.widths)
    return np.asarray(within.T / within.sum(axis=1))


def _with_ranges(adults: Part, problem: Problem, ranges: AgeRanges) -> Part:
    cells = Cells(problem.reference.limits(), problem.reference.end)
    first, last = cells.edges[[0, -1]]
    lower = np.append(np.minimum(ranges.lower, last - 0.5), first)
    upper, counts = np.append(ranges.upper, np.inf), np.append(ranges.counts, ranges.adults)
    young = overlaps(np.append(ranges.limits, first), lower, upper)
    to_cells = _spread(cells) if adults.to_cells is None else adults.to_cells
    old = overlaps(cells.edges, lower, upper) @ to_cells
    whole = DirichletPrior([*[_YOUNG_WEIGHT] * len(ranges.limits), _ADULT_WEIGHT])
    padding = ((0, 0), (len(whole.mean), 0))
    return Part(
        Independent([whole, adults.prior]),
        WithRanges(adults.likelihood if problem.has_scores else None, young, old, counts),
        np.pad(adults.to_classes, padding),
        None if adults.to_cells is None else np.pad(adults.to_cells, padding),
        len(whole.mean),
    )


def together(parts: Sequence[Part]) -> tuple[StackablePrior, Likelihood]:
    if len(parts) == 1:
        return parts[0].prior, parts[0].likelihood
    sizes = [part.to_classes.shape[1] for part in parts]
    priors, likelihoods = [part.prior for part in parts], [part.likelihood for part in parts]
    return Independent(priors), Together(likelihoods, sizes)


def sample(parts: Sequence[Part], draws: int, rng: np.random.Generator, progress: Progress) -> Run:
    """The sites are stacked, in the draws of their classes and in the `states` of their cells."""
    from scipy.linalg import block_diag

    first = parts[0]
    if first.to_cells is None and not any(part.young for part in parts):
        return adaptive.sample(Model(*together(parts)), draws, rng, progress)
    classes = block_diag(*(part.to_classes for part in parts))
    # The young are reported too, after all the adults.
    others = np.eye(classes.shape[1])[~classes.any(axis=0)]
    strata = 1 if first.to_cells is None else VERSIONS
    model = Model(*together(parts), strata=strata, reported=np.vstack([classes, others]))
    run = adaptive.sample(model, draws, rng, progress)
    adults, young = np.split(run.sample.values, [len(classes)])
    cells = [part.to_cells for part in parts if part.to_cells is not None]
    return replace(
        run,
        sample=Sample(adults),
        ess=run.ess[: len(classes)],
        mcse=run.mcse[: len(classes)],
        states=block_diag(*cells) @ run.states if cells and run.states is not None else None,
        whole=young[: first.young] if first.young else None,
    )
