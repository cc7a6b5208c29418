"""Try the methods on skeletons of known age, split again and again into a reference and a site."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from legacy_methods.contenders.base import Contender
from legacy_methods.contenders.bayesian import Bayes
from legacy_methods.contenders.kinds import ON_TRAITS
from legacy_methods.contenders.naming import MethodsLike
from legacy_methods.studies.case import Case
from legacy_methods.studies.known import KnownCollection, load_known
from legacy_methods.studies.profiles import PROFILES, USUAL_PROFILES, chosen, structure
from legacy_methods.studies.running import USUAL_BLOCK, named_contenders, run_study
from legacy_methods.studies.simulation import MAX_SITE
from legacy_methods.studies.splits import (
    Excavation,
    draw_sites,
    members,
    split_individuals,
    split_table,
)
from legacy_methods.studies.study import Study
from paleodem.core import checks
from paleodem.core.errors import InputError, emit
from paleodem.core.language import Message, Plural, setting
from paleodem.data.reference import Reference
from paleodem.priors.base import DifferentiablePrior
from paleodem.priors.named import PriorLike
from paleodem.reading.inputs import ReferenceLike
from paleodem.reading.options import ReadOptions
from paleodem.settings.table import SETTINGS

_USUAL_METHODS = ("bayes", "pfp", "ml1")
_WITH_TRAITS = ("prior:curve", "true-ages:curve", *ON_TRAITS)
# Fitting a model is slow, so small blocks share the work better.
_TRAIT_BLOCK = 5
_USUAL_SHARE = 0.5


def validate(
    known: ReferenceLike | KnownCollection,
    ages: ArrayLike | None = None,
    *,
    profiles: Sequence[str] = USUAL_PROFILES,
    size: int = 80,
    share: float = _USUAL_SHARE,
    methods: MethodsLike = _USUAL_METHODS,
    prior: PriorLike | None = None,
    column: str | None = None,
    indicators: Sequence[str] | None = None,
    pseudo_counts: Sequence[float] = (),
    replicates: int = 1000,
    seed: int | None = None,
    workers: int | None = None,
    traits: Sequence[str] | None = None,
    lost: float = 0,
    reference_select: Mapping[str, object] | str | None = None,
) -> Study:
    """Measure each method's error, and its intervals' coverage, on individuals of known age.

    Parameters
    ----------
    known
        The individuals: a list of them, or their table by stage and age.
    profiles
        Ages of the sites, each a case: "as-is", "young", "old", "standard", "battle", "nuns",
        "bimodal"; or "all".
    size
        Skeletons in a site, drawn with replacement from those left out of the reference.
    share
        The part of each age class that makes the reference.
    column
        In a list of individuals, the heading of the scores.
    indicators
        Other headings: adds the estimate from all these together, on the same skeletons.
    pseudo_counts
        Adds the Bayesian estimate with each of these in place of the published 1.
    traits
        Headings, or "all": tries the model of traits, ridge regression and the mean score. Each
        replicate fits a model, so ask for few replicates.
    lost
        The share of the sites' scores that is missing.
    reference_select
        The individuals who make the reference, such as {"sex": "M"}. The others make the sites.
    methods
        As for `simulate`. "prior" and "true-ages" are the bounds: no skeleton, and every age known.
        With `traits`, also "traits", "mean-score" and "ridge".
    ages, prior, replicates, seed, workers
        As for `simulate`.

    Returns
    -------
    Study
        `results[case][method]` has the bias, the errors and the coverage.

    References
    ----------
    Handbook of Palaeodemography (2013), section 13.3, on real individuals.

    Examples
    --------
    >>> study = legacy_methods.validate("Lisb5x13", methods=["pfp"], replicates=20, seed=1)
    >>> list(study.results)
    ['as-is', 'young', 'old']
    """
    if not isinstance(known, KnownCollection):
        options = ReadOptions.of(
            column=column, indicators=indicators, traits=traits, reference_select=reference_select
        )
        known = load_known(known, ages, options)
    table = known.table
    site_size = checks.whole_number(size, setting("size"), 1, MAX_SITE)
    (reference_share,) = checks.probabilities([share], setting("share"))
    lost_share = checks.number_between(lost, setting("lost"), 0, 0.99)
    if known.groups and share is not _USUAL_SHARE:
        raise InputError(
            "With `reference_select`, that whole group is the reference. Remove `share`."
        )
    _check_classes(known)
    scenario = draw_sites if known.people else partial(split_table, table.counts, reference_share)
    cases = []
    for name in chosen(profiles):
        truth = structure(name, table)
        draw = partial(scenario, Excavation(truth, site_size, lost_share))
        cases.append(Case(name, PROFILES[name], site_size, truth, draw))
    study = run_study(
        cases,
        _contenders(known, methods, prior, pseudo_counts),
        table,
        replicates,
        seed,
        workers,
        partial(split_individuals, known, reference_share) if known.people else None,
        _TRAIT_BLOCK if known.traits and not known.groups else USUAL_BLOCK,
    )
    emit(study.warnings)
    return study


def _check_classes(known: KnownCollection) -> None:
    """Raise an `InputError` if an age class has too few individuals to be split."""
    table, people = known.table, known.people
    totals = table.counts.sum(axis=0)
    if people and known.groups:
        rows = members(known)
        sites = np.bincount(people.classes[rows], known.groups.sites[rows], len(totals))
        if not sites.all():
            raise InputError(
                "Outside `reference_select`, nobody is left in class {label} to make the sites. "
                "Narrow it, or merge classes with `ages`.",
                label=table.classes[int(sites.argmin())],
            )
    elif totals.min() < 2:
        raise InputError(
            "Class {label} has fewer than 2 individuals, so it cannot be split. Merge classes "
            "with `ages`.",
            label=table.classes[int(totals.argmin())],
        )


def _contenders(
    known: KnownCollection, methods: MethodsLike, prior: object, pseudo_counts: Sequence[float]
) -> list[Contender]:
    """Return the methods to validate: those named, then the variants of the Bayesian estimate.

    Raise an `InputError` if they do not suit the scores that the collection has.
    """
    has_single_score = not known.people or bool(known.people.references)
    if known.traits and methods is _USUAL_METHODS:
        methods = [name if prior is None else name.partition(":")[0] for name in _WITH_TRAITS]
        if has_single_score:
            methods = [*methods, "bayes"]
    further_names = ["true-ages"]
    if known.traits:
        further_names += ON_TRAITS
    contenders = named_contenders(methods, known.table, prior, further_names)
    indicator_count = len(known.people.scores[1:]) if known.people else 0
    if indicator_count or len(pseudo_counts):
        variants = _variants(known.table, prior, pseudo_counts, indicator_count)
        if taken := {each.name for each in contenders} & {each.name for each in variants}:
            raise InputError(
                '`methods`: the name "{name}" is taken. Choose another.', name=min(taken)
            )
        contenders += variants
    if known.traits and not any(contender.kind in ON_TRAITS for contender in contenders):
        raise InputError(
            "`traits` applies to the methods {names}. Add one to `methods`, or leave it out.",
            names=", ".join(ON_TRAITS),
        )
    for contender in contenders:
        if not has_single_score and contender.kind not in ("prior", *further_names):
            raise InputError(
                'The method "{name}" needs a single score. Name its column with `column`.',
                name=contender.name,
            )
    return contenders


def _variants(
    table: Reference, prior: object, pseudo_counts: Sequence[float], indicator_count: int
) -> list[Contender]:
    """Return the Bayesian method with each other pseudo-count, and on the indicators if any."""
    (published,) = named_contenders(["bayes"], table, prior)
    assert isinstance(published, Bayes)
    variants: list[Contender] = [
        replace(
            published,
            name=f"bayes+{value:g}",
            title=Message("Bayes, pseudo-count {count:g}", count=value),
            settings=published.settings._replace(pseudo_count=value),
        )
        for value in dict.fromkeys(
            SETTINGS["pseudo_count"].checked("pseudo_count", count) for count in pseudo_counts
        )
    ]
    if indicator_count:
        if not isinstance(published.settings.prior, DifferentiablePrior):
            raise InputError(
                "To validate `indicators`, choose the curve, a Dirichlet or a smoothed `prior`."
            )
        title = Plural(
            "Bayes, {count} indicator",
            "Bayes, {count} indicators",
            indicator_count,
            count=indicator_count,
        )
        variants.append(replace(published, name="indicators", title=title, on_patterns=True))
    return variants
