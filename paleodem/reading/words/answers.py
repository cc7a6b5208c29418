"""The words for yes and no."""

from collections.abc import Collection, Mapping

# Each word for yes, with those for no that go with it. A lone letter or sign could mean much else.
_WORDS = (
    "yes oui ja si true vrai wahr present presente presence presents vorhanden positive positif 1",
    "no non nein false faux falsch absent absente absence absents ausente none aucun aucune "
    "negative negatif 0",
)
_SIGNS = {"y": "n", "o": "n", "j": "n", "p": "a", "t": "f", "v": "f", "+": "-", "x": "o n -"}


def is_not_observed(spelling: str, spellings: Collection[str]) -> bool:
    """Beside "non", NO is the French for "not observable"."""
    return spelling == "no" and "non" in spellings and "yes" not in spellings


def meanings(spellings: Collection[str]) -> Mapping[str, bool]:
    """For those of a column's folded values that mean yes or no, beside the others."""
    yes, no = (set(words.split()).intersection(spellings) for words in _WORDS)
    for sign, opposites in _SIGNS.items():
        if sign in spellings and not (sign == "o" and "x" in spellings):
            yes.add(sign)
            others = set(opposites.split()).intersection(spellings)
            no |= others - {"-"} if no and sign != "+" else others
    no |= {"n"}.intersection(spellings) if yes else set()
    return dict.fromkeys(yes, True) | dict.fromkeys(no, False)
