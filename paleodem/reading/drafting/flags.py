"""The flags that are short ways to write the entries of values: `missing` and `merge_values`."""

from paleodem.core import checks
from paleodem.core.errors import InputError
from paleodem.core.language import Message, setting
from paleodem.data.account import Notes
from paleodem.reading.files.sheet import Sheet
from paleodem.reading.options import Condition, ReadOptions, entry, spelling


class ValueFlags:
    """What `missing` and `merge_values` say of the values of one table, column by column."""

    def __init__(self, sheet: Sheet, options: ReadOptions, notes: Notes) -> None:
        self._sheet, self._options = sheet, options
        self._own_codes: dict[int, set[str]] = {}
        self._merged: dict[int, dict[str, str]] = {}
        for heading, codes in options.codes_by_column.items():
            if heading and (index := sheet.find(heading)) is not None:
                notes.applied.add(entry("missing", heading))
                self._own_codes.setdefault(index, set()).update(map(spelling, codes))
        for merge in options.merge_values or ():
            if "merge_values" not in options.optional or sheet.find(merge.heading) is not None:
                self._add_merge(merge)
                notes.applied.add("merge_values")
                notes.choices.append(Message("Counted as one: {text}.", text=str(merge)))
        if options.missing:
            notes.applied.add("missing")
            listed = ", ".join(options.missing)
            notes.choices.append(Message("Missing codes: {codes}.", codes=listed))

    def _add_merge(self, merge: Condition) -> None:
        index, (text,) = self._sheet.index_of(merge.heading, setting("merge_values")), merge.values
        values = [value.strip() for value in text.split("|" if "|" in text else "+")]
        if len(values) < 2:
            raise InputError("`merge_values`: name two values or more, as in sex=F+F?.")
        present = {spelling(cell): cell for cell in reversed(self._sheet.tally(index))}
        if "merge_values" not in self._options.optional:
            for value in values:
                if spelling(value) not in present:
                    checks.choice(value, setting("merge_values"), list(present.values())[:30])
        first = present.get(spelling(values[0]), values[0])
        self._merged.setdefault(index, {}).update(dict.fromkeys(map(spelling, values), first))

    def is_own_code(self, index: int, cell: str) -> bool:
        """Return whether `missing` gives a value as a code for this very column."""
        return index in self._own_codes and spelling(cell) in self._own_codes[index]

    def is_code(self, index: int, cell: str) -> bool:
        """Return whether `missing` gives a value as a code, for this column or for any.

        The second kind holds only where the step that drafts the column finds it plausible.
        """
        return self.is_own_code(index, cell) or self._options.is_code(cell)

    def merged(self, index: int, cell: str) -> str:
        """Return the value that a cell counts as: the first of those merged with it, or itself."""
        return self._merged[index].get(spelling(cell), cell) if index in self._merged else cell
