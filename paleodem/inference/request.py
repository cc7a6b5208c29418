"""What a user asks for. The command, the scripts and the library's functions all build one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from numpy.typing import ArrayLike

from paleodem.core import checks
from paleodem.core.language import setting
from paleodem.evidence.base import Evidence, Given
from paleodem.priors import named
from paleodem.priors.base import Prior
from paleodem.priors.named import PriorLike
from paleodem.reading.inputs import ReferenceLike, SiteLike
from paleodem.reading.options import AS_FOUND, ReadOptions
from paleodem.traits.model import TraitModel

# As it was typed: `planning` checks it.
Number: TypeAlias = float | str
_LATEST_START = 70


class _Usual(str):
    __slots__ = ()


# Stands for a prior that was not chosen: each kind of evidence has its own.
USUAL_PRIOR = _Usual("preindustrial")


@dataclass(frozen=True)
class PriorChoice:
    """The arguments of `make_prior`. None is the standard, or uniform where that cannot apply."""

    prior: PriorLike | None = USUAL_PRIOR
    candidates: Any = None
    scale: ArrayLike | None = None
    concentration: Number | None = None
    smoothing: ArrayLike | None = None
    mix: str | ArrayLike | None = None
    mix_probability: Number | None = None

    def for_evidence(self, evidence: Evidence, sex: str | None = None) -> Prior:
        """Return the prior for this evidence. `sex` is that of all the sites, if they have one."""
        prior, classes = self.prior, evidence.classes
        if self.candidates is not None:
            prior = named.candidates_for(self.candidates, classes)
        elif prior is USUAL_PRIOR:
            prior = evidence.usual_prior
            if prior == "preindustrial":
                prior = named.usual_name(sex)
        adjustments = {k: v for k, v in vars(self).items() if k not in ("prior", "candidates")}
        base = named.usual_prior(classes) if prior is None else prior
        return named.for_classes(base, classes, **adjustments)


@dataclass(frozen=True)
class Variations:
    """The arguments of `sensitivity`."""

    priors: Sequence[PriorLike] | None = None
    reductions: ArrayLike | None = None


@dataclass(frozen=True)
class Request:
    """The arguments of `estimate`, for one site or several. The first may hold several itself."""

    sites: Sequence[SiteLike] | Mapping[str, SiteLike]
    reference: ReferenceLike | TraitModel | Mapping[str, ReferenceLike] | None = None
    ages: ArrayLike | None = None
    prior: PriorChoice = field(default_factory=PriorChoice)
    reduction: Number = 1.0
    # None is the default of that kind of evidence.
    draws: Number | None = None
    seed: Number | None = None
    sampler: str = "auto"
    pseudo_count: Number = 1.0
    reading: ReadOptions = AS_FOUND
    variations: Variations | None = None
    open_years: Number | None = None
    # None is the usual size, where the classes allow one.
    drift: Number | None = None
    # With several sites, as in "early=100,late=150".
    years_in_use: Number | Mapping[str, Number] | None = None
    # None is birth, or the age of the youngest where there is no child.
    from_age: Number | None = None

    @property
    def given(self) -> Given:
        sites = self.sites.values() if isinstance(self.sites, Mapping) else self.sites
        from_age = None
        if self.from_age is not None:
            from_age = checks.number_between(self.from_age, setting("from_age"), 0, _LATEST_START)
        listed = checks.items(sites, setting("site"))
        return Given(listed, self.reference, self.ages, self.reading, from_age)
