"""One site's estimates under several priors and reductions, and how far they lie apart."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from paleodem.core.arrays import Floats
from paleodem.core.errors import PaleodemWarning
from paleodem.core.language import Message
from paleodem.display.table import Column, Displayed, Table, numeric
from paleodem.inference.estimate import Estimate
from paleodem.inference.planning import Variant
from paleodem.questions.fit.checks import own_warnings

# A mean that shifts by this many posterior SDs is said to move.
_NOTABLE_SHIFT = 0.5
_SIDES = Message("above"), Message("below"), Message("compatible"), Message("depends")


class Reruns(Displayed):
    """The `estimates` of one site under several `variants` of its settings, the original first."""

    def __init__(self, variants: Sequence[Variant], estimates: Sequence[Estimate]) -> None:
        self.variants, self.estimates = tuple(variants), tuple(estimates)

    @property
    def shift(self) -> Floats:
        """The largest change of each class's mean over the reruns, in original posterior SDs."""
        original = self.estimates[0].shares
        changes = np.abs([estimate.shares.mean - original.mean for estimate in self.estimates])
        return np.asarray(changes.max(axis=0) / np.maximum(original.sd, 1e-12))

    @property
    def moves(self) -> NDArray[np.bool_]:
        """Whether each class's mean shifts by half a posterior SD or more in some rerun."""
        return self.shift >= _NOTABLE_SHIFT

    @property
    def against_standard(self) -> tuple[str, ...] | None:
        """The side of the pre-industrial standard on which each class's 90% intervals lie.

        That is "above", "below", "compatible", or "depends" if the reruns disagree. It is None if
        no standard applies.
        """
        if (standard := self.variants[0].problem.standard) is None:
            return None
        low, high = np.swapaxes([estimate.shares.interval for estimate in self.estimates], 0, 1)
        sides = np.select(
            [low > standard.mean, high < standard.mean], ["above", "below"], "compatible"
        )
        return tuple(str(side[0]) if len(set(side)) == 1 else "depends" for side in sides.T)

    @property
    def warnings(self) -> tuple[PaleodemWarning, ...]:
        """The warnings of the reruns that the original did not give, each once."""
        seen = {warning.message.template for warning in own_warnings(self.estimates[0])}
        warnings = []
        for variant, estimate in zip(self.variants, self.estimates, strict=True):
            for warning in own_warnings(estimate):
                if warning.message.template not in seen:
                    seen.add(warning.message.template)
                    text = Message(
                        "Sensitivity, {run}: {text}", run=variant.title, text=warning.message
                    )
                    warnings.append(type(warning)(text))
        return tuple(warnings)

    def tables(self) -> list[Table]:
        columns = [Column(Message("class"), self.estimates[0].problem.classes.labels)]
        for variant, estimate in zip(self.variants, self.estimates, strict=True):
            columns.append(numeric(variant.title, estimate.shares.mean, ".3f"))
        verdicts = [Message("moves") if moves else Message("stable") for moves in self.moves]
        columns += [
            numeric(Message("shift in SDs"), self.shift, ".2f"),
            Column(Message("estimate"), verdicts),
        ]
        if sides := self.against_standard:
            wording = {word.template: word for word in _SIDES}
            words = [wording[side] for side in sides]
            columns.append(Column(Message("against the standard"), words))
        title = Message("Sensitivity: posterior means by prior and reduction r")
        return [Table(title, columns, name=Message("Sensitivity"), rank=60)]
