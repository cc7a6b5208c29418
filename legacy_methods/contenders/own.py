"""A user's own function on the workbench. Whatever goes wrong in it costs one replicate only."""

import traceback
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from legacy_methods.contenders.base import (
    Answer,
    Block,
    Contender,
    Failure,
    draws_of,
    new_seed,
    outcome_of,
    quietly,
    wants_seed,
)
from legacy_methods.contenders.one_site import OneSite
from legacy_methods.data import Data
from legacy_methods.result import Fit
from paleodem.api.posterior import Posterior
from paleodem.core import checks
from paleodem.core.arrays import Floats, frozen
from paleodem.core.errors import OUR_PACKAGES, FitWarning, Translatable
from paleodem.core.language import Message
from paleodem.data.reference import Reference
from paleodem.data.site import Site
from paleodem.sampling.sample import Sample

# Shares that were rounded to three decimals may miss 1 by less than this.
_SUM_TOLERANCE = 0.01
_LONGEST_CAUSE = 300


class _UnfitError(Translatable):
    """The reason why the value that a user's function returned is not an estimate."""


@dataclass(frozen=True, kw_only=True)
class OwnFunction(Contender):
    """A user's function of a `Site` and a `Reference`, which is called with these `keywords`.

    It returns the shares, a `Fit` or a `Posterior`.
    """

    function: Callable[..., object]
    keywords: Mapping[str, Any]

    @cached_property
    def _is_random(self) -> bool:
        return wants_seed(self.function)

    def on_site(self, data: OneSite) -> tuple[Fit, Sample | None]:
        return self._tried(data.site, data.reference, data.problem.seed)

    def on_block(
        self, block: Block, model: Reference, rng: np.random.Generator
    ) -> Sequence[Answer | Failure]:
        outcomes: list[Answer | Failure] = []
        for index in range(len(block.sites)):
            seed = new_seed(rng) if self._is_random else None
            fit, draws = self._tried(*block.replicate(index, model), seed)
            outcomes.append(Answer(fit.probabilities, draws) if fit.converged else outcome_of(fit))
        return outcomes

    def _tried(
        self, site: Site, reference: Reference, seed: int | None
    ) -> tuple[Fit, Sample | None]:
        """Call the function, and return its fit and draws, or a failed fit that gives the cause."""
        data, keywords = Data(self.name, reference, site.counts, ()), dict(self.keywords)
        if self._is_random:
            keywords.setdefault("seed", seed)
        with quietly():
            try:
                return _as_fit(self.function(site, reference, **keywords), data)
            except _UnfitError as unfit:
                cause = unfit.message
            # Ctrl-C is neither of these, and still stops the run.
            except (Exception, SystemExit) as error:
                cause = _raised(error)
            return data.failed(FitWarning(cause)), None


def _as_fit(returned: object, data: Data) -> tuple[Fit, Sample | None]:
    """Return a function's result as a fit and its draws, or raise an `_UnfitError`."""
    classes = data.reference.classes
    if isinstance(returned, Posterior):
        shares = _checked_shares(returned.mean, classes)
        draws = Sample(returned.draws.T, returned.weights)
        return data.answer(shares, *returned.warnings), draws
    if not isinstance(returned, Fit):
        return data.answer(_checked_shares(returned, classes)), None
    if not (returned.converged and returned.identified):
        details = {"identified": returned.identified, "trace": returned.trace}
        return data.failed(*returned.warnings, **details), None
    fit = replace(
        returned,
        method=data.method,
        classes=classes,
        probabilities=_checked_shares(returned.probabilities, classes),
        replicates=_checked_replicates(returned.replicates, len(classes)),
    )
    return fit, draws_of(fit)


def _checked_shares(returned: Any, classes: Sequence[str]) -> Floats:
    """Return a function's shares as an array. They may be negative, as those of the inverse are."""
    # A pandas Series or a dictionary that names its classes may list them in any order.
    if hasattr(returned, "keys") and set(returned.keys()) == set(classes):
        returned = [returned[label] for label in classes]
    shares = _numbers(returned)
    if shares is None or shares.shape != (len(classes),):
        raise _UnfitError(
            Message(
                "The function returned {value}. It must return a list of {classes} shares, one "
                "for each age class, or a Fit.",
                value=checks.shown(" ".join(repr(returned).split())),
                classes=len(classes),
            )
        )
    if not np.isfinite(shares).all():
        raise _UnfitError(Message("The function returned a share that is missing or infinite."))
    if abs(shares.sum() - 1) > _SUM_TOLERANCE:
        raise _UnfitError(
            Message(
                "The function returned shares that sum to {total:.4g}. Divide them by their sum.",
                total=shares.sum(),
            )
        )
    return shares


def _checked_replicates(replicates: object, classes: int) -> Floats | None:
    """Return the `replicates` of a user's fit as (draw, class), or None if it has none."""
    if replicates is None:
        return None
    draws = _numbers(replicates)
    if draws is not None and draws.shape[1:] == (classes,):
        # As in a bootstrap, a row of NaN is a draw that failed.
        sums = draws[~np.isnan(draws).all(axis=1)].sum(axis=1)
        if len(sums) and (np.abs(sums - 1) <= _SUM_TOLERANCE).all():
            return draws
    raise _UnfitError(
        Message(
            "The replicates of the Fit must have one row for each draw, with {classes} shares "
            "that sum to 1.",
            classes=classes,
        )
    )


def _numbers(values: Any) -> Floats | None:
    """Return a read-only copy of real numbers, or None if `values` holds anything else."""
    try:
        array = np.array(values)
    except ValueError:  # Its rows have unequal lengths.
        return None
    return frozen(array.astype(float)) if array.dtype.kind in "fiu" else None


def _raised(error: BaseException) -> Message:
    """Return the sentence that reports an exception, and the line of the user's code behind it."""
    text = error.message if isinstance(error, Translatable) else str(error)[:_LONGEST_CAUSE]
    for frame, line in traceback.walk_tb(error.__traceback__):
        if frame.f_globals.get("__name__", "").partition(".")[0] not in OUR_PACKAGES:
            return Message(
                "The function raised {kind} at line {line}, in {function}: {text}",
                kind=type(error).__name__,
                line=line,
                function=frame.f_code.co_name,
                text=text,
            )
    return Message("The function raised {kind}: {text}", kind=type(error).__name__, text=text)
