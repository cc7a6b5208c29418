"""Recognise the age indicator that a heading names, and check it against the reference's."""

import re
import unicodedata
from collections.abc import Sequence
from pathlib import PurePath
from typing import NamedTuple

from paleodem.core import labels
from paleodem.core.errors import DataWarning, InputError, Remedy
from paleodem.core.language import Advice, Message, joined, setting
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


class Known(NamedTuple):
    """A reference's name, and the indicators that it may be for.

    If it `is_guessed`, from the name of the user's file, only their bones can be relied on.
    """

    name: str
    indicators: Sequence[Indicator]
    is_guessed: bool = False

    def allows(self, named: Sequence[Indicator]) -> bool:
        """Return whether scores whose heading names these indicators may be the reference's."""
        if not self.is_guessed:
            return any(indicator in self.indicators for indicator in named)
        bones = [{indicator.bone for indicator in some} for some in (named, self.indicators)]
        return "" in bones[0] | bones[1] or bool(bones[0] & bones[1])


def known_of(reference: Reference) -> Known:
    """Return what a reference table is known, or guessed from its file's name, to be for."""
    indicators = of_reference(reference)
    return Known(reference.name, indicators) if indicators else guessed(reference.name)


def guessed(name: str, heading: str = "") -> Known:
    """Return what a reference seems to be for, by its indicator's `heading` or its file's name."""
    return Known(name, named_by(heading) or named_by(PurePath(name).stem), is_guessed=True)


class Mismatch(NamedTuple):
    """A heading that names another indicator than the reference's: the `cause`, and that one."""

    cause: Message
    scored: Indicator

    def refusal(self) -> InputError:
        """Return the error that says which reference to use instead."""
        advice = NOT_BUNDLED
        if self.scored.references:
            advice = Message("Use {name} as `reference`.", name=self.scored.references[0])
        otherwise = Advice(
            "If the scores are elsewhere, name their `column`. If the heading misleads, and they "
            "are of the reference's indicator, say so with `same_indicator`.",
            "If the scores are elsewhere, give their column the role “score” in the codebook. If "
            "the heading misleads, and they are of the reference's indicator, answer “as in the "
            "reference”.",
        )
        error = InputError(joined([self.cause, advice, otherwise], " "))
        return error.offering(*remedies(self.scored))

    def overruled(self) -> DataWarning:
        """Return the warning that the reference was used all the same."""
        used = Advice(
            "It was used all the same, as `same_indicator` asks.",
            "It was used all the same, as you asked.",
        )
        return DataWarning(joined([self.cause, used], " "))


def mismatch(
    headings: Sequence[str], known: Known, options: ReadOptions, where: Message
) -> Mismatch | None:
    """Return the first of a site's headings that names another indicator than the reference's."""
    if not known.indicators:
        return None
    if options.reference_column is not None:
        # The user paired the two columns, so only another bone is worth a question.
        known = known._replace(is_guessed=True)
    for heading in headings:
        if (named := named_by(heading)) and not known.allows(named):
            cause = Message(
                '{where}: the heading "{name}" names {scored}, but the reference "{reference}" is '
                "of {known}.",
                where=where,
                name=heading,
                scored=named[0].title,
                reference=known.name,
                known=known.indicators[0].title,
            )
            return Mismatch(cause, named[0])
    return None


def check(
    headings: Sequence[str], reference: Reference, options: ReadOptions, where: Message
) -> list[DataWarning]:
    """Refuse a site's headings if they name another indicator than that of the reference.

    If the user insists, with `same_indicator`, a warning is returned instead.
    """
    if (found := mismatch(headings, known_of(reference), options, where)) is None:
        return []
    if not options.same_indicator:
        raise found.refusal()
    return [found.overruled()]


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


def remedies(scored: Indicator) -> list[Remedy]:
    """Return the offer to use an indicator's usual bundled reference, if it has one."""
    return [offer_of(name) for name in scored.references[:1]]


def offer_of(name: str) -> Remedy:
    """Return the offer to use a bundled reference."""
    entry = bundled.references().get(name) or bundled.models()[name]
    return Remedy(Message("Use {name}: {title}", name=name, title=entry.title), "reference", name)
