"""Text for users: written in English, put into a language only when it is shown."""

import gettext
import io
import re
import string
from collections.abc import Mapping, Sequence
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cache
from numbers import Real
from pathlib import Path
from typing import Self

LANGUAGES = ("en", "fr")
CATALOGUES = Path(__file__).with_name("locale")
_SETTING = re.compile(r"`((?:--)?\w+)`")


class Message:
    """An English template, which is its key in the catalogue, and the values that fill it.

    Settings stand between backticks under their library names, and so do the scripts' flags.
    Values may be messages too.
    """

    def __init__(self, template: str, /, **values: object) -> None:
        self.template = template
        self.values = values
        self._hinted: tuple[str, ...] = ()

    def hinting_at(self, *settings: str) -> Self:
        """For those that it speaks of without their names."""
        self._hinted = settings
        return self

    def settings(self, but: str = "") -> list[str]:
        """Those that it names or hints at, `but` for the value of that name."""
        parts = [one for key, one in self.values.items() if isinstance(one, Message) and key != but]
        nested = [name for part in parts for name in part.settings(but)]
        return list(dict.fromkeys([*_SETTING.findall(self.template), *nested, *self._hinted]))

    def __str__(self) -> str:
        return ENGLISH(self)

    def __repr__(self) -> str:
        return repr(str(self))


class Plural(Message):
    """A message whose wording depends on how many things there are."""

    def __init__(self, one: str, several: str, number: float, /, **values: object) -> None:
        super().__init__(one, **values)
        self.several, self.number = several, number


class Capitalised(Message):
    """A sentence that opens with a clause, which elsewhere follows other words."""


class ForTypists(Message):
    """A last sentence that names a command, a flag or a function. A page leaves it out."""


class _Numbers(string.Formatter):
    """No digit that comes from the arithmetic alone, as in 0.30000000000000004."""

    def format_field(self, value: object, format_spec: str) -> str:
        return format(value, format_spec or ".12g" * isinstance(value, float))


class _FrenchNumbers(_Numbers):
    """A decimal comma, and a space before the percent sign. Text is left as it is."""

    def format_field(self, value: object, format_spec: str) -> str:
        written = super().format_field(value, format_spec)
        return written.replace(".", ",").replace("%", " %") if isinstance(value, Real) else written


_PLAIN, _FRENCH = _Numbers(), _FrenchNumbers()


@dataclass(frozen=True)
class Language:
    """Turns messages into text. `setting_names` gives the names by which this user knows them."""

    code: str = "en"
    setting_names: Mapping[str, str] = field(default_factory=dict)
    # What stands on each side of the name of a setting.
    marks: tuple[str, str] = ("`", "`")
    # For the page and the report, whose readers type no command.
    in_words: bool = False

    def __call__(self, text: "Message | str") -> str:
        """Render a message. A plain string is the user's own text and comes back untouched."""
        if isinstance(text, str):
            return text
        if self.in_words and isinstance(text, ForTypists):
            return ""
        values = {
            key: self(value) if isinstance(value, Message) else value
            for key, value in text.values.items()
        }
        template = _SETTING.sub(self._rename, self._template(text))
        said = (_FRENCH if self.code == "fr" else _PLAIN).vformat(template, (), values)
        said = said.rstrip(" ") if self.in_words else said
        return said[:1].upper() + said[1:] if isinstance(text, Capitalised) else said

    def _template(self, text: Message) -> str:
        catalogue = _catalogue(self.code)
        if not isinstance(text, Plural):
            return catalogue.gettext(text.template)
        # gettext counts in whole numbers. One and a half is plural in English, singular in French.
        whole = int(text.number) if self.code == "fr" or text.number % 1 == 0 else 2
        return catalogue.ngettext(text.template, text.several, whole)

    def say(self, template: str, /, **values: object) -> str:
        return self(Message(template, **values))

    def _rename(self, match: re.Match[str]) -> str:
        name = self.setting_names.get(match[1], match[1])
        if self.in_words and name == match[1]:
            name = name.removeprefix("--")
            name = self.setting_names.get(name, name.replace("_", " "))
        return name if name == match[1] and name.startswith("--") else name.join(self.marks)


ENGLISH = Language()
# For what the library shows by itself as it works.
CONSOLE_LANGUAGE = ContextVar("console language", default=ENGLISH)


def setting(name: str) -> Message:
    """The name of a setting, as a value for another message."""
    return Message(f"`{name}`")


class _Joined(Message):
    pass


def joined(texts: Sequence[Message | str], separator: str) -> Message:
    parts = {f"part{rank}": text for rank, text in enumerate(texts)}
    return _Joined(separator.join(f"{{{name}}}" for name in parts), **parts)


def parts_of(text: Message) -> list[Message]:
    """The messages that it was joined from."""
    parts = [one for one in text.values.values() if isinstance(one, Message)]
    if not isinstance(text, _Joined) or len(parts) < len(text.values):
        return [text]
    return [part for one in parts for part in parts_of(one)]


@cache
def _catalogue(code: str) -> gettext.NullTranslations:
    """Compiled in memory, so that an edited .po file takes effect at once."""
    if code == "en":
        return gettext.NullTranslations()
    import polib

    compiled = polib.pofile(str(CATALOGUES / f"{code}.po"), encoding="utf-8").to_binary()
    return gettext.GNUTranslations(io.BytesIO(compiled))
