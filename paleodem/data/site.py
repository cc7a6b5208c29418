"""A site: skeletons of unknown age, counted by stage."""

from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import dataclass

from numpy.typing import ArrayLike

from paleodem.core import checks
from paleodem.core.arrays import Floats, frozen
from paleodem.core.errors import DataWarning
from paleodem.core.language import setting
from paleodem.data.account import Account
from paleodem.data.age_ranges import AgeRanges
from paleodem.data.counts import Readable, check_stage_count, check_total, checked_stages, numbered
from paleodem.data.covariates import Covariate
from paleodem.data.reference import Reference
from paleodem.data.skeletons import SkeletonList


@dataclass(frozen=True, init=False, eq=False)
class Site(Readable):
    """Skeletons of unknown age, counted by stage.

    Parameters
    ----------
    counts
        One count a stage. Counts may be fractional or zero.
    stages
        Label of each count. If the reference has labels too, they decide the order.
    name
        What results call the site.
    warnings
        What was noticed while reading it.

    Attributes
    ----------
    counts, stages, name, warnings
        The parameters, checked and read-only.

    References
    ----------
    Handbook of Palaeodemography (2013), section 13.2.1.

    Examples
    --------
    >>> paleodem.Site([21, 14], stages=["open", "fused"]).stages
    ('open', 'fused')
    """

    counts: Floats
    stages: tuple[str, ...] | None
    name: str
    warnings: tuple[DataWarning, ...]
    ranges: AgeRanges | None = None
    # Its skeletons one by one, if it was read from a list of them.
    skeletons: SkeletonList | None = None
    # The sex of its adults, where its file tells it: female, male, or both.
    sex: str | None = None

    def __init__(
        self,
        counts: ArrayLike,
        *,
        stages: Iterable[object] | None = None,
        name: str = "",
        warnings: Iterable[DataWarning] = (),
    ) -> None:
        where = setting("site")
        vector = checks.counts(counts, where)
        check_stage_count(len(vector), where, least=1)
        check_total(vector, where)
        labels = checked_stages(stages, len(vector), where)
        vars(self).update(counts=vector, stages=labels, name=name, warnings=tuple(warnings))

    @property
    def covariates(self) -> Sequence[Covariate]:
        """The columns that were read for hazard ratios; none unless some were asked for."""
        return self.skeletons.covariates if self.skeletons else ()

    def with_ranges(self, ranges: AgeRanges) -> "Site":
        """Return a copy of this site that also has these skeletons, aged within ranges."""
        whole = copy(self)
        vars(whole).update(ranges=ranges)
        return whole

    def of_sex(self, sex: str | None) -> "Site":
        """Return a copy of this site whose adults are known to be of this sex."""
        sexed = copy(self)
        vars(sexed).update(sex=sex)
        return sexed


def inventory_indices(sites: Sequence[Site]) -> list[int]:
    """Return, for each site, the index of the first site that was read from the same file."""
    sources = [id(site.account) if site.account else rank for rank, site in enumerate(sites)]
    return [sources.index(source) for source in sources]


def common_sex(sites: Iterable[Site]) -> str | None:
    """Return the sex of these sites, if they all have the same."""
    sexes = {site.sex for site in sites}
    return sexes.pop() if len(sexes) == 1 else None


def site_as_read(
    counts: ArrayLike,
    stages: Sequence[str] | None,
    name: str,
    account: Account,
    ranges: AgeRanges | None,
    skeletons: SkeletonList,
) -> Site:
    """Return the site that a list of skeletons gave, with its account, its ranges and its rows.

    Its counts may all be 0: beside ranges of age, no skeleton need have a score.
    """
    vector = frozen(counts)
    site = Site(vector if vector.any() else vector + 1, stages=stages, name=name)
    vars(site).update(counts=vector, account=account, warnings=account.warnings)
    vars(site).update(ranges=ranges, skeletons=skeletons)
    return site


def stage_labels(site: Site, reference: Reference) -> tuple[str, ...]:
    """Return the labels of the stages: the reference's, or else the site's, or else numbers."""
    return reference.stages or site.stages or numbered(len(site.counts))
