"""The schema of a config. Every key has a default, and a stage inherits what it leaves out."""

import re
import unicodedata
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, SerializeAsAny, model_validator

from tetris_ne import defaults
from tetris_ne.engine.backends import BACKENDS
from tetris_ne.errors import brief, one_of
from tetris_ne.files.formats import check_format
from tetris_ne.files.schema import Section, Whole, Word, Words
from tetris_ne.files.variants import Variants
from tetris_ne.fitness.base import FitnessSettings, Growth
from tetris_ne.fitness.kinds import KINDS
from tetris_ne.fitness.played.measure import Measure
from tetris_ne.game.streams import checked_seed
from tetris_ne.training.search_config import SEARCHES, Search

FORMAT = 1
MAX_STAGES = 200
_MAX_NAME_BYTES = 100
VARIANTS = {
    "search": Variants("method", "method", SEARCHES),
    "fitness": Variants("kind", "fitness", KINDS),
}


def _search(keys: Any) -> Any:
    if isinstance(keys, dict):  # differential evolution's two are usually written in capitals
        keys = {key.lower() if key in ("F", "CR") else key: value for key, value in keys.items()}
    return VARIANTS["search"].build(keys)


def _safe_name(name: str) -> str:
    name = unicodedata.normalize("NFC", name.strip())
    is_text = name.replace("\u200d", "").isprintable()  # some scripts and emoji need the joiner
    if not (is_text and 0 < len(name.encode()) <= _MAX_NAME_BYTES):
        raise ValueError(f"{brief(name)} must be 1 to {_MAX_NAME_BYTES} bytes of printable text")
    if re.search(r"[/\\]|^\.", name):
        raise ValueError(f"{brief(name)} names a folder: it cannot hold '/' or start with '.'")
    return name


AnySearch = Annotated[SerializeAsAny[Search], BeforeValidator(_search)]
AnyFitness = Annotated[SerializeAsAny[FitnessSettings], BeforeValidator(VARIANTS["fitness"].build)]


class Start(Growth):
    start: str = Field(default="seed", min_length=1)
    switch_off: Annotated[list[Annotated[Literal["loop", "flip", "midpoint"], Word]], Words] = (
        Field(default_factory=list)
    )


class Validation(Measure):
    every: Whole = Field(default=10, ge=1)


class Stage(Section):
    repeat: Whole = Field(default=1, ge=1, le=MAX_STAGES)
    network: Growth = Growth()
    search: AnySearch
    fitness: AnyFitness


class Config(Section):
    """Built by `config_file.resolve`, which fills in what the sections inherit."""

    format: Whole = Field(default=FORMAT, ge=1, le=FORMAT)
    name: Annotated[str, AfterValidator(_safe_name)] = "run"
    seed: Annotated[Whole, AfterValidator(checked_seed)] = 1
    backend: Annotated[str, BeforeValidator(lambda name: one_of("backend", name, BACKENDS))] = (
        defaults.BACKEND
    )
    network: Start = Start()
    search: AnySearch = Field(default_factory=lambda: VARIANTS["search"].build({}))
    fitness: AnyFitness = Field(default_factory=lambda: VARIANTS["fitness"].build({}))
    validation: Validation = Validation()
    stages: list[Stage] = Field(default_factory=list, max_length=MAX_STAGES)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        # A newer format is named as such, before its new keys are taken for typing errors.
        if isinstance(data, dict) and re.fullmatch(r"\d{1,9}", str(data.get("format")).strip()):
            check_format(int(data["format"]), FORMAT)
        return super()._known_keys(data)  # type: ignore[operator]

    def plan(self) -> list[Stage]:
        """The stages in the order in which they run."""
        if not self.stages:
            growth = Growth(families=self.network.families)
            return [Stage(network=growth, search=self.search, fitness=self.fitness)]
        return [stage for stage in self.stages for _ in range(stage.repeat)]

    @property
    def generations(self) -> int:
        return sum(stage.search.generations for stage in self.plan())


def flattened(keys: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    """By dotted key, as `--set` takes them. The odds of the pieces are one value."""
    flat: dict[str, Any] = {}
    for key, value in keys.items():
        is_section = isinstance(value, dict) and not str(key).endswith("pieces")
        flat |= flattened(value, f"{prefix}{key}.") if is_section else {prefix + key: value}
    return flat
