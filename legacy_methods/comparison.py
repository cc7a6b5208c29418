"""The comparison of several methods on one site: `compare`, and the checking of its settings."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace

from numpy.typing import ArrayLike

from legacy_methods.compared import Comparison
from legacy_methods.contenders import building, naming
from legacy_methods.contenders.base import Contender, quietly
from legacy_methods.contenders.bayesian import Bayes
from legacy_methods.contenders.building import Shared
from legacy_methods.contenders.kinds import KINDS, ON_COUNTS, USUAL_METHODS
from legacy_methods.contenders.naming import Choice, MethodsLike
from legacy_methods.contenders.one_site import BayesSettings, OneSite
from legacy_methods.data import Data
from legacy_methods.entries import Entry
from paleodem.core import checks
from paleodem.core.arrays import Floats
from paleodem.core.errors import DataWarning, FitWarning, InputError, emit, without_repeats
from paleodem.core.language import Message, setting
from paleodem.core.progress import progress_bar
from paleodem.inference import planning
from paleodem.inference.request import Request
from paleodem.mortality.fitting import LAW_TITLES
from paleodem.priors.named import PriorLike, candidates_for
from paleodem.questions.fit.checks import own_warnings
from paleodem.reading.inputs import ReferenceLike, SiteLike
from paleodem.sampling.adaptive import DEFAULT_DRAWS

USUAL_LAW = "gompertz"


def compare(
    site: SiteLike,
    reference: ReferenceLike | None = None,
    ages: ArrayLike | None = None,
    *,
    methods: MethodsLike | None = None,
    truth: ArrayLike | None = None,
    prior: PriorLike | None = None,
    law: str = USUAL_LAW,
    candidates: ArrayLike | str | os.PathLike[str] | None = None,
    draws: int = DEFAULT_DRAWS,
    seed: int | None = None,
    merge: ArrayLike | None = None,
) -> Comparison:
    """Run several methods on one site, and say why any of them fails.

    Parameters
    ----------
    site, reference, ages, draws, seed
        As for `paleodem.estimate`.
    methods
        A list of methods, or a dictionary of them by label; by default, all of ours. A method is a
        name with any options, such as "ibfp:threshold=1e-7"; a pair, such as
        `("bayes", {"prior": [2, 1]})`; or your own function of a `Site` and a `Reference`, which
        returns the shares, a `Fit` or a `Posterior`.
    truth
        The true age structure, as shares or counts. By default a bundled site's registers.
    prior, law, candidates
        For the methods that name none of their own: the Bayesian ones, those that assume a
        mortality law, and Iterage. The prior is by default the pre-industrial standard, or uniform
        without ages.
    merge
        Coarser limits, in which the methods are compared. It adds "bayes_merged": the estimate in
        the fine classes, added up afterwards, as in Caussinus et al., table 8.

    Returns
    -------
    Comparison
        With a `Fit` for each of its `methods`, their `distances` to the truth, and `plot()`.

    References
    ----------
    Handbook of Palaeodemography (2013), section 13.4.

    Examples
    --------
    >>> def even(site, reference):
    ...     return [1 / len(reference.classes)] * len(reference.classes)
    >>> comparison = legacy_methods.compare("maubuisson", methods=["bayes:uniform", "ml1", even])
    >>> comparison.methods["ml1"].on_boundary
    True
    """
    request = Request(
        site=site, reference=reference, ages=ages, prior=prior, draws=draws, seed=seed
    )
    own_law = None if law == USUAL_LAW else law
    result = Plan.of(read(request, merge), prior, methods, truth, own_law, candidates).run()
    emit(result.warnings)
    return result


@dataclass(frozen=True)
class Plan:
    """A comparison whose data were read and whose settings were checked.

    Attributes
    ----------
    contenders
        The methods to compare. `has_every_method` says that the user named none.
    bootstrapped
        The method that the command is to bootstrap too, or None.
    """

    data: OneSite
    contenders: Sequence[Contender]
    law: str
    truth: Floats | None
    has_every_method: bool
    bootstrapped: Contender | None

    @classmethod
    def of(
        cls,
        data: OneSite,
        prior: object = None,
        methods: object = None,
        truth: object = None,
        law: object = None,
        candidates: object = None,
        bootstrap: object = None,
    ) -> "Plan":
        """Return the plan for a site that was read, with these settings of `compare` checked.

        A setting that is None was not given. One that no method would use is refused.
        """
        classes = data.problem.classes
        shared_law = USUAL_LAW if law is None else checks.choice(law, setting("law"), LAW_TITLES)
        shared = Shared(
            classes,
            prior,
            shared_law,
            None if candidates is None else candidates_for(candidates, classes),
            fine_classes=data.fine.classes if data.fine else None,
        )
        chosen = _chosen(methods, is_merged=data.fine is not None)
        resampled = [] if bootstrap is None else [_bootstrapped(bootstrap, chosen)]
        given = {"law": law, "candidates": candidates}
        if _has_own_yardstick(chosen):
            given["prior"] = prior
        building.refuse_idle(
            [*chosen, *resampled], [name for name, value in given.items() if value is not None]
        )
        contenders = building.contenders(chosen, shared)
        if methods is None:
            # The head of the table names the law, which they all share.
            contenders = [replace(each, title=KINDS[each.kind].title) for each in contenders]
        true_shares = data.problem.evidence.recorded_shares
        if truth is not None:
            true_shares = checked_truth(truth, len(classes))
        bootstrapped = next(iter(building.contenders(resampled, shared, "bootstrap")), None)
        return cls(data, contenders, shared_law, true_shares, methods is None, bootstrapped)

    def run(self) -> Comparison:
        """Run every method on the site. The comparison's warnings are not emitted."""
        bayesian = next((each for each in self.contenders if type(each) is Bayes), None)
        settings = bayesian.settings if bayesian else BayesSettings(self.data.problem.prior)
        estimate = self.data.estimate(settings)
        entries = []
        with progress_bar(Message("Comparing the methods")) as report:
            for contender in self.contenders:
                entries.append(self._entry(contender))
                report(len(entries) / len(self.contenders))
        # What concerns the data is said once, not for each method.
        warnings = list(own_warnings(estimate) if bayesian else estimate.problem.warnings)
        for entry in entries:
            is_merged = entry.contender.kind == "bayes_merged"
            warnings += [
                warning
                for warning in entry.fit.warnings
                if is_merged or isinstance(warning, DataWarning)
            ]
        return Comparison(
            tuple(entries),
            self.truth,
            estimate,
            self.law,
            without_repeats(warnings),
            self.data.name,
            self.has_every_method,
        )

    def _entry(self, contender: Contender) -> Entry:
        """Return a method's fit and interval. One that the data do not suit has a failed fit."""
        try:
            fit, draws = contender.on_site(self.data)
        except InputError as unsuited:
            data = Data(contender.kind, self.data.reference, self.data.site.counts, ())
            with quietly():
                return Entry(contender, data.failed(FitWarning(unsuited.message), identified=False))
        return Entry(contender, fit, None if draws is None else draws.interval)


def _has_own_yardstick(chosen: Sequence[Choice]) -> bool:
    """Return whether a Bayesian estimate is among the methods, to set the others against.

    If none is, one is made with the shared prior, which then always has a use.
    """
    return any(choice.kind == "bayes" for choice in chosen)


def ignores_the_prior(methods: object) -> bool:
    """Return whether a comparison of these methods has no use for the shared prior."""
    chosen = naming.choices(methods, ON_COUNTS)
    is_used = any(building.takes_shared(choice, "prior") for choice in chosen)
    return _has_own_yardstick(chosen) and not is_used


def read(request: Request, merge: object) -> OneSite:
    """Read a request's site. With `merge`, it is in those classes, and keeps its fine ones too."""
    fine = planning.single(request)
    if merge is None:
        return OneSite(fine)
    limits = planning.checked_merge(fine.classes, merge)
    return OneSite(planning.single(replace(request, ages=limits, seed=fine.seed)), fine)


def _chosen(methods: object, is_merged: bool) -> list[Choice]:
    """Return the methods that the user named, or else all of ours.

    If fine classes are merged, each Bayesian estimate is followed by its twin in those classes,
    unless the user named such twins.
    """
    offered = [*ON_COUNTS, "bayes_merged"] if is_merged else ON_COUNTS
    chosen = naming.choices(USUAL_METHODS if methods is None else methods, offered)
    if not is_merged or any(choice.kind == "bayes_merged" for choice in chosen):
        return chosen
    if not _has_own_yardstick(chosen):
        return [*chosen, Choice("bayes_merged", "bayes_merged")]
    with_twins = []
    for choice in chosen:
        with_twins.append(choice)
        if choice.kind == "bayes":
            options = choice.name if choice.is_labelled else choice.name.partition(":")[2]
            name = f"bayes_merged:{options}".removesuffix(":")
            with_twins.append(Choice(name, "bayes_merged", choice.options))
    return with_twins


def _bootstrapped(method: object, chosen: Sequence[Choice]) -> Choice:
    """Return the method to bootstrap. Refuse a bare name if only its variants are compared."""
    choice = naming.one_choice(method, ON_COUNTS, "bootstrap")
    variants = [other for other in chosen if other.kind == choice.kind]
    if not choice.options and variants and all(other.options for other in variants):
        raise InputError(
            '{where}: "{method}" could mean "{variant}", which is among the methods compared. '
            "Write it with its options.",
            where=setting("bootstrap"),
            method=choice.name,
            variant=variants[0].name,
        )
    return choice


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
