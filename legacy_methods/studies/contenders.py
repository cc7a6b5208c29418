"""A method as a study runs it: on a block of sites, giving estimates and perhaps intervals."""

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
    """Replicates, along the first axis. `patterns` has their indicators, laid out by chain."""

    sites: Floats
    tables: Floats
    truths: Floats
    patterns: Patterns | None = None
    # The site's skeletons in each class.
    true_ages: Floats | None = None
    traits: Sequence[TraitSite] = ()


# Which sites, their estimate, and the draws that give its interval.
_Results: TypeAlias = Iterator[tuple[Any, Floats, Sample | None]]


@dataclass(frozen=True)
class Contender:
    """A Bayesian method if there is a prior; otherwise the older method `function`, or ridge."""

    name: str
    title: Message
    prior: Prior | None = None
    function: str = ""
    options: dict[str, Any] = field(default_factory=dict)
    pseudo_count: float = 1.0
    on_patterns: bool = False

    @property
    def kind(self) -> str:
        return self.name.partition(":")[0]

    def run(self, block: Block, ages: Floats | None, rng: np.random.Generator) -> Floats:
        """For each site, three rows: the estimate and the ends of its 90% interval, or NaN.

        The columns are the classes, then the mean age.
        """
        found = np.full((len(block.truths), 3, block.truths.shape[1] + 1), np.nan)
        each = (
            self._estimates(block, ages, rng)
            if self.prior is None
            else self._draws(self.prior, block, ages, rng)
        )
        for index, mean, draws in each:
            found[index, 0] = with_mean_age(mean, ages)
            if draws is not None:
                values = with_mean_age(draws.values.T, ages).T
                found[index, 1:] = Sample(values, draws.weights).quantile(LEVELS)
        return found

    def _estimates(self, block: Block, ages: Floats | None, rng: np.random.Generator) -> _Results:
        if self.kind == "ridge":
            assert ages is not None
            yield from ((i, site.by_ridge(ages), None) for i, site in enumerate(block.traits))
        elif self.function != "iterage":
            solved = METHODS[self.function].solve_many(
                block.sites, block.tables, ages, rng, **self.options
            )
            yield from ((index, one, None) for index, one in enumerate(solved))
        else:
            for index, (site, table) in enumerate(zip(block.sites, block.tables, strict=True)):
                fit = METHODS["iterage"].quietly(
                    site, table, ages, seed=rng.integers(10**9), **self.options
                )
                if fit.replicates is not None:
                    yield index, fit.probabilities, Sample(fit.replicates.T)

    def _draws(
        self, prior: Prior, block: Block, ages: Floats | None, rng: np.random.Generator
    ) -> _Results:
        if self.kind == "prior":
            yield slice(None), prior.mean, Sample(prior.draw(_PRIOR_DRAWS, rng))
        elif self.kind == "traits":
            assert ages is not None
            for index, site in enumerate(block.traits):
                if not (run := site.by_model(prior, ages, rng)).warnings:
                    yield index, run.sample.mean, run.sample
        else:
            yield from self._bayes(prior, self._as_stages(block, ages), rng)

    def _as_stages(self, block: Block, ages: Floats | None) -> Block:
        if self.kind == "true-ages" and block.true_ages is not None:
            count, classes = block.true_ages.shape
            certain = np.tile(_CERTAIN * np.eye(classes), (count, 1, 1))
            return block._replace(sites=block.true_ages, tables=certain)
        if self.kind == "mean-score" and ages is not None:
            sites, tables = zip(*(site.in_stages(ages) for site in block.traits), strict=True)
            return block._replace(sites=np.array(sites), tables=np.array(tables))
        return block

    def _bayes(self, prior: Prior, block: Block, rng: np.random.Generator) -> _Results:
        done, sizes = np.zeros(len(block.sites), dtype=bool), block.sites.sum(axis=1).round(6)
        for size in np.unique(sizes[sizes > 0]) if isinstance(prior, DifferentiablePrior) else ():
            assert isinstance(prior, DifferentiablePrior)
            alike = np.flatnonzero(sizes == size)
            likelihood = (
                PatternCounts(block.patterns, 1, self.pseudo_count)
                if self.on_patterns and block.patterns
                else batch.stage_counts(block.sites[alike], block.tables[alike], self.pseudo_count)
            )
            draws, done[alike] = batch.sample(
                prior, likelihood, _PATTERN_DRAWS if self.on_patterns else DRAWS, rng
            )
            for index, one in zip(alike, draws, strict=True):
                if done[index]:
                    yield index, one.mean(axis=1), Sample(one)
        if self.on_patterns:
            return  # The full sampler could spend half a minute on each: they count as failed.
        # What the shared run could not settle gets the full sampler.
        for index in np.flatnonzero(~done & (sizes > 0)):
            data = Inputs(Site(block.sites[index]), Reference(block.tables[index]), None, ())
            evidence = StageEvidence.of(data).weighed(1, self.pseudo_count)
            (run,) = running.run([Problem(evidence, prior, DRAWS, int(rng.integers(10**9)))])
            if not run.warnings:
                yield index, run.sample.mean, run.sample


def with_mean_age(shares: Floats, ages: Floats | None) -> Floats:
    """Appended to the last axis. It is NaN where the classes have no limits."""
    at_death = np.full(shares.shape[-1], np.nan)
    if ages is not None:
        at_death = ages_at_death(ages, usual_open_years(ages))
    return np.concatenate([shares, (shares @ at_death)[..., None]], axis=-1)


def bayes(name: str, prior: Prior) -> Contender:
    title = BAYESIAN.get(name.partition(":")[0], BAYESIAN["bayes"])
    return Contender(name, Message(title.template, title=prior.title), prior)


def named_contenders(
    methods: object, reference: Reference, prior: object, also: Sequence[str] = ()
) -> list[Contender]:
    """Names are those of `compare`, "prior", and those in `also`.

    A Bayesian one takes `prior`, unless it names its own, as "bayes:uniform" does.
    """
    names = dict.fromkeys(map(str, checks.items(methods, setting("methods"), 20)))
    return list(
        _each(
            names,
            reference.age_classes,
            prior,
            list(dict.fromkeys([*TITLES, "bayes", "prior", *also])),
        )
    )


def _each(
    names: dict[str, None], classes: AgeClasses, prior: object, known: list[str]
) -> Iterator[Contender]:
    for name in names:
        kind, _, own = name.partition(":")
        checks.choice(kind if kind in BAYESIAN else name, setting("methods"), known)
        if kind in BAYESIAN:
            chosen = own or ("curve" if prior is None and kind == "traits" else prior)
            found = named.for_classes(
                named.usual_prior(classes) if chosen is None else chosen, classes
            )
            if kind == "traits" and isinstance(found, CandidatePrior):
                kinds.check([TraitEvidence], ["candidates"])
            yield bayes(name, found)
            continue
        if name == "ridge":
            yield Contender(name, Message("ridge regression, counted"))
            continue
        function, options = call_for(name, "gompertz", None)
        if function == "iterage":
            options = {
                "candidates": named.candidates_for(None, classes),
                "replicates": _ITERAGE_RESAMPLES,
            }
        yield Contender(name, TITLES[name], function=function, options=options)
