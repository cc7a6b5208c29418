"""A whole cemetery, from birth."""

from copy import deepcopy
from functools import cached_property

import numpy as np

from paleodem.core.language import Message, joined
from paleodem.data.age_ranges import ADULTHOOD
from paleodem.data.ages import AgeClasses
from paleodem.evidence.ranges import RangeEvidence
from paleodem.questions import cemetery as numbers
from paleodem.questions.life_table import ages_at_death
from paleodem.rendering import living_texts, table_names
from paleodem.rendering.table import Column, Displayed, Table, numeric
from paleodem.results.findings import Finding
from paleodem.results.living import Living
from paleodem.results.quantities import Derived, LifeTable
from paleodem.sampling.model import Run
from paleodem.sampling.sample import Sample

_NAMES = {
    "juvenility": Message("juvenility index, D(5-14)/D(20+)"),
    "p5_19": Message("proportion D(5-19)/D(5+)"),
    "e0": Message("life expectancy at birth"),
}
_INFANTS = Message(
    "Infants are usually under-represented in a cemetery: their bones decay, and many were buried "
    "elsewhere. The life expectancy at birth is then too high. The two indices leave out those "
    "under 5 for that reason."
)
_LEAST_FOR_AN_INDEX = 10


class Cemetery(Displayed):
    """Returned by `Posterior.cemetery`: its `life_table`, `juvenility`, `p5_19` and `living`."""

    def __init__(
        self, evidence: RangeEvidence, run: Run, open_years: float, years_in_use: float | None
    ) -> None:
        assert run.whole is not None
        adult, self._ranges, weights = evidence.classes, evidence.ranges, run.sample.weights
        self.age_classes = whole = AgeClasses.of(
            np.append(evidence.young, adult.limits()), adult.end
        )
        self.ages, self.classes = whole.limits(), whole.labels
        by_band = np.vstack([run.whole[:-1], run.whole[-1] * run.sample.values])
        bands = np.append(evidence.bands, adult.limits())
        deaths = np.add.reduceat(by_band, np.searchsorted(bands, self.ages))
        self.deaths, self._open_years = Sample(deaths, weights), open_years
        self._edges = np.append(bands, bands[-1] + 2 * open_years + 1)
        self._by_band, self._years_in_use = Sample(by_band, weights), years_in_use
        *young, adults = evidence.whole_prior
        self._prior = np.append(young, adults * run.sample.mean)
        indices = numbers.indices(self._edges, by_band)
        e0 = ages_at_death(self.ages, open_years) @ deaths
        self._draws = Sample(np.vstack([indices, e0]), weights)
        self.juvenility, self.p5_19 = (
            Derived(_NAMES[name], Message("value"), [name], Sample(row[None], weights))
            for name, row in zip(_NAMES, indices, strict=False)
        )
        ranges, first, children = self._ranges, adult.limits()[0], evidence.adults.children
        by_scores = float(children.counts.sum()) if children else 0
        self._counted = (np.nan,) * 3 if by_scores else numbers.counted(ranges, first)
        self._has_children = evidence.has_children
        self._older = float(ranges.adults + ranges.counts @ (ranges.upper > ADULTHOOD))
        if by_scores:
            share = self._by_band.mean @ (bands >= ADULTHOOD)
            self._older = round(ranges.total * float(share))

    @cached_property
    def life_table(self) -> LifeTable:
        return LifeTable.of(self.age_classes, self.deaths, self._open_years)

    @property
    def living(self) -> dict[str, dict[str, float]] | None:
        """Each figure of the living, with `mean`, `lower` and `upper`; None if no table fits."""
        return deepcopy(self._living and self._living.figures) or None

    @cached_property
    def _living(self) -> Living | None:
        if self._older < _LEAST_FOR_AN_INDEX or not self._has_children:
            return None
        index = self._counted[0] if np.isfinite(self._counted[0]) else self.juvenility.mean[0]
        draws = self._edges, self._by_band, self._prior
        return Living(*draws, self._ranges.total, float(index), self._years_in_use)

    def description_of_the_living(self) -> dict[str, object]:
        if self._living is None:
            return {"natural_sample": None, "living": None}
        return self._living.description()

    def _summaries(self) -> dict[str, dict[str, float]]:
        columns = self._draws.mean, *self._draws.interval, self._counted
        keys = ("mean", "lower", "upper", "observed")
        return {
            name: dict(zip(keys, map(float, row), strict=True))
            for name, row in zip(_NAMES, zip(*columns, strict=True), strict=True)
        }

    def description(self) -> dict[str, object]:
        return {
            "skeletons": self._ranges.total,
            "ages": self.ages,
            "life_table": self.life_table.description(),
            **self._summaries(),
        }

    def tables(self) -> list[Table]:
        return [*(self._living.tables() if self._living else ()), *self.of_the_dead()]

    def of_the_dead(self) -> list[Table]:
        rows = self._summaries().values()
        headings = {
            "mean": Message("mean"),
            "lower": "5%",
            "upper": "95%",
            "observed": Message("as counted"),
        }
        columns = [
            numeric(heading, [row[key] for row in rows], ".3f", self._draws.sd)  # type: ignore[arg-type]
            for key, heading in headings.items()
            if key != "observed" or np.isfinite(self._counted).any()
        ]
        (life,) = self.life_table.tables()
        title = Message("The whole cemetery")
        return [
            Table(
                title,
                [Column(Message("index"), list(_NAMES.values())), *columns],
                _INFANTS,
                name=table_names.INDICES,
            ),
            Table(
                Message("From birth. {title}", title=life.title),
                life.columns,
                name=table_names.FROM_BIRTH,
            ),
        ]

    def findings(self, with_ages: bool, drifted: "Cemetery | None" = None) -> list[Finding]:
        """`with_ages` says that the adults' ages can be trusted, which the indices hardly need."""
        found = self._summaries()
        ends = {
            name: {"lower": one["lower"], "upper": one["upper"]}
            for name, one in (drifted or self)._summaries().items()
        }
        said = {name: found[name] | ends[name] for name in found}
        if self._older < _LEAST_FOR_AN_INDEX:
            text = Message(
                "With {count:g} adults, the cemetery is too small for a juvenility index or a life "
                "table.",
                count=self._older,
            )
            return [Finding("inconclusive", text)]
        if not self._has_children:
            text = Message(
                "There is no child here, so nothing is said of the whole cemetery. If the children "
                "were left out by a selection or a group, run it again with everyone."
            )
            return [Finding("inconclusive", text)]
        juvenility = Message(
            "The juvenility index D(5-14)/D(20+) is {mean:.2f} ({lower:.2f} to {upper:.2f}).",
            **said["juvenility"],
        )
        p5_19 = Message(
            "Those aged 5 to 19 are {mean:.0%} of the dead aged 5 or over ({lower:.0%} to "
            "{upper:.0%}).",
            **said["p5_19"],
        )
        e0 = Message(
            "Taken as found, with no allowance for missing infants or for growth, the dead give a "
            "life expectancy at birth of {mean:.0f} years ({lower:.0f} to {upper:.0f}, under the "
            "chosen prior).",
            **said["e0"],
        )
        p5_19 = joined([p5_19, living_texts.among_cemeteries(found["p5_19"]["mean"])], " ")
        texts = {"juvenility": juvenility, "p5_19": p5_19} | ({"e0": e0} if with_ages else {})
        told = [
            Finding(name, text, {**found[name], "drift": ends[name]}, firm=True)
            for name, text in texts.items()
        ]
        assert self._living is not None
        usual = [Finding("caution", _INFANTS)] * (not self._living.figures)
        return [*self._living.findings(), *told, *usual]
