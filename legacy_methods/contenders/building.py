"""The making of contenders from the methods that a user named, with their options checked."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from legacy_methods.catalogue import METHODS, Family
from legacy_methods.contenders.base import Contender
from legacy_methods.contenders.bayesian import WithPrior
from legacy_methods.contenders.kinds import KINDS
from legacy_methods.contenders.naming import Choice
from legacy_methods.contenders.older import OlderMethod
from legacy_methods.contenders.one_site import BayesSettings
from legacy_methods.contenders.options import OPTIONS, in_words, value_in_words
from legacy_methods.contenders.own import OwnFunction
from paleodem.core import checks
from paleodem.core.errors import InputError
from paleodem.core.language import Message, joined, setting
from paleodem.data.ages import AgeClasses
from paleodem.display.table import Text
from paleodem.evidence import kinds as evidence_kinds
from paleodem.evidence.skeleton_kinds import TraitEvidence
from paleodem.inference.request import ADJUSTMENTS
from paleodem.priors import named
from paleodem.priors.base import Prior
from paleodem.priors.candidates import CandidatePrior


@dataclass(frozen=True)
class Shared:
    """The settings that serve every method that names none of its own.

    `candidates` and `resamples` are Iterage's. `fine_classes` are those of "bayes_merged".
    """

    classes: AgeClasses
    prior: object = None
    law: str | None = None
    candidates: CandidatePrior | None = None
    resamples: int | None = None
    fine_classes: AgeClasses | None = None


def contenders(
    chosen: Iterable[Choice], shared: Shared, argument: str = "methods"
) -> list[Contender]:
    """Return the contender for each choice, with a title that no other has.

    A fault in a method's own options is an `InputError` that names it, and the setting `argument`.
    """
    built = []
    for choice in chosen:
        try:
            built.append(contender(choice, shared))
        except InputError as error:
            raise blaming(choice, error, argument) from None
    uses = Counter(str(method.title) for method in built)
    for place, method in enumerate(built):
        if uses[str(method.title)] > 1:
            built[place] = replace(method, title=_with_details(method.title, [method.name]))
    return built


def blaming(choice: Choice, error: InputError, argument: str = "methods") -> InputError:
    """Return an error with the method at fault named in it, if that method has options."""
    if not choice.options:
        return error
    return InputError(
        '{where}, in "{method}": {cause}',
        where=setting(argument),
        method=checks.shown(choice.name),
        cause=error.message.hinting_at(argument),
    )


def contender(choice: Choice, shared: Shared) -> Contender:
    """Return the contender for one choice, or raise an `InputError` about its options."""
    if choice.function:
        return OwnFunction(
            name=choice.name,
            kind="",
            title=choice.name,
            in_full=Message('a method of our own, "{name}"', name=choice.name),
            function=choice.function,
            keywords=choice.options,
        )
    kind, classes = KINDS[choice.kind], shared.classes
    if choice.kind == "bayes_merged" and shared.fine_classes:
        classes = shared.fine_classes
    given = dict(choice.options)
    if shared.law and takes_shared(choice, "law"):
        given = {"law": shared.law, **given}
    options = {name: OPTIONS[name].read(name, value, classes) for name, value in given.items()}
    fields: dict[str, Any] = {}
    prior_title = None
    if kind.contender is OlderMethod:
        fields = _of_an_older_method(choice.kind, options, shared)
    elif issubclass(kind.contender, WithPrior):
        source = _prior_source(choice.kind, options, shared.prior, classes)
        fields = _of_a_bayesian_method(choice.kind, options, source, classes)
        prior_title = _prior_title(source, classes)
    title, in_full = _wording(choice.kind, options, prior_title)
    if candidates := fields.get("keywords", {}).get("candidates"):
        # A Methods paragraph must say that these are not the Iterage program's own.
        _, in_full = _wording(choice.kind, {**options, "candidates": candidates}, None)
    return kind.contender(
        name=choice.name,
        kind=choice.kind,
        title=choice.name if choice.is_labelled else title,
        in_full=in_full,
        family=_family(choice.kind, options),
        **fields,
    )


def _family(kind: str, options: Mapping[str, Any]) -> Family:
    """Return the family whose critique holds for a method with these options."""
    # From an unequal start, successive approximations no longer reach the best fit.
    if kind == "approximation" and len(set(options.get("start", ()))) > 1:
        return Family.OTHER
    return KINDS[kind].family


def takes_shared(choice: Choice, name: str) -> bool:
    """Return whether a method would use the shared "prior", "law" or "candidates"."""
    if choice.function or name in choice.options:
        return False
    if name == "candidates":
        return choice.kind == "iterage"
    if name == "prior" and "candidates" in choice.options:
        return False
    return name in KINDS[choice.kind].options


def refuse_idle(chosen: Sequence[Choice], given: Iterable[str]) -> None:
    """Raise an `InputError` if none of the methods would use one of the `given` shared settings."""
    examples = {"prior": "bayes", "law": "parametric", "candidates": "iterage"}
    for name in given:
        if not any(takes_shared(choice, name) for choice in chosen):
            raise InputError(
                '{name} applies to a method such as "{method}" that has no such option of its '
                "own. Add one to `methods`, or leave it out.",
                name=setting(name),
                method=examples[name],
            )


def _of_an_older_method(kind: str, options: Mapping[str, Any], shared: Shared) -> dict[str, Any]:
    """Return the fields that an `OlderMethod` has beyond those of any contender."""
    keywords = {**METHODS[kind].fixed, **options}
    if kind == "ipfp" and "age_totals" not in keywords:
        raise InputError('`methods`: "ipfp" needs a total for each age class, as in ipfp:5,3,2.')
    if kind == "iterage":
        # Generated here, so as not to be generated again for each replicate.
        usual = shared.candidates or named.if_applicable("candidates", shared.classes)
        keywords.setdefault("candidates", usual)
        if shared.resamples:
            keywords.setdefault("replicates", shared.resamples)
    return {"method": METHODS[kind], "keywords": keywords}


def _prior_source(
    kind: str, options: Mapping[str, Any], shared_prior: object, classes: AgeClasses
) -> object:
    """Return a method's prior before any adjustment: its own, the shared one, or the usual one."""
    if options.keys() >= {"prior", "candidates"}:
        raise InputError("Give `prior` or `candidates`, not both.")
    source = options.get("candidates", options.get("prior", shared_prior))
    if source is not None:
        return source
    return "curve" if kind == "traits" else named.usual_prior(classes)


def _of_a_bayesian_method(
    kind: str, options: Mapping[str, Any], source: object, classes: AgeClasses
) -> dict[str, Any]:
    """Return the fields that a `WithPrior` has beyond those of any contender."""

    def among(*names: str) -> dict[str, Any]:
        return {name: options[name] for name in names if name in options}

    prior = named.for_classes(source, classes, **among(*ADJUSTMENTS))
    if kind == "traits" and isinstance(prior, CandidatePrior):
        evidence_kinds.check([TraitEvidence], ["candidates"])
    settings = BayesSettings(prior, **among("reduction", "pseudo_count", "draws"))
    return {"settings": settings, **among("law", "criterion")}


def _prior_title(source: object, classes: AgeClasses) -> Text:
    """Return the title of a prior, or its parameters if it was given as numbers."""
    if isinstance(source, str | Prior):
        return named.for_classes(source, classes).title
    return joined(["(", value_in_words(source), ")"], "")


def _wording(
    kind: str, options: Mapping[str, Any], prior_title: Text | None
) -> tuple[Message, Message]:
    """Return a method's title and its description in full, both with its options."""
    title, in_full = KINDS[kind].title, KINDS[kind].in_full
    of_the_prior = options.keys() & {"prior", "candidates"} if prior_title else set()
    details = [in_words(name, value) for name, value in options.items() if name not in of_the_prior]
    all_details = list(details)
    if prior_title:
        all_details.append(Message("prior: {title}", title=prior_title))
        if kind != "law_on_bayes":
            title = Message("{name}: {value}", name=title, value=prior_title)
        elif of_the_prior:
            details = all_details
    if all_details:
        in_full = joined([in_full, " [", joined(all_details, ", "), "]"], "")
    return _with_details(title, details), in_full


def _with_details(title: Text, details: Sequence[Text]) -> Message:
    """Return a title followed by these details between brackets, if there are any."""
    if not details:
        return joined([title], "")
    return joined([title, " (", joined(details, ", "), ")"], "")
