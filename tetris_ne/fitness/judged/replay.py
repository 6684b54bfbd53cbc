"""The calls of the last few generations, as a part of a run's state."""

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.fitness.judged.close_calls import CloseCalls
from tetris_ne.game.pieces import ROWS
from tetris_ne.search.base import State


def replay_state(samples: list[CloseCalls], height: int) -> State:
    """Return arrays that hold some samples. The empty rows above the board are left out."""
    state = {}
    for place, calls in enumerate(samples):
        state[f"replay_{place}_boards"] = calls.boards[..., :height]
        state[f"replay_{place}_verdicts"] = calls.verdicts
        state[f"replay_{place}_clear_boards"] = calls.clear_boards[..., :height]
    return state | {"replay_samples": np.array(len(samples))}


def restored_replay(saved: State) -> list[CloseCalls]:
    """Return the samples that `replay_state` gave, the oldest first."""
    return [
        CloseCalls(
            boards=_at_full_height(saved[f"replay_{place}_boards"]),
            verdicts=saved[f"replay_{place}_verdicts"],
            clear_boards=_at_full_height(saved[f"replay_{place}_clear_boards"]),
        )
        for place in range(int(saved.get("replay_samples", 0)))
    ]


def _at_full_height(boards: Array) -> Array:
    padded = np.zeros((*boards.shape[:-1], ROWS), boards.dtype)
    padded[..., : boards.shape[-1]] = boards
    return padded
