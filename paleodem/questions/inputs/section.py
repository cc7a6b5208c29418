"""The data of a site and the method that they call for, for each kind of evidence."""

from collections.abc import Iterator

from paleodem.core.language import Message
from paleodem.core.version import VERSION
from paleodem.display import descriptions
from paleodem.display.table import Table
from paleodem.evidence.base import Evidence
from paleodem.evidence.indicators import IndicatorEvidence
from paleodem.evidence.no_scores import NoScores
from paleodem.evidence.ranges import RangeEvidence
from paleodem.evidence.skeletons import SkeletonEvidence
from paleodem.evidence.stages import StageEvidence
from paleodem.inference.estimate import Estimate
from paleodem.questions.grounds import left_aside
from paleodem.questions.inputs import summaries, tables
from paleodem.questions.section import Notes, SiteSection
from paleodem.reading import bundled
from paleodem.summaries.model import SummaryModel

_ASSUMPTIONS = Message(
    "All this assumes that the skeletons represent the dead. Shares and mean ages are those of the "
    "dead, not of the living."
)
_RANGES_ASSUMED = Message(
    "All this assumes that each age lies within its range, and that the skeletons represent the "
    "dead. Adult ranges read from bones lean towards the ages of the collection behind their "
    "method, and the intervals may not cover that error."
)
_WITH_THE_ADULTS = Message(
    "Survival and the probabilities of death mean something only if the list holds the adults "
    "too. Of children alone, quote the shares and each one's age."
)
_BY_A_TABLE = Message(
    "The share of deaths in each age class was estimated with paleodem {version}, by the "
    "Bayesian method of Caussinus and Courgeau (2013), which treats both the site and the "
    "reference as samples.",
    version=VERSION,
)
_BY_INDICATORS = Message(
    "Going beyond that method, several indicators were taken as independent given age."
)
_BY_TRAITS = Message(
    "The share of deaths in each age class, and each skeleton's age, were estimated with paleodem "
    "{version}, by its Bayesian model of traits. It extends the approach of Caussinus and Courgeau "
    "(2013) to traits that are correlated at a given age, and that may be missing. The intervals "
    "allow for the sampling of the site and of the reference.",
    version=VERSION,
)
_BY_SUMMARIES = Message(
    "The chance of each stage at each age was derived from the reference's summary figures, as a "
    "cumulative probit that does not depend on the ages of its collection. The site's ages were "
    "then estimated with paleodem {version}, after the Bayesian approach of Caussinus and Courgeau "
    "(2013). The intervals allow for the sampling of the site and of the reference.",
    version=VERSION,
)
_BY_SEVERAL = Message(
    "Each skeleton counted for the indicators that it has. Those of separate sources were taken "
    "to share one factor, with an uncertain correlation of about 0.4 at a given age."
)
_BY_RANGES = Message(
    "Skeletons that were aged within a range were shared among the classes of that range by a "
    "Bayesian model of the whole cemetery."
)
_BY_FILING = Message(
    "Where age classes overlap, the chance of being filed under each of those that hold an age "
    "was taken as unknown, with a uniform prior."
)
_BY_YOUTHS = Message(
    "The ages of some young skeletons reach into the adults' classes. The chance that someone of "
    "those ages was listed with them, and not with the other adults, was taken as unknown."
)


class InputsSection(SiteSection[None]):
    """The section on the site, its references and its prior, as given. It computes nothing."""

    def answer(self, estimate: Estimate) -> None:
        return None

    def content(self, answer: None) -> dict[str, object]:
        content = descriptions.of_problem(self.problem)
        if scored := self.problem.evidence.find(SkeletonEvidence):
            if models := [descriptions.of_model(source.reference) for source in scored.traits]:
                content |= {"model": models[0], "models": models}
            if papers := [model for model in scored.models if isinstance(model, SummaryModel)]:
                content["summaries"] = list(map(descriptions.of_summary, papers))
        return content

    def notes(self) -> Notes:
        evidence = self.problem.evidence
        cautions = list(filter(None, map(bundled.caveat, evidence.references)))
        if evidence.ages_children and not self.problem.whole_cemetery:
            cautions.append(_WITH_THE_ADULTS)
        inputs = [table for part in evidence.parts for table in _data_tables(part)]
        return Notes(
            methods=[sentence for part in evidence.parts for sentence in _method(part)],
            citations=list(filter(None, map(bundled.citation, evidence.references))),
            assumptions=[_RANGES_ASSUMED if evidence.find(NoScores) else _ASSUMPTIONS],
            cautions=cautions,
            inputs=[*inputs, tables.prior_definition(self.problem)],
        )


def _data_tables(evidence: Evidence) -> Iterator[Table]:
    """Yield the tables of what one part of the evidence holds."""
    if isinstance(evidence, StageEvidence | IndicatorEvidence):
        yield tables.counts_by_stage(evidence)
    if isinstance(evidence, SkeletonEvidence):
        yield from map(tables.traits_at_the_site, evidence.traits)
        if source := evidence.summaries:
            for fit in source.fits:
                yield from summaries.fit_tables(fit)
            yield summaries.stages_at_the_site(source)
    if isinstance(evidence, RangeEvidence) and len(evidence.ranges.counts):
        yield tables.age_ranges(evidence.ranges)


def _method(evidence: Evidence) -> Iterator[Message]:
    """Yield the sentences that say how one part of the evidence was used."""
    if isinstance(evidence, StageEvidence | IndicatorEvidence):
        yield _BY_A_TABLE
        yield from _adjustments(evidence)
    if isinstance(evidence, IndicatorEvidence):
        yield _BY_INDICATORS
    if isinstance(evidence, SkeletonEvidence):
        if evidence.traits:
            yield _BY_TRAITS
        if evidence.summaries:
            yield _BY_SUMMARIES
        if len(evidence.models) > 1 or (evidence.summaries and len(evidence.summaries.fits) > 1):
            yield _BY_SEVERAL
        yield from _adjustments(evidence)
    if isinstance(evidence, NoScores):
        yield Message("We used paleodem {version}.", version=VERSION)
    if isinstance(evidence, RangeEvidence):
        yield from _method_of_ranges(evidence)


def _adjustments(evidence: Evidence) -> Iterator[Message]:
    """Yield a sentence on the reduction and one on the pseudo-count, where they are not 1."""
    if evidence.reduction != 1:
        yield Message("The reduction coefficient was {value:g}.", value=evidence.reduction)
    if evidence.pseudo_count != 1:
        yield Message("The pseudo-count was {value:g}.", value=evidence.pseudo_count)


def _method_of_ranges(evidence: RangeEvidence) -> Iterator[Message]:
    if len(evidence.ranges.counts):
        yield _BY_RANGES
    if len(evidence.filing.classes.counts):
        yield _BY_FILING
    if evidence.youths_overlap_adults:
        yield _BY_YOUTHS
    if evidence.from_age:
        yield Message(
            "The sample was taken to be complete from the age of {age:g}, and the life table "
            "starts there.",
            age=evidence.from_age,
        )
    if evidence.left_aside:
        yield left_aside(evidence)
