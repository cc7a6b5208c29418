"""Read a request's data and check all its settings, before any computation."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from paleodem.core import checks
from paleodem.core.arrays import Floats
from paleodem.core.errors import DataWarning, InputError
from paleodem.core.language import Message, setting
from paleodem.data.ages import AgeClasses, checked_limits
from paleodem.data.counts import numbered
from paleodem.data.reference import check_coarser
from paleodem.data.site import common_sex, inventory_indices
from paleodem.evidence import kinds
from paleodem.evidence.base import Evidence
from paleodem.inference.drift import Drift, checked_size
from paleodem.inference.problem import Problem
from paleodem.inference.request import Request
from paleodem.priors import named
from paleodem.priors.base import Prior, same_prior
from paleodem.priors.candidates import CandidatePrior
from paleodem.reading.files.sources import parsing_once
from paleodem.reading.inputs import only_site
from paleodem.settings.table import SETTINGS

MAX_PRIORS = 6
MAX_REDUCTIONS = 4


@dataclass(frozen=True)
class Variant:
    """One run of a sensitivity analysis."""

    label: Message | str
    problem: Problem

    @property
    def reduction(self) -> float:
        """The factor by which this run multiplies the size of the reference."""
        return self.problem.evidence.reduction

    @property
    def title(self) -> Message:
        """The name of this run in results: its prior and its reduction."""
        return Message("{prior} r={value:g}", prior=self.label, value=self.reduction)


@dataclass(frozen=True, eq=False)
class Plan:
    """A request whose data were read and checked.

    Attributes
    ----------
    problems, variants
        By the name of each site, its problem, and the runs of its sensitivity analysis if any.
    is_named
        Whether results say which site they are about, as they do for groups or several sites.
    """

    request: Request
    problems: Mapping[str, Problem]
    variants: Mapping[str, Sequence[Variant]] = field(default_factory=dict)
    is_named: bool = False

    @property
    def first(self) -> Problem:
        """The problem of the first site. All the sites share its classes, prior and seed."""
        return next(iter(self.problems.values()))


def load(request: Request, among: kinds.Kinds = kinds.EVERY) -> Mapping[str, Evidence]:
    """Read the request's files as one of these kinds of evidence, and return each site by name."""
    with parsing_once():
        by_source = kinds.load(request.user_input, among)
    if isinstance(request.site, Mapping) and not request.versus:
        return dict(zip(map(str, request.site), map(only_site, by_source), strict=True))
    first, *others = by_source
    if not others:
        return first
    sites = [*first.values(), *map(only_site, others)]
    names = [evidence.site.name for evidence in sites]
    if not all(names) or len(set(names)) < len(names):
        names = list(numbered(len(sites)))
    return dict(zip(names, sites, strict=True))


def single(request: Request, among: kinds.Kinds = kinds.PUBLISHED) -> Problem:
    """Return the problem of a request that must hold one site only."""
    return plan(request, {"": only_site(load(request, among))}).first


def plan(request: Request, loaded: Mapping[str, Evidence] | None = None) -> Plan:
    """Return the problem of each site of a request.

    `loaded` is for a caller that had to read the data before it could complete its request.
    """
    loaded = loaded or load(request)
    sites = list(loaded.values())
    first = sites[0]
    prior = request.prior_for(first, common_sex(evidence.site for evidence in sites))
    seed = checks.seed_or_new(request.seed)
    sampler = checks.choice(request.sampler, setting("sampler"), ("auto", "prior"))
    drift_size = checked_size(request.drift, first.classes)
    inventories = inventory_indices([evidence.site for evidence in sites])
    problems, variants_by_site = {}, {}
    for rank, (name, evidence) in enumerate(loaded.items()):
        problem = Problem(
            evidence.with_reference_weight(request.reduction, request.pseudo_count),
            prior,
            request.draws or first.usual_draws,
            seed,
            sampler,
            evidence.warnings + _overweighted(request.reduction, "reduction"),
            Drift(drift_size, inventories[rank], rank),
        )
        problems[name] = checked(problem)
        if request.varies_settings:
            variants_by_site[name] = variants(problem, request.priors, request.reductions)
    return Plan(request, problems, variants_by_site, len(sites) > 1 or request.reading.has_groups)


def checked(problem: Problem) -> Problem:
    """Return the problem, unless its kind of evidence refuses one of its settings."""
    evidence = problem.evidence
    unusual = {
        "candidates": isinstance(problem.prior, CandidatePrior),
        "sampler": problem.sampler != "auto",
        "pseudo_count": evidence.pseudo_count != 1,
        "reduction": evidence.reduction != 1,
    }
    kinds.check(map(type, evidence.parts), [name for name, used in unusual.items() if used])
    return problem


def checked_merge(classes: AgeClasses, ages: object) -> Floats:
    """Return `ages` as the limits of coarser classes into which these can be added up."""
    finer, limits = classes.limits(), checked_limits(ages)
    check_coarser(finer, limits)
    if limits[0] != finer[0]:
        raise InputError("`ages` must start at {age:g}, as the classes do.", age=finer[0])
    return limits


def _overweighted(reduction: float, name: str) -> tuple[DataWarning, ...]:
    """Return a warning about the setting `name` if its reduction is above 1, or else none."""
    warning = DataWarning(
        "{name} is {value:g}. Above 1 it treats the reference as larger than it is, so the "
        "intervals are too narrow.",
        name=setting(name),
        value=reduction,
    )
    # A mere variation of it leaves the estimate itself sound.
    return (warning.voiding() if name == "reduction" else warning,) if reduction > 1 else ()


def variants(problem: Problem, priors: object, other_reductions: object) -> list[Variant]:
    """Return the problem under every pair of a prior and a reduction, its own pair first.

    None stands for the usual other priors, or for half the problem's reduction.
    """
    evidence = problem.evidence
    usual = 1 if "reduction" in kinds.refused(map(type, evidence.parts)) else evidence.reduction / 2
    others = [usual] if other_reductions is None else other_reductions
    listed = checks.items(others, setting("reductions"), MAX_REDUCTIONS)
    reductions = {evidence.reduction: problem.warnings}
    for reduction in listed:
        value = SETTINGS["reduction"].checked("reductions", reduction)
        reductions.setdefault(value, (*problem.warnings, *_overweighted(value, "reductions")))
    distinct: list[tuple[Message | str, Prior]] = [(Message("chosen"), problem.prior)]
    for label, prior in _priors(problem.classes, priors):
        if not any(same_prior(prior, earlier) for _, earlier in distinct):
            distinct.append((label, prior))
    weighed = [
        replace(
            problem,
            evidence=evidence.with_reference_weight(value, evidence.pseudo_count),
            warnings=warnings,
        )
        for value, warnings in reductions.items()
    ]
    return [
        Variant(label, checked(replace(reweighed, prior=prior)))
        for label, prior in distinct
        for reweighed in weighed
    ]


def _priors(classes: AgeClasses, priors: object) -> Iterator[tuple[Message | str, Prior]]:
    """Yield the label and the prior of each of `priors`; if None, of the usual ones that suit."""
    if priors is None:
        for name in ("preindustrial", "uniform", "smoothed"):
            prior = named.if_applicable(name, classes)
            # A prior that warns is ill suited to these classes.
            if prior is not None and not prior.warnings:
                yield named.shown(name), prior
        return
    for rank, entry in enumerate(checks.items(priors, setting("priors"), MAX_PRIORS), 1):
        label = named.shown(entry) if isinstance(entry, str) else Message("prior {rank}", rank=rank)
        yield label, named.for_classes(entry, classes)
