"""The audit of a reference table: its checks, the flaws that they find, and its verdict."""

from dataclasses import dataclass
from enum import StrEnum, auto
from functools import cached_property

from legacy_methods.audit import goodman, order
from legacy_methods.audit.goodman import RC
from legacy_methods.audit.homogeneity import Homogeneity, measure
from legacy_methods.audit.order import Fall, Scale, Setback
from paleodem.core import checks
from paleodem.core.errors import DataWarning, InputError, PaleodemWarning, without_repeats
from paleodem.core.language import setting
from paleodem.data.reference import Reference, stage_names

# A column is thin below this many individuals for each stage.
THIN = 5
RISK = 0.05


class Flaw(StrEnum):
    """A flaw that an audit can find in a table. The values are those of the JSON."""

    NO_ASSOCIATION = auto()
    STAGE_ORDER = auto()
    CLASS_ORDER = auto()
    SETBACK = auto()
    THIN_CLASSES = auto()


@dataclass(frozen=True)
class Inversion:
    """A fall in the RC age score from one class to the next, where a rise is expected.

    `younger` and `older` are the classes' labels. `z` is the `fall` in standard errors.
    """

    younger: str
    older: str
    fall: float
    z: float


@dataclass(frozen=True)
class Audit:
    """The checks made on a reference table.

    `models` holds Goodman's RC(K) models, from K = 0 on. `homogeneity` is the test against a second
    table, if one was given.
    """

    reference: Reference
    models: list[RC]
    homogeneity: Homogeneity | None

    @property
    def scores(self) -> RC:
        """The RC(1) model, which gives one score to each stage and to each age class."""
        return self.models[1]

    @cached_property
    def stage_scale(self) -> Scale:
        """The scores of the stages: those of RC(1), or mean ranks if it has none."""
        labels = stage_names(self.reference)
        if self.scores.converged:
            return Scale(labels, self.scores.mu, self.scores.mu_covariance)
        return Scale.of_mean_ranks(labels, self.reference.counts)

    @cached_property
    def class_scale(self) -> Scale:
        """The scores of the age classes: those of RC(1), or mean ranks if it has none."""
        if self.scores.converged:
            return Scale(self.reference.classes, self.scores.nu, self.scores.nu_covariance)
        return Scale.of_mean_ranks(self.reference.classes, self.reference.counts.T)

    @cached_property
    def stage_falls(self) -> list[Fall]:
        """The stages whose people seem younger than those of the stage before."""
        ranks = Scale.of_mean_ranks(self.stage_scale.labels, self.reference.counts)
        return order.clearest_falls(self.stage_scale, ranks)

    @cached_property
    def class_falls(self) -> list[Fall]:
        """The classes whose people seem at earlier stages than those of the class before."""
        ranks = Scale.of_mean_ranks(self.class_scale.labels, self.reference.counts.T)
        return order.clearest_falls(self.class_scale, ranks)

    @property
    def inversions(self) -> list[Inversion]:
        """The falls in the RC(1) age score between consecutive classes, skipping empty ones."""
        falls = self.class_scale.falls if self.scores.converged else []
        return [Inversion(fall.earlier, fall.later, fall.size, fall.z) for fall in falls]

    @property
    def runs_backwards(self) -> bool:
        """Whether later stages go with younger classes, as in a table that is upside down."""
        return order.runs_backwards(self.reference.counts)

    @cached_property
    def setback(self) -> Setback | None:
        """The clearest case of a stage that fewer have reached at an older age, if there is one."""
        return order.worst_setback(self.reference.counts, RISK)

    @property
    def thin_classes(self) -> list[str]:
        """The labels of the age classes with too few individuals for the number of stages."""
        counts = self.reference.counts
        totals = zip(self.reference.classes, counts.sum(axis=0), strict=True)
        return [label for label, total in totals if total < THIN * len(counts)]

    @cached_property
    def flaws(self) -> list[Flaw]:
        """The table's flaws, the gravest first, less those that follow from a graver one."""
        thin = [Flaw.THIN_CLASSES] if self.thin_classes else []
        if not self.models[0].p_value < RISK:
            return [Flaw.NO_ASSOCIATION, *thin]
        if self.runs_backwards:
            return [Flaw.STAGE_ORDER, *thin]
        by_flaw = {Flaw.STAGE_ORDER: self.stage_falls, Flaw.CLASS_ORDER: self.class_falls}
        disorders = [
            flaw for flaw, falls in by_flaw.items() if any(fall.is_clear for fall in falls)
        ]
        if self.setback and not disorders:
            disorders.append(Flaw.SETBACK)
        return disorders + thin

    @property
    def warnings(self) -> list[PaleodemWarning]:
        """The warnings about the data of the RC models and of the homogeneity test, once each.

        That a model has no finite scores is not among them: empty corners cause it, and the better
        an indicator, the emptier its corners. What is doubtful in a table is in its `flaws`.
        """
        parts: list[RC | Homogeneity] = [*self.models]
        if self.homogeneity:
            parts.append(self.homogeneity)
        given = (warning for part in parts for warning in part.warnings)
        return list(without_repeats(one for one in given if isinstance(one, DataWarning)))


def audit(reference: Reference, dimensions: object | None, other: Reference | None) -> Audit:
    """Return the audit of a reference: its RC(K) models, and its homogeneity with `other`.

    K runs from 0 to `dimensions`: by default 3, or as far as the table allows.
    """
    most_dimensions = goodman.most_dimensions(reference)
    if most_dimensions < 1:
        raise InputError("`reference` needs individuals in two stages and two classes at least.")
    last_dimension = (
        min(3, most_dimensions)
        if dimensions is None
        else checks.whole_number(dimensions, setting("dimensions"), 1, most_dimensions)
    )
    homogeneity = None if other is None else measure(reference, other)
    return Audit(
        reference, [goodman.fit(reference, size) for size in range(last_dimension + 1)], homogeneity
    )
