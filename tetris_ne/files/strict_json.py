"""JSON that refuses repeated keys and deep nesting."""

import json
import math
import re
from collections.abc import Mapping, Sequence
from typing import Any, TypeGuard

from tetris_ne.errors import InputError, brief

MAX_DEPTH = 32
_STRING_OR_BRACKET = re.compile(r'"(?:[^"\\]|\\.)*+"?|[\[\]{}]')
_DEPTH_CHANGES = {"[": 1, "{": 1, "]": -1, "}": -1}
_OPENS_AN_OBJECT = re.compile(r"(?:\s++|(?://|#|```|~~~).*+|/\*(?s:.*?)\*/)*+\{")


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise ValueError(f"the key {brief(key)} is repeated")
        found[key] = value
    return found


def is_json_object(text: str) -> bool:
    """Return whether a text is meant as a JSON object, perhaps under comments or a fence."""
    return bool(_OPENS_AN_OBJECT.match(text)) and ":" in text


def depth_change(text: str) -> int:
    """Return how many more brackets a text opens than it closes, outside its strings."""
    return sum(_DEPTH_CHANGES.get(token, 0) for token in _STRING_OR_BRACKET.findall(text))


def parse_json(text: str, source: str) -> Any:
    """Return the value in a text, or raise an InputError that names the `source` and the cause."""
    depth = 0
    for token in _STRING_OR_BRACKET.finditer(text):
        depth += _DEPTH_CHANGES.get(token[0], 0)
        if depth > MAX_DEPTH:
            raise InputError(f"{source} is nested deeper than the limit of {MAX_DEPTH}")
    try:
        return json.loads(text, object_pairs_hook=_unique)
    except json.JSONDecodeError as error:
        line = f"line {error.lineno}, " if "\n" in text else ""
        place = f"{line}column {error.colno}"
        raise InputError(f"{source} is not valid JSON: {_cause(error)} ({place})") from None
    except ValueError as error:
        raise InputError(f"{source}: {error}") from None


def _cause(error: json.JSONDecodeError) -> str:
    if error.doc.startswith(("//", "/*", "#"), error.pos):
        return "JSON has no comments, so remove this one"
    if error.doc.startswith(("```", "~~~"), error.pos):
        return "remove the Markdown fence around it"
    return error.msg


def without_infinity(value: Any) -> Any:
    """Return nested data with None for infinity, which JSON lacks."""
    if isinstance(value, dict):
        return {key: without_infinity(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return [without_infinity(inner) for inner in value]
    return None if value == math.inf else value


def is_list_like(value: object) -> TypeGuard[Sequence[Any]]:
    """Tell whether a value is a sequence of any library, and not a text."""
    return isinstance(value, Sequence) and not isinstance(value, str | bytes)


def plain_values(value: Any) -> Any:
    """Return a copy of nested data in Python's own dicts, lists and numbers.

    A range stays as it is, since it may be too long for a list.
    """
    if hasattr(type(value), "tolist"):  # NumPy's and pandas's
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: plain_values(inner) for key, inner in value.items()}
    if is_list_like(value) and not isinstance(value, range):
        return [plain_values(inner) for inner in value]
    return value
