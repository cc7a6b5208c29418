"""Find every English text in the source that a user can be shown."""

import ast
import tomllib
from functools import cache
from pathlib import Path

ROOT = Path(__file__).parents[1]
PACKAGES = ("paleodem", "legacy_methods", "paleodem_app")


@cache
def english_texts(in_words=False):
    """By text and plural, which may be empty, the first file that has it.

    With `in_words`, the texts that only typists read are left out.
    """
    texts = {}
    for package in PACKAGES:
        for path in sorted((ROOT / package).rglob("*.py")):
            calls = [node for node in ast.walk(ast.parse(path.read_bytes())) if _is_text(node)]
            for call in sorted(calls, key=lambda node: node.lineno):
                for text in _texts_of(call, in_words):
                    texts.setdefault(text, path.relative_to(ROOT).as_posix())
    sources = tomllib.loads((ROOT / "reference_data/sources.toml").read_text(encoding="utf-8"))
    for entry in (e for kind in ("references", "models", "sites") for e in sources[kind].values()):
        texts |= {(entry[key], ""): "reference_data/sources.toml" for key in ("title", "source")}
    names = [*sources["sites"], *(entry["title"] for entry in sources["indicators"].values())]
    names += [entry["caveat"] for entry in sources["models"].values() if "caveat" in entry]
    return texts | {(name, ""): "reference_data/sources.toml" for name in names}


def _texts_of(call, in_words):
    first = call.args[0].value
    match _name(call):
        case "Plural":
            return [(first, call.args[1].value)]
        case "Advice":
            second = (call.args[1].value, "")
            return [second] if in_words else [(first, ""), second]
        case "ForTypists" if in_words:
            return []
    return [(first, "")]


def _name(call):
    return getattr(call.func, "id", None) or getattr(call.func, "attr", "")


def _is_text(node):
    if not (isinstance(node, ast.Call) and node.args and isinstance(node.args[0], ast.Constant)):
        return False
    name = _name(node)
    return name.endswith("Warning") or name in (
        "Message",
        "Plural",
        "Capitalised",
        "ForTypists",
        "Advice",
        "say",
        "InputError",
        "WhichSheet",
    )
