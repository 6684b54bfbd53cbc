"""All that the method needs of a game: a judge of its play, and the meaning of its modules.

Genes are [module, gene]. An *afterstate* is an array of the game's own shape, from which its
modules can score a move.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.method.evolution.close_calls import CloseCalls
from tetris_ne.method.search.base import SearchSpace, State
from tetris_ne.workers.pool import OnProgress


@dataclass(frozen=True)
class Play:
    """What a judge met in one generation."""

    calls: list[CloseCalls]  # in parts of any size
    positions: Array  # some of those met, on which a new network can be tried
    lead: float  # the usual margin of the network's choice
    pieces: int  # the moves that it took


class Judge(Protocol):
    """A source of close calls with their verdicts, which learns as the network changes."""

    def state(self) -> State:
        """Return the arrays from which it goes on exactly."""

    def follow_play(self, genes: Floats, seed: int, on_progress: OnProgress) -> Play:
        """Follow a network's play, and return the calls that it met."""

    def finish_learning(self, seed: int) -> None:
        """Learn what is left to learn from that play."""

    def change_of_loss(self, old: Floats, new: Floats, positions: Array) -> Floats:
        """Return how much worse the `new` network's move is, in log loss [position]."""


class Modules(Protocol):
    """What genes mean in one stage of a run, and where a search for a module may go."""

    def outputs(self, genes: Floats, afterstates: Array) -> Array:
        """Return the outputs, [module, afterstate]."""

    def weights(self, genes: Floats) -> Floats:
        """Return the weights, [module]."""

    def with_weights(self, genes: Floats, weights: Floats) -> Floats:
        """Return the same modules with weights in those ratios."""

    def identities(self, genes: Floats) -> list[bytes]:
        """Return a key for each module, which is the same for those that differ only in weight."""

    def can_vary(self, genes: Floats) -> Array:
        """Tell which modules are not constant."""

    def may_join(self, genes: Floats) -> Array:
        """Tell which modules can vary, and are of a kind that the stage takes."""

    def is_pinned(self, genes: Floats) -> Array:
        """Tell which modules must stay."""

    def blank_space(self, turn: int, rng: np.random.Generator) -> SearchSpace:
        """Return where a run's search of that number looks for a new module."""

    def space_around(self, genes: Floats) -> SearchSpace:
        """Return where a search looks for a revision of one module, [gene]."""

    def genes_at(self, points: Floats, space: SearchSpace) -> Floats:
        """Return the modules that some points of such a space stand for."""

    def with_mirrored_calls(self, samples: list[CloseCalls]) -> list[CloseCalls]:
        """Return the samples, and then their images under the game's symmetry, if it has one."""

    def with_mirrored_modules(self, genes: Floats) -> Floats:
        """Return the modules, and then those of their images that differ from them."""
