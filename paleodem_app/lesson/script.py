"""The lesson's script, which is the same whatever the data, and so can be allowed by its hash."""

import base64
import hashlib
from pathlib import Path

_FILES = ("methods.js", "posterior.js", "page.js")


def source() -> str:
    """Return the JavaScript that the lesson's page holds."""
    folder = Path(__file__).with_name("static")
    code = "\n".join((folder / name).read_text(encoding="utf-8") for name in _FILES)
    # In a function, its names cannot clash with those of the local page's own script.
    return f"(() => {{\n{code}}})();"


def policy_source() -> str:
    """Return the words by which a Content-Security-Policy lets this script run, and no other."""
    digest = hashlib.sha256(source().encode("utf-8")).digest()
    return f"'sha256-{base64.b64encode(digest).decode()}'"
