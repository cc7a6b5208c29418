"""A sentence that may be published, with its figures; and a list of them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from paleodem.core import checks
from paleodem.core.errors import PaleodemWarning, warning_line
from paleodem.core.language import ENGLISH, LANGUAGES, Language, Message, setting


@dataclass(frozen=True)
class Finding:
    kind: str
    text: Message
    values: Mapping[str, object] = field(default_factory=dict)
    # Whether it states something that holds under the drift too.
    firm: bool = False


@dataclass(frozen=True, repr=False)
class Findings:
    """Prints as sentences. `warnings` are those that void the estimate."""

    items: Sequence[Finding]
    warnings: tuple[PaleodemWarning, ...] = ()

    def to_list(self, lang: str = "en") -> list[dict[str, object]]:
        """One dictionary a sentence, as in the JSON."""
        language = Language(checks.choice(lang, setting("lang"), LANGUAGES))
        return [
            {"kind": one.kind, **one.values, "firm": one.firm, "text": language(one.text)}
            for one in self.items
        ]

    def lines(self) -> list[Message]:
        return [*map(warning_line, self.warnings), *(one.text for one in self.items)]

    def __repr__(self) -> str:
        return "\n".join(map(ENGLISH, self.lines()))
