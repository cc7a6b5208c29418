"""Rebuild the bundled models, their sheets, Spitalfields' tables and the model life tables.

    python reference_data/rebuild.py CAMSAD.tsv BC2002.tsv ta3.csv ta3_scores.csv children.csv \\
        model_life_tables.csv

The records are not part of paleodem. docs/data.md says where they are published.
"""

import argparse
import re
from collections import Counter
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
# What the TA3 program shows for each score, from 0, where the list of scores has other words. They
# are the titles and abbreviations of assets/db/db.json in rer145/ta3, at commit 7b7a67f. Scores
# are parted by "|", and the labels of one score by ";".
TA3_SHOWN = {
    "parietal_depression C1_eburnation sacral_elbow cerv_candlewax thoracic_candlewax "
    "lumbar_candlewax sternum_dorsal_ridge clav_med_gravel troch_fossa_exost "
    "troch_med_surf_exost fibula_mercury_wings": "absent|present",
    "occipital_condyle": "absent (<50%)|present (>=50%)|present (>=75%)",
    "C1_lipping": "absent (<50%)|present (>=50%)",
    "L1_spinous_process": "smooth (convex/round)|smooth (flat)|ligament ossification (any shape)",
    "L1_sup_epiph L1_inf_epiph L5_sup_epiph L5_inf_epiph clav_med_epiph iliac_crest_fusion": (
        "not fused (NF)|partially fused (PF)|remnant line (RL)|fully fused (FF)"
    ),
    " ".join(TA3_SURFACES): "billows (GF)|flat|porous (macro or pits)",
    "L5_sup_margin L5_inf_margin S1_margin": "round|sharp|lipped;lip(any)",
    "S12_fusion": "gap >= 10mm|gap < 10mm|closed",
    "cerv_lipping": "absent (<3mm)|present (>=3mm)",
    "thoracic_lipping lumbar_lipping": "absent (<5mm)|present (>=5mm)",
    "DISH_C DISH_T DISH_L": "absent (<4 vertebrae)|present (>= 4 vertebrae)",
    "R1_Fusion": "absent|fused",
    "R2_rim_profile R310_rim_profile": "regular|irregular",
    "R2_shingle R310_shingle": "normal|shingle",
    "clav_med_macro": "absent|macroposity (>=3)|macroposity (>=75%)",
    "clav_lat_macro": "absent|macroposity (>=3 holes)",
    "glenoid_lipping": "absent|present (<1/2)|present (>=1/2)",
    "Hum_LW Tib_LW Calc_LW Inno_LW": "normal|light",
    "lesser_tubercle_bumps": "absent|present (>=1/3)",
    "lesser_tubercle_margin": "round/flat|raised|lipped",
    "humerus_greater_tubercle": "absent|present (>=2)",
    "med_epicondyle": "smooth|rough (>= 1/2 exostoses or 5mm rim)",
    "lat_epicondyle": "smooth|rough (>= 1/2 exostoses or 10mm rim)",
    "radius_tuberosity_ridge": "absent|present (>= 1mm high and 10mm long)",
    "ulna_exostoses trapezium_lipping": "absent|present (>= 2mm)",
    "fovea_margin": "absent|lipped (>= 10mm)",
    "fem_head_surf": "absent;abs|extra bone (5-9.9mm)|extra bone (>=10mm)",
    "troch_lat_surf": "absent|rough (triangle)|rough (rectangle)|overhang",
    "SI_fusion": "normal;norm|fused|superior-anterior (SA)",
    "ilium_tuberculum": "absent|ossification|double ossification",
    "ant_inf_spine_exos": "absent (<75%)|exostoses (>=75%)",
    "acet_post_margin": "absent|present (>=10mm)",
    # The last is its button for the right side.
    "acet_post_surf": "absent;abs|present (>=5mm);>=5mm;>=3mm",
    "acet_end_lipping": "absent|lipped (>=3mm)",
    "ischium_tub_margin_spur": "absent|present (>=3mm high and >=10mm long)",
    "Ischium_medial_spur": "absent|present (>=10mm high)",
    "ischium_tub_bumps": "absent|present (<50%)|present (>=50%)",
    "inferior_surf_porosity": "smooth|porosity (microporosity or macroporosity >= 1/2 of the area)",
    "sup_post_iliac_exos inf_post_iliac_exos": "smooth|exostoses (rounded, pointed, jagged)",
    "post_exost_complete": "absent|discontinuous exostoses|continuous exostoses",
    "pubic_collar": "absent|collar",
    "symph_relief": "billows|residual|flat/irregular",
    "sup_apex": (
        "serrated (no protuberance)|knob (early protuberance)|flat (late protuberance, integrated)"
    ),
    "ventral_margin": "serrated or beveled|rampart (forming or complete)|rim|BD (breakdown)",
    "dorsal_margin": "serrated|flattened|rim|breakdown",
}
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


def with_shown_labels(trait: Trait) -> Trait:
    """Return a trait of TA3 that also answers to the labels that the program shows."""
    shown = next((row for names, row in TA3_SHOWN.items() if trait.name in names.split()), "")
    titles = {
        title: str(score)
        for score, cell in enumerate(shown.split("|"))
        for title in filter(None, cell.split(";"))
    }
    labels = dict(trait.labels)
    # Where the list of scores has ">50%", the program's button has ">=50%".
    labels |= {re.sub("^>(?!=)", ">=", label): score for label, score in labels.items()} | titles
    # A title may be written without its remark, unless two scores would then be alike.
    bare = {(title.partition(" (")[0], score) for title, score in titles.items()}
    uses = Counter(title for title, _ in bare)
    labels |= {title: score for title, score in sorted(bare) if uses[title] == 1}
    labels |= {label.replace(">=", "≥"): score for label, score in labels.items()}
    return replace(trait, labels=labels)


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

    traits = [with_shown_labels(described(trait)) for trait in model.definitions]
    aside = [Trait(name, (), None) for name in TA3_ASIDE]
    return replace(model, definitions=(*traits, *aside))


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
