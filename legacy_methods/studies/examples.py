"""The four simulation studies of the handbook (section 13.3), with its printed errors."""

from dataclasses import replace
from typing import TypeAlias

import numpy as np

from legacy_methods.contenders.base import Contender
from legacy_methods.studies import simulation
from legacy_methods.studies.case import Case
from legacy_methods.studies.running import named_contenders, run_study
from legacy_methods.studies.study import Study
from paleodem.core import checks
from paleodem.core.language import Message, Plural, setting
from paleodem.data.reference import Reference
from paleodem.priors.base import Prior
from paleodem.priors.dirichlet import DirichletPrior
from paleodem.priors.named import for_classes
from paleodem.reading import bundled

# A study's reference, cases and methods, and the printed total and relative MSE by (case, method).
_Plan: TypeAlias = tuple[
    Reference, list[Case], list[Contender], dict[tuple[str, str], tuple[float, float]]
]

_FREQUENTIST = ["least_squares_nonnegative", "ml1", "ml2"]

NOTES = {
    1: Message(
        "The handbook prints the error of the first class, so it is doubled here. We took 20 "
        "individuals in each column of the reference."
    ),
    3: Message(
        "The printed errors of the regression and of maximum likelihood 2 are not those of "
        "converged fits."
    ),
    4: Message(
        "The handbook gives no site size, so we took 37; its figures are not reproduced. Iterage "
        "uses our generated candidates."
    ),
}
NOTES[2] = NOTES[1]


def example(
    number: object, replicates: object = 1000, seed: object = None, workers: object = None
) -> Study:
    """Run the handbook's simulation study of this number, 1 to 4, and add its printed errors."""
    reference, cases, contenders, printed = _plan(number)
    return replace(
        run_study(cases, contenders, reference, replicates, seed, workers), printed=printed
    )


def case_names(number: object) -> list[str]:
    """Return the names of the cases in the handbook's simulation study of this number."""
    return [case.name for case in _plan(number)[1]]


def _plan(number: object) -> _Plan:
    plans = (_two_stages, _three_stages, _maubuisson, _against_iterage)
    return plans[checks.whole_number(number, setting("example"), 1, len(plans)) - 1]()


def _one_case(
    reference: Reference,
    truth: list[float],
    size: int,
    contenders: list[Contender],
    printed: list[tuple[float, float]],
) -> _Plan:
    """Return the plan of a study with one true age structure and one size of site.

    `printed` has the handbook's total and relative MSE for each contender.
    """
    case = simulation.case(
        str(size),
        Plural("{size} skeleton", "{size} skeletons", size, size=size),
        reference,
        np.array(truth),
        size,
    )
    return (
        reference,
        [case],
        contenders,
        {
            (case.name, contender.name): errors
            for contender, errors in zip(contenders, printed, strict=True)
        },
    )


def _bayes(name: str, prior: Prior, reference: Reference) -> Contender:
    """Return the Bayesian method with a prior that has no name, under the key `name`."""
    (contender,) = named_contenders(["bayes"], reference, prior)
    return replace(contender, name=name)


def _two_stages() -> _Plan:
    reference = Reference(20 * np.array([[2 / 3, 1 / 4], [1 / 3, 3 / 4]]))
    contenders = named_contenders(["least_squares_nonnegative", "bayes:uniform"], reference, None)
    informed = DirichletPrior([1.5, 0.5], title=Message("(1.5, 0.5)"))
    contenders.append(_bayes("bayes:informed", informed, reference))
    return _one_case(
        reference, [0.84, 0.16], 20, contenders, [(2 * mse, np.nan) for mse in (0.06, 0.05, 0.01)]
    )


def _three_stages() -> _Plan:
    reference = Reference(20 * np.array([[0.625, 0.125], [0.3125, 0.375], [0.0625, 0.5]]))
    contenders = named_contenders(["bayes:uniform", *_FREQUENTIST], reference, None)
    return _one_case(
        reference,
        [0.755, 0.245],
        20,
        contenders,
        [(2 * mse, np.nan) for mse in (0.025, 0.041, 0.039, 0.042)],
    )


def _maubuisson() -> _Plan:
    nuns = bundled.sites()["maubuisson"]
    assert nuns.recorded_shares is not None
    contenders = named_contenders(
        ["bayes:uniform", *_FREQUENTIST, "bayes:preindustrial"], nuns.reference, None
    )
    modified = for_classes(
        "preindustrial", nuns.reference.age_classes, scale=[0.30 / 0.70, 0.40 / 0.77, 1, 1, 1, 1, 1]
    )
    contenders.append(_bayes("bayes:modified", modified, nuns.reference))
    printed = [
        (0.033, 0.751),
        (0.233, 1.526),
        (0.253, 2.204),
        (0.170, 3.409),
        (0.024, 0.451),
        (0.019, 0.183),
    ]
    return _one_case(nuns.reference, nuns.recorded_shares.tolist(), 37, contenders, printed)


def _against_iterage() -> _Plan:
    reference = bundled.references()["Lisb5x7"].reference
    table_13_7 = [
        ([0.166, 0.115, 0.150, 0.178, 0.173, 0.134, 0.084], (0.001, 0.006), (0.020, 0.155)),
        ([0.10, 0.10, 0.15, 0.15, 0.20, 0.20, 0.10], (0.004, 0.028), (0.022, 0.182)),
        ([0.35, 0.09, 0.09, 0.10, 0.18, 0.11, 0.08], (0.035, 0.231), (0.034, 0.248)),
    ]
    cases = []
    printed: dict[tuple[str, str], tuple[float, float]] = {}
    for rank, (truth, bayes_errors, iterage_errors) in enumerate(table_13_7, 1):
        cases.append(
            simulation.case(
                str(rank), Message("structure {rank}", rank=rank), reference, np.array(truth), 37
            )
        )
        printed |= {(str(rank), "bayes"): bayes_errors, (str(rank), "iterage"): iterage_errors}
    return (
        reference,
        cases,
        named_contenders(["bayes", "iterage"], reference, "preindustrial"),
        printed,
    )
