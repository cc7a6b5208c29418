"""Read a request's data and check all its settings, before any computation."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from paleodem.core import checks
from paleodem.core.arrays import Floats
from paleodem.core.errors import DataWarning, InputError
from paleodem.core.language import Message, setting
from paleodem.data.ages import AgeClasses, checked_limits
from paleodem.data.reference import check_coarser
from paleodem.data.site import common_sex, inventories_of
from paleodem.evidence import kinds
from paleodem.evidence.base import Evidence
from paleodem.inference import years_in_use
from paleodem.inference.drift import Drift, checked_size
from paleodem.inference.problem import Problem
from paleodem.inference.request import Request, Variations
from paleodem.priors import named
from paleodem.priors.base import Prior, same_prior
from paleodem.priors.candidates import CandidatePrior
from paleodem.reading.inputs import only_site

MAX_PRIORS = 6
MAX_REDUCTIONS = 4
_YOUNGEST_FOR_HAZARDS = 10


@dataclass(frozen=True)
class Variant:
    """One run of a sensitivity analysis."""

    label: Message | str
    problem: Problem

    @property
    def reduction(self) -> float:
        return self.problem.evidence.reduction

    @property
    def title(self) -> Message:
        return Message("{prior} r={value:g}", prior=self.label, value=self.reduction)


@dataclass(frozen=True)
class Plan:
    """Each site's problem and variants, by name. With `named`, results say which site they are."""

    problems: dict[str, Problem]
    variants: dict[str, list[Variant]]
    open_years: float | None
    named: bool

    @property
    def first(self) -> Problem:
        return next(iter(self.problems.values()))


def load(request: Request, among: kinds.Kinds = kinds.EVERY) -> Mapping[str, Evidence]:
    first, *rest = found = kinds.load(request.given, among)
    if isinstance(request.sites, Mapping):
        return dict(zip(map(str, request.sites), map(only_site, found), strict=True))
    if not rest:
        return first
    every = [*first.values(), *map(only_site, rest)]
    names = [one.site.name for one in every]
    distinct = all(names) and len(set(names)) == len(names)
    return {name if distinct else str(n + 1): every[n] for n, name in enumerate(names)}


def single(request: Request, among: kinds.Kinds = kinds.PUBLISHED) -> Problem:
    """For what takes one site only."""
    return plan(request, {"": only_site(load(request, among))}).first


def plan(request: Request, loaded: Mapping[str, Evidence] | None = None) -> Plan:
    """`loaded` is for a caller that had to see the data before completing its request."""
    loaded = loaded or load(request)
    first = next(iter(loaded.values()))
    reduction = _checked_reduction(request.reduction, "reduction")
    prior = request.prior.for_evidence(first, common_sex(one.site for one in loaded.values()))
    draws = first.usual_draws if request.draws is None else request.draws
    computation = (
        checks.whole_number(draws, setting("draws"), 1, checks.MAX_DRAWS),
        checks.seed_or_new(request.seed),
        checks.choice(request.sampler, setting("sampler"), ("auto", "prior")),
    )
    added = checked_pseudo_count(request.pseudo_count)
    warnings = _overweighted(reduction, "reduction")
    drifts = _drifts([*loaded.values()], checked_size(request.drift, first.classes))
    in_use = years_in_use.of_each_site(request.years_in_use, loaded)
    problems = {
        name: checked(
            Problem(
                one.weighed(reduction, added),
                prior,
                *computation,
                one.warnings + warnings,
                drift,
                in_use.get(name),
            )
        )
        for (name, one), drift in zip(loaded.items(), drifts, strict=True)
    }
    asked, years = request.variations, request.open_years
    if years is not None:
        first.classes.limits()
    return Plan(
        problems,
        {name: variants(one, asked) if asked else [] for name, one in problems.items()},
        None if years is None else checked_open_years(years),
        len(problems) > 1 or request.reading.group is not None,
    )


def _drifts(sites: Sequence[Evidence], size: float) -> list[Drift]:
    inventories = inventories_of([evidence.site for evidence in sites])
    return [Drift(size, inventory, rank) for rank, inventory in enumerate(inventories)]


def checked(problem: Problem) -> Problem:
    """Unless its evidence refuses one of its settings."""
    evidence = problem.evidence
    unusual = {
        "candidates": isinstance(problem.prior, CandidatePrior),
        "sampler": problem.sampler != "auto",
        "pseudo_count": evidence.pseudo_count != 1,
        "reduction": evidence.reduction != 1,
    }
    kinds.check(map(type, evidence.parts), [name for name, used in unusual.items() if used])
    if evidence.site.listed and evidence.classes.limits()[0] < _YOUNGEST_FOR_HAZARDS:
        raise InputError(
            "`covariates` compare the adults, and these classes start in childhood. Give `ages` "
            "that start later, and count the children with `age_range`."
        )
    return problem


def checked_pseudo_count(value: object) -> float:
    return checks.number_between(value, setting("pseudo_count"), 0.001, 1000)


def checked_merge(classes: AgeClasses, ages: object) -> Floats:
    own, limits = classes.limits(), checked_limits(ages)
    check_coarser(own, limits)
    if limits[0] != own[0]:
        raise InputError("`ages` must start at {age:g}, as the classes do.", age=own[0])
    return limits


def checked_open_years(value: object) -> float:
    return checks.number_between(value, setting("open_years"), 0, 100)


def _checked_reduction(value: object, name: str) -> float:
    return checks.number_between(value, setting(name), 1e-6, 1e6)


def _overweighted(reduction: float, name: str) -> tuple[DataWarning, ...]:
    warning = DataWarning(
        "{name} is {value:g}. Above 1 it treats the reference as larger than it is, so the "
        "intervals are too narrow.",
        name=setting(name),
        value=reduction,
    )
    # A mere variation of it leaves the estimate itself sound.
    return (warning.voiding() if name == "reduction" else warning,) if reduction > 1 else ()


def variants(problem: Problem, asked: Variations) -> list[Variant]:
    """Every pair of a prior and a reduction, the problem's own first."""
    evidence = problem.evidence
    usual = 1 if "reduction" in kinds.refused(map(type, evidence.parts)) else evidence.reduction / 2
    others = [usual] if asked.reductions is None else asked.reductions
    listed = checks.items(others, setting("reductions"), MAX_REDUCTIONS)
    reductions = {evidence.reduction: problem.warnings}
    for value in (_checked_reduction(one, "reductions") for one in listed):
        reductions.setdefault(value, (*problem.warnings, *_overweighted(value, "reductions")))
    distinct: list[tuple[Message | str, Prior]] = [(Message("chosen"), problem.prior)]
    for label, prior in _priors(problem.classes, asked.priors):
        if not any(same_prior(prior, earlier) for _, earlier in distinct):
            distinct.append((label, prior))
    weighed = [
        replace(problem, evidence=evidence.weighed(value, evidence.pseudo_count), warnings=warnings)
        for value, warnings in reductions.items()
    ]
    return [
        Variant(label, checked(replace(one, prior=prior)))
        for label, prior in distinct
        for one in weighed
    ]


def _priors(classes: AgeClasses, priors: object) -> Iterator[tuple[Message | str, Prior]]:
    if priors is None:
        for name in ("preindustrial", "uniform", "smoothed"):
            prior = named.if_applicable(name, classes)
            # A prior that warns is ill suited to these classes.
            if prior is not None and not prior.warnings:
                yield named.shown(name), prior
        return
    for rank, given in enumerate(checks.items(priors, setting("priors"), MAX_PRIORS), 1):
        label = named.shown(given) if isinstance(given, str) else Message("prior {rank}", rank=rank)
        yield label, named.for_classes(given, classes)
