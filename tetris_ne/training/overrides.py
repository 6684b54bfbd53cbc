"""Laying keys over a config: `--set` over the file, and a stage over the top sections."""

import logging
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from tetris_ne.errors import InputError, brief
from tetris_ne.support.documents import parse_yaml
from tetris_ne.support.sections import Variants
from tetris_ne.training.config import Config, flattened
from tetris_ne.training.schema import Schema, schema_for

_PRUNE = "network.prune"
_OF_EVERY_STAGE = ("search.", "fitness.", "network.families", "network.modules", _PRUNE)
_SCALES = "search.scales."
# A key, and the value of another key under which nothing reads it.
_IDLE_UNDER = {
    "race.stages": ("race.starts", 1),
    "search.cr": ("search.strategy", "current-to-rand/1"),
    "search.crossover": ("search.crossover_rate", 0),
    "search.noise_decay": ("search.noise", 0),
    "search.tournament_size": ("search.selection", "roulette"),
    "search.whiten": ("search.scales.weight", 0),
}
# A judged fitness refits the weights, and keeps each search to one shape.
_UNREAD_IF_JUDGED = ("search.whiten", "search.scales.weight", "search.scales.shape")


def parse_settings(assignments: list[str]) -> dict[str, Any]:
    """Return the values of some `--set KEY=VALUE`, by dotted key. A value is YAML."""
    settings = {}
    for assignment in assignments:
        key, equals, value = assignment.partition("=")
        if not equals or not key.strip():
            raise InputError(f"--set needs KEY=VALUE, not {brief(assignment)}")
        settings[key.strip()] = parse_yaml(value, f"--set {key}")
    return settings


def overlaid(schema: Schema, name: str, below: dict[str, Any], above: Any) -> Any:
    """Return the section `name` with the keys `above`, and those `below` that still fit."""
    above = {} if above is None else above
    if not isinstance(above, dict):
        return above
    given = [key for key in above if above[key] is not None]
    if name == "fitness" and "kind" not in above:
        above = above | _implied_kind(schema.variants["fitness"], given)
    for key, rule in schema.validation.usual_rules.declarations.items():
        if name in ("fitness", "validation") and key in given and str(above[key]).lower() != "none":
            above = {**rule.brings, **above}
    displaced = schema.validation.displaced_keys
    dropped = {other for key in given for other in displaced.get(key, ())}
    variants = schema.variants.get(name)
    if variants and variants.selector in above:
        dropped |= variants.foreign_keys(below, variants.chosen(above))
    merged = {key: value for key, value in below.items() if key not in dropped} | above
    if "scales" in above and isinstance(below.get("scales"), dict):
        merged["scales"] = overlaid(schema, "scales", below["scales"], above["scales"])
    return merged


def _implied_kind(fitnesses: Variants, keys: list[str]) -> dict[str, str]:
    """Return the kind of fitness that alone has some of these keys, if there is just one."""
    owners = [fitnesses.owners(key) for key in keys]
    kinds = {kinds[0] for kinds in owners if len(kinds) == 1}
    return {"kind": kinds.pop()} if len(kinds) == 1 else {}


def apply_settings(data: dict[str, Any], settings: Mapping[str, Any]) -> None:
    """Change a config's `data` by dotted key. A key holds in every stage, unless it names one."""
    for dotted in settings:
        if not isinstance(dotted, str):
            raise InputError(f"a setting is named by a dotted key, not {brief(dotted)}")
    schema = schema_for({**data, **settings})
    given = flattened(dict(settings))
    named = {key: value for key, value in given.items() if key.startswith("stages.")}
    _lay_over(schema, data, {key: value for key, value in given.items() if key not in named})

    shared = {key: value for key, value in given.items() if key.startswith(_OF_EVERY_STAGE)}
    stages = None if "stages" in given else data.get("stages")
    for index, stage in enumerate(stages if isinstance(stages, list) else ()):
        if isinstance(stage, dict):
            own = _keys_that_suit(schema, stage, shared)
            if index == 0 and _PRUNE in own:
                own[_PRUNE] = 0  # the top section prunes before the first stage
            _lay_over(schema, stage, own)
    _lay_over(schema, data, named)


def _keys_that_suit(
    schema: Schema, stage: dict[str, Any], settings: dict[str, Any]
) -> dict[str, Any]:
    """Return the settings, without those that a stage's own method or kind of fitness lacks."""
    suited = dict(settings)
    for name, variants in schema.variants.items():
        own = stage.get(name)
        is_its_own = isinstance(own, dict) and variants.selector in own
        if is_its_own and f"{name}.{variants.selector}" not in settings:
            keys = (key.removeprefix(f"{name}.") for key in settings)
            for key in variants.foreign_keys(keys, variants.chosen(stage[name])):
                del suited[f"{name}.{key}"]
    return suited


def _lay_over(schema: Schema, data: dict[str, Any], settings: dict[str, Any]) -> None:
    """Change `data` by dotted key. The keys of one section are laid over it together."""
    by_section: dict[str, dict[str, Any]] = {}
    for dotted, value in settings.items():
        path, _, key = dotted.rpartition(".")
        by_section.setdefault(path, {})[key] = value
    for path in sorted(by_section, key=_depth):
        keys = by_section[path]
        section = _section_at(data, path, for_key=next(iter(keys)))
        merged = overlaid(schema, path.rpartition(".")[2], section, keys)
        section.clear()
        section.update(merged)


def _depth(path: str) -> int:
    return len(path.split(".")) if path else 0


def _section_at(data: dict[str, Any], path: str, for_key: str) -> dict[str, Any]:
    """Return the mapping at a dotted path, making it if need be."""
    section: Any = data
    for name in path.split(".") if path else ():
        if isinstance(section, dict):
            if not isinstance(section.get(name), dict | list):
                section[name] = {}
            section = section[name]
        elif isinstance(section, list) and name in map(str, range(len(section))):
            section = section[int(name)]
        else:
            raise InputError(f"--set {path}.{for_key}: there is no '{name}'")
    if not isinstance(section, dict):
        raise InputError(f"--set {path}.{for_key}: name a key inside '{path}'")
    return section


def check_effect(config: Config, settings: Mapping[str, Any]) -> None:
    """Refuse a setting that changes nothing."""
    given = flattened(dict(settings))
    for key in given:
        if key.startswith(_SCALES):
            _check_moves(key, config)
        if key in _UNREAD_IF_JUDGED and all(
            each.fitness.kind == "judged" for each in config.plan()
        ):
            logging.getLogger("tetris_ne").warning(f"{key} has no effect under a judged fitness")
    # Settings that also give the other key mean it, as those of a study's variants may.
    meant = {key for key, (other, _) in _IDLE_UNDER.items() if other in given}
    check_read(given.keys() - meant, [config])


def check_read(keys: Collection[str], configs: Sequence[Config]) -> None:
    """Refuse a key that no stage of any of the configs reads, because of another key's value."""
    stages = [
        flattened(config.model_dump()) | flattened(stage.model_dump())
        for config in configs
        for stage in config.stages or config.plan()
    ]
    for key, (other, value) in _IDLE_UNDER.items():
        if key in keys and all(stage.get(other) == value for stage in stages):
            raise InputError(f"{key} would have no effect, since {other} is {value}")


def _check_moves(key: str, config: Config) -> None:
    kind = key.removeprefix(_SCALES)
    is_off = kind in config.network.switch_off
    if is_off or all(kind in stage.search.frozen for stage in config.plan()):
        raise InputError(f"{key} would have no effect, since search.hold keeps {kind} still")
