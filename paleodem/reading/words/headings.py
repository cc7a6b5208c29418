"""Recognise from a column's heading what it holds: scores, ages, counts, identifiers...

Headings may be in French or English, and for ages in German or Spanish too. A heading "announces" a
role only if every word of it belongs to that role: "Nb" and "Nombre d'individus" announce counts,
and "Nb sutures observées" announces nothing.
"""

import re
from collections.abc import Sequence
from functools import lru_cache

from paleodem.core import labels
from paleodem.reading.words import age_words

# Columns of scores, by what their heading calls them.
STAGE, PHASE, SCORE, COEFFICIENT, LENGTH, BONE = (
    "stage",
    "phase",
    "score",
    "coefficient",
    "length",
    "bone",
)
LEFT, RIGHT, LOWER, UPPER = "left", "right", "lower", "upper"


@lru_cache(maxsize=10_000)
def words(heading: str) -> tuple[str, ...]:
    """Return a heading's words and numbers, in lower case, unaccented and singular.

    "AgeAtDeath" gives ("age", "at", "death"), and "CRS02L" gives ("crs", "02", "l").
    """
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).replace("°", "o ").replace("º", "o ")
    found = re.findall(r"[^\W\d_]+|\d+|[%#]", labels.folded(spaced))
    return tuple(word.removesuffix("s") if len(word) > 3 else word for word in found)


def _set(text: str) -> frozenset[str]:
    return frozenset(words(text))


_FILLERS = _set("de du des d l la le au a en of the at in s")
_SIDES = {
    **dict.fromkeys(words("l g left gauche sin sinister"), LEFT),
    **dict.fromkeys(words("r d right droit droite dex dexter"), RIGHT),
}
_ENDS = {
    **dict.fromkeys(words("min mini minimum minimal inf lower low from von debut start"), LOWER),
    **dict.fromkeys(words("max maxi maximum maximal sup upper high to bis fin end"), UPPER),
}
_SCALES = {
    COEFFICIENT: _set("coefficient coeff coef"),
    SCORE: _set("score cotation synostose synostosis"),
    STAGE: _set("stade stage"),
    PHASE: _set("phase"),
}
_BONES = _set(
    "suture sutural suturale crane cranien cranienne exocranien exocranienne endocranien "
    "endocranienne cranial cranium skull ectocranial endocranial vault voute palatine palais "
    "pubis pubic pubien pubienne symphyse symphysis symphyseal auricular auriculaire sacro "
    "iliaque iliac sacroiliac sacroiliaque pelvien pelvienne sspi ilium ilion coxal hip hanche "
    "pelvis bassin acetabulum acetabulaire acetabular rib cote costal costale sternal sternale "
    "sternum clavicule clavicle femur femoral femorale humerus vertebre vertebra vertebrae "
    "sacrum dent dentaire dental tooth teeth molaire molar usure wear attrition "
    "suchey brooks todd lovejoy meindl buckberry chamberlain schmitt masset iscan loth nemeskeri "
    "acsadi brothwell"
)
_QUALIFIERS = _set(
    "surface fermeture closure obliteration osseux osseuse bone skeletal total totale composite "
    "global final moyen mean observe observee observed retenu brut raw et and end extremite obs "
    "maturation maturity fusion evolution degeneration degenerescence morphologique morphological "
    "indicateur indicator methode method selon attribue assigned"
)
_OF_AGE = _set(
    "deces death mort connu known reel real true actual civil documented recorded chronologique "
    "documente chronological etat exact revolus classe class groupe group tranche range "
    "klasse gruppe muerte grupo clase"
)
_AGE = _set("age alter sterbealter altersklasse altersgruppe edad leeftijd")
_COUNTS = _set("count effectif nb nbr nbre nombre freq frequence frequency total nmi mni anzahl")
_PEOPLE = _set("squelette skeleton individu individual ind indiv sujet personne person crane skull")
_IDS = _set(
    "id identifiant identifier identification # no num numero sepulture sep tombe grave burial "
    "specimen us context fait inventaire inventory inv catalogue code nom name ref sk skel sq sp "
    "grab befund nr individuum tumba sepultura"
)
_DESCRIPTIONS = _set(
    "sexe sex gender genre periode period epoque datation chronologie secteur sector zone site "
    "ensemble locus carre departement commune annee year date siecle century stature taille "
    "orientation conservation preservation observateur observer position groupe group collection "
    "survey geschlecht sexo"
)
_REMARKS = _set("remarque remark note commentaire comment observation")
_TOTALS = _set("total totaux sum somme ensemble tous toutes all gesamt insgesamt summe")


def core(heading: str) -> set[str]:
    """Return a heading's words, without fillers such as "of" and a last remark in brackets."""
    return set(words(re.sub(r"(?<=\S) ?[(\[][^%]*[)\]]$", "", heading))) - _FILLERS


@lru_cache(maxsize=10_000)
def scale(heading: str) -> str | None:
    """Return the kind of scores that a heading announces, such as STAGE or BONE, or None.

    BONE is for a heading that names only a bone or a method. "Phase" with a bone gives STAGE.
    Without one it gives PHASE, since it may be a period of the site.
    """
    found = core(heading).difference(_SIDES)
    if found and found <= _set("len length longueur"):
        return LENGTH
    named = [name for name, marks in _SCALES.items() if found & marks]
    rest = found.difference(*_SCALES.values(), _QUALIFIERS)
    if named == [STAGE]:
        rest -= {"age"}
    if not rest <= _BONES or labels.value(heading) is not None:
        return None
    if named == [PHASE] and rest:
        return STAGE
    return named[0] if named else BONE if rest else None


def is_age(heading: str) -> bool:
    """Return whether a heading announces ages and nothing else, as "Âge au décès" does."""
    unit = age_words.unit_in(heading)
    rest = set(words(heading)) - _FILLERS - _OF_AGE - set(unit.phrase if unit else ())
    return len(rest) == 1 and rest <= _AGE


def speaks_of_age(heading: str) -> bool:
    """Return whether a heading has a word for age among its words."""
    return not _AGE.isdisjoint(words(heading))


def is_count(heading: str) -> bool:
    """Return whether a heading announces numbers of individuals, as "Effectif" does."""
    found, plural = core(heading), labels.folded(heading).endswith("s")
    if found & _COUNTS:
        return found <= _COUNTS | _PEOPLE | _set("n sepulture tombe grave burial observe")
    numbers = {"n", "number"}
    return bool(found) and (found <= numbers or (plural and found <= numbers | _PEOPLE - _BONES))


def is_person(heading: str) -> bool:
    """Return whether a heading has only words for an individual, such as "Squelette"."""
    return bool(found := core(heading)) and found <= _PEOPLE


def is_id(heading: str) -> bool:
    """Return whether a heading announces identifiers, as "N° tombe" does."""
    found = core(heading)
    return bool(found) and found <= _IDS | _PEOPLE - _BONES | {"n", "number"}


def is_share(heading: str) -> bool:
    """Return whether a heading announces percentages or proportions."""
    shares = _set("pourcentage percentage percent pct proportion prop part share")
    return "%" in heading or (bool(found := core(heading)) and found <= shares)


def is_side(heading: str) -> bool:
    """Return whether a heading announces the side, left or right, of each row."""
    return bool(found := core(heading)) and found <= _set("side cote lateralite laterality lat")


def is_description(heading: str) -> bool:
    """Return whether a heading announces what is never a score: a sex, a period, a remark."""
    return bool(found := core(heading)) and found <= _DESCRIPTIONS | _REMARKS


def is_remark(heading: str) -> bool:
    """Return whether a heading announces remarks or notes."""
    return bool(found := core(heading)) and found <= _REMARKS


def is_total(label: str) -> bool:
    """Return whether the label of a row or a column says "total" and nothing more."""
    return bool(found := core(label)) and found - _set("grand row column general age") in [
        {word} for word in _TOTALS
    ]


def may_be_total(label: str) -> bool:
    """Return whether a label could be that of a total, as "Total hommes" or "Ensemble 1".

    Only the counts can tell whether it is.
    """
    return label[:1].isalpha() and (is_total(label) or not _TOTALS.isdisjoint(words(label)[:1]))


def side_of(text: str) -> str | None:
    """Return LEFT or RIGHT if a text names a side and nothing else, or else None."""
    return _SIDES.get(" ".join(words(text)))


def stem_and_side(heading: str) -> tuple[tuple[str, ...], str | None]:
    """Return a heading's words without its side, and that side or None.

    "Stade G" and "left stage" are stages of the left side.
    """
    found = words(heading)
    for place, rest in ((-1, found[:-1]), (0, found[1:])) if found else ():
        if found[place] in _SIDES:
            return rest, _SIDES[found[place]]
    return found, None


def pairs_of_ages(names: Sequence[str]) -> dict[frozenset[str], tuple[int, int]]:
    """Return the indices of headings such as "Âge min" and "Âge max", by their common words."""
    places = {
        (frozenset(words(name)) - {word}, _ENDS[word]): index
        for index, name in enumerate(names)
        for word in words(name)
        if word in _ENDS and speaks_of_age(name)
    }
    return {
        stem: (index, places[stem, UPPER])
        for (stem, end), index in places.items()
        if end == LOWER and (stem, UPPER) in places
    }


def has_role(heading: str) -> bool:
    """Return whether a heading announces scores, ages, counts or identifiers."""
    return bool(scale(heading)) or is_age(heading) or is_count(heading) or is_id(heading)


def corner_subjects(corner: str) -> list[str]:
    """Return what a table's top-left heading names, in order: ["stage", "age"] for "Stade/Âge"."""
    parts = re.split(r"[\\/|×]| x | par | by ", corner)
    return ["age" if is_age(part) else STAGE for part in parts if is_age(part) or scale(part)]


def names_a_bone(heading: str) -> bool:
    """Return whether a heading announces scores and names their bone or their method."""
    return bool(scale(heading)) and not _BONES.isdisjoint(words(heading))
