"""Open the file of a model of traits, and refuse one that was altered."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from paleodem.core import checks, labels
from paleodem.core.arrays import frozen
from paleodem.core.errors import InputError
from paleodem.core.language import ForTypists, setting
from paleodem.data.skeletons import Trait
from paleodem.reading.files import text
from paleodem.reading.words import teeth
from paleodem.traits.fitting import VERSIONS, could_be_fitted
from paleodem.traits.model import TraitModel, weaknesses
from paleodem.traits.model_file import FORMAT, KIND

_OLDEST = 160


def read(path: Path, name: str) -> TraitModel:
    """Return the model of traits saved in a JSON file, or refuse one that is altered or too new."""
    written = text.decoded(text.read_bytes(path, setting("reference")))
    try:
        parts = json.loads(written)
        if parts["kind"] == KIND and parts["format"] > FORMAT:
            raise InputError(
                '`reference`: "{path}" was saved by a later paleodem, in format {format}. Upgrade '
                "paleodem to open it.",
                path=path,
                format=checks.shown(parts["format"]),
            )
        model = _model(parts, name)
    except InputError:
        raise
    except (ValueError, TypeError, KeyError, OverflowError, RecursionError):
        raise InputError(
            '`reference`: "{path}" is not a model of traits, or was altered. Give the model '
            "as it was saved, or its individuals of known age. {command}",
            command=ForTypists(
                'Save one with "paleodem reference known.csv --traits all --save model.json".'
            ),
            path=path,
        ) from None
    return replace(model, warnings=tuple(weaknesses(model)))


def _model(parts: Any, name: str) -> TraitModel:
    """Return the model of traits in the parsed JSON `parts`, or raise `ValueError` if invalid."""
    traits = tuple(
        Trait(
            str(entry["name"]),
            tuple(map(str, entry["scores"])),
            entry["group"],
            {str(label): str(score) for label, score in dict(entry.get("labels", {})).items()},
            bool(entry.get("sided")),
            int(entry.get("tooth", 0)),
        )
        for entry in parts["traits"]
    )
    youngest, oldest = map(float, parts["age_span"])
    people, versions = frozen(parts["individuals_by_age"]), frozen(parts["versions"])
    model = TraitModel(name, traits, (youngest, oldest), people, versions)
    is_sound = (
        (parts["kind"], parts["format"]) == (KIND, FORMAT)
        and len(set(model.traits)) == len(traits) > 0
        and all(trait.group in range(len(traits) + 1) for trait in model.used)
        and all(len(trait.scores) > 1 for trait in model.used)
        and all(len(set(map(labels.key, trait.scores))) == len(trait.scores) for trait in traits)
        and all(set(trait.labels.values()) <= set(trait.scores) for trait in traits)
        and all(teeth.is_left(trait.tooth) for trait in traits if trait.tooth)
        and people.ndim == 1
        and 0 <= youngest < oldest < len(people) <= min(oldest + 1, _OLDEST)
        and not people[: int(youngest)].any()
        and 0 <= people.min() < people.sum() < np.inf
        and versions.shape == (VERSIONS, model.layout.size)
        and could_be_fitted(model.layout, versions)
    )
    if not is_sound:
        raise ValueError
    return model
