"""The comparison, on one site, of every older method that applies with the Bayesian estimate."""

import os
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from legacy_methods.catalogue import METHODS
from legacy_methods.methods.law_on_bayes import from_estimate
from legacy_methods.result import Fit
from paleodem.api.posterior import Posterior
from paleodem.core import checks
from paleodem.core.arrays import Floats
from paleodem.core.errors import DataWarning, InputError, PaleodemWarning, emit
from paleodem.core.language import ENGLISH, Language, Message, setting
from paleodem.display.table import Column, Displayed, Table, numeric
from paleodem.inference import planning
from paleodem.inference.estimate import Estimate, solve
from paleodem.inference.problem import Problem
from paleodem.inference.request import Request
from paleodem.mortality.fitting import LAW_TITLES
from paleodem.priors.named import PriorLike, candidates_for
from paleodem.reading.inputs import ReferenceLike, SiteLike
from paleodem.sampling.adaptive import DEFAULT_DRAWS

if TYPE_CHECKING:
    import pandas as pd

TITLES = {
    "bayes": Message("Bayesian"),
    "pfp": Message("probability vectors"),
    "ialk": Message("IALK"),
    "approximation": Message("approximation"),
    "ibfp": Message("IBFP"),
    "inverse": Message("inverse"),
    "least_squares": Message("least squares"),
    "least_squares_nonnegative": Message("non-negative least squares"),
    "ml1": Message("maximum likelihood 1"),
    "ml2": Message("maximum likelihood 2"),
    "parametric": Message("law, fixed reference"),
    "parametric_joint": Message("law, estimated reference"),
    "rostock": Message("Rostock"),
    "iterage": Message("Iterage"),
}
# The last two are made from the Bayesian estimate, and so cannot be resampled or simulated alone.
ALL_TITLES = TITLES | {
    "bayes_merged": Message("Bayesian, merged afterwards"),
    "law_on_bayes": Message("law, fitted to the Bayesian"),
}
DISTANCES = {
    "squared": Message("squared distance"),
    "relative": Message("relative distance"),
    "maximum": Message("largest gap"),
}


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Displayed):
    """Every method's estimate of one site's age structure, as `compare` returns them.

    Attributes
    ----------
    methods
        The `Fit` of each method that gave an estimate, by name, "bayes" first.
    remarks
        For each method that failed, was left out or is doubtful, why.
    truth
        The true age structure, or None.
    posterior
        The Bayesian estimate in full.
    law
        The mortality law of the methods that assume one.
    """

    methods: dict[str, Fit]
    remarks: dict[str, tuple[Message, ...]]
    truth: Floats | None
    estimate: Estimate
    law: str
    warnings: tuple[PaleodemWarning, ...]

    @cached_property
    def posterior(self) -> Posterior:
        return Posterior(self.estimate)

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

    def tables(self) -> list[Table]:
        return [table(self)]

    def notes(self) -> list[str]:
        return [*map(ENGLISH, remarks(self)), *super().notes()]


def compare(
    site: SiteLike,
    reference: ReferenceLike | None = None,
    ages: ArrayLike | None = None,
    *,
    truth: ArrayLike | None = None,
    prior: PriorLike | None = None,
    law: str = "gompertz",
    candidates: ArrayLike | str | os.PathLike[str] | None = None,
    draws: int = DEFAULT_DRAWS,
    seed: int | None = None,
    merge: ArrayLike | None = None,
) -> Comparison:
    """Run every method that applies to a site, and say why the others do not.

    Parameters
    ----------
    site, reference, ages, draws, seed
        As for `paleodem.estimate`.
    truth
        The true age structure, as shares or counts. By default a bundled site's registers.
    prior
        Of the Bayesian estimate: by default the pre-industrial standard, or uniform without ages.
    law
        For the methods that assume a mortality law.
    candidates
        For Iterage.
    merge
        Coarser limits, in which the methods are compared. It adds "bayes_merged": the estimate in
        the fine classes, added up afterwards, as in Caussinus et al., table 8.

    Returns
    -------
    Comparison
        With a `Fit` for each of its `methods`, and their `distances` to the truth.

    References
    ----------
    Handbook of Palaeodemography (2013), section 13.4.

    Examples
    --------
    >>> comparison = legacy_methods.compare("maubuisson", seed=1)
    >>> comparison.methods["ml1"].on_boundary
    True
    """
    request = Request(
        site=site, reference=reference, ages=ages, prior=prior, draws=draws, seed=seed
    )
    problem, fine = problems(request, merge)
    result = compare_problem(problem, truth, law, candidates, fine)
    emit(result.warnings)
    return result


def problems(request: Request, merge: object) -> tuple[Problem, Problem | None]:
    """Return the `Problem` on which the methods are compared, and its unmerged form or None.

    If `merge` gives coarser age limits, the first is in those classes, and the second in the
    request's own. Otherwise the first is in the request's classes, and the second is None.
    """
    fine = planning.single(request)
    if merge is None:
        return fine, None
    limits = planning.checked_merge(fine.classes, merge)
    return planning.single(replace(request, ages=limits, seed=fine.seed)), fine


def compare_problem(
    problem: Problem, truth: object, law: str, candidates: object, fine: Problem | None = None
) -> Comparison:
    """Solve a checked problem by the Bayesian method and by every older one that applies.

    `truth`, `law` and `candidates` are as for `compare`. `fine` is the same problem in finer age
    classes, whose estimate is added up into "bayes_merged".
    """
    table = problem.evidence.as_table()
    true_shares = problem.evidence.recorded_shares
    if truth is not None:
        true_shares = checked_truth(truth, len(table.classes))
    checks.choice(law, setting("law"), LAW_TITLES)
    vectors = None if candidates is None else candidates_for(candidates, problem.classes)
    estimate = solve(problem)
    posterior = Posterior(estimate)

    methods = {"bayes": Fit("bayes", table.classes, posterior.mean, seed=posterior.seed)}
    remarks: dict[str, tuple[Message, ...]] = {}
    warnings = {str(warning): warning for warning in posterior.warnings}
    if fine:
        detailed = Posterior(solve(fine))
        shares = detailed.merged(table.limits()).mean
        methods["bayes_merged"] = Fit("bayes_merged", table.classes, shares, seed=fine.seed)
        warnings |= {str(warning): warning for warning in detailed.warnings}
    for name in [*list(TITLES)[1:], "law_on_bayes"]:
        try:
            fit = _fit(name, estimate, law, vectors)
        except InputError as needs_ages:
            remarks[name] = (needs_ages.message,)
            continue
        if fit.converged:
            methods[name] = fit
        # What concerns the data is said once, not for each method.
        warnings |= {
            str(warning): warning for warning in fit.warnings if isinstance(warning, DataWarning)
        }
        if reasons := [warning.message for warning in fit.warnings if str(warning) not in warnings]:
            remarks[name] = tuple(reasons)
    return Comparison(methods, remarks, true_shares, estimate, law, tuple(warnings.values()))


def _fit(name: str, estimate: Estimate, law: str, candidates: object) -> Fit:
    if name == "law_on_bayes":
        return from_estimate(estimate, law)
    problem = estimate.problem
    function, options = call_for(name, law, candidates)
    if METHODS[function].random:
        options["seed"] = problem.seed
    return METHODS[function].quietly(problem.site, problem.evidence.as_table(), **options)


def call_for(name: str, law: str, candidates: object) -> tuple[str, dict[str, Any]]:
    """Return the name of the function, and its options, for a method that is named in TITLES."""
    special: dict[str, tuple[str, dict[str, Any]]] = {
        "least_squares_nonnegative": ("least_squares", {"nonnegative": True}),
        "parametric": ("parametric", {"law": law}),
        "parametric_joint": ("parametric", {"law": law, "joint": True}),
        "rostock": ("rostock", {"law": law}),
        "iterage": ("iterage", {"candidates": candidates}),
    }
    return special.get(name, (name, {}))


def checked_truth(truth: object, classes: int) -> Floats:
    """Return the true age structure as shares, after checking that it has one value a class."""
    values = checks.counts(truth, setting("truth"))
    if len(values) != classes or not values.any():
        raise InputError(
            "`truth`: give a share or a count for each of the {classes} age classes.",
            classes=classes,
        )
    # Published shares are kept as printed, though rounding keeps them from summing to 1.
    return values if abs(values.sum() - 1) < 0.005 else values / values.sum()


def distances(estimate: Floats, truth: Floats) -> dict[str, float]:
    """Return the squared, relative and maximum distances from estimated shares to true ones.

    They are the sum of the squared errors, the same sum with each term divided by its true share,
    and the largest absolute error. The relative distance is NaN if a true share is 0.
    """
    squares = (estimate - truth) ** 2
    relative = (squares / truth).sum() if truth.all() else np.nan
    values = squares.sum(), relative, squares.max() ** 0.5
    return dict(zip(DISTANCES, map(float, values), strict=True))


def table(comparison: Comparison) -> Table:
    """Return the table of each method's shares, with its distances to the truth if known."""
    labels = [ALL_TITLES[name] for name in comparison.methods]
    rows = [fit.probabilities for fit in comparison.methods.values()]
    measured = list(comparison.distances.values())
    if comparison.truth is not None:
        labels.append(Message("true ages"))
        rows.append(comparison.truth)
        measured.append(distances(comparison.truth, comparison.truth))
    by_class = zip(comparison.posterior.classes, np.transpose(rows), strict=True)
    return Table(
        Message("Share of deaths by method (mortality law: {law})", law=LAW_TITLES[comparison.law]),
        [
            Column(Message("method"), labels),
            *(numeric(label, values, ".3f") for label, values in by_class),
            *(
                numeric(title, [row[key] for row in measured], ".4f")
                for key, title in DISTANCES.items()
                if measured
            ),
        ],
        name=Message("Methods compared"),
    )


def remarks(comparison: Comparison) -> list[Message]:
    """Return each remark of a comparison once, after the names of the methods that it concerns."""
    concerned: dict[str, tuple[Message, Message]] = {}
    for name, texts in comparison.remarks.items():
        for remark in texts:
            names = ALL_TITLES[name]
            if earlier := concerned.get(str(remark)):
                names = Message("{first} / {second}", first=earlier[0], second=names)
            concerned[str(remark)] = names, remark
    return [
        Message("- {methods}: {remark}", methods=names, remark=remark)
        for names, remark in concerned.values()
    ]


def text(comparison: Comparison, language: Language) -> str:
    """Return a comparison as the console shows it: its table, then its remarks."""
    lines = [table(comparison).aligned(language), "", *map(language, remarks(comparison))]
    return "\n".join(lines).rstrip()
