"""The values of varied keys, as tables show them."""

from os import PathLike
from typing import Any

from tetris_ne.files.text import as_number
from tetris_ne.method.studies.question import START
from tetris_ne.method.training.config import Config


def typed_value(config: Config, key: str, given: Any) -> Any:
    """Return a value as the config took it, such as 24 for "24.0". A path stays as given."""
    value = value_at(config, key)
    is_plain = isinstance(value, bool | int | float | str) and key != START
    return value if is_plain else _with_numbers(given)


def value_at(config: Config, key: str) -> Any:
    """Return the value of a dotted key, or None if the config has no such key."""
    value: Any = config.model_dump()
    for name in key.split("."):
        if isinstance(value, list):
            value = {str(index): item for index, item in enumerate(value)}
        value = value.get(name) if isinstance(value, dict) else None
    return value


def shown_value(value: Any) -> str:
    """Return a value as YAML on one line, as `--set` takes it."""
    if isinstance(value, list):
        return f"[{', '.join(map(shown_value, value))}]"
    if isinstance(value, dict):
        pairs = (f"{key}: {shown_value(inner)}" for key, inner in value.items())
        return f"{{{', '.join(pairs)}}}"
    if isinstance(value, bool):
        return str(value).lower()
    return "null" if value is None else str(as_number(value) if isinstance(value, float) else value)


def _with_numbers(value: Any) -> Any:
    if isinstance(value, list):
        return [_with_numbers(inner) for inner in value]
    if isinstance(value, dict):
        return {key: _with_numbers(inner) for key, inner in value.items()}
    return str(value) if isinstance(value, PathLike) else as_number(value)
