"""The calls of the last few generations, as a part of a run's state."""

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.method.evolution.close_calls import CloseCalls
from tetris_ne.method.search.base import State

_AFTERSTATES = ("boards", "clear_boards")


def replay_state(samples: list[CloseCalls]) -> State:
    """Return arrays that hold some samples."""
    state = {"replay_samples": np.array(len(samples))}
    for place, calls in enumerate(samples):
        state[f"replay_{place}_verdicts"] = calls.verdicts
        state["replay_length"] = np.array(calls.boards.shape[-1])
        for name in _AFTERSTATES:
            state[f"replay_{place}_{name}"] = _trimmed(getattr(calls, name))
    return state


def restored_replay(saved: State) -> list[CloseCalls]:
    """Return the samples that `replay_state` gave, the oldest first."""
    samples = []
    for place in range(int(saved.get("replay_samples", 0))):
        length = int(saved["replay_length"])
        boards = {name: _padded(saved[f"replay_{place}_{name}"], length) for name in _AFTERSTATES}
        samples.append(CloseCalls(verdicts=saved[f"replay_{place}_verdicts"], **boards))
    return samples


def _trimmed(boards: Array) -> Array:
    """Leave out the end of the last axis where it is all 0, as the rows above a board are."""
    length = boards.shape[-1]
    while length and not boards[..., length - 1].any():
        length -= 1
    return boards[..., :length]


def _padded(boards: Array, length: int) -> Array:
    padded = np.zeros((*boards.shape[:-1], length), boards.dtype)
    padded[..., : boards.shape[-1]] = boards
    return padded
