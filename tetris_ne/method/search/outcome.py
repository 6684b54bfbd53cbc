"""What a generation hands back, whatever its fitness."""

from collections.abc import Sequence
from dataclasses import dataclass

from tetris_ne.arrays import Floats


@dataclass(frozen=True)
class Outcome:
    """What one generation did."""

    network: Floats  # [module, gene]: the best guess now
    fitness: Floats  # [candidate]
    step_size: float  # of the search, 1 being the steps that it started with
    pieces: int
    arrivals: Sequence[Floats] = ()  # the modules that joined the network
