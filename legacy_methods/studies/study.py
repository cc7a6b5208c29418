"""Run every method on the same replicates of every case."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, TypeAlias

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
_BLOCK = 50

# From a number of replicates, a generator and any splits to sites, references and true structures.
Scenario: TypeAlias = Callable[..., Block]
# Where all the cases share their references: from the same two arguments to those splits.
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
    name: str
    title: Text
    size: int
    scenario: Scenario


@dataclass(frozen=True, eq=False, repr=False)
class Study(Displayed):
    """Returned by `simulate` and `validate`.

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
        """One row for each case and method."""
        import pandas as pd

        rows = {
            (case, method): {
                key: getattr(one, key) for key in (*MEASURES, "failed", *FURTHER_MEASURES)
            }
            for case, methods in self.results.items()
            for method, one in methods.items()
        }
        return pd.DataFrame(
            list(rows.values()), pd.MultiIndex.from_tuples(rows, names=["case", "method"])
        )

    def tables(self) -> list[Table]:
        return [*summary(self), overview(self), *by_class(self)]


def conduct(
    cases: Sequence[Case],
    contenders: Sequence[Contender],
    reference: Reference,
    replicates: object,
    seed: object,
    workers: object,
    splitter: Splitter | None = None,
    block: int = _BLOCK,
) -> Study:
    from joblib import Parallel, delayed

    count = checks.whole_number(replicates, setting("replicates"), 2, MAX_REPLICATES)
    jobs = (
        None if workers is None else checks.whole_number(workers, setting("workers"), -1, 1000) or 1
    )
    root = checks.seed_or_new(seed)
    ranks = list(range(len(cases)))
    together = [ranks] if splitter else [[rank] for rank in ranks]
    blocks = [(some, start) for some in together for start in range(0, count, block)]
    tasks = (
        delayed(_run_block)(
            {rank: cases[rank].scenario for rank in some},
            splitter,
            contenders,
            reference.ages,
            min(block, count - start),
            (root, start),
        )
        for some, start in blocks
    )
    by_case: list[list[tuple[Floats, Floats]]] = [[] for _ in cases]
    with progress_bar(Message("Simulating")) as report:
        for done, found in enumerate(Parallel(n_jobs=jobs, return_as="generator")(tasks)):
            for rank, part in found.items():
                by_case[rank].append(part)
            report((done + 1) / len(blocks))

    results, truths, warnings = {}, {}, list[PaleodemWarning](reference.warnings)
    for case, parts in zip(cases, by_case, strict=True):
        estimates, truth = map(np.concatenate, zip(*parts, strict=True))
        truths[case.name] = truth.mean(axis=0)
        results[case.name] = {
            one.name: measured(one.title, estimates[:, place], with_mean_age(truth, reference.ages))
            for place, one in enumerate(contenders)
        }
        warnings += [
            FitWarning(
                "{method} gave no estimate in {failed} of {count} replicates ({case}). Its "
                "figures describe the others.",
                method=one.title,
                failed=one.failed,
                count=count,
                case=case.title,
            )
            for one in results[case.name].values()
            if one.failed
        ]
    return Study(tuple(cases), reference.classes, results, truths, count, root, tuple(warnings))


def _run_block(
    scenarios: dict[int, Scenario],
    splitter: Splitter | None,
    contenders: Sequence[Contender],
    ages: Floats | None,
    count: int,
    seeds: tuple[int, int],
) -> dict[int, tuple[Floats, Floats]]:
    (root, start), results = seeds, {}
    splits = [splitter(count, np.random.default_rng([root, 0, start, 2]))] if splitter else []
    for rank, scenario in scenarios.items():
        block = scenario(count, np.random.default_rng([root, rank, start]), *splits)
        # The same stream for each, so that adding a method changes no other's figures.
        found = [
            one.run(block, ages, np.random.default_rng([root, rank, start, 1]))
            for one in contenders
        ]
        results[rank] = np.stack(found, axis=1), block.truths
    return results


def _rows(study: Study) -> list[tuple[Case, str, Performance]]:
    return [
        (case, name, one) for case in study.cases for name, one in study.results[case.name].items()
    ]


def _labels(rows: list[tuple[Case, str, Performance]]) -> list[Column]:
    return [
        Column(Message("case"), [case.title for case, _, _ in rows]),
        Column(Message("method"), [one.title for _, _, one in rows]),
    ]


def summary(study: Study) -> list[Table]:
    """Each method over all the cases, if these differ only by their ages."""
    cases = list(study.results.values())
    if len(cases) < 2 or len({case.size for case in study.cases}) > 1:
        return []

    def of_each(key: str) -> Floats:
        return np.array([[getattr(one, key) for one in case.values()] for case in cases])

    def mean(key: str, digits: int) -> Column:
        return numeric((MEASURES | FURTHER_MEASURES)[key], of_each(key).mean(axis=0), f".{digits}f")

    columns = [
        Column(Message("method"), [one.title for one in cases[0].values()]),
        mean("total_mse", 4),
        mean("interval_score", 3),
        mean("coverage", 2),
        numeric(Message("worst case"), of_each("coverage").min(axis=0), ".2f"),
        mean("width", 2),
        mean("survival_error", 3),
        mean("mean_age_error", 1),
        mean("mean_age_coverage", 2),
        numeric(Message("its worst case"), of_each("mean_age_coverage").min(axis=0), ".2f"),
    ]
    return [Table(Message("Means over the {count} cases", count=len(cases)), columns)]


def overview(study: Study) -> Table:
    rows = _rows(study)
    columns = [
        numeric(
            title, [getattr(one, key) for _, _, one in rows], ".4f" if "total" in key else ".3f"
        )
        for key, title in MEASURES.items()
    ]
    columns.append(numeric(Message("failed"), [one.failed for _, _, one in rows], "g"))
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
        numeric(title, [getattr(one, key) for _, _, one in rows], ".3f")
        for key, title in FURTHER_MEASURES.items()
    ]
    title = Message(
        "Errors over {count} replicates (seed {seed})", count=study.replicates, seed=study.seed
    )
    return Table(title, [*_labels(rows), *columns])


def by_class(study: Study) -> list[Table]:
    rows, tables = _rows(study), []
    for key, title in (("bias", Message("Bias")), ("sd", Message("Standard deviation"))):
        values = np.transpose([getattr(one, key) for _, _, one in rows])
        error = numeric(
            Message("MC error"), [getattr(one, f"{key}_mcse").max() for _, _, one in rows], ".3f"
        )
        columns = [
            numeric(label, column, ".3f")
            for label, column in zip(study.classes, values, strict=True)
        ]
        tables.append(Table(title, [*_labels(rows), *columns, error]))
    return tables


def text(study: Study, language: Language) -> str:
    return "\n\n".join(table.aligned(language) for table in study.tables())
