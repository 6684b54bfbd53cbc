"""A player as a policy for the environments."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.engine.backend import Player
from tetris_ne.engine.backends import backend_named, choices
from tetris_ne.errors import InputError
from tetris_ne.evaluation.players import PlayerSource, load_player
from tetris_ne.game.batch import afterstates
from tetris_ne.game.pieces import PIECE_COUNT, ROWS, WIDTH
from tetris_ne.game.rules import Rules


class Policy:
    """This is a function from an observation to an action, or from a batch of them to an array of
    actions.

    It uses the next piece if the observation shows one, looking past its `expand` best moves.
    """

    def __init__(self, network: PlayerSource, expand: int | None = None) -> None:
        self.__setstate__((load_player(network).player, expand))

    def __getstate__(self) -> tuple[Player, int | None]:
        # A prepared backend holds addresses, which in a copy would point into the original.
        return self._player, self._expand

    def __setstate__(self, state: tuple[Player, int | None]) -> None:
        self._player, self._expand = state
        self._backend = backend_named("compiled")([self._player])

    def __call__(self, observation: Mapping[str, Any]) -> Any:
        """Return the player's placement, or 0 where all are fatal."""
        rows, pieces, rules = _positions(observation)
        actions = choices(self._backend, rows, pieces, rules.changed(expand=self._expand)).clip(0)
        return int(actions[0]) if np.ndim(observation["board"]) == 2 else actions


def action_mask(observation: Mapping[str, Any]) -> Array:
    """Return the legal actions of an observation as bool [action], or [game, action] of a batch."""
    rows, pieces, rules = _positions(observation)
    legal = afterstates(rows, pieces[:, 0], rules).legal
    return legal[0] if np.ndim(observation["board"]) == 2 else legal


def _positions(observation: Mapping[str, Any]) -> tuple[Array, Array, Rules]:
    """Return the boards [game, row], the pieces [game, 2] and the game of one or many games."""
    board = np.asarray(observation["board"])
    boards = board[None] if board.ndim == 2 else board
    has_next = "next" in observation
    coming = observation["next"] if has_next else observation["piece"]
    pieces = np.column_stack([observation["piece"], coming])
    fits = boards.ndim == 3 and boards.shape[::2] == (len(pieces), WIDTH)
    if not (fits and np.isin(pieces, range(PIECE_COUNT)).all()):
        raise InputError(f"an observation has a board [height, {WIDTH}] and a piece from 0 to 6")
    rules = Rules(boards.shape[1], preview=int(has_next))
    rows = np.zeros((len(boards), ROWS), np.uint16)
    rows[:, : rules.height] = (boards[:, ::-1] > 0) @ (1 << np.arange(WIDTH))
    return rows, pieces.astype(np.int64), rules
