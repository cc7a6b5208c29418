"""The lesson's steps in their order, and the data on which each of them runs."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from legacy_methods.contenders.base import quietly
from paleodem.core.errors import InputError
from paleodem.core.language import Message
from paleodem_app.lesson import (
    bayesian_method,
    early_stop,
    handbook,
    iterating,
    likelihood,
    older_methods,
    phase_means,
    reading_the_table,
    too_many_classes,
)
from paleodem_app.lesson.cemetery import CannotShowError, Cemetery, published
from paleodem_app.lesson.step import Notice, Step

Builder = Callable[[Cemetery], Step]
_LOISY = partial(published, "loisy")
_NUNS = partial(published, "maubuisson")
_ANTIBES = partial(published, "antibes")
# Each step, and the lesson's own example for it.
STEPS: dict[Builder, Callable[[], Cemetery]] = {
    reading_the_table.imprint: _LOISY,
    reading_the_table.invariance: _LOISY,
    likelihood.likelihood: lambda: handbook.TWO_BY_TWO,
    iterating.ialk: _LOISY,
    iterating.one_algorithm: _LOISY,
    too_many_classes.two_answers: _ANTIBES,
    early_stop.early_stop: _LOISY,
    older_methods.negative_shares: _NUNS,
    older_methods.false_intervals: _ANTIBES,
    bayesian_method.repair: _NUNS,
    bayesian_method.breakdown: partial(published, "frenouville-merovingian"),
    phase_means.phase_means: phase_means.even_cemetery,
}


def computed(build: Builder, own: Cemetery | None) -> Step:
    """Return a step on the user's `own` cemetery, or else on the lesson's example.

    If the step cannot run on the user's, it opens by saying why.
    """
    # The methods' failures are the subject of the lesson, which tells them in its own words.
    with quietly():
        if own is None:
            return build(STEPS[build]())
        try:
            return build(own)
        except CannotShowError as obstacle:
            reason = obstacle.reason
        except InputError as refusal:
            reason = refusal.message
        step = build(STEPS[build]())
    notice = Message(
        "This step cannot be shown on your data. {reason} It uses the lesson's own example "
        "instead.",
        reason=reason,
    )
    return replace(step, blocks=[Notice(notice), *step.blocks])


def beside_the_workbook(step: Step, in_the_workbook: Cemetery) -> Step:
    """Return a step without its exercises on the workbook, if that holds other data than it."""
    if handbook.has_data_of(step.cemetery, in_the_workbook):
        return step
    possible = [exercise for exercise in step.exercises if not exercise.needs_the_workbook]
    return replace(step, exercises=possible)
