"""The result of a comparison of methods on one site: `Comparison`, with its table and remarks."""

import os
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np

from legacy_methods import comparison_figure, comparison_report, conclusions, tidy
from legacy_methods.distances import DISTANCES, distances
from legacy_methods.entries import Entry, once_each
from legacy_methods.plotting import FileName, plotted
from legacy_methods.result import Fit
from paleodem.api.posterior import Posterior
from paleodem.core import checks
from paleodem.core.arrays import Floats
from paleodem.core.errors import PaleodemWarning, without_repeats
from paleodem.core.language import ENGLISH, LANGUAGES, Language, Message, setting
from paleodem.display.canvas import Drawing
from paleodem.display.delivery import Delivery
from paleodem.display.scales import DEATH, SHARES, SURVIVAL, Quantity
from paleodem.display.table import Column, Displayed, Table, Text, numeric
from paleodem.inference.estimate import Estimate
from paleodem.mortality.fitting import LAW_TITLES
from paleodem.questions.fit.checks import misfit

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

_QUANTITIES = {"shares": SHARES, "survival": SURVIVAL, "death": DEATH}


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Displayed):
    """Several methods' estimates of one site's age structure, as `compare` returns them.

    Attributes
    ----------
    methods
        The `Fit` of each method that gave an estimate, by name, in the order asked for.
    remarks
        For each method that failed, was left out or is doubtful, why.
    truth
        The true age structure, or None.
    posterior
        In full, the first Bayesian estimate among the methods, or else the usual one.
    law
        The mortality law of the methods that assume one, and name none of their own.
    """

    entries: tuple[Entry, ...]
    truth: Floats | None
    estimate: Estimate
    law: str
    warnings: tuple[PaleodemWarning, ...]
    case: str
    # If so, the methods' titles are short, and that of the table names the law.
    has_every_method: bool

    @cached_property
    def posterior(self) -> Posterior:
        return Posterior(self.estimate)

    @cached_property
    def methods(self) -> dict[str, Fit]:
        return {entry.contender.name: entry.fit for entry in self.entries if entry.fit.converged}

    @cached_property
    def remarks(self) -> dict[str, tuple[Message, ...]]:
        general = set(map(str, self.warnings))
        by_method = {
            entry.contender.name: tuple(
                warning.message for warning in entry.fit.warnings if str(warning) not in general
            )
            for entry in self.entries
        }
        return {name: texts for name, texts in by_method.items() if texts}

    @property
    def distances(self) -> dict[str, dict[str, float]]:
        """Each method's "squared", "relative" and "maximum" distances to the true shares.

        They are those of Caussinus et al., table 9. The result is empty if the truth is unknown.
        """
        if self.truth is None:
            return {}
        return {
            name: distances(fit.probabilities, self.truth) for name, fit in self.methods.items()
        }

    def to_frame(self) -> "pd.DataFrame":
        """Return one row a method: its shares, then its distances if the truth is known."""
        import pandas as pd

        rows = {name: fit.probabilities for name, fit in self.methods.items()}
        frame = pd.DataFrame(
            list(rows.values()), pd.Index(rows, name="method"), self.posterior.classes
        )
        return frame.join(pd.DataFrame(self.distances).T)

    def estimates(self) -> "pd.DataFrame":
        """Return a row for each method and class, with the columns of a study's `estimates()`."""
        parts = [
            tidy.Estimates(
                self.case,
                contender.name,
                self.truth,
                fit.probabilities[None],
                *(() if interval is None else interval),
            )
            for contender, fit, interval in self.entries
        ]
        return tidy.estimates_frame(parts, self.posterior.classes, tidy.AS_OBSERVED)

    def measures(self) -> "pd.DataFrame":
        """Return a row for each method and distance, with the columns of a study's `measures()`."""
        return tidy.measures_frame(
            tidy.Measure(self.case, method, "", name, value, np.nan)
            for method, measured in self.distances.items()
            for name, value in measured.items()
        )

    def plot(
        self, quantity: str = "shares", *, lang: str = "en", file: FileName = None
    ) -> "Figure":
        """Return the figure of the methods' estimates, and save it as `file` if it is given.

        `quantity` is "shares", "survival" or "death", the probabilities of death.
        """
        shown = _QUANTITIES[checks.choice(quantity, setting("quantity"), _QUANTITIES)]
        return plotted(self.drawing(shown), lang, file)

    def save_report(self, file: str | os.PathLike[str], *, lang: str = "en") -> None:
        """Write the comparison as one HTML page: the report of `paleodem compare`."""
        language = Language(checks.choice(lang, setting("lang"), LANGUAGES))
        delivery = Delivery(language, None, file, command="")
        methods = [entry.contender for entry in self.entries]
        delivery.prepare(comparison_report.files_read(self.estimate.problem, methods))
        assert delivery.report
        comparison_report.add_to(delivery.report, self)
        delivery.save(without_repeats([*self.warnings, *misfit(self.estimate)]))

    def drawing(self, quantity: Quantity) -> Drawing:
        """Return the function that draws each method's estimate of this quantity."""
        return partial(
            comparison_figure.draw,
            entries=self.entries,
            estimate=self.estimate,
            truth=self.truth,
            quantity=quantity,
        )

    def conclusions(self) -> list[Message]:
        """Return the sentences that say what the methods gave, and why they went wrong."""
        return conclusions.in_full(self.entries, self.estimate, self.truth)

    def tables(self) -> list[Table]:
        """Return the table of each method's shares, with its distances to the truth if known."""
        entries = [entry for entry in self.entries if entry.fit.converged]
        labels: list[Text] = [entry.contender.title for entry in entries]
        rows = [entry.fit.probabilities for entry in entries]
        if self.truth is not None:
            labels.append(Message("true ages"))
            rows.append(self.truth)
        if not rows:
            return []
        by_class = zip(self.posterior.classes, np.transpose(rows), strict=True)
        columns = [numeric(label, values, ".3f") for label, values in by_class]
        if self.truth is not None:
            measured = [distances(row, self.truth) for row in rows]
            for key, heading in DISTANCES.items():
                columns.append(numeric(heading, [row[key] for row in measured], ".4f"))
        title = Message("Share of deaths by method")
        if self.has_every_method:
            law = LAW_TITLES[self.law]
            title = Message("Share of deaths by method (mortality law: {law})", law=law)
        columns.insert(0, Column(Message("method"), labels))
        return [Table(title, columns, name=Message("Methods compared"))]

    def further_remarks(self) -> list[Message]:
        """Return the remarks that the conclusions do not make, each once, after its methods."""
        return once_each(
            (entry.contender.title, remark)
            for entry in self.entries
            if not conclusions.states_the_fault(entry)
            for remark in self.remarks.get(entry.contender.name, ())
        )

    def comments(self, language: Language) -> list[str]:
        """Return the conclusions, then the further remarks, each as a list under its heading."""
        lists = {
            Message("Conclusions"): self.conclusions(),
            comparison_report.REMARKS: self.further_remarks(),
        }
        return [
            "\n- ".join(map(language, [heading, *lines]))
            for heading, lines in lists.items()
            if lines
        ]

    def notes(self) -> list[str]:
        return [*self.comments(ENGLISH), *super().notes()]
