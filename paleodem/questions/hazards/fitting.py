"""Who died sooner: fit proportional hazards to the adults, and each group on its own too."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from paleodem.core.arrays import Floats
from paleodem.core.errors import PaleodemWarning, without_repeats
from paleodem.core.language import Message
from paleodem.core.progress import progress_bar
from paleodem.data.ages import AgeClasses, Cells
from paleodem.data.covariates import ACQUIRED, NUMBER, Covariate
from paleodem.inference.estimate import Estimate, SkeletonTable
from paleodem.inference.problem import Problem
from paleodem.priors.curve import CurvePrior, central_shares
from paleodem.questions.hazards import columns
from paleodem.questions.hazards.influence import Influence
from paleodem.sampling import adaptive
from paleodem.sampling.hazards import NormalCoefficients, ProportionalHazards, coefficients
from paleodem.sampling.mixed_ages import MixedAges
from paleodem.sampling.model import Model, Run
from paleodem.sampling.several_sites import Independent, SharedReferenceLikelihood

# The prior SD of a log ratio: between two categories, or across two SDs of a number.
PRIOR_SD = 1.0
_USUAL_DRAWS, _LEAST_DRAWS = 4000, 2000
# The ratios lose next to nothing to bands this wide, and cost half as much.
_BAND_YEARS = 5
# Later ages make one band, or the prior's guess at them would weaken the ratios.
_OLD = 80
_LEAST_VARIANCE = 0.02


@dataclass(frozen=True, eq=False)
class Groups:
    """The groups into which a covariate parts the adults: its categories, or a number's two halves.

    The groups have `names`, `sizes` in skeletons, and draws of their `survival`, as (group, edge,
    draw). Each curve is estimated on its own, with no proportion assumed between the hazards.
    """

    covariate: Covariate
    names: Sequence[str]
    sizes: Floats
    survival: Floats


@dataclass(frozen=True, eq=False)
class Effect:
    """The fitted hazards at the `levels` of one covariate: its categories, or two round numbers.

    `logs` are draws of their log hazards, as (level, draw), and `survival` of their curves, as
    (level, edge, draw). They are adjusted for the other columns, but not for those that it is
    `tied_with`. `rests_on_two` tells, by level, whether the 90% interval of its hazard ratio
    excludes 1 only thanks to two skeletons.
    """

    groups: Groups
    levels: Sequence[str | float]
    logs: Floats
    survival: Floats
    tied_with: Sequence[str]
    rests_on_two: Sequence[bool]

    @property
    def covariate(self) -> Covariate:
        return self.groups.covariate


@dataclass(frozen=True, eq=False)
class HazardFit:
    """The fit of proportional hazards to all the covariates of one site.

    Deaths between two `edges` come at the age of their `middles`. Every covariate has `groups`,
    unless it is `idle`: it does not vary among the adults who have an age. Only those that are not
    acquired with age have `effects`. `ties` are the sets of covariates that determine one another,
    and `set_aside` the outlying values of each covariate that has some.
    """

    edges: Floats
    middles: Floats
    groups: Sequence[Groups]
    effects: Sequence[Effect]
    idle: Sequence[str]
    ties: Sequence[Sequence[str]]
    set_aside: Mapping[str, Floats]
    warnings: tuple[PaleodemWarning, ...]


@dataclass(frozen=True, eq=False)
class _Term:
    """One covariate's part of the design matrix.

    `by_skeleton` is (skeleton, coefficient), with NaN for a blank, and `by_level` is (level,
    coefficient). `members` tells who is in each of its groups, as (group, skeleton).
    """

    covariate: Covariate
    levels: Sequence[str | float]
    by_skeleton: Floats
    by_level: Floats
    group_names: Sequence[str]
    members: NDArray[np.bool_]


class _Adults:
    """The adults who have an age: their `covariates`, `counts` and likelihoods by band of age."""

    def __init__(self, skeletons: SkeletonTable, classes: AgeClasses) -> None:
        cells, bands = classes.cells(), _bands(classes)
        limits = bands.edges[bands.in_class.argmax(axis=1)]
        self.edges = np.append(limits, bands.edges[-1])
        self.middles = bands.middles @ _within_bands(bands, limits)
        self.curve = CurvePrior(limits, bands)
        # Half the versions are enough, and allow half as many chains.
        by_cell = skeletons.likelihoods[::2, :, -len(cells.middles) :]
        likelihoods = by_cell @ _within_bands(cells, limits)
        aged = np.ptp(likelihoods, axis=2).max(axis=0) > 1e-3 * likelihoods.max(axis=(0, 2))
        kept = np.flatnonzero(aged & skeletons.is_adult & (skeletons.weights > 0))
        self.counts, likelihoods = skeletons.weights[kept], likelihoods[:, kept]
        # As (version, skeleton, band).
        self.likelihoods = likelihoods / (likelihoods.max(axis=2, keepdims=True) + 1e-300)
        self.covariates = [covariate.of(kept) for covariate in skeletons.covariates]


def fit_hazards(estimate: Estimate) -> HazardFit:
    """Fit proportional hazards to a site's covariates, from each adult's likelihood by age."""
    problem = estimate.problem
    adults = _Adults(estimate.skeletons, problem.classes)
    covariates, set_aside = _without_far_values(adults.covariates, adults.counts)
    terms = [term for covariate in covariates if (term := _term(covariate, adults.counts))]
    groups, warnings = _groups(terms, adults, problem)
    idle = [covariate.name for covariate in covariates if covariate.name not in groups]
    # A mark that comes with age tells the age: to adjust for it would distort the other ratios.
    terms = [term for term in terms if term.covariate.timing != ACQUIRED]
    ties = columns.ties([term.covariate for term in terms], adults.counts)
    fits, effects = dict[tuple[_Term, ...], _SharedCurve](), []
    for term in terms:
        tied_with = _tied_with(term.covariate.name, ties)
        together = tuple(other for other in terms if other.covariate.name not in tied_with)
        if together not in fits:
            fits[together] = _SharedCurve(together, adults, problem)
            warnings += fits[together].warnings
        effects.append(fits[together].effect(term, groups[term.covariate.name], tied_with))
    return HazardFit(
        edges=adults.edges,
        middles=adults.middles,
        groups=list(groups.values()),
        effects=effects,
        idle=idle,
        ties=ties,
        set_aside=set_aside,
        warnings=without_repeats(warnings),
    )


def _without_far_values(
    covariates: Sequence[Covariate], counts: Floats
) -> tuple[list[Covariate], dict[str, Floats]]:
    """Return the covariates with their outliers made blank, and those outliers by covariate."""
    cleaned, set_aside = [], {}
    for covariate in covariates:
        values = covariate.values
        has_a_slope = covariate.kind == NUMBER and covariate.timing != ACQUIRED
        if has_a_slope and len(far := columns.far_values(values, counts)):
            set_aside[covariate.name], values = far, np.where(np.isin(values, far), np.nan, values)
        cleaned.append(replace(covariate, values=values))
    return cleaned, set_aside


def _tied_with(name: str, ties: Sequence[Sequence[str]]) -> list[str]:
    return sorted({other for tie in ties if name in tie for other in tie} - {name})


def _groups(
    terms: Sequence[_Term], adults: _Adults, problem: Problem
) -> tuple[dict[str, Groups], list[PaleodemWarning]]:
    """Estimate each group's survival alone. Return the groups by covariate, and the warnings."""
    if not terms:
        return {}, []
    members = np.vstack([term.members for term in terms])
    run = _sampled(
        _separate_model(adults.curve, adults.likelihoods, members, adults.counts), problem
    )
    assert run.states is not None
    curves = _survival(run.states[0].reshape(len(members), len(adults.middles), -1))
    by_term = np.split(curves, np.cumsum([len(term.members) for term in terms])[:-1])
    groups = {
        term.covariate.name: Groups(
            term.covariate, term.group_names, term.members @ adults.counts, survival
        )
        for term, survival in zip(terms, by_term, strict=True)
    }
    return groups, list(run.warnings)


class _SharedCurve:
    """A fit in which some covariates together scale the hazard of one common survival curve."""

    def __init__(self, terms: Sequence[_Term], adults: _Adults, problem: Problem) -> None:
        design = _imputed(np.hstack([term.by_skeleton for term in terms]), adults.counts)
        skeletons = _distinct(adults.likelihoods, design, adults.counts)
        run = _sampled(_proportional_model(adults.curve, *skeletons), problem)
        assert run.states is not None
        self.warnings, self._terms = run.warnings, terms
        self._coefficients = coefficients(run.sample.values)
        # Fewer draws are kept of the curve, each with its own coefficients.
        self._deaths, shares = np.split(np.hstack(list(run.states)), [len(adults.middles)])
        self._paired_coefficients = coefficients(shares)
        self._influence = Influence(*skeletons, run.states)

    def effect(self, term: _Term, groups: Groups, tied_with: Sequence[str]) -> Effect:
        """Return the hazards at each level of one covariate, with the others at their average."""
        # As (level, coefficient), with zeros for the other columns: they are at their average.
        rows = np.hstack(
            [
                term.by_level
                if other is term
                else np.zeros((len(term.levels), other.by_level.shape[1]))
                for other in self._terms
            ]
        )
        logs = rows @ self._coefficients
        survival = _survival(self._deaths) ** np.exp(rows @ self._paired_coefficients)[:, None]
        rests_on_two = list(map(self._influence.rests_on_two, rows - rows[0], logs - logs[0]))
        return Effect(groups, term.levels, logs, survival, tied_with, rests_on_two)


def _survival(deaths: Floats) -> Floats:
    """Return survival as (..., edge, draw), from shares of deaths as (..., band, draw).

    It is 1 at the first edge and 0 at the last.
    """
    alive = np.flip(np.flip(deaths, -2).cumsum(axis=-2), -2)
    return np.concatenate([alive / alive[..., :1, :], 0 * alive[..., :1, :]], axis=-2)


def _bands(classes: AgeClasses) -> Cells:
    """Return age bands of about five years. They ignore the classes, which are only for display."""
    first, end = classes.cells().edges[[0, -1]]
    edges = Cells(np.array([first]), end).edges[:-1]
    round_ages = np.arange(0, _OLD + 1, _BAND_YEARS)
    round_ages = round_ages[(first + _BAND_YEARS / 2 < round_ages) & (round_ages < end)]
    if len(round_ages) < 2:
        return classes.cells()
    return Cells(np.union1d(first, edges[np.abs(edges - round_ages[:, None]).argmin(axis=1)]), end)


def _within_bands(cells: Cells, limits: Floats) -> Floats:
    """Return how the deaths of each band are shared among its cells, as (cell, band)."""
    in_band = np.eye(len(limits))[np.searchsorted(limits, cells.middles) - 1]
    shares = in_band * central_shares(cells.middles, cells.widths)[:, None]
    return np.asarray(shares / shares.sum(axis=0))


def _term(covariate: Covariate, weights: Floats) -> _Term | None:
    """Return a covariate's part of the design matrix; None if the covariate does not vary.

    It is centred, and scaled so that one prior suits every coefficient.
    """
    from scipy.linalg import helmert

    values, seen = covariate.values, ~np.isnan(covariate.values)
    if len(present := np.unique(values[seen])) < 2:
        return None
    if covariate.kind != NUMBER:
        members = present[:, None] == values
        by_level = helmert(len(present)).T
        by_level -= np.average(by_level, axis=0, weights=members @ weights)
        levels = [covariate.levels[int(rank)] for rank in present]
        by_skeleton = np.where(seen[:, None], members.T @ by_level, np.nan)
        return _Term(covariate, levels, by_skeleton, by_level, levels, members)
    mean = np.average(values[seen], weights=weights[seen])
    sd = np.sqrt(np.average((values[seen] - mean) ** 2, weights=weights[seen]))
    step = 10 ** np.round(np.log10(sd))
    ends = step * (np.round(mean / step - 0.5) + np.arange(2))
    rounded = [float(f"{end:.12g}") for end in ends]
    by_skeleton, by_level = (
        (numbers[:, None] - mean) / (2**0.5 * sd) for numbers in (values, ends)
    )
    # The halves are as even as the values allow.
    up_to = np.bincount(np.searchsorted(present, values[seen]), weights[seen]).cumsum()
    middle = present[np.abs(up_to[:-1] - up_to[-1] / 2).argmin()]
    names, halves = [f"≤ {middle:g}", f"> {middle:g}"], [values <= middle, values > middle]
    return _Term(covariate, rounded, by_skeleton, by_level, names, np.array(halves))


def _imputed(design: Floats, weights: Floats) -> Floats:
    """Return a design matrix, as (skeleton, coefficient), with its blanks imputed by regression.

    A blank gets the value that the skeleton's other columns lead one to expect (Prentice 1982).
    """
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
    """Return the likelihoods, design rows and counts, with identical skeletons merged into one.

    `likelihoods` is (version, skeleton, band), and `design` is (skeleton, coefficient).
    """
    keys = np.hstack([likelihoods[0], design])
    _, first, kinds = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    return likelihoods[:, first], design[first], np.bincount(kinds.ravel(), counts).astype(float)


def _proportional_model(
    curve: CurvePrior, likelihoods: Floats, design: Floats, counts: Floats
) -> Model:
    """Return the model in which the covariates scale the hazard of one common curve of ages."""
    prior = Independent([curve, NormalCoefficients(design.shape[1], PRIOR_SD / 2**0.5)])
    hazards = ProportionalHazards(likelihoods, design, counts)
    # The ratios alone decide when the run is precise enough.
    bands, count = likelihoods.shape[2], 2 * design.shape[1]
    return Model(prior, hazards, len(likelihoods), np.eye(count, bands + count, bands))


def _separate_model(
    curve: CurvePrior, likelihoods: Floats, members: NDArray[np.bool_], counts: Floats
) -> Model:
    """Return the model in which each group of `members` has its own curve of ages.

    It takes the mean likelihood over the reference's versions, since the groups share its error.
    """
    mean = likelihoods.mean(axis=0, keepdims=True)
    by_group = (
        _distinct(mean[:, in_group], counts[in_group, None], counts[in_group])
        for in_group in members
    )
    groups = [MixedAges(by_band + 1e-12, weights) for by_band, _, weights in by_group]
    together = SharedReferenceLikelihood(groups, [likelihoods.shape[2]] * len(groups))
    halves = np.eye(2)[:, np.arange(mean.shape[2]) * 2 // mean.shape[2]]
    prior = Independent([curve] * len(groups))
    return Model(prior, together, 1, np.kron(np.eye(len(groups)), halves))


def _sampled(model: Model, problem: Problem) -> Run:
    """Return a run of a model of the hazards, as long as the problem's `draws` call for."""
    draws = max(_LEAST_DRAWS, _USUAL_DRAWS * problem.draws // problem.evidence.usual_draws)
    with progress_bar(Message("Estimating the hazard ratios")) as report:
        return adaptive.sample(model, draws, np.random.default_rng([problem.seed, 5]), report)
