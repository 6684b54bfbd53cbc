"""Games in progress, as record arrays that every backend advances.

`MEMORY` declares what a game remembers beside its board. The records, the keys of a position, an
environment's observations and the checks of a saved evaluation all follow from it.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from tetris_ne.games.tetris.rules.pieces import NO_PIECE, PIECE_COUNT, ROWS
from tetris_ne.games.tetris.rules.rules import DECLARATIONS, Rules
from tetris_ne.games.tetris.rules.scorings import TETRIS
from tetris_ne.games.tetris.rules.speeds import POINTS_AT
from tetris_ne.support.arrays import Array
from tetris_ne.support.seeds import ENDLESS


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
# Under gravity the lines tell the speed. The last move may pass the limit.
SEEN["lines"] = Field(
    count=lambda rules: (rules.last_line or 0) + TETRIS, blank=0, is_seen=True, rule="taps"
)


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


def game_record(rows: int) -> np.dtype[Any]:
    """Return the record of a game whose board has room for so many rows."""
    return np.dtype(
        [
            ("key", np.uint64),
            ("drawn", np.int64),  # pieces taken from the stream, fatal ones too, but no held one
            ("stop", np.int64),  # the game pauses when it has drawn this many
            ("lines", np.int64),
            ("points", np.float64),  # the score, which without a scoring is the lines
            ("tetrises", np.int64),
            *[(name, np.int64) for name in POINTS_AT],  # only under gravity
            ("deaths", np.int64),
            ("slot", np.int64),  # of the last move, or NO_MOVE for a death
            *[(name, np.int64) for name in MEMORY],
            ("rows", np.uint16, (rows,)),
        ],
        align=True,
    )


GAME = game_record(ROWS)


def new_games(keys: Array, stop: int = ENDLESS, players: int = 1) -> Array:
    """Return empty boards, [player, game], on which every player gets the same pieces."""
    games = blank_records((players, len(keys)), GAME)
    games["key"] = keys
    games["stop"] = stop
    return games


def games_on(rows: Array, **memory: Array | int) -> Array:
    """Return GAME records of one move each, [game], on boards [game, row].

    The keywords are fields of MEMORY, and those that are left out are blank.
    """
    games = blank_records(len(rows), GAME)
    games["rows"] = rows
    games["stop"] = 1
    for name, values in memory.items():
        games[name] = values
    return games
