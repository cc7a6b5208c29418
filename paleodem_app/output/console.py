"""Talking to the user's terminal, and turning failures into an exit status."""

import codecs
import gc
import io
import sys
import unicodedata
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise

from paleodem.core import cleanup
from paleodem.core.errors import InputError, PaleodemWarning, warning_line
from paleodem.core.language import CONSOLE_LANGUAGE, LANGUAGES, Language
from paleodem.core.streams import check_written, forget_failures, is_disk_full, write_line
from paleodem.reading.files.text import noting_reads
from paleodem_app import ending

_OBJECTS_BETWEEN_COLLECTIONS = 100_000
_PLAIN = str.maketrans({"«": '"', "»": '"', "’": "'", "–": "-", "œ": "oe", "≥": ">=", "×": "x"})


def _without_accents(error: UnicodeError) -> tuple[str, int]:
    """Return ASCII for the characters that a console cannot encode, and where to resume."""
    if not isinstance(error, UnicodeEncodeError):
        return codecs.replace_errors(error)  # type: ignore[return-value]
    text = unicodedata.normalize("NFKD", error.object[error.start : error.end].translate(_PLAIN))
    letters = (letter for letter in text if not unicodedata.combining(letter))
    return "".join(letter if letter.isascii() else "?" for letter in letters), error.end


codecs.register_error("paleodem-plain", _without_accents)


def show(text: str) -> None:
    """Print a text on standard output."""
    write_line(text, sys.stdout)


def warn(warning: PaleodemWarning, language: Language) -> None:
    """Print a warning on standard error, in the user's language."""
    write_line(language(warning_line(warning)), sys.stderr)


def chosen_language(arguments: Sequence[str], default: object) -> str:
    """Return the code of the user's language: the last valid --lang, else `default`, else "fr".

    It is found before the arguments are parsed, so that the help and their errors are in it too.
    """
    words = [word for argument in arguments for word in argument.split("=", 1)]
    asked = [code for flag, code in pairwise(words) if flag == "--lang"]
    return next(str(code) for code in [*asked[::-1], default, "fr"] if code in LANGUAGES)


def guarded(job: Callable[[], None], language: Language) -> int:
    """Run the `job` of a command or a script, and return the exit status.

    That is 0, or 2 after bad input or a full disk, whose message is shown in `language`. A signal
    ends the process through `ending`, except inside a notebook, where Ctrl-C returns 130.
    """
    interrupted = language.say("Interrupted.")
    ending.planned = ending.Ending(interrupted, clean_up=cleanup.run_all)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A console that lacks a character must not cost the user the results.
            stream.reconfigure(errors="paleodem-plain")
    forget_failures()
    language_token = CONSOLE_LANGUAGE.set(language)
    try:
        with noting_reads(), lazy_collector(), warnings.catch_warnings():
            # Results carry their warnings, which are shown in the user's language.
            warnings.simplefilter("ignore", PaleodemWarning)
            try:
                job()
            except SystemExit:  # The help ends so.
                check_written()
                raise
            check_written()
    except InputError as error:
        write_line(language.say("Error: {text}", text=error.message), sys.stderr)
        return 2
    except OSError as error:
        # Our own writes name the place. This is for those of a library, or of a user's script.
        if not is_disk_full(error):
            raise
        no_room = language.say("A disk is full. Free some space, and run again.")
        write_line(language.say("Error: {text}", text=no_room), sys.stderr)
        return 2
    except KeyboardInterrupt:
        write_line(interrupted, sys.stderr)
        return 130
    finally:
        CONSOLE_LANGUAGE.reset(language_token)
    return 0


@contextmanager
def lazy_collector() -> Iterator[None]:
    """Make Python collect garbage less often inside the block, which saves time.

    Loading libraries and drawing figures make many objects, and little garbage.
    """
    usual_thresholds = gc.get_threshold()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    try:
        yield
    finally:
        gc.set_threshold(*usual_thresholds)
