"""The one variety of 2048, and its two baselines."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Any, ClassVar, Self

from tetris_ne.errors import InputError
from tetris_ne.method.games import GAME

# In the order that decides a tie.
DIRECTIONS = ("left", "up", "right", "down")
FIRST_TILES = 2
CHANCE_OF_A_FOUR = 0.1


@dataclass(frozen=True)
class Rules:
    """The game on 4 × 4 cells, which has no rule to choose."""

    game: ClassVar[str] = "2048"
    turn_noun: ClassVar[str] = "move"
    unit: ClassVar[str] = "points"
    size_in_words: ClassVar[str] = "2048"
    caveat: ClassVar[str] = ""
    has_an_estimate: ClassVar[bool] = False

    def __str__(self) -> str:
        return self.game

    def keywords(self) -> dict[str, Any]:
        """Return it as files hold it."""
        return {GAME: self.game}

    def changed(self, /, **asked: Any) -> Self:
        """Return it as it is, or raise an InputError if any rule is asked for."""
        if asked:
            raise InputError(f"2048 has no rule '{next(iter(asked))}'")
        return self


class Baseline(StrEnum):
    """A player that is no network. It breaks ties at random."""

    RANDOM = "random"  # any legal move
    GREEDY = "greedy"  # the most points at once
