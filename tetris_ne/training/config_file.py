"""From YAML and `--set` to a checked Config, and back.

`load_config` is the whole way, in one pass: the file, the config that it extends, the settings, and
then each section from the top down. A section is checked once, after it has inherited.
"""

import copy
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

import yaml
from pydantic import ValidationError

from tetris_ne import migrations
from tetris_ne.errors import InputError, brief, naming, one_of, suggest
from tetris_ne.game import GAME, game_named, one_game, owners_of_rules
from tetris_ne.networks.network import Source, is_shipped
from tetris_ne.support.documents import parse_yaml, plain_values
from tetris_ne.support.package import shipped_configs
from tetris_ne.support.sections import Section
from tetris_ne.support.text import read_text, user_path
from tetris_ne.training.config import MAX_STAGES, Config
from tetris_ne.training.overrides import apply_settings, check_effect, overlaid
from tetris_ne.training.schema import Schema, schema_for

S = TypeVar("S", bound=Section)
_SECTIONS = ("network", "search", "fitness", "validation", "race")
_NAME_FROM_FILE = 25  # letters, which fit the limit on a name in any script
_MOST_FAULTS = 8


def load_config(source: Source | Mapping[str, Any], settings: Mapping[str, Any]) -> Config:
    """Return a file, a shipped name or a mapping, with `settings` by dotted key laid over it."""
    if isinstance(source, Mapping):
        data = plain_values(source)
        label = "the config"
    else:
        data = read_config_file(source)
        label = str(_find(source))
    with naming(label):
        data = _with_its_parent(data)
    apply_settings(data, plain_values(settings))
    _anchor_start(data, Path.cwd())
    with naming(f"{label} with --set" if settings else label):
        config = resolve(data)
    check_effect(config, settings)
    return config


def resolve(data: dict[str, Any]) -> Config:
    """Check the top sections, then the stages that inherit from them, then validation."""
    data = migrations.config(data)
    game = game_named(data.get(GAME))
    schema = schema_for(data)
    _check_rules_suit(data.get(GAME), data)
    for name, defaults in game.config_keys().defaults.items():
        data[name] = overlaid(schema, name, dict(defaults), data.get(name))
    top_keys = {key: value for key, value in data.items() if key not in ("stages", "validation")}
    config = _checked(schema.config, top_keys)

    own_stages = data.get("stages") or []
    if not isinstance(own_stages, list) or len(own_stages) > MAX_STAGES:
        raise InputError(
            f"stages: should be a list of at most {MAX_STAGES}, not {brief(own_stages)}"
        )
    stages = [
        _checked(schema.stage, _inherited(schema, config, own), "stages", index)
        for index, own in enumerate(own_stages)
    ]

    if config.race.starts > 1 and len(stages) <= config.race.stages:
        raise InputError(
            f"race: the first {config.race.stages} of `stages` are raced, and its winner needs a "
            f"stage after them, but there are {len(stages)}"
        )

    last_fitness = stages[-1].fitness if stages else config.fitness
    keys = overlaid(schema, "validation", last_fitness.default_validation(), data.get("validation"))
    validation = _checked(schema.validation, keys, "validation")
    return config.model_copy(update={"stages": stages, "validation": validation})


def _check_rules_suit(game_name: object, data: dict[str, Any]) -> None:
    """Raise an InputError if a config, or one of its stages, gives a rule of another game."""
    game = game_named(game_name)
    for name in ("fitness", "validation"):
        if isinstance(section := data.get(name), dict):
            one_game({"it": game} | owners_of_rules(section, game))
    if isinstance(stages := data.get("stages"), list):
        for stage in stages:
            if isinstance(stage, dict):
                _check_rules_suit(game_name, stage)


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


def dump_config(config: Config) -> str:
    """Return a config as YAML, with every key spelled out."""
    return yaml.safe_dump(config.model_dump(), sort_keys=False, allow_unicode=True)


def extended(config: Config, total: int) -> Config:
    """Return the same config, with its last stage long enough for `total` generations."""
    data = config.model_dump()
    last = data["stages"][-1] if config.stages else data
    if last.get("repeat", 1) > 1:
        # Only the last of its repeats grows longer.
        data["stages"].insert(-1, copy.deepcopy(last) | {"repeat": last["repeat"] - 1})
        last["repeat"] = 1
    last["search"]["generations"] += total - config.generations
    with naming("--generations"):
        return resolve(data)


def _find(source: Source) -> Path:
    path = user_path(source)
    shipped = shipped_configs()
    if not path.is_file() and str(source).lower() in shipped:
        return shipped[str(source).lower()]
    if not path.exists():
        raise InputError(f"there is no config named '{source}'. {suggest(str(source), shipped)}")
    return path


def _with_its_parent(data: dict[str, Any]) -> dict[str, Any]:
    """Lay a config over the shipped one that it `extends`, as `--set` would be."""
    own = dict(data)
    parent_name = own.pop("extends", None)
    if parent_name is None:
        return own
    shipped = shipped_configs()
    parent = _with_its_parent(read_config_file(shipped[one_of("config", parent_name, shipped)]))
    # An empty section gives no key.
    apply_settings(parent, {key: own[key] for key in own if own[key] or key not in _SECTIONS})
    return parent


def _anchor_start(data: dict[str, Any], folder: Path) -> None:
    """Make a `network.start` that is a relative path absolute, from that folder."""
    network = data.get("network")
    if not (isinstance(network, dict) and isinstance(network.get("start"), str | Path)):
        return
    network["start"] = anchored_start(network["start"], folder)


def anchored_start(start: str | Path, folder: Path) -> str:
    """Return a value of `network.start` that means the same from any folder."""
    name = str(start).strip()
    if name.lower() in ("flat", "random") or is_shipped(name):
        return name.lower()
    return str((folder / user_path(name)).absolute()) if name else name


def _inherited(schema: Schema, top: Config, stage: Any) -> Any:
    """Return a stage's keys, laid over what it inherits from the top."""
    if not isinstance(stage, dict):
        return stage
    parents = {
        "network": {"families": top.network.families},
        "search": top.search.model_dump(),
        "fitness": top.fitness.model_dump(),
    }
    return stage | {
        name: overlaid(schema, name, keys, stage.get(name)) for name, keys in parents.items()
    }


def _checked(section: type[S], keys: Any, *place: str | int) -> S:
    """Return the section that stands at a `place` of the config, or raise all its faults."""
    try:
        return section.model_validate(keys)
    except ValidationError as error:
        faults = [_describe(fault, place) for fault in error.errors()[:_MOST_FAULTS]]
        raise InputError("\n  and ".join(faults)) from None


def _describe(fault: Any, place: tuple[str | int, ...]) -> str:
    key = ".".join(map(str, (*place, *fault["loc"])))
    if fault["type"] == "value_error":
        problem = str(fault["ctx"]["error"])
    elif fault["type"] == "model_type":
        problem = f"should hold keys and values, not {brief(fault['input'])}"
    else:
        problem = f"{fault['msg'].removeprefix('Input ')}, not {brief(fault['input'])}"
    return f"{key}: {problem}" if key else problem
