"""Read the columns of covariates: features, such as a lesion, that may affect the age at death.

A blank cell means "not observable", never "absent".
"""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from paleodem.core import checks, labels
from paleodem.core.errors import InputError, Remedy
from paleodem.core.language import Message, joined, setting
from paleodem.data.covariates import ACQUIRED, CATEGORIES, NUMBER, SEX, YES_OR_NO, Covariate
from paleodem.reading.lists.individuals import Individuals
from paleodem.reading.lists.roster import Roster
from paleodem.reading.options import column_and_code, spelling
from paleodem.reading.words import answers, cells, covariate_words, sexes

_MOST_COLUMNS = _MOST_CATEGORIES = 8
# So few whole numbers may be codes, of periods say. Categories assume less of them.
_MOST_CODES = 6
_AS_A_NUMBER = ("number", "nombre")
_USUAL_CODES = ("9", "99", "999", "9999", "-1", "-9", "-99", "-999")
TAKEN_ROLES = ("score", "age", "group", "id", "count", "side")


def _asked(roster: Roster) -> dict[int, list[str]]:
    """Return, by the index of each column of `covariates`, the words typed after its "=".

    A column may be named more than once.
    """
    sheet, choices = roster.sheet, dict[int, list[str]]()
    for given in roster.options.covariates or ():
        heading, choice = column_and_code(given)
        is_one_column = sheet.find(given) is not None or (
            covariate_words.timing_named(choice) and sheet.find(heading) is not None
        )
        for text in [given] if is_one_column else re.split(" *[,;] *", given):
            name, choice = column_and_code(text) if sheet.find(text) is None else ("", text)
            of_column = choices.setdefault(sheet.index_of(name or text, setting("covariates")), [])
            if name:
                of_column.append(choice)
    return choices


def claim_columns(roster: Roster) -> None:
    """Reserve the columns that `covariates` names, so that they take no other role."""
    if roster.options.covariates:
        roster.roles["covariate"] = list(_asked(roster))
        checks.items(roster.roles["covariate"], setting("covariates"), _MOST_COLUMNS)
        roster.apply("covariates")


def read(people: Individuals) -> list[Covariate]:
    """Return each column that `covariates` names, with its value for every individual."""
    return [_Column(people, *asked).covariate() for asked in _asked(people.roster).items()]


class _Column:
    """The reader of one covariate's column, which finds its kind, its levels and its timing."""

    def __init__(self, people: Individuals, index: int, choices: Sequence[str]) -> None:
        self._roster, self._index = people.roster, index
        roster, self._rows, self._weights = people.roster, people.places(index), people.weights()
        self._name, self._remarks = roster.sheet.names[index], list[Message]()
        self._where = Message('{where}, column "{name}"', where=roster.sheet.where, name=self._name)
        self._cells = [roster.value(row, index) for row in self._rows]
        if any(index in roster.roles.get(role, ()) for role in TAKEN_ROLES):
            raise InputError(
                "{where}: it already serves for the ages, the groups or the identifiers, so it "
                "cannot be among the `covariates` too. Leave it out of one or the other.",
                where=self._where,
            )
        self._choice, self._given_timing = self._choice_and_timing(choices)
        self._timing = self._given_timing or covariate_words.timing_of_heading(self._name)

    def _choice_and_timing(self, choices: Sequence[str]) -> tuple[str, str | None]:
        """Return the baseline (or "number") and the timing, among the words typed for the column.

        A word that is also one of the column's values is a baseline: a category may be called
        "fixed".
        """
        spellings, choice, timings = set(map(spelling, self._cells)), "", set()
        for word in choices:
            if (timing := covariate_words.timing_named(word)) and spelling(word) not in spellings:
                timings.add(timing)
            else:
                choice = word
        if len(timings) > 1:
            raise InputError(
                "{where}: `covariates` gives it both as fixed and as acquired. Keep only one.",
                where=self._where,
            )
        return choice, next(iter(timings), None)

    def covariate(self) -> Covariate:
        return replace(self._read(), timing=self._timing)

    def _account_of_timing(self) -> Message:
        """Return the sentences that say whether the feature is taken as fixed or as acquired."""
        name = self._name
        if self._timing is None:
            return Message(
                "Its heading does not tell whether it was fixed before adulthood or acquired with "
                "age: to say so, write {name}=fixed or {name}=acquired.",
                name=name,
            )
        if self._timing == ACQUIRED:
            taken = Message("It is taken as acquired with age, so it has no hazard ratio.")
            otherwise = Message("If its heading misleads, write {name}=fixed.", name=name)
        else:
            taken = Message("It is taken as fixed before adulthood.")
            otherwise = Message("If its heading misleads, write {name}=acquired.", name=name)
        return taken if self._given_timing else joined([taken, otherwise], " ")

    def _read(self) -> Covariate:
        """Return the column as sexes, yes or no, numbers or categories: the first that fits."""
        options, tally = self._roster.options, Counter(self._cells)
        keys = {cell: spelling(cells.certain(cell)) for cell in tally if not options.is_code(cell)}
        every = set(keys.values())
        keys = {c: key for c, key in keys.items() if not answers.is_not_observed(key, every)}
        said = answers.meanings(set(keys.values()))
        keys = {c: key for c, key in keys.items() if key in said or not cells.is_missing(c)}
        self._query_codes(set(keys.values()))
        if doubtful := [cell for cell in keys if cells.certain(cell) != cell]:
            self._remarks.append(Message("Taken as certain: {values}.", values=_listed(doubtful)))
        if sexes.is_heading(self._name) and len(sexed := _sexes(keys)) > 1:
            return self._categories(sexed, SEX)
        if said.keys() == set(keys.values()) and any(said.values()):
            return self._categories({cell: str(said[k]) for cell, k in keys.items()}, YES_OR_NO)
        if self._is_a_number(keys):
            return self._numbers(keys)
        return self._categories(keys, CATEGORIES)

    def _say(self, text: Message) -> None:
        """Add to the file's account how this column was read, with its remarks and its timing."""
        text = joined([text, *self._remarks, self._account_of_timing()], " ")
        self._roster.choices.append(Message('Column "{name}". {text}', name=self._name, text=text))

    def _query_codes(self, keys: set[str]) -> None:
        """Refuse a value that looks like a missing code: 9 among 0 and 1, or 999 among statures."""
        numbers = {key: float(key) for key in keys if _is_plain_number(key)}
        for code in (one for one in _USUAL_CODES if one in keys and not self._choice):
            others = [value for key, value in numbers.items() if key != code]
            gap = min((abs(value - float(code)) for value in others), default=np.inf)
            if gap > 1.5 * max(1, np.ptp(others or [0])):
                label = Message("{code} means not observable", code=code)
                raise InputError(
                    "{where}: {code} lies far from the other values. If it means that nothing "
                    "could be observed, give {name}={code} as `missing`. If it is a true value, "
                    'write {name}=number, or the baseline after the "=", in `covariates`.',
                    where=self._where,
                    code=code,
                    name=self._name,
                ).offering(Remedy.missing(label, code, self._name))

    def _is_a_number(self, keys: Mapping[str, str]) -> bool:
        if self._choice:
            return labels.folded(self._choice) in _AS_A_NUMBER
        numbers = {key for cell, key in keys.items() if cells.is_number(cells.certain(cell))}
        measured = len(numbers) > 2 and not all(key.lstrip("-").isdecimal() for key in numbers)
        return len(numbers) > _MOST_CODES or measured

    def _numbers(self, keys: Mapping[str, str]) -> Covariate:
        sheet, places = self._roster.sheet, dict(zip(self._cells, self._rows, strict=True))
        numbers = {
            cell: sheet.numbers.value(cells.certain(cell), sheet.at(places[cell], self._index))
            for cell in keys
        }
        self._check_variety(list(map("{:g}".format, set(numbers.values()))))
        values = np.array([numbers.get(cell, np.nan) for cell in self._cells])
        self._say(
            Message(
                "A number, from {least:g} to {most:g}; not observable: {blank:g}.",
                least=np.nanmin(values),
                most=np.nanmax(values),
                blank=self._weights @ np.isnan(values),
            )
        )
        return Covariate(self._name, NUMBER, values)

    def _check_variety(self, levels: Sequence[str]) -> None:
        if len(levels) < 2:
            raise InputError(
                "{where}: there is nothing to compare, as its only value is: {values}. A blank "
                'means "not observable", so write "no" where the feature is absent. Otherwise '
                "leave it out of `covariates`.",
                where=self._where,
                values=_listed(levels) or Message("none"),
            )

    def _categories(self, keys: Mapping[str, str], kind: str) -> Covariate:
        """Return the column as categories, baseline first, given the category's key for each cell.

        A category is called as it is most often written.
        """
        tally, names = Counter(self._cells), dict[str, str]()
        for cell in sorted(keys, key=lambda cell: -tally[cell]):
            names.setdefault(keys[cell], str(cells.certain(cell)))
        self._check_variety(list(names.values()))
        if len(names) > _MOST_CATEGORIES:
            raise InputError(
                "{where}: it has {count} different values ({values}), and at most {limit} can be "
                "compared. Merge some, or leave it out of `covariates`.",
                where=self._where,
                count=len(names),
                values=checks.first_of(list(names.values()), 4),
                limit=_MOST_CATEGORIES,
            )
        each = np.array([keys.get(cell, "") for cell in self._cells])
        sizes = {key: float(self._weights @ (each == key)) for key in sorted(names)}
        if kind == YES_OR_NO:
            grades: tuple[str, ...] = (names[str(False)], names[str(True)])
        else:
            grades = covariate_words.in_order_of_grade(list(names.values()))
        if grades and (kind == YES_OR_NO or self._timing == ACQUIRED):
            order = sorted(names, key=lambda key: grades.index(names[key]))
            usual_baseline = order[0]
        else:
            order, usual_baseline = list(sizes), max(sizes, key=sizes.__getitem__)
        baseline = self._chosen_baseline(keys, names) if self._choice else usual_baseline
        order = [baseline, *(key for key in order if key != baseline)]
        if len(order) > 2 and all(map(_is_plain_number, order)):
            hint = Message("To take it as a number, write {name}=number.", name=self._name)
            self._remarks.append(hint)
        counted = [Message("{name} ({count:g})", name=names[k], count=sizes[k]) for k in order]
        self._say(
            Message(
                "Categories: {levels}; not observable: {blank:g}. The first is the baseline.",
                levels=joined(counted, ", "),
                blank=self._weights @ (each == ""),
            )
        )
        values = np.array([order.index(key) if key else np.nan for key in each])
        yes = names[str(True)] if kind == YES_OR_NO else ""
        levels = tuple(map(names.__getitem__, order))
        return Covariate(self._name, kind, values, levels, yes, grades)

    def _chosen_baseline(self, keys: Mapping[str, str], names: Mapping[str, str]) -> str:
        by_spelling = {spelling(cell): key for cell, key in keys.items()}
        if spelling(self._choice) not in by_spelling:
            checks.choice(self._choice, setting("covariates"), list(names.values()))
        return by_spelling[spelling(self._choice)]


def _sexes(keys: Mapping[str, str]) -> dict[str, str]:
    """Return the sex that each cell names, if any; nothing unless several sexes are named."""
    found = {cell: sex for cell in keys if (sex := sexes.of_cell(cell))}
    return found if len(set(found.values())) > 1 else {}


def _is_plain_number(key: str) -> bool:
    return key.lstrip("-").replace(".", "", 1).isdecimal()


def _listed(values: Sequence[str]) -> str:
    return checks.shown(", ".join(sorted(values)))
