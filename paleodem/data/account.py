"""What was read from a file: which column served for what, and what became of each row."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from paleodem.core.errors import DataWarning
from paleodem.core.language import Message
from paleodem.data.codebook import Codebook

COUNTS, INDIVIDUALS, VECTORS = "counts", "individuals", "vectors"
SUMMARY, TRANSITIONS = "summary", "transitions"


@dataclass(frozen=True)
class Account:
    """The record of how a file was read: what each column served for, and which rows were used.

    `content` is the kind of table, and `columns` gives the headings used, by role. `rows_read`
    counts the rows under the headings: `rows_used`, plus those `left_out`, by cause. `applied`
    names the options that the file had a use for, and `choices` says how. `selection` has the
    conditions that the rows used had to meet, and `codebook` what everything was taken to mean.
    """

    file: str | None
    sheet: str | None
    content: str
    columns: Mapping[str, Sequence[str]]
    rows_read: int
    rows_used: int
    left_out: Mapping[str, int]
    headings: Sequence[str] = ()
    other_sheets: Sequence[str] = ()
    warnings: tuple[DataWarning, ...] = ()
    code_page: str | None = None
    choices: tuple[Message, ...] = ()
    selection: tuple[Message, ...] = ()
    applied: frozenset[str] = frozenset()
    lines_left_out: Mapping[str, Sequence[int]] = field(default_factory=dict)
    codebook: Codebook | None = None


@dataclass
class Notes:
    """What is gathered for a file's `Account` while its codebook is drafted.

    `roles` gives the column indices of each role. The other fields are those of `Account`.
    """

    roles: dict[str, list[int]] = field(default_factory=dict)
    choices: list[Message] = field(default_factory=list)
    warnings: list[DataWarning] = field(default_factory=list)
    selection: list[Message] = field(default_factory=list)
    applied: set[str] = field(default_factory=set)
