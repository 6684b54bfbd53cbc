"""The config keys that say which game is played, and how a network is measured by play."""

import math
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, create_model, model_validator

from tetris_ne.files.schema import Flag, Whole
from tetris_ne.method.fitness.validation import GameSection
from tetris_ne.tetris.evaluation.trials import MIN_SPLITTING_BUDGET, Trial
from tetris_ne.tetris.game.rules import DECLARATIONS, Declaration, Rules

_DEFAULT_BUDGET = 20_000
# A config's board is low unless it says otherwise, so that deaths are common.
_DEFAULTS_IN_A_CONFIG = {"height": 8}
LIMITS = {"budget": 10**13, "games": 10**6}
_Pieces = Annotated[Whole, Field(ge=1, le=LIMITS["budget"])]


def _key_of(name: str, declaration: Declaration) -> Any:
    """Return a rule's type and default, as pydantic takes them. YAML gives it as text."""
    check = partial(declaration.check, name)
    default = _DEFAULTS_IN_A_CONFIG.get(name, declaration.default)
    if declaration.typed_as is str:
        return Annotated[Any, BeforeValidator(check)], default
    kind: Any = Flag if declaration.typed_as is bool else Whole
    return Annotated[kind | None, AfterValidator(check)], default


if TYPE_CHECKING:
    _RuleKeys = GameSection
else:
    _RuleKeys = create_model(
        "RuleKeys",
        __base__=GameSection,
        **{name: _key_of(name, declaration) for name, declaration in DECLARATIONS.items()},
    )


class GameSettings(_RuleKeys):
    """A section of a config that has a key for each rule."""

    @model_validator(mode="after")
    def _is_a_game(self) -> Self:
        _ = self.rules  # which checks the keys together
        return self

    @property
    def rules(self) -> Rules:
        """Return the game that the keys describe."""
        return Rules(**{name: getattr(self, name) for name in DECLARATIONS})


class Measure(GameSettings):
    """A game, and how much of it a network plays: a budget of pieces, or whole games."""

    budget: _Pieces | None = None
    games: Annotated[Whole, Field(ge=1, le=LIMITS["games"])] | None = None
    max_pieces: _Pieces | None = None
    splitting: Flag = False

    @model_validator(mode="before")
    @classmethod
    def _default_budget(cls, data: Any) -> Any:
        data = {} if data is None else data
        if isinstance(data, dict) and data.get("budget") is None and data.get("games") is None:
            return data | {"budget": _DEFAULT_BUDGET}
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
        """Tell whether it waits for whole games, however long they are."""
        return bool(self.games and not self.max_pieces)

    def trial(self) -> Trial:
        """Return the trial that the keys describe.

        Under a line limit a budget buys whole games, since a part of one has no fair score.
        """
        rules = self.rules
        if rules.last_line and self.budget:
            games = math.ceil(self.budget / (rules.last_line * rules.pieces_per_line))
            return Trial(rules, games=min(games, LIMITS["games"]))
        return Trial(
            rules,
            budget=self.budget,
            games=self.games,
            max_pieces=self.max_pieces,
            splitting=self.splitting,
        )
