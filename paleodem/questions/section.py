"""The `Section` interface, through which every question reaches the console, files and report."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import TYPE_CHECKING, ClassVar, Generic, NamedTuple, TypeVar

from paleodem.core.errors import PaleodemWarning
from paleodem.core.language import Message
from paleodem.display.canvas import Canvas
from paleodem.display.table import Table, Text
from paleodem.inference.estimate import Estimate
from paleodem.inference.planning import Plan
from paleodem.questions.grounds import Question

if TYPE_CHECKING:
    from matplotlib.figure import Figure


_Answer = TypeVar("_Answer")
_USUAL_FIGURE_RANK = 100


class DriftRule(Enum):
    """What is done with a section when the intervals must allow for another population."""

    # It is answered once, from the draws as they were sampled.
    IGNORED = auto()
    # It is answered once, from the bent draws.
    ONLY = auto()
    # It is answered from both, and each table that has an `interval` gets the second one too.
    BESIDE = auto()
    # It is answered from both, and each of its tables is repeated under the drift.
    REPEATED = auto()


@dataclass(frozen=True)
class Illustration(Generic[_Answer]):
    """A figure of a section, known before anything is computed.

    Attributes
    ----------
    name, caption
        What its files are called, and a caption that could go into a paper.
    draw
        Takes a canvas, the answer, and the answer under the drift or None. It must not sample.
    rank
        Figures are shown by rank. The first of a report is on its first screen.
    is_asked_for
        Whether it is saved even if no folder is named.
    has_own_prior
        Whether it does not rest on the estimate's prior, which its caption then leaves out.
    yields_to_comparison
        Whether it leaves the report when the sites are drawn together.
    """

    name: str
    caption: Message
    draw: "Callable[[Canvas, _Answer, _Answer | None], Figure]"
    rank: int = _USUAL_FIGURE_RANK
    is_asked_for: bool = False
    has_own_prior: bool = False
    yields_to_comparison: bool = False


class TableFile(NamedTuple):
    """The CSV file of a section's first table. If it `is_asked_for`, no folder need be named."""

    stem: str
    is_asked_for: bool = False


@dataclass(frozen=True)
class Notes:
    """What a report says of a section, whatever its answer.

    Attributes
    ----------
    methods, citations
        Its sentences in the paragraph of methods, and the publications that they cite.
    assumptions, cautions
        Caveats. `assumptions` appear only in the report. `cautions` are added to the findings,
        unless a warning voids the estimate.
    inputs
        Tables of the data that it rests on.
    """

    methods: Sequence[Message] = ()
    citations: Sequence[str] = ()
    assumptions: Sequence[Message] = ()
    cautions: Sequence[Message] = ()
    inputs: Sequence[Table] = ()


class Section(ABC, Generic[_Answer]):
    """One question, put to the sites of a plan. Only `compute` and `questions` may sample.

    A question on one site at a time derives from `SiteSection`. By default a section shows nothing.

    Attributes
    ----------
    key
        The key of the JSON under which its `content` goes; empty for the level of the site itself.
    is_detail
        Whether it is answered only for `details`, for a report or for a workbook.
    needs_every_draw
        Whether its first answer must rest on all the draws, even if there are millions.
    site
        The name of its site in the plan; None if it is about all the sites together.
    """

    key: ClassVar[str] = ""
    drift: ClassVar[DriftRule] = DriftRule.IGNORED
    is_detail: ClassVar[bool] = False
    needs_every_draw: ClassVar[bool] = False
    file: ClassVar[TableFile | None] = None

    def __init__(self, plan: Plan, site: str | None = None, title: Text = "") -> None:
        self.plan, self.request, self.site, self.title = plan, plan.request, site, title
        self.problem = plan.first if site is None else plan.problems[site]

    def applies(self) -> bool:
        """Return whether the data and the settings call for this section.

        It raises an error for a setting that the section cannot obey.
        """
        return True

    def begin(self, estimate: Estimate) -> None:
        """Start the section's slow computations in the background.

        It is not called if a warning voids the estimate.
        """

    @abstractmethod
    def compute(self, estimates: Mapping[str, Estimate]) -> _Answer:
        """Return its answer, from the estimate of each site that it is about, by name."""

    def tables(self, answer: _Answer) -> list[Table]:
        """Return the tables of an answer."""
        return []

    def content(self, answer: _Answer) -> dict[str, object]:
        """Return the keys that an answer adds to the JSON. Once released, none may change."""
        return {}

    def second_content(self, answer: _Answer) -> dict[str, object]:
        """Return the JSON of the answer under the drift, which goes under the key "drift"."""
        return self.content(answer)

    def warnings(self, answer: _Answer) -> Sequence[PaleodemWarning]:
        """Return the warnings on this section's answer. They do not void the site's estimate."""
        return ()

    def questions(self, answer: _Answer, published: _Answer) -> list[Question]:
        """Return what may be concluded of an answer, with the intervals of the `published` one."""
        return []

    def figures(self) -> list[Illustration[_Answer]]:
        """Return the figures that it will have."""
        return []

    def notes(self) -> Notes:
        """Return what the report says of its method, its data and its assumptions."""
        return Notes()


class SiteSection(Section[_Answer]):
    """A question that is put to each site on its own."""

    site: str

    @abstractmethod
    def answer(self, estimate: Estimate) -> _Answer:
        """Return the answer for one site."""

    def compute(self, estimates: Mapping[str, Estimate]) -> _Answer:
        return self.answer(estimates[self.site])
