"""The classes that describe one setting: its type, its help, and its control on the page."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, StrEnum, auto
from typing import Any, NamedTuple

from paleodem.core import checks
from paleodem.core.errors import InputError
from paleodem.core.language import Message, setting


class Kind(Enum):
    """The type of a setting's value, which decides how typed text is cut up."""

    # Text or a number, which goes as it is to whatever checks it.
    PLAIN = auto()
    SWITCH = auto()
    # "18,25,30" is three values.
    LIST = auto()
    # A list if it begins like one, and otherwise a bundled name or a path.
    NAME_OR_LIST = auto()
    # Missing codes, as in "9,age=0,99".
    CODES = auto()


class Group(NamedTuple):
    """A heading of `--help`. Messages call its settings by their flags if it `shows_flags`."""

    title: Message
    shows_flags: bool = False


DATA = Group(Message("Data"))
DATA_BY_FLAG = Group(DATA.title, shows_flags=True)
READING = Group(Message("Reading a list of individuals"), shows_flags=True)
TRAITS = Group(Message("Many traits"), shows_flags=True)
QUESTIONS = Group(Message("Who died sooner, and who was living"), shows_flags=True)
SEVERAL_SITES = Group(Message("Several sites"), shows_flags=True)
PRIOR = Group(Message("Prior"))
SENSITIVITY = Group(Message("Sensitivity"))
COMPUTATION = Group(Message("Computation"))
RESULTS = Group(Message("Results"))

# What takes a setting besides `estimate`. AUDIT is any command that reads a reference alone.
COMPARE, SCRIPTS, AUDIT, REGISTERS = "compare", "scripts", "reference", "registers"


class Widget(StrEnum):
    """The form that a setting takes on the page."""

    TEXT = "text"
    SWITCH = "switch"
    MENU = "choice"
    # A box to tick for each usual item, and a text for any others.
    CHECKLIST = "checklist"


class Panel(StrEnum):
    """The part of the page where a setting stands."""

    REFERENCE = auto()
    QUESTIONS = auto()
    METHODS = auto()
    PRIOR = auto()
    MORE = auto()
    REGISTER = auto()


@dataclass(frozen=True)
class Control:
    """How the page offers a setting. Saved studies keep its value under the setting's name.

    Attributes
    ----------
    hint
        The small print under it.
    kept_with
        The role of the file that it concerns, if any. It goes when that file goes.
    needs_children
        Whether it is offered only for a whole cemetery.
    """

    panel: Panel
    widget: Widget = Widget.TEXT
    hint: Message | None = None
    kept_with: str = ""
    needs_children: bool = False


@dataclass(frozen=True)
class Setting:
    """All that is said of one setting, but for its name and its default.

    Attributes
    ----------
    group, help
        Its heading and its line in `--help`. Without `help`, it has no flag.
    label
        What the page and the report call it, since their readers type no flag.
    limits
        The least and the greatest value of a number. It must be whole if it `is_whole`.
    choices
        The values that the page's menu offers, each with its wording.
    repeats
        Whether its flag may be given several times.
    also_for
        What takes it besides `estimate`.
    r_names
        Its names in the R programs, and so in the two scripts.
    """

    group: Group
    help: Message | None = None
    label: Message | None = None
    kind: Kind = Kind.PLAIN
    limits: tuple[float, float] | None = None
    is_whole: bool = False
    choices: Mapping[str, Message] = field(default_factory=dict)
    repeats: bool = False
    also_for: tuple[str, ...] = ()
    r_names: tuple[str, ...] = ()
    control: Control | None = None

    def as_field(self, default: object = None) -> Any:
        """Return a field of the table's dataclass that carries this description."""
        return field(default=default, metadata={"setting": self})

    def checked(self, name: str, value: object) -> Any:
        """Return `value`, once checked if this setting is a switch or a number with `limits`.

        An invalid one raises an `InputError`. The value of any other setting is returned as it is.
        """
        if self.kind is Kind.SWITCH and value not in (True, False):
            raise InputError("{name} is either True or False.", name=setting(name))
        if self.limits is None:
            return value
        if self.is_whole:
            return checks.whole_number(value, setting(name), *map(int, self.limits))
        return checks.number_between(value, setting(name), *self.limits)


def flag(name: str) -> str:
    """Return the flag of the setting of this name."""
    return "--" + name.replace("_", "-")
