"""A sample of a network's decisions, each between its choice and a rival placement."""

import math
from dataclasses import dataclass, replace

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.engine.backend import Backend
from tetris_ne.game.rules import Rules


@dataclass(frozen=True)
class CloseCalls:
    """Decisions that the critic has judged, and some clear ones for comparison."""

    boards: Array  # [close call, chosen or rival, input, row]
    verdicts: Array  # [close call]: how much safer the rival is, in log risk
    clear_boards: Array  # as `boards`, with any placement for a rival, and no verdicts

    def first(self, share: float) -> "CloseCalls":
        """Return that share of the close calls, from the front."""
        count = math.ceil(share * len(self.verdicts))
        return replace(self, boards=self.boards[:count], verdicts=self.verdicts[:count])


def shuffled_together(parts: list[CloseCalls], seed: int) -> CloseCalls:
    """Return all the calls as one sample, with the close ones in random order."""
    boards = np.concatenate([part.boards for part in parts])
    verdicts = np.concatenate([part.verdicts for part in parts])
    clear_boards = np.concatenate([part.clear_boards for part in parts])
    order = np.random.default_rng(seed).permutation(len(verdicts))
    return CloseCalls(boards[order], verdicts[order].astype(np.float32), clear_boards)


def differences(backend: type[Backend], rules: Rules, genes: Floats, boards: Array) -> Array:
    """Return each module's output on the rival less that on the choice, [module, call].

    `genes` is [module, 32], and `boards` is [call, chosen or rival, input, row].
    """
    placements = boards.reshape(-1, *boards.shape[2:])
    outputs = backend([genes]).outputs(placements, rules)
    of_choices = outputs[:, ::2]
    of_rivals = outputs[:, 1::2]
    found: Array = np.subtract(of_rivals, of_choices, order="C")
    return found
