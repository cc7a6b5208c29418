"""The result of a study of accuracy: `Study`, with its tables and its tidy rows."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from legacy_methods import tidy
from legacy_methods.plotting import FileName, plotted
from legacy_methods.studies import figures
from legacy_methods.studies.case import Case
from legacy_methods.studies.performance import Performance
from paleodem.core import checks
from paleodem.core.arrays import Floats
from paleodem.core.errors import PaleodemWarning
from paleodem.core.language import Language, Message, setting
from paleodem.display.canvas import Drawing
from paleodem.display.table import Column, Displayed, Table, numeric

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

# The names of the figure of the errors in all the cases, which differ by size or by age profile.
BY_SIZE, BY_PROFILE = "tailles", "profils"
MEASURES = {
    "total_mse": Message("total MSE"),
    "total_mse_mcse": Message("its error"),
    "relative_mse": Message("relative MSE"),
    "relative_mse_mcse": Message("error (rel.)"),
    "coverage": Message("90% coverage"),
    "width": Message("width"),
    "boundary": Message("on boundary"),
}
FURTHER_MEASURES = {
    "interval_score": Message("interval score"),
    "survival_error": Message("error of survival"),
    "mean_age_error": Message("error of mean age"),
    "mean_age_coverage": Message("its 90% coverage"),
}


@dataclass(frozen=True, eq=False, repr=False)
class Study(Displayed):
    """The accuracy of several methods in several cases, as measured by `simulate` or `validate`.

    Attributes
    ----------
    results
        For each case, by name, the `Performance` of each method, by name.
    truths
        For each case, the true age structure.
    printed
        For the handbook's examples, its total and relative MSE, by case and method.
    """

    cases: tuple[Case, ...]
    classes: tuple[str, ...]
    results: dict[str, dict[str, Performance]]
    replicates: int
    seed: int
    warnings: tuple[PaleodemWarning, ...]
    printed: dict[tuple[str, str], tuple[float, float]] = field(default_factory=dict)

    @property
    def truths(self) -> dict[str, Floats]:
        return {case.name: case.truth for case in self.cases}

    def estimates(self) -> "pd.DataFrame":
        """Return every estimate, unrounded, in a row for each case, replicate, method and class.

        The other columns are `truth`, `estimate`, and `lower` and `upper`, the ends of the 90%
        interval. NaN stands where the method failed, or has no interval.
        """
        parts = [
            tidy.Estimates(case.name, name, case.truth, found.estimates, found.lower, found.upper)
            for case, name, found in _rows(self)
        ]
        return tidy.estimates_frame(parts, self.classes, first_replicate=1)

    def measures(self) -> "pd.DataFrame":
        """Return every measure of accuracy, in a row for each case, method, class and measure.

        The other columns are `value` and `mc_error`, its Monte Carlo standard error. The class is
        empty for a measure of all the classes together.
        """
        return tidy.measures_frame(
            tidy.Measure(case.name, name, *measure)
            for case, name, performance in _rows(self)
            for measure in performance.measures(self.classes)
        )

    def plot(
        self,
        case: object = None,
        *,
        classes: Sequence[str] | None = None,
        lang: str = "en",
        file: FileName = None,
    ) -> "Figure":
        """Return a figure of the study, and save it as `file`, a PDF or PNG, if given.

        It has the histograms of the estimates in the named `case`, for the `classes` of these
        labels. With several cases and none named, it has each method's error in every case.
        """
        if case is None and classes is None and len(self.cases) > 1:
            return plotted(self._errors_by_case(), lang, file)
        by_name = {each.name: each for each in self.cases}
        name = self.cases[0].name if case is None and len(self.cases) == 1 else str(case)
        chosen = by_name[checks.choice(name, setting("case"), by_name)]
        indices = None
        if classes is not None:
            where = setting("classes")
            labels = [classes] if isinstance(classes, str) else checks.items(classes, where)
            indices = [self.classes.index(checks.choice(x, where, self.classes)) for x in labels]
        return plotted(self._histograms(chosen, indices), lang, file)

    def drawings(self) -> dict[str, Drawing]:
        """Return the study's drawings by the end of their files' names: one a case, one of all."""
        drawings = {case.name: self._histograms(case) for case in self.cases}
        if len(self.cases) > 1:
            has_sizes = len({case.size for case in self.cases}) > 1
            drawings[BY_SIZE if has_sizes else BY_PROFILE] = self._errors_by_case()
        return drawings

    def _histograms(self, case: Case, indices: Sequence[int] | None = None) -> Drawing:
        shown = indices or figures.usual_classes(len(self.classes))
        labels = {index: self.classes[index] for index in shown}
        return partial(
            figures.histograms, case=case, results=self.results[case.name], labels=labels
        )

    def _errors_by_case(self) -> Drawing:
        return partial(figures.errors_by_case, cases=self.cases, results=self.results)

    def to_frame(self) -> "pd.DataFrame":
        """Return the measures of accuracy as a DataFrame, with a row for each case and method."""
        import pandas as pd

        rows = {
            (case, method): {
                key: getattr(performance, key) for key in (*MEASURES, "failed", *FURTHER_MEASURES)
            }
            for case, methods in self.results.items()
            for method, performance in methods.items()
        }
        return pd.DataFrame(
            list(rows.values()), pd.MultiIndex.from_tuples(rows, names=["case", "method"])
        )

    def tables(self) -> list[Table]:
        """Return the study's tables: means over the cases, errors by case, then by age class."""
        return [*summary(self), overview(self), *by_class(self)]


def _rows(study: Study) -> list[tuple[Case, str, Performance]]:
    """Return the case, the method's name and its performance, for each row of a study's tables."""
    return [
        (case, name, performance)
        for case in study.cases
        for name, performance in study.results[case.name].items()
    ]


def _measure(rows: list[tuple[Case, str, Performance]], key: str) -> list[Any]:
    return [getattr(performance, key) for _, _, performance in rows]


def _labels(rows: list[tuple[Case, str, Performance]]) -> list[Column]:
    return [
        Column(Message("case"), [case.title for case, _, _ in rows]),
        Column(Message("method"), [performance.title for _, _, performance in rows]),
    ]


def summary(study: Study) -> list[Table]:
    """Return the table of each method's accuracy averaged over the cases, in a list.

    The list is empty unless there are several cases, all with sites of the same size.
    """
    cases = list(study.results.values())
    if len(cases) < 2 or len({case.size for case in study.cases}) > 1:
        return []

    def by_case(key: str) -> Floats:
        """Return the measure of accuracy named `key`, as (case, method)."""
        return np.array(
            [[getattr(performance, key) for performance in case.values()] for case in cases]
        )

    def mean(key: str, digits: int) -> Column:
        title = (MEASURES | FURTHER_MEASURES)[key]
        return numeric(title, by_case(key).mean(axis=0), f".{digits}f")

    columns = [
        Column(Message("method"), [performance.title for performance in cases[0].values()]),
        mean("total_mse", 4),
        mean("interval_score", 3),
        mean("coverage", 2),
        numeric(Message("worst case"), by_case("coverage").min(axis=0), ".2f"),
        mean("width", 2),
        mean("survival_error", 3),
        mean("mean_age_error", 1),
        mean("mean_age_coverage", 2),
        numeric(Message("its worst case"), by_case("mean_age_coverage").min(axis=0), ".2f"),
    ]
    return [Table(Message("Means over the {count} cases", count=len(cases)), columns)]


def overview(study: Study) -> Table:
    """Return the table of every measure of accuracy, with a row for each case and method."""
    rows = _rows(study)
    columns = [
        numeric(title, _measure(rows, key), ".4f" if "total" in key else ".3f")
        for key, title in MEASURES.items()
    ]
    columns.append(numeric(Message("failed"), _measure(rows, "failed"), "g"))
    if study.printed:
        total, relative = zip(
            *(study.printed.get((case.name, name), (np.nan, np.nan)) for case, name, _ in rows),
            strict=True,
        )
        columns += [
            numeric(Message("printed total"), total, ".3f"),
            numeric(Message("printed relative"), relative, ".3f"),
        ]
    columns += [
        numeric(title, _measure(rows, key), ".3f") for key, title in FURTHER_MEASURES.items()
    ]
    title = Message(
        "Errors over {count} replicates (seed {seed})", count=study.replicates, seed=study.seed
    )
    return Table(title, [*_labels(rows), *columns])


def by_class(study: Study) -> list[Table]:
    """Return the tables of the bias and of the standard deviation of each age class's estimate."""
    rows = _rows(study)
    tables = []
    for key, title in (("bias", Message("Bias")), ("sd", Message("Standard deviation"))):
        values = np.transpose(_measure(rows, key))
        error = numeric(Message("MC error"), np.max(_measure(rows, f"{key}_mcse"), axis=1), ".3f")
        columns = [
            numeric(label, column, ".3f")
            for label, column in zip(study.classes, values, strict=True)
        ]
        tables.append(Table(title, [*_labels(rows), *columns, error]))
    return tables


def text(study: Study, language: Language) -> str:
    """Return all the tables of a study as aligned plain text."""
    return "\n\n".join(table.aligned(language) for table in study.tables())
