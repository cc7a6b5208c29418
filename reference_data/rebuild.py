"""Rebuild the bundled models, their sheets, Spitalfields' tables and the model life tables.

    python reference_data/rebuild.py CAMSAD.tsv BC2002.tsv ta3.csv ta3_scores.csv children.csv \\
        model_life_tables.csv

The records are not part of paleodem. docs/data.md says where they are published.
"""

import argparse
from dataclasses import replace
from pathlib import Path

import pandas as pd

import paleodem
from paleodem.core.language import Language
from paleodem.data.skeletons import Trait
from paleodem.questions.inputs.tables import blank_sheet
from paleodem.reading.tables import saved
from paleodem.traits.model import TraitModel

FOLDER = Path(__file__).parent
TABLE_KEYS = ("family", "e0", "age")
# Two people were 90 or over, and five under 20: too few for classes of their own.
SPITALFIELDS_LIMITS = [16, 30, 40, 50, 60, 70, 80]
SEXES = {"": None, "F": {"SEX": "Female"}, "M": {"SEX": "Male"}}
# The first is the union of three other columns, and the scores of the others have no order.
TA3_ASIDE = ("DISH", "R2_ossification", "R310_ossification")
# The records have a fourth score for these, the oldest, which the list of scores no longer has.
TA3_SURFACES = ["L1_sup_surf", "L1_inf_surf", "L5_sup_surf", "L5_inf_surf"]
# Moorrees, Fanning and Hunt (1963), as modified by AlQahtani, Hector and Liversidge (2010).
TOOTH_STAGES = "Ci Cco Coc Cr1/2 Cr3/4 Crc Ri R1/4 R1/2 R3/4 Rc A1/2 Ac"
FRACTIONS = {"1/4": ("¼", ".25"), "1/2": ("½", ".5"), "3/4": ("¾", ".75")}
# By the FDI number of the left one.
TEETH = {
    f"{jaw}_{name}": 10 * quadrant + rank
    for jaw, quadrant in (("max", 2), ("man", 3))
    for rank, name in enumerate(("I1", "I2", "C", "PM1", "PM2", "M1", "M2", "M3"), 1)
}


def _tooth_labels() -> dict[str, str]:
    """Each stage's name, then the other ways to write its fraction."""
    found = {name: str(rank) for rank, name in enumerate(TOOTH_STAGES.split(), 1)}
    for name, score in list(found.items()):
        stem, (sign, decimal) = name[:-3], FRACTIONS.get(name[-3:], ("", ""))
        for spelt in dict.fromkeys([stem, stem.lower(), stem.upper()] if sign else []):
            found |= {spelt + sign: score, f"{spelt} {sign}": score, stem + decimal: score}
    return found


def teeth(people: pd.DataFrame) -> TraitModel:
    """From each child's left teeth, or else its right ones. -1 is no score."""
    scores = people.filter(regex="^ma[nx]_").where(lambda values: values > 0)
    either = {name: scores[f"{name}_L"].fillna(scores[f"{name}_R"]) for name in TEETH}
    known = pd.DataFrame(either).dropna(how="all").assign(age=people["age"])
    labels = _tooth_labels()
    model = paleodem.fit_traits(known, list(TEETH), stages=list(dict.fromkeys(labels.values())))
    traits = [
        replace(one, labels=labels, sided=True, tooth=TEETH[one.name]) for one in model.definitions
    ]
    return replace(model, definitions=tuple(traits))


def ta3(records: Path, scores: Path) -> TraitModel:
    """Its traits are in the order of the list of scores, which is that of the body."""
    people = pd.read_csv(records)
    listed = pd.read_csv(scores, index_col=0, keep_default_na=False).filter(like="score")
    names = [name if name in people else name[:-1] for name in listed.index]
    names = [name for name in dict.fromkeys([*names, *people.columns[1:]]) if name not in TA3_ASIDE]
    people[TA3_SURFACES] = people[TA3_SURFACES].clip(upper=2)
    model = paleodem.fit_traits(people, names)

    def described(trait: Trait) -> Trait:
        sided = trait.sides[0] in listed.index
        row = listed.reindex([trait.sides[0] if sided else trait.name], fill_value="").iloc[0]
        labels = {label.strip(): str(score) for score, label in enumerate(row) if label}
        return replace(
            trait, labels=labels | ({"3": "2"} if trait.name in TA3_SURFACES else {}), sided=sided
        )

    aside = [Trait(name, (), None) for name in TA3_ASIDE]
    return replace(model, definitions=(*map(described, model.definitions), *aside))


def life_tables(by_sex: pd.DataFrame) -> pd.DataFrame:
    """Of the sexes together, for 100,000 births of which 105 are boys for 100 girls."""
    shares = by_sex["sex"].map({"M": 105 / 205, "F": 100 / 205})
    both = by_sex[["lx", "Lx"]].mul(shares, axis=0).groupby([by_sex[k] for k in TABLE_KEYS]).sum()
    wide = both.round(1).unstack("age")
    names = [f"{letter}{age}" for letter in "lL" for age in sorted(set(by_sex["age"]))]
    return pd.DataFrame(wide.set_axis(names, axis=1))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("coimbra", "spitalfields", "ta3", "ta3_scores", "children", "life_tables"):
        parser.add_argument(name, type=Path)
    given = parser.parse_args()
    models = {
        "Coimbra": paleodem.fit_traits(given.coimbra),
        "TA3": ta3(given.ta3, given.ta3_scores),
        "Teeth": teeth(pd.read_csv(given.children)),
    }
    for name, model in models.items():
        model.save(FOLDER / f"{name}.json")
        for kind, code in (("sheet", "en"), ("fiche", "fr")):
            (FOLDER / f"{name}-{kind}.csv").write_bytes(blank_sheet(model).csv(Language(code)))
    tables = life_tables(pd.read_csv(given.life_tables))
    tables.to_csv(FOLDER / "Coale-Demeny.csv", lineterminator="\n")
    people = pd.read_csv(given.spitalfields, sep="\t", encoding="utf-8-sig")
    ages = people.groupby("PHASE")["AGE"].agg(n="size", mean="mean", sd="std").round(1)
    ages.rename_axis("stage").to_csv(FOLDER / "Spitalfields-summary.csv", lineterminator="\n")
    for suffix, select in SEXES.items():
        table = paleodem.read_reference(
            people,
            SPITALFIELDS_LIMITS,
            column="PHASE",
            stages=list(range(1, 8)),
            select=select,
        )
        (FOLDER / f"Spitalfields7x7{suffix}.txt").write_text(saved.as_text(table), "utf-8")


if __name__ == "__main__":
    main()
