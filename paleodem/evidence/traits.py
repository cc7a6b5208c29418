"""Many traits on incomplete skeletons, against a fitted model. Beyond the papers."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any, Self

import numpy as np

from paleodem.core import checks, labels
from paleodem.core.arrays import Floats
from paleodem.core.errors import DataWarning, InputError
from paleodem.core.language import Message, setting
from paleodem.data.ages import AgeClasses, Cells, checked_limits
from paleodem.data.reference import Reference, tally
from paleodem.data.skeletons import ScoredSkeletons
from paleodem.evidence.base import Given, Scored
from paleodem.evidence.product import Product
from paleodem.priors.base import Prior
from paleodem.reading import bundled, inputs
from paleodem.reading.options import ReadOptions
from paleodem.reading.references import known_traits
from paleodem.reading.sites import scored_sites
from paleodem.sampling.several_sites import Part
from paleodem.traits import saved_models
from paleodem.traits.latent import Reading, Steps
from paleodem.traits.model import TraitModel, fit

# These draws are nearly independent, so fewer do as well as the usual number.
TRAIT_DRAWS = 40_000
# However large, a site counts for no more skeletons than this times the reference's.
_MOST_FOR_EACH_KNOWN = 4
_LAST_USUAL_LIMIT = 80
_LEAST_IN_LAST_CLASS = 3
_YEARS_OF_GRACE = 5


@dataclass(frozen=True, eq=False, kw_only=True)
class TraitEvidence(Scored):
    """A `reduction` below 1 moves the model's versions apart, as a smaller reference would."""

    title = Message("a model of traits")
    reference: TraitModel
    skeletons: ScoredSkeletons
    usual_prior: str = "curve"
    usual_draws: int = TRAIT_DRAWS

    def __post_init__(self) -> None:
        checks.number_between(self.reduction, setting("reduction"), 0.1, 1e6)

    @classmethod
    def claims(cls, given: Given) -> bool:
        return given.reading.traits is not None or is_model(given.reference)

    @classmethod
    def load(cls, given: Given) -> list[dict[str, Self]]:
        if not all(map(inputs.is_file, given.sites)):
            raise InputError(
                "A model of traits needs each skeleton's scores, not counts by stage. As `site`, "
                "give a file with one row a skeleton."
            )
        limits = None if given.ages is None else checked_limits(given.ages)
        options = replace(given.reading, traits=given.reading.traits or ())
        source = "Coimbra" if given.reference is None else given.reference
        model = model_of(source, options.for_reference(True))
        if options.stages and not model.account:
            raise InputError("`stages` cannot change a model that is already fitted. Leave it out.")
        _check_named(options.traits or (), model)
        limits = usual_limits(model) if limits is None else limits
        read = partial(scored_sites.read, model.definitions)
        found, shared = inputs.read_each(given.sites, model, options, read)
        warnings = (*model.warnings, *_of_limits(model, limits), *shared)
        common = partial(cls, classes=AgeClasses.of(limits), reference=model)
        return [
            {
                name: common(site=site, skeletons=skeletons, warnings=(*site.warnings, *warnings))
                for name, (site, skeletons) in some.items()
            }
            for some in found
        ]

    @cached_property
    def aged(self) -> float:
        return float(self.skeletons.weights @ self.skeletons.scored.any(axis=0))

    @cached_property
    def product(self) -> Product:
        return Product([self], self.skeletons.weights, Cells(self.classes.limits()))

    def model(self, prior: Prior) -> Part:
        """The coarsened posterior of Miller and Dunson (2019).

        No model is exact, and a site far larger than the reference would turn its small faults
        into false peaks, with narrow intervals.
        """
        most = _MOST_FOR_EACH_KNOWN * self.reduction * self.reference.people.sum()
        return self.product.model(prior, float(most / (most + self.aged)))

    def likelihoods(self, skeletons: slice, edges: Floats) -> Iterator[Floats]:
        count = len(self.skeletons.weights[skeletons])
        steps = Steps.of([one.of(skeletons) for one in self.skeletons.scores], count)
        for vector, given_age in zip(self.versions, self.given_age(edges), strict=True):
            yield (Reading(self.reference.layout, vector, steps).likelihood @ given_age.T)[None]

    @cached_property
    def versions(self) -> Floats:
        centre = self.reference.versions.mean(axis=0)
        return np.asarray(centre + (self.reference.versions - centre) / np.sqrt(self.reduction))

    def given_age(self, edges: Floats) -> Floats:
        """P(b | age), of shape (version, band of age, b)."""
        layout, ages = self.reference.layout, edges[:-1] + np.diff(edges) / 2
        return np.array([layout.given_age(one, ages) for one in layout.parts(self.versions).ageing])

    def as_table(self) -> Reference:
        # Those of one year of age are spread over it, should a limit cut it.
        people, limits = self.reference.people, self.classes.limits()
        below = np.interp(limits, np.arange(len(people) + 1), np.append(0, people.cumsum()))
        return tally(np.diff(below, append=people.sum()), self.classes, self.reference)


def is_model(reference: object) -> bool:
    return isinstance(reference, TraitModel) or inputs.model_path(reference) is not None


def model_of(reference: Any, options: ReadOptions) -> TraitModel:
    if isinstance(reference, TraitModel):
        return replace(reference, account=None)
    if path := inputs.model_path(reference):
        return saved_models.read(path, path.stem if path.parent == bundled.FOLDER else path.name)
    if isinstance(reference, str | os.PathLike) and inputs.is_bundled_table(reference):
        raise InputError(
            '`traits` needs a model of traits, or individuals of known age, and "{name}" is a '
            "table of counts. Give such a `reference`: a file, or {models}.",
            name=Path(reference).name,
            models=", ".join(bundled.models()),
        )
    return fit(known_traits.read(reference, options))


def _check_named(names: Sequence[str], model: TraitModel) -> None:
    known = set(map(labels.folded, model.traits))
    for name in names:
        if labels.folded(name) not in known:
            checks.choice(name, setting("traits"), model.traits)


def usual_limits(model: TraitModel) -> Floats:
    """From the reference's youngest age, then each tenth year while it has people that old."""
    first, older = np.floor(model.span[0]), model.people[::-1].cumsum()[::-1]
    for width in (10, 5, 1):
        last = min(_LAST_USUAL_LIMIT, len(older) - 1)
        later = [
            age
            for age in range(0, last + 1, width)
            if age >= first + width / 2 and older[age] >= _LEAST_IN_LAST_CLASS
        ]
        if len(later) > 1:
            return np.array([first, *later])
    raise InputError("The reference covers too few years to choose classes. Give `ages`.")


def _of_limits(model: TraitModel, limits: Floats) -> Iterator[DataWarning]:
    youngest, oldest = model.span
    if limits[0] > youngest + _YEARS_OF_GRACE:
        yield DataWarning(
            "`ages` starts at {first:g}, so every skeleton is taken to be at least that old. If "
            "some may be younger, start at {youngest:g}, as the reference does.",
            first=limits[0],
            youngest=np.floor(youngest),
        )
    if limits[0] < youngest - _YEARS_OF_GRACE or limits[-1] > oldest:
        yield DataWarning(
            "The reference has ages from {youngest:g} to {oldest:g} only. Beyond them the model "
            "guesses, so the classes there are unreliable. Keep `ages` within that range.",
            youngest=np.floor(youngest),
            oldest=np.floor(oldest),
        )
