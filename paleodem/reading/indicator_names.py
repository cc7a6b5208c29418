"""Which indicator a heading names, so that no scores are set against another's reference."""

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
    """Each that it could be. The name of a method tells more than that of a bone."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[^\W\d])(?=\d)|[\W_]+", " ", _composed(heading))
    texts = " ".join(spaced.casefold().split()), labels.folded(spaced)

    def has(pattern: str) -> bool:
        return bool(pattern) and any(re.search(rf"\b(?:{pattern})\b", text) for text in texts)

    bones = [one for one in bundled.indicators().values() if has(one.bone)]
    methods = [one for one in bundled.indicators().values() if has(one.method)]
    return [one for one in methods if one in bones] or methods or bones


def _composed(text: str) -> str:
    return unicodedata.normalize("NFC", text)


def of_reference(reference: Reference) -> list[Indicator]:
    """By the name of a bundled table, or of a user's copy of one; or by its own heading."""
    name = PurePath(reference.name).stem.casefold()
    name = "lisb5x13" if bundled.is_lisbon_table(name) else name
    every = bundled.indicators().values()
    known = [one for one in every if name in map(str.casefold, one.references)]
    own = reference.account.columns.get("score", ()) if reference.account else ()
    return known or [one for heading in own for one in named_by(heading)]


def check(
    headings: Sequence[str], reference: Reference, options: ReadOptions, where: Message
) -> list[DataWarning]:
    """Refuses the headings of another indicator. If the user insists, that is only a warning."""
    own = of_reference(reference)
    for heading in headings if own and options.reference_column is None else ():
        if (found := named_by(heading)) and not any(one in own for one in found):
            cause = Message(
                '{where}: the heading "{name}" names {scored}, but the reference "{reference}" is '
                "of {known}.",
                where=where,
                name=heading,
                scored=found[0].title,
                reference=reference.name,
                known=own[0].title,
            )
            if not options.same_indicator:
                raise _refusal(cause, found[0])
            used = Message("It was used all the same, as `same_indicator` asks.")
            return [DataWarning(joined([cause, used], " "))]
    return []


def check_site(site: Site, usual: Reference | None, reference: Reference) -> None:
    """For one that was read earlier, or published with its `usual` reference."""
    if site.account and "same_indicator" not in site.account.applied:
        check(site.account.columns.get("score", ()), reference, AS_FOUND, setting("site"))
    own = of_reference(reference)
    if usual and own and (scored := of_reference(usual)[0]) not in own:
        raise InputError(
            'The site "{name}" was scored on {scored}, but the reference "{reference}" is of '
            "{known}. Use {usual} as `reference`.",
            name=site.name,
            scored=scored.title,
            reference=reference.name,
            known=own[0].title,
            usual=usual.name,
        )


def _refusal(cause: Message, scored: Indicator) -> InputError:
    right = NOT_BUNDLED
    if scored.references:
        right = Message("Use {name} as `reference`.", name=scored.references[0])
    otherwise = Message(
        "If the scores are elsewhere, name their `column`. If the heading misleads, and they are "
        "of the reference's indicator, say so with `same_indicator`."
    )
    return InputError(joined([cause, right, otherwise], " ")).offering(*remedies(scored))


def remedies(scored: Indicator) -> list[Remedy]:
    return [
        Remedy(Message("Use {name}: {title}", name=name, title=entry.title), "reference", name)
        for name in scored.references[:1]
        for entry in [bundled.references().get(name) or bundled.models()[name]]
    ]
