"""A study of accuracy: every method run on the same replicates of every case, and its tables."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from legacy_methods.studies.contenders import Block, Contender, with_mean_age
from legacy_methods.studies.performance import Performance, measured
from paleodem.core import checks
from paleodem.core.arrays import Floats
from paleodem.core.errors import FitWarning, PaleodemWarning
from paleodem.core.language import Language, Message, setting
from paleodem.core.progress import progress_bar
from paleodem.data.reference import Reference
from paleodem.display.table import Column, Displayed, Table, Text, numeric

if TYPE_CHECKING:
    import pandas as pd

MAX_REPLICATES = 100_000
# Blocks are the unit of work and of seeding, so results cannot depend on who runs them.
USUAL_BLOCK = 50

# Draws a block of replicates, given their number, a generator, and the splits if there are any.
Scenario: TypeAlias = Callable[..., Block]
# Draws the splits into reference and rest that all cases share, given a number and a generator.
Splitter: TypeAlias = Callable[[int, np.random.Generator], object]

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


@dataclass(frozen=True)
class Case:
    """One situation in which a study tries the methods: a size of site and a true age structure.

    `scenario` draws its replicates. `name` is its key in the results, and `title` what is shown.
    """

    name: str
    title: Text
    size: int
    scenario: Scenario


@dataclass(frozen=True, eq=False, repr=False)
class Study(Displayed):
    """The accuracy of several methods in several cases, as measured by `simulate` or `validate`.

    Attributes
    ----------
    results
        For each case, by name, the `Performance` of each method, by name.
    truths
        For each case, the true age structure (its mean, where it varies).
    printed
        For the handbook's examples, its total and relative MSE, by case and method.
    """

    cases: tuple[Case, ...]
    classes: tuple[str, ...]
    results: dict[str, dict[str, Performance]]
    truths: dict[str, Floats]
    replicates: int
    seed: int
    warnings: tuple[PaleodemWarning, ...]
    printed: dict[tuple[str, str], tuple[float, float]] = field(default_factory=dict)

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


def run_study(
    cases: Sequence[Case],
    contenders: Sequence[Contender],
    reference: Reference,
    replicates: object,
    seed: object,
    workers: object,
    splitter: Splitter | None = None,
    block: int = USUAL_BLOCK,
) -> Study:
    """Run every contender on the same replicates of every case, and return the `Study`.

    `reference` gives the age classes. A `splitter` draws the references that all the cases share.
    `block` is the number of replicates in each task given to the `workers`.
    """
    from joblib import Parallel, delayed

    count = checks.whole_number(replicates, setting("replicates"), 2, MAX_REPLICATES)
    jobs = (
        None if workers is None else checks.whole_number(workers, setting("workers"), -1, 1000) or 1
    )
    root_seed = checks.seed_or_new(seed)
    indices = list(range(len(cases)))
    # Cases that share their splits must run in the same task.
    case_groups = [indices] if splitter else [[index] for index in indices]
    blocks = [(group, start) for group in case_groups for start in range(0, count, block)]
    tasks = (
        delayed(_run_block)(
            {index: cases[index].scenario for index in group},
            splitter,
            contenders,
            reference.ages,
            min(block, count - start),
            (root_seed, start),
        )
        for group, start in blocks
    )
    by_case: list[list[tuple[Floats, Floats]]] = [[] for _ in cases]
    with progress_bar(Message("Simulating")) as report:
        for done, block_results in enumerate(Parallel(n_jobs=jobs, return_as="generator")(tasks)):
            for index, part in block_results.items():
                by_case[index].append(part)
            report((done + 1) / len(blocks))

    results, truths = {}, {}
    warnings = list[PaleodemWarning](reference.warnings)
    for case, parts in zip(cases, by_case, strict=True):
        estimates, truth = map(np.concatenate, zip(*parts, strict=True))
        truths[case.name] = truth.mean(axis=0)
        true_values = with_mean_age(truth, reference.ages)
        results[case.name] = {
            contender.name: measured(contender.title, estimates[:, place], true_values)
            for place, contender in enumerate(contenders)
        }
        warnings += [
            FitWarning(
                "{method} gave no estimate in {failed} of {count} replicates ({case}). Its "
                "figures describe the others.",
                method=performance.title,
                failed=performance.failed,
                count=count,
                case=case.title,
            )
            for performance in results[case.name].values()
            if performance.failed
        ]
    return Study(
        tuple(cases), reference.classes, results, truths, count, root_seed, tuple(warnings)
    )


def _run_block(
    scenarios: dict[int, Scenario],
    splitter: Splitter | None,
    contenders: Sequence[Contender],
    ages: Floats | None,
    count: int,
    seeds: tuple[int, int],
) -> dict[int, tuple[Floats, Floats]]:
    """Draw `count` replicates of each scenario, and run every contender on them.

    `scenarios` and the result are keyed by the index of the case. Each value returned is a pair:
    the results of `Contender.run`, stacked as (replicate, contender, ...), and the true shares, as
    (replicate, class). `seeds` is the study's seed and the number of the block's first replicate.
    """
    root_seed, start = seeds
    results = {}
    splits = [splitter(count, np.random.default_rng([root_seed, 0, start, 2]))] if splitter else []
    for index, scenario in scenarios.items():
        block = scenario(count, np.random.default_rng([root_seed, index, start]), *splits)
        # Every method gets the same stream, so that adding one changes no other's figures.
        summaries = [
            contender.run(block, ages, np.random.default_rng([root_seed, index, start, 1]))
            for contender in contenders
        ]
        results[index] = np.stack(summaries, axis=1), block.truths
    return results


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
