"""The sentences of a comparison that say what each method gave, and why it went wrong.

What a method gave is read from its fit. Why is said only where its family explains that result.
"""

from collections.abc import Sequence
from enum import Enum, auto
from itertools import compress

import numpy as np

from legacy_methods.catalogue import Family
from legacy_methods.contenders.base import own_reasons
from legacy_methods.distances import distances
from legacy_methods.entries import Entry, alike, once_each, titles
from legacy_methods.result import ROUNDING, Fit
from legacy_methods.solvers.tables import shares
from paleodem.core.arrays import Floats
from paleodem.core.language import Message, in_a_list, joined
from paleodem.inference.estimate import Estimate

CITATION = (
    "Courgeau, D. (2013). Critique of current methods. In Séguy, I. & Buchet, L., Handbook of "
    "Palaeodemography, ch. 12. Springer."
)
# A smaller share is printed as 0.000.
_SHOWN_AS_ZERO = 0.0005


class _Verdict(Enum):
    """The kind of result that a method gave. Methods with the same verdict share a sentence."""

    NEGATIVE = auto()
    ZEROS = auto()
    VALID_BEST_FIT = auto()
    IMPRINT = auto()
    STOPPED_EARLY = auto()
    LAW = auto()
    CANDIDATES = auto()
    UNEXPLAINED = auto()


_BY_FAMILY = {
    Family.BY_ROWS: _Verdict.IMPRINT,
    Family.BEST_FIT: _Verdict.VALID_BEST_FIT,
    Family.STOPPED_EARLY: _Verdict.STOPPED_EARLY,
    Family.LAW: _Verdict.LAW,
    Family.CANDIDATES: _Verdict.CANDIDATES,
    Family.OTHER: _Verdict.UNEXPLAINED,
}
_WHY = {
    _Verdict.NEGATIVE: Message(
        "Nothing keeps such a solution between 0 and 1. Where different ages have similar stages, "
        "it magnifies the chance variations of the counts."
    ),
    _Verdict.ZEROS: Message(
        "The closest fit to the site's stages lies on the boundary. The chance variations of the "
        "counts are enough to push it there, so these zeros do not show that nobody died."
    ),
    _Verdict.VALID_BEST_FIT: Message(
        "Here the closest fit to the site's stages gives valid shares. It takes the counts at face "
        "value, with their chance variations."
    ),
    _Verdict.IMPRINT: Message(
        "Reading the table by rows assumes that the site has the ages of the reference, and draws "
        "the estimate towards them."
    ),
    _Verdict.STOPPED_EARLY: Message(
        "This is a point on the way to the answer of IALK, and depends on an arbitrary start and "
        "threshold."
    ),
    _Verdict.LAW: Message(
        "A mortality law imposes its own shape, whether or not the site followed it."
    ),
    _Verdict.CANDIDATES: Message(
        "It can only choose among its candidates, and its interval ignores the size of the site, "
        "which is never resampled."
    ),
}
_IN_BRIEF = {
    _Verdict.NEGATIVE: Message("negative shares"),
    _Verdict.ZEROS: Message("shares of 0"),
}


def in_full(entries: Sequence[Entry], estimate: Estimate, truth: Floats | None) -> list[Message]:
    """Return a comparison's conclusions: one for each verdict, then the failures and the truth.

    Each method is set against `estimate`, the Bayesian one, of which nothing is said here.
    """
    others = [entry for entry in entries if not _is_the_yardstick(entry, estimate)]
    sentences = []
    bayesian = [entry for entry in entries if entry.contender.kind == "bayes"]
    if len(bayesian) != 1 and alike(others):
        yardstick = Message(
            'The Bayesian estimate against which the methods are set has the prior "{prior}".',
            prior=estimate.problem.prior.title,
        )
        if bayesian:
            yardstick = Message(
                'The Bayesian estimate against which the methods are set is "{method}".',
                method=bayesian[0].contender.title,
            )
        sentences.append(yardstick)
    for verdict, groups in _by_verdict(others).items():
        results = once_each(
            [(titles(group), _result(group[0].fit, verdict, estimate)) for group in groups]
        )
        if verdict in _WHY:
            results.append(_WHY[verdict])
        sentences.append(joined(results, " "))
    sentences += _failures(others)
    if truth is not None:
        sentences += _against_the_truth(entries, truth)
    return sentences


def for_methods_paragraph(entries: Sequence[Entry], estimate: Estimate) -> list[Message]:
    """Return the sentences of a Methods paragraph: the methods compared, and how they failed."""
    others = [entry for entry in entries if not _is_the_yardstick(entry, estimate)]
    if not others:
        return []
    listed = in_a_list([entry.contender.in_full for entry in others])
    sentences = [Message("For comparison, the same counts were analysed by {list}.", list=listed)]
    if estimate.problem.drift.size:
        sentences.append(Message("The comparison of the methods leaves out the drift."))
    for verdict, groups in _by_verdict(others).items():
        methods = titles([entry for group in groups for entry in group], " / ")
        if verdict in _IN_BRIEF:
            result = _IN_BRIEF[verdict]
            obtained = Message(
                "We obtained {result} with: {methods}.", result=result, methods=methods
            )
            sentences += [obtained, _WHY[verdict]]
        elif verdict in _WHY and verdict is not _Verdict.VALID_BEST_FIT:
            sentences += once_each([(methods, _WHY[verdict])])
    return [*sentences, *_failures(others)]


def states_the_fault(entry: Entry) -> bool:
    """Return whether the conclusions say all that a method's own warnings do."""
    if not entry.fit.converged:
        return True
    return _verdict(entry) in _IN_BRIEF and len(own_reasons(entry.fit)) == 1


def _is_the_yardstick(entry: Entry, estimate: Estimate) -> bool:
    """Return whether an entry is the Bayesian estimate against which the others are set."""
    is_bayesian = entry.contender.kind == "bayes"
    return is_bayesian and np.array_equal(entry.fit.probabilities, estimate.shares.mean)


def _verdict(entry: Entry) -> _Verdict:
    family, fit = entry.contender.family, entry.fit
    if family is Family.BEST_FIT and not fit.in_range:
        return _Verdict.NEGATIVE
    if family is Family.BEST_FIT and fit.on_boundary:
        return _Verdict.ZEROS
    return _BY_FAMILY[family]


def _by_verdict(entries: Sequence[Entry]) -> dict[_Verdict, list[list[Entry]]]:
    """Return the groups of methods with one estimate, under each verdict that some have."""
    by_verdict = {
        verdict: alike(entry for entry in entries if _verdict(entry) is verdict)
        for verdict in _Verdict
    }
    return {verdict: groups for verdict, groups in by_verdict.items() if groups}


def _result(fit: Fit, verdict: _Verdict, estimate: Estimate) -> Message:
    """Return the sentence that says what a fit gave, to follow the title of its method."""
    found, bayesian = fit.probabilities, estimate.shares.mean
    if not fit.in_range:
        return Message(
            "shares from {low:.3g} to {high:.3g}, which are not probabilities.",
            low=found.min(),
            high=found.max(),
        )
    if found.min() < _SHOWN_AS_ZERO:
        is_empty = found <= ROUNDING
        if is_empty.any() and verdict is not _Verdict.LAW:
            empty = ", ".join(compress(fit.classes, is_empty))
            return Message("no death at {classes}.", classes=empty)
        almost_empty = ", ".join(compress(fit.classes, found < _SHOWN_AS_ZERO))
        return Message("almost no death at {classes}.", classes=almost_empty)
    widest = int(np.abs(found - bayesian).argmax())
    gap = Message(
        "largest gap from the Bayesian estimate at {label} ({share:.3f} against {bayesian:.3f}).",
        label=fit.classes[widest],
        share=found[widest],
        bayesian=bayesian[widest],
    )
    if verdict is not _Verdict.IMPRINT:
        return gap
    own_ages = shares(estimate.problem.evidence.as_table().counts.sum(axis=0))
    likeness = Message(
        "No share is more than {gap:.3f} from the reference's own age structure.",
        gap=np.abs(found - own_ages).max(),
    )
    return joined([gap, likeness], " ")


def _failures(entries: Sequence[Entry]) -> list[Message]:
    """Return a sentence for each reason why some methods gave no estimate."""
    return once_each(
        (entry.contender.title, joined(own_reasons(entry.fit), " "))
        for entry in entries
        if not entry.fit.converged
    )


def _against_the_truth(entries: Sequence[Entry], truth: Floats) -> list[Message]:
    """Return the sentence on the methods nearest to the true ages, and farthest from them."""
    groups = alike(entries)
    if len(groups) < 2:
        return []
    squared = [distances(group[0].fit.probabilities, truth)["squared"] for group in groups]
    nearest, farthest = int(np.argmin(squared)), int(np.argmax(squared))
    return [
        Message(
            "Nearest to the true ages: {nearest} (squared distance {least:.4f}). Farthest: "
            "{farthest} ({most:.4f}). One site is not enough to rank the methods.",
            nearest=titles(groups[nearest]),
            least=squared[nearest],
            farthest=titles(groups[farthest]),
            most=squared[farthest],
        )
    ]
