"""The JSON that commands print. Its keys are a promise: add to them, never change them."""

import json
import math
from collections.abc import Iterable, Mapping

import numpy as np

from paleodem.core.errors import PaleodemWarning
from paleodem.core.language import Language
from paleodem.core.version import VERSION
from paleodem_app.output import console

FORMAT = 1


def show(
    content: Mapping[str, object], warnings: Iterable[PaleodemWarning], language: Language
) -> None:
    texts = [language(warning.message) for warning in warnings]
    document = {"format": FORMAT, "version": VERSION, **content, "warnings": texts}
    console.show(json.dumps(_plain(document), allow_nan=False))


def _plain(value: object) -> object:
    if isinstance(value, np.ndarray | np.generic):
        return _plain(value.tolist())
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
