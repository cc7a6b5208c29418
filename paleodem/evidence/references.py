"""From whatever was given as references to models that can age a skeleton."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeAlias

from paleodem.core.errors import InputError
from paleodem.core.language import setting
from paleodem.data.account import Account
from paleodem.data.reference import Reference
from paleodem.reading import bundled, inputs
from paleodem.reading.files import sources
from paleodem.reading.files.sheet import find_table
from paleodem.reading.options import ReadOptions
from paleodem.reading.references import known_ages, known_traits, summaries
from paleodem.summaries import model as summary_model
from paleodem.summaries.model import SummaryModel
from paleodem.traits import saved_models
from paleodem.traits.model import TraitModel, fit

Fitted: TypeAlias = TraitModel | SummaryModel
_MOST_REFERENCES = 12


@dataclass(frozen=True)
class SeveralModels:
    """Several fitted references, which results present as one. `models` lists them."""

    models: Sequence[Fitted]

    @property
    def name(self) -> str:
        """The names of the references, joined by " + "."""
        return " + ".join(model.name for model in self.models if model.name)

    @property
    def account(self) -> Account | None:
        """The account of the first file read, with the options that any of the files used."""
        accounts = [model.account for model in self.models if model.account]
        applied = frozenset[str]().union(*(account.applied for account in accounts))
        return replace(accounts[0], applied=applied) if accounts else None


def are_several(reference: object) -> bool:
    """Return whether `reference` is a list of references, rather than the rows of one table."""
    kinds = (str, os.PathLike, TraitModel, Reference)
    return isinstance(reference, list | tuple) and any(
        isinstance(item, kinds) or hasattr(item, "columns") for item in reference
    )


def is_model(reference: object) -> bool:
    """Return whether `reference` is a fitted model of traits, or names a saved one."""
    return isinstance(reference, TraitModel) or inputs.model_path(reference) is not None


def is_summary(reference: Any, options: ReadOptions) -> bool:
    """Return whether `reference` is a file or a DataFrame that holds a paper's summary."""
    may_be_one = _is_file(reference) and not is_model(reference)
    return may_be_one and summaries.is_summary(reference, options)


def _is_file(reference: Any) -> bool:
    is_path = isinstance(reference, str | os.PathLike)
    return sources.exists(reference) if is_path else hasattr(reference, "columns")


def load(given: Any, options: ReadOptions) -> list[Fitted]:
    """Return a fitted model for the reference given, or for each one of a list of them."""
    if not are_several(given):
        return [model_of(given, options)]
    if len(given) > _MOST_REFERENCES:
        raise InputError("Give at most {limit} as `reference`.", limit=_MOST_REFERENCES)
    if len(given) > 1:
        # The traits that are asked for may be another reference's.
        options = replace(options, traits=())
    return [
        _among_several(reference, replace(options, rank=rank))
        for rank, reference in enumerate(given)
    ]


def _among_several(reference: Any, options: ReadOptions) -> Fitted:
    """Return the fitted model of one of several references, which may be a table of counts."""
    if (
        is_model(reference)
        or is_summary(reference, options)
        or lists_individuals(reference, options)
    ):
        return model_of(reference, options)
    table = inputs.load_reference(reference, None, options)
    if table.ages is None:
        raise InputError(
            '`reference`: "{name}" does not carry the limits of its classes. Beside other '
            "references, a table needs headings such as 20-29.",
            name=table.name,
        )
    return summary_model.of_table(table)


def lists_individuals(reference: Any, options: ReadOptions) -> bool:
    """Return whether `reference` is a file or a DataFrame with one row an individual."""
    return _is_file(reference) and sources.read(
        reference,
        setting("reference"),
        lambda grid: known_ages.lists_individuals(find_table(grid, options.is_heading), options),
    )


def model_of(reference: Any, options: ReadOptions) -> Fitted:
    """Return the fitted model of a paper's summary, or else the reference's model of traits."""
    if is_summary(reference, options):
        return summary_model.fit(summaries.read(reference, options))
    return trait_model_of(reference, options)


def trait_model_of(reference: Any, options: ReadOptions) -> TraitModel:
    """Return a model of traits: as given, read from its file, or fitted to known individuals."""
    if isinstance(reference, TraitModel):
        return replace(reference, account=None)
    if path := inputs.model_path(reference):
        return saved_models.read(path, path.stem if path.parent == bundled.FOLDER else path.name)
    if isinstance(reference, str | os.PathLike) and inputs.is_bundled_table(reference):
        raise InputError(
            '`traits` needs a model of traits, or individuals of known age, and "{name}" is a '
            "table of counts. Give such a `reference`: a file, or {models}.",
            name=Path(reference).name,
            models=", ".join(bundled.models()),
        )
    return fit(known_traits.read(reference, options))
