"""The model of many skeletal traits that users fit to a reference, save and reuse."""

import os
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from paleodem import writing
from paleodem.core.arrays import Floats, frozen, one_thread
from paleodem.core.errors import DataWarning, InputError
from paleodem.data.account import Account
from paleodem.data.skeletons import KnownTraits, Trait
from paleodem.data.spans import Span
from paleodem.traits import fitting, model_file, selection
from paleodem.traits.latent import Layout, Steps

_LEAST_INDIVIDUALS, _FEW_INDIVIDUALS = 20, 70
_LEAST_IN_LAST_CLASS = 3
_DECIMALS = 4
_OPTIONAL = ("labels", "sided", "tooth")


@dataclass(frozen=True, eq=False, repr=False)
class TraitModel:
    """A fitted model of how skeletal traits change with age and together, from `fit_traits`.

    It holds no individual record.

    Attributes
    ----------
    definitions
        Every trait of the reference, used or not.
    span
        The youngest and the oldest age in the reference.
    people
        The number of individuals in the reference at each year of age, from 0.
    versions
        Draws of the parameters from their approximate posterior, as (version, parameter).
    """

    name: str
    definitions: tuple[Trait, ...]
    span: tuple[float, float]
    people: Floats
    versions: Floats
    warnings: tuple[DataWarning, ...] = ()
    account: Account | None = None

    @property
    def traits(self) -> tuple[str, ...]:
        """The column headings of all the model's traits, used or not."""
        return tuple(trait.name for trait in self.definitions)

    @cached_property
    def used(self) -> list[Trait]:
        """The traits that the model uses: those found to change with age."""
        return [trait for trait in self.definitions if trait.group is not None]

    @cached_property
    def layout(self) -> Layout:
        """The structure of the latent model: the trait and the group of each step of a scale."""
        step_counts = [len(trait.scores) - 1 for trait in self.used]
        traits = np.repeat(np.arange(len(self.used)), step_counts)
        groups = np.array([trait.group for trait in self.used], dtype=np.intp)
        return Layout(traits, groups[traits], *self.span)

    @property
    def spans(self) -> list[Span]:
        """The range of ages that the reference covers, once for each trait in use."""
        return [Span(*self.span)] * len(self.used)

    @property
    def size(self) -> float:
        """The number of individuals in the reference."""
        return float(self.people.sum())

    @property
    def last_limit(self) -> float:
        """The latest age at which a class could start, and still hold 3 reference individuals."""
        return float(np.sum(self.people[::-1].cumsum() >= _LEAST_IN_LAST_CLASS) - 1)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the model as a JSON file, which `estimate_traits` takes as a reference."""
        target = model_file.checked_path(Path(path).expanduser())
        writing.replace_files(target.parent, {target.name: as_file(self)})

    def __repr__(self) -> str:
        size = f"{len(self.used)} of {len(self.traits)} traits, {self.people.sum():g} individuals"
        return f"<TraitModel {self.name}: {size}>"


def as_file(model: TraitModel) -> bytes:
    """Return the content of the JSON file in which a model of traits is saved.

    Users keep these files, so keys may be added, but existing ones must never change.
    """
    return model_file.content(
        {
            "age_span": model.span,
            "individuals_by_age": model.people.tolist(),
            "traits": list(map(_as_written, model.definitions)),
            "versions": model.versions.tolist(),
        }
    )


def _as_written(trait: Trait) -> dict[str, object]:
    """Return a trait's entry in the model's file, without the optional keys that are empty."""
    return {key: value for key, value in vars(trait).items() if value or key not in _OPTIONAL}


def fit(known: KnownTraits) -> TraitModel:
    """Return the model of traits fitted to individuals of known age, or refuse too few of them."""
    import scipy.linalg  # noqa: F401 - loaded first, so that its threads are limited too

    _check(known)
    with one_thread():
        return _fit(known)


def _fit(known: KnownTraits) -> TraitModel:
    """Keep the traits that follow age, fit them, then fit again if some of them form groups."""
    follows_age = selection.follow_age(known.scores, known.ages, known.weights)
    scores = [
        trait_scores for trait_scores, kept in zip(known.scores, follows_age, strict=True) if kept
    ]
    sample = fitting.Sample(Steps.of(scores, len(known.ages)), known.ages, known.weights)

    def with_groups(groups: ArrayLike) -> TraitModel:
        remaining_groups = iter(np.broadcast_to(groups, len(scores)).tolist())
        traits = tuple(
            Trait(name, trait_scores.stages.names, next(remaining_groups) if kept else None)
            for name, trait_scores, kept in zip(known.names, known.scores, follows_age, strict=True)
        )
        span = float(known.ages.min()), float(known.ages.max())
        people = frozen(np.bincount(known.ages.astype(int), known.weights))
        return TraitModel(known.name, traits, span, people, np.empty(0), account=known.account)

    model = with_groups(0)
    vector = fitting.fitted(model.layout, sample)
    if (groups := selection.groups(model.layout, vector, sample)).any():
        without_groups = model.layout.parts(vector)
        model = with_groups(groups)
        vector = fitting.fitted(model.layout, sample, near=without_groups)
    # Rounded as in its file, so that a model gives the same numbers once saved and reopened.
    versions = fitting.versions(model.layout, vector, sample).round(_DECIMALS)
    warnings = known.account.warnings if known.account else ()
    return replace(model, versions=frozen(versions), warnings=(*warnings, *weaknesses(model)))


def _check(known: KnownTraits) -> None:
    if known.weights.sum() < _LEAST_INDIVIDUALS or len(np.unique(known.ages)) < 4:
        raise InputError(
            "`reference` has {count:g} usable individuals, of {ages} different ages. A model of "
            "traits needs {least} individuals and 4 ages at the very least: add some.",
            count=known.weights.sum(),
            ages=len(np.unique(known.ages)),
            least=_LEAST_INDIVIDUALS,
        )


def weaknesses(model: TraitModel) -> list[DataWarning]:
    """Return the warnings on a model of traits: no trait follows age, or too few individuals."""
    warnings = []
    if not model.used:
        warnings.append(
            DataWarning(
                "In the reference, no trait changes with age more than chance would explain. An "
                "estimate will only repeat the prior. Check the columns, or add individuals."
            ).voiding()
        )
    if model.people.sum() < _FEW_INDIVIDUALS:
        warnings.append(
            DataWarning(
                "The reference has only {count:g} individuals. With fewer than {few}, the "
                "intervals of a model of traits may be too narrow.",
                count=model.people.sum(),
                few=_FEW_INDIVIDUALS,
            )
        )
    return warnings
