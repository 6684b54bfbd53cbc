"""From YAML and `--set` to a checked Config, and back."""

import copy
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml
from pydantic import ValidationError

from tetris_ne.errors import InputError, brief, suggest
from tetris_ne.files.shipped import shipped_configs
from tetris_ne.files.strict_yaml import parse_yaml
from tetris_ne.files.text import read_text, user_path
from tetris_ne.network.network import Source, is_shipped
from tetris_ne.training.config import Config
from tetris_ne.training.search_config import Search

# Validation plays this many times what one candidate does, unless the config says otherwise.
_VALIDATION_FACTOR = 32
_RIVALS = {"budget": ("games", "max_pieces"), "games": ("budget", "splitting")}


def load_config(source: Source | Mapping[str, Any], settings: Mapping[str, Any]) -> Config:
    """A file, a shipped name or a mapping, with `settings` by dotted key laid over it."""
    if isinstance(source, Mapping):
        data, label = copy.deepcopy(dict(source)), "the config"
        _anchor_start(data, Path.cwd())
    else:
        path = _find(source)
        data, label = parse_yaml(read_text(path), str(path)), str(path)
        data = {} if data is None else data
        if not isinstance(data, dict):
            raise InputError(f"{path} must hold keys and values, such as 'seed: 1'")
        data.setdefault("name", path.stem.lstrip(".")[:25] or "run")
        _anchor_start(data, path.parent)
    for key, value in settings.items():
        _set(data, key, copy.deepcopy(value), settings)
    _anchor_start(data, Path.cwd())
    return resolve(data, f"{label} with --set" if settings else label)


def parse_settings(assignments: list[str]) -> dict[str, Any]:
    settings = {}
    for assignment in assignments:
        key, equals, value = assignment.partition("=")
        if not equals or not key.strip():
            raise InputError(f"--set needs KEY=VALUE, not {brief(assignment)}")
        settings[key.strip()] = parse_yaml(value, f"--set {key}")
    return settings


def resolve(data: dict[str, Any], label: str) -> Config:
    """Check the top sections, then let validation and the stages inherit from them."""
    top = _checked({k: v for k, v in data.items() if k not in ("stages", "validation")}, label)
    resolved = top.model_dump()
    stages = data.get("stages") or []
    if isinstance(stages, list):
        stages = [_inherit_stage(resolved, stage) for stage in stages]
    resolved["stages"] = stages
    last = _checked(resolved, label).plan()[-1].fitness.model_dump()
    for key, limit in (("budget", 10**13), ("games", 10**6)):
        last[key] = last[key] and min(last[key] * _VALIDATION_FACTOR, limit)
    resolved["validation"] = _inherit(last, data.get("validation"))
    return _checked(resolved, label)


def dump_config(config: Config) -> str:
    return yaml.safe_dump(config.model_dump(), sort_keys=False, allow_unicode=True)


def with_generations(config: Config, total: int) -> Config:
    """The same run, ending after `total` generations: the last stage grows, or stages are cut."""
    data = config.model_dump()
    if not config.stages:
        data["search"]["generations"] = total
        return _checked(data, "--generations")
    data["stages"], left = [], total
    plan = config.plan()
    for index, stage in enumerate(plan):
        if left > 0:
            own: dict[str, Any] = stage.model_dump() | {"repeat": 1}
            length = left if index == len(plan) - 1 else min(left, stage.search.generations)
            own["search"]["generations"] = length
            data["stages"].append(own)
            left -= length
    return _checked(data, "--generations")


def _find(source: Source) -> Path:
    path, shipped = user_path(source), shipped_configs()
    if not path.is_file() and str(source).lower() in shipped:
        return shipped[str(source).lower()]
    if not path.exists():
        raise InputError(f"there is no config named '{source}'. {suggest(str(source), shipped)}")
    return path


def _anchor_start(data: dict[str, Any], folder: Path) -> None:
    network = data.get("network")
    if isinstance(network, dict) and isinstance(network.get("start"), str | Path):
        start = str(network["start"]).strip()
        if start.lower() in ("flat", "random") or is_shipped(start):
            network["start"] = start.lower()
        elif start:
            network["start"] = str((folder / user_path(start)).absolute())


def _set(data: dict[str, Any], dotted: str, value: Any, settings: Mapping[str, Any]) -> None:
    *parents, key = dotted.split(".")
    section: Any = data
    for parent in parents:
        if isinstance(section, dict):
            inner = section.get(parent)
            section[parent] = inner if isinstance(inner, dict | list) else {}
            section = section[parent]
        elif isinstance(section, list) and parent.isdecimal() and int(parent) < len(section):
            section = section[int(parent)]
        else:
            raise InputError(f"--set {dotted}: there is no '{parent}'")
    if not isinstance(section, dict):
        raise InputError(f"--set {dotted}: name a key inside '{parents[-1]}'")
    for rival in _RIVALS.get(key, ()) if value is not None else ():
        if ".".join([*parents, rival]) not in settings:
            section.pop(rival, None)
    section[key] = value


def _inherit(parent: dict[str, Any], own: Any) -> Any:
    own = {} if own is None else own
    if not isinstance(own, dict):
        return own
    dropped = {rival for key in own if own[key] is not None for rival in _RIVALS.get(key, ())}
    if "method" in own and str(own["method"]).strip().lower() != parent.get("method"):
        dropped |= set(parent) - set(Search.model_fields)
    merged = {key: value for key, value in parent.items() if key not in dropped} | own
    if "scales" in own and "scales" in parent:
        merged["scales"] = _inherit(parent["scales"], own["scales"])
    return merged


def _inherit_stage(top: dict[str, Any], stage: Any) -> Any:
    if not isinstance(stage, dict):
        return stage
    parents = top | {"network": {"families": top["network"]["families"]}}
    sections = ("network", "search", "fitness")
    return stage | {name: _inherit(parents[name], stage.get(name)) for name in sections}


def _checked(data: dict[str, Any], label: str) -> Config:
    try:
        return Config.model_validate(data)
    except ValidationError as error:
        raise InputError(f"{label}: {_describe(error.errors()[0])}") from None


def _describe(fault: Any) -> str:
    key = ".".join(map(str, fault["loc"]))
    if fault["type"] == "value_error":
        problem = str(fault["ctx"]["error"])
    elif fault["type"] == "model_type":
        problem = f"should hold keys and values, not {brief(fault['input'])}"
    else:
        problem = f"{fault['msg'].removeprefix('Input ')}, not {brief(fault['input'])}"
    return f"{key}: {problem}" if key else problem
