"""Simulate sites and references from a known truth (handbook, section 13.3)."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from legacy_methods.comparison import checked_truth
from legacy_methods.contenders.base import Block
from legacy_methods.contenders.naming import MethodsLike
from legacy_methods.solvers.tables import column_shares, resampled_columns, shares
from legacy_methods.studies.case import Case
from legacy_methods.studies.running import named_contenders, run_study
from legacy_methods.studies.study import Study
from paleodem.core import checks
from paleodem.core.arrays import Floats
from paleodem.core.errors import InputError, emit
from paleodem.core.language import Message, Plural, setting
from paleodem.data.reference import Reference
from paleodem.priors.named import DIRICHLET_NAMES, PriorLike, for_classes, in_english
from paleodem.reading import inputs
from paleodem.reading.inputs import ReferenceLike

MAX_SITE = 100_000


def simulate(
    reference: ReferenceLike,
    truth: ArrayLike | str,
    size: int | Sequence[int],
    ages: ArrayLike | None = None,
    *,
    methods: MethodsLike | None = None,
    prior: PriorLike | None = None,
    replicates: int = 1000,
    seed: int | None = None,
    workers: int | None = None,
) -> Study:
    """Draw many sites and references from a known truth, and measure each method's errors.

    Parameters
    ----------
    reference
        Gives the true stages at each age, and the size of each simulated column.
    truth
        The true age structure, as shares or counts, or the name of a prior: "preindustrial".
    size
        Skeletons in a site. Several sizes show how many are needed; each is a case.
    methods
        Named as for `compare`, your own functions included. "bayes" uses `prior`;
        "bayes:uniform" names its own. All are tried on the same replicates.
    workers
        Processes, -1 for one a core. By default, whatever joblib is set to: one.
    ages, prior, seed
        As for `paleodem.estimate`.
    replicates
        Sites drawn for each case.

    Returns
    -------
    Study
        `results[case][method]` has the bias, the errors and the coverage. `estimates()` and
        `measures()` give everything as tidy rows.

    References
    ----------
    Handbook of Palaeodemography (2013), section 13.3.

    Examples
    --------
    >>> study = legacy_methods.simulate([[9, 1], [1, 9]], [1, 3], 20, methods=["pfp"], seed=1)
    >>> study.replicates
    1000
    """
    table = inputs.load_reference(reference, ages)
    if isinstance(truth, str) and in_english(truth) in DIRICHLET_NAMES:
        truth = for_classes(truth, table.age_classes).mean
    structure = checked_truth(truth, len(table.classes))
    cases = [
        case(str(n), Plural("{size} skeleton", "{size} skeletons", n, size=n), table, structure, n)
        for n in checked_sizes(size)
    ]
    contenders = named_contenders(
        usual_methods(table) if methods is None else methods, table, prior
    )
    study = run_study(cases, contenders, table, replicates, seed, workers)
    emit(study.warnings)
    return study


def usual_methods(reference: Reference) -> list[str]:
    """Return the names of the methods that `simulate` tries by default on this reference."""
    stages, classes = reference.counts.shape
    methods = ["bayes", "pfp"]
    if classes <= stages:
        methods += ["least_squares_nonnegative", "ml1", "ml2"]
    return methods


def checked_sizes(size: object) -> list[int]:
    """Return the sizes of site asked for, one or several, as sorted distinct whole numbers."""
    sizes = checks.items([size] if np.isscalar(size) else size, setting("size"), 20)
    return sorted({checks.whole_number(value, setting("size"), 1, MAX_SITE) for value in sizes})


def case(name: str, title: Message, reference: Reference, truth: Floats, size: int) -> Case:
    """Return the case of a study that simulates sites of `size` skeletons with shares `truth`."""
    if not reference.counts.sum(axis=0).all():
        raise InputError(
            "`reference` has an empty class, so its stages are unknown. Merge classes with `ages`."
        )
    return Case(
        name, title, size, shares(truth), partial(_draw, reference.counts, shares(truth), size)
    )


def _draw(table: Floats, truth: Floats, size: int, count: int, rng: np.random.Generator) -> Block:
    """Return `count` simulated sites of `size` skeletons, each with a resample of the reference."""
    sites = rng.multinomial(size, shares(column_shares(table) @ truth), count).astype(float)
    return Block(sites, resampled_columns(table, count, rng))
