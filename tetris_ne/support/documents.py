"""JSON and YAML, read strictly: a repeated key is refused, and a fault names its line."""

import itertools
import json
import re
from collections.abc import Mapping, Sequence
from typing import Any, TypeGuard

import yaml

from tetris_ne.errors import InputError, brief

_STRING_OR_BRACKET = re.compile(r'"(?:[^"\\]|\\.)*+"?|[\[\]{}]')
_DEPTH_CHANGES = {"[": 1, "{": 1, "]": -1, "}": -1}
_OPENS_AN_OBJECT = re.compile(r"(?:\s++|(?://|#|```|~~~).*+|/\*(?s:.*?)\*/)*+\{")
_CAUSES = dict.fromkeys("/#", "JSON has no comments") | {"`": "remove the Markdown fence"}
_MOST_PARTS = 200_000  # of a YAML document, once its aliases are written out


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
    try:
        return json.loads(text, object_pairs_hook=_unique)
    except json.JSONDecodeError as error:
        line = f"line {error.lineno}, " if "\n" in text else ""
        cause = _CAUSES.get(text[error.pos : error.pos + 1], error.msg)
        place = f"{line}column {error.colno}"
        raise InputError(f"{source} is not valid JSON: {cause} ({place})") from None
    except RecursionError:
        raise InputError(f"{source} is nested too deeply") from None
    except ValueError as error:
        raise InputError(f"{source}: {error}") from None


def json_line(value: Any) -> str:
    """Return nested data as a line of JSON in ASCII, with null for infinity, which JSON lacks."""
    from pydantic_core import to_json  # `--help` should not wait for it

    return to_json(value, inf_nan_mode="null", ensure_ascii=True).decode() + "\n"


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


class _TextLoader(yaml.SafeLoader):
    """It leaves numbers as text, since only a key's meaning tells whether 20.000 is ambiguous."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> Any:
        seen = set()
        for key, value in node.value:
            if str(key.value) in seen:
                raise yaml.MarkedYAMLError(
                    problem=f"the key {brief(key.value)} is repeated", problem_mark=key.start_mark
                )
            if node.flow_style and str(key.value).isdigit() and not value.value:
                raise yaml.MarkedYAMLError(
                    problem=f"the comma before {key.value} is ambiguous",
                    problem_mark=key.start_mark,
                )
            seen.add(str(key.value))
        return super().construct_mapping(node, deep)


for _kind in ("bool", "float", "int", "timestamp", "value"):
    _TextLoader.add_constructor(f"tag:yaml.org,2002:{_kind}", lambda _, node: node.value)


def parse_yaml(text: str, source: str) -> Any:
    """Return the value in a text, or raise an InputError that names the `source` and the cause."""
    try:
        data = yaml.load(text.expandtabs(), _TextLoader)
        # By way of JSON, each alias becomes a copy that can be changed by itself.
        parts = list(itertools.islice(json.JSONEncoder().iterencode(data), _MOST_PARTS))
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        problem = ", ".join(filter(None, (error.context, error.problem)))
        raise InputError(f"{source}, line {line}: {problem}") from None
    except RecursionError:
        raise InputError(f"{source} is nested too deeply") from None
    except (yaml.YAMLError, ValueError, TypeError, OverflowError) as error:
        raise InputError(f"{source} is not valid YAML: {error}") from None
    if len(parts) == _MOST_PARTS:
        raise InputError(f"{source} has too many values, or aliases that expand to too many")
    return json.loads("".join(parts))
