"""What was read from a file: which column served for what, and what became of each row."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from paleodem.errors import DataWarning
from paleodem.language import Message, joined

COUNTS, INDIVIDUALS, VECTORS = "counts", "individuals", "vectors"

_CONTENTS = {
    COUNTS: Message("a table of counts"),
    INDIVIDUALS: Message("a list of individuals"),
    VECTORS: Message("one vector a row"),
    "table": Message("a table, as the R program asks"),
}
_ROLES = {
    "id": Message("identifier"),
    "score": Message("score"),
    "age": Message("age"),
    "count": Message("counts"),
    "group": Message("group"),
    "side": Message("side"),
    "select": Message("selection"),
    "date": Message("dates"),
    "site": Message("site"),
}
_CAUSES = {
    "note": Message("notes or repeated headings"),
    "summary": Message("totals or means"),
    "not_selected": Message("not selected"),
    "merged": Message("merged with the row above"),
    "other_side": Message("the other side"),
    "no_score": Message("no score"),
    "no_age": Message("no age"),
    "too_young": Message("younger than the first class"),
    "age_spans_classes": Message("age spans several classes"),
    "impossible": Message("impossible dates"),
}


@dataclass(frozen=True)
class Account:
    """`rows_read` are those under the headings: `rows_used`, plus those `left_out`.

    `applied` names the options that the file had a use for, and `choices` says how.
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
    choices: tuple[Message, ...] = ()
    applied: frozenset[str] = frozenset()

    def sentences(self, subject: Message) -> Message:
        source = Message('"{name}"', name=self.file) if self.file else Message("a DataFrame")
        if self.sheet is not None:
            source = Message('{file}, sheet "{name}"', file=source, name=self.sheet)
        parts = [
            Message(
                "{subject}: {source} was read as {content}.",
                subject=subject,
                source=source,
                content=_CONTENTS[self.content],
            )
        ]
        if self.other_sheets:
            parts.append(Message("Sheets not used: {names}.", names=", ".join(self.other_sheets)))
        if self.columns:
            parts.append(Message("Columns used: {roles}.", roles=self._roles()))
        return joined([*parts, *self.choices, self._rows()], " ")

    def _roles(self) -> Message:
        roles = [
            Message("{names} ({role})", names=", ".join(self.columns[role]), role=title)
            for role, title in _ROLES.items()
            if role in self.columns
        ]
        return joined(roles, ", ")

    def _rows(self) -> Message:
        if not self.left_out:
            return Message("Rows: {read} read, all used.", read=self.rows_read)
        causes = [
            Message("{cause}: {count}", cause=title, count=self.left_out[cause])
            for cause, title in _CAUSES.items()
            if cause in self.left_out
        ]
        return Message(
            "Rows: {read} read = {used} used + {left} left out ({causes}).",
            read=self.rows_read,
            used=self.rows_used,
            left=sum(self.left_out.values()),
            causes=joined(causes, ", "),
        )

    def description(self) -> dict[str, object]:
        """Under the keys of the JSON output."""
        return {
            "file": self.file,
            "sheet": self.sheet,
            "content": self.content,
            "columns": dict(self.columns),
            "rows_read": self.rows_read,
            "rows_used": self.rows_used,
            "rows_left_out": dict(self.left_out),
        }
