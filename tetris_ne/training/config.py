"""The schema of a config. Every key has a default, and a stage inherits what it leaves out.

`schema.py` narrows these sections to the keys and the choices of one game.
"""

import re
import unicodedata
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field, SerializeAsAny, model_validator

from tetris_ne import defaults
from tetris_ne.errors import brief, one_of
from tetris_ne.game import DEFAULT_GAME, Rules, game_named
from tetris_ne.method.stage import FitnessSettings, Growth, Search, Validation
from tetris_ne.migrations import check_format
from tetris_ne.networks.genome import MOST_OWN_GENES, Family, Genome
from tetris_ne.support.sections import Flag, Section, Whole, Words
from tetris_ne.support.seeds import checked_seed

FORMAT = 1
MAX_STAGES = 200
_MAX_NAME_BYTES = 100
_MOST_STRETCHES = 16
_JOINER = "\u200d"  # some scripts and emoji need it, though it is not printable
_Backend = Annotated[str, BeforeValidator(lambda name: one_of("backend", name, defaults.BACKENDS))]


def _safe_name(name: str) -> str:
    name = unicodedata.normalize("NFC", name.strip())
    is_text = name.replace(_JOINER, "").isprintable()
    if not (is_text and 0 < len(name.encode()) <= _MAX_NAME_BYTES):
        raise ValueError(f"{brief(name)} must be 1 to {_MAX_NAME_BYTES} bytes of printable text")
    if re.search(r"[/\\]|^\.", name):
        raise ValueError(f"{brief(name)} names a folder: it cannot hold '/' or start with '.'")
    return name


class OwnModules(Section):
    """A family that a user gave through the API."""

    name: str
    genes: Whole = Field(ge=0, le=MOST_OWN_GENES)


class Start(Growth):
    """The top `network` section: what a run starts from, and how it first grows."""

    start: str = Field(default="seed", min_length=1)
    switch_off: list[str] = Field(default_factory=list)
    pin: Annotated[list[Annotated[Whole, Field(ge=0)]], Words] = Field(default_factory=list)
    clears: Flag = False
    stretches: Annotated[list[Annotated[Whole, Field(ge=1, le=10**6)]], Words] = Field(
        default_factory=list, max_length=_MOST_STRETCHES
    )
    own_modules: list[OwnModules] = Field(default_factory=list)


class Race(Section):
    """The `race` section: the first `stages` are done from several `starts`."""

    starts: Whole = Field(default=1, ge=1, le=MAX_STAGES)
    stages: Whole = Field(default=1, ge=1, le=MAX_STAGES)


class Stage(Section):
    """One item of `stages`, with all that it inherits filled in."""

    repeat: Whole = Field(default=1, ge=1, le=MAX_STAGES)
    network: Growth
    search: SerializeAsAny[Search]
    fitness: SerializeAsAny[FitnessSettings]

    @property
    def game(self) -> Rules | None:
        """Return the game that it plays, which under a user's own fitness is not known."""
        return self.fitness.rules if self.fitness.plays_its_game else None


class Config(Section):
    """A whole config.

    `config_file.resolve` builds one, and fills in what its sections inherit.
    """

    format: Whole = Field(default=FORMAT, ge=1, le=FORMAT)
    extends: None = Field(default=None, exclude=True)  # it is used up before the schema is met
    name: Annotated[str, AfterValidator(_safe_name)] = "run"
    game: str
    seed: Annotated[Whole, AfterValidator(checked_seed)] = 1
    backend: _Backend = defaults.BACKEND
    network: Start
    search: SerializeAsAny[Search]
    fitness: SerializeAsAny[FitnessSettings]
    validation: Validation
    race: Race = Race()
    stages: list[Stage] = Field(default_factory=list)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        # A newer format is named as such, before its new keys are taken for typing errors.
        if isinstance(data, dict) and re.fullmatch(r"\d{1,9}", str(data.get("format")).strip()):
            check_format(int(data["format"]), FORMAT)
        return super()._known_keys(data)  # type: ignore[operator]

    @property
    def genome(self) -> Genome:
        """Return what the genes of its networks mean. It knows no function of a user's."""
        families = [Family(None, each.genes, each.name) for each in self.network.own_modules]
        has_terms = self.network.clears or self.network.stretches
        stretches = sorted(set(self.network.stretches)) if has_terms else None
        return game_named(self.game).genome_with(families, stretches)

    def plan(self) -> list[Stage]:
        """Return the stages in the order in which they run. A config without any is one stage."""
        if not self.stages:
            growth = Growth(families=self.network.families)
            return [Stage(network=growth, search=self.search, fitness=self.fitness)]
        raced = self.stages[: self.race.stages] * self.race.starts
        stages = [*raced, *self.stages[self.race.stages :]]
        return [stage for stage in stages for _ in range(stage.repeat)]

    @property
    def heats(self) -> list[range]:
        """Return the places in the plan of each start of the race, if there is one."""
        if self.race.starts == 1:
            return []
        length = sum(stage.repeat for stage in self.stages[: self.race.stages])
        return [range(heat * length, (heat + 1) * length) for heat in range(self.race.starts)]

    def begins_anew(self, index: int) -> bool:
        """Return whether the stage in that place of the plan begins from the run's start."""
        return index == 0 or any(heat.start == index for heat in self.heats)

    def ends_a_heat(self, generation: int) -> bool:
        """Return whether a generation is the last of one start of the race."""
        if not self.heats:
            return False
        length = sum(stage.search.generations for stage in self.plan()[: self.heats[0].stop])
        return generation % length == 0 and generation <= length * self.race.starts

    def is_validated(self, generation: int) -> bool:
        """Return whether a generation is validated even if the run goes on after it."""
        return generation % self.validation.every == 0 or self.ends_a_heat(generation)

    @property
    def last_fitness(self) -> FitnessSettings:
        """Return the fitness of the last stage, which says how the run is validated."""
        return self.plan()[-1].fitness

    @property
    def validated_game(self) -> Rules | None:
        """Return the game of its validations, which under a user's own fitness is not known."""
        return self.validation.rules if self.last_fitness.plays_its_game else None

    @property
    def recorded_game(self) -> dict[str, Any] | None:
        """Return the game that its networks record. One that records none is of the default."""
        is_recorded = self.validated_game or self.game != DEFAULT_GAME
        return self.validation.rules.changed(lookahead=0).keywords() if is_recorded else None

    @property
    def generations(self) -> int:
        """Return the generations of all its stages."""
        return sum(stage.search.generations for stage in self.plan())


def flattened(keys: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    """Return nested keys by dotted key, as `--set` takes them. The pieces' odds are one value."""
    flat: dict[str, Any] = {}
    for key, value in keys.items():
        if isinstance(value, dict) and not str(key).endswith("pieces"):
            flat |= flattened(value, prefix=f"{prefix}{key}.")
        else:
            flat[f"{prefix}{key}"] = value
    return flat
