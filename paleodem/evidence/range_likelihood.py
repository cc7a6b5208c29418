"""Build a whole cemetery's likelihood, from its ranges of age and from its adults' model."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from paleodem.core.arrays import Floats, blocks
from paleodem.data.age_ranges import AgeRanges, overlaps
from paleodem.data.ages import Cells
from paleodem.data.filing import RARE
from paleodem.data.youths import END_OF_GROWTH, Youths
from paleodem.evidence.base import Children, Evidence
from paleodem.evidence.filed import Filing
from paleodem.evidence.product import Ranges
from paleodem.priors.curve import within_classes
from paleodem.sampling.mixed_ages import MixedAges
from paleodem.sampling.model import Likelihood
from paleodem.sampling.ranges import WithRanges
from paleodem.sampling.several_sites import Part
from paleodem.sampling.youths import WithYouths

# No range is quite impossible, even where a share underflows.
_FLOOR = 1e-30


@dataclass(frozen=True)
class _Components:
    """The shares of all the deaths that are sampled: the young bands, then the adults' components.

    `edges` are those of the young bands, then of the adults' cells. `to_cells` spreads each of the
    adults' components over those cells, as (cell, component).
    """

    young: int
    edges: Floats
    to_cells: Floats

    def of_cells(self, by_cell: Floats) -> Floats:
        """Turn likelihoods whose last axis is the bands and cells into those of the components."""
        young, adult = np.split(by_cell, [self.young], axis=-1)
        return np.concatenate([young, adult @ self.to_cells], axis=-1)

    def within(self, lower: Floats, upper: Floats) -> Floats:
        """Return the part of each component that lies in each range, as (range, component)."""
        return self.of_cells(next(Ranges(lower, upper).likelihoods(slice(None), self.edges))[0])


def whole_likelihood(
    adults: Evidence, model: Part, ranges: AgeRanges, filing: Filing, young_bands: Floats
) -> Likelihood:
    """Return the likelihood of a site's `ranges`, joined to that in the `model` of its `adults`."""
    cells, children, young = adults.cells, adults.children, len(young_bands)
    to_cells = within_classes(cells) if model.to_cells is None else model.to_cells
    components = _Components(young, np.append(young_bands, cells.edges), to_cells)
    adult_count = _adult_count(adults, ranges)
    overlap = np.trim_zeros(reach_of_youths(adults, ranges, filing.youths) @ to_cells, "b")
    reached = slice(young, young + len(overlap))

    def youths_apart(rows: Floats, of_youths: NDArray[np.bool_]) -> Floats:
        """Move the adult ages of the youths' rows to last columns of their own."""
        moved = rows[..., reached] * of_youths[:, None]
        rows[..., reached] -= moved
        return np.concatenate([rows, moved], axis=-1)

    def shares_within(lower: Floats, upper: Floats, of_youths: NDArray[np.bool_]) -> Floats:
        return youths_apart(components.within(lower, upper), of_youths)

    is_filed = filing.membership(ranges.lower, ranges.upper).any(axis=1)
    unfiled = ranges[np.flatnonzero(~is_filed)]
    # Those who count by their scores, or have none, have the range of all the adults. Beside youths
    # they have less than that, and `WithYouths` counts them.
    lower, upper = np.append(unfiled.lower, cells.edges[0]), np.append(unfiled.upper, np.inf)
    counts = np.append(unfiled.counts, 0 if len(overlap) else adult_count)
    of_youths = filing.youths.have(lower, upper)
    rows = [shares_within(lower[part], upper[part], of_youths[part]) for part in blocks(len(lower))]
    distinct, counts = _distinct(np.vstack(rows), counts)
    by_version = distinct[None]
    if children:
        are_youths = _youths_by_teeth(children, cells).max(axis=1) > 0
        by_teeth = youths_apart(components.of_cells(children.likelihoods), are_youths)
        by_version = np.hstack([by_version.repeat(model.versions, axis=0), by_teeth])
        counts = np.append(counts, children.counts)
    of_all_ages: list[Likelihood] = [MixedAges(by_version + _FLOOR, counts)]
    if filed := filing.likelihood(ranges, shares_within):
        of_all_ages.append(filed)
    if not len(overlap):
        return WithRanges(model.likelihood, of_all_ages, young)
    return WithYouths(
        model.likelihood,
        of_all_ages,
        young=young,
        adult_count=adult_count,
        overlap=overlap,
        inventory=filing.site_rank,
        inventories=len(filing.inventories),
    )


def _adult_count(adults: Evidence, ranges: AgeRanges) -> float:
    """Return how many skeletons count as adults: neither by a range, nor by a child's scores."""
    scored_children = adults.children.counts.sum() if adults.children else 0
    return float(max(0, ranges.adults - scored_children))


def reach_of_youths(adults: Evidence, ranges: AgeRanges, youths: Youths) -> Floats:
    """Return, from 0 to 1, how far the youths' ranges or teeth take in each adult cell of age."""
    cells, children = adults.cells, adults.children
    years = cells.edges[0] + np.arange(len(youths.reach))
    reach = youths.reach @ overlaps(cells.edges, years, years + 1)
    if children and _adult_count(adults, ranges):
        reach = np.maximum(reach, _youths_by_teeth(children, cells).max(axis=0, initial=0))
    return np.asarray(np.minimum(1, reach))


def _youths_by_teeth(children: Children, cells: Cells) -> Floats:
    """Return the likelihood of each type of child in the adults' cells, as (type, cell).

    It is relative to the type's peak, and 0 where it is slight. A type that may have lived beyond
    the end of growth is no youth, and has 0 throughout.
    """
    likelihoods = children.likelihoods.mean(axis=0)
    relative = likelihoods[:, len(children.limits) :] / likelihoods.max(axis=1, keepdims=True)
    is_possible = relative > RARE
    may_be_grown = is_possible[:, cells.middles > END_OF_GROWTH].any(axis=1, keepdims=True)
    return np.where(is_possible & ~may_be_grown, relative, 0)


def _distinct(rows: Floats, counts: Floats) -> tuple[Floats, Floats]:
    """Return the distinct rows of likelihoods as (range, age), with the total count of each.

    Rows that differ by a factor alone are pooled, as are all the exact ages of one band.
    """
    scaled = (rows / np.maximum(rows.max(axis=1, keepdims=True), _FLOOR)).round(9)
    distinct, ranks = np.unique(scaled, axis=0, return_inverse=True)
    return distinct, np.bincount(ranks.ravel(), counts).astype(float)
