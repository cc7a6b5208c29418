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
    traits = tuple(
        Trait(
            str(one["name"]),
            tuple(map(str, one["scores"])),
            one["group"],
            {str(label): str(score) for label, score in dict(one.get("labels", {})).items()},
            bool(one.get("sided")),
            int(one.get("tooth", 0)),
        )
        for one in parts["traits"]
    )
    youngest, oldest = map(float, parts["age_span"])
    people, versions = frozen(parts["individuals_by_age"]), frozen(parts["versions"])
    model = TraitModel(name, traits, (youngest, oldest), people, versions)
    sound = (
        (parts["kind"], parts["format"]) == (KIND, FORMAT)
        and len(set(model.traits)) == len(traits) > 0
        and all(one.group in range(len(traits) + 1) and one.scores[1:] for one in model.used)
        and all(len(set(map(labels.key, one.scores))) == len(one.scores) for one in traits)
        and all(set(one.labels.values()) <= set(one.scores) for one in traits)
        and all(teeth.is_left(one.tooth) for one in traits if one.tooth)
        and people.ndim == 1
        and 0 <= youngest < oldest < len(people) <= min(oldest + 1, _OLDEST)
        and not people[: int(youngest)].any()
        and 0 <= people.min() < people.sum() < np.inf
        and versions.shape == (VERSIONS, model.layout.size)
        and could_be_fitted(model.layout, versions)
    )
    if not sound:
        raise ValueError
    return model
