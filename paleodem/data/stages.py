"""Find a score or a label among the stages of a reference."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from paleodem.core import checks, labels
from paleodem.core.arrays import Floats
from paleodem.core.errors import InputError
from paleodem.core.language import Advice, Message, joined
from paleodem.data.reference import Reference, stage_names

# No indicator has so many stages: ranges that reach this are of summed coefficients.
_MOST_STAGES = 20


class Stages:
    """The named stages of an indicator, among which written scores and labels are looked up.

    `made_of_scores` says that the names were given as groups of the raw scores to be read, so that
    a number is not suspected of being a stage's number. `aliases` maps other labels to the names of
    stages.
    """

    def __init__(
        self,
        names: Sequence[str],
        made_of_scores: bool = False,
        aliases: Mapping[str, str] | None = None,
    ) -> None:
        self.names, self._made_of_scores = tuple(names), made_of_scores
        self.aliases = aliases or {}
        self._places: dict[str, int] = {}
        self._ranges: list[tuple[float, float, int]] = []
        for place, name in enumerate(names):
            for part in labels.parts(name):
                self._places.setdefault(labels.key(part), place)
                if ends := labels.bounds(part):
                    self._ranges.append((*ends, place))
        # A whole label wins over a part of another.
        self._places |= {labels.key(name): place for place, name in enumerate(names)}
        self._places |= {labels.key(key): names.index(name) for key, name in self.aliases.items()}
        self.has_range_labels = bool(self._ranges)
        self.reference: Reference | None = None
        self._found: dict[str, tuple[int, ...]] = {}
        self._factor = 1

    @classmethod
    def of(cls, reference: Reference) -> "Stages":
        """Return a reference's stages. Without labels, they answer to 1, 2, 3 and to A, B, C."""
        count = len(reference.counts)
        stages = cls(stage_names(reference))
        stages.reference = reference
        if reference.stages is None and count < 9:
            stages._places |= {chr(ord("a") + place): place for place in range(count)}
        return stages

    def by_rank(self) -> "Stages":
        """Return a copy of these stages in which the score "3" means the third stage.

        It would otherwise mean the stage whose label is a range that holds 3, such as "0-4".
        """
        order = labels.natural_order(self.names) or range(len(self.names))
        ranked = Stages(self.names)
        ranked.reference = self.reference
        if ranked._ranges:
            ranked._places |= {str(rank): place for rank, place in enumerate(order, 1)}
            ranked._ranges = []
        return ranked

    def for_means(self) -> "Stages":
        """Return a copy of these stages that multiplies a numeric score by 10 to look it up.

        The scores are then mean coefficients of suture closure, from 0 to 4, while the stages'
        labels run from 0 to 40.
        """
        scaled = Stages(self.names)
        scaled.reference, scaled._factor = self.reference, 10
        return scaled

    @property
    def gather_coefficients(self) -> bool:
        """Whether every stage is a range of summed coefficients, as Lisbon's are, from 0 to 40."""
        all_ranges = {place for _, _, place in self._ranges} == set(range(len(self.names)))
        return all_ranges and max(_finite_end(*ends) for *ends, _ in self._ranges) >= _MOST_STAGES

    @property
    def numbers_are_ambiguous(self) -> bool:
        """Whether a 3 could as well be the third stage as a raw score in one of the ranges."""
        if not self._ranges or self._made_of_scores:
            return False
        top = max(_finite_end(*ends) for *ends, _ in self._ranges)
        return min(self._ranges)[0] == 0 or top > 2 * len(self.names)

    def named(self, label: str) -> int | None:
        """Return the index of the one stage that a table's label names, or None."""
        by_part = (self._places.get(labels.key(part)) for part in labels.parts(label))
        places = [place for place in by_part if place is not None]
        # "B (5-7)" is not "B (5-13)".
        other_range = self.has_range_labels and any(
            labels.bounds(part) and labels.key(part) not in self._places
            for part in labels.parts(label)
        )
        return places[0] if len(set(places)) == 1 and not other_range else None

    def find(self, score: str) -> tuple[int, ...]:
        """Return the indices of a score's stages: one, several if in between, none if unknown."""
        if score not in self._found:
            self._found[score] = self._single(score) or self._between(score)
        return self._found[score]

    def _single(self, score: str) -> tuple[int, ...]:
        """Return the stage of a score read as one label or one number; empty if it is neither.

        Unlike a label in a table, a score may hold no remark: all of it must be understood.
        """
        if (place := self._places.get(labels.key(score))) is not None:
            return (place,)
        if parts := set(labels.parts(score)) - {score}:
            by_part = {self._single(part) for part in parts}
            return by_part.pop() if len(by_part) == 1 else ()
        number = labels.value(score)
        # An X among coefficients is no 10.
        if number is None or (self.gather_coefficients and not re.search(r"\d", score)):
            return ()
        return self._holding(round(number * self._factor, 6))

    def _holding(self, number: float) -> tuple[int, ...]:
        """Return the stage whose range holds a number, or the two on either side of a half."""
        if self.gather_coefficients and (2 * number) % 1 and not self._ranges_touch():
            number = float(round(number))
        inside = [(low, high, place) for low, high, place in self._ranges if low <= number <= high]
        # Where ranges touch (0-5, 5-10), the limit belongs to the one that starts there.
        if inside and ((2 * number).is_integer() or self._ranges_touch()):
            return (max(inside)[2],)
        if (number + 0.5).is_integer():
            sides = [self._single(f"{(number + h) / self._factor:g}") for h in (-0.5, 0.5)]
            return tuple(sorted({side[0] for side in sides})) if all(sides) else ()
        return ()

    def _ranges_touch(self) -> bool:
        """Return whether the ranges form a continuous scale: they share ends, or have fractions."""
        ends = {high for _, high, _ in self._ranges}
        return any(
            low in ends or low % 1 or _finite_end(low, high) % 1
            for low, high, _ in self._ranges
            if low < high
        )

    def _between(self, score: str) -> tuple[int, ...]:
        """Return the stages of a score that hesitates, such as "2/3", "2 or 3" or "2-4"."""
        text = labels.folded(score)
        options = [self._single(part) for part in re.split(r"/| ou | or ", text)]
        if len(options) > 1:
            return tuple(sorted({places[0] for places in options})) if all(options) else ()
        ends = [self._single(part) for part in re.split("-| a | to ", text)]
        if len(ends) != 2 or not all(ends) or ends[0] > ends[1]:
            return ()
        # A range of coefficients that straddles two stages comes from another grouping.
        straddles = re.search(r"\d", text) and self._ranges and ends[0] != ends[1]
        return () if straddles else tuple(range(ends[0][0], ends[1][0] + 1))

    def share(self, score: str, where: Message) -> Floats:
        """Return a score's part in each stage, equal among its stages; refuse an unknown score."""
        places = self.find(score)
        if not places:
            raise InputError(self.refusal(score, where))
        return np.bincount(places, minlength=len(self.names)) / len(places)

    def in_full(self) -> list[str]:
        """Return the name of each stage, followed by its first alias if it has one."""
        first = {name: alias for alias, name in reversed(list(self.aliases.items()))}
        return [f"{name} = {first[name]}" if name in first else name for name in self.names]

    def refusal(self, score: str, where: Message) -> Message:
        """Return the message which says that a score is none of these stages."""
        refusal = Message(
            '{where}: "{score}" is none of the stages ({stages}). {advice}',
            advice=Advice(
                "Correct it, list it in `missing` if it means no score, or use the reference of "
                "the same indicator.",
                "Correct it, say what it means in the codebook (“missing” if it is no score), or "
                "use the reference of the same indicator.",
            ),
            where=where,
            score=checks.shown(score),
            stages=checks.shown(", ".join(self.in_full())),
        ).hinting_at("reference")
        if self.has_range_labels and not self._ranges:
            hint = Advice(
                "If the scores are raw coefficients, say so with `score_kind`.",
                "If the scores are raw coefficients, give their column the scale “coefficient” in "
                "the codebook.",
            )
            return joined([refusal, hint], " ")
        return refusal


def _finite_end(low: float, high: float) -> float:
    return low if high == np.inf else high
