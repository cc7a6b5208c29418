"""Try the methods on skeletons of known age, split again and again into a reference and a site."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from legacy_methods.solvers.tables import column_shares, shares, stage_probabilities
from legacy_methods.studies.contenders import named_contenders
from legacy_methods.studies.simulation import MAX_SITE
from legacy_methods.studies.study import Case, Study, conduct
from paleodem import checks, inputs
from paleodem.arrays import Floats
from paleodem.errors import InputError, emit
from paleodem.inputs import ReferenceLike
from paleodem.language import Message, setting
from paleodem.priors.named import PriorLike

PROFILES = {
    "as-is": Message("ages as they are"),
    "young": Message("young site"),
    "old": Message("old site"),
}


def validate(
    known: ReferenceLike,
    ages: ArrayLike | None = None,
    *,
    profiles: Sequence[str] = tuple(PROFILES),
    size: int = 80,
    share: float = 0.5,
    methods: Sequence[str] = ("bayes", "pfp", "ml1"),
    prior: PriorLike | None = None,
    replicates: int = 1000,
    seed: int | None = None,
    workers: int | None = None,
) -> Study:
    """Measure each method's error, and its intervals' coverage, on individuals of known age.

    Parameters
    ----------
    known
        The individuals: a list of them, or their table by stage and age.
    profiles
        Ages of the sites, each a case: "as-is", "young" or "old".
    size
        Skeletons in a site, drawn with replacement from those left out of the reference.
    share
        Of each class, the part that makes the reference.

    The other parameters are those of `simulate`.
    """
    table = inputs.load_reference(known, ages)
    totals = table.counts.sum(axis=0)
    if totals.min() < 2:
        raise InputError(
            "Class {label} has fewer than 2 individuals, so it cannot be split. Merge classes "
            "with `ages`.",
            label=table.classes[int(totals.argmin())],
        )
    count = checks.whole_number(size, setting("size"), 1, MAX_SITE)
    (part,) = checks.probabilities([share], setting("share"))
    falling = np.arange(len(totals), 0.0, -1)
    structures = {"as-is": totals, "young": falling, "old": falling[::-1]}
    names = [
        checks.choice(name, setting("profiles"), PROFILES)
        for name in checks.items(profiles, setting("profiles"))
    ]
    cases = [
        Case(
            name,
            PROFILES[name],
            count,
            partial(_split, table.counts, part, shares(structures[name]), count),
        )
        for name in dict.fromkeys(names)
    ]
    study = conduct(
        cases, named_contenders(methods, table, prior), table, replicates, seed, workers
    )
    emit(study.warnings)
    return study


def _split(
    table: Floats, share: float, truth: Floats, size: int, count: int, rng: np.random.Generator
) -> tuple[Floats, Floats, Floats]:
    references, held_out = np.zeros((2, count, *table.shape))
    for j, column in enumerate(table.T):
        for replicate in range(count):
            # Systematic rounding gives each in-between score to one of its stages.
            people = np.diff(np.floor(np.cumsum([0, *column]) + rng.random())).astype(int)
            wanted = np.clip(int(share * people.sum() + rng.random()), 1, people.sum() - 1)
            references[replicate, :, j] = rng.multivariate_hypergeometric(people, wanted)
            held_out[replicate, :, j] = people - references[replicate, :, j]
    truths = np.tile(truth, (count, 1))
    sites = rng.multinomial(size, shares(stage_probabilities(column_shares(held_out), truths)))
    return sites.astype(float), references, truths
