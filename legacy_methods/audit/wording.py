"""The audit of a reference table in words and tables, for a reader who is no statistician."""

from collections.abc import Iterator

from legacy_methods.audit.findings import RISK, THIN, Audit, Flaw
from legacy_methods.audit.order import Fall
from paleodem.core.language import Message, joined
from paleodem.display.report import FindingsByHeading
from paleodem.display.table import Column, Table, numeric

FOR_STATISTICIANS = Message("For a statistician")
CAPTION = Message(
    "On the left, how old the people at each stage are. On the right, how advanced the stages of "
    "each age class are. In a sound table both lines climb, and classes at the same height are "
    "hard to tell apart. The bars show the margin of chance: a dip well within them is harmless."
)
_FLAWS = {
    Flaw.STAGE_ORDER: Message("its stages are not in the order of age"),
    Flaw.CLASS_ORDER: Message("some class looks younger than the one before"),
    Flaw.SETBACK: Message("early stages come back at an older age"),
    Flaw.THIN_CLASSES: Message("some classes have few individuals"),
}
_REMEDIES = {
    Flaw.NO_ASSOCIATION: Message(
        "Check the counts against their source. If they are right, use a larger collection or "
        "another indicator of age."
    ),
    Flaw.STAGE_ORDER: Message(
        "Check that the rows go from the youngest stage to the oldest, as in the source. If they "
        "do, merge the stages that are out of order, in the reference and in your site alike."
    ),
    Flaw.CLASS_ORDER: Message(
        "Check that the columns go from the youngest class to the oldest, as in the source. If "
        "they do, merge the classes that are out of order."
    ),
    Flaw.SETBACK: Message(
        "Check the counts of those two classes against their source. If they are right, the "
        "indicator can take old people for young ones: prefer another."
    ),
    Flaw.THIN_CLASSES: Message(
        "You may use the small classes as they are: the estimate allows for their size, and its "
        "intervals are wider. You may also merge each with a neighbour."
    ),
}


def verdict(audited: Audit) -> Message:
    """Return in one sentence whether the audited table can serve as a reference."""
    if Flaw.NO_ASSOCIATION in audited.flaws:
        return Message(
            "This table cannot serve as a reference: nothing shows that its stages change with age."
        )
    if not audited.flaws:
        return Message("This table can serve as a reference: its stages follow age.")
    return Message(
        "This table can serve as a reference, with care: {flaws}.",
        flaws=joined([_FLAWS[flaw] for flaw in audited.flaws], ", "),
    )


def explanation(audited: Audit) -> FindingsByHeading:
    """Return under three headings what the verdict means, what was checked, and what to do."""
    limits = Message(
        "The audit looks at the table alone. It cannot tell whether your population aged as this "
        "collection did, nor whether you score the bones as its authors did."
    )
    return [
        (Message("What the verdict means"), [_meaning(audited), limits]),
        (Message("What was checked"), list(_checks(audited))),
        (Message("What to do next"), list(_next_steps(audited))),
    ]


def _meaning(audited: Audit) -> Message:
    if Flaw.NO_ASSOCIATION in audited.flaws:
        return Message(
            "With this table, the bones would tell next to nothing: an estimate would mostly "
            "repeat what was assumed beforehand (the prior)."
        )
    if set(audited.flaws) - {Flaw.THIN_CLASSES}:
        return Message(
            "The stages tell something of age, but not in the way that ageing should. A mistake "
            "in copying the table may be the cause, and would distort an estimate."
        )
    return Message(
        "In this collection, older people tend to be at later stages. The stages of your "
        "skeletons can therefore tell something of their ages."
    )


def _checks(audited: Audit) -> Iterator[Message]:
    """Yield each check as a question and its answer."""
    if Flaw.NO_ASSOCIATION in audited.flaws:
        yield Message("Do the stages change with age? No more than chance would explain.")
    else:
        yield Message("Do the stages change with age? Yes, more than chance would explain.")
        yield from _checks_of_order(audited)
    least = THIN * len(audited.reference.counts)
    if audited.thin_classes:
        yield Message(
            "Is every class large enough? No, there are fewer than {least} individuals in: "
            "{labels}.",
            least=least,
            labels=", ".join(audited.thin_classes),
        )
    else:
        yield Message(
            "Is every class large enough? Yes, each has at least {least} individuals.", least=least
        )
    if test := audited.homogeneity:
        yield Message(
            "Do the two tables have the same stages at the same age? {answer}",
            answer=Message("They differ.")
            if test.p_value < RISK
            else Message("Nothing shows that they differ."),
        )


def _checks_of_order(audited: Audit) -> Iterator[Message]:
    if audited.runs_backwards:
        yield Message(
            "Does each stage belong to older people than the one before? No: on the whole, later "
            "stages belong to younger people. The rows or the columns may be in reverse order."
        )
        return
    yield Message(
        "Does each stage belong to older people than the one before? {answer}",
        answer=_whether_it_rises(audited.stage_falls),
    )
    yield Message(
        "Is each age class at later stages than the one before? {answer}",
        answer=_whether_it_rises(audited.class_falls),
    )
    if setback := audited.setback:
        yield Message(
            "Early stages come back with age: {younger_share:.0%} of the class "
            "{younger} have reached stage {stage}, but only {older_share:.0%} of the class "
            "{older}.",
            stage=audited.stage_scale.labels[setback.stage],
            younger=audited.reference.classes[setback.younger],
            older=audited.reference.classes[setback.older],
            younger_share=setback.younger_share,
            older_share=setback.older_share,
        )


def _whether_it_rises(falls: list[Fall]) -> Message:
    """Return the answer to whether the scores rise, which names the clear falls or the slight."""
    if not falls:
        return Message("Yes.")
    clear = [fall for fall in falls if fall.is_clear]
    steps = [
        Message("from {earlier} to {later}", earlier=fall.earlier, later=fall.later)
        for fall in clear or falls
    ]
    if clear:
        return Message(
            "No: the order is reversed {steps}, by more than chance explains.",
            steps=joined(steps, ", "),
        )
    return Message(
        "Yes, but for a dip that chance can explain: {steps}.", steps=joined(steps, ", ")
    )


def _next_steps(audited: Audit) -> Iterator[Message]:
    if not set(audited.flaws) - {Flaw.THIN_CLASSES}:
        yield Message(
            "Score your skeletons in the same stages, then estimate their ages with this table."
        )
    for flaw in audited.flaws:
        if flaw != Flaw.THIN_CLASSES or Flaw.NO_ASSOCIATION not in audited.flaws:
            yield _REMEDIES[flaw]
    if test := audited.homogeneity:
        yield (
            Message("Keep the two tables apart, and use each for the skeletons that it suits.")
            if test.p_value < RISK
            else Message("If the two tables count different people, you may add them up into one.")
        )


def statistics(audited: Audit) -> Iterator[Message]:
    """Yield the figures behind an audit's checks: association, best K, falls and homogeneity."""
    if (rc := audited.scores).converged:
        fitted = [model for model in audited.models if model.converged]
        yield Message(
            "Association of stage and age: phi = {phi:.3f} (standard error {error:.3f}), which "
            "corresponds to a correlation rho = {rho:.3f}.",
            phi=rc.phi,
            error=rc.phi_se,
            rho=rc.rho,
        )
        yield Message(
            "AIC prefers K = {aic} and BIC K = {bic}.",
            aic=min(fitted, key=lambda model: model.aic).dimensions,
            bic=min(fitted, key=lambda model: model.bic).dimensions,
        )
    else:
        yield Message(
            "Goodman's scores cannot be computed for this table, as often happens with empty "
            "cells. That is no flaw in itself. The order was checked on mean ranks instead."
        )
    shown = [*audited.stage_scale.falls, *audited.class_scale.falls]
    for fall, clearest in zip(shown, [*audited.stage_falls, *audited.class_falls], strict=True):
        yield Message(
            "From {earlier} to {later}, the score falls by {z:.1f} times the standard error.",
            earlier=fall.earlier,
            later=fall.later,
            z=fall.z,
        )
        if clearest.is_clear and not fall.is_clear:
            yield Message(
                "From {earlier} to {later}, the mean rank falls by {z:.1f} times the standard "
                "error.",
                earlier=fall.earlier,
                later=fall.later,
                z=clearest.z,
            )
    if test := audited.homogeneity:
        yield Message(
            "Homogeneity of the two tables: chi-square {value:.2f} on {df} df, p = {p:.2g}.",
            value=test.chi_square,
            df=test.df,
            p=test.p_value,
        )


def method(audited: Audit) -> Message:
    """Return the sentences of method on how the order of the table was checked."""
    return Message(
        "The independence of stage and age was tested at 5%. The order of the stages and of the "
        "classes was judged on {scores}, a fall counting beyond two standard errors. The share "
        "that had reached each stage was compared between all classes, at 5% with Bonferroni's "
        "correction.",
        scores=Message("the scores of the RC(1) model and on mean ranks")
        if audited.scores.converged
        else Message("mean ranks"),
    )


def tables(audited: Audit) -> list[Table]:
    """Return an audit's tables: the scores of the stages and of the classes, then the models."""
    counts = audited.reference.counts
    if audited.scores.converged:
        heading = Message("RC score")
        unit = Message("It has no unit, and 0 is the average of the collection.")
    else:
        heading = Message("mean rank")
        unit = Message("It is the mean number of the column or of the row, counted from 1.")
    sides = [
        (
            Message("Scores of the stages"),
            Message("stage"),
            audited.stage_scale,
            counts.sum(axis=1),
            Message("The higher the score of a stage, the older the people at that stage."),
        ),
        (
            Message("Scores of the age classes"),
            Message("class"),
            audited.class_scale,
            counts.sum(axis=0),
            Message("The higher the score of a class, the later the stages of its people."),
        ),
    ]
    chance = Message("Chance alone can move a score by about twice its standard error.")
    scores = [
        Table(
            title,
            [
                Column(kind, scale.labels),
                numeric(Message("individuals"), totals, "g"),
                numeric(heading, scale.scores, ".3f"),
                numeric(Message("standard error"), scale.errors, ".3f"),
            ],
            note=joined([meaning, unit, chance], " "),
        )
        for title, kind, scale, totals, meaning in sides
    ]
    return [*scores, _models(audited)]


def _models(audited: Audit) -> Table:
    """Return the table of the fit of each RC(K) model that could be fitted."""
    models = [model for model in audited.models if model.converged]
    notes = [
        Message(
            "Each row is a simplified picture of the reference. With K = 0, stage has nothing to "
            "do with age. With K = 1, one score for each stage and each class sums up their link, "
            "and a larger K adds detail. G2 is the gap from the real counts, and a p under 0.05 "
            "says that chance does not explain it, as is hoped for K = 0. The lowest AIC or BIC "
            "marks the best balance of fit and simplicity."
        )
    ]
    if len(models) < len(audited.models):
        notes.append(Message("The models that the counts cannot determine are not shown."))
    return Table(
        Message("Goodman's RC(K) association models"),
        [
            numeric("K", [model.dimensions for model in models], "g"),
            numeric("G2", [model.g2 for model in models], ".3f"),
            numeric(Message("df"), [model.df for model in models], "g"),
            numeric("p", [model.p_value for model in models], ".3f"),
            numeric("AIC", [model.aic for model in models], ".1f"),
            numeric("BIC", [model.bic for model in models], ".1f"),
        ],
        note=joined(notes, " "),
    )
