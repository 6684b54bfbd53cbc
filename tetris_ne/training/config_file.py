"""From YAML and `--set` to a checked Config, and back."""

import copy
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml
from pydantic import ValidationError

from tetris_ne.errors import InputError, brief, naming, one_of, suggest
from tetris_ne.files.shipped import shipped_configs
from tetris_ne.files.strict_json import plain_values
from tetris_ne.files.strict_yaml import parse_yaml
from tetris_ne.files.text import read_text, user_path
from tetris_ne.network.network import Source, is_shipped
from tetris_ne.training.config import Config
from tetris_ne.training.overrides import apply_settings, check_effect, overlaid

_SECTIONS = ("network", "search", "fitness", "validation")
_NAME_FROM_FILE = 25  # letters, which fit the limit on a name in any script
_MOST_FAULTS = 8


def load_config(source: Source | Mapping[str, Any], settings: Mapping[str, Any]) -> Config:
    """A file, a shipped name or a mapping, with `settings` by dotted key laid over it."""
    if isinstance(source, Mapping):
        data = plain_values(source)
        label = "the config"
        _anchor_start(data, Path.cwd())
    else:
        data = read_config_file(source)
        label = str(_find(source))
    with naming(label):
        data = _with_its_parent(data)
    apply_settings(data, plain_values(settings))
    _anchor_start(data, Path.cwd())
    config = resolve(data, f"{label} with --set" if settings else label)
    check_effect(config, settings)
    return config


def read_config_file(source: Source) -> dict[str, Any]:
    """Return the keys in a file or a shipped config, not yet checked."""
    path = _find(source)
    data = parse_yaml(read_text(path), str(path))
    if data is None:
        data = {}
    if not isinstance(data, dict):
        raise InputError(f"{path} must hold keys and values, such as 'seed: 1'")
    data.setdefault("name", path.stem.lstrip(".")[:_NAME_FROM_FILE] or "run")
    _anchor_start(data, path.parent)
    return data


def _with_its_parent(data: dict[str, Any]) -> dict[str, Any]:
    """Lay a config over the shipped one that it `extends`, as `--set` would be."""
    own = dict(data)
    parent_name = own.pop("extends", None)
    if parent_name is None:
        return own
    shipped = shipped_configs()
    parent = _with_its_parent(read_config_file(shipped[one_of("config", parent_name, shipped)]))
    apply_settings(parent, {key: own[key] for key in own if key not in _SECTIONS})
    for name in _SECTIONS:
        section = own.get(name) or {}
        if isinstance(section, dict):
            apply_settings(parent, {f"{name}.{key}": value for key, value in section.items()})
        else:
            parent[name] = section
    return parent


def resolve(data: dict[str, Any], label: str) -> Config:
    """Check the top sections, then let validation and the stages inherit from them."""
    top = _checked({k: v for k, v in data.items() if k not in ("stages", "validation")}, label)
    resolved = top.model_dump()
    stages = data.get("stages") or []
    if isinstance(stages, list):
        stages = [_inherit_stage(resolved, stage) for stage in stages]
    resolved["stages"] = stages
    usual = _checked(resolved, label).plan()[-1].fitness.default_validation()
    resolved["validation"] = overlaid("validation", usual, data.get("validation"))
    return _checked(resolved, label)


def dump_config(config: Config) -> str:
    return yaml.safe_dump(config.model_dump(), sort_keys=False, allow_unicode=True)


def extended(config: Config, total: int) -> Config:
    """The same run, with its last stage long enough for `total` generations."""
    data = config.model_dump()
    last = data["stages"][-1] if config.stages else data
    if last.get("repeat", 1) > 1:
        data["stages"].insert(-1, copy.deepcopy(last) | {"repeat": last["repeat"] - 1})
        last["repeat"] = 1
    last["search"]["generations"] += total - config.generations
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


def _inherit_stage(top: dict[str, Any], stage: Any) -> Any:
    if not isinstance(stage, dict):
        return stage
    parents = top | {"network": {"families": top["network"]["families"]}}
    sections = ("network", "search", "fitness")
    return stage | {name: overlaid(name, parents[name], stage.get(name)) for name in sections}


def _checked(data: dict[str, Any], label: str) -> Config:
    try:
        return Config.model_validate(data)
    except ValidationError as error:
        faults = [_describe(fault) for fault in error.errors()[:_MOST_FAULTS]]
        raise InputError(f"{label}: " + "\n  and ".join(faults)) from None


def _describe(fault: Any) -> str:
    key = ".".join(map(str, fault["loc"]))
    if fault["type"] == "value_error":
        problem = str(fault["ctx"]["error"])
    elif fault["type"] == "model_type":
        problem = f"should hold keys and values, not {brief(fault['input'])}"
    else:
        problem = f"{fault['msg'].removeprefix('Input ')}, not {brief(fault['input'])}"
    return f"{key}: {problem}" if key else problem
