"""The input of the older methods as arrays, and the building of a successful or a failed `Fit`."""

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
    """A site and a reference in the handbook's notation, from which a method builds its `Fit`.

    `m` counts the site's skeletons by stage, less those in a stage that the reference lacks.
    `method` is the method's name, and `warnings` are those raised on reading the data.
    """

    method: str
    reference: Reference
    m: Floats
    warnings: tuple[PaleodemWarning, ...]

    @property
    def n(self) -> Floats:
        """The reference's counts, as (stage, class)."""
        return self.reference.counts

    @cached_property
    def f(self) -> Floats:
        """The reference's frequency of each stage within each age class, as (stage, class)."""
        return column_shares(self.n)

    @cached_property
    def pi(self) -> Floats:
        """The frequency of each stage at the site."""
        return shares(self.m)

    @property
    def ages(self) -> Floats:
        """The lower limits of the age classes; an `InputError` if the reference has none."""
        if self.reference.ages is None:
            raise InputError("A mortality law needs the limits of the classes. Give `ages`.")
        return self.reference.ages

    def log_likelihood(self, stage_probabilities: Floats) -> float:
        """Return the log-likelihood of the site's counts, given the probability of each stage."""
        with np.errstate(divide="ignore"):
            return float(
                self.m[self.m > 0] @ np.log(np.maximum(0, stage_probabilities[self.m > 0]))
            )

    def class_shares(self, values: ArrayLike | None, name: str) -> Floats:
        """Return the option `name` as a share for each of the reference's age classes."""
        return class_shares(values, name, self.n.shape[1])

    def unusable(self, by_columns: bool = True) -> Message | None:
        """Return why the data allow no estimate at all, or None if they allow one.

        An empty age class is an obstacle only to a method that reads the reference `by_columns`.
        """
        if not self.m.any():
            return Message("no skeleton is in a stage that the reference has seen")
        if by_columns and not self.n.sum(axis=0).all():
            return Message("an age class of the reference is empty")
        return None

    def undetermined(self) -> Message | None:
        """Return why the equations f p = pi do not determine the shares p, or None if they do."""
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
        """Return the `Fit` with shares p, and warn if a share is negative or 0.

        `details` are further fields of the `Fit`. If they include `on_boundary`, as for a mortality
        law, that value is kept and a share of 0 gives no warning.
        """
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

    def not_identified(self, reason: Message, **details: Any) -> Fit:
        """Return a `Fit` without an estimate, and warn that the method is not identified."""
        warning = FitWarning(
            "No estimate, because the method is not identified: {why}.", why=reason
        )
        return self.failed(warning, identified=False, **details)

    def not_converged(self, reason: Message | None = None, **details: Any) -> Fit:
        """Return a `Fit` without an estimate, and warn that the method did not converge."""
        why = reason or Message("it had not reached its goal after the iterations allowed")
        warning = FitWarning("No estimate, because the method did not converge: {why}.", why=why)
        return self.failed(warning, **details)

    def failed(self, *warnings: PaleodemWarning, **details: Any) -> Fit:
        """Return a `Fit` without an estimate, whose `warnings` say why."""
        return self._fit(None, warnings, {"converged": False, **details})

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


def class_shares(values: ArrayLike | None, name: str, classes: int) -> Floats:
    """Return the option `name`, a positive number for each class, rescaled to sum to 1.

    The shares are equal if `values` is None.
    """
    vector = np.ones(classes) if values is None else checks.counts(values, setting(name))
    if len(vector) != classes or vector.min() == 0:
        raise InputError(
            "{where}: give a positive number for each of the {classes} age classes.",
            where=setting(name),
            classes=classes,
        )
    return shares(vector)


SEVERAL_MAXIMA = Message("several age structures fit the observed stages equally well")


def prepare(
    method: str, site: SiteLike, reference: ReferenceLike | None, ages: ArrayLike | None
) -> Data:
    """Read a site and a reference, and return them as the `Data` of the named method.

    Skeletons in a stage that the reference lacks are set aside, with a warning.
    """
    loaded = inputs.load(site, reference, ages)
    site_counts = loaded.site.counts
    kept = known_stages(site_counts, loaded.reference.counts)
    warnings: tuple[PaleodemWarning, ...] = loaded.warnings
    if (set_aside := kept != site_counts).any():
        warning = DataWarning(
            Plural(
                "The reference has nobody in stage {labels}, so the skeletons found there"
                " were set aside: {count:g}.",
                "The reference has nobody in stages {labels}, so the skeletons found "
                "there were set aside: {count:g}.",
                int(set_aside.sum()),
                labels=", ".join(np.array(stage_labels(loaded.site, loaded.reference))[set_aside]),
                count=site_counts[set_aside].sum(),
            )
        )
        warnings += (warning,)
    return Data(method, loaded.reference, kept, warnings)
