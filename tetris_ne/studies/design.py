"""The variants of a study, all checked before anything runs, and their file `study.json`."""

import contextlib
import hashlib
import itertools
import json
import logging
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

from tetris_ne.errors import InputError, brief, naming, whole_number
from tetris_ne.evaluation.evaluate import MAX_GAMES
from tetris_ne.game import game_named, one_game
from tetris_ne.method.stage import NOTHING_CUSTOM, Custom
from tetris_ne.migrations import check_format
from tetris_ne.studies.question import CONFIG, OWN_KEYS, START, Question
from tetris_ne.support.arrays import Floats
from tetris_ne.support.documents import parse_json
from tetris_ne.support.seeds import checked_seed
from tetris_ne.support.text import MEGABYTE, as_number, read_text
from tetris_ne.support.writing import write_text
from tetris_ne.training.config import Config, flattened
from tetris_ne.training.config_file import load_config, resolve
from tetris_ne.training.overrides import check_read
from tetris_ne.training.preparing import default_source, prepare, starting_genes
from tetris_ne.training.sets import MAX_SEEDS

DEFAULT_SEEDS = 5
_MANY_VARIANTS = 16  # past which checking them is a wait
_NAME_LENGTH = 60  # letters of a variant's folder
# These leave the runs of a seed as they are, or count through `Variant.start`.
_INCIDENTAL_KEYS = ("name", "seed", START)
FILE = "study.json"
FORMAT = 1
_MAX_BYTES = 64 * MEGABYTE


def typed_value(config: Config, key: str, given: Any) -> Any:
    """Return a value as the config took it, such as 24 for "24.0". A path stays as given."""
    value = None if key in OWN_KEYS else value_at(config, key)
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


@dataclass(frozen=True)
class Variant:
    """One combination of the varied keys, whose runs are a set in `folder`."""

    values: dict[str, Any]  # of the varied keys, as they are shown
    settings: dict[str, Any]  # the same, as they are laid over the base config
    config: Config  # of the first seed
    start: str  # a digest of the starting genes
    folder: str = ""
    own: dict[str, str] = field(default_factory=dict)  # the names of a user's optimiser and fitness
    custom: Custom = NOTHING_CUSTOM  # which no file can hold

    @property
    def name(self) -> str:
        """Return its values in words."""
        return name_of(self.values)

    @cached_property
    def identity(self) -> dict[str, Any]:
        """Return all that decides its runs, by dotted key."""
        return identity_of(self.config) | {START: self.start} | self.own


@dataclass(frozen=True)
class Design:
    """A study: its variants, and how they are run and scored."""

    variants: list[Variant]
    seeds: int
    games: int | None  # 0 asks for estimates, and None leaves the way of scoring to the game
    earlier: list[Variant]  # in the folder, but no longer asked for
    control: int = 0  # the place of the variant that each other is tested against

    @property
    def keys(self) -> list[str]:
        """Return the varied keys."""
        return list(dict.fromkeys(key for variant in self.variants for key in variant.values))

    def seeds_of(self, variant: Variant) -> range:
        """Return the seeds of a variant's runs."""
        return range(variant.config.seed, variant.config.seed + self.seeds)


def name_of(values: Mapping[str, Any]) -> str:
    """Return the values of a variant in words."""
    return ", ".join(f"{key}={shown_value(value)}" for key, value in values.items()) or "base"


def identity_of(config: Config) -> dict[str, Any]:
    """Return the keys of a config, less those in which equal runs may differ."""
    keys = flattened(config.model_dump())
    return {key: value for key, value in keys.items() if key not in _INCIDENTAL_KEYS}


def first_difference(old: Mapping[str, Any], new: Mapping[str, Any]) -> str | None:
    """Return in words a key in which two identities differ, if there is one."""
    for key in {**old, **new}:
        if old.get(key) != new.get(key):
            if key == START:
                return f"{START} is another network"
            return f"{key} was {brief(old.get(key))}, and is now {brief(new.get(key))}"
    return None


def start_digest(config: Config, genes: Floats) -> str:
    """Return a text that tells a config's start from others, wherever its file lies."""
    if config.network.start == "random":  # which each seed draws anew
        return config.network.start
    return hashlib.sha256(genes.tobytes()).hexdigest()


class Designer:
    """The maker of a design, which checks every combination before anything runs."""

    def __init__(self, question: Question, workers: int | None) -> None:
        self._question = question = question.with_objects_named()
        seeds = DEFAULT_SEEDS if question.seeds is None else question.seeds
        self._seeds = whole_number("seeds", seeds, 1, MAX_SEEDS)
        self._games = question.games
        if question.games is not None:
            self._games = whole_number("games", question.games, 0, MAX_GAMES)
        combinations = question.combinations()
        if len(combinations) > _MANY_VARIANTS:
            logging.getLogger("tetris_ne").info(f"Checking {len(combinations)} variants.")
        # One base for all, or the variants would differ in more than their keys.
        varied = (question.anchored(each) for each in combinations if CONFIG not in each)
        on_the_base = [question.custom_in(question.settings | each) for each in varied]
        self._base = question.config
        if self._base is None and on_the_base:
            self._base = default_source([each for _, each in on_the_base], on_the_base[0][0])
        self.variants = [self._variant(values, workers) for values in combinations]
        self._control = _place_of(question.control, self.variants)
        one_game({variant.name: game_named(variant.config.game) for variant in self.variants})
        _check_distinct(self.variants)
        keys = {key for values in combinations for key in values}
        check_read(keys - set(OWN_KEYS), [variant.config for variant in self.variants])

    def design(self, saved: Design | None) -> Design:
        """Return the study, with the folders that a `saved` one already has for its variants."""
        earlier = [*saved.variants, *saved.earlier] if saved else []
        taken = {variant.folder.lower() for variant in earlier}
        variants = []
        for variant in self.variants:
            same = next((old for old in earlier if old.identity == variant.identity), None)
            earlier = [old for old in earlier if old is not same]
            folder = same.folder if same else _new_folder(variant.name, taken)
            taken.add(folder.lower())
            variants.append(replace(variant, folder=folder))
        for old in earlier:
            self._check_same_base(old)
        return Design(variants, self._seeds, self._games, earlier, self._control)

    def _variant(self, values: dict[str, Any], workers: int | None) -> Variant:
        settings = self._question.anchored(values)
        with naming(name_of(values)) if values else contextlib.nullcontext():
            source, together, custom = self._over_the_base(settings)
            config, start = prepare(source, together, custom, workers)
            checked_seed(config.seed + self._seeds - 1)
        shown = {key: typed_value(config, key, value) for key, value in values.items()}
        names = self._question.settings | settings
        own = {key: names[key] for key in ("optimizer", "fitness") if getattr(custom, key)}
        return Variant(shown, settings, config, start_digest(config, start), own=own, custom=custom)

    def _over_the_base(self, settings: dict[str, Any]) -> tuple[Any, dict[str, Any], Custom]:
        """Return the source of a variant's config, the settings to lay over it, and its objects."""
        custom, together = self._question.custom_in(self._question.settings | settings)
        source = together.pop(CONFIG, None) or self._base or default_source([together], custom)
        return source, together, custom

    def _check_same_base(self, old: Variant) -> None:
        """Raise an InputError unless a variant of the folder would now be as it was then."""
        if old.own or old.config.network.own_modules:
            return  # its objects are gone
        advice = "Put it back, or choose another --out"
        try:
            config = load_config(*self._over_the_base(old.settings)[:2])
            now = replace(old, config=config, start=start_digest(config, starting_genes(config)))
            difference = first_difference(old.identity, now.identity)
        except InputError as error:
            difference = f"{old.name} no longer suits it ({error})"
        if difference:
            raise InputError(f"the base config has changed: {difference}. {advice}")


def _place_of(control: Any, variants: Sequence[Variant]) -> int:
    """Return the place of the variant that has such a name or value. With None it is the first."""
    if control is None:
        return 0
    wanted = (
        name_of(control) if isinstance(control, Mapping) else shown_value(_with_numbers(control))
    )
    names = [[each.name, *map(shown_value, each.values.values())] for each in variants]
    places = [place for place, own in enumerate(names) if wanted in own]
    if len(places) != 1:
        choices = "; ".join(each.name for each in variants)
        raise InputError(f"the control {wanted} must name one of the variants: {choices}")
    return places[0]


def _check_distinct(variants: Sequence[Variant]) -> None:
    for first, second in itertools.combinations(variants, 2):
        if first.identity == second.identity:
            raise InputError(f"{first.name} and {second.name} are the same config: leave one out")


def _new_folder(name: str, taken: set[str]) -> str:
    """Return a name that every file system takes, even one that ignores the case of letters."""
    stem = re.sub(r"[^A-Za-z0-9.,=+_-]+", "_", name.replace(", ", ","))[:_NAME_LENGTH].strip("._")
    names = itertools.chain([stem], (f"{stem}-{number}" for number in itertools.count(2)))
    return next(each for each in names if each.lower() not in taken)


def is_study(folder: Path) -> bool:
    """Return whether a folder holds a study."""
    return any(folder.glob(FILE))


def write_design(folder: Path, design: Design) -> None:
    """Write a study's design into its folder."""
    document = {
        "format": FORMAT,
        "seeds": design.seeds,
        "games": design.games,
        "control": design.control,
        "variants": list(map(_keys, design.variants)),
        "earlier": list(map(_keys, design.earlier)),
    }
    write_text(folder / FILE, json.dumps(document, indent=1, default=str) + "\n")


def read_design(folder: Path) -> Design:
    """Return the design of the study in a folder."""
    path = folder / FILE
    document = parse_json(read_text(path, _MAX_BYTES), str(path))
    with naming(path):
        try:
            return _design(document)
        except InputError:
            raise
        except (ValueError, KeyError, TypeError, AttributeError):
            raise InputError("it is not as a study wrote it, or was damaged") from None


def _keys(variant: Variant) -> dict[str, Any]:
    return {
        "folder": variant.folder,
        "values": variant.values,
        "settings": variant.settings,
        "start": variant.start,
        "own": variant.own,
        "config": variant.config.model_dump(),
    }


def _design(document: Any) -> Design:
    check_format(document["format"], FORMAT)
    games = document["games"]
    if not document["variants"]:
        raise InputError("it has no variants")
    return Design(
        variants=list(map(_variant, document["variants"])),
        seeds=whole_number("seeds", document["seeds"], 1, MAX_SEEDS),
        games=None if games is None else whole_number("games", games, 0, MAX_GAMES),
        earlier=list(map(_variant, document["earlier"])),
        control=whole_number(
            "control", document.get("control", 0), 0, len(document["variants"]) - 1
        ),
    )


def _variant(keys: Any) -> Variant:
    if not re.fullmatch(r"\w[\w.,=+-]*", keys["folder"]):
        raise ValueError("a variant's folder lies in the study's")
    return Variant(
        values=dict(keys["values"]),
        settings=dict(keys["settings"]),
        config=resolve(keys["config"]),
        start=keys["start"],
        folder=keys["folder"],
        own=dict(keys.get("own", {})),
    )
