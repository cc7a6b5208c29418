"""Several scores for each individual, kept individual by individual."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from paleodem.arrays import Floats
from paleodem.reading import known_ages, records
from paleodem.reading.sheet import Sheet
from paleodem.stages import Stages
from paleodem.tables import Reference


def scores(sheet: Sheet, column: str, reference: Reference) -> Floats:
    """One row an individual: its share of each stage, all 0 where it has no score."""
    stages = Stages.of(reference)
    found = records.scored(sheet, sheet.index_of(column, "indicators"), stages)
    return np.array([np.zeros(len(stages.names)) if share is None else share for _, share in found])


@dataclass(frozen=True)
class KnownIndividuals:
    """Those whose age falls in a class, with that class, and each indicator's table and scores."""

    classes: NDArray[np.intp]
    references: list[Reference]
    scores: list[Floats]


def known_individuals(
    sheet: Sheet, ages: Floats | None, columns: Sequence[str]
) -> KnownIndividuals:
    references = [known_ages.from_individuals(sheet, ages, None, column) for column in columns]
    sheet, age = records.without_totals(sheet, None), known_ages.column_of_ages(sheet)
    limits = np.asarray(references[0].ages)
    classes = np.array(
        [known_ages.class_of(sheet, row, age, limits) for row in sheet.rows], dtype=float
    )
    kept = classes >= 0
    found = [
        scores(sheet, column, table)[kept]
        for column, table in zip(columns, references, strict=True)
    ]
    return KnownIndividuals(classes[kept].astype(np.intp), references, found)
