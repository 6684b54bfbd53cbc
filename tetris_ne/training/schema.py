"""The sections of a config in one game: its rules, fitnesses, kinds of gene and defaults."""

import copyreg
import functools
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, SerializeAsAny, create_model

from tetris_ne.game import DEFAULT_GAME, GAME, Declaration, game_named
from tetris_ne.method.direct_search import CustomSettings, PlayedSettings
from tetris_ne.method.optimizers import METHODS
from tetris_ne.method.policy_iteration import JudgedSettings
from tetris_ne.method.stage import CUSTOM, UNREAD, FitnessSettings, Growth, Search, Validation
from tetris_ne.support.sections import Flag, Real, Section, Variants, Whole, Word, Words
from tetris_ne.training.config import Config, Stage, Start

if TYPE_CHECKING:
    from tetris_ne.games.base import Game

_Scale = Annotated[Real, Field(ge=0, le=100)]
_GameName = Annotated[str, BeforeValidator(lambda name: game_named(name).rules.game)]


@dataclass(frozen=True)
class ConfigKeys:
    """A game's own sections of a config. The schema adds a key for each of its rules."""

    judged: type[JudgedSettings]
    played: type[PlayedSettings] = PlayedSettings
    validation: type[Validation] = Validation
    methods: Mapping[str, type[Section]] = field(default_factory=dict)  # beside the optimisers
    defaults: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)  # by section


@dataclass(frozen=True)
class Schema:
    """The classes that check the configs of one game."""

    config: type[Config]
    stage: type[Stage]
    validation: type[Validation]
    variants: Mapping[str, Variants]  # of the sections `search` and `fitness`


def schema_for(keys: Mapping[str, Any]) -> Schema:
    """Return the schema of the game that a config's keys name, or raise an InputError."""
    return _schema_of(game_named(keys.get(GAME)))


def _restored(keys: dict[str, Any]) -> Config:
    """Return the config that `model_dump` gave those keys of."""
    return schema_for(keys).config.model_validate(keys)


@functools.cache
def _schema_of(game: "Game") -> Schema:
    genome = game.genome
    own = game.config_keys()
    kinds = {"played": own.played, "judged": own.judged, CUSTOM: CustomSettings}
    fitnesses = Variants(
        "kind", "fitness", {kind: _with_rules(kinds[kind], game) for kind in kinds}
    )
    searches = Variants("method", "method", _searches(game))
    validation = _with_rules(own.validation, game)
    families = _list_of(genome.families), Field(list(genome.families))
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
    name = game.rules.game
    config = create_model(
        "Config",
        __base__=Config,
        # The default game goes unsaid, so that its saved files are as they always were.
        game=(_GameName, Field(name, exclude=name == DEFAULT_GAME)),
        network=_section(start),
        search=(search, Field(default_factory=partial(searches.build, {}))),
        fitness=(fitness, Field(default_factory=partial(fitnesses.build, {}))),
        validation=_section(validation),
        stages=(list[stage], Field(default_factory=list)),  # type: ignore[valid-type]
    )
    # Pickle cannot name a class that is made at run time.
    copyreg.pickle(config, lambda made: (_restored, (made.model_dump(),)))
    return Schema(config, stage, validation, {"search": searches, "fitness": fitnesses})


def _with_rules(section: Any, game: "Game") -> Any:
    """Return a section with a key for each rule of a game."""
    keys: Any = {name: _rule_key(name, each) for name, each in game.rules.declarations.items()}
    made = create_model(section.__name__, __base__=section, **keys)
    made.usual_rules = game.rules
    return made


def _rule_key(name: str, declaration: Declaration) -> Any:
    """Return a rule's type and default, as pydantic takes them. YAML gives it as text."""
    check = partial(declaration.check, name)
    if declaration.typed_as is str:
        return Annotated[Any, BeforeValidator(check)], declaration.default
    kind: Any = Flag if declaration.typed_as is bool else Whole
    return Annotated[kind | None, AfterValidator(check)], declaration.default


def _searches(game: "Game") -> dict[str, type[Section]]:
    """Return the `search` section of each method: its own keys, and those that all share."""
    genome = game.genome
    steps: Any = {kind: (_Scale, genome.scales.get(kind, 1.0)) for kind in genome.kinds}
    shared = create_model(
        "Search",
        __base__=Search,
        scales=_section(create_model("Scales", __base__=Section, **steps)),
        hold=(_list_of([*genome.kinds, UNREAD]), Field(default_factory=list)),
    )
    sections: dict[str, type[Section]] = {
        name: create_model(own_keys.__name__, __base__=(own_keys, shared))
        for name, own_keys in {**METHODS, **game.config_keys().methods}.items()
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
