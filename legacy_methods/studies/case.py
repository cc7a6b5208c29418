"""One situation in which a study tries the methods: `Case`."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

from legacy_methods.contenders.base import Block
from paleodem.core.arrays import Floats
from paleodem.display.table import Text

# Draws a block of replicates, given their number, a generator, and the splits if there are any.
Scenario: TypeAlias = Callable[..., Block]


@dataclass(frozen=True)
class Case:
    """A size of site and a true age structure, with the `scenario` that draws such sites.

    `name` is its key in the results, and `title` what is shown.
    """

    name: str
    title: Text
    size: int
    truth: Floats
    scenario: Scenario
