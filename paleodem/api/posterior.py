"""The `Posterior` that users get from an estimate, with a method for each derived result."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from paleodem.core.arrays import Floats, frozen
from paleodem.core.errors import InputError, PaleodemWarning, emit
from paleodem.core.language import Message
from paleodem.data.counts import numbered
from paleodem.data.reference import Reference
from paleodem.data.site import Site
from paleodem.display import second_interval
from paleodem.display.table import Displayed, Table
from paleodem.inference.drift import checked_size
from paleodem.inference.estimate import Estimate
from paleodem.inference.planning import Plan
from paleodem.inference.request import Request
from paleodem.priors.base import Prior
from paleodem.questions.answering import Answered, conclusions, site_sections
from paleodem.questions.cemetery.result import Cemetery
from paleodem.questions.cemetery.section import CemeterySection
from paleodem.questions.fit.checks import (
    FitCheck,
    RegionCheck,
    all_warnings,
    own_warnings,
    skeleton_checks,
    table_check,
)
from paleodem.questions.grounds import Findings
from paleodem.questions.hazards.result import HazardRatios
from paleodem.questions.hazards.section import HazardsSection
from paleodem.questions.life_table.section import LifeTable
from paleodem.questions.quantities import Derived, checked_levels, survival_at_limits
from paleodem.questions.shares.beta import BetaApproximation, approximate
from paleodem.questions.shares.priors import Learning, support_tables
from paleodem.questions.shares.section import merged
from paleodem.questions.shares.tables import overview, percents
from paleodem.questions.skeletons.ages import SkeletonAges
from paleodem.questions.skeletons.section import age_given_stage
from paleodem.sampling.sample import Sample
from paleodem.settings.table import USUAL_QUANTILES

if TYPE_CHECKING:
    import pandas as pd

_LEVELS = frozen(USUAL_QUANTILES)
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

    def __init__(self, estimate: Estimate) -> None:
        self._estimate, self._problem, self._run = estimate, estimate.problem, estimate.run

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
        return own_warnings(self._estimate)

    def with_drift(self, size: float = 1.0) -> "Posterior":
        """Return the posterior that allows for another population and observer: the one to publish.

        A size of 1 is the difference seen between collections, and 0 is none. It replaces any
        earlier size, and is also that of the result's `findings`. See docs/report.md.
        """
        resized = self._estimate.with_drift_size(checked_size(size, self._problem.classes))
        return Posterior(resized.drifted or resized)

    def quantile(self, q: ArrayLike) -> Floats:
        """Return quantiles of the shares, as (level, class), at levels strictly between 0 and 1."""
        return self._run.sample.quantile(checked_levels(q))

    def beta_approximation(self) -> BetaApproximation:
        """The handbook's approximation by Beta distributions, with its check of the moments."""
        return approximate(self._run.sample)

    def to_frame(self, q: ArrayLike = _LEVELS) -> "pd.DataFrame":
        """Return one row for each class: mean, sd, the quantiles ("5%", ...), mcse and ess."""
        import pandas as pd

        levels = np.atleast_1d(checked_levels(q))
        quantiles = dict(zip(percents(levels), self.quantile(levels), strict=True))
        columns = {"mean": self.mean, "sd": self.sd, **quantiles}
        return pd.DataFrame(
            {**columns, "mcse": self.mcse, "ess": self.ess},
            index=pd.Index(self.classes, name="age"),
        )

    def survival(self) -> Derived:
        """The probability of reaching each class limit, for someone alive at the first."""
        return survival_at_limits(self._problem.classes, self._run.sample)

    def life_table(self, open_years: float | None = None) -> LifeTable:
        """Return the life table of the classes.

        `open_years` is the mean time lived in the open class. By default it is estimated where the
        data tell ages within that class, and is otherwise the standard's.
        """
        deaths = self._estimate.deaths(Request(open_years=open_years).open_years)
        return LifeTable.of(self._problem.classes, deaths)

    def cemetery(
        self, open_years: float | None = None, years_in_use: float | None = None
    ) -> Cemetery:
        """Return the life table, the indices and the living of a site read with `age_range`.

        `years_in_use` is how long it served, from which the number of the living follows.
        """
        if self._problem.whole_cemetery is None:
            raise InputError(
                "This question needs the children too: read the site with `age_range`, or give "
                "one reference for the children and another for the adults."
            )
        plan = self._plan(open_years=open_years, years_in_use=years_in_use)
        return CemeterySection(plan, "").answer(self._estimate)

    def hazard_ratios(self) -> HazardRatios:
        """Return who died sooner, for a site read with `covariates`. See docs/groups.md."""
        section = HazardsSection(self._plan(), "")
        if not section.applies():
            raise InputError("This question needs `covariates`: read the site with them.")
        ratios: HazardRatios = Answered.of(section, {"": self._estimate}).answer
        emit(ratios.warnings)
        return ratios

    def findings(self, open_years: float | None = None) -> Findings:
        """Return what can be concluded, in sentences. Other priors must confirm them."""
        estimate = self._estimate
        if estimate.is_bent:
            estimate = estimate.with_drift_size(estimate.bend.size)
        sections = site_sections(self._plan(open_years=open_years), "", with_details=False)
        answers = [Answered.of(section, {"": estimate}) for section in sections]
        return conclusions(answers, [estimate], all_warnings(estimate))

    def _plan(self, **settings: Any) -> Plan:
        """Return a plan of this site alone, from which sections answer under these settings."""
        return Plan(Request(**settings), {"": self._problem})

    def merged(self, ages: ArrayLike) -> Derived:
        """Return the shares of coarser classes, whose limits are among the present ones."""
        return merged(self._estimate, ages)

    def apply(self, function: Callable[[Floats], ArrayLike]) -> Derived:
        """Return the posterior of any function from the shares to one number or several."""
        values = np.array([np.ravel(function(p)) for p in self.draws], dtype=float).T
        sample = Sample(values, self._run.sample.weights)
        return Derived(
            Message("Function of the age structure"),
            Message("value"),
            numbered(len(values)),
            sample,
        )

    def age_given_stage(self) -> dict[str, Derived]:
        """Return, for each stage, the probability of each age class for one skeleton in it."""
        return age_given_stage(self._estimate)

    def skeletons(self) -> "pd.DataFrame":
        """Return each skeleton's age, one a row, from a model of traits or a paper's summary.

        Columns: id; its age, as median, lower and upper (the 90% interval); the number of its
        traits that were used; and the probability of each class.
        """
        return self._estimate.once(SkeletonAges).to_frame()

    def check_fit(self) -> FitCheck | RegionCheck:
        """Check that some age structure gives such stages, or that the regions of the body agree.

        Warns if not. Which is asked depends on the reference: a table or a summary, or a model of
        traits.
        """
        check: FitCheck | RegionCheck | None
        if scored := skeleton_checks(self._estimate):
            check = scored.regions[0] if scored.regions else scored.stages
        else:
            check = table_check(self._estimate)
        if check is None:
            raise InputError(
                "There is no fit to check: a paper's table is checked only on the scores of adults."
            )
        emit(check.warnings)
        return check

    def learning(self) -> Learning:
        """Return how far the data moved each class from its prior."""
        return self._estimate.once(Learning.of)

    def tables(self) -> list[Table]:
        return [
            overview(self._problem, self._run, _LEVELS),
            *support_tables(self._estimate),
        ]

    def notes(self) -> list[str]:
        if not self._problem.drift.size:
            return super().notes()
        not_bent = _NOT_BENT.format(condition=second_interval.condition(self._problem))
        return [_BENT if self._estimate.is_bent else not_bent, *super().notes()]


def estimate_of(posterior: Posterior) -> Estimate:
    """Return the estimate behind a posterior that a user hands to a function or to a script."""
    if not isinstance(posterior, Posterior):
        raise InputError(
            "A result of estimate() is expected here, not {kind}. Of an analysis, give one of its "
            "posteriors.",
            kind=type(posterior).__name__,
        )
    return posterior._estimate
