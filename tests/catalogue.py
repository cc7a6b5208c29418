"""Find every English text in the source that a user can be shown."""

import ast
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]
PACKAGES = ("paleodem", "legacy_methods", "paleodem_app")


def english_texts():
    texts = {}
    for package in PACKAGES:
        for path in sorted((ROOT / package).rglob("*.py")):
            calls = [node for node in ast.walk(ast.parse(path.read_bytes())) if _is_text(node)]
            for call in sorted(calls, key=lambda node: node.lineno):
                texts.setdefault(call.args[0].value, path.relative_to(ROOT).as_posix())
    sources = tomllib.loads((ROOT / "reference_data/sources.toml").read_text(encoding="utf-8"))
    for entry in [*sources["references"].values(), *sources["sites"].values()]:
        texts.update(dict.fromkeys([entry["title"], entry["source"]], "reference_data"))
    return texts


def _is_text(node):
    if not (isinstance(node, ast.Call) and node.args and isinstance(node.args[0], ast.Constant)):
        return False
    name = getattr(node.func, "id", None) or getattr(node.func, "attr", "")
    return name in ("Message", "say", "InputError") or name.endswith("Warning")
