"""The methods that a study compares, each run on a block of sites to give shares and intervals."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from legacy_methods.catalogue import METHODS
from legacy_methods.comparison import TITLES, call_for
from legacy_methods.studies.on_traits import TraitSite
from paleodem.core import checks
from paleodem.core.arrays import Floats
from paleodem.core.language import Message, setting
from paleodem.data.ages import AgeClasses
from paleodem.data.reference import Reference
from paleodem.data.site import Site
from paleodem.data.skeletons import Patterns
from paleodem.evidence import kinds
from paleodem.evidence.skeleton_kinds import TraitEvidence
from paleodem.evidence.stages import StageEvidence
from paleodem.inference import running
from paleodem.inference.deaths import ages_at_death, usual_open_years
from paleodem.inference.problem import Problem
from paleodem.priors import named
from paleodem.priors.base import DifferentiablePrior, Prior
from paleodem.priors.candidates import CandidatePrior
from paleodem.reading.inputs import Inputs
from paleodem.sampling import batch
from paleodem.sampling.patterns import PatternCounts
from paleodem.sampling.sample import Sample

LEVELS = np.array([0.05, 0.95])
DRAWS = 1000
# The chains mix more slowly with several indicators.
_PATTERN_DRAWS = 8000
_ITERAGE_RESAMPLES = 200
_PRIOR_DRAWS = 20_000
# In a reference this large, a stage that is a class leaves no doubt.
_CERTAIN = 100_000

# The methods that take a prior, with their titles.
BAYESIAN = {
    "bayes": Message("Bayesian: {title}"),
    "prior": Message("no skeletons: {title}"),
    "true-ages": Message("true ages: {title}"),
    "traits": Message("model of traits: {title}"),
    "mean-score": Message("mean of the traits: {title}"),
}
ON_TRAITS = ("traits", "mean-score", "ridge")


class Block(NamedTuple):
    """A batch of replicates of a study: each is a site, a reference and the true age structure.

    Attributes
    ----------
    sites, tables
        The sites' counts, as (replicate, stage), and the references', as (replicate, stage, class).
    truths
        The true shares, as (replicate, class).
    patterns
        The skeletons' scores on several indicators, with one chain of the sampler a replicate.
    true_ages
        The number of the site's skeletons that are truly in each class, as (replicate, class).
    traits
        Each replicate's scores on many traits.
    """

    sites: Floats
    tables: Floats
    truths: Floats
    patterns: Patterns | None = None
    true_ages: Floats | None = None
    traits: Sequence[TraitSite] = ()


# A replicate's index (or a slice), its estimated shares, and the draws that give their interval.
_Estimates: TypeAlias = Iterator[tuple[Any, Floats, Sample | None]]


@dataclass(frozen=True)
class Contender:
    """One of the methods that a study compares, with its settings.

    It is Bayesian if it has a `prior`. Otherwise it is ridge regression, or the older method named
    `function`, called with `options`. `pseudo_count` is added to each cell of the reference, and
    `on_patterns` makes it use several age indicators jointly, in place of the one main score.
    """

    name: str
    title: Message
    prior: Prior | None = None
    function: str = ""
    options: dict[str, Any] = field(default_factory=dict)
    pseudo_count: float = 1.0
    on_patterns: bool = False

    @property
    def kind(self) -> str:
        """The method's name without its prior: "bayes" for "bayes:uniform"."""
        return self.name.partition(":")[0]

    def run(self, block: Block, ages: Floats | None, rng: np.random.Generator) -> Floats:
        """Return the method's estimate and 90% interval on each replicate of a block.

        The axes are (replicate, estimate or lower or upper end, each class then the mean age). NaN
        stands where the method failed, or has no interval.
        """
        summaries = np.full((len(block.truths), 3, block.truths.shape[1] + 1), np.nan)
        estimates = (
            self._older_estimates(block, ages, rng)
            if self.prior is None
            else self._bayesian_estimates(self.prior, block, ages, rng)
        )
        for index, mean, draws in estimates:
            summaries[index, 0] = with_mean_age(mean, ages)
            if draws is not None:
                values = with_mean_age(draws.values.T, ages).T
                summaries[index, 1:] = Sample(values, draws.weights).quantile(LEVELS)
        return summaries

    def _older_estimates(
        self, block: Block, ages: Floats | None, rng: np.random.Generator
    ) -> _Estimates:
        """Yield a non-Bayesian method's shares for each replicate; only Iterage's have draws."""
        if self.kind == "ridge":
            assert ages is not None
            yield from ((i, site.by_ridge(ages), None) for i, site in enumerate(block.traits))
        elif self.function != "iterage":
            solved = METHODS[self.function].solve_many(
                block.sites, block.tables, ages, rng, **self.options
            )
            yield from ((index, shares, None) for index, shares in enumerate(solved))
        else:
            for index, (site, table) in enumerate(zip(block.sites, block.tables, strict=True)):
                fit = METHODS["iterage"].quietly(
                    site, table, ages, seed=rng.integers(10**9), **self.options
                )
                if fit.replicates is not None:
                    yield index, fit.probabilities, Sample(fit.replicates.T)

    def _bayesian_estimates(
        self, prior: Prior, block: Block, ages: Floats | None, rng: np.random.Generator
    ) -> _Estimates:
        """Yield a Bayesian method's mean shares and draws, for each replicate on which it works."""
        if self.kind == "prior":
            yield slice(None), prior.mean, Sample(prior.draw(_PRIOR_DRAWS, rng))
        elif self.kind == "traits":
            assert ages is not None
            for index, site in enumerate(block.traits):
                if not (run := site.by_model(prior, ages, rng)).warnings:
                    yield index, run.sample.mean, run.sample
        else:
            yield from self._posteriors(prior, self._as_stages(block, ages), rng)

    def _as_stages(self, block: Block, ages: Floats | None) -> Block:
        """Return the block with its sites and references recoded into this method's own stages.

        For "true-ages" the stages are the age classes themselves. For "mean-score" they are the
        quintile groups of a skeleton's mean trait score. Other methods get the block unchanged.
        """
        if self.kind == "true-ages" and block.true_ages is not None:
            count, classes = block.true_ages.shape
            certain = np.tile(_CERTAIN * np.eye(classes), (count, 1, 1))
            return block._replace(sites=block.true_ages, tables=certain)
        if self.kind == "mean-score" and ages is not None:
            sites, tables = zip(*(site.in_stages(ages) for site in block.traits), strict=True)
            return block._replace(sites=np.array(sites), tables=np.array(tables))
        return block

    def _posteriors(self, prior: Prior, block: Block, rng: np.random.Generator) -> _Estimates:
        """Yield the posterior mean and draws of each replicate on which the sampler converges.

        Sites of the same size are sampled together where the prior allows it, which is faster.
        """
        done = np.zeros(len(block.sites), dtype=bool)
        sizes = block.sites.sum(axis=1).round(6)
        if isinstance(prior, DifferentiablePrior):
            for size in np.unique(sizes[sizes > 0]):
                alike = np.flatnonzero(sizes == size)
                sites, tables = block.sites[alike], block.tables[alike]
                likelihood = (
                    PatternCounts(block.patterns, 1, self.pseudo_count)
                    if self.on_patterns and block.patterns
                    else batch.stage_counts(sites, tables, self.pseudo_count)
                )
                draws, done[alike] = batch.sample(
                    prior, likelihood, _PATTERN_DRAWS if self.on_patterns else DRAWS, rng
                )
                for index, site_draws in zip(alike, draws, strict=True):
                    if done[index]:
                        yield index, site_draws.mean(axis=1), Sample(site_draws)
        if self.on_patterns:
            return  # The full sampler could spend half a minute on each: they count as failed.
        # What the shared run could not settle gets the full sampler.
        for index in np.flatnonzero(~done & (sizes > 0)):
            data = Inputs(Site(block.sites[index]), Reference(block.tables[index]), None, ())
            evidence = StageEvidence.of(data).with_reference_weight(1, self.pseudo_count)
            (run,) = running.run([Problem(evidence, prior, DRAWS, int(rng.integers(10**9)))])
            if not run.warnings:
                yield index, run.sample.mean, run.sample


def with_mean_age(shares: Floats, ages: Floats | None) -> Floats:
    """Return the shares with their mean age at death appended, as (..., classes + 1).

    The mean age is NaN if the classes have no limits, that is if `ages` is None.
    """
    at_death = np.full(shares.shape[-1], np.nan)
    if ages is not None:
        at_death = ages_at_death(ages, usual_open_years(ages))
    return np.concatenate([shares, (shares @ at_death)[..., None]], axis=-1)


def bayes(name: str, prior: Prior) -> Contender:
    """Return the Bayesian contender of this name, with this prior."""
    title = BAYESIAN.get(name.partition(":")[0], BAYESIAN["bayes"])
    return Contender(name, Message(title.template, title=prior.title), prior)


def named_contenders(
    methods: object, reference: Reference, prior: object, also: Sequence[str] = ()
) -> list[Contender]:
    """Return the contender for each name in `methods`, without repeats.

    The names allowed are those of `compare`, "prior", and those in `also`. A Bayesian method takes
    `prior`, unless it names its own, as "bayes:uniform" does.
    """
    names = dict.fromkeys(map(str, checks.items(methods, setting("methods"), 20)))
    allowed = list(dict.fromkeys([*TITLES, "bayes", "prior", *also]))
    return [_named_contender(name, reference.age_classes, prior, allowed) for name in names]


def _named_contender(
    name: str, classes: AgeClasses, prior: object, allowed: list[str]
) -> Contender:
    """Return the contender for a method's name, or raise an `InputError` if it is not allowed."""
    kind, _, prior_name = name.partition(":")
    checks.choice(kind if kind in BAYESIAN else name, setting("methods"), allowed)
    if kind in BAYESIAN:
        if prior_name:
            prior = prior_name
        elif prior is None:
            prior = "curve" if kind == "traits" else named.usual_prior(classes)
        class_prior = named.for_classes(prior, classes)
        if kind == "traits" and isinstance(class_prior, CandidatePrior):
            kinds.check([TraitEvidence], ["candidates"])
        return bayes(name, class_prior)
    if name == "ridge":
        return Contender(name, Message("ridge regression, counted"))
    function, options = call_for(name, "gompertz", None)
    if function == "iterage":
        options = {
            "candidates": named.candidates_for(None, classes),
            "replicates": _ITERAGE_RESAMPLES,
        }
    return Contender(name, TITLES[name], function=function, options=options)
