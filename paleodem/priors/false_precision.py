"""Warnings that the narrow intervals under a prior of candidates are not to be believed.

See annex C in Caussinus and Courgeau's manual (notice) of the R programs.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from paleodem.core.arrays import Floats
from paleodem.core.errors import PriorWarning
from paleodem.core.language import Plural
from paleodem.sampling.sample import Sample


def warnings_for(
    posterior: Sample, dirichlet: Sample, labels: Sequence[str]
) -> Iterator[PriorWarning]:
    """Yield warnings if no candidate resembles the site, or if a few carry all the weight.

    `posterior` is the candidates with their posterior weights, `dirichlet` the same site's
    posterior under a Dirichlet prior, and `labels` names the age classes.
    """
    missed_classes = [
        label
        for label, is_outside in zip(labels, outside(posterior, dirichlet), strict=True)
        if is_outside
    ]
    if missed_classes:
        yield PriorWarning(
            Plural(
                "The Dirichlet posterior lies outside the envelope of the candidates in "
                "class {labels}. No candidate resembles this site, so the estimate from "
                "the candidates is biased and its precision is false. Use a Dirichlet "
                "prior, or a wider set.",
                "The Dirichlet posterior lies outside the envelope of the candidates in "
                "classes {labels}. No candidate resembles this site, so the estimate from"
                " the candidates is biased and its precision is false. Use a Dirichlet "
                "prior, or a wider set.",
                len(missed_classes),
                labels=", ".join(missed_classes),
            )
        ).voiding()
    if posterior.kish_size < max(10, len(posterior) / 100):
        yield PriorWarning(
            "A few candidates carry all the weight: in effect {effective:.1f} of {count}. The "
            "intervals reflect the list more than the data. Use more candidates, or a wider set.",
            effective=posterior.kish_size,
            count=len(posterior),
        ).voiding()


def envelope(candidates: Sample) -> tuple[Floats, Floats]:
    """Return the least and the greatest share of each class, among the candidate age structures."""
    return candidates.values.min(axis=1), candidates.values.max(axis=1)


def outside(candidates: Sample, dirichlet: Sample) -> list[bool]:
    """Return, by class, whether the Dirichlet posterior's 50% interval misses all the candidates.

    It misses them if it lies wholly above or below the range of their shares in that class.
    """
    least, greatest = envelope(candidates)
    low, high = dirichlet.quantile(np.array([0.25, 0.75]))
    return list((low > greatest) | (high < least))
