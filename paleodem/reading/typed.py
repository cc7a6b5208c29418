"""Split the text that a user typed for a setting into its list of values."""

import re
from collections.abc import Mapping
from numbers import Real
from typing import Any

from paleodem.reading.files.sources import exists
from paleodem.reading.options import column_and_code
from paleodem.settings.schema import Kind
from paleodem.settings.table import SETTINGS


def typed_list(value: Any) -> Any:
    """Return the items of a list typed as text, such as "1,2,3", "1,5; 2,5" or "1 2 3".

    With semicolons or blanks between the values, commas are decimal and become points. A number
    gives a list of one, and any other value that is not text is returned unchanged.
    """
    if isinstance(value, int | float):
        return [value]  # As in R, one number is a vector.
    if not isinstance(value, str):
        return value
    text = value.strip()
    if ";" in text:
        return [item.strip().replace(",", ".") for item in text.split(";")]
    if re.fullmatch(r"(\d+(,\d+)?\s+)+\d+(,\d+)?", text):
        return text.replace(",", ".").split()
    # Never on both commas and blanks: a mixture of them is a slip.
    return [item.strip() for item in text.split(",")] if "," in text else text.split()


def list_or_name(value: Any) -> Any:
    """Split text that begins like a list and names no file. Return a name or a path unchanged."""
    if not isinstance(value, str) or exists(value):
        return value
    is_file_name = re.search(r"\.[a-zA-Z]{2,4}$|[/\\]", value)
    is_list = re.match(r"\s*([-+.\d]|$)|.*[,;]", value)
    return typed_list(value) if is_list and not is_file_name else value


def typed_codes(value: Any) -> Any:
    """Return the list of missing-value codes that the user typed; a mapping is left unchanged.

    A heading holds for the codes that follow it: "9,age=0,99" gives ["9", "age=0", "age=99"].
    """
    if isinstance(value, Mapping):
        return value
    codes = []
    for text in value if isinstance(value, list | tuple) else [value]:
        heading = ""
        for part in re.split("[,;]", str(text)):
            column, code = column_and_code(part.strip())
            heading = column or heading
            codes.append(f"{heading}={code}" if heading else code)
    return codes


def typed_value(name: str, value: Any) -> Any:
    """Return the value typed for the setting `name`, split into a list if the setting takes one.

    The setting's `Kind` in `SETTINGS` says how to split it. A setting that may be repeated, and
    takes a name or a list, gives a list with one such entry for each time it was given.
    """
    described = SETTINGS[name]
    if described.kind is Kind.NAME_OR_LIST and described.repeats:
        is_several = isinstance(value, list | tuple) and not all(
            isinstance(item, Real) for item in value
        )
        return list(map(list_or_name, value if is_several else [value]))
    split = {Kind.LIST: typed_list, Kind.NAME_OR_LIST: list_or_name, Kind.CODES: typed_codes}
    return split[described.kind](value) if described.kind in split else value
