"""Priors by name, and the ways to adjust them."""

import re
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from paleodem.core import checks, labels
from paleodem.core.arrays import Floats
from paleodem.core.errors import InputError, PriorWarning
from paleodem.core.language import Advice, ForTypists, Language, Message, Plural, setting
from paleodem.data.ages import AgeClasses, checked_limits
from paleodem.data.summary import MALE
from paleodem.priors import families, standard
from paleodem.priors.base import Prior
from paleodem.priors.candidates import CandidatePrior
from paleodem.priors.curve import CurvePrior
from paleodem.priors.dirichlet import LARGEST_PARAMETER, DirichletPrior, as_dirichlet
from paleodem.priors.mixture import MixturePrior
from paleodem.priors.smoothed import ARTICLE_WEIGHTS, SmoothedPrior
from paleodem.reading import bundled
from paleodem.reading.files.sources import exists
from paleodem.settings.table import PRIOR_NAMES

PriorLike: TypeAlias = str | ArrayLike | Prior

_STANDARDS = {
    "preindustrial": (standard.BOTH_SEXES, standard.TWELVE_YEAR, standard.WOMEN),
    "preindustrial-female": (standard.WOMEN,),
    "preindustrial-both": (standard.BOTH_SEXES, standard.TWELVE_YEAR),
}
DIRICHLET_NAMES = (*_STANDARDS, "catastrophic", "uniform")
CANDIDATE_NAMES = ("candidates", "candidates-crisis")
_SHOWN = [
    Message("preindustrial"),
    Message("preindustrial-female"),
    Message("preindustrial-both"),
    Message("catastrophic"),
    Message("uniform"),
    Message("curve"),
    Message("smoothed"),
    Message("mixture"),
    Message("candidates"),
    Message("candidates-crisis"),
]


def in_english(name: object) -> Any:
    """Return a prior's English name, given its French one in either gender.

    Any other value is returned as it is.
    """

    def stem(text: str) -> str:
        return re.sub(r"(?<=l)le\b|e+\b", "", labels.folded(text).replace("pre-i", "prei"))

    if not isinstance(name, str) or name in PRIOR_NAMES:
        return name
    by_french_stem = {stem(Language("fr")(label)): label.template for label in _SHOWN}
    return by_french_stem.get(stem(name), name)


def shown(name: str) -> Message | str:
    """Return a prior's name as a message that can be translated, or unchanged if it is unknown."""
    return next((label for label in _SHOWN if label.template == in_english(name)), name)


def make_prior(
    prior: PriorLike,
    ages: ArrayLike,
    *,
    scale: ArrayLike | None = None,
    concentration: float | None = None,
    smoothing: ArrayLike | None = None,
    mix: str | ArrayLike | None = None,
    mix_probability: float | None = None,
) -> Prior:
    """Return a prior for the given age classes, adjusted in the order of the arguments.

    Parameters
    ----------
    prior
        Any name that `estimate` takes, or Dirichlet parameters.
    ages
        Lower limits of the classes.
    scale
        A factor for each class's mean: 0.5 halves it. The sum of the parameters is kept.
    concentration
        The sum of the parameters. The larger, the firmer the prior.
    smoothing
        Weights of a moving average, as for `SmoothedPrior`.
    mix
        A second Dirichlet prior, by name or parameters, to make a `MixturePrior`.
    mix_probability
        The prior probability of that second one; 0.5 by default.

    Returns
    -------
    DirichletPrior, SmoothedPrior, MixturePrior or CandidatePrior
        Or, for "curve", a prior that has a `mean` too.

    References
    ----------
    Handbook of Palaeodemography (2013), section 13.2.2.1.

    Examples
    --------
    >>> paleodem.make_prior("uniform", [20, 40, 60], scale=[1, 1, 2]).mean.tolist()
    [0.25, 0.25, 0.5]
    """
    return for_classes(
        prior,
        AgeClasses.of(checked_limits(ages)),
        scale=scale,
        concentration=concentration,
        smoothing=smoothing,
        mix=mix,
        mix_probability=mix_probability,
    )


def if_applicable(name: str, classes: AgeClasses) -> Prior | None:
    """Return the prior of this name for the age classes, or None if it does not apply to them.

    Most named priors need classes that have limits, and that are those of adults.
    """
    try:
        return for_classes(name, classes)
    except InputError:
        return None


def usual_name(sex: str | None) -> str:
    """Return the name of the default prior for skeletons of this sex.

    In the handbook's classes "preindustrial" is the women's standard, so men need another.
    """
    return "preindustrial-both" if sex == MALE else "preindustrial"


def usual_prior(classes: AgeClasses) -> Prior:
    """Return the default prior: the pre-industrial standard if it applies, or else the uniform."""
    return if_applicable("preindustrial", classes) or for_classes("uniform", classes)


def candidates_for(source: Any, classes: AgeClasses) -> CandidatePrior:
    """Return the prior on candidate age structures that `source` gives: vectors, a file or a name.

    If `source` is None, candidates of ordinary mortality are generated for these classes.
    """
    if source is None:
        source = "candidates"
    if isinstance(source, str) and not exists(source):
        source = in_english(source)
    if isinstance(source, str) and not exists(source) and source not in CANDIDATE_NAMES:
        source = bundled.candidate_set(source)
    is_ready = isinstance(source, CandidatePrior) or (
        isinstance(source, str) and source in CANDIDATE_NAMES
    )
    prior = for_classes(source if is_ready else CandidatePrior(source, len(classes)), classes)
    assert isinstance(prior, CandidatePrior)
    return prior


def for_classes(prior: object, classes: AgeClasses, **adjustments: object) -> Prior:
    """Return the prior for these age classes, from a name, Dirichlet parameters or a `Prior`.

    `adjustments` are the keyword arguments of `make_prior`. Those that are None are ignored.
    """
    prior = in_english(prior)
    ages = classes.ages
    changes = {name: value for name, value in adjustments.items() if value is not None}
    if isinstance(prior, str) and prior in ("smoothed", "mixture"):
        default = {"smoothing": ARTICLE_WEIGHTS} if prior == "smoothed" else {"mix": "catastrophic"}
        prior = "preindustrial"
        changes = {**default, **changes}
    base = _base(prior, ages, len(classes), "prior", PRIOR_NAMES)
    if not changes:
        if isinstance(base, CurvePrior) and (classes.lifelong or classes.end):
            return CurvePrior(classes.limits(), classes.cells())
        return base
    if not isinstance(base, DirichletPrior):
        raise InputError(
            "{where} adjusts a Dirichlet prior, and `prior` is not one. Remove it.",
            where=setting(next(iter(changes))),
        )
    base = _concentrated(_scaled(base, changes.get("scale")), changes.get("concentration"))
    if changes.keys() & {"mix", "mix_probability"}:
        return _mixed(base, ages, changes)
    return _smoothed(base, ages, changes["smoothing"]) if "smoothing" in changes else base


def _base(
    prior: object,
    ages: Floats | None,
    classes: int,
    setting_name: str,
    allowed_names: tuple[str, ...],
) -> Prior:
    """Return the prior before any adjustment, checked against the classes' limits and number."""
    if isinstance(prior, str):
        return _named(
            checks.choice(in_english(prior), setting(setting_name), allowed_names), ages, classes
        )
    resolved = prior if isinstance(prior, Prior) else as_dirichlet(prior)
    if resolved.ages is not None and ages is not None and not np.array_equal(resolved.ages, ages):
        limits = {"own": checks.listed(resolved.ages), "given": checks.listed(ages)}
        if isinstance(resolved, CandidatePrior):
            raise InputError(
                "`candidates` was made for classes starting at {own}, not {given}. Give a set for "
                "these. {command}",
                command=ForTypists('You can make a set with "paleodem candidates".'),
                **limits,
            )
        raise InputError(
            "`prior` was made for classes starting at {own}, not {given}. Give its name instead.",
            **limits,
        )
    _check_length(resolved.mean, classes, setting_name)
    return resolved


def _named(name: str, ages: Floats | None, classes: int) -> Prior:
    """Return the prior of this English name, for `classes` age classes that start at `ages`."""
    if name == "uniform":
        return DirichletPrior(np.ones(classes), title=Message("uniform"))
    if ages is None:
        raise InputError(
            "{prior} needs the limits of the classes, and `reference` does not carry them. Give "
            "`ages`, or {advice}.",
            prior=Advice('The prior "{name}"', "This prior", name=name),
            advice=Advice('set `prior` to "uniform"', "choose the uniform `prior`"),
        )
    if name == "curve":
        return CurvePrior(ages)
    if name in CANDIDATE_NAMES:
        crisis = name == "candidates-crisis"
        generated = CandidatePrior(families.vectors(ages, families.DEFAULT_COUNT, crisis))
        generated.warnings = families.warnings_for(ages)
        generated.name_after(
            Message("generated, with crises")
            if crisis
            else Message("generated, ordinary mortality")
        )
        return generated
    source = (
        standard.catastrophic_deaths(ages)
        if name == "catastrophic"
        else standard.deaths(ages, _STANDARDS[name])
    )
    return DirichletPrior(classes * source.shares, title=source.title)


def _check_length(values: Floats, classes: int, name: str) -> None:
    if len(values) != classes:
        raise InputError(
            Plural(
                "{where} has {given} value but there are {classes} age classes. Give one "
                "for each class.",
                "{where} has {given} values but there are {classes} age classes. Give one"
                " for each class.",
                len(values),
                where=setting(name),
                given=len(values),
                classes=classes,
            )
        )


def _scaled(prior: DirichletPrior, scale: object) -> DirichletPrior:
    """Return the prior with each class's mean multiplied by `scale`, and the same concentration."""
    if scale is None:
        return prior
    where = setting("scale")
    factors = np.array(
        [checks.number_between(f, where, 1e-4, 1e4) for f in checks.items(scale, where)]
    )
    _check_length(factors, len(prior.mean), "scale")
    parameters = prior.parameters * factors / (prior.mean @ factors)
    return DirichletPrior(parameters, title=Message("{title}, scaled", title=prior.title))


def _concentrated(prior: DirichletPrior, concentration: object) -> DirichletPrior:
    """Return the prior with the same mean, and parameters that sum to `concentration` if given."""
    if concentration is None:
        return prior
    total = checks.number_between(concentration, setting("concentration"), 1e-3, LARGEST_PARAMETER)
    title = Message("{title}, concentration {total:g}", title=prior.title, total=total)
    return DirichletPrior(total * prior.mean, title=title)


def _smoothed(prior: DirichletPrior, ages: Floats | None, weights: object) -> SmoothedPrior:
    """Return the prior smoothed by `weights`, with a warning if the classes are too wide."""
    smoothed = SmoothedPrior(prior, weights)  # type: ignore[arg-type]
    if (
        _reach(smoothed.weights) >= 0.8 * _reach(ARTICLE_WEIGHTS)
        and ages is not None
        and (width := np.median(np.diff(ages))) >= 8
    ):
        warning = PriorWarning(
            "The article's smoothing was chosen for five-year classes. With classes of {width:g} "
            "years it flattens the estimate: {advice}",
            advice=Advice(
                "give smaller `smoothing` weights, such as 0.2.",
                "choose the smooth curve as `prior` instead.",
            ),
            width=width,
        )
        smoothed.warnings += (warning,)
    return smoothed


def _reach(weights: ArrayLike) -> float:
    """Return half the variance of a moving average with these weights, in classes squared."""
    return float(np.dot(weights, (1 + np.arange(np.size(weights))) ** 2))


def _mixed(first: DirichletPrior, ages: Floats | None, changes: dict[str, object]) -> MixturePrior:
    """Return the mixture of `first` and of the second Dirichlet prior that `changes` asks for."""
    if "smoothing" in changes:
        raise InputError("A mixture cannot be smoothed. Remove `smoothing` or `mix`.")
    second = _base(
        changes.get("mix", "catastrophic"), ages, len(first.mean), "mix", DIRICHLET_NAMES
    )
    (share,) = checks.probabilities(
        [changes.get("mix_probability", 0.5)], setting("mix_probability")
    )
    second = _concentrated(as_dirichlet(second), changes.get("concentration"))
    return MixturePrior([first, second], [1 - share, share])
