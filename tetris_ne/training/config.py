"""The schema of a config. Every key has a default, and a stage inherits what it leaves out."""

import re
import unicodedata
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, SerializeAsAny, field_validator, model_validator

from tetris_ne.engine.trials import Trial
from tetris_ne.errors import brief, one_of
from tetris_ne.game.rules import Rules
from tetris_ne.game.streams import MAX_SEED
from tetris_ne.network.genes import MAX_MODULES
from tetris_ne.network.network import check_format
from tetris_ne.training.search_config import METHODS, Search
from tetris_ne.training.values import Flag, Height, Pieces, Section, Whole, Word, Words

FORMAT = 1
MAX_STAGES = 200
DEFAULT_BUDGET = 20_000
MIN_SPLITTING_BUDGET = 20_000
Budget = Annotated[Whole, Field(ge=1, le=10**13)]
Games = Annotated[Whole, Field(ge=1, le=10**6)]
Family = Literal["square", "loop", "piece", "row", "column", "sideways"]


class Growth(Section):
    """How a network changes size before a stage."""

    modules: Annotated[Whole, Field(ge=1, le=MAX_MODULES)] | None = None
    prune: Whole = Field(default=0, ge=0, le=MAX_MODULES)
    families: Annotated[list[Annotated[Family, Word]], Words] = Field(
        default=["square", "loop", "piece"], min_length=1
    )


class Start(Growth):
    start: str = Field(default="seed", min_length=1)
    switch_off: Annotated[list[Annotated[Literal["loop", "flip", "midpoint"], Word]], Words] = (
        Field(default_factory=list)
    )


class Fitness(Section):
    height: Height = 8
    pieces: Pieces = "standard"
    budget: Budget | None = None
    games: Games | None = None
    max_pieces: Budget | None = None
    splitting: Flag = False

    @model_validator(mode="before")
    @classmethod
    def _default_budget(cls, data: Any) -> Any:
        data = {} if data is None else data
        if isinstance(data, dict) and data.get("budget") is None and data.get("games") is None:
            return data | {"budget": DEFAULT_BUDGET}
        return data

    @model_validator(mode="after")
    def _one_measure(self) -> Self:
        if self.budget and self.games:
            raise ValueError("budget and games contradict each other: give one")
        if self.budget and self.max_pieces:
            raise ValueError("max_pieces limits whole games, and contradicts budget")
        if self.splitting and (self.budget or 0) < MIN_SPLITTING_BUDGET:
            raise ValueError(f"splitting needs a budget of at least {MIN_SPLITTING_BUDGET:,}")
        return self

    def trial(self) -> Trial:
        rules = Rules.of(self.height, self.pieces)
        return Trial(rules, self.budget, self.games, self.max_pieces, self.splitting)


class Validation(Fitness):
    every: Whole = Field(default=10, ge=1)


def _method_section(data: Any) -> Any:
    data = {} if data is None else data
    if not isinstance(data, dict):
        return data
    method = one_of("method", data.get("method", "cma"), METHODS)
    # Differential evolution's two settings are usually written in capitals.
    data = {key.lower() if key in ("F", "CR") else key: value for key, value in data.items()}
    return METHODS[method].model_validate(data | {"method": method})


AnySearch = Annotated[SerializeAsAny[Search], BeforeValidator(_method_section)]


class Stage(Section):
    repeat: Whole = Field(default=1, ge=1, le=MAX_STAGES)
    network: Growth = Growth()
    search: AnySearch
    fitness: Fitness


class Config(Section):
    """Built by `config_file.resolve`, which fills in what the sections inherit."""

    format: Whole = Field(default=FORMAT, ge=1, le=FORMAT)
    name: str = "run"
    seed: Whole = Field(default=1, ge=0, le=MAX_SEED)
    backend: Annotated[Literal["compiled", "tensorflow"], Word] = "compiled"
    network: Start = Start()
    search: AnySearch = Field(default_factory=lambda: _method_section({}))
    fitness: Fitness = Fitness()
    validation: Validation = Validation()
    stages: list[Stage] = Field(default_factory=list, max_length=MAX_STAGES)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        # A newer format is named as such, before its new keys are taken for typing errors.
        if isinstance(data, dict) and re.fullmatch(r"\d{1,9}", str(data.get("format")).strip()):
            check_format(int(data["format"]), FORMAT)
        return super()._known_keys(data)  # type: ignore[operator]

    @field_validator("name")
    @classmethod
    def _safe_name(cls, name: str) -> str:
        name = unicodedata.normalize("NFC", name.strip())
        is_text = name.replace("\u200d", "").isprintable()  # some scripts and emoji need the joiner
        if not (is_text and 0 < len(name.encode()) <= 100):
            raise ValueError(f"{brief(name)} must be 1 to 100 bytes of printable text")
        if re.search(r"[/\\]|^\.", name):
            raise ValueError(f"{brief(name)} names a folder: it cannot hold '/' or start with '.'")
        if "\ufffd" in name:
            raise ValueError("it is in an unknown code page; save the file as UTF-8")
        return name

    def plan(self) -> list[Stage]:
        """The stages in the order in which they run."""
        if not self.stages:
            return [Stage(search=self.search, fitness=self.fitness)]
        return [stage for stage in self.stages for _ in range(stage.repeat)]

    @property
    def generations(self) -> int:
        return sum(stage.search.generations for stage in self.plan())

    def settings_of_state(self, stage: int) -> dict[str, Any]:
        """The settings that a state saved in a stage depends on, by dotted key."""
        plan = self.plan()
        search = plan[min(max(stage, 0), len(plan) - 1)].search
        return {
            f"{name}.{key}": value
            for name, section in (("search", search), ("validation", self.validation))
            for key, value in section.model_dump(exclude={"generations", "every"}).items()
        }
