"""Rerun a site over several priors and reductions, to see which conclusions move."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from paleodem.core.arrays import Floats
from paleodem.core.errors import PaleodemWarning, emit
from paleodem.core.language import Message
from paleodem.core.progress import progress_bar
from paleodem.inference import planning
from paleodem.inference.planning import Variant
from paleodem.inference.request import Variations
from paleodem.priors import named
from paleodem.questions import sensitivity as numbers
from paleodem.rendering import estimate_tables
from paleodem.rendering.table import Displayed, Table
from paleodem.results.estimation import solve_all
from paleodem.results.posterior import Posterior, ensemble_of, internals, unbent


class Sensitivity(Displayed):
    """One site under several priors and reductions. Returned by `sensitivity`.

    Attributes
    ----------
    posteriors
        One for each pair of a prior and a reduction, the original first.
    shift, moves
        How far each class's mean goes, and whether that matters; see docs/priors.md.

    References
    ----------
    Handbook of Palaeodemography (2013), sections 13.2.2.1 and 13.2.2.3.

    Examples
    --------
    >>> found = paleodem.sensitivity(paleodem.estimate("maubuisson", seed=1), ["uniform"], [1])
    >>> bool(found.moves.any())
    True
    """

    def __init__(self, variants: Sequence[Variant], posteriors: Sequence[Posterior]) -> None:
        self.variants = tuple(variants)
        self.posteriors = tuple(posteriors)
        self._samples = [internals(one)[1].sample for one in posteriors]

    @property
    def shift(self) -> Floats:
        """For each class, the largest change of the mean, in SDs of the original posterior."""
        return numbers.shift(self._samples)

    @property
    def moves(self) -> NDArray[np.bool_]:
        return self.shift >= numbers.NOTABLE_SHIFT

    @property
    def against_standard(self) -> tuple[str, ...] | None:
        """For each class, where the 90% intervals lie: "above" the pre-industrial standard,
        "below", "compatible", or "depends" if they disagree. None if there is no standard."""
        standard = self.variants[0].problem.standard
        return None if standard is None else numbers.against(standard.mean, self._samples)

    @property
    def warnings(self) -> tuple[PaleodemWarning, ...]:
        """Those of the reruns, each once, that the original did not give."""
        seen = {warning.message.template for warning in self.posteriors[0].warnings}
        found = []
        for variant, posterior in zip(self.variants, self.posteriors, strict=True):
            for warning in posterior.warnings:
                if warning.message.template not in seen:
                    seen.add(warning.message.template)
                    text = Message(
                        "Sensitivity, {run}: {text}", run=variant.title, text=warning.message
                    )
                    found.append(type(warning)(text))
        return tuple(found)

    def tables(self) -> list[Table]:
        means = [
            (one.title, run.mean) for one, run in zip(self.variants, self._samples, strict=True)
        ]
        classes, sides = self.posteriors[0].classes, self.against_standard
        return [estimate_tables.sensitivity(classes, means, self.shift, self.moves.tolist(), sides)]


def sensitivity(
    posterior: Posterior,
    priors: Sequence[named.PriorLike] | None = None,
    reductions: ArrayLike | None = None,
) -> Sensitivity:
    """Rerun an estimate with every pair of a prior and a reduction.

    Parameters
    ----------
    posterior
        A result of `estimate`. Its own prior and reduction are always included.
    priors
        Other priors. By default the standard, uniform and smoothed ones, where they apply.
    reductions
        Other reductions. By default half the original.

    Returns
    -------
    Sensitivity

    References
    ----------
    Handbook of Palaeodemography (2013), sections 13.2.2.1 and 13.2.2.3.

    Examples
    --------
    >>> found = paleodem.sensitivity(paleodem.estimate("maubuisson", seed=1), ["uniform"], [1])
    >>> len(found.posteriors)
    2
    """
    variants = planning.variants(internals(posterior)[0], Variations(priors, reductions))
    (result,) = rerun([unbent(posterior)], [variants])
    emit(result.warnings)
    return result


def rerun(sites: Sequence[Posterior], variants: Sequence[Sequence[Variant]]) -> list[Sensitivity]:
    """For each site, unless they have no variants."""
    found, earlier = [sites], list(map(ensemble_of, sites))
    with progress_bar(Message("Sensitivity") if variants[0] else None) as report:
        for rank in range(1, len(variants[0])):
            found.append(solve_all([own[rank].problem for own in variants], False, earlier))
            report(rank / (len(variants[0]) - 1))
    return list(map(Sensitivity, variants, zip(*found, strict=True))) if variants[0] else []
