"""What a study asks, from the command line, the API or a file."""

import itertools
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from tetris_ne.errors import InputError, brief, naming, of_type, suggest, whole_number
from tetris_ne.method.stage import Custom
from tetris_ne.migrations import check_format
from tetris_ne.networks.network import Source
from tetris_ne.support.documents import parse_yaml, plain_values
from tetris_ne.support.package import shipped_configs
from tetris_ne.support.text import as_number, read_text, user_path
from tetris_ne.support.words import name_of
from tetris_ne.training.config import flattened
from tetris_ne.training.config_file import anchored_start

FORMAT = 1
MAX_VARIANTS = 256
# Varied as if it were a key of a config, this names whole configs.
CONFIG = "config"
START = "network.start"
OWN_KEYS = ("optimizer", "fitness", "modules")  # whose values are objects of Python
_FILE_KEYS = ("format", CONFIG, "set", "vary", "seeds", "games", "control")
_BUILT_IN = {"optimizer": "search.method", "fitness": "fitness.kind"}  # where a value is a word
_NOT_VARIED = {"seed": "give the number of seeds", "name": "it changes nothing"}
# The values of each varied key. A grid stands for all their combinations.
Grid = dict[str, list[Any]]


@dataclass(frozen=True)
class Question:
    """What a user asked for. None is what they left open."""

    config: Source | Mapping[str, Any] | None = None
    settings: dict[str, Any] = field(default_factory=dict)
    grids: list[Grid] = field(default_factory=list)
    seeds: int | None = None
    games: int | None = None
    folder: Path = Path()  # where the paths among the varied values start
    # What a user wrote in Python, by its key and then by the name that stands for it as a value.
    objects: dict[str, dict[str, Any]] = field(default_factory=dict)
    control: Any = None  # the name of a variant, or one of its values

    def combinations(self) -> list[dict[str, Any]]:
        """Return the values of the varied keys, for each variant in turn."""
        grids = self.grids or [{}]
        count = sum(math.prod(map(len, grid.values())) for grid in grids)
        if count > MAX_VARIANTS:
            raise InputError(f"that makes {count:,} variants, and the limit is {MAX_VARIANTS}")
        combinations = []
        for grid in grids:
            for key in grid.keys() & flattened(self.settings).keys():
                raise InputError(f"{key} is both set and varied: give one")
            combinations += [
                dict(zip(grid, row, strict=True)) for row in itertools.product(*grid.values())
            ]
        return combinations

    def with_objects_named(self) -> "Question":
        """Return it with a name in place of each object that is set or varied."""
        objects: dict[str, dict[str, Any]] = {key: {} for key in OWN_KEYS}

        def named(key: str, value: Any) -> Any:
            if key not in OWN_KEYS or isinstance(value, str | Mapping | None):
                return value
            parts = value if isinstance(value, list) else [value]
            name = "+".join(
                part.name if key == "modules" and hasattr(part, "name") else name_of(part)
                for part in parts
            )
            if objects[key].setdefault(name, value) != value:
                raise InputError(f"two values of {key} are called {name}: give each a name")
            return name

        settings = {key: named(key, value) for key, value in self.settings.items()}
        grids = [
            {key: [named(key, each) for each in grid[key]] for key in grid} for grid in self.grids
        ]
        return replace(self, settings=settings, grids=grids, objects=objects)

    def custom_in(self, settings: Mapping[str, Any]) -> tuple[Custom, dict[str, Any]]:
        """Return the objects that some settings name, and the settings as a config takes them."""
        names = {
            key: settings[key] for key in OWN_KEYS if isinstance(settings.get(key, 0), str | None)
        }
        own = {key: self.objects.get(key, {}).get(name) for key, name in names.items()}
        built_in = {
            _BUILT_IN.get(key, key): name for key, name in names.items() if name and not own[key]
        }
        custom = Custom.checked(**own)
        others = {key: value for key, value in settings.items() if key not in names}
        return custom, others | built_in | custom.settings

    def anchored(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """Return some values by dotted key, with paths that mean the same from any folder."""
        anchored = dict(values)
        if isinstance(values.get(START), str | Path):
            anchored[START] = anchored_start(values[START], self.folder)
        if isinstance(config := values.get(CONFIG), str | Path):
            path = self.folder / user_path(config)
            is_shipped = not path.is_file() and str(config).lower() in shipped_configs()
            anchored[CONFIG] = str(config if is_shipped else path.absolute())
        return anchored


def parse_grid(assignments: Sequence[str]) -> Grid:
    """Return the grid of some `--vary KEY=VALUE,VALUE`. Each value is YAML."""
    grid: Grid = {}
    for assignment in assignments:
        key, equals, values = assignment.partition("=")
        key = key.strip()
        if not (equals and key):
            raise InputError(f"--vary needs KEY=VALUE,VALUE, not {brief(assignment)}")
        if key in grid:
            raise InputError(f"--vary {key} is given twice: list all its values in one")
        grid[key] = parse_yaml(f"[{values}]", f"--vary {key}")
    return grid


def checked_grids(vary: Any) -> list[Grid]:
    """Return the grids of a mapping from keys to their values, or of a list of such mappings."""
    grids = plain_values(vary) or []
    grids = grids if isinstance(grids, list) else [grids]
    for grid in grids:
        of_type("vary", grid, dict, "a mapping from keys to lists of values")
    return [
        {key: _checked_values(key, values) for key, values in flattened(grid).items()}
        for grid in grids
    ]


def question_of(asked: Question) -> Question:
    """Return a question whole. If its config is a study's file, the rest is laid over that."""
    if isinstance(asked.config, Mapping | None) or not user_path(asked.config).is_file():
        return asked
    path = user_path(asked.config)
    data = parse_yaml(read_text(path), str(path))
    if not (isinstance(data, dict) and data.keys() & set(_FILE_KEYS) - {"format"}):
        return asked
    with naming(path):
        written = _from_file(data, path.parent)
    given = [
        {key: _anchored_list(asked, key, values) for key, values in grid.items()}
        for grid in asked.grids
    ]
    grids = [old | new for old in written.grids or [{}] for new in given or [{}]]
    return replace(
        written,
        settings=written.settings | asked.settings,
        grids=grids,
        seeds=written.seeds if asked.seeds is None else asked.seeds,
        games=written.games if asked.games is None else asked.games,
        control=written.control if asked.control is None else asked.control,
    )


def _anchored_list(question: Question, key: str, values: list[Any]) -> list[Any]:
    return [question.anchored({key: value})[key] for value in values]


def _from_file(data: dict[str, Any], folder: Path) -> Question:
    check_format(whole_number("format", as_number(data.get("format", FORMAT)), 1, 2**31), FORMAT)
    for key in data:
        if key not in _FILE_KEYS:
            raise InputError(f"a study has no key {brief(key)}. {suggest(key, _FILE_KEYS)}")
    of_type(CONFIG, data.get(CONFIG), str | None, "a config's file or a shipped name")
    of_type("set", data.get("set"), dict | None, "a mapping from keys to values")
    question = Question(folder=folder)
    return replace(
        question,
        config=question.anchored(data).get(CONFIG),
        settings=question.anchored(flattened(data.get("set") or {})),
        grids=checked_grids(data.get("vary")),
        seeds=as_number(data.get("seeds")),
        games=as_number(data.get("games")),
        control=data.get("control"),
    )


def _checked_values(key: str, values: Any) -> list[Any]:
    if key in _NOT_VARIED:
        raise InputError(f"{key} cannot be varied: {_NOT_VARIED[key]}")
    if isinstance(values, range):
        values = list(values[: MAX_VARIANTS + 1])
    if not (isinstance(values, list) and values):
        raise InputError(f"{key} needs a list of values, such as [24, 48], not {brief(values)}")
    for value in values:
        # The second half of 0,05 or of 20,000.
        if isinstance(value, str) and re.fullmatch(r"0\d+", value):
            raise InputError(
                f"{key}: the comma before {value} is ambiguous. Write decimals with a point, "
                "and thousands with '_' or nothing"
            )
    return values
