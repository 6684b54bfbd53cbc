"""The config keys that say how a network is measured by play."""

from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from tetris_ne.evaluation.trials import MIN_SPLITTING_BUDGET, Trial
from tetris_ne.files.schema import Flag, Whole
from tetris_ne.fitness.base import GameSettings

DEFAULT_BUDGET = 20_000
LIMITS = {"budget": 10**13, "games": 10**6}
# A key, and those that it displaces when it is laid over them.
RIVALS = {"budget": ("games", "max_pieces"), "games": ("budget", "splitting")}
Budget = Annotated[Whole, Field(ge=1, le=LIMITS["budget"])]


class Measure(GameSettings):
    budget: Budget | None = None
    games: Annotated[Whole, Field(ge=1, le=LIMITS["games"])] | None = None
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

    @property
    def plays_to_the_end(self) -> bool:
        return bool(self.games and not self.max_pieces)

    def trial(self) -> Trial:
        return Trial(self.rules, self.budget, self.games, self.max_pieces, self.splitting)
