"""Load skeletons against a model of traits, a paper's summary, or several references."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Self

import numpy as np

from paleodem.core import checks, labels
from paleodem.core.arrays import Floats
from paleodem.core.errors import InputError, without_repeats
from paleodem.core.language import Message, setting
from paleodem.data.age_ranges import ADULTHOOD, AgeRanges
from paleodem.data.ages import USUAL_ADULT_LIMITS, AgeClasses, checked_limits
from paleodem.data.site import Site
from paleodem.data.spans import RARE, Span, are_of_a_whole_cemetery
from paleodem.evidence import model_classes, references
from paleodem.evidence.base import Scored, UserInput
from paleodem.evidence.references import Fitted, Several
from paleodem.evidence.skeletons import SkeletonEvidence
from paleodem.reading import inputs
from paleodem.reading.options import ReadOptions
from paleodem.reading.sites import scored_sites, trait_headings
from paleodem.traits.model import TraitModel


class _AgainstModels(SkeletonEvidence, Scored):
    @classmethod
    def prepared(cls, given: UserInput) -> UserInput:
        """With its references fitted, which tells whether they take in the children."""
        options = replace(given.reading, traits=given.reading.traits or ())
        source = "Coimbra" if given.reference is None else given.reference
        models = references.load(source, options.for_reference(True))
        spans = _spans(models)
        return replace(
            given,
            reference=Several(models),
            from_birth=given.from_birth or are_of_a_whole_cemetery(spans),
            ages_adults=any(one.has_adults for one in spans),
        )

    @classmethod
    def load(cls, given: UserInput) -> list[dict[str, Self]]:
        models: Sequence[Fitted] = given.reference.each
        spans, reference = _spans(models), given.reference if models[1:] else models[0]
        options = replace(given.reading, traits=given.reading.traits or None)
        _check(options, models)
        # In a whole cemetery these classes are the adults', and so are the references they follow.
        own = [one for one in spans if one.has_adults or not given.from_birth]
        own_limits = _usual_limits(given, models, own)
        limits = own_limits if given.ages is None else checked_limits(given.ages)
        read = partial(_sites, models)
        found, shared = inputs.read_each(given.sites, reference, options, read)
        _refuse_idle(models, [site for some in found for site, _ in some.values()])
        warnings = [warning for one in models for warning in one.warnings]
        # In a whole cemetery, the children that a reference ages have classes of their own.
        of_classes = [
            one._replace(youngest=limits[0]) if given.from_birth and one.has_children else one
            for one in own
        ]
        warnings += [*(model_classes.warnings(of_classes, limits) if own else ()), *shared]
        classes = AgeClasses.of(limits, lifelong=True)
        common = partial(
            cls, classes=classes, reference=reference, models=models, own_limits=own_limits
        )
        return [
            {
                name: common(
                    site=site, scored=scored, warnings=without_repeats([*site.warnings, *warnings])
                )._completed(given.from_birth)
                for name, (site, scored) in some.items()
            }
            for some in found
        ]

    def _completed(self, from_birth: bool) -> Self:
        if not from_birth:
            return self._with_room_for_all()
        ranges = self.site.ranges or AgeRanges.none(self.skeletons.weights.sum())
        return replace(self, site=self.site.with_ranges(ranges))

    def _with_room_for_all(self) -> Self:
        """A child must not be made older to fit the first class."""
        first = self.classes.limits()[0]
        if first and self.ages_children:
            whole = self.beside_children(np.zeros(1), np.zeros(1)).product
            by_cell = whole.likelihoods.mean(axis=0)
            if (by_cell[:, whole.cells.middles > first].max(axis=1) < RARE).any():
                raise InputError(
                    "`ages` starts at {first:g}, but some skeletons are younger. Start it at 0.",
                    first=first,
                )
        return self


class SeveralEvidence(_AgainstModels):
    title = Message("several references")

    @classmethod
    def claims(cls, given: UserInput) -> bool:
        return references.are_several(given.reference)


class SummaryEvidence(_AgainstModels):
    title = Message("a paper's summary")

    @classmethod
    def claims(cls, given: UserInput) -> bool:
        return references.is_summary(given.reference)


class TraitEvidence(_AgainstModels):
    title = Message("a model of traits")

    @classmethod
    def claims(cls, given: UserInput) -> bool:
        return given.reading.traits is not None or references.is_model(given.reference)


def _spans(models: Sequence[Fitted]) -> list[Span]:
    return [span for one in models for span in one.spans or [Span(*one.span)]]


def _usual_limits(given: UserInput, models: Sequence[Fitted], spans: Sequence[Span]) -> Floats:
    if not spans:
        return USUAL_ADULT_LIMITS
    of_children = ADULTHOOD if given.from_birth else 0
    first = min(of_children if one.has_children else np.floor(one.youngest) for one in spans)
    limits = model_classes.usual_limits(models, float(first))
    if not len(limits) and given.ages is None:
        raise InputError("The reference covers too few years to choose classes. Give `ages`.")
    return limits


def _check(options: ReadOptions, models: Sequence[Fitted]) -> None:
    takes_stages = (
        one.account if isinstance(one, TraitModel) else one.fits[0].method.table for one in models
    )
    if options.stages and not any(takes_stages):
        raise InputError("`stages` cannot change a model that is already fitted. Leave it out.")
    traits = [trait for one in models for trait in one.definitions if trait.name]
    known = {labels.folded(name) for one in traits for name in trait_headings.spellings(one)}
    for name in options.traits or ():
        if labels.folded(name) not in known:
            checks.choice(name, setting("traits"), [one.name for one in traits])


def _sites(models: Sequence[Fitted], source: Any, options: ReadOptions) -> scored_sites.Sites:
    if inputs.is_file(source):
        return scored_sites.read(models, source, options)
    if (table := scored_sites.lone_table(models)) is None:
        raise InputError(
            "A model of traits, or several indicators, need each skeleton's scores, not counts by "
            "stage. As `site`, give a file with one row a skeleton."
        )
    return scored_sites.counted(inputs.sites_of(source, table, options), models)


def _refuse_idle(models: Sequence[Fitted], sites: Sequence[Site]) -> None:
    served = {one for site in sites if site.account for one in site.account.applied}
    for rank, model in enumerate(models if models[1:] else ()):
        if scored_sites.served(rank) not in served:
            raise InputError(
                'No column of the site goes with the `reference` "{name}" ({traits}). Head the '
                "columns as it does, or leave it out.",
                name=model.name,
                traits=trait_headings.listed([one.name for one in model.definitions]),
            )
