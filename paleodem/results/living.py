"""Who was living: whether a cemetery is a natural sample, and the population behind it."""

import numpy as np

from paleodem.core.arrays import Floats, evenly_drawn
from paleodem.data.age_ranges import overlaps
from paleodem.mortality.model_tables import usual_populations
from paleodem.questions import living
from paleodem.questions.living import ADOLESCENTS, CHILDREN, YOUNG
from paleodem.rendering import living_texts
from paleodem.rendering.table import Table
from paleodem.results.findings import Finding
from paleodem.sampling.sample import Sample

_DRAWS = 20_000
_SURELY = 0.95


class Living:
    """`deaths` are draws of the shares between the `edges`, under a Dirichlet `prior`.

    Where no model table fits, there are no `figures`.
    """

    def __init__(
        self,
        edges: Floats,
        deaths: Sample,
        prior: Floats,
        skeletons: float,
        juvenility: float,
        years_in_use: float | None,
    ) -> None:
        populations, self._years = usual_populations(), years_in_use
        counts = {s: living.worth(edges, deaths, prior, s) for s in (YOUNG, CHILDREN, ADOLESCENTS)}
        self.check, self._classical = (
            living.check(counts, populations),
            living.classical(juvenility),
        )
        self.figures: dict[str, dict[str, float]] = {}
        self.infants: dict[str, float] = {}
        if not self.check.fits:
            return
        rng = np.random.default_rng(2)
        chosen = rng.permutation(evenly_drawn(living.weights(counts[YOUNG], populations), _DRAWS))
        drawn = {name: values[chosen] for name, values in living.figures(populations).items()}
        (young,) = overlaps(edges, np.zeros(1), np.array([5.0]))
        own = (young @ deaths.values)[evenly_drawn(deaths.all_weights, _DRAWS)]
        # Without the prior's imaginary skeletons.
        found = float(np.clip(own.mean() * (skeletons + prior.sum()) - young @ prior, 0, skeletons))
        everyone = rng.gamma(skeletons - found, size=_DRAWS) / (1 - drawn["under_5"])
        expected = _summary(1.0 * rng.poisson(everyone * drawn["under_5"]))
        lacking = float(np.mean(drawn["under_5"] > own))
        self.infants = {"found": found, **expected, "probability_lacking": lacking}
        if years_in_use:
            death_rate = (populations.birth_rate - populations.growth)[chosen]
            drawn["population"] = everyone / years_in_use / death_rate
        self.figures = {name: _summary(values) for name, values in drawn.items()}

    def description(self) -> dict[str, object]:
        sample = {"fits": self.check.fits, "p_value": self.check.p_value}
        return {
            "natural_sample": {**sample, "under_5": self.infants or None},
            "living": {**self.figures, "classical": self._classical} if self.figures else None,
        }

    def tables(self) -> list[Table]:
        return [living_texts.table(self.figures, self._classical)] if self.figures else []

    def findings(self) -> list[Finding]:
        if not self.check.fits:
            return [Finding("natural_sample", living_texts.unusual(self.check), {"fits": False})]
        lacking = self.infants["probability_lacking"] >= _SURELY
        found = [
            Finding("natural_sample", living_texts.ORDINARY, {"fits": True}),
            Finding("under_5", living_texts.infants(self.infants, lacking), self.infants, lacking),
            Finding("living", living_texts.rates(self.figures), firm=True),
        ]
        if self._years:
            size = self.figures["population"]
            found.append(Finding("population", living_texts.size(size, self._years), size, True))
        return [*found, *(Finding("caution", text) for text in living_texts.CAUTIONS)]


def _summary(values: Floats) -> dict[str, float]:
    draws = Sample(values[None])
    figures = draws.mean[0], *draws.interval[:, 0]
    return dict(zip(("mean", "lower", "upper"), map(float, figures), strict=True))
