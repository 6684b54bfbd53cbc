"""What a game remembers beside its board, declared once.

The records of games and of the critic's chains, the keys of a position, an environment's
observations and their spaces, and the checks of a saved evaluation all follow from `MEMORY`.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.tetris.game.pieces import NO_PIECE, PIECE_COUNT
from tetris_ne.tetris.game.rules import DECLARATIONS, Rules


@dataclass(frozen=True, kw_only=True)
class Field:
    """One whole number that a game remembers."""

    count: Callable[[Rules], int]  # its values are those from 0 to below this, and `blank`
    blank: int  # its value as a game begins, and under rules that have no use for it
    is_seen: bool  # by the player
    rule: str | None = None  # the rule that brings it, unless every game has it
    is_dealt: bool = False  # at the start of each turn, so that a player never finds it blank

    @property
    def is_a_piece(self) -> bool:
        """Tell whether its values are pieces."""
        return self.blank == NO_PIECE

    def is_used(self, rules: Rules) -> bool:
        """Tell whether a game of these rules has it."""
        return self.rule is None or bool(getattr(rules, self.rule))

    def can_hold(self, values: Array, rules: Rules) -> Array:
        """Tell which of some values a game of these rules could have."""
        count = self.count(rules) if self.is_used(rules) else 0
        can_hold: Array = (values == self.blank) | ((values >= 0) & (values < count))
        return can_hold

    def shown_count(self, rules: Rules) -> int:
        """Return how many values an observation has for it. No piece comes after all pieces."""
        may_be_empty = self.is_a_piece and not self.is_dealt
        return self.count(rules) + may_be_empty

    def from_shown(self, values: Array, rules: Rules) -> Array:
        """Return the values that those of an observation stand for."""
        return np.where(values < self.count(rules), values, self.blank)


def _piece(rule: str | None, *, is_dealt: bool) -> Field:
    return Field(
        count=lambda _: PIECE_COUNT, blank=NO_PIECE, is_seen=True, rule=rule, is_dealt=is_dealt
    )


MEMORY = {
    "piece": _piece(None, is_dealt=True),  # the one to place
    "next": _piece("preview", is_dealt=True),
    "held": _piece("hold", is_dealt=False),
    # 0 from a swap until the piece that it gave is placed.
    "can_swap": Field(count=lambda _: 2, blank=1, is_seen=True, rule="hold"),
    # The dealer's state.
    "dealt": Field(count=lambda rules: rules.dealer.states, blank=0, is_seen=False),
}
SEEN = {name: field for name, field in MEMORY.items() if field.is_seen}


def seen_under(rules: Rules) -> dict[str, Field]:
    """Return the fields that a player sees in a game of these rules."""
    return {name: field for name, field in SEEN.items() if field.is_used(rules)}


def rules_showing(names: Iterable[str]) -> dict[str, Any]:
    """Return the rules, as keywords, that a position implies by naming some pieces."""
    pieces = [SEEN[name] for name in names if name in SEEN and SEEN[name].is_a_piece]
    return {piece.rule: DECLARATIONS[piece.rule].typed_as(1) for piece in pieces if piece.rule}


def forget(records: Array) -> None:
    """Make all the fields blank that some records have."""
    for name in MEMORY.keys() & set(records.dtype.names or ()):
        records[name] = MEMORY[name].blank


def blank_records(shape: int | tuple[int, ...], dtype: np.dtype[Any]) -> Array:
    """Return records of games that have yet to begin."""
    records = np.zeros(shape, dtype)
    forget(records)
    return records
