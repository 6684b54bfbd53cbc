"""A sample of a network's decisions, each between its choice and a rival move."""

from dataclasses import dataclass

import numpy as np

from tetris_ne.arrays import Array


@dataclass(frozen=True)
class CloseCalls:
    """Decisions that the critic has judged, and some clear ones for comparison."""

    boards: Array  # the afterstates, [close call, chosen or rival, ...]
    verdicts: Array  # [close call]: how much safer the rival is, in log loss
    clear_boards: Array  # as `boards`, with any move for a rival, and no verdicts


def shuffled_together(parts: list[CloseCalls], seed: int) -> CloseCalls:
    """Return all the calls as one sample, with the close ones in random order."""
    boards = np.concatenate([part.boards for part in parts])
    verdicts = np.concatenate([part.verdicts for part in parts])
    clear_boards = np.concatenate([part.clear_boards for part in parts])
    order = np.random.default_rng(seed).permutation(len(verdicts))
    return CloseCalls(boards[order], verdicts[order].astype(np.float32), clear_boards)
