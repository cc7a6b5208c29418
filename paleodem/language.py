"""Text for users: written in English, put into a language only when it is shown."""

import re
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

LANGUAGES = ("en", "fr")


class Message:
    """An English template, which is its key in the catalogue, and the values that fill it.

    Settings stand between backticks under their library names. Values may be messages too.
    """

    def __init__(self, template: str, /, **values: object) -> None:
        self.template = template
        self.values = values

    def __str__(self) -> str:
        return ENGLISH(self)

    def __repr__(self) -> str:
        return repr(str(self))


@dataclass(frozen=True)
class Language:
    """Turns messages into text. `setting_names` gives the names by which this user knows them."""

    code: str = "en"
    setting_names: Mapping[str, str] = field(default_factory=dict)

    def __call__(self, text: "Message | str") -> str:
        """Render a message. A plain string is the user's own text and comes back untouched."""
        if isinstance(text, str):
            return text
        values = {
            key: self(value) if isinstance(value, Message) else value
            for key, value in text.values.items()
        }
        return self.translated(text.template).format(**values)

    def translated(self, template: str) -> str:
        if self.code == "fr":
            template = french_catalogue().get(template, template)
        return re.sub(r"`(\w+)`", self._rename, template)

    def say(self, template: str, /, **values: object) -> str:
        return self(Message(template, **values))

    def _rename(self, match: re.Match[str]) -> str:
        return f"`{self.setting_names.get(match[1], match[1])}`"


ENGLISH = Language()


def setting(name: str) -> Message:
    """The name of a setting, as a value for another message."""
    return Message(f"`{name}`")


def joined(texts: Sequence[Message], separator: str) -> Message:
    parts = {f"part{rank}": text for rank, text in enumerate(texts)}
    return Message(separator.join(f"{{{name}}}" for name in parts), **parts)


@cache
def french_catalogue() -> dict[str, str]:
    return tomllib.loads(Path(__file__).with_name("french.toml").read_text(encoding="utf-8"))
