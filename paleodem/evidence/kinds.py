"""Which kind of evidence the user gave, and which settings each kind refuses."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TypeAlias

from paleodem.core.errors import InputError
from paleodem.core.language import Advice, setting
from paleodem.evidence import ranges
from paleodem.evidence.base import Evidence, LoadableEvidence, UserInput
from paleodem.evidence.indicators import IndicatorEvidence
from paleodem.evidence.no_scores import NoScores
from paleodem.evidence.ranges import RangeEvidence
from paleodem.evidence.skeleton_kinds import SeveralEvidence, SummaryEvidence, TraitEvidence
from paleodem.evidence.stages import StageEvidence

Kinds: TypeAlias = Sequence[type[LoadableEvidence]]
# The first that claims what was given reads it.
EVERY: Kinds = (
    *(SeveralEvidence, SummaryEvidence, TraitEvidence),
    *(IndicatorEvidence, NoScores, StageEvidence),
)
# For the methods that work on one table of counts.
PUBLISHED: Kinds = (NoScores, StageEvidence)
ONE_REFERENCE: Kinds = (SummaryEvidence, *PUBLISHED)

# Each candidate is weighed by an integral over one table, and the R programs' sampler draws whole
# tables. A pseudo-count is added to a table, and a reduction weakens a reference. The other
# settings say how to read a single column of scores.
_OF_TABLES = {"candidates", "sampler", "pseudo_count", "reference_column", "indicators"}
_REFUSED: Mapping[type[Evidence], Collection[str]] = {
    IndicatorEvidence: {"candidates", "column", "reference_column"},
    TraitEvidence: _OF_TABLES | {"column", "score_kind"},
    SummaryEvidence: _OF_TABLES | {"age_column", "reference_select", "stages"},
    SeveralEvidence: _OF_TABLES,
    RangeEvidence: {"candidates", "sampler"},
    NoScores: {"pseudo_count", "reduction"},
}


def claiming(
    given: UserInput, among: Kinds = EVERY
) -> tuple[type[LoadableEvidence], *tuple[type[Evidence], ...]]:
    """Return the kind of evidence that claims the input, then `RangeEvidence` if it has ranges.

    This is known before the site is read.
    """
    kind = next(kind for kind in among if kind.claims(given))
    return (kind, RangeEvidence) if ranges.has_ranges(given) else (kind,)


def refused(kinds: Iterable[type[Evidence]]) -> dict[str, type[Evidence]]:
    """Return the settings that these kinds of evidence refuse, each with the first that does."""
    return {name: kind for kind in [*kinds][::-1] for name in _REFUSED.get(kind, ())}


def check(kinds: Iterable[type[Evidence]], settings: Collection[str]) -> None:
    """Raise an `InputError` if any of these kinds of evidence refuses one of the named settings."""
    for name, kind in sorted(refused(kinds).items()):
        if name == "candidates" and name in settings:
            raise InputError(
                "`candidates` cannot be used with {what}. Choose the curve, a mixture, a Dirichlet "
                "or a smoothed `prior`.",
                what=kind.title,
            )
        if name in settings:
            raise InputError(
                "{name} cannot be used with {what}. Leave it out.",
                name=setting(name),
                what=kind.title,
            )


def load(given: UserInput, among: Kinds = EVERY) -> Sequence[Mapping[str, Evidence]]:
    """Read each source in `given.sites`, and return the evidence of its sites, by name."""
    if among is PUBLISHED and given.reading.codebook and given.reading.needs_a_list:
        raise InputError(
            "The `codebook` has a column of ages or a covariate, which only an estimate of its own "
            'can use. Give those columns the role "not used".'
        )
    kinds = claiming(given, among)
    check(kinds, given.reading.given)
    given = kinds[0].prepared(replace(given, from_birth=RangeEvidence in kinds))
    if not given.from_birth:
        by_source = kinds[0].load(given)
        _check_start(given.from_age, next(iter(by_source[0].values())))
        return by_source
    young, adult = ranges.young_and_adult(given)
    by_source = kinds[0].load(replace(given, ages=adult))
    return ranges.whole_cemeteries(by_source, young, given.from_age)


def _check_start(from_age: float | None, evidence: Evidence) -> None:
    """Refuse a `from_age` other than the first limit, for a site that has no ranges of age."""
    if from_age is not None and from_age != evidence.classes.limits()[0]:
        raise InputError(
            "`from_age` applies to a cemetery {with_ages}. Without that, the results start at the "
            "first class, here at {first:g}. Leave it out.",
            with_ages=Advice(
                "that is read with `age_range`", "whose codebook has a column with the role “age”"
            ),
            first=evidence.classes.limits()[0],
        )
