"""What each kind of evidence adds to the text, the JSON, the figures and the report."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import takewhile
from typing import TYPE_CHECKING, Any, TypeAlias

from paleodem.core.language import Message
from paleodem.core.version import VERSION
from paleodem.data.covariates import ACQUIRED
from paleodem.evidence.base import Evidence
from paleodem.evidence.indicators import IndicatorEvidence
from paleodem.evidence.no_scores import NoScores
from paleodem.evidence.ranges import RangeEvidence
from paleodem.evidence.skeleton_kinds import SeveralEvidence, SummaryEvidence, TraitEvidence
from paleodem.evidence.skeletons import SkeletonEvidence
from paleodem.evidence.stages import StageEvidence
from paleodem.figures import cemetery, hazards, intervals, skeletons
from paleodem.figures.quantities import SURVIVAL
from paleodem.inference.hazards import PRIOR_SD
from paleodem.reading import bundled
from paleodem.rendering import (
    descriptions,
    drift_tables,
    estimate_tables,
    lack_texts,
    question_tables,
    summary_tables,
    trait_tables,
)
from paleodem.rendering.canvas import Canvas
from paleodem.rendering.sentences import ASSUMPTIONS, RANGES_ASSUMED
from paleodem.rendering.table import Table, Text
from paleodem.results.posterior import (
    Posterior,
    answers_of,
    drifted,
    hazards_of,
    skeletons_of,
    stage_fit,
)
from paleodem.results.quantities import FitCheck
from paleodem.summaries.model import SummaryModel

if TYPE_CHECKING:
    from matplotlib.figure import Figure

OfPosterior: TypeAlias = "Callable[[Canvas, Posterior], Figure]"
# Some tables, and the same as keys of the JSON.
Shown: TypeAlias = tuple[list[Table], dict[str, object]]


@dataclass(frozen=True)
class Additions:
    """By default, nothing. All but `results` and `details` are known before computing."""

    evidence: Any
    open_years: float | None

    def results(self, posterior: Posterior) -> Shown:
        return [], {}

    def details(self, posterior: Posterior) -> Shown:
        return [], {}

    def figures(self, usual: dict[str, OfPosterior], title: Text) -> dict[str, OfPosterior]:
        return usual

    def files(self) -> dict[str, Callable[[Posterior], Table]]:
        """Those that are saved without being asked for."""
        return {}

    def data(self) -> list[Table]:
        return []

    def method(self) -> list[Message]:
        return []

    def citations(self) -> list[str]:
        return []

    def assumptions(self) -> list[Message]:
        return [ASSUMPTIONS]


class _OfATable(Additions):
    def data(self) -> list[Table]:
        return [estimate_tables.data(self.evidence)]

    def method(self) -> list[Message]:
        text = Message(
            "The share of deaths in each age class was estimated with paleodem {version}, by the "
            "Bayesian method of Caussinus and Courgeau (2013), which treats both the site and the "
            "reference as samples.",
            version=VERSION,
        )
        return [text, *_adjustments(self.evidence)]


def _adjustments(evidence: Evidence) -> list[Message]:
    weight = Message("The reduction coefficient was {value:g}.", value=evidence.reduction)
    added = Message("The pseudo-count was {value:g}.", value=evidence.pseudo_count)
    return [weight] * (evidence.reduction != 1) + [added] * (evidence.pseudo_count != 1)


class _OfStages(_OfATable):
    def details(self, posterior: Posterior) -> Shown:
        if not self.evidence.size:
            return [], {}
        return _of_stages(posterior, stage_fit(posterior), with_ages=True)


def _of_stages(posterior: Posterior, check: FitCheck, with_ages: bool) -> Shown:
    fit = {"p_value": check.p_value, "predicted": check.predicted.description()}
    if not with_ages:
        return check.tables(), {"fit": fit}
    ages = posterior.age_given_stage()
    draws = {stage: one.sample for stage, one in ages.items()}
    return [question_tables.ages(posterior.classes, draws), *check.tables()], {
        "age_given_stage": {stage: one.description() for stage, one in ages.items()},
        "fit": fit,
    }


class _OfIndicators(_OfATable):
    def method(self) -> list[Message]:
        beyond = Message(
            "Going beyond that method, several indicators were taken as independent given age."
        )
        return [*super().method(), beyond]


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


class _OfSkeletons(Additions):
    evidence: SkeletonEvidence

    def results(self, posterior: Posterior) -> Shown:
        evidence, found = self.evidence, dict[str, object]()
        if models := [descriptions.of_model(one.reference) for one in evidence.traits]:
            found |= {"model": models[0], "models": models}
        if summaries := [one for one in evidence.models if isinstance(one, SummaryModel)]:
            found["summaries"] = list(map(descriptions.of_summary, summaries))
        if not evidence.skeletons.ids:
            return [], found
        regions = answers_of(posterior).regions
        found["skeletons"] = skeletons_of(posterior).description()
        if regions:
            found["regions"] = regions[0].description()
        return [table for one in regions for table in one.tables()], found

    def details(self, posterior: Posterior) -> Shown:
        tables = [table(posterior) for table in self.files().values()]
        answers = answers_of(posterior)
        if answers.stages is None:
            return tables, {}
        further, content = _of_stages(posterior, answers.stages, answers.is_of_one_indicator)
        return [*tables, *further], content

    def figures(self, usual: dict[str, OfPosterior], title: Text) -> dict[str, OfPosterior]:
        def draw(canvas: Canvas, posterior: Posterior) -> "Figure":
            return skeletons.skeletons(canvas, skeletons_of(posterior), title)

        return usual | dict.fromkeys(self.files(), draw)

    def files(self) -> dict[str, Callable[[Posterior], Table]]:
        has_any = self.evidence.skeletons.ids
        return {"squelettes": lambda found: skeletons_of(found).tables()[0]} if has_any else {}

    def data(self) -> list[Table]:
        tables = [trait_tables.data(one) for one in self.evidence.traits]
        if source := self.evidence.summaries:
            tables += [table for fit in source.fits for table in summary_tables.of_method(fit)]
            tables.append(summary_tables.at_the_site(source))
        return tables

    def method(self) -> list[Message]:
        evidence, found = self.evidence, list[Message]()
        if evidence.traits:
            found.append(_BY_TRAITS)
        if evidence.summaries:
            found.append(_BY_SUMMARIES)
        if evidence.models[1:] or (evidence.summaries and evidence.summaries.fits[1:]):
            found.append(_BY_SEVERAL)
        return [*found, *_adjustments(evidence)]


class _OfRanges(Additions):
    evidence: RangeEvidence

    def results(self, posterior: Posterior) -> Shown:
        whole = second = posterior.cemetery(self.open_years)
        tables, living = whole.tables(), whole.description_of_the_living()
        if bent := drifted(posterior):
            second = bent.cemetery(self.open_years)
            tables += map(drift_tables.retitled, second.of_the_dead())
        return tables, {"cemetery": whole.description() | living | {"drift": second.description()}}

    def figures(self, usual: dict[str, OfPosterior], title: Text) -> dict[str, OfPosterior]:
        def quotients(canvas: Canvas, posterior: Posterior) -> "Figure":
            return cemetery.quotients(canvas, {Message("mean"): posterior}, title)

        draw = partial(intervals.of_cemetery, subject=title)
        own: dict[str, OfPosterior] = {"quotients": quotients, "cimetiere": draw}
        order = list(own) if self.evidence.has_children else list(own)[::-1]
        every = usual | own | {"survie": partial(draw, quantity=SURVIVAL)}
        return {name: every[name] for name in [*order, *usual]}

    def data(self) -> list[Table]:
        ranges = self.evidence.ranges
        return [estimate_tables.ranges(ranges)] if len(ranges.counts) else []

    def method(self) -> list[Message]:
        text = Message(
            "Skeletons that were aged within a range were shared among the classes of that range "
            "by a Bayesian model of the whole cemetery."
        )
        living = Message(
            "The cemetery was set against stable populations that resemble the model life tables "
            "of Coale and Demeny (1983), with a life expectancy of about 20 to 50 years and a "
            "growth rate that has an SD of 0.5% a year. Any figure of the living follows from "
            "them, and from the proportion D(5-19)/D(5+)."
        )
        filed = Message(
            "Where age classes overlap, the chance of being filed under each of those that hold "
            "an age was taken as unknown, with a uniform prior."
        )
        start = Message(
            "The sample was taken to be complete from the age of {age:g}, and the life table "
            "starts there.",
            age=self.evidence.from_age,
        )
        sentences = []
        if len(self.evidence.ranges.counts):
            sentences.append(text)
        if len(self.evidence.filing.classes.counts):
            sentences.append(filed)
        if self.evidence.from_age:
            sentences.append(start)
        if self.evidence.left_aside:
            sentences.append(lack_texts.left_aside(self.evidence))
        if self.evidence.has_children:
            sentences.append(living)
        return sentences

    def citations(self) -> list[str]:
        return bundled.citations_of_the_living() if self.evidence.has_children else []

    def assumptions(self) -> list[Message]:
        return []


class _OfNoScores(Additions):
    def method(self) -> list[Message]:
        return [Message("We used paleodem {version}.", version=VERSION)]

    def assumptions(self) -> list[Message]:
        return [RANGES_ASSUMED]


class _OfCovariates(Additions):
    @property
    def _has_ratios(self) -> bool:
        return any(one.timing != ACQUIRED for one in self.evidence.site.listed.covariates)

    def results(self, posterior: Posterior) -> Shown:
        found = hazards_of(posterior)
        assert found is not None
        return found.tables(), {"hazard_ratios": found.description()}

    def figures(self, usual: dict[str, OfPosterior], title: Text) -> dict[str, OfPosterior]:
        def drawing(draw: Callable[..., "Figure"]) -> OfPosterior:
            return lambda canvas, posterior: draw(canvas, hazards_of(posterior), title)

        own: dict[str, Callable[..., Figure]] = {}
        if self._has_ratios:
            own |= {"risques": hazards.forest, "risques-survie": hazards.survival}
        if any(one.yes or one.timing == ACQUIRED for one in self.evidence.site.listed.covariates):
            own["frequences"] = hazards.frequencies
        # That of a whole cemetery stays the main figure.
        main = dict(takewhile(lambda pair: pair[0] == "quotients", usual.items()))
        return main | {name: drawing(draw) for name, draw in own.items()} | usual

    def method(self) -> list[Message]:
        texts = []
        if self._has_ratios:
            text = Message(
                "Hazard ratios were estimated by proportional hazards on one smooth curve of adult "
                "ages, from each skeleton's whole likelihood of age. The columns were fitted "
                "together, unless they determined one another. Each log ratio had a normal prior "
                "with an SD of {sd:g}.",
                sd=PRIOR_SD,
            )
            texts.append(text)
        columns = self.evidence.site.listed.covariates
        if acquired := [column.name for column in columns if column.timing == ACQUIRED]:
            text = Message(
                "Marks acquired with age ({names}) had no part in any hazard ratio. Their "
                "frequency by age at death comes from one smooth curve of ages for each value.",
                names=", ".join(acquired),
            )
            texts.append(text)
        return texts

    def assumptions(self) -> list[Message]:
        return []


_BY_KIND: dict[type[Evidence], type[Additions]] = {
    StageEvidence: _OfStages,
    IndicatorEvidence: _OfIndicators,
    **dict.fromkeys([TraitEvidence, SummaryEvidence, SeveralEvidence], _OfSkeletons),
    RangeEvidence: _OfRanges,
    NoScores: _OfNoScores,
}


def of(evidence: Evidence, open_years: float | None = None) -> list[Additions]:
    found = [_BY_KIND.get(type(part), Additions)(part, open_years) for part in evidence.parts]
    return found + [_OfCovariates(evidence, open_years)] * bool(evidence.site.listed)
