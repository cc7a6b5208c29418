"""The running of a study: every method on the same replicates of every case, in any processes."""

from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor
from pickle import PicklingError
from typing import TypeAlias

import numpy as np

from legacy_methods.contenders import building, naming
from legacy_methods.contenders.base import Contender
from legacy_methods.contenders.kinds import ON_COUNTS
from legacy_methods.contenders.outcomes import Outcomes, class_ages, gathered, with_mean_age
from legacy_methods.contenders.own import OwnFunction
from legacy_methods.studies.case import Case, Scenario
from legacy_methods.studies.performance import measured
from legacy_methods.studies.study import Study
from paleodem.core import checks
from paleodem.core.errors import FitWarning, PaleodemWarning
from paleodem.core.language import Message, setting
from paleodem.core.progress import progress_bar
from paleodem.data.reference import Reference

MAX_REPLICATES = 100_000
# Blocks are the unit of work and of seeding, so results cannot depend on who runs them.
USUAL_BLOCK = 50
_ITERAGE_RESAMPLES = 200

# Draws the splits into reference and rest that all cases share, given a number and a generator.
Splitter: TypeAlias = Callable[[int, np.random.Generator], object]


def named_contenders(
    methods: object, reference: Reference, prior: object, also: Sequence[str] = ()
) -> list[Contender]:
    """Return the contender for each method that a user named, as a study runs it.

    `also` are the names that this study offers beyond the usual ones. `prior` serves the Bayesian
    methods that name none.
    """
    shared = building.Shared(reference.age_classes, prior, resamples=_ITERAGE_RESAMPLES)
    return building.contenders(naming.choices(methods, [*ON_COUNTS, *also]), shared)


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
    root_seed = checks.seed_or_new(seed)
    jobs, warnings = _usable_jobs(workers, contenders)
    indices = list(range(len(cases)))
    # Cases that share their splits must run in the same task.
    case_groups = [indices] if splitter else [[index] for index in indices]
    blocks = [(group, start) for group in case_groups for start in range(0, count, block)]
    tasks = (
        delayed(_run_block)(
            {index: cases[index].scenario for index in group},
            splitter,
            contenders,
            reference,
            min(block, count - start),
            (root_seed, start),
        )
        for group, start in blocks
    )
    # As [case][block][contender].
    by_case: list[list[list[Outcomes]]] = [[] for _ in cases]
    with progress_bar(Message("Simulating")) as report:
        for done, block_results in enumerate(Parallel(n_jobs=jobs, return_as="generator")(tasks)):
            for index, part in block_results.items():
                by_case[index].append(part)
            report((done + 1) / len(blocks))

    results = {}
    warnings += reference.warnings
    for case, parts in zip(cases, by_case, strict=True):
        truth, performances = with_mean_age(case.truth, class_ages(reference)), {}
        for contender, own_parts in zip(contenders, zip(*parts, strict=True), strict=True):
            outcomes = gathered(own_parts)
            performances[contender.name] = measured(contender.title, outcomes, truth)
            if failed := performances[contender.name].failed:
                warnings.append(_on_failures(contender, case, outcomes, failed))
        results[case.name] = performances
    return Study(tuple(cases), reference.classes, results, count, root_seed, tuple(warnings))


def _usable_jobs(
    workers: object, contenders: Sequence[Contender]
) -> tuple[int | None, list[PaleodemWarning]]:
    """Return the number of jobs to ask of joblib: one, with a warning, if more could not work.

    A user's function may hold something, such as an open file, that no other process can be sent.
    """
    from joblib import Parallel, delayed

    jobs = None
    if workers is not None:
        jobs = checks.whole_number(workers, setting("workers"), -1, 1000) or 1
    for contender in contenders:
        if not isinstance(contender, OwnFunction):
            continue
        try:
            Parallel(n_jobs=jobs)([delayed(callable)(contender)])
        except (PicklingError, BrokenExecutor):
            warning = PaleodemWarning(
                'The function "{name}" cannot be sent to another process, so the study ran in one. '
                "The results are the same.",
                name=contender.name,
            )
            return 1, [warning]
    return jobs, []


def _on_failures(contender: Contender, case: Case, outcomes: Outcomes, failed: int) -> FitWarning:
    """Return the warning that a method failed on so many replicates of a case."""
    return FitWarning(
        "{method} gave no estimate in {failed} of {count} replicates ({case}). {sequel}",
        method=contender.title,
        failed=failed,
        count=len(outcomes.shares),
        case=case.title,
        sequel=outcomes.after_failures(Message("Its figures describe the others.")),
    )


def _run_block(
    scenarios: dict[int, Scenario],
    splitter: Splitter | None,
    contenders: Sequence[Contender],
    reference: Reference,
    count: int,
    seeds: tuple[int, int],
) -> dict[int, list[Outcomes]]:
    """Draw `count` replicates of each scenario, and return every contender's outcomes on them.

    `scenarios` and the result are keyed by the index of the case. `seeds` is the study's seed and
    the number of the block's first replicate.
    """
    root_seed, start = seeds
    results: dict[int, list[Outcomes]] = {}
    splits = [splitter(count, np.random.default_rng([root_seed, 0, start, 2]))] if splitter else []
    for index, scenario in scenarios.items():
        block = scenario(count, np.random.default_rng([root_seed, index, start]), *splits)
        results[index] = []
        for contender in contenders:
            # Every method gets the same stream, so that adding one changes no other's figures.
            rng = np.random.default_rng([root_seed, index, start, 1])
            results[index].append(Outcomes.of(contender.on_block(block, reference, rng), reference))
    return results
