"""Recognise the age indicator that a heading names, and check it against the reference's."""

import re
import unicodedata
from collections.abc import Sequence
from pathlib import PurePath

from paleodem.core import labels
from paleodem.core.errors import DataWarning, InputError, Remedy
from paleodem.core.language import Message, joined, setting
from paleodem.data.reference import Reference
from paleodem.data.site import Site
from paleodem.reading import bundled
from paleodem.reading.bundled import Indicator
from paleodem.reading.options import AS_FOUND, ReadOptions

NOT_BUNDLED = Message(
    "No reference of that indicator is bundled: give your own as `reference`. The table of its "
    "paper will do."
)


def named_by(heading: str) -> list[Indicator]:
    """Return each known age indicator that a heading could name.

    Those whose bone and method are both named are returned; failing any, those whose method is
    named; failing any, those whose bone is.
    """
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[^\W\d])(?=\d)|[\W_]+", " ", _composed(heading))
    texts = " ".join(spaced.casefold().split()), labels.folded(spaced)

    def has(pattern: str) -> bool:
        return bool(pattern) and any(re.search(rf"\b(?:{pattern})\b", text) for text in texts)

    bones = [indicator for indicator in bundled.indicators().values() if has(indicator.bone)]
    methods = [indicator for indicator in bundled.indicators().values() if has(indicator.method)]
    return [indicator for indicator in methods if indicator in bones] or methods or bones


def _composed(text: str) -> str:
    return unicodedata.normalize("NFC", text)


def of_reference(reference: Reference) -> list[Indicator]:
    """Return the known age indicators that a reference may be for; an empty list if unknown.

    They are found from its name, if that is a bundled table's (as on a user's copy of one), and
    otherwise from the headings of its columns of scores.
    """
    name = PurePath(reference.name).stem.casefold()
    name = "lisb5x13" if bundled.is_lisbon_table(name) else name
    indicators = bundled.indicators().values()
    by_name = [
        indicator for indicator in indicators if name in map(str.casefold, indicator.references)
    ]
    score_headings = reference.account.columns.get("score", ()) if reference.account else ()
    return by_name or [indicator for heading in score_headings for indicator in named_by(heading)]


def check(
    headings: Sequence[str], reference: Reference, options: ReadOptions, where: Message
) -> list[DataWarning]:
    """Refuse a site's headings if they name another indicator than that of the reference.

    If the user insists, with `same_indicator`, a warning is returned instead.
    """
    expected = of_reference(reference)
    if not expected or options.reference_column is not None:
        return []
    for heading in headings:
        if (named := named_by(heading)) and not any(indicator in expected for indicator in named):
            cause = Message(
                '{where}: the heading "{name}" names {scored}, but the reference "{reference}" is '
                "of {known}.",
                where=where,
                name=heading,
                scored=named[0].title,
                reference=reference.name,
                known=expected[0].title,
            )
            if not options.same_indicator:
                raise _refusal(cause, named[0])
            used = Message("It was used all the same, as `same_indicator` asks.")
            return [DataWarning(joined([cause, used], " "))]
    return []


def check_site(site: Site, usual: Reference | None, reference: Reference) -> None:
    """Refuse a site, already read, that was scored on another indicator than the reference's.

    `usual` is the reference with which a bundled site was published.
    """
    if site.account and "same_indicator" not in site.account.applied:
        check(site.account.columns.get("score", ()), reference, AS_FOUND, setting("site"))
    expected = of_reference(reference)
    if usual and expected and (scored := of_reference(usual)[0]) not in expected:
        raise InputError(
            'The site "{name}" was scored on {scored}, but the reference "{reference}" is of '
            "{known}. Use {usual} as `reference`.",
            name=site.name,
            scored=scored.title,
            reference=reference.name,
            known=expected[0].title,
            usual=usual.name,
        )


def _refusal(cause: Message, scored: Indicator) -> InputError:
    advice = NOT_BUNDLED
    if scored.references:
        advice = Message("Use {name} as `reference`.", name=scored.references[0])
    otherwise = Message(
        "If the scores are elsewhere, name their `column`. If the heading misleads, and they are "
        "of the reference's indicator, say so with `same_indicator`."
    )
    return InputError(joined([cause, advice, otherwise], " ")).offering(*remedies(scored))


def remedies(scored: Indicator) -> list[Remedy]:
    """Return the offer to use an indicator's usual bundled reference, if it has one."""
    if not scored.references:
        return []
    name = scored.references[0]
    entry = bundled.references().get(name) or bundled.models()[name]
    return [Remedy(Message("Use {name}: {title}", name=name, title=entry.title), "reference", name)]
