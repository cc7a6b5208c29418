"""The data and the words of "Change the counts", where the page runs each method itself."""

from collections.abc import Iterable

from paleodem.core import checks
from paleodem.core.language import Language, Message
from paleodem.display.pages import typeset
from paleodem_app.lesson.cemetery import Cemetery
from paleodem_app.lesson.early_stop import ibfp_start

# By the names that static/page.js and static/methods.js give them. The script fills in "#".
_WORDS = {
    "stage": Message("stage"),
    "site": Message("site"),
    "pfp": Message("probability vectors"),
    "ialk": Message("IALK"),
    "approximation": Message("approximation, uneven start"),
    "ibfp": Message("IBFP"),
    "least_squares": Message("inverse, or least squares"),
    "iterage": Message("Iterage, with its 95% range"),
    "bayes": Message("Bayesian, with its 90% interval"),
    "computing": Message("Computing…"),
    "negative": Message("a share is negative"),
    "zero": Message("a class is empty"),
    "steps": Message("iterations: {number}", number="#"),
    "error": Message("Monte Carlo error: {number}", number="#"),
    "not_a_count": Message(
        "Type a number from 0 to {limit} in each cell.", limit=checks.MAX_INDIVIDUALS
    ),
    "set_aside": Message(
        "The older methods set aside the skeletons of a stage in which the reference has nobody."
    ),
    "no_skeleton": Message("No answer: there is no skeleton to work on."),
    "empty_class": Message("No answer: an age class of the reference is empty."),
    "more_classes": Message("No single answer: there are more classes than stages."),
    "singular": Message("No single answer: the reference cannot tell some classes apart."),
    "several_maxima": Message("No single answer: several age structures fit equally well."),
    "too_slow": Message("No answer: it had not converged after the iterations allowed."),
    "never_stops": Message("No answer: it never comes near enough to the site's stages to stop."),
    "no_candidates": Message("No answer: it needs the limits of adult age classes."),
    "too_large": Message("No answer: this reference is too large for the page to resample."),
    "too_hard": Message(
        "No answer: the page's small sampler is not precise enough for these counts. Give them to "
        "paleodem itself."
    ),
}


def content(cemeteries: Iterable[Cemetery], language: Language) -> dict[str, object]:
    """Return what the page's script reads: its words, and each of these cemeteries."""
    return {
        "words": {name: typeset(language, text) for name, text in _WORDS.items()},
        "cemeteries": [_described(cemetery) for cemetery in cemeteries],
        "largest": checks.MAX_INDIVIDUALS,
    }


def menu_label(cemetery: Cemetery) -> Message:
    """Return a cemetery's name in the menu. Its shape comes first, to tell its forms apart."""
    return Message(
        "{stages} stages × {classes} classes: {name}",
        stages=len(cemetery.stages),
        classes=len(cemetery.classes),
        name=cemetery.name,
    )


def _described(cemetery: Cemetery) -> dict[str, object]:
    candidates = cemetery.candidates
    return {
        "stages": cemetery.stages,
        "classes": cemetery.classes,
        "counts": cemetery.counts.tolist(),
        "table": cemetery.table.tolist(),
        "prior": cemetery.prior.parameters.tolist(),
        "start": ibfp_start(cemetery)[0].tolist(),
        "candidates": None if candidates is None else candidates.vectors.round(5).tolist(),
    }
