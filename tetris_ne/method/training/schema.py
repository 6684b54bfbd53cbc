"""The sections of a config in one game: its fitnesses, its kinds of gene and its defaults."""

import copyreg
import functools
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, SerializeAsAny, create_model

from tetris_ne.files.schema import Real, Section, Word, Words
from tetris_ne.files.variants import Variants
from tetris_ne.method.fitness.base import FitnessSettings
from tetris_ne.method.fitness.plan import CUSTOM, UNREAD, Growth, Search
from tetris_ne.method.fitness.validation import Validation
from tetris_ne.method.games import DEFAULT_GAME, GAME, Game, game_named
from tetris_ne.method.search.methods import METHODS
from tetris_ne.method.training.config import Config, Stage, Start

_Scale = Annotated[Real, Field(ge=0, le=100)]
_GameName = Annotated[str, BeforeValidator(lambda name: game_named(name).name)]


@dataclass(frozen=True)
class Schema:
    """The classes that check the configs of one game."""

    config: type[Config]
    stage: type[Stage]
    validation: type[Validation]
    variants: Mapping[str, Variants]  # of the sections `search` and `fitness`


def schema_for(keys: Mapping[str, Any]) -> Schema:
    """Return the schema of the game that a config's keys name, or raise an InputError."""
    return schema_of(game_named(keys.get(GAME)))


def _restored(keys: dict[str, Any]) -> Config:
    """Return the config that `model_dump` gave those keys of."""
    return schema_for(keys).config.model_validate(keys)


@functools.cache
def schema_of(game: Game) -> Schema:
    """Return a game's schema."""
    genome = game.genome
    curriculum = game.curriculum
    searches = Variants(selector="method", noun="method", sections=_searches(game))
    fitnesses = Variants(selector="kind", noun="fitness", sections=curriculum.fitnesses)
    families = _list_of(genome.families), Field(list(genome.usual_families), min_length=1)
    switches: Any = _list_of(genome.switches), Field(default_factory=list)
    growth = create_model("Growth", __base__=Growth, families=families)
    start = create_model("Start", __base__=Start, families=families, switch_off=switches)

    search = Annotated[SerializeAsAny[Search], BeforeValidator(partial(_search, searches))]
    fitness = Annotated[SerializeAsAny[FitnessSettings], BeforeValidator(fitnesses.build)]
    stage = create_model(
        "Stage",
        __base__=Stage,
        network=_section(growth),
        search=(search, ...),
        fitness=(fitness, ...),
    )
    config = create_model(
        "Config",
        __base__=Config,
        # The default game goes unsaid, so that its saved files are as they always were.
        game=(_GameName, Field(game.name, exclude=game == DEFAULT_GAME)),
        network=_section(start),
        search=(search, Field(default_factory=partial(searches.build, {}))),
        fitness=(fitness, Field(default_factory=partial(fitnesses.build, {}))),
        validation=_section(curriculum.validation),
        stages=(list[stage], Field(default_factory=list)),  # type: ignore[valid-type]
    )
    # Pickle cannot name a class that is made at run time.
    copyreg.pickle(config, lambda made: (_restored, (made.model_dump(),)))
    variants = {"search": searches, "fitness": fitnesses}
    return Schema(config, stage, curriculum.validation, variants)


def _searches(game: Game) -> dict[str, type[Section]]:
    """Return the `search` section of each method: its own keys, and those that all share."""
    genome = game.genome
    steps: dict[str, Any] = {kind: (_Scale, scale) for kind, scale in genome.scales.items()}
    shared = create_model(
        "Search",
        __base__=Search,
        scales=_section(create_model("Scales", __base__=Section, **steps)),
        hold=(_list_of([*genome.kinds, UNREAD]), Field(default_factory=list)),
    )
    sections: dict[str, type[Section]] = {
        name: create_model(own_keys.__name__, __base__=(own_keys, shared))
        for name, own_keys in {**METHODS, **game.curriculum.methods}.items()
    }
    return sections | {CUSTOM: shared}


def _search(searches: Variants, keys: Any) -> Any:
    if isinstance(keys, dict):  # differential evolution's two are usually written in capitals
        keys = {key.lower() if key in ("F", "CR") else key: value for key, value in keys.items()}
    return searches.build(keys)


def _section(section: type[Section]) -> tuple[Any, Any]:
    """Return the type and the default of a key that holds a section."""
    return section, Field(default_factory=section)


def _list_of(words: Iterable[str]) -> Any:
    """Return the type of a list of some of those words, however it is typed."""
    word: Any = Literal[tuple(words)]
    return Annotated[list[Annotated[word, Word]], Words]
