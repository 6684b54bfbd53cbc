"""The backends by name, and one that is ready for a player."""

import importlib
import threading

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.engine.backend import Backend, Player
from tetris_ne.errors import one_of
from tetris_ne.game.games import games_on
from tetris_ne.game.rules import Rules

# Imported on demand: TensorFlow takes seconds to load, and Numba one.
BACKENDS = {"compiled": "CompiledBackend", "tensorflow": "TensorFlowBackend"}
_last = threading.local()


def backend_named(name: str) -> type[Backend]:
    """Import and return a backend's class, or raise an InputError."""
    name = one_of("backend", name, BACKENDS)
    found: type[Backend] = getattr(
        importlib.import_module(f"tetris_ne.engine.{name}.backend"), BACKENDS[name]
    )
    return found


def ready(backend: type[Backend], player: Player) -> Backend:
    """Return a backend for one player.

    Each thread keeps its last, since preparing a network can take longer than a short task.
    """
    key = backend, player.tobytes() if isinstance(player, np.ndarray) else player
    if getattr(_last, "key", None) != key:
        _last.backend = backend([player])
        _last.key = key
    prepared: Backend = _last.backend
    return prepared


def choices(backend: Backend, rows: Array, pieces: Array, rules: Rules) -> Array:
    """Return the first player's slot on boards [board, row], or −1 where the game ends.

    `pieces` is [board, 2]: the piece to place, and the next if there is a preview.
    """
    games = games_on(rows, (1 + pieces) * (1, rules.preview))
    backend.advance(games[None], rules, False, lambda _: None)
    slots: Array = games["slot"]
    return slots
