"""The section that shows the hazard ratios of a site's covariates."""

from collections.abc import Sequence
from functools import partial

from paleodem.core.errors import InputError, PaleodemWarning
from paleodem.core.language import Advice, Message
from paleodem.data.covariates import ACQUIRED
from paleodem.display.table import Table
from paleodem.inference.estimate import Estimate
from paleodem.questions.grounds import RISK, Needs, Question
from paleodem.questions.hazards import figures
from paleodem.questions.hazards.fitting import PRIOR_SD, fit_hazards
from paleodem.questions.hazards.result import HazardRatios
from paleodem.questions.section import DriftRule, Illustration, Notes, SiteSection

_YOUNGEST_ADULTS = 10
_FOREST = Message(
    "Hazard ratios of adult death, each adjusted for the others unless noted: "
    "medians and 90% intervals."
)
_SURVIVAL = Message(
    "Adult survival under proportional hazards, with 90% bands. In each panel the "
    "other columns are at their average."
)
_FREQUENCIES = Message("Frequency of each feature by age at death: means and 90% intervals.")
_METHOD = Message(
    "Hazard ratios were estimated by proportional hazards on one smooth curve of adult ages, from "
    "each skeleton's whole likelihood of age. The columns were fitted together, unless they "
    "determined one another. Each log ratio had a normal prior with an SD of {sd:g}.",
    sd=PRIOR_SD,
)


def hazard_ratios(estimate: Estimate) -> HazardRatios:
    """Return the hazard ratios of a site that has covariates. They are fitted only once."""
    return HazardRatios(estimate.as_sampled.once(fit_hazards), estimate)


class HazardsSection(SiteSection[HazardRatios]):
    """The section on who died sooner, among the groups that the `covariates` make."""

    drift = DriftRule.ONLY

    def applies(self) -> bool:
        if not self.problem.site.covariates:
            return False
        if self.problem.classes.limits()[0] < _YOUNGEST_ADULTS:
            raise InputError(
                "{covariates} compare the adults, and these classes start in childhood. {advice}",
                covariates=Advice("`covariates`", "The covariates"),
                advice=Advice(
                    "Give `ages` that start later, and count the children with `age_range`.",
                    "Give `ages` that start later. To count the children, write their ages in a "
                    "column and give it the role “age” in the codebook.",
                ),
            )
        return True

    @property
    def _acquired(self) -> list[str]:
        """The names of the covariates that are acquired with age, and so have no hazard ratio."""
        return [column.name for column in self.problem.site.covariates if column.timing == ACQUIRED]

    @property
    def _has_ratios(self) -> bool:
        return len(self._acquired) < len(self.problem.site.covariates)

    def answer(self, estimate: Estimate) -> HazardRatios:
        return estimate.once(hazard_ratios)

    def tables(self, answer: HazardRatios) -> list[Table]:
        return answer.tables()

    def content(self, answer: HazardRatios) -> dict[str, object]:
        return {"hazard_ratios": answer.description()}

    def warnings(self, answer: HazardRatios) -> Sequence[PaleodemWarning]:
        return answer.warnings

    def questions(self, answer: HazardRatios, published: HazardRatios) -> list[Question]:
        findings = partial(answer.findings, RISK / len(self.plan.problems))
        needs = Needs(fitting_reference=True)
        return [Question(("hazard_ratio",), Message("who died sooner"), needs, findings)]

    def figures(self) -> list[Illustration[HazardRatios]]:
        kinds = []
        if self._has_ratios:
            kinds += [
                ("risques", _FOREST, figures.forest),
                ("risques-survie", _SURVIVAL, figures.survival),
            ]
        if self._acquired or any(column.yes for column in self.problem.site.covariates):
            kinds.append(("frequences", _FREQUENCIES, figures.frequencies))
        return [
            Illustration(
                name,
                caption,
                partial(draw, subject=self.title),
                rank=20,
                is_asked_for=True,
                has_own_prior=True,
            )
            for name, caption, draw in kinds
        ]

    def notes(self) -> Notes:
        methods = [_METHOD] if self._has_ratios else []
        if self._acquired:
            text = Message(
                "Marks acquired with age ({names}) had no part in any hazard ratio. Their "
                "frequency by age at death comes from one smooth curve of ages for each value.",
                names=", ".join(self._acquired),
            )
            methods.append(text)
        return Notes(methods=methods)
