"""The backends by name."""

import importlib

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.errors import one_of
from tetris_ne.tetris.engine.backend import Backend, Player
from tetris_ne.tetris.engine.stepped.by_values import ValuesBackend
from tetris_ne.tetris.game.board_values import BoardValues
from tetris_ne.tetris.game.pieces import SWAP
from tetris_ne.tetris.game.rules import Rules

# Imported on demand: TensorFlow takes seconds to load, and Numba one.
BACKENDS = {"compiled": "CompiledBackend", "tensorflow": "TensorFlowBackend"}


def backend_named(name: str) -> type[Backend]:
    """Import and return a backend's class, or raise an InputError."""
    name = one_of("backend", name, BACKENDS)
    found: type[Backend] = getattr(
        importlib.import_module(f"tetris_ne.tetris.engine.{name}.backend"), BACKENDS[name]
    )
    return found


def backend_of(player: Player, name: str = "compiled") -> type[Backend]:
    """Return the class of the named backend, or of the only one that plays by a game's values."""
    if isinstance(player, BoardValues):
        one_of("backend", name, BACKENDS)
        return ValuesBackend
    return backend_named(name)


def choices(backend: Backend, games: Array, rules: Rules) -> Array:
    """Return the first player's choice in each game, once it is dealt: a slot, SWAP or NO_MOVE."""
    played = games.copy()
    played["stop"] = played["drawn"] + 1
    backend.advance(played[None], rules, lambda _: None)
    # A tie is never a swap, so a swap always changes what is held.
    return np.where(played["held"] != games["held"], SWAP, played["slot"])
