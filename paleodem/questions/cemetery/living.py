"""Who was living: whether a cemetery is a natural sample, and the population behind it."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from paleodem.core.arrays import Floats, evenly_drawn
from paleodem.core.language import Message
from paleodem.data.age_ranges import ADULTHOOD, overlaps
from paleodem.display.table import Table
from paleodem.mortality.model_tables import usual_populations
from paleodem.questions.cemetery import living_texts, populations
from paleodem.questions.cemetery.populations import ADOLESCENTS, CHILDREN, YOUNG
from paleodem.questions.grounds import Finding, Needs, Prominence, Question
from paleodem.sampling.sample import Sample

_DRAWS = 20_000
_SURELY = 0.95
NEEDS = Needs(from_age=5, limits=(5, ADULTHOOD), adults=True)


class Living:
    """The living population behind a cemetery, inferred from its dead of 5 and over.

    `deaths` are draws of the shares between the `edges`, as (band, draw), under a Dirichlet
    `prior`. `check` tests whether the deaths at 5 to 19 fit some model life table (a "natural
    sample"); if not, `figures` and `infants` are empty. `infants` compares the number of dead under
    5 with that expected, and is filled only if the sample includes those ages (`with_infants`).
    """

    def __init__(
        self,
        edges: Floats,
        deaths: Sample,
        prior: Floats,
        skeletons: float,
        juvenility: float,
        years_in_use: float | None,
        with_infants: bool,
    ) -> None:
        models, self._years = usual_populations(), years_in_use
        counts = {
            split: populations.equivalent_counts(edges, deaths, prior, split)
            for split in (YOUNG, CHILDREN, ADOLESCENTS)
        }
        self.check = populations.check(counts, models)
        self._classical = populations.classical(juvenility)
        self.figures: dict[str, dict[str, float]] = {}
        self.infants: dict[str, float] = {}
        if not self.check.fits:
            return
        rng = np.random.default_rng(2)
        chosen = rng.permutation(evenly_drawn(populations.weights(counts[YOUNG], models), _DRAWS))
        drawn = {name: values[chosen] for name, values in populations.figures(models).items()}
        (under_5,) = overlaps(edges, np.zeros(1), np.array([5.0]))
        share_under_5 = (under_5 @ deaths.values)[evenly_drawn(deaths.all_weights, _DRAWS)]
        # Without the prior's imaginary skeletons.
        counted = share_under_5.mean() * (skeletons + prior.sum()) - under_5 @ prior
        infants_found = float(np.clip(counted, 0, skeletons))
        everyone = rng.gamma(skeletons - infants_found, size=_DRAWS) / (1 - drawn["under_5"])
        expected = _summary(1.0 * rng.poisson(everyone * drawn["under_5"]))
        lacking = float(np.mean(drawn["under_5"] > share_under_5))
        if with_infants:
            self.infants = {"found": infants_found, **expected, "probability_lacking": lacking}
        if years_in_use:
            death_rate = (models.birth_rate - models.growth)[chosen]
            drawn["population"] = everyone / years_in_use / death_rate
        self.figures = {name: _summary(values) for name, values in drawn.items()}

    def description(self) -> dict[str, object]:
        """Return the check of a natural sample and the figures of the living, as in the JSON."""
        sample = {"fits": self.check.fits, "p_value": self.check.p_value}
        return {
            "natural_sample": {**sample, "under_5": self.infants or None},
            "living": {**self.figures, "classical": self._classical} if self.figures else None,
        }

    def tables(self) -> list[Table]:
        """Return the table of the figures of the living, if there are any."""
        return [living_texts.table(self.figures, self._classical)] if self.figures else []

    def findings(self) -> list[Finding]:
        """Return the findings on whether the cemetery looks natural, and on its vital rates."""
        if not self.check.fits:
            unusual = living_texts.unusual(self.check)
            return [Finding("natural_sample", unusual, {"fits": False}, prominence=Prominence.NEWS)]
        ordinary, rates = living_texts.ORDINARY, living_texts.rates(self.figures)
        return [
            Finding("natural_sample", ordinary, {"fits": True}, prominence=Prominence.LESSER),
            Finding("living", rates, firm=True, prominence=Prominence.NEWS),
            *(Finding("caution", text) for text in living_texts.CAUTIONS),
        ]

    def findings_on_size(self) -> list[Finding]:
        """Return the finding on the number of the living, if the years in use are known."""
        if not (self._years and self.figures):
            return []
        size = self.figures["population"]
        text = living_texts.size(size, self._years)
        return [Finding("population", text, size, firm=True, prominence=Prominence.NEWS)]

    def findings_on_infants(self) -> list[Finding]:
        """Return the finding on whether children under 5 are lacking, if they were counted."""
        if not self.infants:
            return []
        lacking = self.infants["probability_lacking"] >= _SURELY
        text = living_texts.infants(self.infants, lacking)
        prominence = Prominence.NEWS if lacking else Prominence.LESSER
        return [Finding("under_5", text, self.infants, lacking, prominence)]


def questions(estimate: Callable[[], Living | None], with_size: bool) -> list[Question]:
    """Return the questions on the living, whose `estimate` is made only if their needs are met."""

    def answer(findings: Callable[[Living], list[Finding]]) -> list[Finding]:
        return findings(living) if (living := estimate()) else []

    def question(
        kinds: tuple[str, ...], subject: Message, findings: Callable[[Living], list[Finding]]
    ) -> Question:
        return Question(kinds, subject, NEEDS, partial(answer, findings))

    infants = question(("under_5",), Message("the children under 5"), Living.findings_on_infants)
    asked = [
        question(("natural_sample", "living"), Message("the living"), Living.findings),
        infants._replace(needs=replace(NEEDS, from_age=0)),
    ]
    if with_size:
        subject = Message("the size of the population (`years_in_use`)")
        size = question(("population",), subject, Living.findings_on_size)
        asked.append(size._replace(is_asked_for=True))
    return asked


def _summary(values: Floats) -> dict[str, float]:
    return Sample(values[None]).estimate()
