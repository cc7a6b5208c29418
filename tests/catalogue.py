"""Find every English text in the source that a user can be shown."""

import ast
import tomllib
from functools import cache
from pathlib import Path

ROOT = Path(__file__).parents[1]
PACKAGES = ("paleodem", "legacy_methods", "paleodem_app")


@cache
def english_texts():
    """By text and plural, which may be empty, the first file that has it."""
    texts = {}
    for package in PACKAGES:
        for path in sorted((ROOT / package).rglob("*.py")):
            calls = [node for node in ast.walk(ast.parse(path.read_bytes())) if _is_text(node)]
            for call in sorted(calls, key=lambda node: node.lineno):
                plural = call.args[1].value if _name(call) == "Plural" else ""
                texts.setdefault((call.args[0].value, plural), path.relative_to(ROOT).as_posix())
    sources = tomllib.loads((ROOT / "reference_data/sources.toml").read_text(encoding="utf-8"))
    for entry in (e for kind in ("references", "models", "sites") for e in sources[kind].values()):
        texts |= {(entry[key], ""): "reference_data/sources.toml" for key in ("title", "source")}
    names = [*sources["sites"], *(entry["title"] for entry in sources["indicators"].values())]
    names += [entry["caveat"] for entry in sources["models"].values() if "caveat" in entry]
    return texts | {(name, ""): "reference_data/sources.toml" for name in names}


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
        "say",
        "InputError",
        "WhichSheet",
    )
