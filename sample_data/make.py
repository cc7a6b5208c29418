"""Write the invented files of this folder. Run it from the root of the project."""

from pathlib import Path

import numpy as np
import pandas as pd

import paleodem
import paleodem.registers
from paleodem.evidence.references import trait_model_of
from paleodem.reading.options import AS_FOUND
from paleodem.traits import latent
from paleodem.traits.model import TraitModel

FOLDER = Path(__file__).parent
CHILDREN = ["périnatal", "6-18 mois", "[1-4]", "[1-4]", "[5-9]", "10+/-1", "[10-14]", "[15-19]"]


def inventory(rng: np.random.Generator) -> pd.DataFrame:
    """Adults drawn from the Lisbon table: ordinary deaths in one period, young ones in the next."""
    table = paleodem.read_reference("Lisb5x13")
    usual = paleodem.make_prior("preindustrial", table.limits()).mean
    periods = {"ancienne": usual, "récente": 0.55 * usual + 0.45 * np.eye(13)[:2].mean(axis=0)}
    rows = []
    for period, shares in periods.items():
        stages = rng.choice(list("ABCDE"), 90, p=table.counts / table.counts.sum(axis=0) @ shares)
        for stage in np.where(rng.random(90) < 0.08, "9", stages):
            rows.append([period, rng.choice(["F", "M"]), "adulte", stage])
        rows += [[period, "", age, ""] for age in rng.choice(CHILDREN, 32)]
    order = rng.permutation(len(rows))
    frame = pd.DataFrame([rows[at] for at in order], columns=["Période", "Sexe", "Âge", "Stade"])
    return frame.set_axis(pd.Index([f"S{n + 1}" for n in range(len(rows))], name="Sépulture"))


def invented(size: int) -> pd.DataFrame:
    """Drawn from the bundled model, with a fifth of the scores missing."""
    model, rng = trait_model_of("Coimbra", AS_FOUND), np.random.default_rng(size)
    ages = rng.integers(19, 96, size)
    scores = drawn(model, ages, rng)
    return scores.mask(rng.random(scores.shape) < 0.2).assign(age=ages)


def drawn(model: TraitModel, ages: np.ndarray, rng: np.random.Generator) -> pd.DataFrame:
    """Return scores drawn from a model for people of these ages, as ranks from 0, by trait."""
    layout = model.layout
    parameters = layout.parts(model.versions.mean(axis=0))
    whole = rng.multinomial(1, layout.given_age(parameters.ageing, ages + 0.5)).argmax(axis=1)
    links = (latent.given_whole(spread)[whole] for spread in parameters.spreads)
    local = np.array([whole, *(rng.multinomial(1, link).argmax(axis=1) for link in links)])
    chances = np.take_along_axis(layout.passing(parameters), local[layout.groups], axis=1)
    passed = rng.random(chances.shape) < chances
    return pd.DataFrame(
        {
            trait.name: passed[layout.traits == rank].cumprod(axis=0).sum(axis=0)
            for rank, trait in enumerate(model.used)
        }
    )


def two_methods(rng: np.random.Generator) -> pd.DataFrame:
    """Return an inventory of adults scored by two methods, and of children scored on teeth."""
    ages = rng.integers(20, 75, 70)
    adults = pd.DataFrame({"Âge": ["adulte"] * len(ages)})
    for heading, name, stages in (
        ("Sutures", "Lisb5x13", list("ABCDE")),
        ("Surface auriculaire", "Spitalfields7x7", list("1234567")),
    ):
        table = paleodem.read_reference(name)
        classes = np.maximum(0, np.searchsorted(table.limits(), ages, side="right") - 1)
        chances = table.counts / table.counts.sum(axis=0)
        scores = [rng.choice(stages, p=chances[:, place]) for place in classes]
        adults[heading] = np.where(rng.random(len(ages)) < 0.2, "", scores)
    teeth = drawn(trait_model_of("Teeth", AS_FOUND), rng.integers(2, 13, 24), rng) + 1
    numbered = {"33": teeth["man_C"], "36": teeth["man_M1"], "37": teeth["man_M2"]}
    children = pd.DataFrame({"Âge": "immature", **numbered}).astype(str)
    infants = pd.DataFrame({"Âge": ["périnatal"] * 4 + ["6-18 mois"] * 6})
    people = pd.concat([adults, children, infants]).sample(frac=1, random_state=rng)
    return people.set_axis(pd.Index([f"S{n + 1}" for n in range(len(people))], name="Sépulture"))


def main() -> None:
    rng = np.random.default_rng(1)
    with pd.ExcelWriter(FOLDER / "inventory.xlsx", engine="xlsxwriter") as book:
        inventory(rng).to_excel(book, sheet_name="Inventaire", startrow=2)
        book.sheets["Inventaire"].write(
            0, 0, "Cimetière fictif : données inventées (invented data)"
        )
    people = invented(260).astype("Int64").rename_axis("id")
    people[:60].drop(columns="age").to_csv(FOLDER / "traits.csv")
    known = people[60:].filter(regex="PSY|IAS|CLV|ACT|age").assign(sex=["F", "M"] * 100)
    stage = known.filter(regex="PSY|CLV").mean(axis=1) * 2 + 1
    known.assign(stage=stage.round().astype("Int64")).to_csv(FOLDER / "known.csv")
    two_methods(np.random.default_rng(2)).to_csv(FOLDER / "methods.csv", encoding="utf-8-sig")
    register = paleodem.registers.simulate(300, seed=1)
    register.to_frame().round(2).to_csv(FOLDER / "parish.csv", index=False)


if __name__ == "__main__":
    main()
