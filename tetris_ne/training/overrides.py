"""Laying keys over a config: `--set` over the file, and a stage over the top sections."""

import logging
from collections.abc import Mapping
from typing import Any

from tetris_ne.errors import InputError, brief
from tetris_ne.files.strict_yaml import parse_yaml
from tetris_ne.fitness.played.measure import RIVALS
from tetris_ne.training.config import VARIANTS, Config, flattened

_log = logging.getLogger("tetris_ne")


def parse_settings(assignments: list[str]) -> dict[str, Any]:
    settings = {}
    for assignment in assignments:
        key, equals, value = assignment.partition("=")
        if not equals or not key.strip():
            raise InputError(f"--set needs KEY=VALUE, not {brief(assignment)}")
        settings[key.strip()] = parse_yaml(value, f"--set {key}")
    return settings


def overlaid(name: str, below: dict[str, Any], above: Any) -> Any:
    """The section `name` with the keys `above`, less those `below` that they leave no place for."""
    above = {} if above is None else above
    if not isinstance(above, dict):
        return above
    given = [key for key in above if above[key] is not None]
    dropped = {rival for key in given for rival in RIVALS.get(key, ())}
    if name == "fitness" and "kind" not in above:
        # A budget can only be played, and decisions only judged.
        kinds = {o[0] for key in given if len(o := VARIANTS[name].owners(key)) == 1}
        above = above | {"kind": kinds.pop()} if len(kinds) == 1 else above
    if (variants := VARIANTS.get(name)) and variants.selector in above:
        dropped |= _foreign_keys(name, below, variants.chosen(above))
    merged = {key: value for key, value in below.items() if key not in dropped} | above
    if "scales" in above and isinstance(below.get("scales"), dict):
        merged["scales"] = overlaid("scales", below["scales"], above["scales"])
    return merged


def _foreign_keys(name: str, keys: dict[str, Any], chosen: str) -> set[str]:
    return {key for key in keys if VARIANTS[name].is_foreign(str(key).lower(), chosen)}


def apply_settings(data: dict[str, Any], settings: Mapping[str, Any]) -> None:
    """Change a config's `data` by dotted key. The keys of one section are laid over it together."""
    sections: dict[str, dict[str, Any]] = {}
    for dotted, value in settings.items():
        if not isinstance(dotted, str):
            raise InputError(f"a setting is named by a dotted key, not {brief(dotted)}")
        path, _, key = dotted.rpartition(".")
        sections.setdefault(path, {})[key] = value
    for path in sorted(sections, key=lambda path: path.count(".") + bool(path)):
        section, name = _section(data, path, sections[path]), path.rpartition(".")[2]
        merged = overlaid(name, section, sections[path])
        section.clear()
        section.update(merged)
        if path in VARIANTS and VARIANTS[path].selector in sections[path]:
            _follow_the_top(data, path)


def _section(data: dict[str, Any], path: str, keys: dict[str, Any]) -> dict[str, Any]:
    section: Any = data
    dotted = f"{path}.{next(iter(keys))}"
    for name in path.split(".") if path else ():
        if isinstance(section, dict):
            inner = section.get(name)
            section[name] = inner if isinstance(inner, dict | list) else {}
            section = section[name]
        elif isinstance(section, list) and name.isdecimal() and int(name) < len(section):
            section = section[int(name)]
        else:
            raise InputError(f"--set {dotted}: there is no '{name}'")
    if not isinstance(section, dict):
        raise InputError(f"--set {dotted}: name a key inside '{path}'")
    return section


def _follow_the_top(data: dict[str, Any], name: str) -> None:
    """Stages that inherit a new method lose the keys of the old one."""
    variants, stages = VARIANTS[name], data.get("stages")
    for stage in stages if isinstance(stages, list) else ():
        own = stage.get(name) if isinstance(stage, dict) else None
        if isinstance(own, dict) and variants.selector not in own:
            for key in _foreign_keys(name, own, variants.chosen(data[name])):
                del own[key]


def check_effect(config: Config, settings: Mapping[str, Any]) -> None:
    """Refuse a setting that changes nothing, and point out one that some stages ignore."""
    top = flattened(config.model_dump())
    stages = [flattened(stage.model_dump()) for stage in config.stages]
    for key in flattened(dict(settings)):
        if key.startswith(("search.", "fitness.", "network.families")) and key in top:
            own = [str(index) for index, stage in enumerate(stages) if stage.get(key) != top[key]]
            if own and len(own) == len(stages):
                raise InputError(
                    f"{key} would have no effect, since every stage gives its own. "
                    f"Set it in a stage, as in stages.{own[-1]}.{key}"
                )
            if own:
                _log.warning(f"{key} does not reach stages.{', '.join(own)}, which give their own")
        kind = key.removeprefix("search.scales.")
        held = [[*stage.search.hold, *config.network.switch_off] for stage in config.plan()]
        if kind != key and all(kind in kinds for kinds in held):
            raise InputError(f"{key} would have no effect, since search.hold keeps {kind} still")
