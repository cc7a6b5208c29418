"""Who died sooner: fit proportional hazards to the adults, and each group on its own too."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from paleodem.core.arrays import Floats
from paleodem.core.errors import PaleodemWarning, once_each
from paleodem.core.language import Message
from paleodem.core.progress import progress_bar
from paleodem.data.ages import AgeClasses, Cells
from paleodem.data.covariates import NUMBER, Covariate
from paleodem.inference.problem import Problem
from paleodem.priors.curve import CurvePrior, within_classes
from paleodem.sampling import adaptive
from paleodem.sampling.hazards import NormalCoefficients, ProportionalHazards, coefficients
from paleodem.sampling.mixed_ages import MixedAges
from paleodem.sampling.model import Model, Run
from paleodem.sampling.several_sites import Independent, Together

# Of the logarithm of a ratio: between two categories, or across two SDs of a number.
PRIOR_SD = 1.0
_USUAL_DRAWS, _LEAST_DRAWS = 4000, 2000
# The ratios lose next to nothing to bands this wide, and cost half as much.
_BAND_YEARS = 4.9
# Later ages make one band, or the prior's guess at them would weaken the ratios.
_OLD = 80
_LEAST_VARIANCE = 0.02


@dataclass(frozen=True, eq=False)
class Effect:
    """Of one column, at each of its `levels`: its categories, or two round numbers.

    `logs` are draws of their log hazards, and `survival` of their curves, as (level, edge, draw).
    The groups are those categories, or the lower and upper halves. They have `sizes`, and their
    `own` curves, which assume no proportion.
    """

    covariate: Covariate
    levels: Sequence[str | float]
    logs: Floats
    survival: Floats
    sizes: Floats
    own: Floats


@dataclass(frozen=True, eq=False)
class HazardFit:
    """Deaths between two `edges` come at the age of their `middles`.

    `idle` are the columns that do not vary among the adults who have an age.
    """

    edges: Floats
    middles: Floats
    effects: Sequence[Effect]
    idle: Sequence[str]
    warnings: tuple[PaleodemWarning, ...] = ()


@dataclass(frozen=True, eq=False)
class _Term:
    """A column as rows of the design: those of the skeletons, and those of its `levels`."""

    covariate: Covariate
    levels: Sequence[str | float]
    of_skeletons: Floats
    of_levels: Floats
    members: NDArray[np.bool_]


def fit(problem: Problem) -> HazardFit:
    listed, cells = problem.site.listed, _bands(problem.classes)
    assert listed is not None
    to_cells = within_classes(cells)
    # Half the versions are enough, and allow half as many chains.
    likelihoods = problem.evidence.of_each(listed)[::2] @ to_cells
    aged = np.ptp(likelihoods, axis=2).max(axis=0) > 1e-3 * likelihoods.max(axis=(0, 2))
    kept = np.flatnonzero(aged & (listed.weights > 0))
    weights, likelihoods = listed.weights[kept], likelihoods[:, kept]
    terms = [term for one in listed.covariates if (term := _term(one.of(kept), weights))]
    used = {term.covariate.name for term in terms}
    idle = [one.name for one in listed.covariates if one.name not in used]
    limits = cells.edges[cells.in_class.argmax(axis=1)]
    found = HazardFit(np.append(limits, cells.edges[-1]), cells.middles @ to_cells, [], idle)
    if not terms:
        return found
    likelihoods /= likelihoods.max(axis=2, keepdims=True) + 1e-300
    curve = CurvePrior(limits, cells)
    design = _completed(np.hstack([term.of_skeletons for term in terms]), weights)
    shared = _sampled(_shared(curve, likelihoods, design, weights), problem)
    members = np.vstack([term.members for term in terms])
    apart = _sampled(_apart(curve, likelihoods, members, weights), problem)
    effects = list(_effects(terms, weights, shared, apart))
    return replace(found, effects=effects, warnings=once_each([*shared.warnings, *apart.warnings]))


def _effects(terms: Sequence[_Term], weights: Floats, shared: Run, apart: Run) -> Iterator[Effect]:
    assert shared.states is not None
    assert apart.states is not None
    deaths, ratios = np.split(np.hstack(list(shared.states)), [-len(shared.sample.values)])
    every, with_curves = coefficients(shared.sample.values), coefficients(ratios)
    own = _survival(apart.states[0].reshape(-1, len(deaths), apart.states.shape[2]))
    column = group = 0
    for term in terms:
        rows, (groups, columns) = term.of_levels, term.of_levels.shape
        logs, paired = (rows @ one[column : column + columns] for one in (every, with_curves))
        survival, sizes = _survival(deaths) ** np.exp(paired[:, None]), term.members @ weights
        yield Effect(
            term.covariate, term.levels, logs, survival, sizes, own[group : group + groups]
        )
        column, group = column + columns, group + groups


def _survival(deaths: Floats) -> Floats:
    """At every edge, the last included. The bands are on the last axis but one."""
    alive = np.flip(np.flip(deaths, -2).cumsum(axis=-2), -2)
    return np.concatenate([alive / alive[..., :1, :], 0 * alive[..., :1, :]], axis=-2)


def _bands(classes: AgeClasses) -> Cells:
    """The same cells, gathered into bands that keep the limits of the classes."""
    edges, own = classes.cells().edges, classes.limits()
    limits = [edges[0]]
    for edge in edges[1:-1]:
        if edge in own or limits[-1] + _BAND_YEARS <= edge <= _OLD:
            limits.append(edge)
    return Cells(np.array(limits), edges[-1])


def _term(covariate: Covariate, weights: Floats) -> _Term | None:
    """Centred, and scaled so that one prior suits every coefficient."""
    from scipy.linalg import helmert

    values, seen = covariate.values, ~np.isnan(covariate.values)
    if len(present := np.unique(values[seen])) < 2:
        return None
    if covariate.kind != NUMBER:
        members = present[:, None] == values
        rows = helmert(len(present)).T
        rows -= np.average(rows, axis=0, weights=members @ weights)
        levels = [covariate.levels[int(rank)] for rank in present]
        own = np.where(seen[:, None], members.T @ rows, np.nan)
        return _Term(covariate, levels, own, rows, members)
    mean = np.average(values[seen], weights=weights[seen])
    sd = np.sqrt(np.average((values[seen] - mean) ** 2, weights=weights[seen]))
    step = 10 ** np.round(np.log10(sd))
    ends = step * (np.round(mean / step - 0.5) + np.arange(2))
    rounded = [float(f"{end:.12g}") for end in ends]
    own, rows = ((one[:, None] - mean) / (2**0.5 * sd) for one in (values, ends))
    middle = min(np.median(values[seen]), present[-2])
    return _Term(covariate, rounded, own, rows, np.array([values <= middle, values > middle]))


def _completed(design: Floats, weights: Floats) -> Floats:
    """A blank gets the value that its other columns lead one to expect (Prentice 1982)."""
    seen, filled = ~np.isnan(design), np.nan_to_num(design)
    pairs = np.maximum((seen.T * weights) @ seen, 1)
    variances, axes = np.linalg.eigh((filled.T * weights) @ filled / pairs)
    covariance = axes * np.maximum(variances, _LEAST_VARIANCE) @ axes.T
    for known in np.unique(seen, axis=0):
        rows = (seen == known).all(axis=1)
        slopes = np.linalg.solve(covariance[np.ix_(known, known)], covariance[known][:, ~known])
        filled[np.ix_(rows, ~known)] = filled[rows][:, known] @ slopes
    return filled


def _distinct(likelihoods: Floats, design: Floats, counts: Floats) -> tuple[Floats, Floats, Floats]:
    """Skeletons that are alike in all respects are computed once."""
    keys = np.hstack([likelihoods[0], design])
    _, first, kinds = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    return likelihoods[:, first], design[first], np.bincount(kinds.ravel(), counts).astype(float)


def _shared(curve: CurvePrior, likelihoods: Floats, design: Floats, counts: Floats) -> Model:
    prior = Independent([curve, NormalCoefficients(design.shape[1], PRIOR_SD / 2**0.5)])
    hazards = ProportionalHazards(*_distinct(likelihoods, design, counts))
    # The ratios alone decide when the run is precise enough.
    bands, count = likelihoods.shape[2], 2 * design.shape[1]
    return Model(prior, hazards, len(likelihoods), np.eye(count, bands + count, bands))


def _apart(
    curve: CurvePrior, likelihoods: Floats, members: NDArray[np.bool_], counts: Floats
) -> Model:
    """Under the mean of the versions: the groups share the reference's error."""
    mean = likelihoods.mean(axis=0, keepdims=True)
    each = (_distinct(mean[:, own], counts[own, None], counts[own]) for own in members)
    groups = [MixedAges(some + 1e-12, weights) for some, _, weights in each]
    together = Together(groups, [likelihoods.shape[2]] * len(groups))
    halves = np.eye(2)[:, np.arange(mean.shape[2]) * 2 // mean.shape[2]]
    return Model(
        Independent([curve] * len(groups)), together, 1, np.kron(np.eye(len(groups)), halves)
    )


def _sampled(model: Model, problem: Problem) -> Run:
    draws = max(_LEAST_DRAWS, _USUAL_DRAWS * problem.draws // problem.evidence.usual_draws)
    with progress_bar(Message("Estimating the hazard ratios")) as report:
        return adaptive.sample(model, draws, np.random.default_rng([problem.seed, 5]), report)
