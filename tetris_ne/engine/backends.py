"""The backends by name, and one that is ready for a player."""

import importlib
import threading

import numpy as np

from tetris_ne.engine.backend import Backend, Player
from tetris_ne.errors import one_of

# Imported on demand: TensorFlow takes seconds to load, and Numba one.
BACKENDS = {"compiled": "CompiledBackend", "tensorflow": "TensorFlowBackend"}
_last = threading.local()


def backend_named(name: str) -> type[Backend]:
    name = one_of("backend", name, BACKENDS)
    found: type[Backend] = getattr(
        importlib.import_module(f"tetris_ne.engine.{name}.backend"), BACKENDS[name]
    )
    return found


def ready(backend: type[Backend], player: Player) -> Backend:
    """Each thread keeps its last, since preparing a network can take longer than a short task."""
    key = backend, player.tobytes() if isinstance(player, np.ndarray) else player
    if getattr(_last, "key", None) != key:
        _last.backend, _last.key = backend([player]), key
    prepared: Backend = _last.backend
    return prepared
