"""Apply a codebook to a site's columns of covariates."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from paleodem.core import checks
from paleodem.core.errors import InputError
from paleodem.core.language import Advice, Message, joined
from paleodem.data.codebook import GIVEN
from paleodem.data.covariates import ACQUIRED, FIXED, NUMBER, YES_OR_NO, Covariate
from paleodem.data.meanings import MISSING, NO, YES, Category, Meaning, Quantity, wording
from paleodem.reading.individuals import Individuals
from paleodem.reading.lists.covariates import MOST_CATEGORIES
from paleodem.reading.options import spelling
from paleodem.reading.words import cells, covariate_words


def read(people: Individuals, indices: Sequence[int]) -> list[Covariate]:
    """Return the covariates in these columns, and say in the account how each was read."""
    return [_Column(people, index).covariate() for index in indices]


class _Column:
    """The builder of one `Covariate` from the meanings of its column's values."""

    def __init__(self, people: Individuals, index: int) -> None:
        self._people, self._name = people, people.sheet.names[index]
        self._cells, self._meanings = people.cells(index), people.meanings(index)
        self._schemes = people.codebook.columns[self._name].schemes
        self._kind = str(self._schemes["kind"].meaning)
        timing = self._schemes["timing"].meaning
        self._timing = str(timing) if timing in (FIXED, ACQUIRED) else None
        self._where = Message('{where}, column "{name}"', where=people.sheet.where, name=self._name)

    def covariate(self) -> Covariate:
        """Return the column's covariate."""
        return self._numbers() if self._kind == NUMBER else self._categories()

    def _numbers(self) -> Covariate:
        values = np.array([m.value if isinstance(m, Quantity) else np.nan for m in self._meanings])
        self._check_variety([f"{value:g}" for value in np.unique(values[~np.isnan(values)])[:2]])
        self._say(
            Message(
                "A number, from {least:g} to {most:g}; not observable: {blank:g}.",
                least=np.nanmin(values),
                most=np.nanmax(values),
                blank=self._people.weights() @ np.isnan(values),
            )
        )
        return Covariate(self._name, NUMBER, values, timing=self._timing)

    def _level_names(self) -> dict[Meaning | None, str]:
        """Return the name of each level. Yes, no and the sexes are called as most often written."""
        names: dict[Meaning | None, str] = {}
        for (meaning, cell), _ in Counter(
            zip(self._meanings, self._cells, strict=True)
        ).most_common():
            if isinstance(meaning, Category):
                names.setdefault(meaning, meaning.name)
            elif meaning not in (None, MISSING):
                is_code = self._kind != YES_OR_NO and cells.is_number(cell)
                names.setdefault(
                    meaning, str(wording(str(meaning)) if is_code else cells.certain(cell))
                )
        return dict(sorted(names.items(), key=lambda pair: spelling(pair[1])))

    def _categories(self) -> Covariate:
        """Return the column as levels, with the baseline first."""
        names, sizes = self._level_names(), Counter[Meaning | None]()
        self._check_variety(list(names.values()))
        for meaning, weight in zip(self._meanings, self._people.weights(), strict=True):
            sizes[meaning if meaning in names else None] += weight
        if self._kind == YES_OR_NO:
            grades: tuple[str, ...] = (names[NO], names[YES])
        else:
            grades = covariate_words.in_order_of_grade(list(names.values()))
        order, baseline = list(names), max(names, key=sizes.__getitem__)
        if grades and (self._kind == YES_OR_NO or self._timing == ACQUIRED):
            order.sort(key=lambda meaning: grades.index(names[meaning]))
            baseline = order[0]
        if (
            "baseline" in self._schemes
            and (baseline := self._schemes["baseline"].meaning) not in names
        ):
            checks.choice(str(wording(baseline or MISSING)), self._where, list(names.values()))
        order.insert(0, order.pop(order.index(baseline)))
        levels = tuple(map(names.__getitem__, order))
        counted = [Message("{name} ({count:g})", name=names[m], count=sizes[m]) for m in order]
        sentences = [
            Message(
                "Categories: {levels}; not observable: {blank:g}. The first is the baseline.",
                levels=joined(counted, ", "),
                blank=sizes[None],
            )
        ]
        if len(levels) > 2 and all(map(cells.is_number, levels)):
            sentences.append(
                Advice(
                    "To take it as a number, write {name}=number.",
                    "To take it as a number, set its kind to “number” in the codebook.",
                    name=self._name,
                )
            )
        self._say(*sentences)
        ranks = {meaning: rank for rank, meaning in enumerate(order)}
        values = np.array([ranks.get(meaning, np.nan) for meaning in self._meanings], dtype=float)
        yes = names[YES] if self._kind == YES_OR_NO else ""
        return Covariate(self._name, self._kind, values, levels, yes, grades, self._timing)

    def _check_variety(self, levels: Sequence[str]) -> None:
        """Refuse a column with too few levels to compare, or with too many."""
        if len(levels) < 2:
            raise InputError(
                "{where}: there is nothing to compare, as its only value is: {values}. A blank "
                'means "not observable", so write "no" where the feature is absent. {advice}',
                advice=Advice(
                    "Otherwise leave it out of `covariates`.",
                    "Otherwise give the column the role “not used” in the codebook.",
                ),
                where=self._where,
                values=checks.shown("".join(levels)) or Message("none"),
            )
        if len(levels) > MOST_CATEGORIES:
            raise InputError(
                "{where}: it has {count} different values ({values}), and at most {limit} can be "
                "compared. {advice}",
                advice=Advice(
                    "Merge some, or leave it out of `covariates`.",
                    "In the codebook, merge some by giving them the same meaning, or give the "
                    "column the role “not used”.",
                ),
                where=self._where,
                count=len(levels),
                values=checks.first_of(levels, 4),
                limit=MOST_CATEGORIES,
            )

    def _say(self, *sentences: Message) -> None:
        """Add to the file's account how this column was read, and then its timing."""
        text = joined([*sentences, *self._on_timing()], " ")
        self._people.say(Message('Column "{name}". {text}', name=self._name, text=text))

    def _on_timing(self) -> Iterator[Message]:
        """Yield the sentences that say whether the feature is taken as fixed or as acquired."""
        name, is_guessed = self._name, self._schemes["timing"].basis != GIVEN
        if self._timing == ACQUIRED:
            yield Message("It is taken as acquired with age, so it has no hazard ratio.")
            if is_guessed:
                yield Advice(
                    "If its heading misleads, write {name}=fixed.",
                    "If its heading misleads, set its timing to “fixed” in the codebook.",
                    name=name,
                )
        elif self._timing == FIXED:
            yield Message("It is taken as fixed before adulthood.")
            if is_guessed:
                yield Advice(
                    "If its heading misleads, write {name}=acquired.",
                    "If its heading misleads, set its timing to “acquired” in the codebook.",
                    name=name,
                )
        else:
            yield Message(
                "Its heading does not tell whether it was fixed before adulthood or acquired with "
                "age: to say so, {advice}.",
                advice=Advice(
                    "write {name}=fixed or {name}=acquired",
                    "set its timing to “fixed” or “acquired” in the codebook",
                    name=name,
                ),
            )
