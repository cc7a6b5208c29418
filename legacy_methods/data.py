"""The inputs in the form that the formulas use, and the wording of each way to fail."""

from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from legacy_methods.result import ROUNDING, Fit
from legacy_methods.solvers.tables import column_shares, known_stages, rank, shares
from paleodem.core import checks
from paleodem.core.arrays import Floats, frozen
from paleodem.core.errors import DataWarning, FitWarning, InputError, PaleodemWarning, emit
from paleodem.core.language import Message, Plural, setting
from paleodem.data.reference import Reference
from paleodem.data.site import stage_labels
from paleodem.reading import inputs
from paleodem.reading.inputs import ReferenceLike, SiteLike


@dataclass(frozen=True)
class Data:
    """m, n and f of the handbook. Skeletons in a stage that the reference lacks are left out."""

    method: str
    reference: Reference
    m: Floats
    warnings: tuple[PaleodemWarning, ...]

    @property
    def n(self) -> Floats:
        return self.reference.counts

    @cached_property
    def f(self) -> Floats:
        """The frequency of each stage, given the age class."""
        return column_shares(self.n)

    @cached_property
    def pi(self) -> Floats:
        """The frequency of each stage at the site."""
        return shares(self.m)

    @property
    def ages(self) -> Floats:
        if self.reference.ages is None:
            raise InputError("A mortality law needs the limits of the classes. Give `ages`.")
        return self.reference.ages

    def log_likelihood(self, stages: Floats) -> float:
        with np.errstate(divide="ignore"):
            return float(self.m[self.m > 0] @ np.log(np.maximum(0, stages[self.m > 0])))

    def class_shares(self, values: ArrayLike | None, name: str) -> Floats:
        """A positive number for each class, rescaled to sum to 1; equal by default."""
        classes = self.n.shape[1]
        vector = np.ones(classes) if values is None else checks.counts(values, setting(name))
        if len(vector) != classes or vector.min() == 0:
            raise InputError(
                "{where}: give a positive number for each of the {classes} age classes.",
                where=setting(name),
                classes=classes,
            )
        return shares(vector)

    def unusable(self, by_columns: bool = True) -> Message | None:
        """Why no method that reads the reference by rows, or by columns, can work."""
        if not self.m.any():
            return Message("no skeleton is in a stage that the reference has seen")
        if by_columns and not self.n.sum(axis=0).all():
            return Message("an age class of the reference is empty")
        return None

    def undetermined(self) -> Message | None:
        """Why f p = pi does not determine p."""
        stages, classes = np.count_nonzero(self.n.sum(axis=1)), self.n.shape[1]
        if reason := self.unusable():
            return reason
        if classes > stages:
            return Message(
                "there are more age classes ({classes}) than stages ({stages}). Merge classes "
                "with `ages`",
                classes=classes,
                stages=stages,
            )
        if rank(self.f) < classes:
            return Message("the reference table is singular: some classes cannot be told apart")
        return None

    def answer(self, p: Floats, *warnings: PaleodemWarning, **details: Any) -> Fit:
        """A law passes `on_boundary` itself; otherwise a share of 0 is the boundary."""
        if p.min() < -ROUNDING:
            warning = FitWarning(
                "The shares run from {low:.3g} to {high:.3g}, outside [0, 1]: they are not "
                "probabilities.",
                low=p.min(),
                high=p.max(),
            )
            warnings += (warning,)
        elif "on_boundary" not in details and p.min() <= ROUNDING:
            warning = FitWarning(
                Plural(
                    "The estimate lies on the boundary: it says that nobody died in class "
                    "{labels}.",
                    "The estimate lies on the boundary: it says that nobody died in classes "
                    "{labels}.",
                    int((p <= ROUNDING).sum()),
                    labels=", ".join(compress(self.reference.classes, p <= ROUNDING)),
                )
            )
            warnings, details["on_boundary"] = (*warnings, warning), True
        return self._fit(p, warnings, details)

    def not_identified(self, reason: Message) -> Fit:
        warning = FitWarning(
            "No estimate, because the method is not identified: {why}.", why=reason
        )
        return self._fit(None, (warning,), {"identified": False, "converged": False})

    def not_converged(self, reason: Message | None = None, **details: Any) -> Fit:
        why = reason or Message("it had not reached its goal after the iterations allowed")
        warning = FitWarning("No estimate, because the method did not converge: {why}.", why=why)
        return self._fit(None, (warning,), {"converged": False, **details})

    def _fit(
        self, p: Floats | None, warnings: tuple[PaleodemWarning, ...], details: dict[str, Any]
    ) -> Fit:
        classes = self.reference.classes
        probabilities = frozen(np.full(len(classes), np.nan) if p is None else p)
        fit = Fit(
            self.method, classes, probabilities, warnings=(*self.warnings, *warnings), **details
        )
        emit(fit.warnings)
        return fit


SEVERAL_MAXIMA = Message("several age structures fit the observed stages equally well")


def prepare(
    method: str, site: SiteLike, reference: ReferenceLike | None, ages: ArrayLike | None
) -> Data:
    loaded = inputs.load(site, reference, ages)
    given = loaded.site.counts
    kept = known_stages(given, loaded.reference.counts)
    warnings: tuple[PaleodemWarning, ...] = loaded.warnings
    if (lost := kept != given).any():
        warning = DataWarning(
            Plural(
                "The reference has nobody in stage {labels}, so the skeletons found there"
                " were set aside: {count:g}.",
                "The reference has nobody in stages {labels}, so the skeletons found "
                "there were set aside: {count:g}.",
                int(lost.sum()),
                labels=", ".join(np.array(stage_labels(loaded.site, loaded.reference))[lost]),
                count=given[lost].sum(),
            )
        )
        warnings += (warning,)
    return Data(method, loaded.reference, kept, warnings)
