"""The section that shows the sensitivity analysis."""

from collections.abc import Sequence
from functools import partial

from paleodem.core.errors import PaleodemWarning
from paleodem.core.language import ENGLISH, Message
from paleodem.display.descriptions import attributes
from paleodem.display.scales import SHARES, SURVIVAL
from paleodem.display.table import Table
from paleodem.inference.estimate import Estimate
from paleodem.questions.section import Illustration, SiteSection
from paleodem.questions.sensitivity.figure import draw_reruns
from paleodem.questions.sensitivity.reruns import Reruns

_OF_SHARES = Message(
    "Share of deaths in each age class under several priors and weights of the reference."
)
_OF_SURVIVAL = Message("Survival under several priors and weights of the reference.")


class SensitivitySection(SiteSection[Reruns]):
    """The section on a site under other priors and weights of its reference, if asked for."""

    key = "sensitivity"
    needs_every_draw = True

    def applies(self) -> bool:
        return self.site in self.plan.variants

    def answer(self, estimate: Estimate) -> Reruns:
        return Reruns(self.plan.variants[self.site], [estimate, *estimate.reruns])

    def tables(self, answer: Reruns) -> list[Table]:
        return answer.tables()

    def content(self, answer: Reruns) -> dict[str, object]:
        runs = [
            {
                "prior": ENGLISH(variant.label),
                "reduction": variant.reduction,
                **attributes(estimate.shares, "mean", "sd"),
                "mcse": estimate.run.mcse,
            }
            for variant, estimate in zip(answer.variants, answer.estimates, strict=True)
        ]
        return {"runs": runs, **attributes(answer, "shift", "moves", "against_standard")}

    def warnings(self, answer: Reruns) -> Sequence[PaleodemWarning]:
        return answer.warnings

    def figures(self) -> list[Illustration[Reruns]]:
        kinds = [("sensibilite", _OF_SHARES, SHARES)]
        if self.problem.classes.ages is not None:
            kinds.append(("sensibilite-survie", _OF_SURVIVAL, SURVIVAL))
        return [
            Illustration(
                name,
                caption,
                partial(draw_reruns, quantity=quantity),
                is_asked_for=True,
                has_own_prior=True,
            )
            for name, caption, quantity in kinds
        ]
