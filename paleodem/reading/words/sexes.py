"""The words for a sex."""

from paleodem.data.summary import BOTH_SEXES, FEMALE, MALE
from paleodem.reading.words import cells, headings

_HEADINGS = frozenset(headings.words("sex sexe gender genre geschlecht sexo"))
_QUALIFIERS = frozenset(
    headings.words("estime estimated biologique biological probable probably prob possible")
)
_METHODS = frozenset(headings.words("dsp dsp2 2 bruzek adn dna adna morpho coxal pelvis"))
_WORDS = {
    word: sex
    for sex, text in {
        FEMALE: "f w fem female femelle femme feminin feminine woman women girl fille weiblich",
        MALE: "m h masc male homme masculin masculine man men boy garcon mannlich",
        BOTH_SEXES: "both all pooled combined unisex total tous ensemble reunis deux",
    }.items()
    for word in headings.words(text)
}


def is_heading(name: str) -> bool:
    """Return whether a heading announces the sex, with or without its method: "Sexe (DSP)"."""
    found = headings.core(name) - _QUALIFIERS - _METHODS
    return bool(found) and found <= _HEADINGS


def of_word(word: str) -> str | None:
    """Return FEMALE, MALE or BOTH_SEXES for one word as `headings.words` gives it, or None."""
    return _WORDS.get(word)


def of_cell(cell: str) -> str | None:
    """Return the sex that a cell names: FEMALE, MALE, BOTH_SEXES, or None if it names none.

    Doubt is ignored: "F?" and "probable female" are FEMALE.
    """
    text = cells.certain(cell).replace("♀", " f ").replace("♂", " m ")
    words = set(headings.words(text)) - _QUALIFIERS - _HEADINGS - {"les", "and", "et"}
    found = set(map(of_word, words))
    return None if not found or None in found else found.pop() if len(found) == 1 else BOTH_SEXES
