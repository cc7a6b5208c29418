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
from paleodem.data.spans import Span, are_of_a_whole_cemetery
from paleodem.evidence import model_classes, references
from paleodem.evidence.base import LoadableEvidence, UserInput
from paleodem.evidence.references import Fitted, SeveralModels
from paleodem.evidence.skeletons import SkeletonEvidence
from paleodem.reading import inputs
from paleodem.reading.lists import trait_headings
from paleodem.reading.options import ReadOptions
from paleodem.reading.sites import scored_sites
from paleodem.traits.model import TraitModel


class _AgainstModels(SkeletonEvidence, LoadableEvidence):
    """The loading that is common to every kind of evidence whose references are fitted models."""

    @classmethod
    def prepared(cls, given: UserInput) -> UserInput:
        """Return the input with its references fitted, which tells if children are aged too."""
        options = replace(given.reading, traits=given.reading.traits or ())
        source = "Coimbra" if given.reference is None else given.reference
        models = references.load(source, options.for_reference(True))
        spans = _spans(models)
        return replace(
            given,
            reference=SeveralModels(models),
            from_birth=given.from_birth or are_of_a_whole_cemetery(spans),
            ages_adults=any(span.has_adults for span in spans),
        )

    @classmethod
    def load(cls, given: UserInput) -> list[dict[str, Self]]:
        models: Sequence[Fitted] = given.reference.models
        reference = given.reference if len(models) > 1 else models[0]
        options = replace(given.reading, traits=given.reading.traits or None)
        _check(options, models)
        # In a whole cemetery these classes are the adults', and so are the references they follow.
        spans = [span for span in _spans(models) if span.has_adults or not given.from_birth]
        own_limits = _usual_limits(given, models, spans)
        limits = own_limits if given.ages is None else checked_limits(given.ages)
        read = partial(_sites, models)
        by_source, shared = inputs.read_each(given.sites, reference, options, read)
        _refuse_idle(models, [site for sites in by_source for site, _ in sites.values()])
        warnings = [warning for model in models for warning in model.warnings]
        # In a whole cemetery, the children that a reference ages have classes of their own.
        of_classes = [
            span._replace(youngest=limits[0]) if given.from_birth and span.has_children else span
            for span in spans
        ]
        if spans:
            warnings += model_classes.warnings(of_classes, limits)
        warnings += shared
        classes = AgeClasses.of(limits, lifelong=True)
        evidence_of = partial(
            cls, classes=classes, reference=reference, models=models, own_limits=own_limits
        )
        return [
            {
                name: evidence_of(
                    site=site, scored=scored, warnings=without_repeats([*site.warnings, *warnings])
                )._completed(given.from_birth)
                for name, (site, scored) in sites.items()
            }
            for sites in by_source
        ]

    def _completed(self, from_birth: bool) -> Self:
        """Return this evidence, with ranges of age (empty if it has none) if `from_birth`.

        Otherwise, refuse it if a skeleton is surely younger than the first class.
        """
        if not from_birth:
            return self._with_room_for_all()
        ranges = self.site.ranges or AgeRanges.none(self.skeletons.weights.sum())
        return replace(self, site=self.site.with_ranges(ranges))

    def _with_room_for_all(self) -> Self:
        """Return this evidence, unless a skeleton is surely younger than the first class.

        A child must not be made older to fit that class.
        """
        first = self.classes.limits()[0]
        if not first or not self.ages_children:
            return self
        if self._product_from_birth().surely_younger_than(first).any():
            raise InputError(
                "`ages` starts at {first:g}, but some skeletons are younger. Start it at 0.",
                first=first,
            )
        return self


class SeveralEvidence(_AgainstModels):
    """Skeletons whose scores are set against several references at once."""

    title = Message("several references")

    @classmethod
    def claims(cls, given: UserInput) -> bool:
        return references.are_several(given.reference)


class SummaryEvidence(_AgainstModels):
    """Skeletons whose scores are set against the summary that a method's paper prints."""

    title = Message("a paper's summary")

    @classmethod
    def claims(cls, given: UserInput) -> bool:
        return references.is_summary(given.reference, given.reading)


class TraitEvidence(_AgainstModels):
    """Skeletons scored on many traits, which are set against one fitted model."""

    title = Message("a model of traits")

    @classmethod
    def claims(cls, given: UserInput) -> bool:
        return given.reading.traits is not None or references.is_model(given.reference)


def _spans(models: Sequence[Fitted]) -> list[Span]:
    """Return the span of ages that was seen for each trait of each model."""
    return [span for model in models for span in model.spans or [Span(*model.span)]]


def _usual_limits(given: UserInput, models: Sequence[Fitted], spans: Sequence[Span]) -> Floats:
    """Return the default class limits for references that saw these spans of age."""
    if not spans:
        return USUAL_ADULT_LIMITS
    of_children = ADULTHOOD if given.from_birth else 0
    first = min(of_children if span.has_children else np.floor(span.youngest) for span in spans)
    limits = model_classes.usual_limits(models, float(first))
    if not len(limits) and given.ages is None:
        raise InputError("The reference covers too few years to choose classes. Give `ages`.")
    return limits


def _check(options: ReadOptions, models: Sequence[Fitted]) -> None:
    """Refuse `stages` that no model can take, and `traits` that no model has."""
    takes_stages = (
        model.account if isinstance(model, TraitModel) else model.fits[0].method.table
        for model in models
    )
    if options.stages and not any(takes_stages):
        raise InputError("`stages` cannot change a model that is already fitted. Leave it out.")
    traits = [trait for model in models for trait in model.definitions if trait.name]
    known = {labels.folded(name) for trait in traits for name in trait_headings.spellings(trait)}
    for name in options.traits or ():
        if labels.folded(name) not in known:
            checks.choice(name, setting("traits"), [trait.name for trait in traits])


def _sites(models: Sequence[Fitted], source: Any, options: ReadOptions) -> scored_sites.Sites:
    """Read the sites of one source: a file or, for a lone indicator, counts by stage."""
    if inputs.is_file(source):
        return scored_sites.read(models, source, options)
    if (table := scored_sites.lone_table(models)) is None:
        raise InputError(
            "A model of traits, or several indicators, need each skeleton's scores, not counts by "
            "stage. As `site`, give a file with one row a skeleton."
        )
    return scored_sites.counted(inputs.sites_of(source, table, options), models)


def _refuse_idle(models: Sequence[Fitted], sites: Sequence[Site]) -> None:
    """Refuse any of several references for which no site has a column."""
    served = {entry for site in sites if site.account for entry in site.account.applied}
    for rank, model in enumerate(models):
        if len(models) > 1 and scored_sites.served(rank) not in served:
            raise InputError(
                'No column of the site goes with the `reference` "{name}" ({traits}). Head the '
                "columns as it does, or leave it out.",
                name=model.name,
                traits=trait_headings.listed([trait.name for trait in model.definitions]),
            )
