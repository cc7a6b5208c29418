"""The bootstrap of any method of estimating ages (Caussinus et al., figure 13)."""

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from legacy_methods import figures, tidy
from legacy_methods.contenders import building, naming
from legacy_methods.contenders.base import Block, Contender
from legacy_methods.contenders.kinds import ON_COUNTS
from legacy_methods.contenders.naming import MethodLike
from legacy_methods.contenders.one_site import OneSite
from legacy_methods.contenders.outcomes import Outcomes, gathered
from legacy_methods.methods.iterage import MAX_REPLICATES
from legacy_methods.plotting import FileName, plotted
from legacy_methods.result import ROUNDING, Fit
from legacy_methods.solvers.tables import resampled, resampled_columns
from paleodem.core import checks
from paleodem.core.arrays import Floats, frozen
from paleodem.core.errors import FitWarning, emit, without_repeats
from paleodem.core.language import Message, setting
from paleodem.core.progress import progress_bar
from paleodem.display.table import Column, Text, numeric
from paleodem.inference import planning
from paleodem.inference.request import Request
from paleodem.reading.inputs import ReferenceLike, SiteLike

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

RESAMPLED = {
    "site": Message("the site's skeletons"),
    "reference": Message("each age class of the reference"),
    "both": Message("the site's skeletons and each age class of the reference"),
}
USUAL_REPLICATES = 1000


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Bootstrap(Fit):
    """A method's estimates on resampled data. Its `probabilities` are their mean.

    Attributes
    ----------
    original
        The estimate itself: the shares on the data as they are. NaN if there is none.
    truth
        The true shares, or None.
    name, title, case
        The method's name as it was given, its label, and the name of the site.
    """

    original: Floats
    truth: Floats | None
    name: str
    title: Text
    case: str

    def estimates(self) -> "pd.DataFrame":
        """Return a row for each replicate and class. Replicate 0 is the data as they are."""
        rows = [self.original] if self.replicates is None else [self.original, *self.replicates]
        part = tidy.Estimates(self.case, self.name, self.truth, np.array(rows))
        return tidy.estimates_frame([part], self.classes, tidy.AS_OBSERVED)

    def plot(self, *, lang: str = "en", file: FileName = None) -> "Figure":
        """Return box plots of the resamples' shares, and save them as `file` if it is given."""
        return plotted(partial(figures.bootstrap, fit=self), lang, file)

    def _estimate_columns(self) -> list[Column]:
        return [
            numeric(Message("estimate"), self.original, ".3f"),
            numeric(Message("mean of the resamples"), self.probabilities, ".3f"),
        ]

    def _table_title(self) -> Message:
        return Message("Bootstrap: {method}", method=self.title)


def bootstrap(
    method: MethodLike,
    site: SiteLike,
    reference: ReferenceLike | None = None,
    ages: ArrayLike | None = None,
    *,
    resample: str = "site",
    replicates: int = USUAL_REPLICATES,
    seed: int | None = None,
    **options: Any,
) -> Bootstrap:
    """Apply a method to resampled data, to see how unstable it is.

    Parameters
    ----------
    method
        One method, named as for `compare`: "ialk", "ibfp:threshold=1e-7", or your own function.
    site, reference, ages
        As for `paleodem.estimate`.
    resample
        "site", "reference" (each column by itself) or "both".
    replicates, seed
        The number of resamples, and the seed from which they are drawn.
    **options
        Further options of the method.

    Returns
    -------
    Fit
        `original` is the estimate on the data as they are. `probabilities` is the mean of the
        `replicates`, and `interval` their 95% range. It has `estimates()` and `plot()` too.

    References
    ----------
    Caussinus, Buchet, Courgeau and Séguy, figure 13.

    Examples
    --------
    >>> legacy_methods.bootstrap("pfp", "maubuisson", replicates=20, seed=1).replicates.shape
    (20, 7)
    """
    choice = naming.one_choice(method, ON_COUNTS, "method", options)
    request = Request(site=site, reference=reference, ages=ages, prior=None, seed=seed)
    data = OneSite(planning.single(request))
    (contender,) = building.contenders([choice], building.Shared(data.problem.classes), "method")
    design = Design.of(resample, replicates)
    result = run(contender, data, design, data.problem.evidence.recorded_shares)
    emit(result.warnings)
    return result


@dataclass(frozen=True)
class Design:
    """The settings of a bootstrap: what it draws again, and how many times."""

    resample: str
    replicates: int

    @classmethod
    def of(cls, resample: object = "site", replicates: object = USUAL_REPLICATES) -> "Design":
        """Return the design for these values of the user's, or raise an `InputError`."""
        return cls(
            checks.keyword(resample, setting("resample"), RESAMPLED),
            checks.whole_number(replicates, setting("replicates"), 1, MAX_REPLICATES),
        )

    def in_words(self, method: Text) -> Message:
        """Return the sentence of a Methods paragraph that describes a method's bootstrap."""
        return Message(
            'We also applied "{method}" to {count} bootstrap resamples of {data}, and give the '
            "range that holds 95% of its estimates.",
            method=method,
            count=self.replicates,
            data=RESAMPLED[self.resample],
        )

    def block(self, data: OneSite, size: int, rng: np.random.Generator) -> Block:
        """Return `size` resamples of a site and its reference."""
        site, table = data.site.counts, data.reference.counts
        sites, tables = np.tile(site, (size, 1)), np.tile(table, (size, 1, 1))
        if self.resample != "reference":
            sites = resampled(site, size, rng)
        if self.resample != "site":
            tables = resampled_columns(table, size, rng)
        return Block(sites, tables)


def run(contender: Contender, data: OneSite, design: Design, truth: Floats | None) -> Bootstrap:
    """Return a method's bootstrap on a site that was read. Its warnings are not emitted."""
    original, _ = contender.on_site(data)
    summary = original
    # A method that cannot apply to such data would fail on every resample too.
    if original.identified:
        summary = _summarised(original, _resampled(contender, data, design), data)
    return Bootstrap(
        **vars(summary),
        original=original.probabilities,
        truth=truth,
        name=contender.name,
        title=contender.title,
        case=data.name,
    )


def _resampled(contender: Contender, data: OneSite, design: Design) -> Outcomes:
    """Return a method's outcomes on every resample of a site."""
    rng, model = np.random.default_rng(data.problem.seed), data.reference
    block_size, blocks = contender.best_block_size(model), []
    with progress_bar(Message("Bootstrap")) as report:
        for done in range(0, design.replicates, block_size):
            size = min(block_size, design.replicates - done)
            answers = contender.on_block(design.block(data, size, rng), model, rng)
            blocks.append(Outcomes.of(answers, model))
            report((done + size) / design.replicates)
    return gathered(blocks)


def _summarised(original: Fit, outcomes: Outcomes, data: OneSite) -> Fit:
    """Return the mean of the resamples as a fit, with warnings on those that went wrong."""
    estimates, count = outcomes.shares, len(outcomes.shares)
    successes = estimates[~np.isnan(estimates[:, 0])]
    warnings = []
    if len(successes) < count:
        warnings.append(
            FitWarning(
                "The method gave no estimate on {failed} of the {count} resamples. {sequel}",
                failed=count - len(successes),
                count=count,
                sequel=outcomes.after_failures(
                    Message("The mean and the interval describe the others.")
                ),
            )
        )
    if boundary_count := np.count_nonzero(successes.min(axis=1) <= ROUNDING):
        warnings.append(
            FitWarning(
                "On {touching} of the {count} resamples, a share was 0 or negative.",
                touching=boundary_count,
                count=count,
            )
        )
    mean = successes.mean(axis=0) if len(successes) else np.full(len(original.classes), np.nan)
    return Fit(
        original.method,
        original.classes,
        frozen(mean),
        converged=len(successes) > 0,
        on_boundary=bool(abs(mean.min()) <= ROUNDING),
        warnings=without_repeats([*data.problem.warnings, *original.warnings, *warnings]),
        replicates=estimates,
        seed=data.problem.seed,
    )
