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
    """A translatable text: an English template, its key in the catalogue, and values to fill it.

    Settings stand between backticks under their library names, and so do the scripts' flags.
    Values may be messages too.
    """

    def __init__(self, template: str, /, **values: object) -> None:
        self.template = template
        self.values = values
        self._hinted: tuple[str, ...] = ()

    def hinting_at(self, *settings: str) -> Self:
        """Record the settings that this message speaks of without naming them, and return it."""
        self._hinted = settings
        return self

    def settings(self, but: str = "") -> list[str]:
        """Return the names of the settings that this message, or one within it, names or hints at.

        The inner message that fills the placeholder named `but` is left out.
        """
        parts = [value for key, value in self.values.items() if key != but]
        nested = [
            name for part in parts if isinstance(part, Message) for name in part.settings(but)
        ]
        return list(dict.fromkeys([*_SETTING.findall(self.template), *nested, *self._hinted]))

    def __str__(self) -> str:
        return ENGLISH(self)

    def __repr__(self) -> str:
        return repr(str(self))


class Plural(Message):
    """A message whose wording depends on how many things there are."""

    def __init__(self, singular: str, several: str, number: float, /, **values: object) -> None:
        super().__init__(singular, **values)
        self.several, self.number = several, number


class Capitalised(Message):
    """A message shown with a capital letter, for a clause that elsewhere follows other words."""


class ForTypists(Message):
    """A closing sentence that names a command, a flag or a function. Web pages leave it out."""


class Advice(Message):
    """The part of a message that has one wording for typists, and another for readers in words.

    The first may name any setting. The second names only what the page offers, which is mostly the
    codebook. Both draw on the same values, and `settings` are those of the first.
    """

    def __init__(self, for_typists: str, in_words: str, /, **values: object) -> None:
        super().__init__(for_typists, **values)
        self.in_words = in_words


class _Numbers(string.Formatter):
    """A formatter that hides the rounding noise of floats, as in 0.30000000000000004."""

    def format_field(self, value: object, format_spec: str) -> str:
        if not format_spec and isinstance(value, float):
            format_spec = ".12g"
        return format(value, format_spec)


class _FrenchNumbers(_Numbers):
    """A formatter of numbers in French: a decimal comma, and a space before the percent sign."""

    def format_field(self, value: object, format_spec: str) -> str:
        written = super().format_field(value, format_spec)
        return written.replace(".", ",").replace("%", " %") if isinstance(value, Real) else written


_PLAIN, _FRENCH = _Numbers(), _FrenchNumbers()


@dataclass(frozen=True)
class Language:
    """A translator, which turns messages into text for one user when it is called.

    Attributes
    ----------
    code
        "en" or "fr".
    setting_names
        The name by which this user knows each setting, keyed by its name in the library.
    marks
        What stands on each side of the name of a setting.
    in_words
        Whether the reader types no command, as on the page and in the report. Settings are then
        named in words, advice has its second wording, and sentences for typists are left out.
    """

    code: str = "en"
    setting_names: Mapping[str, str] = field(default_factory=dict)
    marks: tuple[str, str] = ("`", "`")
    in_words: bool = False

    def __call__(self, text: "Message | str") -> str:
        """Return a message as text in this language. A plain string is left untouched."""
        if isinstance(text, str):
            return text
        if self.in_words and isinstance(text, ForTypists):
            return ""
        values = {
            key: self(value) if isinstance(value, Message) else value
            for key, value in text.values.items()
        }
        template = _SETTING.sub(self._rename, self._template(text))
        rendered = (_FRENCH if self.code == "fr" else _PLAIN).vformat(template, (), values)
        rendered = rendered.rstrip(" ") if self.in_words else rendered
        return rendered[:1].upper() + rendered[1:] if isinstance(text, Capitalised) else rendered

    def _template(self, text: Message) -> str:
        """Return the message's template in this language, as its reader and its number ask."""
        catalogue = _catalogue(self.code)
        if self.in_words and isinstance(text, Advice):
            return catalogue.gettext(text.in_words)
        if not isinstance(text, Plural):
            return catalogue.gettext(text.template)
        # gettext counts in whole numbers. One and a half is plural in English, singular in French.
        whole = int(text.number) if self.code == "fr" or text.number % 1 == 0 else 2
        return catalogue.ngettext(text.template, text.several, whole)

    def say(self, template: str, /, **values: object) -> str:
        """Return an English template translated into this language, and filled with `values`."""
        return self(Message(template, **values))

    def _rename(self, match: re.Match[str]) -> str:
        """Return the setting that was matched between backticks, as this user knows it."""
        name = self.setting_names.get(match[1], match[1])
        if self.in_words and name == match[1]:
            name = name.removeprefix("--")
            name = self.setting_names.get(name, name.replace("_", " "))
        return name if name == match[1] and name.startswith("--") else name.join(self.marks)


ENGLISH = Language()
# For what the library shows by itself as it works.
CONSOLE_LANGUAGE = ContextVar("console language", default=ENGLISH)


def setting(name: str) -> Message:
    """Return the name of a setting as a message, to fill a placeholder of another message."""
    return Message(f"`{name}`")


class _Joined(Message):
    """A message that `joined` made from several texts, and that `parts_of` can take apart."""

    pass


def joined(texts: Sequence[Message | str], separator: str) -> Message:
    """Return one message made of these texts, with `separator` between them."""
    parts = {f"part{rank}": text for rank, text in enumerate(texts)}
    return _Joined(separator.join(f"{{{name}}}" for name in parts), **parts)


def in_a_list(texts: Sequence[Message | str]) -> Message:
    """Return one message made of these texts between semicolons, spaced as the language asks."""
    first, *others = texts
    return joined([first, *(Message("; {text}", text=text) for text in others)], "")


def parts_of(text: Message) -> list[Message]:
    """Return the messages from which `joined` made `text`, or `text` alone if it did not.

    A text that was joined with a plain string among its parts is not taken apart.
    """
    parts = [value for value in text.values.values() if isinstance(value, Message)]
    if not isinstance(text, _Joined) or len(parts) < len(text.values):
        return [text]
    return [inner for part in parts for inner in parts_of(part)]


@cache
def _catalogue(code: str) -> gettext.NullTranslations:
    """Return the translations into the language with this code.

    They are compiled in memory, so that an edited .po file takes effect at once.
    """
    if code == "en":
        return gettext.NullTranslations()
    import polib

    compiled = polib.pofile(str(CATALOGUES / f"{code}.po"), encoding="utf-8").to_binary()
    return gettext.GNUTranslations(io.BytesIO(compiled))
