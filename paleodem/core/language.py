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


class _FrenchNumbers(string.Formatter):
    """A decimal comma, and a space before the percent sign. Text is left as it is."""

    def format_field(self, value: object, format_spec: str) -> str:
        written = format(value, format_spec)
        return written.replace(".", ",").replace("%", " %") if isinstance(value, Real) else written


_PLAIN, _FRENCH = string.Formatter(), _FrenchNumbers()


@dataclass(frozen=True)
class Language:
    """Turns messages into text. `setting_names` gives the names by which this user knows them."""

    code: str = "en"
    setting_names: Mapping[str, str] = field(default_factory=dict)
    # What stands on each side of the name of a setting.
    marks: tuple[str, str] = ("`", "`")

    def __call__(self, text: "Message | str") -> str:
        """Render a message. A plain string is the user's own text and comes back untouched."""
        if isinstance(text, str):
            return text
        values = {
            key: self(value) if isinstance(value, Message) else value
            for key, value in text.values.items()
        }
        template = _SETTING.sub(self._rename, self._template(text))
        said = (_FRENCH if self.code == "fr" else _PLAIN).vformat(template, (), values)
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
        return name if name == match[1] and name.startswith("--") else name.join(self.marks)


ENGLISH = Language()
# For what the library shows by itself as it works.
CONSOLE_LANGUAGE = ContextVar("console language", default=ENGLISH)


def setting(name: str) -> Message:
    """The name of a setting, as a value for another message."""
    return Message(f"`{name}`")


def joined(texts: Sequence[Message | str], separator: str) -> Message:
    parts = {f"part{rank}": text for rank, text in enumerate(texts)}
    return Message(separator.join(f"{{{name}}}" for name in parts), **parts)


@cache
def _catalogue(code: str) -> gettext.NullTranslations:
    """Compiled in memory, so that an edited .po file takes effect at once."""
    if code == "en":
        return gettext.NullTranslations()
    import polib

    compiled = polib.pofile(str(CATALOGUES / f"{code}.po"), encoding="utf-8").to_binary()
    return gettext.GNUTranslations(io.BytesIO(compiled))
