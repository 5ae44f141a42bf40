"""Writes the little TOML that the programs' files need; Python only reads it."""

import json
from collections.abc import Mapping
from typing import Any


def dumps(document: Mapping[str, Any], prefix: str = "") -> str:
    """Leaves out keys whose value is None."""
    values, tables = "", ""
    for key, value in document.items():
        name = prefix + key
        if isinstance(value, Mapping):
            tables += f"\n[{name}]\n" + dumps(value, name + ".")
        elif isinstance(value, list) and value and isinstance(value[0], Mapping):
            tables += "".join(f"\n[[{name}]]\n" + dumps(item, name + ".") for item in value)
        elif value is not None:
            values += f"{key} = {json.dumps(value, ensure_ascii=False)}\n"
    return values + tables


def merged(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Tables are merged key by key; anything else is replaced."""
    result = dict(base)
    for key, value in changes.items():
        both_tables = isinstance(value, Mapping) and isinstance(base.get(key), Mapping)
        result[key] = merged(base[key], value) if both_tables else value
    return result
