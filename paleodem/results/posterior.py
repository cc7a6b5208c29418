"""The result of an estimate."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from paleodem.core.arrays import Floats, frozen
from paleodem.core.errors import InputError, PaleodemWarning, emit
from paleodem.core.language import Message
from paleodem.data.ages import class_labels
from paleodem.data.counts import numbered
from paleodem.data.reference import Reference
from paleodem.data.site import Site, stage_labels
from paleodem.evidence.indicators import IndicatorEvidence
from paleodem.evidence.ranges import RangeEvidence
from paleodem.evidence.skeletons import SkeletonEvidence
from paleodem.evidence.stages import StageEvidence
from paleodem.inference import years_in_use as years_of_use
from paleodem.inference.drift import Drift, checked_size
from paleodem.inference.planning import checked_merge, checked_open_years
from paleodem.inference.problem import Problem, prior_sample
from paleodem.priors.base import Prior
from paleodem.questions import fit_check
from paleodem.questions.beta_approximation import BetaApproximation, approximate, checked_levels
from paleodem.questions.life_table import Deaths
from paleodem.reading import bundled
from paleodem.rendering import drift_tables, estimate_tables, prior_tables, sentences
from paleodem.rendering.table import Displayed, Table
from paleodem.results import quantities
from paleodem.results.cemetery import Cemetery
from paleodem.results.ensemble import Ensemble
from paleodem.results.finding import Finding, Findings
from paleodem.results.findings import RISK, of_site, whom
from paleodem.results.grounds import Grounds, Needs, Question
from paleodem.results.hazards import HazardRatios
from paleodem.results.quantities import Derived, FitCheck, Learning, LifeTable
from paleodem.results.trait_answers import Answers, RegionCheck, SkeletonAges
from paleodem.sampling.model import Run
from paleodem.sampling.sample import Sample

if TYPE_CHECKING:
    import pandas as pd

SHOWN_LEVELS = frozen([0.05, 0.25, 0.5, 0.75, 0.95])
_BENT = "These figures allow for another population and observer."
_NOT_BENT = (
    "These figures hold {condition}. with_drift() allows for another population and observer: "
    "publish its intervals."
)


class Posterior(Displayed):
    """The posterior distribution of the share of deaths in each age class.

    Returned by `estimate` and `estimate_traits`. Arrays have one entry for each class, youngest
    first.

    Attributes
    ----------
    mean, sd, correlation
        Of the share of deaths in each class.
    mcse, ess
        The Monte Carlo error of `mean`, and the effective sample size.
    draws, weights
        One draw of the age structure a row, and its weight.
    classes, site, reference, prior, seed, warnings
        What was used, and what was noticed.

    References
    ----------
    Handbook of Palaeodemography (2013), section 13.2.2.2.

    Examples
    --------
    >>> paleodem.estimate("maubuisson", seed=1).quantile([0.05, 0.95]).shape
    (2, 7)
    """

    def __init__(
        self,
        problem: Problem,
        run: Run,
        dirichlet: Sample | None = None,
        warnings: tuple[PaleodemWarning, ...] = (),
        ensemble: Ensemble | None = None,
        is_bent: bool = False,
    ) -> None:
        self._problem, self._sampled = problem, run
        self._bend = problem.drift if is_bent else Drift()
        self._run = self._bend.of_run(run, problem.classes, problem.bands, problem.seed)
        self._dirichlet = dirichlet
        self._warnings = warnings
        self._ensemble = ensemble or Ensemble([problem], [run])
        self._rank = self._ensemble.runs.index(run)
        self._cemeteries: dict[tuple[float | None, float | None], Cemetery] = {}

    @property
    def mean(self) -> Floats:
        return self._run.sample.mean

    @property
    def sd(self) -> Floats:
        return self._run.sample.sd

    @property
    def correlation(self) -> Floats:
        return self._run.sample.correlation

    @property
    def ess(self) -> Floats:
        """Effective sample size: how many independent draws would give `mean` as precisely."""
        return frozen(self._run.ess)

    @property
    def mcse(self) -> Floats:
        """Monte Carlo standard error: the SD of `mean` from one seed to another."""
        return frozen(self._run.mcse)

    @property
    def draws(self) -> Floats:
        """Draws of the age structure, one a row. Always use them with `weights`."""
        return frozen(self._run.sample.values.T)

    @property
    def weights(self) -> Floats:
        """The weight of each draw. They sum to 1."""
        return frozen(self._run.sample.all_weights)

    @property
    def component_probabilities(self) -> Floats | None:
        """Under a `MixturePrior`, the posterior probability of each component."""
        return None if self._run.components is None else frozen(self._run.components[0])

    @property
    def prior(self) -> Prior:
        return self._problem.prior

    @property
    def classes(self) -> tuple[str, ...]:
        return self._problem.classes.labels

    @property
    def site(self) -> Site:
        """The site as it was used, in the order of the reference's stages."""
        return self._problem.site

    @property
    def reference(self) -> Reference:
        """The reference as it was used, after any merging of classes."""
        return self._problem.evidence.as_table()

    @property
    def seed(self) -> int:
        return self._problem.seed

    @property
    def warnings(self) -> tuple[PaleodemWarning, ...]:
        of_checks = self._answers.warnings if self._answers else ()
        of_run = (*self._run.warnings, *self._warnings, *of_checks)
        return (*self._problem.warnings, *self.prior.warnings, *of_run)

    def with_drift(self, size: float = 1.0) -> "Posterior":
        """The same, allowing for another population and observer: its intervals are for publishing.

        A size of 1 is the difference seen between collections, and 0 is none. It replaces any
        earlier size, and is also that of the result's `findings`. See docs/drift.md.
        """
        drift = replace(self._problem.drift, size=checked_size(size, self._problem.classes))
        problem = replace(self._problem, drift=drift)
        return Posterior(
            problem, self._sampled, self._dirichlet, self._warnings, self._ensemble, is_bent=True
        )

    @cached_property
    def _drifted(self) -> "Posterior":
        return self.with_drift(self._problem.drift.size)

    def quantile(self, q: ArrayLike) -> Floats:
        """Quantiles at levels strictly between 0 and 1: one row a level, one column a class."""
        return self._run.sample.quantile(checked_levels(q))

    def beta_approximation(self) -> BetaApproximation:
        """The handbook's approximation by Beta distributions, with its check of the moments."""
        return approximate(self._run.sample)

    def to_frame(self, q: ArrayLike = SHOWN_LEVELS) -> "pd.DataFrame":
        """One row a class. Columns: mean, sd, the quantiles ("5%", ...), mcse and ess."""
        import pandas as pd

        levels = np.atleast_1d(checked_levels(q))
        quantiles = dict(zip(estimate_tables.percents(levels), self.quantile(levels), strict=True))
        columns = {"mean": self.mean, "sd": self.sd, **quantiles}
        return pd.DataFrame(
            {**columns, "mcse": self.mcse, "ess": self.ess},
            index=pd.Index(self.classes, name="age"),
        )

    def survival(self) -> Derived:
        """The probability of reaching each class limit, for someone alive at the first."""
        return quantities.survival(self._problem.classes, self._run.sample)

    def life_table(self, open_years: float | None = None) -> LifeTable:
        """Return the life table of the classes.

        `open_years` is the mean time lived in the open class. By default it is estimated where the
        data tell ages within that class, and is otherwise the standard's.
        """
        deaths = Deaths.of_adults(self._problem, self._run, _checked(open_years))
        return LifeTable.of(self._problem.classes, deaths)

    def cemetery(
        self, open_years: float | None = None, years_in_use: float | None = None
    ) -> Cemetery:
        """Return the life table, the indices and the living of a site read with `age_range`.

        `years_in_use` is how long it served, from which the number of the living follows.
        """
        if (whole := self._problem.evidence.find(RangeEvidence)) is None:
            raise InputError(
                "This question needs the children too: read the site with `age_range`, or give "
                "one reference for the children and another for the adults."
            )
        years = years_of_use.checked(years_in_use, whole) or self._problem.years_in_use
        asked = _checked(open_years), years
        if asked not in self._cemeteries:
            self._cemeteries[asked] = Cemetery(self._problem, self._run, *asked)
        return self._cemeteries[asked]

    def hazard_ratios(self) -> HazardRatios:
        """For a site read with `covariates`: who died sooner. See docs/hazards.md."""
        if self._hazards is None:
            raise InputError("This question needs `covariates`: read the site with them.")
        emit(self._hazards.warnings)
        return self._hazards

    @cached_property
    def _hazards(self) -> HazardRatios | None:
        if self.site.listed is None:
            return None
        return HazardRatios(self._ensemble.hazards_of(self._rank), self._problem)

    def findings(self, open_years: float | None = None) -> Findings:
        """What can be concluded, in sentences. Other priors must confirm them."""
        return conclusions(self, _checked(open_years))

    def merged(self, ages: ArrayLike) -> Derived:
        """The shares of coarser classes, whose limits are among the present ones."""
        own, limits = self._problem.classes.limits(), checked_merge(self._problem.classes, ages)
        sums = self._run.sample.added_up(np.searchsorted(own, limits))
        return quantities.shares(class_labels(limits), sums)

    def apply(self, function: Callable[[Floats], ArrayLike]) -> Derived:
        """Any function of the age structure, from one vector to one number or several."""
        values = np.array([np.ravel(function(p)) for p in self.draws], dtype=float).T
        sample = Sample(values, self._run.sample.weights)
        return Derived(
            Message("Function of the age structure"),
            Message("value"),
            numbered(len(values)),
            sample,
        )

    def age_given_stage(self) -> dict[str, Derived]:
        """For each stage, the probability of each age class for one skeleton in that stage."""
        stages = stage_labels(self.site, self.reference)
        return {
            stage: Derived(
                Message("Age of a skeleton in stage {stage}", stage=stage),
                Message("class"),
                self.classes,
                self._bend.of_sample(draws, self._problem.classes, self.seed),
            )
            for stage, draws in zip(
                stages, fit_check.age_given_stage(self._joint_shares), strict=True
            )
        }

    def skeletons(self) -> "pd.DataFrame":
        """With a model of traits or a summary: one row for each skeleton of the site, in order.

        Columns: id; its age, as median, lower and upper (the 90% interval); the number of its
        traits that were used; and the probability of each class.
        """
        return self._skeletons.to_frame()

    def check_fit(self) -> FitCheck | RegionCheck:
        """Whether any age structure gives such stages, or the regions of the body agree.

        Warns if not. Which is asked depends on the reference: a table or a summary, or a model of
        traits.
        """
        if self._answers and not self._answers.checks:
            raise InputError(
                "There is no fit to check: a paper's table is checked only on the scores of adults."
            )
        found = self._answers.checks[0] if self._answers else self._fit
        emit(found.warnings)
        return found

    def learning(self) -> Learning:
        """How far the data moved each class from its prior."""
        sd, before = np.where(self._prior_sd > 1e-12, self._prior_sd, np.nan), self.prior.mean
        return Learning(
            self.classes, before, self.mean, (self.mean - before) / sd, self.sd / sd, self.sd
        )

    @cached_property
    def _fit(self) -> FitCheck:
        p_value, draws, warnings = fit_check.check_fit(self._problem, self._joint_shares)
        stages = stage_labels(self.site, self.reference)
        predicted = Derived(Message("predicted"), Message("stage"), stages, draws)
        return FitCheck(p_value, self.site.counts, predicted, warnings)

    @cached_property
    def _skeletons(self) -> SkeletonAges:
        if self._answers is None:
            raise InputError(
                "This question needs a model of traits: use estimate_traits. From one indicator, "
                "age_given_stage gives the age of a skeleton in each stage."
            )
        return SkeletonAges(self._answers, self._bend, self._problem.drift)

    @cached_property
    def _answers(self) -> Answers | None:
        evidence = self._problem.evidence.find(SkeletonEvidence)
        return Answers(evidence, self._sampled, self.seed) if evidence else None

    @cached_property
    def _prior_sd(self) -> Floats:
        return prior_sample(self._problem).sd

    @property
    def _joint_shares(self) -> Floats:
        if self._answers and self._answers.is_of_one_indicator:
            return self._answers.joint_shares()
        fit_check.stages_of(self._problem)
        return self._ensemble.joint_shares[self._rank]

    def _under_other_priors(self) -> dict[Message, Sample] | None:
        found = self._ensemble.under_other_priors
        return None if found is None else {title: each[self._rank] for title, each in found.items()}

    def tables(self) -> list[Table]:
        return [estimate_tables.overview(self._problem, self._run, SHOWN_LEVELS), *of_prior(self)]

    def notes(self) -> list[str]:
        told = (
            _BENT
            if self._bend.size
            else _NOT_BENT.format(condition=drift_tables.condition(self._problem))
        )
        return [told] * bool(self._problem.drift.size) + super().notes()


def _checked(open_years: float | None) -> float | None:
    return None if open_years is None else checked_open_years(open_years)


def of_prior(posterior: Posterior) -> list[Table]:
    """The tables that only some priors have: a mixture's components, the candidates' support."""
    return prior_tables.findings(posterior._problem, posterior._sampled, posterior._dirichlet)


def misfit(posterior: Posterior) -> tuple[PaleodemWarning, ...]:
    """Return a warning if the site does not fit its table, or one of its tables."""
    evidence = posterior._problem.evidence
    if (stages := evidence.find(StageEvidence)) and stages.size:
        return posterior._fit.warnings
    indicators = evidence.find(IndicatorEvidence)
    return fit_check.of_indicators(indicators) if indicators else ()


def is_void(posterior: Posterior) -> bool:
    """Whether a warning makes its adult ages unfit to publish."""
    return any(warning.voids for warning in (*posterior.warnings, *misfit(posterior)))


def conclusions(
    posterior: Posterior,
    open_years: float | None,
    risk: float = RISK,
    further: Sequence[PaleodemWarning] = (),
) -> Findings:
    """Return all that can be said of one site. `further` are warnings that come from the others."""
    problem, run = posterior._problem, posterior._sampled
    grounds = Grounds([problem], [*posterior.warnings, *misfit(posterior), *further])
    questions = []
    if problem.site.listed:
        subject, needs = Message("who died sooner"), Needs(fitting_reference=True)
        answer = partial(_hazard_findings, posterior, risk)
        questions.append(Question(("hazard_ratio",), subject, needs, answer))
    if run.whole is not None:
        plain, bent = (one.cemetery(open_years) for one in (unbent(posterior), posterior._drifted))
        questions += plain.questions(bent)
        grounds = replace(grounds, adults=plain.adult_count)
    questions += of_site(problem, run, posterior._under_other_priors, open_years, risk)
    findings = grounds.answered(questions)
    if findings.warnings:
        return findings
    caveats = list(filter(None, map(bundled.caveat, problem.evidence.references)))
    if problem.evidence.ages_children and run.whole is None:
        caveats.append(sentences.WITH_THE_ADULTS)
    cautions = [Finding("caution", text) for text in caveats]
    return Findings([*whom([problem]), *findings.items, *cautions])


def _hazard_findings(posterior: Posterior, risk: float) -> list[Finding]:
    assert posterior._hazards is not None
    return posterior._hazards.findings(risk)


def hazards_of(posterior: Posterior) -> HazardRatios | None:
    return posterior._hazards


def drifted(posterior: Posterior) -> Posterior | None:
    """Under the drift that was asked for, if any was."""
    return posterior._drifted if posterior._problem.drift.size else None


def unbent(posterior: Posterior) -> Posterior:
    return posterior.with_drift(0) if posterior._bend.size else posterior


def stage_fit(posterior: Posterior) -> FitCheck:
    return posterior._fit


def skeletons_of(posterior: Posterior) -> SkeletonAges:
    return posterior._skeletons


def answers_of(posterior: Posterior) -> Answers:
    assert posterior._answers is not None
    return posterior._answers


def ensemble_of(posterior: Posterior) -> Ensemble:
    return posterior._ensemble


def internals(posterior: Posterior) -> tuple[Problem, Run]:
    """For the rest of this project, without making either part public."""
    return posterior._problem, posterior._run
