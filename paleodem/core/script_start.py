"""Lets a script answer Ctrl-C from its first line, even where that line imports the library.

`estimation2.py` and its users' copies import `paleodem` before `paleodem_app`, which takes over the
signals. So the library imports this module first, and it brings that second import forward. It does
nothing for any other program.
"""

import importlib
import inspect

_SCRIPTS_MODULE = "paleodem_app.scripts.program"


def _is_imported_by_a_script() -> bool:
    """Return whether the code that is importing the library also imports the scripts' module."""
    frame = inspect.currentframe()
    while frame and _SCRIPTS_MODULE not in frame.f_code.co_names:
        frame = frame.f_back
    return frame is not None


if _is_imported_by_a_script():
    importlib.import_module("paleodem_app")
