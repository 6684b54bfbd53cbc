"""The names of a study's variants in its figures, in words and not as YAML."""

from pathlib import PurePath
from typing import Any

from tetris_ne.display.words import listed
from tetris_ne.method.studies.question import START
from tetris_ne.method.studies.values import shown_value

_FILES = ("config", START)


def label_of(values: dict[str, Any], keys: list[str]) -> str:
    """Return a variant's `values` of the varied `keys`, such as "method: cma, population: 24"."""
    names = {key: key.rpartition(".")[2] for key in keys}
    if len(set(names.values())) < len(keys):
        names = {key: key.replace(".", " ") for key in keys}
    return ", ".join(
        f"{names[key].replace('_', ' ')}: {_in_words(key, values[key])}"
        for key in keys
        if key in values
    )


def _in_words(key: str, value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int):
        return f"{value:,}"
    if isinstance(value, list):
        return listed([_in_words(key, each) for each in value]) or "none"
    if key in _FILES and isinstance(value, str):
        return "/".join(PurePath(value).parts[-2:])  # a run's file is often just best.json
    return "none" if value is None else shown_value(value)
