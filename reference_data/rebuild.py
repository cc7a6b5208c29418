"""Rebuild the bundled models, their sheets and the Spitalfields tables from the records.

    python reference_data/rebuild.py CAMSAD.tsv BC2002.tsv ta3.csv ta3_scores.csv

The records are not part of paleodem. docs/data.md says where they are published.
"""

import argparse
from dataclasses import replace
from pathlib import Path

import pandas as pd

import paleodem
from paleodem.core.language import Language
from paleodem.data.skeletons import Trait
from paleodem.reading.tables import saved
from paleodem.rendering.trait_tables import blank_sheet
from paleodem.traits.model import TraitModel

FOLDER = Path(__file__).parent
# Two people were 90 or over, and five under 20: too few for classes of their own.
SPITALFIELDS_LIMITS = [16, 30, 40, 50, 60, 70, 80]
SEXES = {"": None, "F": {"SEX": "Female"}, "M": {"SEX": "Male"}}
# The first is the union of three other columns, and the scores of the others have no order.
TA3_ASIDE = ("DISH", "R2_ossification", "R310_ossification")
# The records have a fourth score for these, the oldest, which the list of scores no longer has.
TA3_SURFACES = ["L1_sup_surf", "L1_inf_surf", "L5_sup_surf", "L5_inf_surf"]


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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("coimbra", "spitalfields", "ta3", "ta3_scores"):
        parser.add_argument(name, type=Path)
    given = parser.parse_args()
    models = {
        "Coimbra": paleodem.fit_traits(given.coimbra),
        "TA3": ta3(given.ta3, given.ta3_scores),
    }
    for name, model in models.items():
        model.save(FOLDER / f"{name}.json")
        for kind, code in (("sheet", "en"), ("fiche", "fr")):
            (FOLDER / f"{name}-{kind}.csv").write_bytes(blank_sheet(model).csv(Language(code)))
    people = pd.read_csv(given.spitalfields, sep="\t", encoding="utf-8-sig")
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
