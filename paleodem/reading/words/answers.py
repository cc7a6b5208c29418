"""The words for yes and no."""

from collections.abc import Collection, Mapping

# Each word for yes, with those for no that go with it. A lone letter or sign could mean much else.
_WORDS = (
    "yes oui ja si true vrai wahr present presente presence presents vorhanden positive positif 1",
    "no non nein false faux falsch absent absente absence absents ausente none aucun aucune "
    "negative negatif 0",
)
_SIGNS = {"y": "n", "o": "n", "j": "n", "p": "a", "t": "f", "v": "f", "+": "-", "x": "o n -"}


def may_be_not_observed(spelling: str, spellings: Collection[str]) -> bool:
    """Return whether the value "no" may abbreviate the French "non observable" in its column.

    It may if the column's values, `spellings`, have another word for no, and do not have "yes".
    """
    if spelling != "no" or {"yes", "y", "si"} & {*spellings}:
        return False
    return False in meanings({*spellings} - {"no"}).values()


def meanings(spellings: Collection[str]) -> Mapping[str, bool]:
    """Return True for each of a column's values that means yes, and False for each that means no.

    `spellings` are the distinct values, in lower case and without accents. A lone letter or sign is
    judged by the column's other values.
    """
    yes, no = (set(words.split()).intersection(spellings) for words in _WORDS)
    for sign, opposites in _SIGNS.items():
        if sign in spellings and not (sign == "o" and "x" in spellings):
            yes.add(sign)
            others = set(opposites.split()).intersection(spellings)
            no |= others - {"-"} if no and sign != "+" else others
    no |= {"n"}.intersection(spellings) if yes else set()
    return dict.fromkeys(yes, True) | dict.fromkeys(no, False)
